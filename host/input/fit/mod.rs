//! The check that frames fit their code.
//!
//! Frames that are misread, in whatever way, still decode to codewords. What gives them away is how
//! much they disagree with those words: about as much as frames with random signs do. `meter`
//! measures that, `causes` looks for a way of reading them that does better, and this module
//! decides when to warn. docs/input.md says what it can and cannot see.

mod causes;
mod meter;

use std::sync::{Arc, Mutex};
use std::time::Duration;

pub(super) use self::causes::Reading;
use self::meter::Meter;
use super::InputOptions;
use crate::error::Result;
use crate::interface::AnyDecoder;
use crate::system::{Context, lock};

/// So many frames are checked at the start of the input, and again at its end.
pub(super) const SAMPLE_FRAMES: usize = 128;
/// Most inputs are cleared by their first few frames.
const GLANCE_FRAMES: usize = 16;
const LEAST_FRAMES: usize = 3;
/// Ratios of the frames' disagreement to that of random signs. Below the first, nothing more is
/// tried. Between the two lie noisy frames, and also Reed-Muller frames that have slipped by a power
/// of two, so there is a warning only if a cause is found.
const CLEARLY_FITS: f64 = 0.45;
const NEAR_CHANCE: f64 = 0.75;
/// With a slow decoder the check gives up after these times: to measure the frames, to find a cause
/// for frames that plainly do not fit, and to look for one when they are probably just noisy.
const PATIENCE: Duration = Duration::from_secs(5);
const PATIENCE_WITH_MISFIT: Duration = Duration::from_secs(20);
const PATIENCE_WITH_NOISE: Duration = Duration::from_millis(250);
/// For a caller that decodes many arrays in a loop.
const MOST_WARNINGS: u32 = 10;

/// Clones share their state. The default checks nothing.
#[derive(Clone, Default)]
pub(crate) struct FitCheck(Option<Arc<Mutex<Checker>>>);

struct Checker {
    meter: Meter,
    /// The disagreement at a glance and the length of the largest sample that has passed. A sample
    /// that exceeds neither is not looked at further, which keeps repeated calls cheap.
    passed: (f64, usize),
    warnings: u32,
}

enum Finding {
    None,
    Unexplained,
    /// With the advice that makes them fit.
    Explained(String),
}

impl FitCheck {
    /// The frames are decoded once more, by a model of `decoder`. It may have none.
    pub fn new(decoder: &AnyDecoder, context: &Context) -> Option<Self> {
        let checker =
            Checker { meter: Meter::new(decoder, context)?, passed: (0.0, 0), warnings: 0 };
        Some(Self(Some(Arc::new(Mutex::new(checker)))))
    }

    /// A check that fails or runs out of time says nothing.
    fn with<T>(&self, check: impl FnOnce(&mut Checker) -> Result<T>) -> Option<T> {
        let mut checker = lock(self.0.as_ref()?);
        checker.meter.start(PATIENCE);
        check(&mut checker).ok()
    }

    /// Warns if the first frames of an input do not fit, and returns whether it has not.
    pub(super) fn check_start(
        &self,
        llrs: &[f64],
        options: &InputOptions,
        other_readings: &dyn Fn() -> Vec<Reading>,
        context: &Context,
    ) -> bool {
        let warning = self.with(|checker| {
            let what = checker.describe("first", llrs);
            Ok(match checker.examine(llrs, Some((options, other_readings)))? {
                Finding::None => None,
                Finding::Explained(advice) => {
                    Some(format!("{what} as they are read. They fit {advice}."))
                }
                Finding::Unexplained => Some(format!(
                    "{what}: they are nearly as far from its codewords as random signs are. Check \
                     --code. The frames may also be interleaved, scrambled, or too noisy to decode."
                )),
            })
        });
        warning.flatten().inspect(|warning| context.note(warning)).is_none()
    }

