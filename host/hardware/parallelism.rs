//! How much of the firmware works side by side: copies of the core, and lanes of the on-chip channel.

use codes::Code;
use decoders::interface::TimingBounds;

pub(crate) const FEWEST_LANES: u64 = 4;
/// The channel makes at most the positions of one seed in a cycle.
const GROUP: u64 = codes::channel::GROUP as u64;
/// The encoder's ROM, in bits. The largest of our boards has under four times as much RAM.
const LARGEST_ROM: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parallelism {
    pub cores: u64,
    /// The values that the channel makes in a cycle. With 0 there is none, and the host sends every frame.
    pub lanes: u64,
}

/// The channel pads a frame to whole groups, or a short one to a power of two.
fn padded_length(code: &Code) -> u64 {
    let n = code.n() as u64;
    if n > GROUP { n.next_multiple_of(GROUP) } else { n.next_power_of_two().max(8) }
}

/// Whether the on-chip channel can encode `code`.
fn has_encoder(code: &Code) -> bool {
    let (k, checks) = (code.k(), code.n() - code.k());
    let is_message_first = || code.message_positions().is_some_and(|it| it.into_iter().eq(0..k));
    !code.is_long() || (1..=LARGEST_ROM).contains(&(k * checks)) && is_message_first()
}

impl Parallelism {
    /// With the narrowest channel, if `code` can have one.
    pub fn narrowest(code: &Code, cores: u64) -> Self {
        Self { cores, lanes: if has_encoder(code) { FEWEST_LANES } else { 0 } }
    }

    /// With each width that the channel can have for `code`, from the narrowest.
    pub fn widths(code: &Code, cores: u64) -> impl Iterator<Item = Self> + use<> {
        let widest = if has_encoder(code) { padded_length(code).min(GROUP) } else { 0 };
        let doubling = (0..).map(move |log| Self { cores, lanes: FEWEST_LANES << log });
        doubling.take_while(move |it| it.lanes <= widest)
    }

    /// One core, with the narrowest channel that never keeps it waiting, or else the widest.
    pub fn for_one_core(code: &Code, bounds: TimingBounds) -> Self {
        let wider_if_slow = |narrow: Self, wide| {
            if narrow.channel_cycles(code) > Some(bounds.best_cycles) { wide } else { narrow }
        };
        Self::widths(code, 1).fold(Self::narrowest(code, 1), wider_if_slow)
    }

    pub fn channel_cycles(self, code: &Code) -> Option<u64> {
        padded_length(code).checked_div(self.lanes)
    }

    /// The image's cycles for a frame, if one core takes `core_cycles`.
    pub fn cycles_per_frame(self, code: &Code, core_cycles: f64) -> f64 {
        (core_cycles / self.cores as f64).max(self.channel_cycles(code).unwrap_or(0) as f64)
    }
}
