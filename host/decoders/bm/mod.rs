//! Bounded-distance decoding of Reed-Solomon and BCH codes, from hard decisions. Software only.
//!
//! The syndromes give the error locator by the Berlekamp-Massey algorithm, its roots give the wrong
//! symbols, and Forney's formula their values. A frame with too many errors comes back as received.

mod algebra;
mod fast;
mod plain;

use std::sync::{Arc, OnceLock};

use super::common::simd::Vectorised;
use super::common::{BuiltIn, QUANT, one_model};
use crate::interface::{Build, Config, Family, Frames, LlrFormat, Pipeline};
use codes::{BitMatrix, Code, Cyclic};
use system::Cancel;
use system::error::Result;

pub(super) const FAMILY: Family = Family {
    summary: "Berlekamp-Massey, for Reed-Solomon and BCH codes, from hard decisions (software only)",
    settings: &[QUANT.with_help("any format, of which it uses only the signs [default: hard]")],
    is_default_for: Code::is_algebraic,
    takes_hard_decisions: true,
    ..Family::new("bm", Build::Block { objection, build })
};

#[derive(Clone)]
struct Bm {
    code: Code,
    /// The fast model's, which all threads share.
    tables: Arc<OnceLock<fast::Tables>>,
    cancel: Cancel,
}

impl Bm {
    fn cyclic(&self) -> &Cyclic {
        self.code.cyclic().expect("any other code meets an objection")
    }
}

fn objection(code: &Code) -> Option<String> {
    code.cyclic().is_none().then(|| "a Reed-Solomon or BCH code, such as --code rs:255,239".into())
}

fn build(code: &Code, config: &Config, _: Pipeline) -> Result<BuiltIn> {
    let config = Config {
        quant: config.quant.or(Some(LlrFormat::HARD)),
        ..Config::of(code.clone(), FAMILY.name)
    };
    let bm = Bm { code: code.clone(), tables: Arc::default(), cancel: Cancel::default() };
    let models = match fast::Tables::would_fit(bm.cyclic()) {
        true => bm.models(),
        false => one_model(move || Box::new(bm.clone())),
    };
    Ok(BuiltIn::new(code.clone(), config, "Berlekamp-Massey".into(), models))
}

/// A word for each frame, with a one for each negative value.
#[inline(always)]
fn hard_decisions(frames: &Frames, n: usize) -> BitMatrix {
    let mut limbs = Vec::with_capacity(frames.quantised().len() / n * n.div_ceil(64));
    for frame in frames.quantised().chunks_exact(n) {
        let (whole, rest) = frame.as_chunks::<64>();
        let mut last = [0; 64];
        last[..rest.len()].copy_from_slice(rest);
        for values in whole.iter().chain((!rest.is_empty()).then_some(&last)) {
            let quarters: [wide::i8x16; 4] = bytemuck::cast(*values);
            limbs
                .push(quarters.iter().rfold(0, |limb, it| limb << 16 | u64::from(it.to_bitmask())));
        }
    }
    for llrs in frames.llrs().chunks_exact(n).flat_map(|frame| frame.chunks(64)) {
        limbs.push(llrs.iter().rfold(0, |limb, &llr| limb << 1 | u64::from(llr < 0.0)));
    }
    BitMatrix::from_limbs(limbs, n)
}

#[cfg(test)]
mod tests;
