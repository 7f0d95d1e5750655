//! What the harness knows of a decoder. Each folder of `decoders` fills this in, and nothing else
//! asks which decoder it is dealing with.

mod core;
mod library;
mod options;
mod timing;

use std::fmt::Debug;
use std::sync::Arc;

pub(crate) use self::core::{Block, Core, Description, Fact, Parameters, Size};
pub use self::library::{Arithmetic, Model};
pub(crate) use self::options::{Options, Setting};
pub(crate) use self::timing::{FixedTiming, FrameTimes, Timetable, TimingBounds};
use crate::code::{Code, Quant, Word};
use crate::error::{Result, refuse};
use crate::system::Cancel;

/// One decoder, with all its options decided.
pub(crate) trait DecoderSpec: Debug + Send + Sync {
    fn code(&self) -> Code;

    /// The options that give this decoder, with every default written out.
    fn options(&self) -> Options;

    /// A short name for titles and legends, without the code.
    fn title(&self) -> String;

    fn input(&self) -> Input;

    /// Its software model on `path`, if it has one there and this CPU can run it.
    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>>;

    /// Its Verilog, if it has any.
    fn core(&self) -> Option<Core> {
        None
    }

    /// The code that it decodes, unless that is the Reed-Muller code itself.
    fn other_code(&self) -> Option<&dyn OtherCode> {
        None
    }

    /// Its decoder, rule, quant and iterations in data/published_fer.csv, if the paper has it.
    fn published_as(&self) -> Option<[String; 4]> {
        None
    }
}

pub(crate) type AnyDecoder = Arc<dyn DecoderSpec>;

/// A decoder at work in software. No frame's result may depend on the frames beside it.
pub(crate) trait Engine: Send {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded>;

    /// From now on `decode` gives up soon after `cancel` is requested. An engine that takes
    /// microseconds over a frame need not care.
    fn cancel_with(&mut self, _cancel: &Cancel) {}
}

/// A code with the n and k of a Reed-Muller code, to compare it with.
pub(crate) trait OtherCode {
    fn name(&self) -> String;
    /// Encodes the first k bits of `message`.
    fn encode(&self, message: Word) -> Word;
    fn message(&self, word: Word) -> Word;
    fn contains(&self, word: Word) -> bool;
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
                 --help says which decoders have Verilog; they work in fixed point",
                self.label()
            ),
        }
    }

    /// The name of the code that is sent.
    pub fn code_name(&self) -> String {
        self.other_code().map_or_else(|| self.code().to_string(), OtherCode::name)
    }

    pub fn label(&self) -> String {
        format!("{} {}", self.code_name(), self.title())
    }

    pub fn message(&self, word: Word) -> Word {
        self.other_code().map_or_else(|| self.code().message(word), |other| other.message(word))
    }

    pub fn is_codeword(&self, word: Word) -> bool {
        self.other_code().map_or_else(|| self.code().contains(word), |other| other.contains(word))
    }

    pub fn bit_errors(&self, sent: Word, decoded: Word) -> u32 {
        match self.other_code() {
            Some(other) => other.message(sent ^ decoded).weight(),
            None => self.code().bit_errors(sent, decoded),
        }
    }
}

/// The numbers that a decoder takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Quantised(Quant),
    /// Floating point, at any scale.
    Llrs,
    /// Floating point, where the scale matters.
    TrueLlrs,
}

/// Frames laid end to end, in the number format that their decoder takes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Frames {
    Quantised(Vec<i8>),
    Llrs(Vec<f32>),
}

impl Frames {
    pub fn is_empty(&self) -> bool {
        self.quantised().is_empty() && self.llrs().is_empty()
    }

    /// The quantised codes. Frames for a floating-point decoder have none.
    pub fn quantised(&self) -> &[i8] {
        match self {
            Self::Quantised(llrs) => llrs,
            Self::Llrs(_) => &[],
        }
    }

    /// The floating-point LLRs. Frames for a fixed-point decoder have none.
    pub fn llrs(&self) -> &[f32] {
        match self {
            Self::Quantised(_) => &[],
            Self::Llrs(llrs) => llrs,
        }
    }
}

/// A decoder's answer for some frames.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Decoded {
    pub words: Vec<Word>,
    /// The LLRs by frame, soft tap and position. Empty if there are none to be seen.
    pub soft: Vec<i8>,
    /// The cycles for which each frame occupies the core. Only from the model of a core
    /// whose timetable needs them.
    pub cycles: Vec<u16>,
}

impl From<Vec<Word>> for Decoded {
    fn from(words: Vec<Word>) -> Self {
        Self { words, ..Self::default() }
    }
}

/// An implementation of a model. All those of one decoder give the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModelPath {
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
pub(crate) enum Pipeline {
    /// For the least latency.
    Shallow,
    /// A register after every step, for an FPGA's clock rate.
    Deep,
}

/// A kind of decoder: what `--decoder` chooses among.
pub(crate) struct Family {
    pub name: &'static str,
    pub summary: &'static str,
    pub lowest_order: u32,
    /// The options that it takes. Any other is refused before `build` is called.
    pub settings: &'static [Setting],
    pub build: fn(Code, &Options, Pipeline) -> Result<AnyDecoder>,
    /// Its configurations in `regress --suite quick`, and in `full`, as flags without `--decoder`.
    pub quick_suite: &'static [&'static str],
    pub full_suite: &'static [&'static str],
    /// The options of a board that speaks protocol version 1, if that holds one of this family.
    pub recognise: fn(Code, &Version1) -> Option<Options>,
}

impl Family {
    /// What a family without Verilog leaves as it is.
    pub const fn in_software(
        name: &'static str,
        summary: &'static str,
        settings: &'static [Setting],
        build: fn(Code, &Options, Pipeline) -> Result<AnyDecoder>,
    ) -> Self {
        let (quick_suite, full_suite) = (&[], &[]);
        let (lowest_order, recognise) = (2, |_, _: &Version1| None);
        Self { name, summary, lowest_order, settings, build, quick_suite, full_suite, recognise }
    }
}

/// The parameters of `reedbed_decoder`, as protocol version 1 reports them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Version1 {
    /// Which of that module's cores it is.
    pub variant: u8,
    pub iterations: u8,
    pub fod_depth: u8,
    pub crossbar_depth: u8,
    pub pus: u32,
    /// Lowest byte first.
    pub schedule: [u8; 24],
}

/// What a board says that it holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BoardContents {
    pub code: Code,
    pub quant: Quant,
    pub core: BoardCore,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum BoardCore {
    Version1(Version1),
    /// The text of [`Description::Text`].
    Text(String),
}
