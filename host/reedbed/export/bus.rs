//! How frames and words cross an exported top's ports.

use super::Field;
use codes::Bits;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bus {
    /// The eight ports of our cores, with a whole frame in each handshake.
    Stream,
    /// AXI4-Stream, with so many bytes in a beat.
    Axi { lanes: usize },
}

/// The bits that one handshake carries, lowest first.
pub(super) type Beat = Vec<bool>;

impl Bus {
    /// Picks the template that is written for this bus.
    pub(super) fn choose(self, stream: &'static str, axi: &'static str) -> &'static str {
        if self == Self::Stream { stream } else { axi }
    }

    pub(super) fn fields(self) -> Vec<Field> {
        let Self::Axi { lanes } = self else { return Vec::new() };
        vec![("LANES", lanes.to_string()), ("DATA_WIDTH", (8 * lanes).to_string())]
    }

    /// Of a top around a core that has this latency. The receiver registers a beat and then the
    /// frame, and the sender the word. A word must also wait for its frame's flag to pass a queue.
    pub(super) fn latency(self, of_core: f64) -> f64 {
        if self == Self::Stream { of_core } else { 2.0 + of_core.max(3.0) + 1.0 }
    }

    /// The beats of `values` values that have `width` bits each.
    pub(super) fn beats(self, values: usize, width: usize) -> u64 {
        match self {
            Self::Stream => 1,
            Self::Axi { lanes } => {
                values.div_ceil(if width == 1 { 8 * lanes } else { lanes }) as u64
            }
        }
    }

    /// A frame of LLRs of `width` bits. A hard decision is 1 where its value is negative.
    pub(super) fn frame(self, values: &[i8], width: usize) -> Vec<Beat> {
        let bits = match self {
            _ if width == 1 => 7..8,
            Self::Stream => 0..width,
            Self::Axi { .. } => 0..8,
        };
        let of_value = |&value: &i8| bits.clone().map(move |bit| value >> bit & 1 == 1);
        self.packet(values.iter().flat_map(of_value).collect())
    }

    pub(super) fn word(self, word: Bits) -> Vec<Beat> {
        let mut beats = self.packet(word.iter().collect());
        if self != Self::Stream {
            // tuser
            beats.iter_mut().for_each(|beat| beat.push(false));
        }
        beats
    }

    /// On AXI4-Stream, a beat is tdata, then tkeep, then tlast.
    pub(super) fn packet(self, bits: Vec<bool>) -> Vec<Beat> {
        let Self::Axi { lanes } = self else { return vec![bits] };
        let last = bits.len().div_ceil(8 * lanes) - 1;
        let beat = |(index, data): (usize, &[bool])| {
            let mut beat = data.to_vec();
            beat.resize(8 * lanes, false);
            beat.extend((0..lanes).map(|lane| 8 * lane < data.len()).chain([index == last]));
            beat
        };
        bits.chunks(8 * lanes).enumerate().map(beat).collect()
    }
}
