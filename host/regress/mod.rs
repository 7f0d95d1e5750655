//! Regression: awkward frames and awkward timing, with every output compared with the model.

mod bundle;
mod judge;
mod stimulus;
mod suite;
mod summary;
mod vectors;

use std::ops::Range;
use std::time::Instant;

pub(crate) use self::bundle::{Bundle, replay, trace};
pub(crate) use self::judge::Failure;
use self::judge::Judge;
use self::stimulus::Stimulus;
pub(crate) use self::suite::Suite;
pub(crate) use self::summary::Summary;
pub(crate) use self::vectors::vectors;
use crate::backend::{Place, Settings, Worker};
use crate::decoders;
use crate::error::{Error, Result};
use crate::gateware::Design;
use crate::interface::{Options, Pipeline, TimingBounds};
use crate::sim::{self, CoreBuild, Scenario};
use crate::system::Context;
use crate::system::pool::pipeline;
use crate::workers;

/// Frames over which a timing that varies is measured.
const TIMED_FRAMES: u64 = 256;
/// A target without ports is only given frames, so any timing will do for it.
const ANY_TIMING: TimingBounds = TimingBounds {
    best_cycles: 1,
    worst_cycles: 1,
    best_latency: 1,
    worst_latency: 1,
    in_flight: 1,
};

pub(crate) struct Checker<'a> {
    pub place: &'a Place,
    pub frames: u64,
    pub seed: u64,
    pub settings: &'a Settings,
    pub context: &'a Context,
}

/// What a scenario is for.
enum Purpose {
    Timing,
    Flood,
    Frames(Range<u64>),
}

impl Checker<'_> {
    /// Builds the simulated cores side by side, since one build keeps only one CPU core busy.
    pub fn prepare(&self, configurations: &[Options]) -> Result<()> {
        if *self.place != Place::Sim || configurations.len() < 2 {
            return Ok(());
        }
        let design = |options| {
            self.settings.design(&decoders::resolve(options, Pipeline::Shallow, self.context)?)
        };
        let mut designs: Vec<Design> = configurations.iter().map(design).collect::<Result<_>>()?;
        // Largest first, so that the builds end together.
        designs.sort_by_key(|design| std::cmp::Reverse(design.core.lanes));
        let build =
            |_: &mut (), design: Design| CoreBuild::new(&design, false, self.context).map(drop);
        pipeline(
            designs.into_iter().map(Ok),
            &mut vec![(); self.settings.threads(self.context)],
            build,
            Ok,
        )
    }

    /// Checks one configuration, up to the first scenario that fails, and returns that as a bundle.
    pub fn check(
        &self,
        options: &Options,
        mut progress: impl FnMut(&Summary),
    ) -> Result<(Summary, Option<Bundle>)> {
        let Self { place, settings, context, .. } = *self;
        let (decoder, workers) =
            workers::open(std::slice::from_ref(place), options, settings, context)?;
        let mut summary = Summary::new(&decoder, &decoder.require_core()?, place);
        let bounds = match place {
            Place::Sim => sim::bounds(&decoder, &settings.design(&decoder)?, context)?,
            _ => ANY_TIMING,
        };
        let stimulus = Stimulus { frames: decoder.awkward_frames(self.seed), bounds };
        let with_judge = |worker| Ok((worker, Judge::new(&decoder, place, settings, context)?));
        let mut benches: Vec<(Worker, Judge)> =
            workers.into_iter().map(with_judge).collect::<Result<_>>()?;

        let started = Instant::now();
        let play = |(worker, judge): &mut (Worker, Judge),
                    (purpose, scenario): (Purpose, Scenario)| {
            context.cancel.check()?;
            let outcomes = worker.target.play(&scenario).map_err(|error| error.at(place))?;
            let findings = judge.judge(&scenario, &outcomes)?;
            Ok((purpose, scenario, outcomes, findings))
        };
        let mut failed = None;
        let outcome = pipeline(self.scenarios(&stimulus).map(Ok), &mut benches, play, |played| {
            let (purpose, scenario, mut outcomes, findings) = played;
            let (last, mut first_frame) = (outcomes.pop().unwrap_or_default(), 0);
            match purpose {
                Purpose::Timing => summary.time(&last.frame_times, &findings.expected),
                Purpose::Flood => {
                    summary.most_in_flight =
                        TimingBounds::observed(&last.frame_times).map(|seen| seen.in_flight)
                }
                Purpose::Frames(range) => {
                    first_frame = range.start;
                    summary.frames += last.decoded.words.len() as u64;
                    for &cycles in &findings.expected.cycles {
                        *summary.frames_by_cycles.entry(cycles).or_default() += 1;
                    }
                }
            }
            progress(&summary);
            summary.mismatches = findings.failures.len() as u64;
            let Some(failure) = findings.failures.into_iter().next() else { return Ok(()) };
            let message = format!("frame {}: {}", first_frame + failure.frame as u64, failure.what);
            summary.frames = summary.frames.max(last.decoded.words.len() as u64);
            failed = Some((scenario, failure));
            Err(Error::Mismatch(summary.failure.insert(message).clone()))
        });
        let bundle = match failed {
            Some((scenario, failure)) => {
                let scenario =
                    bundle::shrink(&mut benches[0], decoder.code().n(), scenario, &failure);
                Some(Bundle::new(&summary, self.seed, settings.rtl.as_deref(), scenario))
            }
            None => {
                let place = format!("after {} frames without a mismatch", summary.frames);
                outcome.map(|()| None).map_err(|error| error.at(place))?
            }
        };
        summary.link_retries = benches.iter_mut().map(|(worker, _)| worker.retries()).sum();
        summary.seconds = started.elapsed().as_secs_f64();
        Ok((summary, bundle))
    }

    fn scenarios(&self, stimulus: &Stimulus) -> impl Iterator<Item = (Purpose, Scenario)> + Send {
        let (frames, at_ports, bounds) = (self.frames, *self.place == Place::Sim, stimulus.bounds);
        // In simulation, at least eight scenarios, each with frames enough to fill the output queue.
        let length = match self.place {
            Place::Sim => (frames / 8).clamp(1, 16 + 6 * bounds.in_flight),
            Place::Model | Place::SimulatedBoard(_) => 256,
            Place::Uart { .. } | Place::Usb { .. } => 4096,
        };
        let numbered = (0..frames.div_ceil(length)).map(move |number| {
            let range = number * length..frames.min((number + 1) * length);
            (
                Purpose::Frames(range.clone()),
                stimulus.scenario(if at_ports { number } else { 0 }, range),
            )
        });
        let timed = if bounds.is_fixed() { 0 } else { TIMED_FRAMES };
        let first = at_ports.then(|| {
            [(Purpose::Timing, stimulus.steady(timed)), (Purpose::Flood, stimulus.flood())]
        });
        first.into_iter().flatten().chain(numbered)
    }
}
