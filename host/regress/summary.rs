//! What a regression found for one configuration.

use std::collections::BTreeMap;

use crate::backend::Place;
use crate::interface::{AnyDecoder, Core, Decoded, FrameTimes, Options, TimingBounds};
use crate::sim::{Survey, Timing};

#[derive(Debug, Default, serde::Serialize)]
pub(crate) struct Summary {
    #[serde(skip)]
    pub name: String,
    #[serde(flatten)]
    pub decoder: Options,
    pub target: String,
    pub frames: u64,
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
    pub not_checked: Vec<&'static str>,
    pub link_retries: u64,
    pub seconds: f64,
    pub failure: Option<String>,
}

impl Summary {
    pub(super) fn new(decoder: &AnyDecoder, core: &Core, place: &Place) -> Self {
        let unchecked = [
            (
                decoder.fastest_engine().is_none(),
                "whether the words are right, as the core has no model",
            ),
            (*place == Place::Model, "the Verilog"),
            (
                *place != Place::Model && *place != Place::Sim,
                "the core's ports and timing, which only --on sim can see",
            ),
            (
                core.relaxed,
                "that reset is synchronous and in_ready_o follows no input, as the core is relaxed",
            ),
        ];
        Self {
            name: core.test_name.clone(),
            decoder: decoder.options(),
            target: place.to_string(),
            not_checked: unchecked
                .into_iter()
                .filter_map(|(applies, what)| applies.then_some(what))
                .collect(),
            ..Self::default()
        }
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
        self.timing = Survey::of(bounds, frame_times).map(Timing::from).unwrap_or_default();
    }
}
