//! A decoder that the library's caller has written, as a function from LLRs to words.

use std::sync::{Arc, Mutex};

use crate::interface::{
    AnyDecoder, Config, Decoded, DecoderSpec, Engine, Frames, Input, ModelPath,
};
use codes::channel::Transmission;
use codes::{BitMatrix, Code};
use system::error::{Result, refuse};
use system::{lock, short_digest};

/// So many frames, at each of these Eb/N0 in dB, tell one function from another.
const TELLING_FRAMES: u64 = 16;
const TELLING_DECIBELS: [f64; 4] = [-1.0, 1.0, 3.0, 5.0];

type Decode = dyn FnMut(&[f32]) -> Result<BitMatrix> + Send;

#[derive(Clone)]
struct Function {
    config: Config,
    code: Code,
    /// One that a run file names has none. It is never called from two threads at once.
    decode: Option<Arc<Mutex<Box<Decode>>>>,
}

/// It is named by what it does as well, so that a run does not resume with a function that was edited.
pub fn of_function(code: &Code, name: &str, decode: Box<Decode>) -> Result<AnyDecoder> {
    let config = Config { top: Some(name.into()), ..Config::of(code.clone(), Config::FUNCTION) };
    let mut function =
        Function { config, code: code.clone(), decode: Some(Arc::new(Mutex::new(decode))) };
    let frames =
        |ebn0_db| Transmission::awgn(code.clone(), None, 0).at(ebn0_db).frames(0..TELLING_FRAMES).0;
    let llrs = TELLING_DECIBELS.into_iter().flat_map(|ebn0_db| frames(ebn0_db).llrs().to_vec());
    let words = function.decode(&Frames::Llrs(llrs.collect()))?.words;
    function.config.model_hash = Some(format!("{:016x}", short_digest([&words.to_packed()[..]])));
    Ok(Arc::new(function))
}

/// The one that a stored `config` names, whose frames can be made but not decoded.
pub(crate) fn stored(config: &Config, code: &Code) -> AnyDecoder {
    Arc::new(Function { config: config.clone(), code: code.clone(), decode: None })
}

impl DecoderSpec for Function {
    fn code(&self) -> Code {
        self.code.clone()
    }

    fn config(&self) -> Config {
        self.config.clone()
    }

    fn title(&self) -> String {
        self.config.top.clone().unwrap_or_default()
    }

    fn input(&self) -> Input {
        Input::TrueLlrs
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        (path == ModelPath::Only).then(|| Box::new(self.clone()) as _)
    }
}

impl Engine for Function {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let (Self { code, decode, .. }, mut llrs) = (&*self, frames.llrs().to_vec());
        let Some(decode) = decode else {
            refuse!(
                "{} was a function of another program. `replay --llrs` prints its frames",
                self.title()
            );
        };
        code.invert_values(&mut llrs, |llr| -llr);
        let (words, count) = (lock(decode)(&llrs)?, llrs.len() / code.n());
        if words.len() != count || ![code.n(), code.k()].contains(&words.columns()) {
            refuse!(
                "for {count} frames of {code}, {} gave {} words of {} bits. Each must have the {} bits of a \
                 codeword, or the {} of a message",
                self.title(),
                words.len(),
                words.columns(),
                code.n(),
                code.k()
            );
        }
        Ok(if words.columns() == code.n() { code.inverted(words) } else { code.codewords(&words) }
            .into())
    }
}
