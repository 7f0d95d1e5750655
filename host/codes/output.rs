//! What a decoder gives for each frame.

use std::borrow::Cow;

use super::{BitMatrix, Bits, Code};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OutputKind {
    #[default]
    Codeword,
    Message,
    /// So many bits of an encoder, whose frames are its messages. Only its model knows what they
    /// should be.
    Encoded(usize),
}

/// The layout of a decoder's word: n or k bits, and then perhaps one more, which says that it could
/// not decode. The right word has 0 there, so a flagged frame is an error wherever words are
/// compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Output {
    pub kind: OutputKind,
    pub has_failure_flag: bool,
}

impl Output {
    /// The bits of a word, with the flag.
    pub fn bits(self, code: &Code) -> usize {
        self.bits_for(code.n(), code.k())
    }

    pub fn bits_for(self, n: usize, k: usize) -> usize {
        let data_bits = match self.kind {
            OutputKind::Codeword => n,
            OutputKind::Message => k,
            OutputKind::Encoded(bits) => bits,
        };
        data_bits + usize::from(self.has_failure_flag)
    }

    pub fn data_bits(self, code: &Code) -> usize {
        self.bits(code) - usize::from(self.has_failure_flag)
    }

    pub fn is_flagged(self, code: &Code, word: Bits) -> bool {
        word.bit(self.data_bits(code))
    }

    /// The words of a decoder that gets all of `sent` right.
    pub fn expected<'a>(self, code: &Code, sent: &'a BitMatrix) -> Cow<'a, BitMatrix> {
        let data = match self.kind {
            OutputKind::Message => Cow::Owned(code.messages_of_codewords(sent)),
            _ => Cow::Borrowed(sent),
        };
        if self.has_failure_flag { Cow::Owned(data.with_columns(self.bits(code))) } else { data }
    }

    /// A decoder's words without their flags.
    fn data<'a>(self, code: &Code, words: &'a BitMatrix) -> Cow<'a, BitMatrix> {
        match self.has_failure_flag {
            true => Cow::Owned(words.with_columns(self.data_bits(code))),
            false => Cow::Borrowed(words),
        }
    }

    /// A decoder's words as n bits each. A message is encoded.
    pub fn codewords<'a>(self, code: &Code, words: &'a BitMatrix) -> Cow<'a, BitMatrix> {
        match self.kind {
            OutputKind::Message => Cow::Owned(code.codewords(&self.data(code, words))),
            _ => self.data(code, words),
        }
    }

    /// The wrong bits that the BER counts, between an `expected` word and a decoder's.
    pub fn bit_errors(self, code: &Code, expected: Bits, word: Bits) -> u32 {
        let both = BitMatrix::from_rows([expected, word], self.data_bits(code));
        match self.kind {
            OutputKind::Codeword => code.bit_errors(both.row(0), both.row(1)),
            _ => both.row(0).distance(both.row(1)),
        }
    }
}
