//! Which decoder, checked once. Everything else takes these types on trust.

mod arithmetic;
mod hardware;
mod options;
mod quant;
mod schedule;

pub use arithmetic::Arithmetic;
pub(crate) use hardware::{Hardware, Pipeline};
pub(crate) use options::{Kind, Options};
pub use quant::Quant;
pub use schedule::Schedule;

use crate::code::{Code, PolarCode, Word};
use crate::error::{Result, refuse};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    MinSum,
    /// The exact rule, which needs true LLRs
    Tanh,
}

impl Rule {
    pub fn name(self) -> &'static str {
        if self == Self::Tanh { "tanh" } else { "min-sum" }
    }
}

/// The decoders that exist only in software.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Algorithm {
    Ipa { rule: Rule, iterations: usize },
    Rpa { rule: Rule, iterations: usize },
    HdIpa { iterations: usize },
    PolarScl { polar: PolarCode, list: usize },
    Ensemble { permutations: usize },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Decoder {
    /// Exists in Verilog, and bit for bit in the model.
    Fixed(Hardware),
    Software(Code, Algorithm),
}

impl Decoder {
    pub fn code(&self) -> Code {
        match self {
            Self::Fixed(hardware) => hardware.arithmetic.code,
            Self::Software(code, _) => *code,
        }
    }

    /// The LLR format, unless it is floating point.
    pub fn quant(&self) -> Option<Quant> {
        self.hardware().ok().map(|hardware| hardware.arithmetic.quant)
    }

    pub fn hardware(&self) -> Result<&Hardware> {
        match self {
            Self::Fixed(hardware) => Ok(hardware),
            Self::Software(..) => refuse!(
                "{} exists only in software, for decode and fer with --on model. \
                 The Verilog has ipa and lean, in fixed point",
                self.label()
            ),
        }
    }

    fn polar(&self) -> Option<&PolarCode> {
        match self {
            Self::Software(_, Algorithm::PolarScl { polar, .. }) => Some(polar),
            _ => None,
        }
    }

    /// The codeword that n random bits select.
    pub fn random_codeword(&self, bits: Word) -> Word {
        self.polar().map_or_else(|| self.code().encode_terms(bits), |polar| polar.encode(bits))
    }

    pub fn message(&self, word: Word) -> Word {
        self.polar().map_or_else(|| self.code().message(word), |polar| polar.message(word))
    }

    pub fn bit_errors(&self, sent: Word, decoded: Word) -> u32 {
        match self.polar() {
            Some(polar) => polar.message(sent ^ decoded).weight(),
            None => self.code().bit_errors(sent, decoded),
        }
    }

    /// The options that give this decoder, with every default written out.
    pub fn options(&self) -> Options {
        let of =
            |kind| Options { code: Some(self.code()), decoder: Some(kind), ..Options::default() };
        let float = |kind, rule, iterations| Options {
            quant: Some("float".into()),
            rule: Some(rule),
            iterations: Some(iterations),
            ..of(kind)
        };
        match self {
            Self::Fixed(Hardware { arithmetic, pus, fod_depth, crossbar_depth }) => Options {
                quant: Some(arithmetic.quant.to_string()),
                iterations: Some(arithmetic.iterations()),
                schedule: arithmetic.lean.then(|| arithmetic.schedule.clone()),
                rule: Some(Rule::MinSum),
                pus: Some(*pus),
                fod_depth: Some(*fod_depth),
                crossbar_depth: Some(*crossbar_depth),
                ..of(if arithmetic.lean { Kind::Lean } else { Kind::Ipa })
            },
            Self::Software(_, algorithm) => match *algorithm {
                Algorithm::Ipa { rule, iterations } => float(Kind::Ipa, rule, iterations),
                Algorithm::Rpa { rule, iterations } => float(Kind::Rpa, rule, iterations),
                Algorithm::HdIpa { iterations } => {
                    Options { iterations: Some(iterations), ..of(Kind::HdIpa) }
                }
                Algorithm::PolarScl { list, .. } => {
                    Options { list: Some(list), ..of(Kind::PolarScl) }
                }
                Algorithm::Ensemble { permutations } => {
                    Options { list: Some(permutations), ..of(Kind::Ensemble) }
                }
            },
        }
    }

    /// The name of the code that is sent.
    pub fn code_name(&self) -> String {
        let code = self.code();
        self.polar().map_or(code.to_string(), |_| format!("Polar({},{})", code.n(), code.k()))
    }

    /// A short name for titles and legends.
    pub fn label(&self) -> String {
        let decoder = match self {
            Self::Fixed(Hardware { arithmetic: lean, .. }) if lean.lean => {
                format!("lean Q({}), {}", lean.quant, lean.schedule)
            }
            Self::Fixed(Hardware { arithmetic: ipa, .. }) => {
                format!("IPA Q({}), {} iter.", ipa.quant, ipa.iterations())
            }
            Self::Software(_, algorithm) => match *algorithm {
                Algorithm::Ipa { rule, iterations } => {
                    format!("IPA float {}, {iterations} iter.", rule.name())
                }
                Algorithm::Rpa { rule, iterations } => {
                    format!("RPA {}, {iterations} iter.", rule.name())
                }
                Algorithm::HdIpa { iterations } => format!("HD-IPA, {iterations} iter."),
                Algorithm::PolarScl { list, .. } => format!("SCL, list {list}"),
                Algorithm::Ensemble { permutations } => format!("ensemble of {permutations}"),
            },
        };
        format!("{} {decoder}", self.code_name())
    }
}
