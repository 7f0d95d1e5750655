//! Recursive projection-aggregation, which iterates at every level. Software only.

use super::common::float::{Flavour, FloatDecoder, RULE, Rule};
use super::common::{self, ITERATIONS, ONLY_FLOAT};
use crate::interface::{AnyDecoder, Build, Config, Family, Pipeline};
use codes::ReedMuller;
use system::error::Result;

pub(super) const FAMILY: Family = Family::new(
    "rpa",
    "Recursive projection-aggregation (software only)",
    &[ONLY_FLOAT, ITERATIONS.with_help("1 to 8 [default: m/2 rounded up]"), RULE],
    Build::ReedMuller { lowest_order: 2, build },
);

fn build(code: ReedMuller, config: &Config, _: Pipeline) -> Result<AnyDecoder> {
    let iterations = common::iterations(config, code.m().div_ceil(2) as usize)?;
    let rule = config.rule.unwrap_or(Rule::MinSum);
    let flavour = Flavour { recursive: true, ..Flavour::soft(rule) };
    let title = format!("RPA {rule}, {iterations} iter.");
    FloatDecoder::build(code, config, FAMILY.name, title, iterations, flavour)
}

#[cfg(test)]
mod tests {
    use crate::testing::assert_error_rate;

    #[test]
    fn has_its_known_error_rate() {
        assert_error_rate("--code 6,3 --decoder rpa", 3.25, 0.01770);
    }
}
