//! The lean decoder of docs/lean.md, whose Verilog is in rtl/lean.

mod fast;
mod plain;
mod schedule;

use self::plain::Plain;
use super::common::cascade::{self, CROSSBAR_DEPTH, Cascade, FOD_DEPTH, PUS};
use super::common::float::RULE;
use super::common::simd::Vectorised;
use super::common::{self, BuiltIn, ITERATIONS, QUANT};
use crate::interface::{Block, Build, Config, Family, Pipeline, Rule, Schedule, Setting};
use codes::ReedMuller;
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
    ..Family::new(NAME, Build::ReedMuller { lowest_order: 2, build })
};

const BLOCKS: &[Block] = &[
    Block::new("Projection", "*reedbed*_projection*", &["u_projection."]).with_short_adders(),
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
];

fn build(code: ReedMuller, config: &Config, pipeline: Pipeline) -> Result<BuiltIn> {
    let quant = common::fixed_point(config, NAME)?;
    if config.rule == Some(Rule::Tanh) {
        refuse!("the lean decoder is fixed-point min-sum only");
    }
    if config.crossbar_depth.is_some_and(|depth| depth > 0) {
        refuse!("the lean decoder has no crossbars: leave out --crossbar-depth");
    }
    let iterations = common::iterations(config, schedule::USUAL_ITERATIONS)?;
    let schedule = config.schedule.clone().unwrap_or_else(|| Schedule::lean(code, iterations));
    if config.iterations.is_some_and(|count| count != schedule.0.len()) {
        refuse!("--iterations {iterations} disagrees with --schedule {schedule}");
    }
    schedule.check(code)?;

    // By default it has as many units as keep every iteration busy.
    let least_work = schedule.0.iter().map(|counts| cascade::work(counts)).min().unwrap_or(1);
    let cycles = least_work.max(FEWEST_CYCLES);
    let config = Config { crossbar_depth: Some(0), ..config.clone() };
    let cascade = Cascade::new(code, quant, schedule.0.clone(), cycles, &config, pipeline)?;

    // The units' votes meet in a tree of adders, and then in the accumulator.
    let latency = cascade.latency(|_, units, _| units.ilog2() + 1);
    let holds = HOLD_CYCLES * (cascade.iterations() as u64 - 1);
    let mut rtl = cascade.rtl(NAME, BLOCKS, latency + holds);
    let digits = ("SCHEDULE".to_owned(), format!("192'h{}", schedule.digits()));
    let own = rtl.parameters.iter().filter(|(name, _)| name != "CROSSBAR_DEPTH").chain([&digits]);
    rtl.estimates.picked_module = Some(("reedbed_lean", own.cloned().collect()));
    rtl.parameters.extend([("LEAN".into(), "1".into()), digits]);
    rtl.estimates.to_speed_up = "A lower --pus may help, or a greater --fod-depth";
    let title = format!("lean Q({quant}), {schedule}");
    let config = Config { schedule: Some(schedule), ..cascade.config(NAME) };
    Ok(BuiltIn { rtl: Some(rtl), ..BuiltIn::new(code, config, title, Plain(cascade).models()) })
}
