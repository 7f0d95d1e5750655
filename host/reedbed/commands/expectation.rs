//! `decode --expect`: counts decoding errors, and tells them from a file that is misunderstood.

use codes::{BitMatrix, Code};
use files::{Expected, InputOptions};
use system::Context;
use system::error::{Result, refuse};

/// Other generators are tried on so many frames.
const FRAMES_TRIED: u64 = 256;
/// In a code with fewer message bits, noise often gives the complement or the reverse of a word.
/// Then it takes this many frames to tell noise from a misunderstanding.
const FEWEST_MESSAGE_BITS: usize = 4;
const FRAMES_FOR_TINY_CODE: u64 = 32;

pub(super) struct Expectation {
    expected: Expected,
    code: Code,
    /// The same with the generator that the user chose.
    encoding: Code,
    /// How the LLRs are read.
    input: InputOptions,
    frames: u64,
    errors: u64,
    /// Errors that the opposite sign of the LLRs would explain.
    complements: u64,
    /// Errors that the opposite order of the bits would explain.
    reversals: u64,
    /// For each built-in generator, the errors that it would explain.
    explained: Vec<(&'static str, Code, u64)>,
}

impl Expectation {
    pub fn new(expected: Expected, code: Code, encoding: Code, input: InputOptions) -> Self {
        let names = Code::GENERATORS.into_iter().filter(|_| expected.are_messages);
        let other = |name| Some((name, code.with_named_generator(name).ok()?, 0));
        let explained = names.filter_map(other).collect();
        let (frames, errors, complements, reversals) = (0, 0, 0, 0);
        Self { expected, code, encoding, input, frames, errors, complements, reversals, explained }
    }

    /// A frame that the decoder has `flagged` as a failure is an error, whatever its word.
    pub fn add(&mut self, words: &BitMatrix, flagged: &[bool]) -> Result<()> {
        let (n, are_messages) = (self.code.n(), self.expected.are_messages);
        let scrambler = self.input.scrambler.filter(|_| !are_messages);
        let messages = are_messages.then(|| self.encoding.message(words)).transpose()?;
        let found = messages.as_ref().unwrap_or(words).iter();
        for ((word, found), &is_flagged) in words.iter().zip(found).zip(flagged) {
            let sent = self.expected.next_word()?;
            let sent = scrambler.map(|scrambler| scrambler.applied_to(&sent)).unwrap_or(sent);
            self.frames += 1;
            self.errors += u64::from(is_flagged || sent.row(0) != found);
            if sent.row(0) == found {
                continue;
            }
            // The complement need not be a codeword, so the decoder may give one that is near it.
            let encoded = are_messages.then(|| self.encoding.encode(&sent)).transpose()?;
            let distance = word.distance(encoded.as_ref().unwrap_or(&sent).row(0));
            self.complements += u64::from(distance as usize > n * 3 / 4);
            self.reversals += u64::from(found.iter().rev().eq(sent.row(0).iter()));
            if self.frames <= FRAMES_TRIED {
                for (_, generator, count) in &mut self.explained {
                    *count += u64::from(generator.messages(&word.to_matrix()) == sent);
                }
            }
        }
        Ok(())
    }

    /// Refuses if most of the words so far are wrong for one reason that is not noise.
    pub fn check(&self) -> Result<()> {
        let Self { frames, complements, reversals, .. } = *self;
        if self.code.k() < FEWEST_MESSAGE_BITS && frames < FRAMES_FOR_TINY_CODE {
            return Ok(());
        } else if complements * 2 > frames {
            refuse!(
                "{complements} of {frames} words are the complements of those expected, so the LLRs have \
                 the opposite sign. Use --llr-sign {}",
                u8::from(!self.input.positive_means_one)
            );
        }
        let (path, tried) = (self.expected.path().display(), frames.min(FRAMES_TRIED));
        if let Some((name, ..)) = self.explained.iter().find(|(.., count)| count * 2 > tried) {
            refuse!(
                "most of the messages in {path} are those of another generator. Use --generator {name}"
            );
        } else if reversals * 2 > frames {
            refuse!(
                "{reversals} of {frames} words are those in {path} with their bits in reverse order. {}",
                self.advice_on_reversal()
            );
        }
        Ok(())
    }

    /// Each remedy is named only where it gives the expected words.
    fn advice_on_reversal(&self) -> String {
        let (code, codewords) = (&self.code.linear(), self.code.telling_codewords());
        let (turned, turned_messages) =
            (codewords.mirrored(), code.messages_of_codewords(&codewords).mirrored());
        let is_reversible = turned.iter().all(|row| code.contains(row));
        let toggle = if self.input.reverse { "leave out --reverse" } else { "add --reverse" };
        let message_first = format!("{},message-first", code.name()).parse::<Code>();
        let otherwise = if is_reversible && !self.expected.are_messages {
            format!("{toggle}, for words in the order of that file")
        } else if let Some(other) =
            message_first.ok().filter(|it| it.codewords(&turned_messages) == turned)
        {
            format!("{toggle} and use --code {}", other.name())
        } else {
            let also = if self.input.reverse { "leave out --reverse, and " } else { "" };
            format!("{also}give the encoder's generator matrix with {}", self.generator_flag())
        };
        match self.expected.reversing_format {
            Some(format) => format!(
                "If that is a memory dump, with position 0 in the lowest bit, add --expect-format \
                 {format}. If not, {otherwise}"
            ),
            None => format!("The encoder starts at the other end: {otherwise}"),
        }
    }

    fn generator_flag(&self) -> &'static str {
        match self.code.reed_muller() {
            Some(_) => "--generator FILE",
            None => "--code generator:FILE",
        }
    }

    /// `check`, after the last frame. If the frames decode cleanly, then many errors are not noise
    /// either, even if no reason for them is known.
    pub fn conclude(&self, frames_decode_cleanly: impl FnOnce() -> bool) -> Result<()> {
        self.check()?;
        let (Self { frames, errors, .. }, path) = (self, self.expected.path().display());
        if errors * 4 <= frames * 3 || !frames_decode_cleanly() {
            return Ok(());
        } else if self.expected.are_messages {
            refuse!(
                "the frames decode cleanly, but {errors} of {frames} messages are not those in {path}. \
                 So the generator differs, unless the messages belong to other frames. Give the \
                 encoder's generator matrix with {}",
                self.generator_flag()
            );
        }
        refuse!(
            "the frames decode cleanly, but {errors} of {frames} words are not those in {path}. Do \
             the two files start at the same frame, with their bits in the same order?"
        )
    }

    pub fn summary(&self, context: &Context) -> String {
        if self.expected.count > self.frames {
            let path = self.expected.path().display();
            context.warn(format!("{path} has more words than the input has frames"));
        }
        let fer = self.errors as f64 / self.frames as f64;
        format!("{} decoding errors (FER {fer:.2e})", self.errors)
    }
}
