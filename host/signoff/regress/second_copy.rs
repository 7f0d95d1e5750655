//! The reference for something that has no model: a second copy of itself.

use crate::user_core::LONG_RESET_CYCLES;
use codes::BitMatrix;
use decoders::interface::{AnyDecoder, Decoded, Engine, Frames};
use hardware::backend::Targets;
use hardware::sim::{CoreBuild, Episode};
use system::error::Result;
use system::{Cancel, Context};

/// A copy is replaced after this many frames, so that no state can build up in it.
const MOST_FRAMES: usize = 256;
const POWER_UP: u32 = 7;

/// The copy gets the frames in reverse order, back to back and after a long reset. So a word
/// differs if it depends on its neighbours, on timing or on the state at power-up.
pub(super) struct SecondCopy {
    n: usize,
    word_bits: usize,
    copy: Box<dyn FnMut(Vec<i8>) -> Result<Decoded> + Send>,
    cancel: Cancel,
}

impl SecondCopy {
    pub fn new(decoder: &AnyDecoder, targets: &Targets, context: &Context) -> Result<Self> {
        let copy: Box<dyn FnMut(_) -> _ + Send> = match decoder.fastest_engine() {
            Some(mut model) => Box::new(move |llrs| model.decode(&Frames::Quantised(llrs))),
            None => {
                let design = targets.design(decoder)?;
                let build = CoreBuild::new(&design, context)?;
                // VHDL is slow to start, and always starts from the same values.
                let (is_kept, mut kept) = (design.core.vhdl().is_some(), None);
                Box::new(move |llrs| {
                    let (mut copy, episode) = match kept.take() {
                        Some(copy) => (copy, Episode::steady(llrs)),
                        None => (
                            build.power_up(POWER_UP, None)?,
                            Episode::steady(llrs).after_reset_of(LONG_RESET_CYCLES),
                        ),
                    };
                    let outcome = copy.play(&episode);
                    kept = Some(copy).filter(|_| is_kept && outcome.fault.is_none());
                    outcome.fault.map_or(Ok(outcome.decoded), |fault| Err(fault.into()))
                })
            }
        };
        let code = decoder.code();
        let word_bits = decoder.output().bits(&code);
        Ok(Self { n: code.n(), word_bits, copy, cancel: context.cancel.clone() })
    }
}

impl Engine for SecondCopy {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let mut all = BitMatrix::new(self.word_bits);
        for some in frames.quantised().chunks(MOST_FRAMES * self.n) {
            self.cancel.check()?;
            let words = (self.copy)(some.rchunks(self.n).flatten().copied().collect())?.words;
            words.iter().rev().for_each(|word| all.push(word));
        }
        Ok(all.into())
    }
}
