//! Iterative projection-aggregation on hard decisions, one of the paper's baselines. With
//! `--quant hard` it has Verilog, in rtl/hd_ipa. docs/baselines.md describes it.

mod fast;
mod hardware;
mod plain;

use std::sync::Arc;

use self::fast::Majority;
use super::common::cascade::{self, Batcher, CROSSBAR_DEPTH, Cascade, FOD_DEPTH, PUS};
use super::common::float::{Flavour, FloatDecoder, Rule};
use super::common::simd::{self, Lanes, Vectorised};
use super::common::{self, ITERATIONS, QUANT};
use crate::interface::{
    AnyDecoder, Build, Config, Core, DecoderSpec, Engine, Family, Input, LlrFormat, ModelPath,
    Pipeline, Setting,
};
use codes::{Code, Quant, ReedMuller};
use system::error::{Result, refuse};

const NAME: &str = "hd-ipa";
/// Without `--pus`, an iteration takes its directions in this many cycles, if eight units can.
const USUAL_CYCLES: u64 = 16;
const CORE_SETTINGS: [&Setting; 3] = [&PUS, &FOD_DEPTH, &CROSSBAR_DEPTH];

const SETTINGS: &[Setting] = &[
    QUANT.with_help("float or hard, which give the same words [default: float; hard for the core]"),
    ITERATIONS.with_help("1 to 8 [default: m/2 rounded up]"),
    PUS,
    FOD_DEPTH,
    CROSSBAR_DEPTH,
];

pub(super) const FAMILY: Family = Family {
    takes_hard_decisions: true,
    core_quant: Some(Quant::HARD),
    quick_suite: &["--code 4,3 --pus 2 --fod-depth 5 --crossbar-depth 1"],
    full_suite: &[
        "--code 5,2 --pus 1",
        "--code 5,2 --pus 4 --fod-depth 9 --crossbar-depth 2",
        "--code 5,2 --pus 32 --iterations 2",
        "--code 5,3 --pus 1 --iterations 1",
        "--code 5,3 --pus 16 --iterations 2",
        "--code 5,3 --pus 64 --crossbar-depth 4 --fod-depth 1",
        "--code 5,4 --pus 8 --iterations 1",
        "--code 3,2 --pus 8 --iterations 8",
        "--code 7,2 --pus 8",
        "--code 8,2 --pus 1 --iterations 1",
    ],
    ..Family::new(
        NAME,
        "Hard-decision IPA, a baseline of the paper",
        SETTINGS,
        Build::ReedMuller { lowest_order: 2, build },
    )
};

#[derive(Debug)]
struct HdIpa(Cascade);

fn build(code: ReedMuller, config: &Config, pipeline: Pipeline) -> Result<AnyDecoder> {
    let iterations = common::iterations(config, code.m().div_ceil(2) as usize)?;
    let sizes_core = CORE_SETTINGS.iter().any(|setting| config.has(setting.key));
    match config.quant.unwrap_or(LlrFormat::of(sizes_core.then_some(Quant::HARD))) {
        LlrFormat::HARD => {
            let directions = vec![cascade::lengths(code); iterations];
            let cascade = Cascade::new(code, Quant::HARD, directions, USUAL_CYCLES)
                .sized(config, pipeline)?;
            Ok(Arc::new(HdIpa(cascade.with_crossbars(config, pipeline)?)))
        }
        LlrFormat::Float => {
            common::refuse_any(config, CORE_SETTINGS)?;
            let flavour = Flavour { hard: true, ..Flavour::soft(Rule::MinSum) };
            FloatDecoder::build(code, config, NAME, title(iterations), iterations, flavour)
        }
        other => {
            refuse!("--quant {other} does not suit {NAME}, which uses only signs: choose hard")
        }
    }
}

fn title(iterations: usize) -> String {
    format!("HD-IPA, {iterations} iter.")
}

impl DecoderSpec for HdIpa {
    fn code(&self) -> Code {
        self.0.code.into()
    }

    fn config(&self) -> Config {
        Config { rule: None, ..self.0.config(NAME) }
    }

    fn title(&self) -> String {
        title(self.0.iterations())
    }

    fn input(&self) -> Input {
        Input::Quantised(Quant::HARD)
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        match path {
            ModelPath::Plain => Some(Box::new(plain::Plain(self.0.clone()))),
            _ => simd::engine(self, path),
        }
    }

    fn core(&self) -> Option<Core> {
        Some(hardware::core(self))
    }

    fn published_as(&self) -> Option<[String; 4]> {
        Some([NAME.into(), String::new(), String::new(), self.0.iterations().to_string()])
    }
}

impl Vectorised for HdIpa {
    fn engine<L: Lanes>(&self, lanes: L) -> Box<dyn Engine> {
        Box::new(Batcher::<L, Majority<L>>::new(lanes, &self.0))
    }
}

#[cfg(test)]
mod tests;
