//! From LLRs of unknown scale to what a decoder takes.

mod faded;
mod median;

use self::faded::Fades;
pub(super) use self::median::GROUP;
use self::median::MedianSearch;
use codes::Quant;
use codes::channel::median_magnitude;
use decoders::interface::{AnyDecoder, Frames, Input};
use system::error::{Mention, Result, advise, message, refuse};

/// Stands in for infinity in floating point, where sums must stay finite.
const CERTAIN: f64 = 1e4;
/// Known bits stand at least this many times above all the others.
const KNOWN_GAP: f64 = 8.0;
/// The share of the number format's range that the deciding value of a faded frame is given.
const FADED_SHARE: f64 = 0.25;
/// With fewer frames, most of a vector search would be wasted.
const LEAST_SEARCHED: usize = 4;
/// That search counts in 16 bits.
const LONGEST_SEARCHED: usize = 1 << 14;

#[derive(Clone)]
pub struct Scaler {
    n: usize,
    quant: Option<Quant>,
    /// The values are already quantised.
    quantised: bool,
    /// The tanh rule needs true LLRs; every other decoder ignores scale.
    keeps_scale: bool,
    scaled_median: f64,
    magnitudes: Vec<f64>,
    search: MedianSearch,
    /// `None` where no value is rounded.
    fades: Option<Fades>,
}

impl Scaler {
    pub fn new(decoder: &AnyDecoder, quantised: bool) -> Self {
        let keeps_scale = quantised || decoder.input() == Input::TrueLlrs;
        let scaled_median = median_magnitude(&decoder.code());
        let rounds = !keeps_scale && decoder.quant().is_some_and(|quant| quant != Quant::HARD);
        Self {
            n: decoder.code().n(),
            quant: decoder.quant(),
            quantised,
            keeps_scale,
            scaled_median,
            magnitudes: Vec::new(),
            search: MedianSearch::default(),
            fades: rounds.then(|| Fades::new(&decoder.code())).flatten(),
        }
    }

    /// No frames yet, in the decoder's number format.
    pub fn frames(&self) -> Frames {
        if self.quant.is_some() { Frames::Quantised(Vec::new()) } else { Frames::Llrs(Vec::new()) }
    }

    /// The values that are best given to `append_checked` at once: few enough to stay in the nearest cache.
    pub fn values_at_once(&self) -> usize {
        GROUP * self.n
    }

    /// Adds frames that have passed `check`, and whose signs may have been changed since.
    pub(super) fn append_checked(&mut self, values: &[f64], frames: &mut Frames) {
        values.chunks(self.values_at_once()).for_each(|group| append_group(self, group, frames));
    }

    pub(super) fn check(&self, index: u64, frame: &[f64]) -> Result<()> {
        if has_nan(frame) {
            let position = frame.iter().take_while(|value| !value.is_nan()).count();
            refuse!("{} is NaN. Write 0 for an erased value", place(index, position));
        }
        if let Some(quant) = self.quant.filter(|_| self.quantised) {
            let fits = |&value: &f64| f64::from(value as i8) == value && quant.holds(value as i8);
            if let Some(position) = frame.iter().position(|value| !fits(value)) {
                let (place, value) = (place(index, position), frame[position]);
                let quantised = Mention::switch("quantised");
                if quant == Quant::HARD {
                    advise!(
                        format!("{place} is {value}, but a quantised hard decision is 1 or -1"),
                        message![". Leave out ", quantised, ", and for 0 and 1 add "],
                        Mention::word("values", "bits")
                    );
                }
                let (least, most) = (!quant.max(), quant.max());
                advise!(
                    format!("{place} is {value}, but values of Q({quant}) are whole numbers "),
                    format!("from {least} to {most}. Check "),
                    message![Mention::name("quant"), ", or leave out ", quantised]
                );
            }
        }
        Ok(())
    }

