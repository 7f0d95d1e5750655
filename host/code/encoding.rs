//! Which message each codeword has: by the code's own generator, or by one that the user chose.

use super::{BitMatrix, BlockCode, Generator};

#[derive(Clone)]
pub(crate) struct Encoding {
    pub code: BlockCode,
    /// Only a Reed-Muller code can have one.
    pub generator: Option<Generator>,
}

impl Encoding {
    /// For rows of k bits.
    pub fn codewords(&self, messages: &BitMatrix) -> BitMatrix {
        let Some(generator) = &self.generator else { return self.code.codewords(messages) };
        let words = messages.iter().map(|message| generator.encode(message.to_word()));
        BitMatrix::from_words(words, self.code.n())
    }

    /// For rows of n bits.
    pub fn messages(&self, words: &BitMatrix) -> BitMatrix {
        let Some(generator) = &self.generator else { return self.code.messages(words) };
        let messages = words.iter().map(|word| generator.message(word.to_word()));
        BitMatrix::from_words(messages, self.code.k())
    }
}
