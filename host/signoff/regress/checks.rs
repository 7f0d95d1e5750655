//! The checks of one configuration, in their order: the short ones come first, since their failures
//! are the easiest to understand.

use std::ops::Range;

use indicatif::HumanCount;

use super::correction::Search;
use super::diagnosis::{Diagnosis, diagnose};
use super::effort::{Effort, LEAST_FRAMES};
use super::judge::{Failure, Findings};
use super::known::KnownFrames;
use super::promise::Promise;
use super::stimulus::{LongRun, Stimulus};
use super::testbench::{Failed, Testbench};
use super::variant::Variant;
use super::{Bundle, Checker, Summary, USUAL_WORK, soft_gain, unknowns};
use decoders::interface::{AnyDecoder, Core, TimingBounds};
use hardware::backend::Place;
use hardware::sim::{self, Episode, Scenario, Waits};
use system::error::{Error, Result};
use system::pool::pipeline;

/// Frames over which a timing that varies is measured.
const TIMED_FRAMES: u64 = 256;
/// The scenarios with resets get an eighth of the frames again, but at least this many.
const LEAST_FRAMES_WITH_RESETS: u64 = 256;
/// The share of the usual work that each configuration of a suite gets.
const SUITE_SHARE: u64 = 100;
/// A target without ports is only given frames, so any timing will do for it.
const ANY_TIMING: TimingBounds = TimingBounds {
    best_cycles: 1,
    worst_cycles: 1,
    best_latency: 1,
    worst_latency: 1,
    in_flight: 1,
};

/// What a scenario is for.
#[derive(Clone)]
enum Purpose {
    Timing,
    Flood,
    /// The awkward frames with these indices.
    Frames(Range<u64>),
    Interruption,
    /// Frames that must come back as they were sent.
    Known,
    LongStall,
    LongIdle,
    /// The segment with the frames of these indices.
    LongRun(LongRun, Range<u64>),
}

/// Why the checks ended early.
enum Stop {
    /// With the longest waits of the episode that failed.
    Failed(Box<(Purpose, Failed, Waits)>),
    Error(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

type Checked = std::result::Result<(), Stop>;

pub(super) struct Checks<'a> {
    checker: &'a Checker<'a>,
    decoder: &'a AnyDecoder,
    core: &'a Core,
    variant: Option<&'a Variant>,
    effort: Effort,
    stimulus: &'a Stimulus,
    testbenches: &'a mut [Testbench],
    progress: &'a mut dyn FnMut(&Summary),
    summary: Summary,
    diagnosis: Diagnosis,
    /// The cycles from a reset until the core takes its first frame.
    start_cycles: u64,
}

impl Checks<'_> {
    pub fn run(
        checker: &Checker,
        decoder: &AnyDecoder,
        variant: Option<&Variant>,
        testbenches: &mut [Testbench],
        progress: &mut dyn FnMut(&Summary),
    ) -> Result<(Summary, Option<Bundle>)> {
        let Checker { place, settings, context, seed, .. } = *checker;
        let core = &decoder.require_core()?;
        let driven = if let Some(Variant::BackToBack(driven)) = variant { driven } else { decoder };
        let bounds = match place {
            Place::Sim => sim::bounds(driven, &settings.design(driven)?, context)?,
            _ => ANY_TIMING,
        };
        // A frame takes about as long on the other targets as these many cycles of the bare core.
        let cycles_per_frame = match place {
            Place::Sim => bounds.worst_cycles,
            Place::SimulatedBoard(_) => 10_000,
            Place::Model | Place::Uart { .. } | Place::Usb { .. } => 100,
        };
        let work = if checker.is_suite { USUAL_WORK / SUITE_SHARE } else { USUAL_WORK };
        let mut effort = Effort::new(core, cycles_per_frame, work);
        // A board resets its core between requests, so a longer run would show no more.
        effort.chosen_frames = checker.frames.or((*place != Place::Sim).then_some(LEAST_FRAMES));
        if variant.is_none()
            && *place != Place::Model
            && let Some(leak) = unknowns::find(decoder, context)?
        {
            return leak.report(Summary::new(decoder, core, place), seed, &mut testbenches[0]);
        }
        let decode = |episode: &Episode| testbenches[0].player.decode(episode);
        let diagnosis = match variant {
            None => diagnose(decoder, place, decode, context)?,
            Some(_) => Diagnosis::default(),
        };
        let mut checks = Checks {
            checker,
            decoder,
            core,
            variant,
            effort,
            stimulus: &Stimulus { frames: decoder.awkward_frames(seed), bounds },
            testbenches,
            progress,
            summary: Summary::new(decoder, core, place),
            diagnosis,
            start_cycles: 0,
        };
        let checked = if *place == Place::Sim { checks.at_ports() } else { checks.by_words() };
        let bundle = match checked {
            Ok(()) => None,
            Err(Stop::Failed(failed)) => Some(checks.report(*failed)),
            Err(Stop::Error(error)) => {
                let frames = checks.summary.frames;
                return Err(error.at(format!("after {frames} frames without a mismatch")));
            }
        };
        Ok((checks.summary, bundle))
    }

