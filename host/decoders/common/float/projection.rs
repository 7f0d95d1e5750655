//! Deals frames into lanes for each floating-point iteration, until they are done.

use super::Flavour;
use super::iteration::iterate;
use super::plotkin::plotkin;
use super::provable::is_provable;
use super::vector::{LANES, Vector, times_sign};
use crate::interface::{Decoded, Engine, Frames};
use codes::{BitMatrix, ReedMuller, Word};
use system::Cancel;
use system::error::Result;

pub(super) struct Projector {
    code: ReedMuller,
    flavour: Flavour,
    iterations: usize,
    /// Room for the frames, and for every level's working values.
    memory: Vec<f32>,
    cancel: Cancel,
}

impl Projector {
    pub fn new(code: ReedMuller, flavour: Flavour, iterations: usize) -> Self {
        let memory = vec![0.0; (9 * code.n() + 1) * LANES];
        Self { code, flavour, iterations, memory, cancel: Cancel::default() }
    }

    /// Each frame's final word where that is provable, and otherwise its hard decisions.
    fn first_words(&mut self, llrs: &[f32]) -> Vec<Word> {
        let n = self.code.n();
        let (signs, scratch) = vectors(&mut self.memory, n);
        let (mut words, mut aligned) = (Vec::new(), Vec::new());
        for batch in llrs.chunks(LANES * n) {
            let frames = || batch.chunks_exact(n).enumerate();
            frames().for_each(|(lane, frame)| fill_lane(signs, lane, frame));
            plotkin(signs, self.code.r(), scratch);
            for (lane, frame) in frames() {
                let guess = || signs.iter().map(|sign| sign[lane]);
                aligned.clear();
                aligned.extend(frame.iter().zip(guess()).map(|(&llr, sign)| times_sign(llr, sign)));
                words.push(match is_provable(&mut aligned, self.code, self.flavour.rule) {
                    true => guess().map(|sign| sign < 0.0).collect(),
                    false => decide(frame),
                });
            }
        }
        words
    }

    fn iterate_all(&mut self, llrs: &mut [f32], mut words: Vec<Word>) -> Result<Vec<Word>> {
        let n = self.code.n();
        let (values, scratch) = vectors(&mut self.memory, n);
        let mut active: Vec<usize> = (0..words.len()).collect();
        for _ in 0..self.iterations {
            // No iteration changes a codeword, so such frames need no lane.
            active.retain(|&frame| !self.code.contains(words[frame]));
            for batch in active.chunks(LANES) {
                for (lane, &frame) in batch.iter().enumerate() {
                    fill_lane(values, lane, &llrs[frame * n..]);
                }
                iterate(values, self.code.r(), self.flavour, scratch, &self.cancel);
                self.cancel.check()?;
                for (lane, &frame) in batch.iter().enumerate() {
                    let frame = &mut llrs[frame * n..];
                    frame.iter_mut().zip(&*values).for_each(|(llr, from)| *llr = from[lane]);
                }
            }
            active.retain(|&frame| {
                let before = std::mem::replace(&mut words[frame], decide(&llrs[frame * n..][..n]));
                before != words[frame] || !(self.flavour.recursive || self.flavour.hard)
            });
        }
        Ok(words)
    }
}

impl Engine for Projector {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let mut llrs = frames.llrs().to_vec();
        if self.flavour.hard {
            llrs.iter_mut().for_each(|llr| *llr = if *llr < 0.0 { -1.0 } else { 1.0 });
        }
        let words = self.first_words(&llrs);
        let words = self.iterate_all(&mut llrs, words)?;
        Ok(BitMatrix::from_words(words, self.code.n()).into())
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }
}

fn decide(frame: &[f32]) -> Word {
    frame.iter().map(|&llr| llr < 0.0).collect()
}

/// Splits `memory` into `n` vectors for the frames, and the rest for working values.
fn vectors(memory: &mut [f32], n: usize) -> (&mut [Vector], &mut [Vector]) {
    // A vector that straddles two cache lines is a fifth slower.
    let skipped = memory.as_ptr().align_offset(size_of::<Vector>()).min(LANES);
    memory[skipped..].as_chunks_mut::<LANES>().0.split_at_mut(n)
}

fn fill_lane(values: &mut [Vector], lane: usize, frame: &[f32]) {
    values.iter_mut().zip(frame).for_each(|(to, &llr)| to[lane] = llr);
}

#[cfg(test)]
mod tests {
    use super::super::Rule;
    use super::*;

    #[test]
    fn a_provable_word_is_the_one_that_the_iterations_give() {
        let mut rng = fastrand::Rng::with_seed(1);
        let [min_sum, tanh] = [Rule::MinSum, Rule::Tanh].map(Flavour::soft);
        let recursive = |flavour| Flavour { recursive: true, ..flavour };
        for flavour in [min_sum, tanh, recursive(min_sum), recursive(tanh)] {
            for (m, r) in [(3, 2), (4, 2), (5, 2), (5, 3), (5, 4), (6, 3)] {
                let code = ReedMuller::new(m, r).unwrap();
                let mut llrs = Vec::new();
                let messages = BitMatrix::from_fn(1000, code.k(), |_, _| rng.bool());
                for sent in codes::Code::from(code).codewords(&messages).iter() {
                    let (noise, scale) = (0.6 + rng.f32(), 30.0 * rng.f32().powi(2));
                    llrs.extend((0..code.n()).map(|position| {
                        let received = 1.0 + noise * (rng.f32() + rng.f32() - 2.0 * rng.f32());
                        received * if sent.bit(position) { -scale } else { scale }
                    }));
                }
                let mut projector = Projector::new(code, flavour, 1);
                let decisions: Vec<Word> = llrs.chunks(code.n()).map(decide).collect();
                let first = projector.first_words(&llrs);
                assert_ne!(first, decisions, "{code} {flavour:?}: nothing was spared");
                let mut iterated = |words| projector.iterate_all(&mut llrs.clone(), words).unwrap();
                assert!(iterated(first) == iterated(decisions), "{code} {flavour:?}");
            }
        }
    }
}
