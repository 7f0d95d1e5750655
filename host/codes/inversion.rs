//! Codes that are sent with some positions inverted, as memories store their checks so that a word of
//! zeros is no codeword.
//!
//! Decoders, the channel and the checks all work on the linear code. The inversion is applied only
//! where words meet the user or their core.

use std::sync::Arc;

use super::linear::add;
use super::{BitMatrix, Bits, Code};
use system::error::{Result, refuse};

/// In a code's name, it is followed by the codeword of the zero message, in hex.
pub(super) const SUFFIX: &str = ",inverted=";

pub(super) struct Inversion {
    /// One row.
    positions: BitMatrix,
    /// Of the whole code.
    pub name: String,
}

/// For reedbed's own crates.
#[doc(hidden)]
impl Code {
    /// The same code, with these `positions` inverted and no others.
    pub fn with_inverted(&self, positions: Bits) -> Self {
        let (linear, positions) = (self.linear(), positions.to_matrix());
        let name = format!("{}{SUFFIX}{}", linear.name(), hex::encode(positions.to_packed()));
        let inverts = positions.row(0).weight() > 0;
        Self(linear.0, inverts.then(|| Arc::new(Inversion { positions, name })))
    }

    pub(super) fn with_inverted_hex(&self, digits: &str) -> Result<Self> {
        match hex::decode(digits.trim()) {
            Ok(bytes) if bytes.len() == self.n().div_ceil(8) => {
                Ok(self.with_inverted(BitMatrix::from_packed(&bytes, self.n()).row(0)))
            }
            _ => refuse!("the inverted positions of {self} are stored as {} bits in hex", self.n()),
        }
    }

    /// The same code with nothing inverted.
    pub fn linear(&self) -> Self {
        Self(Arc::clone(&self.0), None)
    }

    /// In ascending order.
    pub fn inverted_positions(&self) -> Vec<usize> {
        self.1.iter().flat_map(|it| it.positions.row(0).ones()).collect()
    }

    /// Turns words of the linear code into those that are sent, or back.
    pub fn inverted(&self, mut words: BitMatrix) -> BitMatrix {
        if let Some(inversion) = &self.1 {
            let positions = inversion.positions.row(0).limbs();
            (0..words.len()).for_each(|row| add(words.limbs_mut(row), positions));
        }
        words
    }

    /// The same for frames of LLRs, laid end to end.
    pub fn invert_values<T: Copy>(&self, values: &mut [T], opposite: impl Fn(T) -> T) {
        let positions = self.inverted_positions();
        for frame in values.chunks_exact_mut(self.n()) {
            positions.iter().for_each(|&z| frame[z] = opposite(frame[z]));
        }
    }
}
