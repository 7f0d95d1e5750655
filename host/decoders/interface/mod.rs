//! What the harness knows of a decoder. Each folder of `decoders` fills this in, and nothing else
//! asks which decoder it is dealing with.

mod board;
mod config;
mod core;
mod experiment;
mod family;
mod settings;
mod timing;

use std::any::Any;
use std::fmt;
use std::sync::Arc;

pub use self::board::{BoardCode, BoardContents};
pub use self::config::{Config, Setting};
pub use self::core::{Block, Core, Estimates, Fact, Parameters, Size};
pub use self::experiment::Experiment;
pub(crate) use self::family::Build;
pub use self::family::Family;
pub use self::settings::{LlrFormat, Rule, Schedule};
pub(crate) use self::timing::{ExactTiming, FixedTiming};
pub use self::timing::{FrameTimes, TimingBounds};
pub use codes::Frames;
use codes::{BitMatrix, Code, Output, Quant};
use system::Cancel;
use system::error::{Result, refuse};

/// One decoder, with all its options decided.
pub trait DecoderSpec: Any + Send + Sync {
    /// The code that is sent.
    fn code(&self) -> Code;

    /// The options that give this decoder, with every default written out.
    fn config(&self) -> Config;

    /// A short name for titles and legends, without the code.
    fn title(&self) -> String;

    fn input(&self) -> Input;

    /// Its software model on `path`, if it has one there and this CPU can run it.
    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>>;

    /// Its Verilog, if it has any.
    fn core(&self) -> Option<Core> {
        None
    }

    /// The form of its words. Its models and its core give the same.
    fn output(&self) -> Output {
        Output::default()
    }

    /// Whether its model has a limit on the work for a frame.
    fn can_run_out_of_work(&self) -> bool {
        false
    }

    /// Its decoder, rule, quant and iterations in data/published_fer.csv, if the paper has it.
    fn published_as(&self) -> Option<[String; 4]> {
        None
    }
}

pub type AnyDecoder = Arc<dyn DecoderSpec>;

/// A decoder at work in software. No frame's result may depend on the frames beside it.
pub trait Engine: Send {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded>;

    /// From now on `decode` gives up soon after `cancel` is requested. An engine that takes
    /// microseconds over a frame need not care.
    fn cancel_with(&mut self, _cancel: &Cancel) {}
}

impl dyn DecoderSpec {
    /// The LLR format, unless it is floating point.
    pub fn quant(&self) -> Option<Quant> {
        if let Input::Quantised(quant) = self.input() { Some(quant) } else { None }
    }

    /// The fastest model that this CPU can run. A user's core may have none.
    pub fn fastest_engine(&self) -> Option<Box<dyn Engine>> {
        ModelPath::ALL.into_iter().find_map(|path| self.engine(path))
    }

    pub fn require_core(&self) -> Result<Core> {
        match self.core() {
            Some(core) => Ok(core),
            None => refuse!(
                "{} exists only in software, for decode and fer with --on model. \
                 `reedbed info` with this --code names the decoders that have Verilog; they work in \
                 fixed point",
                self.label()
            ),
        }
    }

    pub fn label(&self) -> String {
        format!("{} {}", self.code(), self.title())
    }
}

impl fmt::Debug for dyn DecoderSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.label())
    }
}

/// The numbers that a decoder takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Quantised(Quant),
    /// Floating point, at any scale.
    Llrs,
    /// Floating point, where the scale matters.
    TrueLlrs,
}

/// A decoder's answer for some frames.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decoded {
    /// A row for each frame, laid out as the decoder's `output` says.
    pub words: BitMatrix,
    /// The LLRs by frame, soft tap and position. Empty if there are none to be seen.
    pub soft: Vec<i8>,
    /// The cycles for which each frame occupies the core. Only from the model of a core
    /// whose exact timing needs them.
    pub cycles: Vec<u16>,
    /// The rows on which a search reached its limit of work, and so may have missed a likelier word.
    pub out_of_work: Vec<usize>,
}

impl From<BitMatrix> for Decoded {
    fn from(words: BitMatrix) -> Self {
        Self { words, ..Self::default() }
    }
}

/// An implementation of a model. All those of one decoder give the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelPath {
    Avx512,
    Avx2,
    Portable,
    /// Written to be read.
    Plain,
    /// The one implementation of a decoder that has no others.
    Only,
}

impl ModelPath {
    /// Fastest first.
    pub const ALL: [Self; 5] = [Self::Avx512, Self::Avx2, Self::Portable, Self::Plain, Self::Only];

    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
            Self::Plain => "plain",
            Self::Only => "software",
        }
    }
}

/// Which default the depth of a core's pipeline takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pipeline {
    /// For the least latency.
    Shallow,
    /// A register after every step, for an FPGA's clock rate.
    Deep,
}
