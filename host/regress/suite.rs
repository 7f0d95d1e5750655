//! The configurations that `regress` runs when it is given none.

use crate::decoders::{FAMILIES, parse_flags};
use crate::error::Result;
use crate::interface::{Family, Options};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Suite {
    Quick,
    Full,
}

impl Suite {
    pub fn configurations(self) -> Result<Vec<Options>> {
        let of = |family: &'static Family| {
            let lines = if self == Self::Quick { family.quick_suite } else { family.full_suite };
            lines.iter().map(|flags| Ok(parse_flags(flags)?.with(Options::DECODER, family.name)))
        };
        FAMILIES.iter().flat_map(of).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decoders::{for_core, resolve, without_timing};
    use crate::interface::Pipeline;
    use crate::system::Context;

    #[test]
    fn the_quick_suite_has_each_core_at_the_depth_that_synth_builds() {
        let configurations = Suite::Quick.configurations().unwrap();
        let is_deep = |options: &Options| {
            let with = |options: &Options, pipeline| {
                resolve(&for_core(options), pipeline, &Context::default()).unwrap().options()
            };
            let units = options.clone().only(|key| key == "pus");
            with(options, Pipeline::Shallow)
                == with(&without_timing(options.clone()).and(units), Pipeline::Deep)
        };
        for family in FAMILIES.iter().filter(|family| !family.quick_suite.is_empty()) {
            let is_its =
                |options: &&Options| options.text(Options::DECODER).unwrap() == family.name;
            assert!(configurations.iter().filter(is_its).any(is_deep), "{}", family.name);
        }
    }
}
