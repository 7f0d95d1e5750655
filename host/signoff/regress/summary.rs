//! What a regression found for one configuration.

use std::collections::BTreeMap;

use super::checks::Purpose;
use super::judge::Findings;
use super::promise::Promise;
use super::soft_gain::SoftGain;
use super::{Correction, Coverage};
use crate::user_core::UserCore;
use crate::user_core::encoder::Encoder;
use codes::Code;
use decoders::interface::{AnyDecoder, Config, Core, TimingBounds};
use hardware::backend::Target;
use hardware::sim::{CoreSpeed, Timing};

const NO_MODEL: &str = "whether the words of noisier frames are right, as the core has no model";
const NO_CODE: &str = "that this is the code that was meant, as the manifest names none";
const FLAG_NOT_NEEDED: &str =
    "that out_failed ever rises, as a sound decoder of this code may never raise it";
const ONLY_WORDS: &str = "the core's ports and timing, long stalls and long runs without a reset, \
                          which only --on sim can try";

#[derive(Debug, Default, serde::Serialize)]
pub struct Summary {
    #[serde(skip)]
    pub name: String,
    #[serde(flatten)]
    pub decoder: Config,
    pub target: String,
    pub frames: u64,
    /// As many as there will be if it passes.
    #[serde(skip)]
    pub planned_frames: u64,
    /// Frames that differ from the model, and breaches of the ports' rules.
    pub mismatches: u64,
    /// Measured at the core's ports, which only `sim` can see.
    #[serde(flatten)]
    pub timing: Timing,
    /// The most frames that the core held while nothing was taken from it.
    pub most_in_flight: Option<u64>,
    /// For a core whose documented time varies: how many of the frames took each number of cycles.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub frames_by_cycles: BTreeMap<u16, u64>,
    /// Only from `sim`: the frames without a reset, and the most cycles on end with a word that was
    /// not taken, and with nothing to do.
    pub longest_run_frames: Option<u64>,
    pub longest_stall_cycles: Option<u64>,
    pub longest_idle_cycles: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub correction: Option<Correction>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<Encoding>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub soft_gain: Option<SoftGain>,
    /// The other way in which the core was built or driven, and passed again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub also_passed: Option<String>,
    #[serde(skip)]
    pub coverage: Option<Coverage>,
    pub not_checked: Vec<String>,
    /// Whether it has passed, and `prove` could take it.
    #[serde(skip)]
    pub can_be_proved: bool,
    pub link_retries: u64,
    pub seconds: f64,
    pub failure: Option<String>,
}

/// The code that an encoder has been found to make.
#[derive(Debug, serde::Serialize)]
pub struct Encoding {
    pub code: Code,
    /// Whether the manifest names it, or else it was learnt.
    pub is_named: bool,
    pub n: usize,
    pub k: usize,
    pub distance_bound: usize,
    pub inverted: Vec<usize>,
}

impl Encoding {
    pub(super) fn of(encoder: &Encoder) -> Option<Self> {
        let code = encoder.code.clone().ok()?;
        Some(Self {
            is_named: encoder.is_named,
            n: code.n(),
            k: code.k(),
            distance_bound: code.distance_bound().at_least,
            inverted: code.inverted_positions(),
            code,
        })
    }
}

impl Summary {
    pub(super) fn new(decoder: &AnyDecoder, core: &Core, target: &Target) -> Self {
        let (mut not_checked, user_core) = (Vec::new(), UserCore::of(decoder));
        if decoder.fastest_engine().is_none() {
            not_checked.push(NO_MODEL.to_owned());
            let promise = user_core.map(|it| Promise::new(core, &it.manifest));
            if core.output.has_failure_flag
                && promise.is_some_and(|it| it.detects <= it.corrects && !it.flags_failures)
            {
                not_checked.push(FLAG_NOT_NEEDED.into());
            }
        }
        if user_core.and_then(UserCore::encoder).is_some_and(|encoder| !encoder.is_named) {
            not_checked.push(NO_CODE.into());
        }
        match target {
            Target::Sim => {
                not_checked.extend_from_slice(user_core.map_or(&[], UserCore::not_checked))
            }
            Target::Model => not_checked.push("the Verilog".into()),
            _ => not_checked.push(ONLY_WORDS.into()),
        }
        let zero = (*target == Target::Sim).then_some(0);
        Self {
            name: core.test_name.clone(),
            decoder: decoder.config(),
            target: target.to_string(),
            longest_run_frames: zero,
            longest_stall_cycles: zero,
            longest_idle_cycles: zero,
            not_checked,
            ..Self::default()
        }
    }

    pub(super) fn add_coverage(&mut self, more: Option<Coverage>) {
        self.coverage = self.coverage.take().into_iter().chain(more).reduce(Coverage::merged);
    }

    /// Adds what a scenario showed.
    pub(super) fn record(&mut self, purpose: &Purpose, findings: &Findings) {
        self.mismatches = findings.failures.len() as u64;
        let Some(last) = findings.outcomes.last() else { return };
        let (words, cycles) = (last.decoded.words.len() as u64, &findings.expected_cycles);
        if let Purpose::Frames(indices) | Purpose::LongRun(_, indices) = purpose {
            // No frame is counted twice.
            for &cycles in cycles.iter().skip(self.frames.saturating_sub(indices.start) as usize) {
                *self.frames_by_cycles.entry(cycles).or_default() += 1;
            }
            self.frames = self.frames.max(indices.start + words);
        } else if self.mismatches > 0 {
            // The other checks' frames count only when the mismatches are among them.
            self.frames += words;
        }
        let lengthen = |longest: &mut Option<u64>, seen| *longest = longest.map(|it| it.max(seen));
        lengthen(&mut self.longest_stall_cycles, last.waits.stall);
        lengthen(&mut self.longest_idle_cycles, last.waits.idle);
        let observed = || TimingBounds::observed(&last.frame_times);
        match purpose {
            Purpose::LongRun(_, run) => lengthen(&mut self.longest_run_frames, run.start + words),
            Purpose::Timing if let Some(mut bounds) = observed() => {
                // Where frames take turns in a core, the gap before one says little of its own time.
                if let Some((&best, &worst)) = cycles.iter().min().zip(cycles.iter().max()) {
                    (bounds.best_cycles, bounds.worst_cycles) = (best.into(), worst.into());
                }
                let speed = CoreSpeed::of(bounds, &last.frame_times);
                self.timing = speed.map(Timing::from).unwrap_or_default();
            }
            Purpose::Flood => self.most_in_flight = observed().map(|bounds| bounds.in_flight),
            _ => {}
        }
    }
}
