//! List decoding of a polar code, which is the paper's baseline. Software only.

mod list;

use std::sync::Arc;

use self::list::ListDecoder;
use super::common::{self, FLOAT, LIST, ONLY_FLOAT};
use crate::code::{BitMatrix, Bits, BlockCode, polar};
use crate::error::Result;
use crate::interface::{
    AnyDecoder, Build, Decoded, DecoderSpec, Engine, Family, Frames, Input, ModelPath, Options,
    Pipeline,
};

pub(super) const FAMILY: Family = Family {
    is_default_for: |code| code.polar().is_some(),
    ..Family::new(
        "polar-scl",
        "List decoding of a polar code. For RM(m,r), of the one with the same n and k (software only)",
        &[ONLY_FLOAT, LIST.with_help("the list size, 1 to 256 [default: 32]")],
        Build::Block { objection, build },
    )
};

#[derive(Clone, Debug)]
struct PolarScl {
    /// What `--code` named, which may be the Reed-Muller code that `code` stands in for.
    named: BlockCode,
    code: BlockCode,
    list: usize,
}

fn objection(code: &BlockCode) -> Option<String> {
    let stands_in = code.reed_muller().is_some_and(|code| code.r() > 1);
    (code.polar().is_none() && !stands_in)
        .then(|| "a polar code, such as --code polar:128,29".into())
}

fn build(named: &BlockCode, options: &Options, _: Pipeline) -> Result<AnyDecoder> {
    common::refuse_fixed_point(options)?;
    let list = common::list(options, 32)?;
    let code = if named.polar().is_some() { named.clone() } else { polar::like(named)? };
    Ok(Arc::new(PolarScl { named: named.clone(), code, list }))
}

impl DecoderSpec for PolarScl {
    fn code(&self) -> BlockCode {
        self.code.clone()
    }

    fn options(&self) -> Options {
        Options::of(self.named.clone(), FAMILY.name).with(LIST.key, self.list)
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

    fn published_as(&self) -> Option<[String; 4]> {
        Some([format!("scl-{}", self.list), String::new(), FLOAT.into(), String::new()])
    }
}

impl PolarScl {
    fn decode_in<const LIMBS: usize>(&self, llrs: &[f32]) -> BitMatrix {
        let mut decoder = ListDecoder::<LIMBS>::new(&self.code, self.list);
        let mut words = BitMatrix::new(self.code.n());
        for frame in llrs.chunks_exact(self.code.n()) {
            words.push(Bits::new(&decoder.decode(frame), frame.len()));
        }
        words
    }
}

impl Engine for PolarScl {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        // Each path carries its bits by value, so a short code gets small paths.
        Ok(Decoded::from(match self.code.n() {
            ..=256 => self.decode_in::<4>(frames.llrs()),
            _ => self.decode_in::<{ BlockCode::MAX_LENGTH / 64 }>(frames.llrs()),
        }))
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
