//! A cascade of projection-aggregation iterations, as the cores of `reedbed_decoder` are. They
//! differ in which directions they take, and in how they add up the votes.

mod batch;
mod level;
pub(crate) mod plain;
mod top;

pub(crate) use self::batch::Batcher;
pub(crate) use self::level::{Aggregation, Direction, Level, Table, table};
use crate::interface::{Config, LlrFormat, Pipeline, Rule, Setting};
use codes::{Quant, ReedMuller};
use system::error::{Result, refuse};

/// First-order decodes in one iteration on one frame. Beyond this a frame takes many seconds.
const MAX_WORK: u64 = 1 << 22;
const MAX_CROSSBAR_DEPTH: u32 = 4;

pub(crate) const PUS: Setting = Setting::new(
    "pus",
    "P",
    "processing units, a power of two. Changes speed and size, never the result",
);
pub(crate) const FOD_DEPTH: Setting = Setting::new(
    "fod_depth",
    "N",
    "registers in a first-order decoder [default: the paper's; for synth, the most]",
);
pub(crate) const CROSSBAR_DEPTH: Setting = Setting::new(
    "crossbar_depth",
    "N",
    "registers in a crossbar, 0 to 4 [default: 0; for synth, one every two stages]",
);

/// Those that only a core has.
pub(crate) const CORE_SETTINGS: &[Setting] = &[PUS, FOD_DEPTH, CROSSBAR_DEPTH];

#[derive(Clone)]
pub(crate) struct Cascade {
    pub code: ReedMuller,
    pub quant: Quant,
    /// For each iteration, the number of directions at each level, outermost first.
    pub directions: Vec<Vec<usize>>,
    /// First-order decoders in the first iteration.
    pub pus: u32,
    pub fod_depth: u32,
    pub crossbar_depth: u32,
}

impl Cascade {
    /// Unless `config` says otherwise, it has units enough for a frame in `cycles`, up to eight.
    pub fn new(
        code: ReedMuller,
        quant: Quant,
        directions: Vec<Vec<usize>>,
        cycles: u64,
        config: &Config,
        pipeline: Pipeline,
    ) -> Result<Self> {
        directions.iter().try_for_each(|counts| check_work(code, counts))?;
        let (work, deepest) = (work(&directions[0]), 2 * (code.m() - code.r()) + 3);
        let (fod_depth, crossbar_depth) = match pipeline {
            Pipeline::Deep => (deepest, (code.m() - 1) / 2),
            Pipeline::Shallow => (if code.m() - code.r() >= 5 { 4 } else { 3 }, 0),
        };
        let pus = config.pus.unwrap_or((work / cycles).clamp(1, 8) as u32);
        let fod_depth = config.fod_depth.unwrap_or(fod_depth);
        let crossbar_depth = config.crossbar_depth.unwrap_or(crossbar_depth);
        if !pus.is_power_of_two() || u64::from(pus) > work {
            refuse!("--pus {pus} does not suit {code}: choose a power of two from 1 to {work}");
        } else if !(1..=deepest).contains(&fod_depth) {
            refuse!("--fod-depth {fod_depth} does not suit {code}: choose 1 to {deepest}");
        } else if crossbar_depth > MAX_CROSSBAR_DEPTH {
            refuse!(
                "--crossbar-depth {crossbar_depth} is too deep: choose 0 to {MAX_CROSSBAR_DEPTH}"
            );
        }
        Ok(Self { code, quant, directions, pus, fod_depth, crossbar_depth })
    }

    pub fn config(&self, name: &str) -> Config {
        Config {
            quant: Some(LlrFormat::Quantised(self.quant)),
            iterations: Some(self.iterations()),
            rule: Some(Rule::MinSum),
            pus: Some(self.pus),
            fod_depth: Some(self.fod_depth),
            crossbar_depth: Some(self.crossbar_depth),
            ..Config::of(self.code, name)
        }
    }

    pub fn iterations(&self) -> usize {
        self.directions.len()
    }

    pub fn cycles_per_frame(&self) -> u64 {
        work(&self.directions[0]) / u64::from(self.pus)
    }

    /// First-order decoders in each iteration: just enough to keep pace with the first.
    pub fn units(&self) -> impl Iterator<Item = u64> {
        self.directions.iter().map(|counts| (work(counts) / self.cycles_per_frame()).max(1))
    }

    /// The cycles of all iterations together. `vote` gives those that a level takes to add up its
    /// votes, from its depth below the top, its number of units, and the steps in which they work.
    pub fn latency(&self, vote: impl Fn(u32, u64, u64) -> u32) -> u64 {
        let iteration = |(counts, mut decoders): (&Vec<usize>, u64)| {
            let (mut cycles, mut period) = (u64::from(self.fod_depth), 1);
            for (depth, &count) in counts.iter().enumerate().rev() {
                let units = decoders.min(count as u64);
                let steps = count as u64 / units;
                let registers = 2 + 2 * self.crossbar_depth + vote(depth as u32, units, steps);
                cycles += (steps - 1) * period + u64::from(registers);
                period *= steps;
                decoders /= units;
            }
            cycles
        };
        self.directions.iter().zip(self.units()).map(iteration).sum()
    }
}

/// The frame's length at each level that projects, which is also its number of directions there.
pub(crate) fn lengths(code: ReedMuller) -> Vec<usize> {
    (0..code.r() - 1).map(|level| code.n() >> level).collect()
}

/// First-order decodes in an iteration with these numbers of directions.
pub(crate) fn work(counts: &[usize]) -> u64 {
    counts.iter().map(|&count| count as u64).product()
}

pub(crate) fn check_work(code: ReedMuller, counts: &[usize]) -> Result<()> {
    match work(counts) {
        ..=MAX_WORK => Ok(()),
        work => refuse!(
            "{code} needs {work} first-order decodes an iteration, and the limit is {MAX_WORK}: \
             with every direction, r can be at most 5 for m = 7 and 4 for m = 8"
        ),
    }
}
