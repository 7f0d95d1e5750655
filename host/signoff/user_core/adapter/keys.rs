//! The keys of a manifest that describe a core's ports and their timing.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use codes::BitMatrix;
use system::error::{Result, refuse};
use verilog::Direction;

/// What one of the core's ports is for: the left side of a line of `[ports]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Clk,
    Rst,
    InValid,
    InReady,
    InStart,
    InFirst,
    InLast,
    InIndex,
    InAddress,
    InRead,
    InData,
    OutValid,
    OutReady,
    OutFirst,
    OutLast,
    OutData,
    OutFailed,
}

impl Role {
    /// As seen by the core.
    pub fn direction(self) -> Direction {
        match self {
            Self::InReady | Self::InAddress | Self::InRead => Direction::Output,
            Self::OutReady => Direction::Input,
            _ if self >= Self::OutValid => Direction::Output,
            _ => Direction::Input,
        }
    }
}

impl std::fmt::Display for Role {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        serde::Serialize::serialize(self, f)
    }
}

/// The ports that say where a beat is, on each side.
pub const INPUT_MARKS: [Role; 5] =
    [Role::InValid, Role::InStart, Role::InFirst, Role::InLast, Role::InIndex];
pub const OUTPUT_MARKS: [Role; 2] = [Role::OutValid, Role::OutFirst];

/// What a manifest without `[ports]` means, in the order of the roles.
pub const STREAM_PORTS: [(Role, &str); 8] = [
    (Role::Clk, "clk_i"),
    (Role::Rst, "rst_i"),
    (Role::InValid, "in_valid_i"),
    (Role::InReady, "in_ready_o"),
    (Role::InData, "in_llr_i"),
    (Role::OutValid, "out_valid_o"),
    (Role::OutReady, "out_ready_i"),
    (Role::OutData, "out_word_o"),
];

pub type PortTable = BTreeMap<Role, Names>;

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "expected a name in quotes, or a list of them")]
pub enum Names {
    One(String),
    Several(Vec<String>),
}

impl Names {
    pub fn list(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Several(names) => names,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum NumberFormat {
    Bits,
    TwosComplement,
    SignMagnitude,
    Offset,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum OutputForm {
    #[default]
    Codeword,
    Message,
    /// A mask of n bits, or of k if the port has exactly that many.
    Errors,
    /// A mask of k bits. It is for a serial port, whose width does not tell k from n.
    MessageErrors,
    /// Of an encoder: the codeword without its message.
    Checks,
}

impl OutputForm {
    pub fn is_mask(self) -> bool {
        matches!(self, Self::Errors | Self::MessageErrors)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum BitOrder {
    #[default]
    LsbFirst,
    MsbFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Start {
    Before,
    With,
    After,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Beat {
    First,
    Last,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    #[default]
    Decoder,
    Encoder,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", expecting = "expected \"all\", \"none\" or a list of positions")]
pub enum Invert {
    All,
    None,
    #[serde(untagged)]
    Positions(Vec<usize>),
}

impl Invert {
    /// One row of `n` bits.
    pub fn positions(invert: Option<&Self>, n: usize) -> Result<BitMatrix> {
        let positions = match invert {
            None | Some(Self::None) => BTreeSet::new(),
            Some(Self::All) => (0..n).collect(),
            Some(Self::Positions(positions)) => positions.iter().copied().collect(),
        };
        if let Some(position) = positions.last().filter(|&&position| position >= n) {
            refuse!("invert: positions run from 0 to {}, so there is no {position}", n - 1);
        }
        Ok(BitMatrix::from_fn(1, n, |_, position| positions.contains(&position)))
    }
}
