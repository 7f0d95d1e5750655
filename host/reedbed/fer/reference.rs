//! Judges a core that has no model, by setting it beside the best decoder that we have for its code.
//!
//! That decoder is given the very values that the core was given. Its own curve is then followed
//! down in Eb/N0 until it fails as often as the core, and the distance is the core's loss.

use serde::{Deserialize, Serialize};

use super::{BoardMode, Point, Stop, Team, checked_decibels};
use decoders::interface::Experiment;
use hardware::backend::{Target, Targets};
use signoff::workers;
use system::cores;
use system::error::Result;

/// With fewer errors than this, a core's FER says too little for a loss to be given.
const LEAST_ERRORS: u64 = 10;
/// Above this FER, curves are too flat for a distance between them to mean anything.
const HIGHEST_FER: f64 = 0.9;
/// The errors counted at each lower Eb/N0, which give the FER there to about 5%.
const SEARCH_ERRORS: u64 = 400;
/// The search steps down by this, by twice this and so on, and then halves its way back to it.
const STEP_DB: f64 = 0.5;
const MOST_LOSS_DB: f64 = 32.0;
/// Each measurement may take a quarter of the time that the point took, or this if that is less,
/// so that the comparison stays in proportion to a run on a fast board.
const LEAST_SECONDS: f64 = 3.0;

/// How a core with no model compares with the best decoder that we have for its code.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reference {
    /// That decoder's name.
    pub decoder: String,
    /// The point's first frames, which it decoded too. These are all of them unless it was slow.
    pub frames: u64,
    /// Those that it decoded wrongly.
    pub frame_errors: u64,
    /// How much more Eb/N0 the core needs for the same FER, if there were enough errors to tell.
    pub loss_db: Option<f64>,
}

pub(super) struct ReferenceDecoder(Team);

impl ReferenceDecoder {
    /// For the code, number format and channel of `core`, if we have a decoder for that code.
    pub fn open(core: &Team) -> Result<Option<Self>> {
        let threads = Some(core.counters.len().min(cores()) as u16);
        let targets = Targets { on: vec![Target::Model], threads, ..Targets::default() };
        let Some(config) = decoders::reference_for(&core.experiment.decoder) else {
            return Ok(None);
        };
        let context = core.context.silenced();
        let (decoder, workers) = workers::open(&config, &targets, &context)?;
        let experiment = Experiment { decoder, detector: None, ..core.experiment.clone() };
        Ok(Some(Self(Team::new(experiment, workers, BoardMode::default(), context))))
    }

    pub fn label(&self) -> String {
        self.0.experiment.decoder.label()
    }

    /// `time_limit` is the user's for a point, in seconds.
    pub fn compare(&mut self, core: &Point, time_limit: Option<f64>) -> Result<Reference> {
        let seconds = (core.seconds / 4.0).max(LEAST_SECONDS);
        let max_seconds = Some(time_limit.map_or(seconds, |limit| seconds.min(limit / 4.0)));
        let same_frames = Stop { errors: 0, max_frames: core.frames, max_seconds, rare: false };
        let Point { frames, frame_errors, .. } = self.measure(core.ebn0_db, same_frames)?;

        let mut loss_db = None;
        if core.frame_errors >= LEAST_ERRORS && core.rates.fer <= HIGHEST_FER {
            let max_frames = (SEARCH_ERRORS as f64 / core.rates.fer) as u64;
            let stop = Stop { errors: SEARCH_ERRORS, max_frames, max_seconds, rare: false };
            // A measurement that ran out of time before it could tell gives no FER.
            let fer = |frames: u64, errors: u64| {
                let can_tell = frames as f64 * core.rates.fer >= LEAST_ERRORS as f64 - 0.5;
                (can_tell || errors >= LEAST_ERRORS).then(|| errors as f64 / frames as f64)
            };
            let fer_below = |shift_db: f64| {
                let Ok(ebn0_db) = checked_decibels(core.ebn0_db - shift_db) else {
                    return Ok(None);
                };
                self.measure(ebn0_db, stop).map(|it| fer(it.frames, it.frame_errors))
            };
            loss_db = find_loss(core.rates.fer, fer(frames, frame_errors), fer_below)?;
        }
        Ok(Reference { decoder: self.label(), frames, frame_errors, loss_db })
    }

    fn measure(&mut self, ebn0_db: f64, stop: Stop) -> Result<Point> {
        let mut point = Point::empty(&self.0.experiment, ebn0_db);
        self.0.measure(&mut point, stop, |_| Ok(()))?;
        self.0.context.cancel.check().map(|()| point)
    }
}

/// How many dB lower the reference must go to reach `target`. Its FER is `unshifted` at the core's
/// own Eb/N0, and `fer_below` measures it so many dB lower.
fn find_loss(
    target: f64,
    unshifted: Option<f64>,
    mut fer_below: impl FnMut(f64) -> Result<Option<f64>>,
) -> Result<Option<f64>> {
    let Some(unshifted) = unshifted else { return Ok(None) };
    // Each is a shift and the FER there. A core that beats the reference lies beyond `near`.
    let (mut near, mut far) = ((0.0, unshifted), None);
    let mut shift = STEP_DB;
    while shift <= MOST_LOSS_DB {
        let Some(fer) = fer_below(shift)? else { break };
        if fer > target.max(unshifted) {
            far = Some((shift, fer));
        } else if unshifted < target {
            near = (shift, fer);
        }
        match far {
            None => shift *= 2.0,
            Some((far, _)) if far - near.0 > STEP_DB && unshifted < target => {
                shift = (near.0 + far) / 2.0;
            }
            Some(_) if near.1 == 0.0 => break,
            // Over half a dB, the logarithm of the FER is close to a straight line.
            Some(far) => {
                let share = (target / near.1).ln() / (far.1 / near.1).ln();
                let loss = near.0 + share * (far.0 - near.0);
                return Ok(Some((100.0 * loss).round() / 100.0 + 0.0));
            }
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_known_shift_of_a_bending_curve() {
        let curve = |ebn0_db: f64| 0.5 * (-10f64.powf(ebn0_db / 10.0)).exp();
        for loss in [-0.2, 0.0, 0.1, 0.5, 2.3, 7.0] {
            let fer_below = |shift| Ok(Some(curve(8.0 - shift)));
            let found = find_loss(curve(8.0 - loss), Some(curve(8.0)), fer_below).unwrap().unwrap();
            assert!((found - loss).abs() < 0.02, "{found} for {loss}");
        }
        assert_eq!(find_loss(0.8, Some(0.1), |shift| Ok(Some(curve(2.0 - shift)))), Ok(None));
        assert_eq!(find_loss(0.1, Some(0.01), |_| Ok(None)), Ok(None));
    }
}
