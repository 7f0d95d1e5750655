//! A user's encoder: the code that it makes, learnt from its own words.
//!
//! Its word for the zero message is a constant, such as inverted checks leave. Its words for the
//! messages of one bit, less that constant, are the rows of its generator.

use super::LONG_RESET_CYCLES;
use super::adapter::keys::{Invert, OutputForm};
use super::manifest::Manifest;
use codes::{BitMatrix, Code};
use decoders::interface::{Core, Decoded, Engine, Frames};
use hardware::gateware::Design;
use hardware::sim::{CoreBuild, Episode};
use system::Context;
use system::error::{CoreFault, Result, refuse};

pub(crate) const RANDOM_MESSAGES: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Encoder {
    /// What the core is held to: the manifest's code, or else the one that it seems to make.
    pub code: std::result::Result<Code, CoreFault>,
    pub is_named: bool,
    /// What it has been run on, and the words that it gave.
    pub messages: BitMatrix,
    pub words: BitMatrix,
    /// The positions of a codeword that its word holds, if not all.
    checks: Option<Vec<usize>>,
}

impl Encoder {
    pub fn learn(
        manifest: &Manifest,
        core: Core,
        named: Option<Code>,
        context: &Context,
    ) -> Result<Self> {
        let (k, gives_checks) = (core.code.n(), manifest.output == Some(OutputForm::Checks));
        let n = core.word_bits() + if gives_checks { k } else { 0 };
        let has_generator = Code::check_generator_size(n, k).is_ok();
        if named.is_none() && !has_generator {
            refuse!(
                "a code of {n} bits is too long to be learnt from its encoder: name it with `code`"
            );
        } else if named.is_none() && manifest.invert.is_some() {
            refuse!("invert: without `code`, the inverted positions are learnt. Leave it out");
        }
        let mut rng = fastrand::Rng::with_seed(1);
        let mut messages = BitMatrix::zeros(1, k);
        if has_generator {
            messages.append(&BitMatrix::identity(k));
        }
        messages.append(&BitMatrix::from_fn(RANDOM_MESSAGES, k, |_, _| rng.bool()));
        let mut running = CoreBuild::new(&Design::new(core, None)?, context)?.power_up(0, None)?;
        running.cancel_with(&context.cancel);
        let outcome = running.play(&episode(&messages).after_reset_of(LONG_RESET_CYCLES));
        context.cancel.check()?;

        let words = outcome.decoded.words;
        let checks = gives_checks.then(|| check_positions(named.as_ref(), n, k)).transpose()?;
        let seen = || match outcome.fault {
            Some(fault) => Err(fault),
            None if checks.is_some() => code_of(k, &with_messages(&messages, &words)),
            None => code_of(k, &words),
        };
        let is_named = named.is_some();
        let code = match named {
            None => seen(),
            Some(named) => {
                // Parity checks say which words are in the code, but not which message each has.
                let is_open = named.given_checks().is_some() && has_generator && !gives_checks;
                let is_another_generator = |it: &Code| {
                    it.generator() != named.generator()
                        && it.generator().iter().all(|row| named.contains(row))
                };
                let own = is_open.then(seen).and_then(|it| it.ok()).filter(is_another_generator);
                let inverted = named.inverted(Invert::positions(manifest.invert.as_ref(), n)?);
                Ok(own.unwrap_or(named).with_inverted(inverted.row(0)))
            }
        };
        Ok(Self { code, is_named, messages, words, checks })
    }

    /// The words that are due.
    pub fn model(&self, messages: &BitMatrix) -> Result<BitMatrix> {
        let words = self.code.clone()?.encode(messages)?;
        let Some(checks) = &self.checks else { return Ok(words) };
        Ok(BitMatrix::from_fn(words.len(), checks.len(), |row, at| words.row(row).bit(checks[at])))
    }

    /// How many of its messages have had the right word.
    pub fn right_words(&self) -> usize {
        let due = self.model(&self.messages).unwrap_or_default();
        self.words.iter().zip(due.iter()).filter(|(given, due)| given == due).count()
    }

    pub fn is_right(&self) -> bool {
        self.right_words() == self.messages.len()
    }

    /// The positions that it inverts, to judge by the zero message.
    pub fn inverted_positions(&self) -> Vec<usize> {
        let ones = self.words.iter().take(1).flat_map(|word| word.ones());
        ones.map(|at| self.checks.as_ref().map_or(at, |checks| checks[at])).collect()
    }

    /// A sentence on what the model is, for the message of a failure.
    pub fn explain(&self) -> Option<String> {
        let code = self.code.as_ref().ok()?;
        Some(match self.is_named {
            true => format!("The model is the encoder of {code}"),
            false => {
                "The model adds up the core's own words for zero and for single bits, so the core \
                      is not linear"
                    .into()
            }
        })
    }
}

impl Engine for Encoder {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let (values, k) = (frames.quantised(), self.messages.columns());
        let messages =
            BitMatrix::from_fn(values.len() / k, k, |row, bit| values[row * k + bit] < 0);
        Ok(self.model(&messages)?.into())
    }
}

/// Gives an encoder these messages.
pub(crate) fn episode(messages: &BitMatrix) -> Episode {
    Episode::steady(messages.to_bits().into_iter().map(|bit| 1 - 2 * bit as i8).collect())
}

fn check_positions(named: Option<&Code>, n: usize, k: usize) -> Result<Vec<usize>> {
    let Some(code) = named else { return Ok((k..n).collect()) };
    let Some(mut message) = code.message_positions() else {
        refuse!(
            "output: the codewords of {code} do not hold their messages, so the core must give all of each"
        );
    };
    message.sort_unstable();
    Ok((0..n).filter(|position| message.binary_search(position).is_err()).collect())
}

/// Each message, followed by its checks.
fn with_messages(messages: &BitMatrix, checks: &BitMatrix) -> BitMatrix {
    let mut words = BitMatrix::new(messages.columns() + checks.columns());
    messages
        .iter()
        .zip(checks.iter())
        .for_each(|(one, other)| words.push_bits(one.iter().chain(other.iter())));
    words
}

/// `words` start with the codewords of zero and of each of the `k` bits.
fn code_of(k: usize, words: &BitMatrix) -> std::result::Result<Code, CoreFault> {
    let row = |bit: usize, z| words.row(1 + bit).bit(z) != words.row(0).bit(z);
    let generator = BitMatrix::from_fn(k, words.columns(), row);
    let idle_bit = generator.iter().position(|row| row.weight() == 0);
    let cause = match idle_bit {
        Some(bit) => format!("its word for zero does not change with bit {bit} of the message"),
        None => match Code::from_generator(generator) {
            Ok(code) if code.distance_bound().at_least > 1 => {
                return Ok(code.with_inverted(words.row(0)));
            }
            Ok(_) => {
                "two of its words differ in only one position, where no error could be seen".into()
            }
            Err(_) => "two messages would share a word".into(),
        },
    };
    Err(CoreFault::NoCode(cause))
}