    /// The same for the last frames of an input that began well.
    pub(super) fn check_end(&self, llrs: &[f64], context: &Context) {
        self.with(|checker| {
            if let Finding::Unexplained = checker.examine(llrs, None)? {
                context.note(format!(
                    "{}, though the first do. Were values lost on the way, or did the signal end?",
                    checker.describe("last", llrs)
                ));
            }
            Ok(())
        });
    }

    /// The advice of the reading that fits best, if any fits beyond doubt.
    pub(super) fn best_of(&self, readings: Vec<Reading>) -> Option<String> {
        self.with(|checker| causes::best(&mut checker.meter, readings, None))?
            .map(|(_, advice)| advice)
    }

    /// Whether the frames fit beyond doubt, and as well as frames that mostly decode rightly.
    pub(super) fn decode_cleanly(&self, llrs: &[f64]) -> bool {
        let judge = |Checker { meter, .. }: &mut Checker| {
            let frames = meter.scaled(llrs);
            let fit = meter.fit(&frames)?;
            Ok(fit.is_beyond_chance()
                && meter
                    .noisiest_correct(&frames)?
                    .is_some_and(|noisiest| fit.own.mean < noisiest.mean))
        };
        self.with(judge).unwrap_or(false)
    }
}

/// The options in force, and the source's own other readings.
type Alternatives<'a> = (&'a InputOptions, &'a dyn Fn() -> Vec<Reading>);

impl Checker {
    fn describe(&self, which: &str, llrs: &[f64]) -> String {
        let code = &self.meter.code;
        format!("warning: the {which} {} frames do not fit {code}", llrs.len() / code.n())
    }

    fn examine(&mut self, llrs: &[f64], alternatives: Option<Alternatives>) -> Result<Finding> {
        let (frames, n) = (self.meter.scaled(llrs), self.meter.code.n());
        let count = frames.len() / n;
        if count < LEAST_FRAMES || self.warnings == MOST_WARNINGS {
            return Ok(Finding::None);
        }
        let are_pairs = alternatives.is_some() && causes::look_like_pairs(llrs);
        let level = self.meter.glance(&frames)?;
        if !are_pairs && level <= self.passed.0 && (count <= self.passed.1 || level == 0.0) {
            return Ok(Finding::None);
        }
        let is_clear = !are_pairs && level < CLEARLY_FITS * self.meter.glance_at_chance(&frames)?;
        let finding = match is_clear {
            true => Finding::None,
            false => self.examine_closely(llrs, &frames, are_pairs, alternatives)?,
        };
        match finding {
            Finding::None if count >= self.passed.1 => self.passed = (level, count),
            Finding::None => {}
            _ => self.warnings += 1,
        }
        Ok(finding)
    }

    fn examine_closely(
        &mut self,
        llrs: &[f64],
        frames: &[f32],
        are_pairs: bool,
        alternatives: Option<Alternatives>,
    ) -> Result<Finding> {
        let meter = &mut self.meter;
        let fit = meter.fit(frames)?;
        let is_near_chance = fit.ratio() > NEAR_CHANCE;
        // Test vectors often have just as many errors as the code can mend.
        if !are_pairs && is_near_chance && meter.are_all_correctable(frames)? {
            return Ok(Finding::None);
        }
        let is_misfit = is_near_chance
            && meter.noisiest_correct(frames)?.is_some_and(|noisiest| fit.own.exceeds(noisiest));
        let cause = alternatives.and_then(|(options, other_readings)| {
            meter.start(match () {
                _ if is_misfit => PATIENCE_WITH_MISFIT,
                _ if is_near_chance || are_pairs => PATIENCE,
                _ => PATIENCE_WITH_NOISE,
            });
            // Half of a Reed-Muller codeword, with anything small in between, fits the code too.
            let to_beat = Some(fit).filter(|_| !are_pairs);
            causes::find(meter, llrs, options, other_readings(), to_beat).ok()?
        });
        Ok(cause.map_or(
            if is_misfit { Finding::Unexplained } else { Finding::None },
            Finding::Explained,
        ))
    }
}

#[cfg(test)]
mod tests;
