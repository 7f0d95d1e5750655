//! Iterative projection-aggregation on hard decisions. Software only.

use super::common::float::{Flavour, FloatDecoder, Rule};
use super::common::{self, ITERATIONS, ONLY_FLOAT};
use crate::code::Code;
use crate::error::Result;
use crate::interface::{AnyDecoder, Build, Family, Options, Pipeline};

pub(super) const FAMILY: Family = Family::new(
    "hd-ipa",
    "Hard-decision IPA (software only)",
    &[ONLY_FLOAT, ITERATIONS.with_help("1 to 8 [default: m/2 rounded up]")],
    Build::ReedMuller { lowest_order: 2, build },
);

fn build(code: Code, options: &Options, _: Pipeline) -> Result<AnyDecoder> {
    let iterations = common::iterations(options, code.m().div_ceil(2) as usize)?;
    let flavour = Flavour { hard: true, ..Flavour::soft(Rule::MinSum) };
    let title = format!("HD-IPA, {iterations} iter.");
    FloatDecoder::build(code, options, FAMILY.name, title, iterations, flavour)
}

#[cfg(test)]
mod tests {
    use crate::testing::assert_error_rate;

    #[test]
    fn has_its_known_error_rate() {
        assert_error_rate("--code 7,2 --decoder hd-ipa", 2.0, 0.19767);
        assert_error_rate("--code 6,3 --decoder hd-ipa", 3.5, 0.28320);
    }
}
