//! Fixed sequences that a standard adds to each codeword.

use std::str::FromStr;

use super::{BitMatrix, Code};
use system::error::{Error, Result, refuse};

const DVB_S2: &str = include_str!("../../data/codes/pls_scrambler.txt");

/// The scrambler of the frame headers of DVB-S2 and S2X, which is the only one so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scrambler {
    sequence: &'static [u8],
}

impl Scrambler {
    pub fn check(&self, code: &Code) -> Result<()> {
        if code.n() != self.sequence.len() {
            refuse!(
                "--scrambler dvb-s2 is for the 64 bits of pls:64,7 and pls:64,8, and {code} has {}",
                code.n()
            );
        }
        Ok(())
    }

    /// Scrambles each word or, which is the same, unscrambles it.
    pub fn applied_to(&self, words: &BitMatrix) -> BitMatrix {
        let mut words = words.clone();
        for row in 0..words.len() {
            self.ones().for_each(|position| words.flip(row, position));
        }
        words
    }

    /// Turns the LLRs of a scrambled word into those of the codeword.
    pub fn descramble(&self, frame: &mut [f64]) {
        self.ones().for_each(|position| frame[position] = -frame[position]);
    }

    fn ones(&self) -> impl Iterator<Item = usize> {
        (0..self.sequence.len()).filter(|&position| self.sequence[position] == b'1')
    }
}

impl FromStr for Scrambler {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_str() {
            "dvb-s2" | "dvb-s2x" => Ok(Self { sequence: DVB_S2.trim().as_bytes() }),
            _ => refuse!("there is no scrambler `{}`: the only one is dvb-s2", text.escape_debug()),
        }
    }
}
