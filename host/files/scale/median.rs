//! The median magnitudes of many frames at once, with vector instructions.
//!
//! Each magnitude is cut down to a key of 15 bits that sorts as it does. A binary search, which only
//! counts keys below a bound, then finds the key of the median for all the frames side by side. The
//! few values that share that key give the median exactly.

/// The frames that are searched side by side.
pub(crate) const GROUP: usize = 16;
/// A frame's keys stand in fours, so that each four is moved and summed as one 64-bit word.
const RUN: usize = 4;
/// A key has 8 bits of a double's exponent, and 7 of its fraction.
const KEY_SHIFT: u32 = 45;
const KEYS_PER_OCTAVE: i16 = 128;
/// The shifted bits of 2^-127, for which the key is 0. Of the magnitudes, only zero gets that key.
const KEY_BIAS: u64 = 896 << 7;
/// This key and those above it are for huge values, infinity and NaN.
const HUGE_KEY: i16 = 0x7f00;

type Row = [[i16; RUN]; GROUP];
type Counts = [i16; GROUP];

#[derive(Clone, Default)]
pub(super) struct MedianSearch {
    keys: Vec<Row>,
    /// The magnitudes that share a median's key.
    closest: Vec<f64>,
}

impl MedianSearch {
    /// For up to `GROUP` frames of `n` values: the median of each one's non-zero magnitudes.
    ///
    /// It gives `None` unless the frame looks like noise: it must have no huge value, and a magnitude
    /// between an eighth and 0.9 of the middle one. Any other frame may hold known bits.
    #[inline(always)]
    pub fn medians(&mut self, frames: &[f64], n: usize) -> [Option<f64>; GROUP] {
        self.load(frames, n);
        let all = (self.keys.len() * RUN) as i16;
        let (zeros, ordinary) = (self.count_below([1; GROUP]), self.count_below([HUGE_KEY; GROUP]));
        let ranks = zeros.map(|zeros| zeros + (all - zeros) / 2);

        let mut keys = [0; GROUP];
        for bit in (0..15).rev() {
            let below = self.count_below(keys.map(|key| key | 1 << bit));
            for frame in 0..GROUP {
                keys[frame] |= i16::from(below[frame] <= ranks[frame]) << bit;
            }
        }
        // A quarter of an octave of keys is a ratio of at most 0.88.
        let below_most = self.count_below(keys.map(|key| key - KEYS_PER_OCTAVE / 4));
        let below_eighth = self.count_below(keys.map(|key| key - 3 * KEYS_PER_OCTAVE + 1));
        let (before, through) =
            (self.count_below(keys), self.count_below(keys.map(|key| key.saturating_add(1))));

        let mut medians = [None; GROUP];
        for (index, frame) in frames.chunks_exact(n).enumerate() {
            let is_noisy = below_most[index] > below_eighth[index];
            if is_noisy && ordinary[index] == all && keys[index] > 4 * KEYS_PER_OCTAVE {
                let (rank, sharing) =
                    (ranks[index] - before[index], through[index] - before[index]);
                let [lower, upper] =
                    self.middles(frame, keys[index], rank as usize, sharing as usize);
                let is_odd = (all - zeros[index]) % 2 == 1;
                medians[index] = Some(if is_odd { upper } else { lower.midpoint(upper) });
            }
        }
        medians
    }

    /// A frame is padded with zeros, which count for nothing.
    #[inline(always)]
    fn load(&mut self, frames: &[f64], n: usize) {
        self.keys.resize(n.div_ceil(RUN), [[0; RUN]; GROUP]);
        for (index, frame) in frames.chunks_exact(n).enumerate().take(GROUP) {
            let (runs, rest) = frame.as_chunks::<RUN>();
            for (row, run) in self.keys.iter_mut().zip(runs) {
                row[index] = run.map(key_of);
            }
            if let Some(row) = self.keys.get_mut(runs.len()) {
                row[index] = std::array::from_fn(|at| rest.get(at).copied().map_or(0, key_of));
            }
        }
    }

    /// For each frame, how many of its keys are below its bound.
    #[inline(always)]
    fn count_below(&self, bounds: Counts) -> Counts {
        const EACH_OF_RUN: u64 = 0x0001_0001_0001_0001;
        let bounds = bounds.map(|bound| u64::from(bound as u16) * EACH_OF_RUN);
        let bounds: [i16; RUN * GROUP] = bytemuck::cast(bounds);
        let mut counts = [0i16; RUN * GROUP];
        for row in &self.keys {
            for ((count, key), bound) in counts.iter_mut().zip(row.as_flattened()).zip(&bounds) {
                *count += i16::from(key < bound);
            }
        }
        bytemuck::cast::<_, [u64; GROUP]>(counts)
            .map(|run| (run.wrapping_mul(EACH_OF_RUN) >> 48) as i16)
    }

    /// Of the `sharing` magnitudes that have `key`, the one at `rank`, after the next lower of all.
    #[inline(always)]
    fn middles(&mut self, frame: &[f64], key: i16, rank: usize, sharing: usize) -> [f64; 2] {
        let (start, end) = (least_with(key), least_with(key + 1));
        let [below, least, most, middle_of_three] = extremes(frame, start, end);
        if rank == 0 {
            return [below, least];
        } else if sharing == 2 || least == most {
            return [least, most];
        } else if sharing == 3 {
            return if rank == 1 { [least, middle_of_three] } else { [middle_of_three, most] };
        }
        self.closest.clear();
        let sizes = frame.iter().map(|value| value.abs());
        self.closest.extend(sizes.filter(|&size| (size >= start) & (size < end)));
        self.closest.sort_unstable_by_key(|size| size.to_bits());
        [self.closest[rank - 1], self.closest[rank]]
    }
}

/// The largest magnitude below `start`. Then, of those from there up to `end`: the least, the
/// largest and, if there are just three, the other one.
#[inline(always)]
fn extremes(frame: &[f64], start: f64, end: f64) -> [f64; 4] {
    // Magnitudes sort as their bits do, and the compiler makes vectors only of a search among integers.
    let [start, end] = [start, end].map(|bound| bound.to_bits() as i64);
    let (mut below, mut least, mut most, mut sum) = (0, end, 0, 0i64);
    for value in frame {
        let size = value.to_bits() as i64 & i64::MAX;
        let (is_below, is_before_end) = (-i64::from(size < start), -i64::from(size < end));
        let inside = size & is_before_end & !is_below;
        below = below.max(size & is_below);
        least = least.min(size | (is_below & i64::MAX));
        most = most.max(inside);
        sum = sum.wrapping_add(inside);
    }
    let other = sum.wrapping_sub(least).wrapping_sub(most);
    [below, least, most, other].map(|bits| f64::from_bits(bits as u64))
}

#[inline(always)]
fn key_of(value: f64) -> i16 {
    let size = smaller(value.abs(), least_with(HUGE_KEY));
    let size = if size > 0.0 { larger(size, least_with(1)) } else { least_with(0) };
    ((size.to_bits() >> KEY_SHIFT) - KEY_BIAS) as i16
}

/// The least magnitude that has `key`.
#[inline(always)]
fn least_with(key: i16) -> f64 {
    f64::from_bits((key as u64 + KEY_BIAS) << KEY_SHIFT)
}

// Unlike `f64::max` and `f64::min`, each of these is one instruction. For NaN they give `b`.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
