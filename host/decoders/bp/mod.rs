//! Layered belief propagation, for a code that is given by its parity checks. Software only.
//!
//! Each column has a belief. The checks take turns: each takes its last messages out of its columns'
//! beliefs, works out new ones from what is left, and puts those in. A frame ends after the first
//! iteration that satisfies every check, or with the signs of its last beliefs.

mod fast;
mod min_sum;
mod plain;
mod sum_product;

use std::ops::Range;

use self::fast::LaneRule;
use self::min_sum::MinSum;
use self::sum_product::SumProduct;
use super::common::simd::{Lanes, Vectorised};
use super::common::{self, BuiltIn, FINE_FORMAT, FINE_QUANT, ITERATIONS};
use crate::interface::{Build, Config, Engine, Family, Frames, LlrFormat, Pipeline, Rule, Setting};
use codes::{Code, ParityChecks};
use system::Cancel;
use system::error::{Result, refuse};

const DEFAULT_ITERATIONS: usize = 50;
const MOST_ITERATIONS: usize = 1000;
/// Up to this length, `osd` is quick, and much nearer to maximum likelihood.
const LONGEST_FOR_OSD: usize = 128;

pub(super) const FAMILY: Family = Family {
    summary: "Layered belief propagation, for LDPC codes (software only)",
    settings: &[
        FINE_QUANT,
        ITERATIONS.with_help("at most this many, from 1 to 1000 [default: 50]"),
        Setting::new(
            "rule",
            "RULE",
            "min-sum, or sum-product, which needs true LLRs [default: min-sum]",
        ),
    ],
    is_default_for: |code| {
        code.n() > LONGEST_FOR_OSD
            && code.given_checks().is_some_and(|it| it.matrix.has_low_density())
    },
    takes_hard_decisions: true,
    ..Family::new("bp", Build::Block { objection, build })
};

/// What a check does, and the numbers that it does it in.
trait CheckRule: Clone + Send + Sync + 'static {
    type Belief: Copy + Send;
    /// What a check remembers of one of its columns. The default is that it has said nothing yet.
    type Edge: Copy + Default;
    /// The belief in a column that is not sent.
    const UNKNOWN: Self::Belief;

    /// The first beliefs for these `values` of the frames.
    fn beliefs(&self, frames: &Frames, values: Range<usize>) -> Vec<Self::Belief>;
    fn is_one(belief: Self::Belief) -> bool;
    fn update(&self, check: &[u32], beliefs: &mut [Self::Belief], edges: &mut [Self::Edge]);
    /// The same rule for frames side by side.
    fn in_lanes<L: Lanes>(&self, lanes: L) -> impl LaneRule<Rule = Self> + use<Self, L>;
}

#[derive(Clone)]
struct Bp<R> {
    code: Code,
    rule: R,
    iterations: usize,
    cancel: Cancel,
}

impl<R> Bp<R> {
    fn new(code: &Code, rule: R, iterations: usize) -> Self {
        Self { code: code.clone(), rule, iterations, cancel: Cancel::default() }
    }

    fn checks(&self) -> &ParityChecks {
        self.code.given_checks().expect("any other code meets an objection")
    }

    fn count(&self, frames: &Frames) -> usize {
        (frames.quantised().len() + frames.llrs().len()) / self.code.n()
    }
}

impl<R: CheckRule> Vectorised for Bp<R> {
    fn fast<L: Lanes>(&self, lanes: L) -> Box<dyn Engine> {
        fast::engine(self.clone(), self.rule.in_lanes(lanes), lanes)
    }
}

fn objection(code: &Code) -> Option<String> {
    let needs = "a code that is given by its parity checks, as in --code FILE.alist";
    code.given_checks().is_none().then(|| needs.into())
}

fn build(code: &Code, config: &Config, _: Pipeline) -> Result<BuiltIn> {
    let iterations = config.iterations.unwrap_or(DEFAULT_ITERATIONS);
    if !(1..=MOST_ITERATIONS).contains(&iterations) {
        refuse!("{iterations} iterations are not supported: choose 1 to {MOST_ITERATIONS}");
    }
    let rule = config.rule.unwrap_or(Rule::MinSum);
    let (format, name, models) = if rule == Rule::Tanh {
        common::refuse_fixed_point(config)?;
        (LlrFormat::Float, "sum-product".into(), Bp::new(code, SumProduct, iterations).models())
    } else {
        let format = config.quant.unwrap_or(FINE_FORMAT);
        let heaviest = code.given_checks().map_or(0, |checks| checks.matrix.heaviest_column());
        let name = format.quant().map_or("min-sum".into(), |it| format!("min-sum, {}", it.title()));
        (format, name, Bp::new(code, MinSum::new(format.quant(), heaviest), iterations).models())
    };
    let config = Config {
        quant: Some(format),
        iterations: Some(iterations),
        rule: Some(rule),
        ..Config::of(code.clone(), FAMILY.name)
    };
    Ok(BuiltIn::new(code.clone(), config, format!("BP, {name}, {iterations} iterations"), models))
}

#[cfg(test)]
mod tests;
