//! The lean decoder of docs/lean.md, whose Verilog is in rtl/lean.

mod fast;
mod plain;
mod schedule;

use std::sync::Arc;

use self::fast::Accumulator;
use super::common::cascade::{self, Batcher, CROSSBAR_DEPTH, Cascade, FOD_DEPTH, PUS, Variant};
use super::common::float::{RULE, Rule};
use super::common::simd::{self, Lanes, Vectorised};
use super::common::{self, ITERATIONS, QUANT};
use crate::interface::{
    AnyDecoder, Block, Build, Config, Core, DecoderSpec, Engine, Family, Input, ModelPath,
    Pipeline, Schedule, Setting,
};
use codes::{Code, Quant, ReedMuller};
use system::error::{Result, refuse};

const NAME: &str = "lean";
/// Without `--pus`, a frame takes no fewer cycles than this. For the paper's codes, that is what
/// an ECP5 can hold.
const FEWEST_CYCLES: u64 = 32;
/// Each later iteration first looks whether its frame is a codeword.
const HOLD_CYCLES: u64 = 3;

const SCHEDULE: Setting =
    Setting::new("schedule", "SCHEDULE", "directions in each iteration, as 64,16,16 or 32x16,8x8");

pub(super) const FAMILY: Family = Family {
    name: NAME,
    summary: "Fewer directions, no crossbars: the same FER from far less logic",
    settings: &[
        QUANT,
        ITERATIONS.with_help("1 to 8 [default: those of the schedule]"),
        SCHEDULE,
        RULE.with_help("only min-sum"),
        PUS,
        FOD_DEPTH,
        CROSSBAR_DEPTH.with_help("only 0"),
    ],
    build: Build::ReedMuller { lowest_order: 2, build },
    is_default_for: |_| false,
    takes_hard_decisions: false,
    core_quant: None,
    quick_suite: &[
        "--code 7,2 --pus 1",
        "--code 5,3 --pus 2 --schedule 16x8,4x4",
        "--code 4,2 --pus 4 --schedule 16,4,8 --fod-depth 7",
    ],
    full_suite: &[
        "--code 6,3",
        "--code 7,2 --pus 4",
        "--code 8,2 --pus 1 --schedule 64,8",
        "--code 5,4 --pus 32 --schedule 8x4x4,4x4x4",
        "--code 4,2 --pus 8 --quant 2:1 --schedule 8,16,4",
    ],
};

const VARIANT: Variant = Variant {
    name: NAME,
    number: 1,
    blocks: &[
        Block {
            short_adders: true,
            ..Block::new("Projection", "*reedbed*_projection*", &["u_projection."])
        },
        Block::new("Hadamard transform", "*reedbed_hadamard*", &["u_hadamard."]),
        Block::new("Argmax", "*reedbed_argmax*", &["u_argmax."]),
        Block::new("Re-encoder", "*reedbed_reencoder*", &["u_reencoder."]),
        Block::new("Pre-aggregation", "*reedbed*_preaggregation*", &["u_preaggregation."]),
        Block::new("Accumulator", "*reedbed_lean_accumulator*", &["u_accumulator."]),
        Block::new(
            "Rotating frames",
            "*reedbed_lean_rotating_frame*",
            &["u_issue_frame.", "u_vote_frame."],
        ),
        Block::new("Codeword hold", "*reedbed_lean_codeword_hold*", &["u_hold."]),
        Block::new("Register array", "*reedbed_register_array*", &["u_register_array."]),
    ],
    to_speed_up: "A lower --pus may help, or a greater --fod-depth",
};

#[derive(Debug)]
struct Lean(Cascade);

fn build(code: ReedMuller, config: &Config, pipeline: Pipeline) -> Result<AnyDecoder> {
    let quant = common::fixed_point(config, NAME)?;
    if config.rule == Some(Rule::Tanh) {
        refuse!("the lean decoder is fixed-point min-sum only");
    }
    if config.crossbar_depth.is_some_and(|depth| depth > 0) {
        refuse!("the lean decoder has no crossbars: leave out --crossbar-depth");
    }
    let iterations = config.iterations.map(common::check_iterations).transpose()?;
    let schedule = match (config.schedule.clone(), iterations) {
        (None, None) => Schedule::lean(code),
        (None, Some(count)) => Schedule::lean(code).resized(count),
        (Some(schedule), Some(count)) if count != schedule.0.len() => {
            refuse!("--iterations {count} disagrees with --schedule {schedule}")
        }
        (Some(schedule), _) => schedule,
    };
    Ok(Arc::new(Lean(scheduled(code, quant, schedule)?.sized(config, pipeline)?)))
}

/// With as many units as keep every iteration busy.
fn scheduled(code: ReedMuller, quant: Quant, schedule: Schedule) -> Result<Cascade> {
    schedule.check(code)?;
    let least_work = schedule.0.iter().map(|counts| cascade::work(counts)).min().unwrap_or(1);
    Ok(Cascade::new(code, quant, schedule.0, least_work.max(FEWEST_CYCLES)))
}

impl Lean {
    fn schedule(&self) -> Schedule {
        Schedule(self.0.directions.clone())
    }
}

impl DecoderSpec for Lean {
    fn code(&self) -> Code {
        self.0.code.into()
    }

    fn config(&self) -> Config {
        Config { schedule: Some(self.schedule()), ..self.0.config(NAME) }
    }

    fn title(&self) -> String {
        format!("lean Q({}), {}", self.0.quant, self.schedule())
    }

    fn input(&self) -> Input {
        Input::Quantised(self.0.quant)
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        match path {
            ModelPath::Plain => Some(Box::new(plain::Plain(self.0.clone()))),
            _ => simd::engine(self, path),
        }
    }

    fn core(&self) -> Option<Core> {
        // The units' votes meet in a tree of adders, and then in the accumulator.
        let latency = self.0.latency(|_, units| units.ilog2() + 1);
        let holds = HOLD_CYCLES * (self.0.iterations() as u64 - 1);
        let mut core = self.0.core(&VARIANT, self.config(), latency + holds);
        core.parameters.push(("SCHEDULE".into(), format!("192'h{}", self.schedule().digits())));
        Some(core)
    }
}

impl Vectorised for Lean {
    fn engine<L: Lanes>(&self, lanes: L) -> Box<dyn Engine> {
        Box::new(Batcher::<L, Accumulator<L>>::new(lanes, &self.0))
    }
}

#[cfg(test)]
mod tests;
