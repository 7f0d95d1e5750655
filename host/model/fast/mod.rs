//! The fast model: many frames at once, one in each lane of the CPU's vectors.

mod first_order;
mod lanes;
mod level;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use self::lanes::Lanes;
use self::level::Level;
use super::{Decoded, Path};
use crate::code::Word;
use crate::design::Arithmetic;

pub(super) trait Engine: Send {
    fn decode(&mut self, arithmetic: &Arithmetic, frames: &[i8]) -> Decoded;
}

/// The engine for `path`, if this CPU can run it.
pub(super) fn engine(path: Path, arithmetic: &Arithmetic) -> Option<Box<dyn Engine>> {
    fn boxed<L: Lanes>(lanes: L, arithmetic: &Arithmetic) -> Box<dyn Engine> {
        let grid = vec![0; arithmetic.code.n() * L::COUNT];
        Box::new(Batcher { lanes, top: Level::new(lanes, arithmetic, 0), grid })
    }
    match path {
        #[cfg(target_arch = "x86_64")]
        Path::Avx512 => Some(boxed(x86::Avx512::detect()?, arithmetic)),
        #[cfg(target_arch = "x86_64")]
        Path::Avx2 => Some(boxed(x86::Avx2::detect()?, arithmetic)),
        Path::Portable => Some(boxed(portable::Portable, arithmetic)),
        _ => None,
    }
}

/// Deals frames into lanes afresh for each iteration, so that those held take no lane.
struct Batcher<L: Lanes> {
    lanes: L,
    top: Level<L>,
    /// A row for each position and a column for each lane.
    grid: Vec<i8>,
}

impl<L: Lanes> Engine for Batcher<L> {
    fn decode(&mut self, arithmetic: &Arithmetic, frames: &[i8]) -> Decoded {
        let (n, max) = (arithmetic.code.n(), arithmetic.quant.max());
        let count = frames.len() / n;
        let iterations = arithmetic.iterations();
        let mut words = vec![Word::default(); count];
        let mut soft = vec![0; frames.len() * iterations];
        let mut active: Vec<usize> = (0..count).collect();

        for (iteration, counts) in arithmetic.schedule.iterations().iter().enumerate() {
            let slot = |frame: usize, iteration: usize| (frame * iterations + iteration) * n;
            if arithmetic.lean && iteration > 0 {
                active.retain(|&frame| {
                    let held = arithmetic.code.contains(words[frame]);
                    if held {
                        let rest = &mut soft[slot(frame, iteration)..slot(frame + 1, 0)];
                        saturate(words[frame], max, n, rest);
                    }
                    !held
                });
            }
            for batch in active.chunks(L::COUNT) {
                self.deal(
                    max,
                    batch.iter().map(|&frame| match iteration {
                        0 => &frames[frame * n..][..n],
                        _ => &soft[slot(frame, iteration - 1)..][..n],
                    }),
                );
                self.top.iterate(counts);
                if arithmetic.lean {
                    self.top.scale(counts[0], max);
                }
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
                    for (byte, row) in
                        bytes[..n / 8].iter_mut().zip(self.grid.chunks_exact(L::COUNT))
                    {
                        *byte = row[lane] as u8;
                    }
                    words[frame] = Word::from_bytes(&bytes);
                }
            }
        }
        Decoded { words, soft }
    }
}

impl<L: Lanes> Batcher<L> {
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

/// Fills each frame of `soft` with full confidence in `word`.
fn saturate(word: Word, max: i8, n: usize, soft: &mut [i8]) {
    let (first, later) = soft.split_at_mut(n);
    first.fill(max);
    word.negate_at_ones(first);
    later.chunks_exact_mut(n).for_each(|frame| frame.copy_from_slice(first));
}
