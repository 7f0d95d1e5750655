//! Holds what came of a scenario to the model, to the ports' rules and to the core's timetable.

use crate::backend::{Difference, Place, Settings, differences};
use crate::code::BitMatrix;
use crate::error::{CoreFault, Error, Result};
use crate::interface::{AnyDecoder, Core, Decoded, Engine, FrameTimes, Frames, ModelPath};
use crate::sim::{CoreBuild, Episode, Outcome, Scenario};
use crate::system::Context;

/// Something wrong in a scenario.
#[derive(Debug)]
pub(crate) struct Failure {
    pub episode: usize,
    /// Within the episode.
    pub frame: usize,
    pub what: String,
}

pub(super) struct Findings {
    pub failures: Vec<Failure>,
    /// The model's answer for the last episode.
    pub expected: Decoded,
}

pub(super) struct Judge {
    core: Core,
    reference: Box<dyn Engine>,
    /// Whether the reference is only another copy of what is being checked.
    is_twin: bool,
}

impl Judge {
    /// Hardware is held to the model, and a fast model to the plain one. What has nothing else to be
    /// held to is held to itself.
    pub fn new(
        decoder: &AnyDecoder,
        place: &Place,
        settings: &Settings,
        context: &Context,
    ) -> Result<Self> {
        let core = decoder.require_core()?;
        let other = match place {
            Place::Model => decoder.engine(ModelPath::Plain),
            _ => decoder.fastest_engine(),
        };
        if let Some(reference) = other {
            return Ok(Self { core, reference, is_twin: false });
        }
        let twin = match decoder.fastest_engine() {
            Some(model) => model,
            None => Box::new(
                CoreBuild::new(&settings.design(decoder)?, false, context)?.power_up(7, None)?,
            ),
        };
        Ok(Self { reference: Box::new(Backwards { n: core.code.n(), twin }), core, is_twin: true })
    }

    pub fn judge(&mut self, scenario: &Scenario, outcomes: &[Outcome]) -> Result<Findings> {
        let mut findings = Findings { failures: Vec::new(), expected: Decoded::default() };
        for (episode, (played, outcome)) in scenario.episodes.iter().zip(outcomes).enumerate() {
            let done = outcome.decoded.words.len();
            let frames = Frames::Quantised(played.llrs[..done * self.core.code.n()].to_vec());
            let mut faults = Vec::from_iter(outcome.fault.clone().map(|fault| (done, fault)));
            let mut found = Vec::new();
            match self.reference.decode(&frames) {
                Ok(expected) => {
                    found = differences(&frames, &outcome.decoded, &expected);
                    faults.extend(self.lateness(played, outcome, &expected));
                    findings.expected = expected;
                }
                Err(Error::Core(fault)) => faults.push((done.saturating_sub(1), fault)),
                Err(error) => return Err(error),
            }
            let wrong =
                found.iter().map(|difference| (difference.frame, self.describe(difference)));
            let broken = faults.into_iter().map(|(frame, fault)| (frame, self.explain(&fault)));
            findings.failures.extend(wrong.chain(broken).map(|(frame, what)| Failure {
                episode,
                frame,
                what,
            }));
        }
        Ok(findings)
    }

    /// The first frame that was early or late, where nothing kept the core waiting.
    fn lateness(
        &self,
        played: &Episode,
        outcome: &Outcome,
        expected: &Decoded,
    ) -> Option<(usize, CoreFault)> {
        let documented =
            self.core.timetable.as_ref().filter(|_| played.is_steady())?.frame_times(expected);
        let start = outcome.frame_times.first()?.entered;
        let compare = |(frame, (actual, documented)): (usize, (&FrameTimes, FrameTimes))| {
            let fault = if actual.entered - start != documented.entered {
                CoreFault::Rate { actual: actual.entered - start, documented: documented.entered }
            } else if actual.latency() != documented.latency() {
                CoreFault::Latency { actual: actual.latency(), documented: documented.latency() }
            } else {
                return None;
            };
            Some((frame, fault))
        };
        outcome.frame_times.iter().zip(documented).enumerate().find_map(compare)
    }

    fn describe(&self, difference: &Difference) -> String {
        match self.is_twin {
            false => difference.to_string(),
            true => format!(
                "position {} of its word depends on timing, on the power-up state or on other frames",
                difference.position
            ),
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
            CoreFault::Rate { .. } | CoreFault::Latency { .. } => {
                format!("{fault}. A core with other timing is checked with --core")
            }
            _ => fault.to_string(),
        }
    }
}

/// Decodes the last frame first, so that a word that depends on its neighbours comes out otherwise.
struct Backwards {
    n: usize,
    twin: Box<dyn Engine>,
}

impl Engine for Backwards {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let reversed = frames.quantised().rchunks(self.n).flatten().copied().collect();
        let words = self.twin.decode(&Frames::Quantised(reversed))?.words;
        Ok(BitMatrix::from_rows(words.iter().rev(), words.columns()).into())
    }
}
