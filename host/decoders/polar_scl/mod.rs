//! List decoding of a polar code, one of the paper's baselines. In fixed point it has Verilog, in
//! rtl/polar_scl, which docs/baselines.md describes.

mod fixed;
mod float;
mod hardware;
mod tree;

use std::sync::Arc;

use self::fixed::FixedPointList;
use self::float::ListDecoder;
use self::tree::Tree;
use super::common::{self, LIST, QUANT};
use crate::interface::{
    AnyDecoder, Build, Config, Core, Decoded, DecoderSpec, Engine, Family, Frames, Input,
    LlrFormat, ModelPath, Pipeline, Setting,
};
use codes::{BitMatrix, Bits, Code, Quant, polar};
use system::error::{Result, refuse};

const NAME: &str = "polar-scl";
const FIXED_POINT_LENGTHS: std::ops::RangeInclusive<usize> = 8..=128;
const LONGEST_FIXED_POINT_LIST: usize = 64;

const SETTINGS: &[Setting] = &[
    QUANT.with_help(
        "LLR format as integer:fraction bits, hard or float [default: float; 4:2 for the core]",
    ),
    LIST.with_help("the list size, 1 to 256, or to 64 in fixed point [default: 32]"),
];

pub(super) const FAMILY: Family = Family {
    is_default_for: |code| code.polar().is_some(),
    core_quant: Some(Quant::unchecked(4, 2)),
    quick_suite: &["--code polar:32,12,crc=6 --list 3"],
    full_suite: &[
        "--code polar:128,29 --list 4",
        "--code polar:128,100 --list 2 --quant 5:3",
        "--code polar:128,1,crc=0 --list 1",
        "--code polar:64,42 --list 8 --quant 3:2",
        "--code polar:64,10,crc=24 --list 5",
        "--code polar:32,16,crc=0 --list 1 --quant 2:1",
        "--code polar:16,5,crc=6 --list 16 --quant 2:1",
        "--code polar:8,8,crc=0 --list 2",
        "--code polar:8,4,crc=0 --list 64",
    ],
    ..Family::new(
        NAME,
        "List decoding of a polar code. For RM(m,r), of the one with the same n and k",
        SETTINGS,
        Build::Block { objection, build },
    )
};

#[derive(Clone, Debug)]
struct PolarScl {
    /// What `--code` named, which in floating point may be a Reed-Muller code that `code` stands in for.
    named: Code,
    code: Code,
    list: usize,
    /// `None` for floating point.
    quant: Option<Quant>,
}

fn objection(code: &Code) -> Option<String> {
    let stands_in = code.reed_muller().is_some_and(|code| code.r() > 1);
    (code.polar().is_none() && !stands_in)
        .then(|| "a polar code, such as --code polar:128,29".into())
}

fn build(named: &Code, config: &Config, _: Pipeline) -> Result<AnyDecoder> {
    let list = common::list(config, 32)?;
    let code = if named.polar().is_some() { named.clone() } else { polar::like(named)? };
    if config.quant.and_then(LlrFormat::quant).is_none() {
        return Ok(Arc::new(PolarScl { named: named.clone(), code, list, quant: None }));
    }
    if !FIXED_POINT_LENGTHS.contains(&code.n()) || list > LONGEST_FIXED_POINT_LIST {
        refuse!(
            "in fixed point and in Verilog, {NAME} takes n from {} to {} and a --list of up to \
             {LONGEST_FIXED_POINT_LIST}. For {code} with a list of {list}, use --quant float with \
             --on model",
            FIXED_POINT_LENGTHS.start(),
            FIXED_POINT_LENGTHS.end()
        );
    }
    let quant = Some(common::fixed_point(config, NAME)?);
    Ok(Arc::new(PolarScl { named: code.clone(), code, list, quant }))
}

impl DecoderSpec for PolarScl {
    fn code(&self) -> Code {
        self.code.clone()
    }

    fn config(&self) -> Config {
        let (quant, list) = (self.quant.map(LlrFormat::Quantised), Some(self.list));
        Config { quant, list, ..Config::of(self.named.clone(), NAME) }
    }

    fn title(&self) -> String {
        let format = self.quant.map_or(String::new(), |quant| format!(" {}", quant.title()));
        format!("SCL{format}, list {}", self.list)
    }

    fn input(&self) -> Input {
        self.quant.map_or(Input::Llrs, Input::Quantised)
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        (path == ModelPath::Only).then(|| match self.quant {
            Some(quant) => Box::new(FixedPointList::new(&self.code, self.list, quant)) as _,
            None => Box::new(self.clone()) as _,
        })
    }

    fn core(&self) -> Option<Core> {
        self.quant.map(|quant| hardware::core(self, &Tree::of(&self.code, self.list), quant))
    }

    fn published_as(&self) -> Option<[String; 4]> {
        Some([format!("scl-{}", self.list), String::new(), "float".into(), String::new()])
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
            _ => self.decode_in::<{ Code::MAX_LENGTH / 64 }>(frames.llrs()),
        }))
    }
}

#[cfg(test)]
mod tests;
