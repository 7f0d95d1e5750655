//! The paper's decoder, iterative projection-aggregation. In fixed point it has Verilog, in
//! rtl/ipa; in floating point it is software only.

mod fast;
mod plain;

use std::sync::Arc;

use self::fast::TreeDivider;
use super::common::cascade::{self, Batcher, CROSSBAR_DEPTH, Cascade, FOD_DEPTH, PUS, Variant};
use super::common::float::{Flavour, FloatDecoder, RULE, Rule};
use super::common::simd::{self, Lanes, Vectorised};
use super::common::{self, ITERATIONS, QUANT};
use crate::interface::{
    AnyDecoder, Block, Build, Config, Core, DecoderSpec, Engine, Family, Input, LlrFormat,
    ModelPath, Pipeline,
};
use codes::{Code, ReedMuller};
use system::error::Result;

const NAME: &str = "ipa";
/// Without `--pus`, a frame takes no more cycles than this, if eight units can do that.
const USUAL_CYCLES: u64 = 512;

pub(super) const FAMILY: Family = Family {
    name: NAME,
    summary: "The paper's decoder",
    settings: &[
        QUANT.with_help("LLR format as integer:fraction bits, hard or float [default: 3:2]"),
        ITERATIONS.with_help("1 to 8 [default: 2]"),
        RULE,
        PUS,
        FOD_DEPTH,
        CROSSBAR_DEPTH,
    ],
    build: Build::ReedMuller { lowest_order: 2, build },
    is_default_for: |code| {
        let is_feasible = |code| cascade::check_work(code, &cascade::lengths(code)).is_ok();
        code.reed_muller().is_some_and(|code| code.r() > 1 && is_feasible(code))
    },
    takes_hard_decisions: false,
    core_quant: None,
    quick_suite: &[
        "--code 7,2 --pus 1",
        "--code 6,3 --pus 4",
        "--code 5,4 --pus 2 --iterations 1",
        "--code 4,3 --pus 16 --iterations 1 --quant 3:3",
        "--code 5,2 --pus 2 --quant 2:2 --fod-depth 9 --crossbar-depth 2",
        "--code 4,2 --pus 1 --iterations 3 --fod-depth 1",
        "--code 3,2 --pus 8",
    ],
    full_suite: &[
        "--code 7,2 --pus 2",
        "--code 7,2 --pus 4",
        "--code 7,2 --pus 8",
        "--code 6,3 --pus 16",
        "--code 6,3 --pus 32",
        "--code 6,3 --pus 64",
        "--code 8,2 --pus 1 --quant 3:3",
        "--code 6,3 --pus 1",
        "--code 6,4 --pus 4 --iterations 1",
        "--code 5,2 --pus 32 --iterations 1",
        "--code 4,3 --pus 128 --iterations 1",
        "--code 5,3 --pus 2 --quant 3:1 --iterations 3 --fod-depth 7 --crossbar-depth 4",
        "--code 5,2 --pus 4 --quant 3:3 --iterations 4",
        "--code 4,2 --pus 2 --quant 5:3",
        "--code 3,2 --pus 1 --quant 2:1 --iterations 8",
    ],
};

const VARIANT: Variant = Variant {
    name: NAME,
    number: 0,
    blocks: &[
        Block {
            short_adders: true,
            ..Block::new(
                "Projection",
                "*reedbed_ipa_projection* *reedbed_crossbar*",
                &["u_projection.", "u_shared_crossbar."],
            )
        },
        Block::new("Hadamard transform", "*reedbed_hadamard*", &["u_hadamard."]),
        Block::new("Argmax", "*reedbed_argmax*", &["u_argmax."]),
        Block::new("Re-encoder", "*reedbed_reencoder*", &["u_reencoder."]),
        Block::new("Pre-aggregation", "*reedbed_ipa_preaggregation*", &["u_preaggregation."]),
        Block {
            short_adders: true,
            ..Block::new("Tree divider", "*reedbed_ipa_tree_divider*", &["u_tree_divider."])
        },
        Block::new("Register array", "*reedbed_register_array*", &["u_register_array."]),
    ],
    to_speed_up: "A lower --pus may help, or a greater --fod-depth or --crossbar-depth",
};

#[derive(Debug)]
struct Ipa(Cascade);

fn build(code: ReedMuller, config: &Config, pipeline: Pipeline) -> Result<AnyDecoder> {
    let iterations = common::iterations(config, 2)?;
    let rule = config.rule.unwrap_or(Rule::MinSum);
    if rule == Rule::Tanh || config.quant == Some(LlrFormat::Float) {
        common::refuse_any(config, [&PUS, &FOD_DEPTH, &CROSSBAR_DEPTH])?;
        let title = format!("IPA float {rule}, {iterations} iter.");
        return FloatDecoder::build(code, config, NAME, title, iterations, Flavour::soft(rule));
    }
    let quant = common::fixed_point(config, NAME)?;
    let directions = vec![cascade::lengths(code); iterations];
    let cascade = Cascade::new(code, quant, directions, USUAL_CYCLES).sized(config, pipeline)?;
    Ok(Arc::new(Ipa(cascade.with_crossbars(config, pipeline)?)))
}

impl DecoderSpec for Ipa {
    fn code(&self) -> Code {
        self.0.code.into()
    }

    fn config(&self) -> Config {
        self.0.config(NAME)
    }

    fn title(&self) -> String {
        format!("IPA Q({}), {} iter.", self.0.quant, self.0.iterations())
    }

    fn input(&self) -> Input {
        Input::Quantised(self.0.quant)
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        match path {
            ModelPath::Plain => Some(Box::new(plain::Plain(self.0.clone()))),
            _ => simd::engine(self, path),
        }
    }

    fn core(&self) -> Option<Core> {
        // The tree divider has a level for each bit of a position.
        Some(self.0.core(
            &VARIANT,
            self.config(),
            self.0.latency(|depth, _| self.0.code.m() - depth),
        ))
    }

    fn published_as(&self) -> Option<[String; 4]> {
        let (quant, iterations) = (self.0.quant.to_string(), self.0.iterations().to_string());
        Some([NAME.into(), Rule::MinSum.to_string(), quant, iterations])
    }
}

impl Vectorised for Ipa {
    fn engine<L: Lanes>(&self, lanes: L) -> Box<dyn Engine> {
        Box::new(Batcher::<L, TreeDivider<L>>::new(lanes, &self.0))
    }
}

#[cfg(test)]
mod tests;
