//! Compares what came of a scenario with what was sent, with the model, with the ports' rules and
//! with the core's documented timing.

use super::known;
use super::second_copy::SecondCopy;
use decoders::interface::{AnyDecoder, Core, Decoded, Engine, FrameTimes, Frames, ModelPath};
use hardware::backend::{Difference, Target, Targets, differences};
use hardware::sim::{Outcome, Scenario, Waits};
use system::Context;
use system::error::{CoreFault, Error, Result};

/// Something wrong in a scenario.
#[derive(Default)]
pub(super) struct Failure {
    pub episode: usize,
    /// Within the episode.
    pub frame: usize,
    /// Counted from power-up. 0 if the target's cycles cannot be seen.
    pub cycle: u64,
    /// The longest in its episode.
    pub waits: Waits,
    pub what: String,
}

pub(super) struct Findings {
    pub outcomes: Vec<Outcome>,
    /// Episode by episode: the wrong words in order, and then the breaches of the rules.
    pub failures: Vec<Failure>,
    /// How long the model says that each frame of the last episode takes, if that varies.
    pub expected_cycles: Vec<u16>,
}

pub(super) struct Judge {
    core: Core,
    reference: Box<dyn Engine>,
    /// Whether the reference is only another copy of what is being checked.
    is_second_copy: bool,
}

impl Judge {
    /// Hardware is compared with its model, and a fast model with the plain one. Where there is no
    /// such reference, a [`SecondCopy`] stands in.
    pub fn new(
        decoder: &AnyDecoder,
        target: &Target,
        targets: &Targets,
        context: &Context,
    ) -> Result<Self> {
        let model = match target {
            Target::Model => decoder.engine(ModelPath::Plain),
            _ => decoder.fastest_engine(),
        };
        let is_second_copy = model.is_none();
        let mut reference = match model {
            Some(model) => model,
            None => Box::new(SecondCopy::new(decoder, targets, context)?),
        };
        reference.cancel_with(&context.cancel);
        Ok(Self { core: decoder.require_core()?, reference, is_second_copy })
    }

    pub fn judge(&mut self, scenario: &Scenario, outcomes: Vec<Outcome>) -> Result<Findings> {
        let (mut failures, mut expected_cycles) = (Vec::new(), Vec::new());
        for (episode, (played, outcome)) in scenario.episodes.iter().zip(&outcomes).enumerate() {
            let done = outcome.decoded.words.len();
            let frames = Frames::Quantised(played.llrs[..done * self.core.code.n()].to_vec());
            let mut wrong = known::misses(&self.core, played, &outcome.decoded.words);
            let mut faults = Vec::from_iter(outcome.fault.clone().map(|fault| (done, fault)));
            match self.reference.decode(&frames) {
                Ok(expected) => {
                    let found = differences(&frames, &outcome.decoded, &expected);
                    wrong.extend(found.iter().map(|found| (found.frame, self.describe(found))));
                    if played.is_steady() {
                        faults.extend(self.lateness(&outcome.frame_times, &expected));
                    }
                    expected_cycles = expected.cycles;
                }
                Err(Error::Core(fault)) => faults.push((done.saturating_sub(1), fault)),
                Err(error) => return Err(error),
            }
            wrong.extend(super::unknowns::second_driver(&self.core).map(|what| (0, what)));
            wrong.sort_by_key(|&(frame, _)| frame);
            wrong.dedup_by_key(|&mut (frame, _)| frame);
            let broken = faults.into_iter().map(|(frame, fault)| (frame, self.explain(&fault)));
            failures.extend(wrong.into_iter().chain(broken).map(|(frame, what)| {
                let left = outcome.frame_times.get(frame).map(|times| times.left);
                let cycle = left.map_or(outcome.cycles.end, |left| outcome.cycles.start + left);
                Failure { episode, frame, cycle, waits: outcome.waits, what }
            }));
        }
        Ok(Findings { outcomes, failures, expected_cycles })
    }

    /// The first frame that was early or late, where nothing kept the core waiting.
    fn lateness(&self, times: &[FrameTimes], expected: &Decoded) -> Option<(usize, CoreFault)> {
        let documented = self.core.exact_timing.as_ref()?.frame_times(expected);
        let start = times.first()?.entered;
        times.iter().zip(documented).enumerate().find_map(|(frame, (actual, documented))| {
            let fault = if actual.entered - start != documented.entered {
                CoreFault::Rate { actual: actual.entered - start, documented: documented.entered }
            } else if actual.latency() != documented.latency() {
                CoreFault::Latency { actual: actual.latency(), documented: documented.latency() }
            } else {
                return None;
            };
            Some((frame, fault))
        })
    }

    fn describe(&self, difference: &Difference) -> String {
        let Difference { iteration, position, hardware, model, .. } = *difference;
        let is_flag =
            iteration.is_none() && position == self.core.output.data_bits(&self.core.code);
        let part =
            if is_flag { "out_failed".into() } else { format!("position {position} of its word") };
        if self.is_second_copy {
            format!("{part} depends on timing, on the power-up state or on other frames")
        } else if is_flag {
            format!("{part}: hardware {hardware}, model {model}")
        } else {
            difference.to_string()
        }
    }

    fn explain(&self, fault: &CoreFault) -> String {
        let is_users = self.core.own_files.is_some();
        let may_be_relaxed = match fault {
            CoreFault::Combinational { output, .. } => output == "in_ready_o",
            _ => matches!(fault, CoreFault::ReadyInReset | CoreFault::AsynchronousReset { .. }),
        };
        match fault {
            _ if is_users && may_be_relaxed => {
                format!("{fault}. If that is meant, add `relaxed = true` to the manifest")
            }
            CoreFault::Halted(why) if why.contains(".u_strays.") => {
                let what = why.rsplit(": ").next().unwrap_or(why);
                format!("{what}. If that is meant, add `stray_words = true` to the manifest")
            }
            CoreFault::WaitsForReady { .. } if is_users => format!(
                "{fault}. If its consumer is always ready, move that port to [tie], with the value 1"
            ),
            CoreFault::Rate { .. } | CoreFault::Latency { .. } => {
                format!("{fault}. A core with other timing is checked with --core")
            }
            _ => fault.to_string(),
        }
    }
}
