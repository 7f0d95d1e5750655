//! The baseline: list decoding of the 5G polar code with the same n and k. Software only.

mod code;
mod list;

use std::sync::Arc;

use self::code::PolarCode;
use self::list::ListDecoder;
use super::common::{self, FLOAT, LIST, ONLY_FLOAT};
use crate::code::Code;
use crate::error::Result;
use crate::interface::{
    AnyDecoder, Decoded, DecoderSpec, Engine, Family, Frames, Input, ModelPath, Options, OtherCode,
    Pipeline,
};

pub(super) const FAMILY: Family = Family::in_software(
    "polar-scl",
    "List decoding of the 5G polar code with the same n and k (software only)",
    &[ONLY_FLOAT, LIST.with_help("the list size, 1 to 256 [default: 32]")],
    build,
);

#[derive(Clone, Debug)]
struct PolarScl {
    /// The Reed-Muller code that it stands in for.
    code: Code,
    polar: PolarCode,
    list: usize,
}

fn build(code: Code, options: &Options, _: Pipeline) -> Result<AnyDecoder> {
    common::refuse_fixed_point(options)?;
    Ok(Arc::new(PolarScl { code, list: common::list(options, 32)?, polar: PolarCode::like(code)? }))
}

impl DecoderSpec for PolarScl {
    fn code(&self) -> Code {
        self.code
    }

    fn options(&self) -> Options {
        Options::of(self.code, FAMILY.name).with(LIST.key, self.list)
    }

    fn title(&self) -> String {
        format!("SCL, list {}", self.list)
    }

    fn input(&self) -> Input {
        Input::Llrs
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        (path == ModelPath::Only).then(|| Box::new(self.clone()) as _)
    }

    fn other_code(&self) -> Option<&dyn OtherCode> {
        Some(&self.polar)
    }

    fn published_as(&self) -> Option<[String; 4]> {
        Some([format!("scl-{}", self.list), String::new(), FLOAT.into(), String::new()])
    }
}

impl Engine for PolarScl {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let mut decoder = ListDecoder::new(&self.polar, self.code.n(), self.list);
        let frames = frames.llrs().chunks_exact(self.code.n());
        Ok(frames.map(|frame| decoder.decode(frame)).collect::<Vec<_>>().into())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::assert_error_rate;

    #[test]
    fn has_its_known_error_rate() {
        assert_error_rate("--code 7,2 --decoder polar-scl --list 16", 1.5, 0.08235);
    }
}
