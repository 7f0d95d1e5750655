//! The checks of one configuration, in their order: the short ones come first, since their failures
//! are the easiest to understand.

use std::ops::Range;

use indicatif::HumanCount;

use super::correction::Search;
use super::diagnosis::{Diagnosis, diagnose, mend_flag};
use super::effort::{Effort, LEAST_FRAMES, USUAL_WORK};
use super::judge::{Failure, Judge};
use super::known::{self, KnownFrames};
use super::promise::Promise;
use super::special_words::special_codewords;
use super::stimulus::{LongRun, Stimulus};
use super::testbench::{Access, Failed, Testbench};
use super::unknowns::{self, Leak};
use super::variant::Variant;
use super::{Bundle, Checker, Encoding, Summary, soft_gain};
use crate::user_core::UserCore;
use crate::user_core::encoder::{self, Encoder};
use codes::BitMatrix;
use decoders::interface::{AnyDecoder, Core, TimingBounds};
use hardware::backend::Target;
use hardware::sim::{self, Episode, Scenario};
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
pub(super) enum Purpose {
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

/// The first check that fails sets `failed`, and ends the others by returning an error.
pub(super) struct Checks<'a> {
    checker: &'a Checker<'a>,
    decoder: &'a AnyDecoder,
    core: &'a Core,
    variant: Option<&'a Variant>,
    effort: Effort,
    stimulus: &'a Stimulus,
    testbenches: Vec<Testbench>,
    progress: &'a mut dyn FnMut(&Summary),
    summary: Summary,
    diagnosis: Diagnosis,
    /// The cycles from a reset until the core takes its first frame.
    start_cycles: u64,
    failed: Option<(Purpose, Failed)>,
}

