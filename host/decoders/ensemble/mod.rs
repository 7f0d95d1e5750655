//! A floating-point reference that comes close to maximum likelihood. Software only.

mod engine;

use super::common::{self, BuiltIn, LIST, ONLY_FLOAT, one_model};
use crate::interface::{Build, Config, Family, Pipeline};
use codes::ReedMuller;
use system::error::Result;

pub(super) const FAMILY: Family = Family {
    name: "ensemble",
    summary: "Permutation ensemble, close to maximum likelihood (software only)",
    settings: &[ONLY_FLOAT, LIST.with_help("the permutations, 1 to 256 [default: 32]")],
    build: Build::ReedMuller { lowest_order: 1, build },
    is_default_for: |_| false,
    takes_hard_decisions: false,
    core_quant: None,
    quick_suite: &[],
    full_suite: &[],
};

fn build(code: ReedMuller, config: &Config, _: Pipeline) -> Result<BuiltIn> {
    common::refuse_fixed_point(config)?;
    let list = common::list(config, 32)?;
    let config = Config { list: Some(list), ..Config::of(code, FAMILY.name) };
    let models = one_model(move || Box::new(engine::Permuted::new(code, list)));
    Ok(BuiltIn::new(code, config, format!("ensemble of {list}"), models))
}

#[cfg(test)]
mod tests {
    use crate::testing::assert_error_rate;

    #[test]
    fn has_its_known_error_rate() {
        assert_error_rate("--code 7,2 --decoder ensemble", 3.0, 4.2e-4);
    }
}
