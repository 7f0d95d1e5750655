//! Error rates that are too low to count, estimated by splitting. docs/rare.md has the method.

mod estimate;
mod population;
mod trial;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use fastrand::Rng;

pub use self::estimate::Estimate;
use self::population::{FOUNDERS, Population};
use self::trial::Trial;
use super::{Point, Stop, Team};
use codes::channel::{Channel, Receiver, Transmission};
use decoders::interface::{Experiment, Input};
use system::error::{Error, Result, refuse};
use system::pool::pipeline;
use system::short_digest;

/// The steps grow in number with the root of the length, and so do the moves of each.
const LONGEST_CODE: usize = 8192;
/// Counting is cheap up to this many frames times their length.
const CHEAP_VALUES: u64 = 1 << 27;
/// For the default of 100 errors.
const USUAL_POPULATIONS: usize = 16;
const MOST_POPULATIONS: usize = 1024;
/// Up to four times the usual number are added, this many at a time, while the interval's ends are
/// further apart than this factor.
const FURTHER_POPULATIONS: usize = 8;
const WANTED_SPREAD: f64 = 2.5;
/// Any decoder fails often here.
const NOISIEST_DB: f64 = -3.0;

/// Refuses what splitting cannot serve, and gives the frames that are cheap to count.
pub(crate) fn cheap_frames(experiment: &Experiment) -> Result<u64> {
    let code = experiment.decoder.code();
    if experiment.channel == Channel::Rayleigh {
        refuse!("--rare follows Gaussian noise and not fading, so it needs --channel awgn or bsc");
    } else if experiment.detector.is_some() {
        refuse!("--rare does not estimate missed frames: leave out --false-alarm");
    } else if code.n() > LONGEST_CODE {
        refuse!("--rare takes codes of up to {LONGEST_CODE} bits, and {code} has {}", code.n());
    }
    Ok((CHEAP_VALUES / code.n() as u64).min(1 << 22))
}

/// Keeps the populations of one point, so that the next can go on from them if its receiver is the same.
/// That only saves time: each population is a function of the seed, its number and the receiver.
#[derive(Default)]
pub(super) struct Splitter {
    /// With the highest rung at which its failures can be counted.
    receiver: Option<(Receiver, i32)>,
    /// By the rung that they were founded at, and their number.
    populations: BTreeMap<(i32, usize), Population>,
}

impl Splitter {
    /// Adds populations to the estimate of `point` until it has enough, or `stop` has no time left.
    /// `watch` sees the point after each, with the share that is done.
    pub fn estimate(
        &mut self,
        team: &mut Team,
        point: &mut Point,
        stop: Stop,
        mut watch: impl FnMut(&Point, f64) -> Result<()>,
    ) -> Result<()> {
        let Team { experiment, counters, context, .. } = team;
        let (ebn0_db, earlier_seconds, started) = (point.ebn0_db, point.seconds, Instant::now());
        let transmission = &Transmission {
            gain: point.gain,
            code: experiment.decoder.code().linear(),
            ..experiment.transmission()
        };
        let receiver =
            transmission.receiver(ebn0_db, experiment.decoder.input() == Input::TrueLlrs);
        let time_left =
            stop.max_seconds.map(|limit| Duration::from_secs_f64((limit - point.seconds).max(0.0)));
        let (deadline, cancel) =
            (time_left.and_then(|time| started.checked_add(time)), &context.cancel);
        let mut trials = Vec::new();
        for worker in counters.iter_mut().filter_map(|counter| counter.worker()) {
            worker.cancel_with(cancel);
            worker.abandon()?;
            trials.push(Trial { worker, transmission, receiver, cancel, deadline });
        }
        let usual = (stop.errors.saturating_mul(USUAL_POPULATIONS as u64) / 100)
            .clamp(USUAL_POPULATIONS as u64, MOST_POPULATIONS as u64) as usize;
        let rng = |number: usize| {
            Rng::with_seed(short_digest([
                &experiment.seed.to_le_bytes()[..],
                &(number as u64).to_le_bytes(),
            ]))
        };

        let mut rounds = || {
            while let Some(numbers) = next_round(point.estimate.as_ref(), usual) {
                let Some(first) = trials.first_mut() else {
                    refuse!("--rare has no target on this rank")
                };
                let start = self
                    .countable_rung(first, stop, rng(usize::MAX))?
                    .min(first.rung_below(ebn0_db));
                let (from_ebn0_db, top, last) =
                    (first.decibels(start), first.rung_below(ebn0_db), numbers.end);
                let kept = |number| {
                    (
                        number,
                        self.populations.remove(&(start, number)).filter(|it| it.rung() <= top),
                    )
                };
                let jobs = Vec::from_iter(numbers.map(kept)).into_iter().map(Ok);
                let climb = |trial: &mut Trial, (number, kept): (usize, Option<Population>)| {
                    let found =
                        || Population::found(trial, start, 10 * stop.max_frames, rng(number));
                    let Some(mut population) = kept.map_or_else(found, |kept| Ok(Some(kept)))?
                    else {
                        return Err(Error::Failed(format!(
                            "too few frames fail at {from_ebn0_db:.2} dB to start from"
                        )));
                    };
                    Ok((number, population.climb(trial, ebn0_db)?, population))
                };
                pipeline(jobs, &mut trials, climb, |(number, outcome, population)| {
                    self.populations.insert((start, number), population);
                    let estimate = point
                        .estimate
                        .get_or_insert(Estimate { from_ebn0_db, ..Estimate::default() });
                    estimate.populations.push(outcome);
                    point.seconds = earlier_seconds + started.elapsed().as_secs_f64();
                    point.derive_rates(&transmission.code);
                    watch(point, (number + 1) as f64 / last as f64)
                })?;
            }
            Ok(())
        };
        match rounds() {
            Err(error) if *error.root() == Error::Cancelled && !cancel.is_requested() => {
                point.estimate.get_or_insert_default();
                point.seconds = earlier_seconds + started.elapsed().as_secs_f64();
                point.derive_rates(&transmission.code);
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// The highest rung at which the founders of all populations take about as many frames as a point may count.
    fn countable_rung(&mut self, trial: &mut Trial, stop: Stop, mut rng: Rng) -> Result<i32> {
        if let Some((_, rung)) = self.receiver.filter(|(receiver, _)| *receiver == trial.receiver) {
            return Ok(rung);
        }
        let (mut rung, most_frames) =
            (trial.rung_below(NOISIEST_DB), (stop.max_frames / USUAL_POPULATIONS as u64).max(256));
        while rung < trial.rung_below(100.0)
            && trial.count(rung + 1, FOUNDERS, most_frames, &mut rng)?.is_some()
        {
            rung += 1;
        }
        *self = Self { receiver: Some((trial.receiver, rung)), populations: BTreeMap::new() };
        Ok(rung)
    }
}

/// The numbers of the populations to add next, if any. A round that was cut short is finished first,
/// so that a resumed run ends where an unbroken one does.
fn next_round(estimate: Option<&Estimate>, usual: usize) -> Option<std::ops::Range<usize>> {
    let done = estimate.map_or(0, |it| it.populations.len());
    let end = usual + done.saturating_sub(usual).next_multiple_of(FURTHER_POPULATIONS);
    let is_wide = done < 4 * usual && estimate.is_some_and(|it| it.spread() > WANTED_SPREAD);
    Some(done..if done == end && is_wide { end + FURTHER_POPULATIONS } else { end })
        .filter(|it| !it.is_empty())
}
