//! Projection-aggregation in floating point, in the flavours that the paper compares.

mod iteration;
pub(crate) mod plotkin;
mod projection;
mod provable;
pub(crate) mod vector;

use self::projection::Projector;
use super::{BuiltIn, cascade, one_model, published_as};
use crate::interface::{Config, LlrFormat, Rule, Setting};
use codes::ReedMuller;
use system::error::Result;

pub(crate) const RULE: Setting = Setting::new(
    "rule",
    "RULE",
    "the projection rule: min-sum, or tanh, which is exact and needs true LLRs [default: min-sum]",
);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Flavour {
    pub rule: Rule,
    /// Every level iterates until its hard decisions stop changing, and averages only real votes.
    pub recursive: bool,
    /// Values are cut to ±1, so min-sum is XOR and the sign of the sum is a majority vote.
    pub hard: bool,
}

impl Flavour {
    /// One iteration at each inner level, on soft values.
    pub fn soft(rule: Rule) -> Self {
        Self { rule, recursive: false, hard: false }
    }

    /// The decoder of the family called `name`.
    pub fn build(
        self,
        code: ReedMuller,
        iterations: usize,
        name: &str,
        title: String,
    ) -> Result<BuiltIn> {
        cascade::check_work(code, &cascade::lengths(code))?;
        let config = Config {
            quant: (!self.hard).then_some(LlrFormat::Float),
            iterations: Some(iterations),
            rule: (!self.hard).then_some(self.rule),
            ..Config::of(code, name)
        };
        let models = one_model(move || Box::new(Projector::new(code, self, iterations)));
        Ok(BuiltIn {
            published_as: published_as(&config),
            ..BuiltIn::new(code, config, title, models)
        })
    }
}
