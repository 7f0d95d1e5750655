//! The settings of a decoder that are more than a number.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use codes::Quant;
use system::error::{Error, Result, refuse};

/// The numbers that a decoder takes: what `--quant` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum LlrFormat {
    /// Floating point.
    Float,
    /// Fixed point, or hard decisions.
    Quantised(Quant),
}

impl LlrFormat {
    #[doc(hidden)]
    pub const HARD: Self = Self::Quantised(Quant::HARD);

    #[doc(hidden)]
    pub fn quant(self) -> Option<Quant> {
        if let Self::Quantised(quant) = self { Some(quant) } else { None }
    }
}

impl fmt::Display for LlrFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Float => f.write_str("float"),
            Self::Quantised(quant) => quant.fmt(f),
        }
    }
}

impl FromStr for LlrFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text == "float" { Ok(Self::Float) } else { text.parse().map(Self::Quantised) }
    }
}

system::serde_as_text!(LlrFormat);

/// How two LLRs are projected into one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    /// The smaller magnitude, with the product of the signs.
    MinSum,
    /// The exact rule, also called sum-product, which needs true LLRs.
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
            "tanh" | "sum-product" => Ok(Self::Tanh),
            _ => refuse!("`{text}` is not a rule: choose min-sum, or tanh, which is sum-product"),
        }
    }
}

/// For each iteration, the number of directions at each level, outermost first. It is written
/// `64,16,16` for an order-2 code and `32x16,8x8` for order 3.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Schedule(pub(crate) Vec<Vec<usize>>);

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let iteration =
            |counts: &Vec<usize>| counts.iter().map(usize::to_string).collect::<Vec<_>>().join("x");
        f.write_str(&self.0.iter().map(iteration).collect::<Vec<_>>().join(","))
    }
}

impl FromStr for Schedule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let iteration =
            |text: &str| text.split(['x', '×']).map(|count| count.trim().parse()).collect();
        match text.split(',').map(iteration).collect() {
            Ok(iterations) => Ok(Self(iterations)),
            Err(_) => refuse!("`{text}` is not a schedule: write it as 64,16,16 or 32x16,8x8"),
        }
    }
}

system::serde_as_text!(Schedule);
