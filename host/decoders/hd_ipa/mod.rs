//! Iterative projection-aggregation on hard decisions, one of the paper's baselines. With
//! `--quant hard` it has Verilog, in rtl/hd_ipa. docs/baselines.md describes it.

mod fast;
mod hardware;
mod plain;

use self::plain::Plain;
use super::common::cascade::{self, CORE_SETTINGS, CROSSBAR_DEPTH, Cascade, FOD_DEPTH, PUS};
use super::common::float::Flavour;
use super::common::simd::Vectorised;
use super::common::{self, BuiltIn, ITERATIONS, QUANT};
use crate::interface::{Build, Config, Family, LlrFormat, Pipeline, Rule};
use codes::{Quant, ReedMuller};
use system::error::{Result, refuse};

const NAME: &str = "hd-ipa";
/// Without `--pus`, an iteration takes its directions in this many cycles, if eight units can.
const USUAL_CYCLES: u64 = 16;

pub(super) const FAMILY: Family = Family {
    summary: "Hard-decision IPA, a baseline of the paper",
    settings: &[
        QUANT.with_help(
            "float or hard, which give the same words [default: float; hard for the core]",
        ),
        ITERATIONS.with_help("1 to 8 [default: m/2 rounded up]"),
        PUS,
        FOD_DEPTH,
        CROSSBAR_DEPTH,
    ],
    takes_hard_decisions: true,
    core_quant: Some(Quant::HARD),
    quick_suite: &["--code 4,3 --pus 2 --fod-depth 5 --crossbar-depth 1"],
    full_suite: &[
        "--code 5,2 --pus 1",
        "--code 5,2 --pus 4 --fod-depth 9 --crossbar-depth 2",
        "--code 5,2 --pus 32 --iterations 2",
        "--code 5,3 --pus 1 --iterations 1",
        "--code 5,3 --pus 16 --iterations 2",
        "--code 5,3 --pus 64 --crossbar-depth 4 --fod-depth 1",
        "--code 5,4 --pus 8 --iterations 1",
        "--code 3,2 --pus 8 --iterations 8",
        "--code 7,2 --pus 8",
        "--code 8,2 --pus 1 --iterations 1",
    ],
    ..Family::new(NAME, Build::ReedMuller { lowest_order: 2, build })
};

fn build(code: ReedMuller, config: &Config, pipeline: Pipeline) -> Result<BuiltIn> {
    let iterations = common::iterations(config, code.m().div_ceil(2) as usize)?;
    let title = format!("HD-IPA, {iterations} iter.");
    let sizes_core = CORE_SETTINGS.iter().any(|setting| config.has(setting.key));
    let quant = config.quant.unwrap_or(if sizes_core { LlrFormat::HARD } else { LlrFormat::Float });
    if quant == LlrFormat::Float {
        common::refuse_any(config, CORE_SETTINGS)?;
        let flavour = Flavour { hard: true, ..Flavour::soft(Rule::MinSum) };
        return flavour.build(code, iterations, NAME, title);
    } else if quant != LlrFormat::HARD {
        refuse!("--quant {quant} does not suit {NAME}, which uses only signs: choose hard");
    }
    let directions = vec![cascade::lengths(code); iterations];
    let cascade = Cascade::new(code, Quant::HARD, directions, USUAL_CYCLES, config, pipeline)?;
    let config = Config { rule: None, ..cascade.config(NAME) };
    Ok(BuiltIn {
        rtl: Some(hardware::rtl(&cascade)),
        published_as: common::published_as(&Config { quant: None, ..config.clone() }),
        ..BuiltIn::new(code, config, title, Plain(cascade).models())
    })
}

#[cfg(test)]
mod tests;
