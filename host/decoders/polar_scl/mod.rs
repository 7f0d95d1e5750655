//! List decoding of a polar code, one of the paper's baselines. In fixed point it has Verilog, in
//! rtl/polar_scl, which docs/baselines.md describes.

mod fixed;
mod float;
mod hardware;
mod tree;

use self::fixed::FixedPointList;
use self::float::ListDecoder;
use super::common::{self, BuiltIn, LIST, QUANT, one_model};
use crate::interface::{Build, Config, Engine, Family, LlrFormat, Pipeline};
use codes::{Code, Quant, polar};
use system::error::{Result, refuse};

const NAME: &str = "polar-scl";
const FIXED_POINT_LENGTHS: std::ops::RangeInclusive<usize> = 8..=128;
const LONGEST_FIXED_POINT_LIST: usize = 64;

pub(super) const FAMILY: Family = Family {
    summary: "List decoding of a polar code. For RM(m,r), of the one with the same n and k",
    settings: &[
        QUANT.with_help(
            "LLR format as integer:fraction bits, hard or float [default: float; 4:2 for the core]",
        ),
        LIST.with_help("the list size, 1 to 256, or to 64 in fixed point [default: 32]"),
    ],
    gives_way_to_ml: true,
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
    ..Family::new(NAME, Build::Block { objection, build })
};

fn objection(code: &Code) -> Option<String> {
    let stands_in = code.reed_muller().is_some_and(|code| code.r() > 1);
    (code.polar().is_none() && !stands_in)
        .then(|| "a polar code, such as --code polar:128,29".into())
}

fn build(named: &Code, config: &Config, _: Pipeline) -> Result<BuiltIn> {
    let list = common::list(config, 32)?;
    let code = if named.polar().is_some() { named.clone() } else { polar::like(named)? };
    let quant = config.quant.and_then(LlrFormat::quant);
    let fits = FIXED_POINT_LENGTHS.contains(&code.n()) && list <= LONGEST_FIXED_POINT_LIST;
    if quant.is_some() && !fits {
        refuse!(
            "in fixed point and in Verilog, {NAME} takes n from {} to {} and a --list of up to \
             {LONGEST_FIXED_POINT_LIST}. For {code} with a list of {list}, use --quant float with \
             --on model",
            FIXED_POINT_LENGTHS.start(),
            FIXED_POINT_LENGTHS.end()
        );
    }
    // In floating point, a Reed-Muller code that the polar one stands in for keeps its name.
    let named = if quant.is_some() { code.clone() } else { named.clone() };
    let config = Config {
        quant: quant.map(LlrFormat::Quantised),
        list: Some(list),
        ..Config::of(named, NAME)
    };
    let format = quant.map_or(String::new(), |quant| format!(" {}", quant.title()));
    let decoded = code.clone();
    let models = one_model(move || engine(&decoded, list, quant));
    Ok(BuiltIn {
        rtl: quant.map(|quant| hardware::rtl(&code, list, quant)),
        published_as: Some([format!("scl-{list}"), String::new(), "float".into(), String::new()]),
        ..BuiltIn::new(code, config, format!("SCL{format}, list {list}"), models)
    })
}

fn engine(code: &Code, list: usize, quant: Option<Quant>) -> Box<dyn Engine> {
    match (quant, code.n()) {
        (Some(quant), _) => Box::new(FixedPointList::new(code, list, quant)),
        // Each path carries its bits by value, so a short code gets small paths.
        (None, ..=256) => Box::new(ListDecoder::<4>::new(code, list)),
        (None, _) => Box::new(ListDecoder::<{ Code::SHORT_LENGTH / 64 }>::new(code, list)),
    }
}

#[cfg(test)]
mod tests;
