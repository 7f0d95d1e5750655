//! `--quant hard` for a decoder of soft values: it gets each hard decision as an LLR of one fixed
//! size, just as on a binary symmetric channel. This exists only in software.

use std::sync::Arc;

use crate::interface::{
    AnyDecoder, Config, Decoded, DecoderSpec, Engine, Input, LlrFormat, ModelPath,
};
use codes::channel::REED_MULLER_GAIN;
use codes::{Code, Frames, Quant};
use system::Cancel;
use system::error::{Result, refuse};

#[derive(Debug)]
struct HardInput(AnyDecoder);

/// `soft` is the decoder in its default format.
pub(super) fn wrap(soft: AnyDecoder) -> Result<AnyDecoder> {
    if soft.input() == Input::TrueLlrs {
        refuse!("{} needs true LLRs: use --channel bsc in place of --quant hard", soft.label());
    }
    Ok(Arc::new(HardInput(soft)))
}

impl DecoderSpec for HardInput {
    fn code(&self) -> Code {
        self.0.code()
    }

    fn config(&self) -> Config {
        Config { quant: Some(LlrFormat::HARD), ..self.0.config() }
    }

    fn title(&self) -> String {
        format!("{}, on hard decisions", self.0.title())
    }

    fn input(&self) -> Input {
        Input::Quantised(Quant::HARD)
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        Some(Box::new(Softened { engine: self.0.engine(path)?, quant: self.0.quant() }))
    }
}

struct Softened {
    engine: Box<dyn Engine>,
    quant: Option<Quant>,
}

impl Engine for Softened {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let signs = frames.quantised().iter();
        self.engine.decode(&match self.quant.map(|quant| quant.quantise(REED_MULLER_GAIN)) {
            Some(size) => Frames::Quantised(signs.map(|sign| sign * size).collect()),
            None => Frames::Llrs(signs.map(|&sign| sign.into()).collect()),
        })
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.engine.cancel_with(cancel);
    }
}
