//! Projection-aggregation in floating point, in the flavours that the paper compares.

mod iteration;
pub(crate) mod plotkin;
mod projection;
mod provable;
pub(crate) mod vector;

use std::sync::Arc;

use self::projection::Projector;
use super::cascade;
pub(crate) use crate::interface::Rule;
use crate::interface::{
    AnyDecoder, Config, DecoderSpec, Engine, Input, LlrFormat, ModelPath, Setting,
};
use codes::{Code, ReedMuller};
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
}

#[derive(Debug)]
pub(crate) struct FloatDecoder {
    code: ReedMuller,
    family: &'static str,
    title: String,
    iterations: usize,
    flavour: Flavour,
}

impl FloatDecoder {
    pub fn build(
        code: ReedMuller,
        config: &Config,
        family: &'static str,
        title: String,
        iterations: usize,
        flavour: Flavour,
    ) -> Result<AnyDecoder> {
        super::refuse_fixed_point(config)?;
        cascade::check_work(code, &cascade::lengths(code))?;
        Ok(Arc::new(Self { code, family, title, iterations, flavour }))
    }
}

impl DecoderSpec for FloatDecoder {
    fn code(&self) -> Code {
        self.code.into()
    }

    fn config(&self) -> Config {
        let is_soft = !self.flavour.hard;
        Config {
            quant: is_soft.then_some(LlrFormat::Float),
            iterations: Some(self.iterations),
            rule: is_soft.then_some(self.flavour.rule),
            ..Config::of(self.code, self.family)
        }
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
        let Config { rule, quant, .. } = self.config();
        let [rule, quant] = [rule.map(|it| it.to_string()), quant.map(|it| it.to_string())]
            .map(Option::unwrap_or_default);
        Some([self.family.into(), rule, quant, self.iterations.to_string()])
    }
}
