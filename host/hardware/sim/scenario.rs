//! What to do at a core's ports, and what came of it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use decoders::interface::{Decoded, FrameTimes};
use system::error::CoreFault;

/// A core's life from power-up: episodes, each after a reset unless it says otherwise.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Scenario {
    /// Seeds the registers' first values.
    pub power_up: u32,
    pub episodes: Vec<Episode>,
    /// The cycle, counted from power-up, in which a waveform of it starts.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub wave_from: u64,
}

fn is_zero(cycle: &u64) -> bool {
    *cycle == 0
}

impl Scenario {
    pub fn new(power_up: u32, episodes: Vec<Episode>) -> Self {
        Self { power_up, episodes, wave_from: 0 }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Episode {
    /// Frames end to end, one byte for each LLR.
    #[serde(rename = "codes", with = "values_in_hex")]
    pub llrs: Vec<i8>,
    /// Idle cycles before each frame. Missing ones are 0.
    pub gaps: Vec<u32>,
    /// The chance that `out_ready_i` is low, drawn anew every `stall_cycles`.
    pub stall_percent: u8,
    pub stall_cycles: u32,
    pub stall_seed: u32,
    /// `out_ready_i` is low for this many cycles at the start, so that the core fills up.
    #[serde(default)]
    pub first_stall: u32,
    /// `out_ready_i` rises only once a word has been offered.
    #[serde(default)]
    pub ready_after_valid: bool,
    /// The episode ends in this cycle, whatever is in flight.
    pub cut_short_at: Option<u32>,
    /// The length of the reset before it, if not one cycle. With 0 it goes on from the episode before.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reset_cycles: Option<u32>,
    /// If the core must give back what was sent: for each frame, the positions with the wrong sign.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub errors: Option<Vec<Vec<usize>>>,
    /// With `errors`: the core may raise its failure flag instead of giving back what was sent.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub may_flag: bool,
    /// With `may_flag`: the core must raise it for each frame that has errors.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub must_flag: bool,
    /// With `errors`: each frame is followed by its signs alone, and the core need only do clearly
    /// better on the frames than on those.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub against_signs: bool,
}

impl Episode {
    /// Frames back to back, and a consumer that never waits.
    pub fn steady(llrs: Vec<i8>) -> Self {
        Self { llrs, ..Self::default() }
    }

    /// The same after a reset of `cycles`, and almost as many more in which the core is left alone.
    /// That is what a manifest's `reset_cycles` gives it.
    pub fn after_reset_of(mut self, cycles: u32) -> Self {
        let recovery = cycles - 1;
        self.gaps.resize(self.gaps.len().max(1), 0);
        self.gaps[0] += recovery;
        let cut_short_at = self.cut_short_at.map(|cycle| cycle + recovery);
        Self { reset_cycles: Some(cycles), cut_short_at, ..self }
    }

    pub fn has_reset(&self) -> bool {
        self.reset_cycles != Some(0)
    }

    /// Drops all but the first `count` frames, each of `n` LLRs.
    pub fn keep_frames(&mut self, count: usize, n: usize) {
        self.llrs.truncate(count * n);
        self.gaps.truncate(count);
        self.errors.iter_mut().for_each(|errors| errors.truncate(count));
    }

    /// Whether nothing ever keeps the core waiting.
    pub fn is_steady(&self) -> bool {
        let stalls = self.stall_percent > 0 || self.first_stall > 0 || self.ready_after_valid;
        !stalls && self.gaps.iter().all(|&gap| gap == 0)
    }
}

#[derive(Debug, Default)]
pub struct Outcome {
    /// The frames that came out, which are fewer than went in after a fault or a cut.
    pub decoded: Decoded,
    /// For each of them, the cycles in which it entered and left. Empty from a board.
    pub frame_times: Vec<FrameTimes>,
    /// How the core broke the rules of its ports, if it did.
    pub fault: Option<CoreFault>,
    pub waits: Waits,
    /// The cycles since power-up from the end of its reset to its own end.
    pub cycles: Range<u64>,
}

/// The most cycles on end for which a core was kept waiting.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Waits {
    /// With a word on offer that was not taken.
    pub stall: u64,
    /// Empty, with no frame on offer.
    pub idle: u64,
}

mod values_in_hex {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(llrs: &[i8], serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .serialize_str(&hex::encode(llrs.iter().map(|&code| code as u8).collect::<Vec<_>>()))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<i8>, D::Error> {
        let bytes = hex::decode(String::deserialize(deserializer)?).map_err(D::Error::custom)?;
        Ok(bytes.into_iter().map(|byte| byte as i8).collect())
    }
}
