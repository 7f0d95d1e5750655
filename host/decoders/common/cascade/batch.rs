//! Frames into lanes and out again, around each iteration.

use super::{Aggregation, Cascade, Level};
use crate::common::simd::Lanes;
use crate::interface::{Decoded, Engine, Frames};
use codes::{BitMatrix, Word};
use system::Cancel;
use system::error::Result;

/// Deals frames into lanes afresh for each iteration, so that those that are done take no lane.
pub(crate) struct Batcher<L: Lanes, A> {
    cascade: Cascade,
    lanes: L,
    top: Level<L, A>,
    /// A row for each position and a column for each lane.
    grid: Vec<i8>,
}

impl<L: Lanes, A: Aggregation<L>> Engine for Batcher<L, A> {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let Cascade { code, quant, .. } = self.cascade;
        let (frames, n, iterations) = (frames.quantised(), code.n(), self.cascade.iterations());
        let words = BitMatrix::zeros(frames.len() / n, n);
        let mut active: Vec<usize> = (0..words.len()).collect();
        let mut decoded = Decoded { soft: vec![0; frames.len() * iterations], ..words.into() };
        for iteration in 0..iterations {
            if A::STOPS_AT_A_CODEWORD && iteration > 0 {
                active.retain(|&frame| {
                    let word = decoded.words.row(frame).to_word();
                    let is_codeword = code.contains(word);
                    if is_codeword && A::HAS_SOFT_TAPS {
                        let soft = &mut decoded.soft[frame * iterations * n..][..iterations * n];
                        saturate(word, quant.max(), n, &mut soft[iteration * n..]);
                    }
                    !is_codeword
                });
            }
            self.iterate(iteration, frames, &active, &mut decoded)?;
        }
        Ok(if A::HAS_SOFT_TAPS { decoded } else { decoded.words.into() })
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.top.cancel = cancel.clone();
    }
}

/// Fills each frame of `soft` with full confidence in `word`.
fn saturate(word: Word, max: i8, n: usize, soft: &mut [i8]) {
    let (first, later) = soft.split_at_mut(n);
    first.fill(max);
    word.negate_at_ones(first);
    later.chunks_exact_mut(n).for_each(|frame| frame.copy_from_slice(first));
}

impl<L: Lanes, A: Aggregation<L>> Batcher<L, A> {
    pub fn new(lanes: L, cascade: &Cascade) -> Self {
        let grid = vec![0; cascade.code.n() * L::COUNT];
        Self { cascade: cascade.clone(), lanes, top: Level::new(lanes, cascade, 0), grid }
    }

    /// Runs one iteration on the `active` ones among `frames`.
    fn iterate(
        &mut self,
        iteration: usize,
        frames: &[i8],
        active: &[usize],
        decoded: &mut Decoded,
    ) -> Result<()> {
        let (n, max) = (self.cascade.code.n(), self.cascade.quant.max());
        let iterations = self.cascade.iterations();
        let slot = |frame: usize, iteration: usize| (frame * iterations + iteration) * n;
        let Decoded { words, soft, .. } = decoded;
        for batch in active.chunks(L::COUNT) {
            let input = |&frame: &usize| match iteration {
                0 => &frames[frame * n..][..n],
                _ => &soft[slot(frame, iteration - 1)..][..n],
            };
            self.deal(max, batch.iter().map(input));
            let counts = &self.cascade.directions[iteration];
            self.top.iterate(counts);
            self.top.cancel.check()?;
            A::conclude(&mut self.top, counts[0], max);
            self.lay_out_values();
            for (lane, &frame) in batch.iter().enumerate() {
                let column = self.grid.chunks_exact(L::COUNT).map(|row| row[lane]);
                let output = &mut soft[slot(frame, iteration)..];
                output.iter_mut().zip(column).for_each(|(to, llr)| *to = llr);
            }
            self.lay_out_decisions(n);
            for (lane, &frame) in batch.iter().enumerate() {
                let mut bytes = [0; 32];
                for (byte, row) in bytes[..n / 8].iter_mut().zip(self.grid.chunks_exact(L::COUNT)) {
                    *byte = row[lane] as u8;
                }
                for (limb, &eight) in words.limbs_mut(frame).iter_mut().zip(bytes.as_chunks().0) {
                    *limb = u64::from_le_bytes(eight);
                }
            }
        }
        Ok(())
    }

    fn deal<'a>(&mut self, max: i8, frames: impl Iterator<Item = &'a [i8]>) {
        for (lane, frame) in frames.enumerate() {
            for (row, &llr) in self.grid.chunks_exact_mut(L::COUNT).zip(frame) {
                row[lane] = llr;
            }
        }
        let lanes = self.lanes;
        lanes.enter(
            #[inline(always)]
            || {
                let rows = self.grid.chunks_exact(L::COUNT);
                for (value, row) in self.top.values.iter_mut().zip(rows) {
                    let llr = lanes.load(row);
                    let negative = lanes.negative(llr);
                    let magnitude =
                        lanes.min_unsigned(lanes.negate_if(negative, llr), lanes.splat(max));
                    *value = lanes.negate_if(negative, magnitude);
                }
            },
        );
    }

    fn lay_out_values(&mut self) {
        self.lanes.enter(
            #[inline(always)]
            || {
                let rows = self.grid.chunks_exact_mut(L::COUNT);
                for (&value, row) in self.top.values.iter().zip(rows) {
                    self.lanes.store(value, row);
                }
            },
        );
    }

    /// Fills the first n / 8 rows of the grid with eight hard decisions to the byte.
    fn lay_out_decisions(&mut self, n: usize) {
        let lanes = self.lanes;
        lanes.enter(
            #[inline(always)]
            || {
                let rows = self.grid.chunks_exact_mut(L::COUNT);
                for (eight, row) in self.top.signs[..n].chunks_exact(8).zip(rows) {
                    let mut byte = lanes.splat(0);
                    for &sign in eight.iter().rev() {
                        let bit = lanes
                            .min_unsigned(lanes.negate_if(sign, lanes.splat(1)), lanes.splat(2));
                        byte = lanes.add(lanes.add(byte, byte), lanes.sub(bit, lanes.splat(1)));
                    }
                    lanes.store(byte, row);
                }
            },
        );
    }
}