    /// Of the frame's finite, non-zero magnitudes; 1 if there are none. If it falls among known
    /// bits, they count as infinite.
    fn median(&mut self, frame: &[f64]) -> f64 {
        self.magnitudes.clear();
        let sizes = frame.iter().map(|value| value.abs());
        self.magnitudes.extend(sizes.filter(|&size| size > 0.0 && size.is_finite()));
        let (middle, median) = middles(&mut self.magnitudes);
        let lower = &self.magnitudes[..self.magnitudes.len() / 2];
        // Nearly every frame of noise has such a value, and is done here.
        if lower.iter().any(|&size| size * KNOWN_GAP > middle && size < 0.9 * middle) {
            return median;
        }
        let is_unknown = |&size: &f64| size * KNOWN_GAP <= middle;
        let are_alike = lower.iter().all(|size| is_unknown(size) || *size == middle);
        // A value or two may be tiny by chance.
        let least = if are_alike { 2 } else { (frame.len() / 8).max(3) };
        self.magnitudes.retain(is_unknown);
        if self.magnitudes.len() >= least { middles(&mut self.magnitudes).1 } else { median }
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f+avx512bw+avx512vl+avx512dq", "x86_64+avx2"))]
fn append_group(scaler: &mut Scaler, group: &[f64], frames: &mut Frames) {
    let (n, target) = (scaler.n, scaler.scaled_median);
    let medians = match () {
        _ if scaler.keeps_scale => [Some(target); GROUP],
        _ if group.len() < LEAST_SEARCHED * n || n > LONGEST_SEARCHED => [None; GROUP],
        _ => scaler.search.medians(group, n),
    };
    for (frame, median) in group.chunks_exact(n).zip(medians) {
        let median = median.unwrap_or_else(|| scaler.median(frame));
        let scaled = frame.iter().map(|value| target * value / median);
        match (&mut *frames, scaler.quant) {
            (Frames::Quantised(values), Some(quant)) if scaler.quantised => {
                values.extend(frame.iter().map(|&value| (value as i8).min(quant.max())));
            }
            (Frames::Quantised(values), quant) => {
                let (quant, quantised) = (quant.unwrap_or_default(), extended(values, n));
                quant.quantise_all(scaled, quantised);
                let fades = scaler.fades.as_mut();
                if let Some(deciding) = fades.and_then(|it| it.deciding_magnitude(frame, quantised))
                {
                    // The least format has no room to raise every such value.
                    let level = (FADED_SHARE * quant.range()).max(target * deciding / median);
                    quant.quantise_all(
                        frame.iter().map(|value| value / deciding * level),
                        quantised,
                    );
                }
            }
            (Frames::Llrs(llrs), _) => {
                for (llr, value) in extended(llrs, n).iter_mut().zip(scaled) {
                    *llr = value.clamp(-CERTAIN, CERTAIN) as f32 + 0.0;
                }
            }
        }
    }
}

/// A scan with no early exit is done with vector instructions.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512bw+avx512vl+avx512dq", "x86_64+avx2"))]
fn has_nan(values: &[f64]) -> bool {
    let largest = values.iter().fold(0, |most, value| most.max(value.abs().to_bits() as i64));
    largest > f64::INFINITY.to_bits() as i64
}

/// Room for `count` more values. `Vec::extend` would not be compiled for the caller's vector unit.
#[inline(always)]
fn extended<T: Copy + Default>(values: &mut Vec<T>, count: usize) -> &mut [T] {
    let start = values.len();
    values.resize(start + count, T::default());
    &mut values[start..]
}

pub(super) fn place(frame: u64, position: usize) -> String {
    format!("frame {frame}, position {position} (both from 0)")
}

/// The upper of the middle values, and the median. The lower half comes to stand first.
fn middles(values: &mut [f64]) -> (f64, f64) {
    let count = values.len();
    if count == 0 {
        return (1.0, 1.0);
    }
    // Positive floats sort as their bits do, which are quicker to compare.
    let (below, &mut middle, _) =
        values.select_nth_unstable_by_key(count / 2, |value| value.to_bits());
    let below = below.iter().copied().fold(0.0, f64::max);
    (middle, if count % 2 == 1 { middle } else { below.midpoint(middle) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use decoders::testing::decoder;

    /// Noise, whole numbers, erasures, known bits, and values that are tiny, huge or crowded.
    fn awkward_frame(random: &mut fastrand::Rng, n: usize) -> Vec<f64> {
        let scale =
            [1.0, 1e-3, 7e5, 1e-37, 1e-42, 1e37, 1e200][random.usize(..14).saturating_sub(7)];
        let (kind, share) = (random.u8(..8), random.f64());
        let value = |_| {
            let noise = 4.0 * (random.f64() + random.f64() - 1.0);
            scale
                * match (kind, random.f64() < share) {
                    (0, _) => (4.0 * noise).round(),
                    (1, true) => 0.0,
                    (2, true) => 100.0,
                    (3, true) => f64::INFINITY,
                    (4, true) => 1.0 + noise / 500.0,
                    (5, true) => 1e-300,
                    _ => noise,
                }
        };
        (0..n).map(value).collect()
    }

    #[test]
    fn frames_are_scaled_together_exactly_as_they_are_alone() {
        let (mut random, mut searched) = (fastrand::Rng::with_seed(1), 0);
        for flags in ["7,2", "nr:32,11", "hamming:7,4", "nr:201,5", "bch:63,45 --quant hard"] {
            let mut scaler = Scaler::new(&decoder(&format!("--code {flags}")), false);
            let (n, quant) = (scaler.n, scaler.quant);
            scaler.fades = None;
            for _ in 0..200 {
                let group: Vec<f64> =
                    (0..GROUP).flat_map(|_| awkward_frame(&mut random, n)).collect();
                let found = scaler.search.medians(&group, n);
                let mut expected = Vec::new();
                for (frame, found) in group.chunks(n).zip(found) {
                    let median = scaler.median(frame);
                    assert!(found.is_none_or(|found| found == median), "{frame:?}");
                    searched += usize::from(found.is_some());
                    expected
                        .extend(frame.iter().map(|value| scaler.scaled_median * value / median));
                }
                let mut frames = scaler.frames();
                scaler.append_checked(&group, &mut frames);
                let expected = expected.into_iter();
                let expected = match quant {
                    Some(quant) => Frames::Quantised(expected.map(|x| quant.quantise(x)).collect()),
                    None => Frames::Llrs(expected.map(|x| x.clamp(-1e4, 1e4) as f32).collect()),
                };
                assert_eq!(frames, expected);
            }
        }
        assert!(searched > 5000, "{searched}");
    }
}
