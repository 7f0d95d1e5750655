//! One floating-point iteration. Each lane is another frame.
//!
//! The order of the additions decides the last bit of a sum, and so the counts for a seed.

use super::vector::{
    LANES, Peak, Vector, butterflies, combine, decay, decode_first_order, ln, min_sum, smaller,
    times_sign,
};
use super::{Flavour, Rule};
use system::Cancel;

/// The tanh rule takes LLRs beyond this as equally certain, which keeps its terms in range.
pub(super) const CERTAIN: f32 = 40.0;

/// One iteration at order `r`, in place. Once cancelled, it soon returns with nonsense.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(super) fn iterate(
    values: &mut [Vector],
    r: u32,
    flavour: Flavour,
    scratch: &mut [Vector],
    cancel: &Cancel,
) {
    let n = values.len();
    let (sums, scratch) = scratch.split_at_mut(n);
    let (decays, scratch) = scratch.split_at_mut(n);
    let (projected, scratch) = scratch.split_at_mut(n / 2);
    let exact = flavour.rule == Rule::Tanh;
    sums.fill([0.0; LANES]);
    if exact {
        for (to, value) in decays.iter_mut().zip(values.iter()) {
            *to = combine(value, &[CERTAIN; LANES], |llr, limit| decay(smaller(llr.abs(), limit)));
        }
    }

    let frame = Frame { values, decays, exact };
    match (r, n) {
        (2, 8) => frame.vote_at_order_two::<4, 1>(sums, projected),
        (2, 16) => frame.vote_at_order_two::<8, 1>(sums, projected),
        (2, 32) => frame.vote_at_order_two::<8, 2>(sums, projected),
        (2, 64) => frame.vote_at_order_two::<8, 4>(sums, projected),
        (2, 128) => frame.vote_at_order_two::<8, 8>(sums, projected),
        _ => {
            for direction in (1..n).take_while(|_| !cancel.is_requested()) {
                for (j, to) in projected.iter_mut().enumerate() {
                    *to = frame.project(pair(n, direction, j));
                }
                match r {
                    2 => decode_first_order(projected),
                    _ if flavour.recursive => converge(projected, r - 1, flavour, scratch, cancel),
                    _ => iterate(projected, r - 1, flavour, scratch, cancel),
                }
                for (j, sign) in projected.iter().enumerate() {
                    frame.vote(sums, pair(n, direction, j), sign);
                }
            }
        }
    }

    // Otherwise the mean includes the dummy direction's zeros.
    let share = 1.0 / if flavour.recursive { n - 1 } else { n } as f32;
    for (value, sum) in values.iter_mut().zip(sums.iter()) {
        *value = match flavour.hard {
            true => combine(&[1.0; LANES], sum, times_sign),
            false => combine(sum, &[share; LANES], |sum, share| sum * share),
        };
    }
}

/// The positions of pair `j`. The masks change nothing, but spare the bounds checks.
#[inline(always)]
fn pair(n: usize, direction: usize, j: usize) -> (usize, usize) {
    let first = j + (j & !((1 << direction.ilog2()) - 1));
    (first & (n - 1), (first ^ direction) & (n - 1))
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    values: &'a [Vector],
    /// With `exact`, e to the minus each magnitude.
    decays: &'a [Vector],
    exact: bool,
}

impl Frame<'_> {
    #[inline(always)]
    fn project(self, (a, b): (usize, usize)) -> Vector {
        let rough = combine(&self.values[a], &self.values[b], min_sum);
        if !self.exact {
            return rough;
        }
        let magnitude =
            combine(&self.decays[a], &self.decays[b], |a, b| ln((1.0 + a * b) / (a + b)).abs());
        combine(&magnitude, &rough, times_sign)
    }

    #[inline(always)]
    fn vote(self, sums: &mut [Vector], (a, b): (usize, usize), sign: &Vector) {
        let (for_a, for_b) = (&self.values[b], &self.values[a]);
        sums[a] = combine(&sums[a], &combine(for_a, sign, times_sign), |sum, vote| sum + vote);
        sums[b] = combine(&sums[b], &combine(for_b, sign, times_sign), |sum, vote| sum + vote);
    }

    /// A projection is transformed as a table, first along its rows and then along its columns,
    /// each of which fits in the CPU's registers.
    #[inline(always)]
    fn vote_at_order_two<const WIDTH: usize, const HEIGHT: usize>(
        self,
        sums: &mut [Vector],
        table: &mut [Vector],
    ) {
        let n = 2 * WIDTH * HEIGHT;
        let frame = Self { values: &self.values[..n], decays: &self.decays[..n], ..self };
        let (sums, table) = (&mut sums[..n], &mut table[..n / 2]);
        for direction in 1..n {
            for (y, row) in table.as_chunks_mut::<WIDTH>().0.iter_mut().enumerate() {
                for (x, to) in row.iter_mut().enumerate() {
                    *to = frame.project(pair(n, direction, y * WIDTH + x));
                    keep_lanes_together();
                }
                *row = transform(*row);
            }
            for x in (0..WIDTH).filter(|_| HEIGHT > 1) {
                let mut column = [[0.0; LANES]; HEIGHT];
                for (y, to) in column.iter_mut().enumerate() {
                    *to = table[y * WIDTH + x];
                }
                for (y, from) in transform(column).iter().enumerate() {
                    table[y * WIDTH + x] = *from;
                }
                keep_lanes_together();
            }
            let mut peak = Peak::default();
            for (j, value) in table.iter().enumerate() {
                peak.offer(j, value);
                keep_lanes_together();
            }
            peak.encode(table);
            for (j, sign) in table.iter().enumerate() {
                frame.vote(sums, pair(n, direction, j), sign);
                keep_lanes_together();
            }
        }
    }
}

/// Stops the compiler from vectorising across the turns of a loop, with slow gathers.
#[inline(always)]
fn keep_lanes_together() {
    std::hint::black_box(());
}

/// The Hadamard transform of up to 8 values. The stages are written out, so that each unrolls.
#[inline(always)]
fn transform<const COUNT: usize>(mut values: [Vector; COUNT]) -> [Vector; COUNT] {
    butterflies(&mut values, 0);
    butterflies(&mut values, 1);
    butterflies(&mut values, 2);
    values
}

/// A recursive flavour's inner loop: up to ⌈m/2⌉ iterations, each lane until its hard decisions stop changing.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn converge(
    values: &mut [Vector],
    r: u32,
    flavour: Flavour,
    scratch: &mut [Vector],
    cancel: &Cancel,
) {
    let (next, scratch) = scratch.split_at_mut(values.len());
    let mut moving = [true; LANES];
    for _ in 0..values.len().ilog2().div_ceil(2) {
        next.copy_from_slice(values);
        iterate(next, r, flavour, scratch, cancel);
        let mut changed = [false; LANES];
        for (value, next) in values.iter_mut().zip(next.iter()) {
            for lane in 0..LANES {
                changed[lane] |= moving[lane] & ((value[lane] < 0.0) != (next[lane] < 0.0));
                value[lane] = if moving[lane] { next[lane] } else { value[lane] };
            }
        }
        moving = changed;
        if !moving.contains(&true) {
            break;
        }
    }
}
