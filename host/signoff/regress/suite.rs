//! The configurations that `regress` runs when it is given none.

use decoders::FAMILIES;
use decoders::interface::{Config, Family};
use system::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suite {
    Quick,
    Full,
}

impl Suite {
    pub fn configurations(self) -> Result<Vec<Config>> {
        let of = |family: &'static Family| {
            let lines = if self == Self::Quick { family.quick_suite } else { family.full_suite };
            lines.iter().map(|flags| family.configured(flags))
        };
        FAMILIES.iter().flat_map(of).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use decoders::interface::Pipeline;
    use decoders::{built_in, for_core};

    #[test]
    fn the_quick_suite_has_each_core_at_the_depth_that_synth_builds() {
        let configurations = Suite::Quick.configurations().unwrap();
        let is_deep = |config: &Config| {
            let with =
                |config: &Config, pipeline| built_in(&for_core(config), pipeline).unwrap().config();
            let units = Config { pus: config.pus, ..Config::default() };
            with(config, Pipeline::Shallow)
                == with(&config.clone().without_timing().and(units), Pipeline::Deep)
        };
        for family in FAMILIES.iter().filter(|family| !family.quick_suite.is_empty()) {
            let is_its = |config: &&Config| config.decoder.as_deref() == Some(family.name);
            assert!(configurations.iter().filter(is_its).any(is_deep), "{}", family.name);
        }
    }
}