    fn at_ports(&mut self) -> Checked {
        let (stimulus, effort) = (self.stimulus, self.effort);
        let frames = effort.long_run_frames();
        let wait_cycles = self.checker.wait_cycles.unwrap_or(effort.wait_cycles());
        self.summary.planned_frames = frames;
        let timed = if stimulus.bounds.is_fixed() { 0 } else { TIMED_FRAMES };
        let first =
            [(Purpose::Timing, stimulus.steady(timed)), (Purpose::Flood, stimulus.flood(0))];
        let with_resets = frames.min(LEAST_FRAMES_WITH_RESETS).max(frames / 8);
        let numbered = (0..).zip(batches(with_resets, stimulus.scenario_frames(with_resets)));
        let numbered = numbered.map(|(number, indices)| {
            (Purpose::Frames(indices.clone()), stimulus.scenario(number, indices))
        });
        self.play(first.into_iter().chain(numbered), usize::MAX)?;
        self.against_what_was_sent()?;
        // Each has about sixteen frames' worth of cycles, and more if the core is a deep pipeline.
        let part = 16 * 4 * stimulus.bounds.in_flight;
        let interruptions = stimulus.interruptions(effort.frames(part, 0, 4096));
        self.play(interruptions.map(|scenario| (Purpose::Interruption, scenario)), usize::MAX)?;

        let stalls = stimulus.long_stalls(wait_cycles, self.start_cycles);
        let stalls = stalls.map(|scenario| (Purpose::LongStall, scenario));
        let idles = stimulus.long_idles(wait_cycles).map(|scenario| (Purpose::LongIdle, scenario));
        self.play(stalls.into_iter().chain(idles), usize::MAX)?;

        let run = stimulus.long_run(frames, self.core.code.n());
        let segments = run.segments(&stimulus.frames);
        self.play(segments.map(|(indices, segment)| (Purpose::LongRun(run, indices), segment)), 1)
    }

    fn by_words(&mut self) -> Checked {
        let (stimulus, place) = (self.stimulus, self.checker.place);
        let frames = self.effort.long_run_frames();
        self.summary.planned_frames = frames;
        let batches = batches(frames, if place.is_port() { 4096 } else { 256 });
        let scenario = |indices: Range<u64>| stimulus.scenario(0, indices);
        self.play(batches.map(|it| (Purpose::Frames(it.clone()), scenario(it))), usize::MAX)?;
        self.against_what_was_sent()
    }