impl Checks<'_> {
    pub fn run(
        checker: &Checker,
        decoder: &AnyDecoder,
        variant: Option<&Variant>,
        accesses: Vec<Access>,
        progress: &mut dyn FnMut(&Summary),
    ) -> Result<(Summary, Option<Bundle>)> {
        let Checker { target, targets, context, seed, .. } = *checker;
        let testbench = |access| {
            Ok(Testbench { access, judge: Judge::new(decoder, target, targets, context)? })
        };
        let testbenches = accesses.into_iter().map(testbench).collect::<Result<_>>()?;
        let core = &decoder.require_core()?;
        let driven = variant.map_or(decoder, |variant| &variant.driven);
        let bounds = match target {
            Target::Sim => sim::bounds(driven, &targets.design(driven)?, context)?,
            _ => ANY_TIMING,
        };
        // A frame takes about as long on the other targets as these many cycles of the bare core.
        let cycles_per_frame = match target {
            Target::Sim => bounds.worst_cycles,
            Target::SimulatedBoard(_) => 10_000,
            Target::Model | Target::Uart { .. } | Target::Usb { .. } => 100,
        };
        let work = if checker.is_suite { USUAL_WORK / SUITE_SHARE } else { USUAL_WORK };
        let mut effort = Effort::new(core, cycles_per_frame, work);
        // A board resets its core between requests, so a longer run would show no more.
        effort.chosen_frames =
            checker
                .frames
                .or((*target != Target::Sim)
                    .then_some(sim::fewer_if_long(LEAST_FRAMES, core.code.n())));
        let mut checks = Checks {
            checker,
            decoder,
            core,
            variant,
            effort,
            stimulus: &Stimulus { frames: decoder.awkward_frames(seed), bounds },
            testbenches,
            progress,
            summary: Summary::new(decoder, core, target),
            diagnosis: Diagnosis::default(),
            start_cycles: 0,
            failed: None,
        };
        let bundle = checks.first_failure()?;
        for testbench in checks.testbenches {
            testbench.finish(&mut checks.summary)?;
        }
        Ok((checks.summary, bundle))
    }

    fn first_failure(&mut self) -> Result<Option<Bundle>> {
        let (Checker { target, context, .. }, decoder) = (*self.checker, self.decoder);
        if self.variant.is_none() {
            if *target != Target::Model
                && let Some(leak) = unknowns::find(decoder, context)?
            {
                return self.report_leak(leak).map(Some);
            }
            self.diagnosis =
                diagnose(decoder, target, |it| self.testbenches[0].decode(it), context)?;
        }
        let frames = self.effort.long_run_frames();
        self.summary.planned_frames = frames;
        let checked =
            if *target == Target::Sim { self.at_ports(frames) } else { self.by_words(frames) };
        if let Some((purpose, failed)) = self.failed.take() {
            return Ok(Some(self.report(purpose, failed)));
        }
        let so_far = format!("after {} frames without a mismatch", self.summary.frames);
        checked.map(|()| None).map_err(|error| error.at(so_far))
    }

    fn at_ports(&mut self, frames: u64) -> Result<()> {
        let (stimulus, effort) = (self.stimulus, self.effort);
        let wait_cycles = self.checker.wait_cycles.unwrap_or(effort.wait_cycles());
        let timed = if stimulus.bounds.is_fixed() {
            0
        } else {
            sim::fewer_if_long(TIMED_FRAMES, self.core.code.n())
        };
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
        let interruptions =
            stimulus.interruptions(effort.frames(part, 0, 4096), effort.power_ups());
        self.play(interruptions.map(|scenario| (Purpose::Interruption, scenario)), usize::MAX)?;

        let stalls = stimulus.long_stalls(wait_cycles, self.start_cycles);
        let stalls = stalls.map(|scenario| (Purpose::LongStall, scenario));
        let idles = stimulus.long_idles(wait_cycles).map(|scenario| (Purpose::LongIdle, scenario));
        self.play(stalls.into_iter().chain(idles), usize::MAX)?;

        let run = stimulus.long_run(frames, self.core.code.n());
        let segments = run.segments(&stimulus.frames);
        self.play(segments.map(|(indices, segment)| (Purpose::LongRun(run, indices), segment)), 1)
    }

    fn by_words(&mut self, frames: u64) -> Result<()> {
        let (stimulus, target) = (self.stimulus, self.checker.target);
        let batches = batches(frames, if target.is_port() { 4096 } else { 256 });
        let scenario = |indices: Range<u64>| stimulus.scenario(0, indices);
        self.play(batches.map(|it| (Purpose::Frames(it.clone()), scenario(it))), usize::MAX)?;
        self.against_what_was_sent()
    }

    /// For a user's core, whose model may be missing, or may share its fault.
    fn against_what_was_sent(&mut self) -> Result<()> {
        let Some(user_core) = UserCore::of(self.decoder) else { return Ok(()) };
        let mut known = KnownFrames::new(self.core, self.checker.seed);
        if let Some(encoder) = user_core.encoder() {
            return self.on_special_messages(encoder, &mut known.rng);
        }
        let episodes = [known.clean(), known.strong()];
        self.play(episodes.into_iter().map(|it| (Purpose::Known, Scenario::new(0, vec![it]))), 1)?;
        if let Some(scenario) = self.diagnosis.scenario.clone() {
            return self.fail_with(scenario);
        }

        let (core, effort, seed) = (self.core, self.effort, self.checker.seed);
        let promise = Promise::new(core, &user_core.manifest);
        let mut decode = |episode: &Episode| self.testbenches[0].decode(episode);
        let correction = match Search::new(core, promise, effort, seed, &mut decode).run()? {
            Ok(correction) => correction,
            Err(episode) => return self.fail_with(Scenario::new(0, vec![episode])),
        };
        // No decoder gains from the magnitudes in a code that has no redundancy.
        let may_gain = core.code.distance_bound().at_least > 1;
        if promise.is_soft && may_gain && self.decoder.fastest_engine().is_none() {
            match soft_gain::measure(core, effort, seed, decode)? {
                Ok(gain) => self.summary.soft_gain = Some(gain),
                Err(episode) => return self.fail_with(Scenario::new(0, vec![episode])),
            }
        }
        self.summary.correction = Some(correction);
        Ok(())
    }

    fn on_special_messages(&mut self, encoder: &Encoder, rng: &mut fastrand::Rng) -> Result<()> {
        let most = self.effort.frames(4, LEAST_FRAMES, 1 << 16) as usize;
        let special = special_codewords(&self.core.code, most, rng);
        let scenario = |messages| Scenario::new(0, vec![encoder::episode(messages)]);
        let scenarios = [&encoder.messages, &special].map(|it| (Purpose::Known, scenario(it)));
        self.play(scenarios.into_iter(), 1)?;
        self.summary.encoding = Encoding::of(encoder);
        Ok(())
    }

    /// Fails with a scenario in which the core has been seen to go wrong.
    fn fail_with(&mut self, scenario: Scenario) -> Result<()> {
        self.play([(Purpose::Known, scenario.clone())].into_iter(), 1)?;
        self.summary.mismatches = 1;
        let what = "the same frames do not always give the same words";
        let failure = Failure { what: what.into(), ..Failure::default() };
        self.failed = Some((Purpose::Known, Failed { scenario, failure }));
        Err(Error::Mismatch(what.into()))
    }

    /// Plays `scenarios` on up to `most_threads` testbenches, until one fails.
    fn play(
        &mut self,
        scenarios: impl Iterator<Item = (Purpose, Scenario)> + Send,
        most_threads: usize,
    ) -> Result<()> {
        let cancel = &self.checker.context.cancel;
        let check = |testbench: &mut Testbench, (purpose, scenario): (Purpose, Scenario)| {
            cancel.check()?;
            Ok((testbench.check(&scenario)?, purpose, scenario))
        };
        let threads = self.testbenches.len().min(most_threads);
        pipeline(scenarios.map(Ok), &mut self.testbenches[..threads], check, |played| {
            let (findings, purpose, scenario) = played;
            let first_entered = findings.outcomes.first().and_then(|it| it.frame_times.first());
            if let (Purpose::Timing, Some(times)) = (&purpose, first_entered) {
                self.start_cycles = times.entered;
            }
            self.summary.record(&purpose, &findings);
            (self.progress)(&self.summary);
            let Some(failure) = findings.failures.into_iter().next() else { return Ok(()) };
            let error = Error::Mismatch(failure.what.clone());
            self.failed = Some((purpose, Failed { scenario, failure }));
            Err(error)
        })
    }

    /// The bundle has a scenario in which a testbench sees the failure too, so that it replays.
    fn report_leak(&mut self, Leak { text, scenarios: [one, other] }: Leak) -> Result<Bundle> {
        let testbench = &mut self.testbenches[0];
        let scenario = if testbench.check(&one)?.failures.is_empty() { other } else { one };
        self.summary.frames = testbench.check(&scenario)?.outcomes[0].decoded.words.len() as u64;
        (self.summary.mismatches, self.summary.failure) = (1, Some(text));
        Ok(Bundle::new(&self.summary, self.checker, scenario, 0))
    }

    /// Puts a failure into words, and into a bundle with the least stimulus that still shows it.
    fn report(&mut self, purpose: Purpose, failed: Failed) -> Bundle {
        let Failure { frame: index, waits, ref what, .. } = failed.failure;
        let (testbench, n) = (&mut self.testbenches[0], self.core.code.n());
        let first_frame = match &purpose {
            Purpose::Frames(indices) | Purpose::LongRun(_, indices) => indices.start,
            _ => 0,
        };
        let frame = first_frame + index as u64;
        let episode = &failed.scenario.episodes[failed.failure.episode];
        // Such a failure lies in no one frame, and so cannot be cut down.
        let is_statistical = episode.against_signs;
        let (mut message, alone) = match is_statistical {
            true => (what.clone(), None),
            false => (format!("frame {frame}: {what}"), testbench.alone(&failed, n)),
        };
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
        let errors = known::errors(episode).get(index);
        let promise = UserCore::of(self.decoder).map(|it| Promise::new(self.core, &it.manifest));
        let llrs = episode.llrs.chunks(n).nth(index);
        let unknown = llrs.and_then(|it| unknowns::in_frame(self.core, it, self.checker.context));
        if let Some(cause) = unknown {
            message += &format!(". There, {cause}");
        } else if let Some(variant) = self.variant {
            message += &format!(". {}", variant.explain());
        } else if let Some((promise, errors)) = promise.zip(errors)
            && alone.is_some()
            && self.diagnosis.scenario.is_none()
            && let Some(duty) =
                promise.explain(known::weight(errors, &self.core.code), episode.may_flag)
        {
            message += &format!(". {duty}");
        }
        let encoder = UserCore::of(self.decoder).and_then(UserCore::encoder);
        if let Some((how, llrs)) = encoder.and_then(Encoder::explain).zip(llrs)
            && alone.is_some()
        {
            let bits = BitMatrix::from_fn(1, n, |_, bit| llrs[bit] < 0);
            message += &format!(". The message was {}. {how}", known::shortened(bits.row(0)));
        }
        if self.variant.is_none() && *self.checker.target == Target::Sim && what.contains("fail") {
            self.diagnosis.add_cause(mend_flag(self.decoder, &failed.scenario, self.checker));
        }
        self.summary.failure = Some(self.diagnosis.around(message, what));

        let smaller = alone.or_else(|| testbench.up_to(&failed, n).filter(|_| !is_statistical));
        let is_cut_down = smaller.is_some();
        let Failed { scenario, failure } = smaller.unwrap_or(failed);
        let mut bundle = Bundle::new(&self.summary, self.checker, scenario, failure.cycle);
        if let (Purpose::LongRun(mut run, indices), false) = (purpose, is_cut_down) {
            // Frames that entered after the one that failed may have had a part in it.
            run.frames = indices.end.min(frame + 64 + 4 * self.stimulus.bounds.in_flight);
            bundle.replace_episodes(run);
        }
        bundle.back_to_back = self.variant.is_some_and(|variant| variant.is_back_to_back);
        bundle.generator = self.diagnosis.generator.take();
        bundle
    }
}

/// The indices of `frames` frames, `length` at a time.
fn batches(frames: u64, length: u64) -> impl Iterator<Item = Range<u64>> + Send {
    (0..frames.div_ceil(length))
        .map(move |number| number * length..frames.min((number + 1) * length))
}
