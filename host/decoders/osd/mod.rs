//! Ordered-statistics decoding (Fossorier and Lin, 1995), for any linear code. Software only.
//!
//! The hard decisions in the most reliable information set decide one codeword. Flipping a few of
//! them gives others, and the one whose disagreements with the frame cost least is the result.

mod basis;
mod engine;
mod search;

use self::engine::OsdEngine;
use super::common::{BuiltIn, QUANT, one_model};
use crate::interface::{Build, Config, Engine, Family, LlrFormat, Pipeline, Setting};
use codes::Code;
use system::error::{Result, refuse};

/// A rate-1/2 code of 128 bits needs 5 to come near maximum likelihood. A higher order is reached
/// so seldom that it costs almost nothing.
const DEFAULT_ORDER: usize = 6;
const MOST_BITS: usize = 8192;
const MOST_CHECK_BITS: usize = 1024;
const ORDER: Setting = Setting::new(
    "order",
    "N",
    "the most flips in the information set, 0 to k; k is exact [default: 6, or k if less]",
);

pub(super) const FAMILY: Family = Family {
    summary: "Ordered-statistics decoding of any code, near maximum likelihood (software only)",
    settings: &[QUANT.with_help("float, integer:fraction bits, or hard [default: float]"), ORDER],
    is_default_for: |_| true,
    gives_way_to_ml: true,
    takes_hard_decisions: true,
    ..Family::new("osd", Build::Block { objection, build })
};

fn objection(code: &Code) -> Option<String> {
    (code.n() > MOST_BITS || code.n() - code.k() > MOST_CHECK_BITS)
        .then(|| format!("at most {MOST_BITS} bits, of which at most {MOST_CHECK_BITS} are checks"))
}

fn build(code: &Code, config: &Config, _: Pipeline) -> Result<BuiltIn> {
    let (k, quant) = (code.k(), config.quant.unwrap_or(LlrFormat::Float));
    let order = config.order.unwrap_or(DEFAULT_ORDER.min(k));
    if order > k {
        refuse!("--order {order} is more than the {k} message bits of {code}: choose 0 to {k}");
    }
    let format = quant.quant().map_or(String::new(), |quant| format!(", {}", quant.title()));
    let title = format!("OSD, order {order}{format}");
    let config =
        Config { quant: Some(quant), order: Some(order), ..Config::of(code.clone(), FAMILY.name) };
    let decoded = code.clone();
    let models = one_model(move || engine(&decoded, order));
    Ok(BuiltIn { can_run_out_of_work: true, ..BuiltIn::new(code.clone(), config, title, models) })
}

/// The search carries a bit for each check by value, so few checks get a small type.
fn engine(code: &Code, order: usize) -> Box<dyn Engine> {
    match code.n() - code.k() {
        ..=64 => Box::new(OsdEngine::<1>::new(code, order)),
        65..=128 => Box::new(OsdEngine::<2>::new(code, order)),
        129..=256 => Box::new(OsdEngine::<4>::new(code, order)),
        _ => Box::new(OsdEngine::<{ MOST_CHECK_BITS / 64 }>::new(code, order)),
    }
}

#[cfg(test)]
mod tests;