    /// For a user's core, whose model may be missing, or may share its fault.
    fn against_what_was_sent(&mut self) -> Checked {
        let Some(manifest) = self.decoder.manifest() else { return Ok(()) };
        let mut known = KnownFrames::new(self.core, self.checker.seed);
        let episodes = [known.clean(), known.strong()];
        self.play(episodes.into_iter().map(|it| (Purpose::Known, Scenario::new(0, vec![it]))), 1)?;
        if let Some(scenario) = self.diagnosis.scenario() {
            return self.fail_with(scenario);
        }

        let (core, effort, seed) = (self.core, self.effort, self.checker.seed);
        let (promise, player) =
            (Promise::new(core, manifest.claims()), &mut self.testbenches[0].player);
        let mut decode = |episode: &Episode| player.decode(episode);
        let mut found =
            Search::new(core, promise, effort, seed, &mut decode).run()?.map(|it| (it, None));
        // No decoder gains from the magnitudes in a code that has no redundancy.
        let may_gain = core.code.distance_bound().at_least > 1;
        if promise.is_soft
            && may_gain
            && self.decoder.fastest_engine().is_none()
            && let Ok((correction, _)) = found
        {
            found = soft_gain::measure(core, effort, seed, decode)?
                .map(|gain| (correction, Some(gain)));
        }
        match found {
            Ok((correction, gain)) => {
                (self.summary.correction, self.summary.soft_gain) = (Some(correction), gain)
            }
            Err(episode) => self.fail_with(Scenario::new(0, vec![episode]))?,
        }
        Ok(())
    }

    /// Fails with a scenario in which the core has been seen to go wrong.
    fn fail_with(&mut self, scenario: Scenario) -> Checked {
        self.play([(Purpose::Known, scenario.clone())].into_iter(), 1)?;
        self.summary.mismatches = 1;
        let what = "the same frames do not always give the same words".into();
        let failure = Failure { episode: 0, frame: 0, cycle: 0, what };
        Err(Stop::Failed(Box::new((
            Purpose::Known,
            Failed { scenario, failure },
            Waits::default(),
        ))))
    }

    /// Plays `scenarios` on up to `most_threads` testbenches, until one fails.
    fn play(
        &mut self,
        scenarios: impl Iterator<Item = (Purpose, Scenario)> + Send,
        most_threads: usize,
    ) -> Checked {
        let (threads, cancel) =
            (self.testbenches.len().min(most_threads), &self.checker.context.cancel);
        let check = |testbench: &mut Testbench, (purpose, scenario): (Purpose, Scenario)| {
            cancel.check()?;
            Ok((testbench.check(&scenario)?, purpose, scenario))
        };
        let mut failed = None;
        let testbenches = &mut self.testbenches[..threads];
        let outcome = pipeline(scenarios.map(Ok), testbenches, check, |played| {
            let (findings, purpose, scenario) = played;
            let first_entered = findings.outcomes.first().and_then(|it| it.frame_times.first());
            if let (Purpose::Timing, Some(times)) = (&purpose, first_entered) {
                self.start_cycles = times.entered;
            }
            record(&mut self.summary, &purpose, &findings);
            (self.progress)(&self.summary);
            let Some(failure) = findings.failures.into_iter().next() else { return Ok(()) };
            let waits = findings.outcomes[failure.episode].waits;
            let message = failure.what.clone();
            failed = Some((purpose, Failed { scenario, failure }, waits));
            Err(Error::Mismatch(message))
        });
        failed.map_or(outcome.map_err(Stop::Error), |failed| Err(Stop::Failed(Box::new(failed))))
    }

