//! How much each check tries, so that a cheap core gets a long test and a costly one still finishes.
//!
//! Work is counted in cycles times the bits that a core handles in each. That is a rough measure of
//! the time to simulate and, unlike a clock, it gives the same test on every machine.

use decoders::interface::Core;
use hardware::sim::fewer_if_long;

/// What the long run of one configuration may spend: some seconds. The other checks take parts of it.
pub(super) const USUAL_WORK: u64 = 1_200_000_000;
/// Enough frames, or cycles, to overflow a counter of 16 bits.
const PAST_16_BITS: u64 = 70_000;
pub(super) const LEAST_FRAMES: u64 = 256;
const POWER_UPS: u64 = 128;
/// A core that takes more cycles than this for each bit gets as few frames as that of a longer code.
const CYCLES_PER_BIT: usize = 10;
const LEAST_WAIT_CYCLES: u64 = 5000;
/// The host spends about as long on making and judging a frame as the core does on this many cycles.
const HOST_CYCLES_PER_FRAME: u64 = 4;
/// Each cycle of VHDL takes a few messages to its simulator and back.
const VHDL_CYCLE_WORK: u64 = 32_000;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    budget: u64,
    cycle_work: u64,
    frame_work: u64,
    /// The length of the code, or more for a core that is very slow.
    n: usize,
    is_vhdl: bool,
    /// The length of a long run, if the user has chosen it.
    pub chosen_frames: Option<u64>,
}

impl Effort {
    pub fn new(core: &Core, cycles_per_frame: u64, budget: u64) -> Self {
        // Each lane of one of our cores holds several values, in its stages.
        let bits =
            (core.code.n() as u64).max(8 * core.estimates.lanes) * u64::from(core.quant.width());
        let is_vhdl = core.vhdl().is_some();
        let cycle_work = bits + if is_vhdl { VHDL_CYCLE_WORK } else { 0 };
        let frame_work = (cycles_per_frame + HOST_CYCLES_PER_FRAME) * cycle_work;
        Self {
            budget,
            cycle_work,
            frame_work,
            n: core.code.n().max(cycles_per_frame as usize / CYCLES_PER_BIT),
            is_vhdl,
            chosen_frames: None,
        }
    }

    /// The frames that one `part` of the budget pays for, within these limits. A long code gets
    /// fewer than the `least`.
    pub fn frames(self, part: u64, least: u64, most: u64) -> u64 {
        (self.budget / part / self.frame_work).clamp(fewer_if_long(least, self.n), most)
    }

    pub fn long_run_frames(self) -> u64 {
        self.chosen_frames.unwrap_or(self.frames(1, LEAST_FRAMES, PAST_16_BITS))
    }

    /// The states at power-up that are worth trying. VHDL has only one.
    pub fn power_ups(self) -> u64 {
        if self.is_vhdl { 1 } else { POWER_UPS }
    }

    /// The length of each long stall and idle time.
    pub fn wait_cycles(self) -> u32 {
        (self.budget / 16 / self.cycle_work).clamp(LEAST_WAIT_CYCLES, PAST_16_BITS) as u32
    }
}
