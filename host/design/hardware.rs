//! A Verilog decoder: its arithmetic, how parallel it is, and the timing that follows.

use super::Arithmetic;
use crate::error::{Result, refuse};

const MAX_CROSSBAR_DEPTH: u32 = 4;
/// Values in all first-order decoders together. Verilator needs about a quarter of an hour and
/// several gigabytes at this size, and no FPGA comes near it.
const MAX_BUILT_LANES: u64 = 1 << 14;

/// Which default the pipeline depths take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pipeline {
    /// The paper's, for the least latency.
    Shallow,
    /// A register after every step, for an FPGA's clock rate.
    Deep,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hardware {
    pub arithmetic: Arithmetic,
    pub pus: u32,
    pub fod_depth: u32,
    pub crossbar_depth: u32,
}

impl Hardware {
    pub fn new(
        arithmetic: Arithmetic,
        pus: Option<u32>,
        fod_depth: Option<u32>,
        crossbar_depth: Option<u32>,
        pipeline: Pipeline,
    ) -> Result<Self> {
        let code = arithmetic.code;
        let work = first_work(&arithmetic);
        let pus = pus.unwrap_or_else(|| default_pus(&arithmetic));
        if !pus.is_power_of_two() || u64::from(pus) > work {
            refuse!("--pus {pus} does not suit {code}: choose a power of two from 1 to {work}");
        }

        let stages = code.m() - code.r() + 1;
        let deepest = 2 * stages + 1;
        let fod_depth = fod_depth.unwrap_or(match pipeline {
            Pipeline::Shallow if stages >= 6 => 4,
            Pipeline::Shallow => 3,
            Pipeline::Deep => deepest,
        });
        if !(1..=deepest).contains(&fod_depth) {
            refuse!("--fod-depth {fod_depth} does not suit {code}: choose 1 to {deepest}");
        }

        let deep = pipeline == Pipeline::Deep && !arithmetic.lean;
        let crossbar_depth = crossbar_depth.unwrap_or(if deep { (code.m() - 1) / 2 } else { 0 });
        if crossbar_depth > MAX_CROSSBAR_DEPTH {
            refuse!(
                "--crossbar-depth {crossbar_depth} is too deep: choose 0 to {MAX_CROSSBAR_DEPTH}"
            );
        }
        if arithmetic.lean && crossbar_depth > 0 {
            refuse!("the lean decoder has no crossbars: leave out --crossbar-depth");
        }
        Ok(Self { arithmetic, pus, fod_depth, crossbar_depth })
    }

    pub fn cycles_per_frame(&self) -> u64 {
        first_work(&self.arithmetic) / u64::from(self.pus)
    }

    /// First-order decoders in each iteration: just enough to keep pace with the first.
    pub fn units(&self) -> impl Iterator<Item = u64> {
        self.arithmetic.schedule.work().map(|work| (work / self.cycles_per_frame()).max(1))
    }

    /// Cycles from a frame's handshake to its word's, when nothing stalls.
    pub fn latency(&self) -> u64 {
        let Arithmetic { code, lean, schedule, .. } = &self.arithmetic;
        let input_and_output = 2;
        let holds = if *lean { 3 * (self.arithmetic.iterations() as u64 - 1) } else { 0 };
        let iteration = |(counts, mut decoders): (&Vec<usize>, u64)| {
            let (mut cycles, mut period) = (1 + u64::from(self.fod_depth), 1);
            for (depth, &count) in counts.iter().enumerate().rev() {
                let units = decoders.min(count as u64);
                let steps = count as u64 / units;
                let vote = if *lean { 1 + units.ilog2() } else { code.m() - depth as u32 };
                cycles += 2 + (steps - 1) * period + u64::from(2 * self.crossbar_depth + vote);
                period *= steps;
                decoders /= units;
            }
            cycles
        };
        schedule.iterations().iter().zip(self.units()).map(iteration).sum::<u64>()
            + holds
            + input_and_output
    }

    /// Frames inside the core at full speed.
    pub fn in_flight(&self) -> u64 {
        (self.latency() + 2) / self.cycles_per_frame() + 1
    }

    /// A measure of size: the values in all first-order decoders together.
    pub fn lanes(&self) -> u64 {
        let code = self.arithmetic.code;
        self.units().sum::<u64>() << (code.m() - code.r() + 1)
    }

    /// Refuses a core that is too large to simulate or synthesise.
    pub fn check_buildable(&self) -> Result<()> {
        if self.lanes() > MAX_BUILT_LANES {
            let most =
                self.pus / (self.lanes().div_ceil(MAX_BUILT_LANES) as u32).next_power_of_two();
            refuse!(
                "{} is too large to build: choose --pus from 1 to {}",
                self.describe(),
                most.max(1)
            );
        }
        Ok(())
    }

    pub fn describe(&self) -> String {
        format!("{} {} P={}", self.arithmetic.code, self.arithmetic.name(), self.pus)
    }
}

fn first_work(arithmetic: &Arithmetic) -> u64 {
    arithmetic.schedule.work().next().unwrap_or(1)
}

/// For `ipa`, at most 512 cycles a frame. For `lean`, as many as keep every iteration busy, but
/// no faster than 32 cycles a frame, which for the paper's codes is what an ECP5 can hold.
fn default_pus(arithmetic: &Arithmetic) -> u32 {
    let least_work = arithmetic.schedule.work().min().unwrap_or(1);
    let cycles = if arithmetic.lean { least_work.max(32) } else { 512 };
    (first_work(arithmetic) / cycles).clamp(1, 8) as u32
}
