//! A floating-point reference that comes close to maximum likelihood. Software only.

mod engine;

use super::common::{self, BuiltIn, LIST, ONLY_FLOAT, one_model};
use crate::interface::{Build, Config, Family, Pipeline};
use codes::ReedMuller;
use system::error::Result;

pub(super) const FAMILY: Family = Family {
    summary: "Permutation ensemble, close to maximum likelihood (software only)",
    settings: &[ONLY_FLOAT, LIST.with_help("the permutations, 1 to 256 [default: 32]")],
    ..Family::new("ensemble", Build::ReedMuller { lowest_order: 1, build })
};

fn build(code: ReedMuller, config: &Config, _: Pipeline) -> Result<BuiltIn> {
    common::refuse_fixed_point(config)?;
    let list = common::list(config, 32)?;
    let config = Config { list: Some(list), ..Config::of(code, FAMILY.name) };
    let models = one_model(move || Box::new(engine::Permuted::new(code, list)));
    Ok(BuiltIn::new(code, config, format!("ensemble of {list}"), models))
}
