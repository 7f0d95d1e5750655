//! Exact maximum-likelihood decoding of any code with few message bits, by Hadamard transforms.
//! docs/standards.md describes it, and its Verilog is in rtl/ml.

mod candidates;
mod fast;
mod hardware;
mod integers;
mod plain;
mod sums;
mod tables;

use self::candidates::Candidates;
use super::common::cascade::PUS;
use super::common::simd::Vectorised;
use super::common::{self, BuiltIn, QUANT};
use crate::interface::{Build, Config, Family, LlrFormat, Pipeline};
use codes::{Code, Quant};
use system::Cancel;
use system::error::{Result, refuse};

const NAME: &str = "ml";
/// Each further bit doubles the time. With this many, a frame takes about a millisecond.
const MOST_MESSAGE_BITS: usize = 24;
const MOST_BITS: usize = 8192;

pub(super) const FAMILY: Family = Family {
    summary: "Exact maximum likelihood, for any code of up to 24 message bits",
    settings: &[
        QUANT.with_help("LLR format as integer:fraction bits, hard or float [default: 3:2]"),
        PUS.with_help("transforms side by side in the core, a power of two [default: 1]"),
    ],
    is_default_for: |code| code.is_from_a_standard() || code.reed_muller().is_some(),
    takes_hard_decisions: true,
    quick_suite: &["--code nr:32,11 --pus 2", "--code nr:45,4 --quant hard"],
    full_suite: &[
        "--code matrix:11,7,2d05ca069301740358071e00e104 --pus 2 --quant 2:1",
        "--code nr:32,11 --pus 8",
        "--code nr:20,11 --pus 32 --quant 2:1",
        "--code nr:216,10 --quant 5:3",
        "--code nr:3,3",
        "--code lte:20,13 --pus 4",
        "--code lte:20,1",
        "--code tfci:30,10",
        "--code pls:64,7",
        "--code pls:64,8 --pus 2 --quant 8:0",
        "--code hqc:384,8 --quant hard",
        "--code hqc:640,8",
        "--code tetra:30,14 --pus 4",
        "--code golay:23,12 --pus 2",
    ],
    ..Family::new(NAME, Build::Block { objection, build })
};

#[derive(Clone)]
struct Ml {
    candidates: Candidates,
    /// `None` for floating point.
    quant: Option<Quant>,
    cancel: Cancel,
}

/// Whether trying every message is about as fast as the code's other decoder, by measurements at
/// 3 dB. Long codes get a bit or two more, since there a search also falls far short of ML.
pub(super) fn is_quick(code: &Code) -> bool {
    let most_bits = match code.n() {
        n if code.polar().is_some() => 7 + n.ilog2() as usize,
        ..=16 => 8,
        17..=32 => 11,
        33..=64 => 13,
        65..=128 => 16,
        129..=256 => 21,
        _ => MOST_MESSAGE_BITS,
    };
    code.k() <= most_bits
}

fn objection(code: &Code) -> Option<String> {
    if code.n() > MOST_BITS {
        return Some(format!("at most {MOST_BITS} bits"));
    }
    (code.k() > MOST_MESSAGE_BITS)
        .then(|| format!("at most {MOST_MESSAGE_BITS} message bits, since it tries every message"))
}

fn build(code: &Code, config: &Config, _: Pipeline) -> Result<BuiltIn> {
    let format = config.quant.unwrap_or(LlrFormat::Quantised(Quant::default()));
    let (candidates, quant) = (Candidates::of(code), format.quant());
    let (pus, masks) = (config.pus.unwrap_or(1), candidates.masks());
    if quant.is_none() {
        common::refuse_any(config, &[PUS])?;
    } else if masks == 1 && pus != 1 {
        refuse!("one transform decodes {code} in a cycle: leave out --pus {pus}");
    } else if !pus.is_power_of_two() || pus > masks {
        refuse!("--pus {pus} does not suit {code}: choose a power of two from 1 to {masks}");
    }
    let rtl = quant.map(|quant| hardware::rtl(&candidates, quant, pus));
    let config =
        Config { quant: Some(format), pus: quant.map(|_| pus), ..Config::of(code.clone(), NAME) };
    let title = format!("ML {}", quant.map_or("float".into(), |quant| quant.title()));
    let models = Ml { candidates, quant, cancel: Cancel::default() }.models();
    Ok(BuiltIn { rtl, ..BuiltIn::new(code.clone(), config, title, models) })
}

#[cfg(test)]
mod tests;
