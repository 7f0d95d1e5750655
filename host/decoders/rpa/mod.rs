//! Recursive projection-aggregation, which iterates at every level. Software only.

use super::common::float::{Flavour, RULE};
use super::common::{self, BuiltIn, ITERATIONS, ONLY_FLOAT};
use crate::interface::{Build, Config, Family, Pipeline, Rule};
use codes::ReedMuller;
use system::error::Result;

pub(super) const FAMILY: Family = Family {
    summary: "Recursive projection-aggregation (software only)",
    settings: &[ONLY_FLOAT, ITERATIONS.with_help("1 to 8 [default: m/2 rounded up]"), RULE],
    ..Family::new("rpa", Build::ReedMuller { lowest_order: 2, build })
};

fn build(code: ReedMuller, config: &Config, _: Pipeline) -> Result<BuiltIn> {
    let iterations = common::iterations(config, code.m().div_ceil(2) as usize)?;
    common::refuse_fixed_point(config)?;
    let rule = config.rule.unwrap_or(Rule::MinSum);
    let flavour = Flavour { recursive: true, ..Flavour::soft(rule) };
    flavour.build(code, iterations, FAMILY.name, format!("RPA {rule}, {iterations} iter."))
}
