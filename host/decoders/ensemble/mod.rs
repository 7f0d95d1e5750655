//! A floating-point reference that comes close to maximum likelihood. Software only.

mod engine;

use std::sync::Arc;

use super::common::{self, LIST, ONLY_FLOAT};
use crate::interface::{
    AnyDecoder, Build, Config, DecoderSpec, Engine, Family, Input, ModelPath, Pipeline,
};
use codes::{Code, ReedMuller};
use system::error::Result;

pub(super) const FAMILY: Family = Family::new(
    "ensemble",
    "Permutation ensemble, close to maximum likelihood (software only)",
    &[ONLY_FLOAT, LIST.with_help("the permutations, 1 to 256 [default: 32]")],
    Build::ReedMuller { lowest_order: 1, build },
);

#[derive(Debug)]
struct Ensemble {
    code: ReedMuller,
    permutations: usize,
}

fn build(code: ReedMuller, config: &Config, _: Pipeline) -> Result<AnyDecoder> {
    common::refuse_fixed_point(config)?;
    Ok(Arc::new(Ensemble { code, permutations: common::list(config, 32)? }))
}

impl DecoderSpec for Ensemble {
    fn code(&self) -> Code {
        self.code.into()
    }

    fn config(&self) -> Config {
        Config { list: Some(self.permutations), ..Config::of(self.code, FAMILY.name) }
    }

    fn title(&self) -> String {
        format!("ensemble of {}", self.permutations)
    }

    fn input(&self) -> Input {
        Input::Llrs
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        let engine = || Box::new(engine::Permuted::new(self.code, self.permutations)) as _;
        (path == ModelPath::Only).then(engine)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::assert_error_rate;

    #[test]
    fn has_its_known_error_rate() {
        assert_error_rate("--code 7,2 --decoder ensemble", 3.0, 4.2e-4);
    }
}
