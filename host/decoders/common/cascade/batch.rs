//! Frames into lanes and out again, around one iteration.

use super::{Aggregation, Cascade, Level};
use crate::common::simd::Lanes;
use crate::interface::Decoded;
use codes::{BitMatrix, Word};
use system::Cancel;
use system::error::Result;

/// Deals frames into lanes afresh for each iteration, so that those that are done take no lane.
pub(crate) struct Batcher<L: Lanes, A> {
    pub cascade: Cascade,
    lanes: L,
    top: Level<L, A>,
    /// A row for each position and a column for each lane.
    grid: Vec<i8>,
}

impl<L: Lanes, A: Aggregation<L>> Batcher<L, A> {
    pub fn new(lanes: L, cascade: &Cascade) -> Self {
        let grid = vec![0; cascade.code.n() * L::COUNT];
        Self { cascade: cascade.clone(), lanes, top: Level::new(lanes, cascade, 0), grid }
    }

    /// Room for the results of `frames`, for `iterate` to fill.
    pub fn blank(&self, frames: &[i8]) -> Decoded {
        let words = BitMatrix::zeros(frames.len() / self.cascade.code.n(), self.cascade.code.n());
        Decoded { soft: vec![0; frames.len() * self.cascade.iterations()], ..words.into() }
    }

    /// Runs one iteration on the `active` ones among `frames`.
    pub fn iterate(
        &mut self,
        iteration: usize,
        frames: &[i8],
        active: &[usize],
        decoded: &mut Decoded,
    ) -> Result<()> {
        let (n, max) = (self.cascade.code.n(), self.cascade.quant.max());
        let (iterations, counts) =
            (self.cascade.iterations(), self.cascade.directions[iteration].clone());
        let slot = |frame: usize, iteration: usize| (frame * iterations + iteration) * n;
        let Decoded { words, soft, .. } = decoded;
        for batch in active.chunks(L::COUNT) {
            self.deal(
                max,
                batch.iter().map(|&frame| match iteration {
                    0 => &frames[frame * n..][..n],
                    _ => &soft[slot(frame, iteration - 1)..][..n],
                }),
            );
            self.top.iterate(&counts);
            self.top.cancel.check()?;
            A::conclude(&mut self.top, counts[0], max);
            self.lay_out_values();
            for (lane, &frame) in batch.iter().enumerate() {
                let column = self.grid.chunks_exact(L::COUNT).map(|row| row[lane]);
                soft[slot(frame, iteration)..]
                    .iter_mut()
                    .zip(column)
                    .for_each(|(to, llr)| *to = llr);
            }
            self.lay_out_decisions(n);
            for (lane, &frame) in batch.iter().enumerate() {
                let mut bytes = [0; 32];
                for (byte, row) in bytes[..n / 8].iter_mut().zip(self.grid.chunks_exact(L::COUNT)) {
                    *byte = row[lane] as u8;
                }
                words.set_row(frame, Word::from_bytes(&bytes).as_bits(n));
            }
        }
        Ok(())
    }

    pub fn stop_on(&mut self, cancel: &Cancel) {
        self.top.cancel = cancel.clone();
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
                for (value, row) in self.top.values.iter_mut().zip(self.grid.chunks_exact(L::COUNT))
                {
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
                for (&value, row) in
                    self.top.values.iter().zip(self.grid.chunks_exact_mut(L::COUNT))
                {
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
