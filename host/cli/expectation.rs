//! `decode --expect`: counts decoding errors, and tells them from a file that is misunderstood.

use super::output::note;
use crate::code::{BitMatrix, Encoding, Generator};
use crate::error::{Result, refuse};
use crate::input::Expected;

/// Other generators are tried on so many frames.
const FRAMES_TRIED: u64 = 256;

pub(super) struct Expectation {
    expected: Expected,
    encoding: Encoding,
    frames: u64,
    errors: u64,
    /// Errors that the opposite sign of the LLRs would explain.
    complements: u64,
    /// For each built-in generator, the errors that it would explain.
    explained: Vec<(&'static str, Generator, u64)>,
}

impl Expectation {
    pub fn new(expected: Expected, encoding: Encoding) -> Self {
        let other =
            |name| Some((name, Generator::named(name, encoding.code.reed_muller()?).ok()?, 0));
        let explained = Generator::NAMES
            .into_iter()
            .filter(|_| expected.are_messages)
            .filter_map(other)
            .collect();
        Self { expected, encoding, frames: 0, errors: 0, complements: 0, explained }
    }

    pub fn add(&mut self, words: &BitMatrix) -> Result<()> {
        let n = self.encoding.code.n();
        let messages = self.expected.are_messages.then(|| self.encoding.messages(words));
        for (word, found) in words.iter().zip(messages.as_ref().unwrap_or(words).iter()) {
            let (sent, are_messages) = (self.expected.next()?, self.expected.are_messages);
            self.frames += 1;
            if sent.row(0) == found {
                continue;
            }
            self.errors += 1;
            self.complements += u64::from(match are_messages {
                true => {
                    self.encoding.messages(&BitMatrix::from_fn(1, n, |_, z| !word.bit(z))) == sent
                }
                false => word.distance(sent.row(0)) as usize > n * 3 / 4,
            });
            for (_, generator, count) in
                self.explained.iter_mut().filter(|_| self.frames <= FRAMES_TRIED)
            {
                *count += u64::from(generator.message(word.to_word()) == sent.row(0).to_word());
            }
        }
        Ok(())
    }

    /// Refuses if most of the words so far are wrong for one reason that is not noise.
    pub fn check(&self) -> Result<()> {
        let Self { frames, complements, .. } = *self;
        if complements * 2 > frames {
            refuse!(
                "{complements} of {frames} words are the complements of those expected, so the LLRs have \
                 the opposite sign. Use --llr-sign 1 if positive means 1, as in Sionna and GNU Radio, and 0 if not"
            );
        }
        if let Some((name, ..)) =
            self.explained.iter().find(|(.., count)| count * 2 > frames.min(FRAMES_TRIED))
        {
            refuse!(
                "most of the messages in {} are those of another generator. Use --generator {name}",
                self.expected.path().display()
            );
        }
        Ok(())
    }

    pub fn summary(&self) -> String {
        if self.expected.count > self.frames {
            note!(
                "warning: {} has more words than the input has frames",
                self.expected.path().display()
            );
        }
        format!(
            "{} decoding errors (FER {:.2e})",
            self.errors,
            self.errors as f64 / self.frames as f64
        )
    }
}
