//! The bit-exact software model of the Verilog decoder.

mod fast;
mod field;
mod plain;

use crate::code::Word;
use crate::design::Arithmetic;
use crate::error::{Error, refuse};

/// An implementation of the model. All give the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Path {
    Avx512,
    Avx2,
    Portable,
    Plain,
}

impl Path {
    /// Fastest first.
    pub const ALL: [Self; 4] = [Self::Avx512, Self::Avx2, Self::Portable, Self::Plain];

    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
            Self::Plain => "plain",
        }
    }
}

/// A decoder's answer for some frames.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Decoded {
    pub words: Vec<Word>,
    /// The LLRs by frame, iteration and position. Empty from a target that cannot show them.
    pub soft: Vec<i8>,
}

/// The decoder in software, equal to the Verilog bit for bit. It uses the CPU's widest vectors.
pub struct Model {
    arithmetic: Arithmetic,
    /// `None` is the plain model.
    engine: Option<Box<dyn fast::Engine>>,
}

impl Model {
    /// A model of the decoder that `arithmetic` describes.
    pub fn new(arithmetic: Arithmetic) -> Self {
        let engine = Path::ALL.into_iter().find_map(|path| fast::engine(path, &arithmetic));
        Self { arithmetic, engine }
    }

    /// Decodes frames laid end to end, each of n quantised LLRs, positive for a 0. Values beyond
    /// the format's range saturate. It is fastest with a thousand frames or so in each call.
    pub fn decode(&mut self, frames: &[i8]) -> Result<Vec<Word>, Error> {
        let n = self.arithmetic.code.n();
        if !frames.len().is_multiple_of(n) {
            refuse!("{} LLRs are not a whole number of frames of {n}", frames.len());
        }
        Ok(self.decode_soft(frames).words)
    }

    /// The model on one particular path, if this CPU has it.
    pub(crate) fn on_path(arithmetic: Arithmetic, path: Path) -> Option<Self> {
        let engine = fast::engine(path, &arithmetic);
        (engine.is_some() || path == Path::Plain).then_some(Self { arithmetic, engine })
    }

    pub(crate) fn arithmetic(&self) -> &Arithmetic {
        &self.arithmetic
    }

    pub(crate) fn decode_soft(&mut self, frames: &[i8]) -> Decoded {
        if let Some(engine) = &mut self.engine {
            return engine.decode(&self.arithmetic, frames);
        }
        let mut decoded = Decoded::default();
        for frame in frames.chunks_exact(self.arithmetic.code.n()) {
            plain::decode(&self.arithmetic, frame, &mut decoded);
        }
        decoded
    }
}

#[cfg(test)]
mod tests;
