//! Ordered-statistics decoding (Fossorier and Lin, 1995), for any linear code. Software only.
//!
//! The hard decisions in the most reliable information set decide one codeword. Flipping a few of
//! them gives others, and the one whose disagreements with the frame cost least is the result.

mod basis;
mod engine;
mod search;

use std::sync::Arc;

use self::engine::OsdEngine;
use super::common::QUANT;
use crate::interface::{
    AnyDecoder, Build, Config, DecoderSpec, Engine, Family, Input, LlrFormat, ModelPath, Pipeline,
    Setting,
};
use codes::{Code, Quant};
use system::error::{Result, refuse};

/// A rate-1/2 code of 128 bits needs 5 to come near maximum likelihood. A higher order is reached
/// so seldom that it costs almost nothing.
const DEFAULT_ORDER: usize = 6;
const ORDER: Setting = Setting::new(
    "order",
    "N",
    "the most flips in the information set, 0 to k; k is exact [default: 6, or k if less]",
);

pub(super) const FAMILY: Family = Family {
    is_default_for: |_| true,
    takes_hard_decisions: true,
    ..Family::new(
        "osd",
        "Ordered-statistics decoding of any code, near maximum likelihood (software only)",
        &[QUANT.with_help("float, integer:fraction bits, or hard [default: float]"), ORDER],
        Build::Block { objection, build },
    )
};

#[derive(Debug)]
struct Osd {
    code: Code,
    order: usize,
    quant: Option<Quant>,
}

fn objection(code: &Code) -> Option<String> {
    (code.n() > Code::MAX_LENGTH).then(|| format!("at most {} bits", Code::MAX_LENGTH))
}

fn build(code: &Code, config: &Config, _: Pipeline) -> Result<AnyDecoder> {
    let order = config.order.unwrap_or(DEFAULT_ORDER.min(code.k()));
    if order > code.k() {
        refuse!(
            "--order {order} is more than the {0} message bits of {code}: choose 0 to {0}",
            code.k()
        );
    }
    let quant = config.quant.and_then(LlrFormat::quant);
    Ok(Arc::new(Osd { code: code.clone(), order, quant }))
}

impl DecoderSpec for Osd {
    fn code(&self) -> Code {
        self.code.clone()
    }

    fn config(&self) -> Config {
        let (quant, order) = (Some(LlrFormat::of(self.quant)), Some(self.order));
        Config { quant, order, ..Config::of(self.code(), FAMILY.name) }
    }

    fn title(&self) -> String {
        let quant = self.quant.map_or(String::new(), |quant| format!(", {}", quant.title()));
        format!("OSD, order {}{quant}", self.order)
    }

    fn input(&self) -> Input {
        self.quant.map_or(Input::Llrs, Input::Quantised)
    }

    fn can_run_out_of_work(&self) -> bool {
        true
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        let (code, order) = (&self.code, self.order);
        // The search carries a bit for each check by value, so few checks get a small type.
        (path == ModelPath::Only).then(|| match code.n() - code.k() {
            ..=64 => Box::new(OsdEngine::<1>::new(code, order)) as _,
            65..=128 => Box::new(OsdEngine::<2>::new(code, order)) as _,
            129..=256 => Box::new(OsdEngine::<4>::new(code, order)) as _,
            _ => Box::new(OsdEngine::<{ Code::MAX_LENGTH / 64 }>::new(code, order)) as _,
        })
    }
}

#[cfg(test)]
mod tests;
