//! The paper's decoder, iterative projection-aggregation. In fixed point it has Verilog, in
//! rtl/ipa; in floating point it is software only.

mod fast;
mod plain;

use self::plain::Plain;
use super::common::cascade::{self, CROSSBAR_DEPTH, Cascade, FOD_DEPTH, PUS};
use super::common::float::{Flavour, RULE};
use super::common::simd::Vectorised;
use super::common::{self, BuiltIn, ITERATIONS, QUANT};
use crate::interface::{Block, Build, Config, Family, LlrFormat, Pipeline, Rule};
use codes::ReedMuller;
use system::error::Result;

const NAME: &str = "ipa";
/// Without `--pus`, a frame takes no more cycles than this, if eight units can do that.
const USUAL_CYCLES: u64 = 512;

pub(super) const FAMILY: Family = Family {
    summary: "The paper's decoder",
    settings: &[
        QUANT.with_help("LLR format as integer:fraction bits, hard or float [default: 3:2]"),
        ITERATIONS.with_help("1 to 8 [default: 2]"),
        RULE,
        PUS,
        FOD_DEPTH,
        CROSSBAR_DEPTH,
    ],
    is_default_for: |code| {
        let is_feasible = |code| cascade::check_work(code, &cascade::lengths(code)).is_ok();
        code.reed_muller().is_some_and(|code| code.r() > 1 && is_feasible(code))
    },
    quick_suite: &[
        "--code 7,2 --pus 1",
        "--code 6,3 --pus 4",
        "--code 5,4 --pus 2 --iterations 1",
        "--code 4,3 --pus 16 --iterations 1 --quant 3:3",
        "--code 5,2 --pus 2 --quant 2:2 --fod-depth 9 --crossbar-depth 2",
        "--code 4,2 --pus 1 --iterations 3 --fod-depth 1",
        "--code 3,2 --pus 8",
    ],
    full_suite: &[
        "--code 7,2 --pus 2",
        "--code 7,2 --pus 4",
        "--code 7,2 --pus 8",
        "--code 6,3 --pus 16",
        "--code 6,3 --pus 32",
        "--code 6,3 --pus 64",
        "--code 8,2 --pus 1 --quant 3:3",
        "--code 6,3 --pus 1",
        "--code 6,4 --pus 4 --iterations 1",
        "--code 5,2 --pus 32 --iterations 1",
        "--code 4,3 --pus 128 --iterations 1",
        "--code 5,3 --pus 2 --quant 3:1 --iterations 3 --fod-depth 7 --crossbar-depth 4",
        "--code 5,2 --pus 4 --quant 3:3 --iterations 4",
        "--code 4,2 --pus 2 --quant 5:3",
        "--code 3,2 --pus 1 --quant 2:1 --iterations 8",
    ],
    ..Family::new(NAME, Build::ReedMuller { lowest_order: 2, build })
};

const BLOCKS: &[Block] = &[
    Block::new(
        "Projection",
        "*reedbed_ipa_projection* *reedbed_crossbar*",
        &["u_projection.", "u_shared_crossbar."],
    )
    .with_short_adders(),
    Block::new("Hadamard transform", "*reedbed_hadamard*", &["u_hadamard."]),
    Block::new("Argmax", "*reedbed_argmax*", &["u_argmax."]),
    Block::new("Re-encoder", "*reedbed_reencoder*", &["u_reencoder."]),
    Block::new("Pre-aggregation", "*reedbed_ipa_preaggregation*", &["u_preaggregation."]),
    Block::new("Tree divider", "*reedbed_ipa_tree_divider*", &["u_tree_divider."])
        .with_short_adders(),
    Block::new("Register array", "*reedbed_register_array*", &["u_register_array."]),
];

fn build(code: ReedMuller, config: &Config, pipeline: Pipeline) -> Result<BuiltIn> {
    let iterations = common::iterations(config, 2)?;
    let rule = config.rule.unwrap_or(Rule::MinSum);
    if rule == Rule::Tanh || config.quant == Some(LlrFormat::Float) {
        common::refuse_any(config, cascade::CORE_SETTINGS)?;
        common::refuse_fixed_point(config)?;
        let title = format!("IPA float {rule}, {iterations} iter.");
        return Flavour::soft(rule).build(code, iterations, NAME, title);
    }
    let quant = common::fixed_point(config, NAME)?;
    let directions = vec![cascade::lengths(code); iterations];
    let cascade = Cascade::new(code, quant, directions, USUAL_CYCLES, config, pipeline)?;
    let (config, title) = (cascade.config(NAME), format!("IPA Q({quant}), {iterations} iter."));
    // The tree divider has a level for each bit of a position.
    let mut rtl = cascade.rtl(NAME, BLOCKS, cascade.latency(|depth, _, _| code.m() - depth));
    rtl.estimates.picked_module = Some(("reedbed_ipa", rtl.parameters.clone()));
    rtl.parameters.push(("LEAN".into(), "0".into()));
    Ok(BuiltIn {
        rtl: Some(rtl),
        published_as: common::published_as(&config),
        ..BuiltIn::new(code, config, title, Plain(cascade).models())
    })
}

#[cfg(test)]
mod tests;
