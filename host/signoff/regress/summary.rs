//! What a regression found for one configuration.

use std::collections::BTreeMap;

use super::promise::Promise;
use super::{Correction, Coverage, SoftGain};
use decoders::interface::{AnyDecoder, Config, Core, Decoded, FrameTimes, TimingBounds};
use hardware::backend::Place;
use hardware::sim::{CoreSpeed, Timing, Waits};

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
    pub soft_gain: Option<SoftGain>,
    /// The other way in which the core was built or driven, and passed again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub also_passed: Option<String>,
    #[serde(skip)]
    pub coverage: Option<Coverage>,
    pub not_checked: Vec<String>,
    pub link_retries: u64,
    pub seconds: f64,
    pub failure: Option<String>,
}

impl Summary {
    pub(super) fn new(decoder: &AnyDecoder, core: &Core, place: &Place) -> Self {
        let is_simulated = *place == Place::Sim;
        let of_manifest = decoder.manifest().map(|it| it.not_checked()).unwrap_or_default();
        let lacks_model = decoder.fastest_engine().is_none();
        let promise = decoder.manifest().map(|it| Promise::new(core, it.claims()));
        let unchecked = [
            (
                lacks_model,
                "whether the words of noisier frames are right, as the core has no model",
            ),
            (
                lacks_model
                    && core.output.has_failure_flag
                    && promise.is_some_and(|it| it.detects <= it.corrects),
                "that out_failed ever rises, as a sound decoder of this code may never raise it",
            ),
            (*place == Place::Model, "the Verilog"),
            (
                *place != Place::Model && !is_simulated,
                "the core's ports and timing, long stalls and long runs without a reset, which only \
                 --on sim can try",
            ),
        ];
        let unchecked = unchecked.into_iter().filter_map(|(applies, what)| applies.then_some(what));
        let zero = is_simulated.then_some(0);
        Self {
            name: core.test_name.clone(),
            decoder: decoder.config(),
            target: place.to_string(),
            longest_run_frames: zero,
            longest_stall_cycles: zero,
            longest_idle_cycles: zero,
            not_checked: unchecked
                .map(str::to_owned)
                .chain(of_manifest.into_iter().filter(|_| is_simulated))
                .collect(),
            ..Self::default()
        }
    }

    /// Counts `frames` frames from the index `first` on, but none twice. The model says how many
    /// `cycles` each took.
    pub(super) fn count(&mut self, first: u64, frames: u64, cycles: &[u16]) {
        for &cycles in cycles.iter().skip(self.frames.saturating_sub(first) as usize) {
            *self.frames_by_cycles.entry(cycles).or_default() += 1;
        }
        self.frames = self.frames.max(first + frames);
    }

    pub(super) fn add_coverage(&mut self, more: Option<Coverage>) {
        self.coverage = self.coverage.take().into_iter().chain(more).reduce(Coverage::merged);
    }

    /// Notes a run of `frames` without a reset, and `waits`, where they are the longest so far.
    pub(super) fn lengthen(&mut self, frames: u64, waits: Waits) {
        self.longest_run_frames = self.longest_run_frames.map(|so_far| so_far.max(frames));
        self.longest_stall_cycles = self.longest_stall_cycles.map(|so_far| so_far.max(waits.stall));
        self.longest_idle_cycles = self.longest_idle_cycles.map(|so_far| so_far.max(waits.idle));
    }

    /// From frames that were offered back to back, and the model's answer for them.
    pub(super) fn time(&mut self, frame_times: &[FrameTimes], expected: &Decoded) {
        let Some(mut bounds) = TimingBounds::observed(frame_times) else { return };
        // Where frames take turns in a core, the gap before one says little of what it took itself.
        if let Some((&best, &worst)) =
            expected.cycles.iter().min().zip(expected.cycles.iter().max())
        {
            (bounds.best_cycles, bounds.worst_cycles) = (best.into(), worst.into());
        }
        self.timing = CoreSpeed::of(bounds, frame_times).map(Timing::from).unwrap_or_default();
    }
}