    /// Puts a failure into words, and into a bundle with the least stimulus that still shows it.
    fn report(&mut self, (purpose, failed, waits): (Purpose, Failed, Waits)) -> Bundle {
        let (testbench, n) = (&mut self.testbenches[0], self.core.code.n());
        let first_frame = match &purpose {
            Purpose::Frames(indices) | Purpose::LongRun(_, indices) => indices.start,
            _ => 0,
        };
        let frame = first_frame + failed.failure.frame as u64;
        let episode = &failed.scenario.episodes[failed.failure.episode];
        // Such a failure lies in no one frame, and so cannot be cut down.
        let is_statistical = episode.against_signs;
        let mut message = failed.failure.what.clone();
        let mut alone = None;
        if !is_statistical {
            message = format!("frame {frame}: {message}");
            alone = testbench.alone(&failed, n);
        }
        let circumstances = match purpose {
            Purpose::LongStall => {
                format!("the output was stalled for {} cycles", HumanCount(waits.stall))
            }
            Purpose::LongIdle => format!("the core was idle for {} cycles", HumanCount(waits.idle)),
            Purpose::LongRun(..) | Purpose::Known if frame > 0 => {
                format!("{} frames without a reset", HumanCount(frame))
            }
            Purpose::Interruption if failed.failure.episode > 1 => "a reset in mid-frame".into(),
            _ => String::new(),
        };
        if alone.is_none() && !circumstances.is_empty() {
            message += &format!(". This came after {circumstances}; on its own the frame passes");
        }
        let errors = episode.errors.as_ref().and_then(|all| all.get(failed.failure.frame));
        let promise = self.decoder.manifest().map(|it| Promise::new(self.core, it.claims()));
        let llrs = episode.llrs.chunks(n).nth(failed.failure.frame);
        if let Some(cause) =
            llrs.and_then(|it| unknowns::in_frame(self.core, it, self.checker.context))
        {
            message += &format!(". There, {cause}");
        } else if let Some(variant) = self.variant {
            message += &format!(". {}", variant.explain());
        } else if let Some((promise, errors)) = promise.zip(errors)
            && alone.is_some()
            && self.diagnosis.scenario().is_none()
        {
            message.extend(
                promise.explain(errors.len(), episode.may_flag).map(|it| format!(". {it}")),
            );
        }
        if let Some(diagnosis) = self.diagnosis.text_after(&failed.failure.what) {
            message += &format!(".\n{diagnosis}");
        }
        self.summary.failure = Some(message);

        let smaller = alone.or_else(|| testbench.up_to(&failed, n).filter(|_| !is_statistical));
        let long_run = match purpose {
            Purpose::LongRun(mut run, indices) if smaller.is_none() => {
                // Frames that entered after the one that failed may have had a part in it.
                run.frames = indices.end.min(frame + 64 + 4 * self.stimulus.bounds.in_flight);
                Some(run)
            }
            _ => None,
        };
        let Checker { seed, settings, .. } = *self.checker;
        let (rtl, failed) = (settings.rtl.as_deref(), smaller.unwrap_or(failed));
        let mut bundle = Bundle::new(&self.summary, seed, rtl, failed, long_run);
        bundle.back_to_back = matches!(self.variant, Some(Variant::BackToBack(_)));
        bundle.generator = self.diagnosis.cause.take().and_then(|cause| cause.generator);
        bundle
    }
}

/// The indices of `frames` frames, `length` at a time.
fn batches(frames: u64, length: u64) -> impl Iterator<Item = Range<u64>> + Send {
    (0..frames.div_ceil(length))
        .map(move |number| number * length..frames.min((number + 1) * length))
}

/// Adds what a scenario showed to `summary`.
fn record(summary: &mut Summary, purpose: &Purpose, findings: &Findings) {
    summary.mismatches = findings.failures.len() as u64;
    let Some(last) = findings.outcomes.last() else { return };
    let words = last.decoded.words.len() as u64;
    match purpose {
        Purpose::Timing => summary.time(&last.frame_times, &findings.expected),
        Purpose::Flood => {
            summary.most_in_flight =
                TimingBounds::observed(&last.frame_times).map(|seen| seen.in_flight);
        }
        Purpose::Frames(indices) | Purpose::LongRun(_, indices) => {
            summary.count(indices.start, words, &findings.expected.cycles);
        }
        Purpose::Interruption | Purpose::Known | Purpose::LongStall | Purpose::LongIdle => {}
    }
    // The other checks' frames count only when the mismatches are among them.
    if summary.mismatches > 0 && !matches!(purpose, Purpose::Frames(_) | Purpose::LongRun(..)) {
        summary.frames += words;
    }
    let run = if let Purpose::LongRun(_, indices) = purpose { indices.start + words } else { 0 };
    summary.lengthen(run, last.waits);
}
