//! CRC-aided successive-cancellation list decoding in floating point, with the min-sum rule.
//!
//! Paths are never copied. A node's LLRs stay in the rows of the paths that entered it, and each
//! surviving path remembers which of those it came from.
//!
//! At a low error rate, most frames are settled without filling the list. A penalty never falls, so
//! a path that is worse than some complete word can neither beat that word nor push it off the list.

use crate::common::float::vector::{min_sum, smaller, times_sign};
use crate::interface::{Decoded, Engine, Frames};
use codes::{BitMatrix, Bits, Code};
use system::error::Result;

const DEPTHS: usize = Code::SHORT_LENGTH.ilog2() as usize + 1;

#[derive(Clone, Copy)]
struct Path<const LIMBS: usize> {
    penalty: f32,
    /// The partial sums so far; at the end, the codeword.
    bits: [u64; LIMBS],
    /// At each depth of the tree, the row that holds this path's LLRs.
    rows: [u8; DEPTHS],
}

pub(super) struct ListDecoder<const LIMBS: usize> {
    code: Code,
    n: usize,
    list: usize,
    /// The most paths in this search, and the bits of the highest penalty that is followed.
    room: usize,
    bound: u32,
    /// Whether this search may have dropped a path for lack of room.
    overflowed: bool,
    /// How many inputs before each one are not frozen.
    unfrozen_before: Vec<usize>,
    /// For each depth, a row of n >> depth LLRs for each path.
    llrs: Vec<Vec<f32>>,
    paths: Vec<Path<LIMBS>>,
    /// Each path's LLR for the input that is being decided.
    beliefs: Vec<f32>,
    /// A penalty's bits, which sort as the penalty does, above twice the path's number.
    candidates: Vec<u64>,
    survivors: Vec<Path<LIMBS>>,
}

impl<const LIMBS: usize> Engine for ListDecoder<LIMBS> {
    /// For each frame, the likeliest word whose CRC is right, or else the likeliest of all.
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let mut words = BitMatrix::new(self.n);
        for frame in frames.llrs().chunks_exact(self.n) {
            let word = self.provable_word(frame).unwrap_or_else(|| self.best_of_whole_list(frame));
            words.push(Bits::new(&word, self.n));
        }
        Ok(words.into())
    }
}

impl<const LIMBS: usize> ListDecoder<LIMBS> {
    pub fn new(code: &Code, list: usize) -> Self {
        let (n, unfrozen) = (code.n(), code.polar().map_or(&[][..], |layout| &layout.unfrozen));
        Self {
            code: code.clone(),
            n,
            list,
            room: list,
            bound: u32::MAX,
            overflowed: false,
            unfrozen_before: (0..=n).map(|end| unfrozen.partition_point(|&at| at < end)).collect(),
            llrs: (0..=n.ilog2()).map(|depth| vec![0.0; list * (n >> depth)]).collect(),
            paths: Vec::new(),
            beliefs: Vec::new(),
            candidates: Vec::new(),
            survivors: Vec::new(),
        }
    }

    /// The word of plain successive cancellation, if the whole list is sure to choose it too.
    fn provable_word(&mut self, frame: &[f32]) -> Option<[u64; LIMBS]> {
        self.search(frame, 1, u32::MAX);
        let guess = self.paths.first().copied().filter(|path| self.passes_crc(path))?;
        self.search(frame, self.list, guess.penalty.to_bits());
        let is_rival = |path: &Path<LIMBS>| path.bits != guess.bits && self.passes_crc(path);
        (!self.overflowed && !self.paths.iter().any(is_rival)).then_some(guess.bits)
    }

    fn best_of_whole_list(&mut self, frame: &[f32]) -> [u64; LIMBS] {
        self.search(frame, self.list, u32::MAX);
        self.paths.sort_by(|a, b| a.penalty.total_cmp(&b.penalty));
        self.paths.iter().find(|path| self.passes_crc(path)).unwrap_or(&self.paths[0]).bits
    }

    /// A finished path has every frozen input right, so it is a codeword just if its CRC is.
    fn passes_crc(&self, path: &Path<LIMBS>) -> bool {
        self.code.contains(Bits::new(&path.bits, self.n))
    }

    fn search(&mut self, frame: &[f32], room: usize, bound: u32) {
        (self.room, self.bound, self.overflowed) = (room, bound, false);
        self.llrs[0][..self.n].copy_from_slice(frame);
        self.paths.clear();
        self.paths.push(Path { penalty: 0.0, bits: [0; LIMBS], rows: [0; DEPTHS] });
        self.visit(0, 0);
    }

