//! The check that frames fit their code.
//!
//! Frames that are misread, in whatever way, still decode to codewords. What gives them away is how
//! much they disagree with those words: about as much as frames with random signs do. `meter`
//! measures that, `causes` looks for a way of reading them that does better, and `watch` picks the
//! frames and tells the user. Each step decodes a fixed number of frames, and none looks at a clock.

mod causes;
mod meter;
mod watch;

use std::sync::{Arc, Mutex};

use self::causes::{OtherAxis, Sample};
use self::meter::Meter;
pub(super) use self::watch::Watch;
use decoders::interface::AnyDecoder;
use system::error::{Message, Result};
use system::{Context, lock};

/// So many frames are checked at the start of the input.
pub(super) const SAMPLE_FRAMES: usize = 128;
/// Most inputs are cleared by their first few frames.
const GLANCE_FRAMES: usize = 16;
const LEAST_FRAMES: usize = 3;
/// Ratios of the frames' disagreement to that of random signs. Below the first, nothing more is
/// tried. Between the two lie noisy frames, and also Reed-Muller frames that have slipped by a power
/// of two, so something is said only if a cause is found.
const CLEARLY_FITS: f64 = 0.45;
const NEAR_CHANCE: f64 = 0.75;
/// A caller may decode noisy arrays in a loop. After so many searches that found no cause, only an
/// array that fits worse than those did is searched.
const MOST_VAIN_SEARCHES: u32 = 32;
/// In a longer code, the decoder that measures may be much weaker than the user's.
const LONGEST_WELL_DECODED: usize = 128;

/// Clones share their state. The default checks nothing.
#[derive(Clone, Default)]
pub struct FitCheck(Option<Arc<Mutex<Checker>>>);

struct Checker {
    meter: Meter,
    vain_searches: u32,
    /// The greatest disagreement, at a glance, of frames for which a search was in vain.
    noisiest: f64,
}

enum Finding {
    Fits,
    /// They may be merely noisy, and a search has found nothing better.
    Doubtful,
    /// They are as far from the code as random signs, however they are read.
    Unexplained,
    /// With what to tell the user.
    Misread(Message),
    /// The same, for values that are not LLRs.
    NotLlrs(Message),
}

impl FitCheck {
    /// The frames are decoded once more, by a model that suits that, or else by that of `decoder`.
    pub fn new(decoder: &AnyDecoder, context: &Context) -> Self {
        let stand_in = decoders::for_fit(decoder);
        let meter = Meter::new(stand_in.as_ref().unwrap_or(decoder), context);
        let checker = meter.map(|meter| Checker { meter, vain_searches: 0, noisiest: 0.0 });
        Self(checker.map(|checker| Arc::new(Mutex::new(checker))))
    }

    /// A model that fails here will do so again on the frames themselves, and is reported then.
    fn with<T>(&self, check: impl FnOnce(&mut Checker) -> Result<T>) -> Option<T> {
        let mut checker = lock(self.0.as_ref()?);
        checker.meter.reseed();
        check(&mut checker).ok()
    }
}

impl Checker {
    fn examine(&mut self, sample: Sample) -> Result<Finding> {
        let (meter, is_settled) = (&mut self.meter, self.vain_searches >= MOST_VAIN_SEARCHES);
        let (frames, n) = (meter.scaled(&sample.llrs()), meter.code.n());
        let few = &frames[..frames.len().min(2 * GLANCE_FRAMES * n)];
        let (count, glance) = (frames.len() / n, meter.disagreement(few)?);
        let lacks = |sign: f64| !sample.values.iter().any(|value| value * sign > 0.0);
        let has_one_sign = lacks(1.0) || lacks(-1.0);
        if sample.converter.options.values.is_none()
            && (has_one_sign || glance.has_constant_words)
            && (!is_settled || count >= GLANCE_FRAMES)
        {
            match causes::other_kind_of_values(meter, sample)? {
                Some(advice) => return Ok(Finding::NotLlrs(advice)),
                None => self.vain_searches = self.vain_searches.saturating_add(1),
            }
        }
        let is_odd = sample.looks_like_pairs()
            || glance.has_foreign_position()
            || glance.may_have_foreign_position()
                && meter.disagreement(&frames)?.has_foreign_position();
        if count < 2
            || is_settled && glance.mean <= self.noisiest
            || !is_odd && glance.mean <= CLEARLY_FITS * meter.chance(few, count.min(8))?.mean
        {
            return Ok(Finding::Fits);
        }
        let fit = meter.fit(&frames)?;
        // Test vectors often have just as many errors as the code can mend.
        let is_misfit = fit.ratio() > NEAR_CHANCE
            && !meter.are_all_correctable(&frames)?
            && meter.noisiest_correct(&frames)?.is_some_and(|noisiest| fit.own.exceeds(noisiest));
        if let Some(advice) = causes::find(meter, sample, fit, is_misfit)? {
            return Ok(Finding::Misread(advice));
        }
        self.vain_searches = self.vain_searches.saturating_add(1);
        self.noisiest = self.noisiest.max(glance.mean);
        let is_sure = count >= LEAST_FRAMES && (n <= LONGEST_WELL_DECODED || fit.ratio() > 0.95);
        Ok(if is_misfit && is_sure { Finding::Unexplained } else { Finding::Doubtful })
    }
}

#[cfg(test)]
mod tests;
