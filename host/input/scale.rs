//! From LLRs of unknown scale to what a decoder takes.

use crate::channel::median_magnitude;
use crate::code::Quant;
use crate::error::{Result, refuse};
use crate::interface::{AnyDecoder, Frames, Input};

/// Stands in for infinity in floating point, where sums must stay finite.
const CERTAIN: f64 = 1e4;
/// Known bits stand at least this many times above all the others.
const KNOWN_GAP: f64 = 8.0;

#[derive(Clone)]
pub(crate) struct Scaler {
    quant: Option<Quant>,
    /// The values are already quantised.
    quantised: bool,
    /// The tanh rule needs true LLRs; every other decoder ignores scale.
    keeps_scale: bool,
    scaled_median: f64,
    magnitudes: Vec<f64>,
}

impl Scaler {
    pub fn new(decoder: &AnyDecoder, quantised: bool) -> Self {
        let keeps_scale = quantised || decoder.input() == Input::TrueLlrs;
        let scaled_median = median_magnitude(&decoder.code());
        Self {
            quant: decoder.quant(),
            quantised,
            keeps_scale,
            scaled_median,
            magnitudes: Vec::new(),
        }
    }

    /// No frames yet, in the decoder's number format.
    pub fn frames(&self) -> Frames {
        if self.quant.is_some() { Frames::Quantised(Vec::new()) } else { Frames::Llrs(Vec::new()) }
    }

    /// Adds frame number `index`, if its values can be scaled.
    pub fn append(&mut self, index: u64, frame: &[f64], frames: &mut Frames) -> Result<()> {
        self.check(index, frame).map(|()| self.append_checked(frame, frames))
    }

    /// Adds a frame that has passed `check`, and whose signs may have been changed since.
    pub(super) fn append_checked(&mut self, frame: &[f64], frames: &mut Frames) {
        let target = self.scaled_median;
        let median = if self.keeps_scale { target } else { self.median(frame) };
        let scaled = frame.iter().map(|value| target * value / median);
        match (frames, self.quant) {
            (Frames::Quantised(values), Some(quant)) if self.quantised => {
                values.extend(frame.iter().map(|&value| (value as i8).min(quant.max())));
            }
            (Frames::Quantised(values), quant) => {
                values.extend(scaled.map(|x| quant.unwrap_or_default().quantise(x)))
            }
            (Frames::Llrs(llrs), _) => {
                llrs.extend(scaled.map(|x| x.clamp(-CERTAIN, CERTAIN) as f32 + 0.0))
            }
        }
    }

    pub(super) fn check(&self, index: u64, frame: &[f64]) -> Result<()> {
        if let Some(position) = frame.iter().position(|value| value.is_nan()) {
            refuse!("{} is NaN. Write 0 for an erased value", place(index, position));
        }
        if let Some(quant) = self.quant.filter(|_| self.quantised) {
            let fits = |&value: &f64| f64::from(value as i8) == value && quant.holds(value as i8);
            if let Some(position) = frame.iter().position(|value| !fits(value)) {
                let (place, value) = (place(index, position), frame[position]);
                if quant == Quant::HARD {
                    refuse!(
                        "{place} is {value}, but a quantised hard decision is 1 or -1. Leave out \
                         --quantised, and for 0 and 1 add --values bits"
                    );
                }
                refuse!(
                    "{place} is {value}, but values of Q({quant}) are whole numbers from {} to {}. \
                     Check --quant, or leave out --quantised",
                    !quant.max(),
                    quant.max()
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
