//! How much of the firmware works side by side: copies of the core, and lanes of the on-chip channel.

use codes::Code;
use decoders::interface::TimingBounds;

pub(crate) const FEWEST_LANES: u64 = 4;
/// The positions that one seed of the channel serves, and so the most that it makes in a cycle.
const GROUP: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parallelism {
    pub cores: u64,
    /// The values that the channel makes in a cycle.
    pub lanes: u64,
}

/// The channel pads a frame to whole groups, or a short one to a power of two.
fn padded_length(code: &Code) -> u64 {
    let n = code.n() as u64;
    if n > GROUP { n.next_multiple_of(GROUP) } else { n.next_power_of_two().max(8) }
}

impl Parallelism {
    /// With each width that the channel can have for `code`, from the narrowest.
    pub fn widths(code: &Code, cores: u64) -> impl Iterator<Item = Self> + use<> {
        let widest = padded_length(code).min(GROUP);
        (FEWEST_LANES.ilog2()..=widest.ilog2()).map(move |log| Self { cores, lanes: 1 << log })
    }

    /// One core, with the narrowest channel that never keeps it waiting, or else the widest.
    pub fn for_one_core(code: &Code, bounds: TimingBounds) -> Self {
        let wider_if_slow = |narrow: Self, wide| {
            if narrow.channel_cycles(code) > bounds.best_cycles { wide } else { narrow }
        };
        Self::widths(code, 1).fold(Self { cores: 1, lanes: FEWEST_LANES }, wider_if_slow)
    }

    pub fn channel_cycles(self, code: &Code) -> u64 {
        padded_length(code) / self.lanes
    }

    /// The image's cycles for a frame, if one core takes `core_cycles`.
    pub fn cycles_per_frame(self, code: &Code, core_cycles: f64) -> f64 {
        (core_cycles / self.cores as f64).max(self.channel_cycles(code) as f64)
    }
}
