//! What to do at a core's ports, and what came of it.

use serde::{Deserialize, Serialize};

use crate::error::CoreFault;
use crate::interface::{Decoded, FrameTimes};

/// A core's life from power-up: episodes, with a reset before each.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Scenario {
    /// Seeds the registers' first values.
    pub power_up: u32,
    pub episodes: Vec<Episode>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Episode {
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
}

impl Episode {
    /// Frames back to back, and a consumer that never waits.
    pub fn steady(llrs: Vec<i8>) -> Self {
        Self { llrs, ..Self::default() }
    }

    /// Whether nothing ever keeps the core waiting.
    pub fn is_steady(&self) -> bool {
        let stalls = self.stall_percent > 0 || self.first_stall > 0 || self.ready_after_valid;
        !stalls && self.gaps.iter().all(|&gap| gap == 0)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Outcome {
    /// The frames that came out, which are fewer than went in after a fault or a cut.
    pub decoded: Decoded,
    /// For each of them, the cycles in which it entered and left. Empty from a board.
    pub frame_times: Vec<FrameTimes>,
    /// How the core broke the rules of its ports, if it did.
    pub fault: Option<CoreFault>,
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
