//! Projection-aggregation in floating point, in the flavours that the paper compares.

mod iteration;
pub(crate) mod plotkin;
mod projection;
mod provable;
pub(crate) mod vector;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use self::projection::Projector;
use super::{FLOAT, ITERATIONS, QUANT, cascade};
use crate::code::{BlockCode, Code};
use crate::error::{Error, Result, refuse};
use crate::interface::{AnyDecoder, DecoderSpec, Engine, Input, ModelPath, Options, Setting};

pub(crate) const RULE: Setting = Setting {
    read: |text| Ok(text.parse::<Rule>()?.to_string().into()),
    ..Setting::number(
        "rule",
        "RULE",
        "the projection rule: min-sum, or tanh, which is exact and needs true LLRs [default: min-sum]",
    )
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    MinSum,
    Tanh,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Tanh { "tanh" } else { "min-sum" })
    }
}

impl FromStr for Rule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "min-sum" => Ok(Self::MinSum),
            "tanh" => Ok(Self::Tanh),
            _ => refuse!("`{text}` is not a rule: choose min-sum or tanh"),
        }
    }
}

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
}

#[derive(Debug)]
pub(crate) struct FloatDecoder {
    code: Code,
    family: &'static str,
    title: String,
    iterations: usize,
    flavour: Flavour,
}

impl FloatDecoder {
    pub fn build(
        code: Code,
        options: &Options,
        family: &'static str,
        title: String,
        iterations: usize,
        flavour: Flavour,
    ) -> Result<AnyDecoder> {
        super::refuse_fixed_point(options)?;
        cascade::check_work(code, &cascade::lengths(code))?;
        Ok(Arc::new(Self { code, family, title, iterations, flavour }))
    }
}

impl DecoderSpec for FloatDecoder {
    fn code(&self) -> BlockCode {
        self.code.into()
    }

    fn options(&self) -> Options {
        let all = Options::of(self.code, self.family)
            .with(QUANT.key, FLOAT)
            .with(ITERATIONS.key, self.iterations)
            .with(RULE.key, self.flavour.rule.to_string());
        all.only(|key| !self.flavour.hard || ![QUANT.key, RULE.key].contains(&key))
    }

    fn title(&self) -> String {
        self.title.clone()
    }

    fn input(&self) -> Input {
        if self.flavour.rule == Rule::Tanh { Input::TrueLlrs } else { Input::Llrs }
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        let engine = || Box::new(Projector::new(self.code, self.flavour, self.iterations)) as _;
        (path == ModelPath::Only).then(engine)
    }

    fn published_as(&self) -> Option<[String; 4]> {
        let options = self.options();
        let keys = [Options::DECODER, RULE.key, QUANT.key, ITERATIONS.key];
        Some(keys.map(|key| options.text(key).unwrap_or_default()))
    }
}