    fn visit(&mut self, depth: usize, start: usize) {
        let length = self.n >> depth;
        if self.unfrozen_before[start] == self.unfrozen_before[start + length - 1] {
            // With only its last input free, or none, a node's bits are all alike.
            let free = self.unfrozen_before[start] < self.unfrozen_before[start + length];
            self.beliefs.clear();
            for (path, row) in self.paths.iter_mut().zip(self.llrs[depth].chunks_exact(length)) {
                let add = |(zeros, ones), &llr: &f32| {
                    (zeros - smaller(llr, 0.0), ones - smaller(-llr, 0.0))
                };
                let (for_zeros, for_ones) = row.iter().fold((0.0, 0.0), add);
                path.penalty += if free { smaller(for_zeros, for_ones) } else { for_zeros };
                self.beliefs.push(for_ones - for_zeros);
            }
            if free {
                self.fork(start..start + length);
            }
            self.paths.retain(|path| path.penalty.to_bits() <= self.bound);
        } else {
            self.descend(depth, |low, high, _, _| min_sum(low, high));
            self.visit(depth + 1, start);
            self.descend(depth, |low, high, path, j| {
                let bit = path.bits[(start + j) / 64 % LIMBS] >> ((start + j) % 64);
                high + times_sign(low, f32::from_bits((bit as u32) << 31))
            });
            self.visit(depth + 1, start + length / 2);
            for path in &mut self.paths {
                fold_upper_half(&mut path.bits, start, length / 2);
            }
        }
    }

    /// Fills each path's row at the next depth from the two halves of its row at this one.
    fn descend(&mut self, depth: usize, rule: impl Fn(f32, f32, &Path<LIMBS>, usize) -> f32) {
        let half = self.n >> (depth + 1);
        let (above, below) = self.llrs.split_at_mut(depth + 1);
        let rows = below[0].chunks_exact_mut(half);
        for (number, (path, row)) in self.paths.iter_mut().zip(rows).enumerate() {
            let (low, high) =
                above[depth][usize::from(path.rows[depth]) * 2 * half..].split_at(half);
            for (j, (to, (&low, &high))) in row.iter_mut().zip(low.iter().zip(high)).enumerate() {
                *to = rule(low, high, path, j);
            }
            path.rows[depth + 1] = number as u8;
        }
    }

    /// Tries all zeros and all ones in `positions`, on every path, and keeps the likeliest.
    fn fork(&mut self, positions: std::ops::Range<usize>) {
        let llrs = &self.beliefs;
        let candidate =
            |penalty: f32, choice: usize| u64::from(penalty.to_bits()) << 32 | choice as u64;
        self.candidates.clear();
        for (number, (path, &llr)) in self.paths.iter().zip(llrs).enumerate() {
            self.candidates.push(candidate(path.penalty, 2 * number + usize::from(llr < 0.0)));
        }
        // Going against an LLR can only pay while the list has room or holds a worse path.
        let full = self.paths.len() == self.room;
        let worst = self.candidates.iter().max().filter(|_| full).map_or(u64::MAX, |&worst| worst);
        for (number, (path, &llr)) in self.paths.iter().zip(llrs).enumerate() {
            let penalty = path.penalty + llr.abs();
            let contrary = candidate(penalty, 2 * number + usize::from(llr >= 0.0));
            if contrary < worst && penalty.to_bits() <= self.bound {
                self.candidates.push(contrary);
            }
        }
        self.overflowed |= full || self.candidates.len() > self.room;
        if self.candidates.len() > self.room {
            self.candidates.select_nth_unstable(self.room);
            self.candidates.truncate(self.room);
        }

        let mut ones = [0; LIMBS];
        positions.for_each(|position| ones[position / 64] |= 1 << (position % 64));
        let choices = [[0; LIMBS], ones];
        self.survivors.clear();
        self.survivors.extend(self.candidates.iter().map(|&candidate| {
            let mut path = self.paths[candidate as u32 as usize / 2];
            path.penalty = f32::from_bits((candidate >> 32) as u32);
            let choice = choices[candidate as usize & 1];
            path.bits.iter_mut().zip(choice).for_each(|(limb, ones)| *limb ^= ones);
            path
        }));
        std::mem::swap(&mut self.paths, &mut self.survivors);
    }
}

/// XORs the `half` bits after those from `start` onto them.
fn fold_upper_half(bits: &mut [u64], start: usize, half: usize) {
    if half < 64 {
        let limb = &mut bits[start / 64];
        *limb ^= *limb >> half & ((1 << half) - 1) << (start % 64);
    } else {
        for limb in start / 64..(start + half) / 64 {
            bits[limb] ^= bits[limb + half / 64];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use codes::{ReedMuller, polar};

    #[test]
    fn a_provable_word_is_the_one_that_the_whole_list_gives() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (m, r, list) in [(5, 2, 2), (5, 2, 256), (6, 3, 4), (6, 3, 64), (7, 2, 8)] {
            let code = ReedMuller::new(m, r).unwrap();
            let polar = polar::like(&code.into()).unwrap();
            let (mut decoder, mut spared) = (ListDecoder::<2>::new(&polar, list), 0);
            for _ in 0..3000 {
                let sent = polar.codewords(&BitMatrix::from_fn(1, code.k(), |_, _| rng.bool()));
                let noise = 0.5 + 2.0 * rng.f32();
                let llr = |position| {
                    let received = 1.0 + noise * (rng.f32() + rng.f32() - 2.0 * rng.f32());
                    // Whole numbers, so that paths often tie.
                    (received * if sent.row(0).bit(position) { -4.0 } else { 4.0 }).round()
                };
                let frame: Vec<f32> = (0..code.n()).map(llr).collect();
                if let Some(word) = decoder.provable_word(&frame) {
                    assert_eq!(word, decoder.best_of_whole_list(&frame), "{code} list {list}");
                    spared += 1;
                }
            }
            assert!((100..2900).contains(&spared), "{code} list {list}: {spared}");
        }
    }
}
