//! The recursive Plotkin decoder on several linear permutations of the frame, one in each lane,
//! keeping the word that correlates best.

use crate::common::float::plotkin::plotkin;
use crate::common::float::vector::{LANES, Vector};
use crate::interface::{Decoded, Engine, Frames};
use codes::{BitMatrix, ReedMuller, Word};
use system::error::Result;

pub(super) struct Permuted {
    r: u32,
    permutations: Vec<Vec<usize>>,
    values: Vec<Vector>,
    scratch: Vec<Vector>,
}

impl Permuted {
    pub fn new(code: ReedMuller, size: usize) -> Self {
        // A fixed sequence of our own, so that a stored run resumes with the same decoder.
        let mut state = 1u64;
        let mut random = move || {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> (64 - code.m())) as usize
        };
        let mut permutation = || {
            let mut image = vec![0];
            while image.len() < code.n() {
                let column = random();
                if !image.contains(&column) {
                    image.extend(image.clone().into_iter().map(|position| position ^ column));
                }
            }
            image
        };
        let vectors = vec![[0.0; LANES]; code.n()];
        let permutations = (0..size).map(|_| permutation()).collect();
        Self { r: code.r(), permutations, values: vectors.clone(), scratch: vectors }
    }

    fn best_word(&mut self, frame: &[f32]) -> Word {
        let mut best = (f32::NEG_INFINITY, Word::default());
        for batch in self.permutations.chunks(LANES) {
            for (lane, permutation) in batch.iter().enumerate() {
                for (to, &from) in self.values.iter_mut().zip(permutation) {
                    to[lane] = frame[from];
                }
            }
            plotkin(&mut self.values, self.r, &mut self.scratch);
            for (lane, permutation) in batch.iter().enumerate() {
                let signs = || self.values.iter().map(|sign| sign[lane]).zip(permutation);
                let correlation: f32 =
                    signs().map(|(sign, &position)| sign * frame[position]).sum();
                if correlation > best.0 {
                    best = (correlation, Word::default());
                    signs().for_each(|(sign, &position)| best.1.flip_if(position, sign < 0.0));
                }
            }
        }
        best.1
    }
}

impl Engine for Permuted {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let n = self.values.len();
        let words = frames.llrs().chunks_exact(n).map(|frame| self.best_word(frame));
        Ok(BitMatrix::from_words(words, n).into())
    }
}
