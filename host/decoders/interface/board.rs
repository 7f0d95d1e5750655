//! What a board says that it holds.

use std::fmt;

use super::{Config, LlrFormat};
use codes::{Code, Output, Quant};
use system::error::{Cause, LinkError, Result, refuse};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BoardContents {
    pub code: BoardCode,
    pub quant: Quant,
    pub output: Output,
    /// The text of [`super::Core::description`].
    pub core: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BoardCode {
    /// The host has built it from its name.
    Named(Code),
    /// A board reports only the hash of a matrix, so the user must supply the matrix itself.
    Hashed { n: usize, k: usize, hash: u64 },
}

impl BoardCode {
    /// How a board that holds `code` reports it.
    pub fn of(code: &Code) -> Self {
        if code.is_matrix() {
            return Self::Hashed { n: code.n(), k: code.k(), hash: code.hash() };
        }
        Self::Named(code.linear())
    }

    pub fn n(&self) -> usize {
        match self {
            Self::Named(code) => code.n(),
            Self::Hashed { n, .. } => *n,
        }
    }

    pub fn k(&self) -> usize {
        match self {
            Self::Named(code) => code.k(),
            Self::Hashed { k, .. } => *k,
        }
    }

    /// The code itself. Only a hashed one needs the code that the user has `given`, which must match.
    pub fn recover(&self, given: Option<Code>) -> Result<Code> {
        match (self, given) {
            (_, Some(given)) if Self::of(&given) == *self => Ok(given),
            (Self::Named(code), _) => Ok(code.clone()),
            (_, Some(given)) => refuse!(
                "the board was built for the code {self}, not {given}. Give the matrix that the \
                 image was built from, with its rows in the same order, or program another image"
            ),
            (_, None) => refuse!(
                "the board was built for the code {self}, and does not report its matrix. Give the \
                 matrix with --code FILE or, for a core of your own, the manifest with --core FILE.toml"
            ),
        }
    }
}

/// The code's title.
impl fmt::Display for BoardCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(code) => code.fmt(f),
            Self::Hashed { n, k, hash } => write!(f, "Matrix({n},{k}) {:08x}", hash >> 32),
        }
    }
}

impl BoardContents {
    /// What it says of its decoder, without a code that it only hashes.
    pub fn config(&self) -> Result<Config> {
        let core = Config::from_description(&self.core)
            .map_err(|error| LinkError::BadIdentity(Cause::of(error)))?;
        let code = if let BoardCode::Named(code) = &self.code { Some(code.clone()) } else { None };
        Ok(Config { code, quant: Some(LlrFormat::Quantised(self.quant)), ..core })
    }

    /// The bits of the core's word, with its flag.
    pub fn word_bits(&self) -> usize {
        self.output.bits_for(self.code.n(), self.code.k())
    }
}
