//! `--quant hard` for a decoder of soft values: it gets each hard decision as an LLR of one fixed
//! size, just as on a binary symmetric channel. This exists only in software.

use crate::common::{BuiltIn, Models};
use crate::interface::{Config, Decoded, DecoderSpec, Engine, Input, LlrFormat};
use codes::channel::REED_MULLER_GAIN;
use codes::{Frames, Quant};
use system::Cancel;
use system::error::{Result, refuse};

/// `soft` is the decoder in its default format.
pub(super) fn wrap(soft: BuiltIn) -> Result<BuiltIn> {
    let (input, BuiltIn { code, config, title, models, .. }) = (soft.input(), soft);
    if input == Input::TrueLlrs {
        refuse!("{code} {title} needs true LLRs: use --channel bsc in place of --quant hard");
    }
    let quant = config.quant.and_then(LlrFormat::quant);
    let models: Models =
        Box::new(move |path| Some(Box::new(Softened { engine: models(path)?, quant })));
    let config = Config { quant: Some(LlrFormat::HARD), ..config };
    Ok(BuiltIn::new(code, config, format!("{title}, on hard decisions"), models))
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
