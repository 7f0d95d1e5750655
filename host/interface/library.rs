//! The bit-exact models, as the library's users see them.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{AnyDecoder, Engine, Frames};
use crate::code::Word;
use crate::error::{Error, refuse};

/// A fixed-point decoder's arithmetic: all that decides its output, and nothing of its speed.
///
/// Each decoder has a constructor here, named after it.
#[derive(Clone)]
pub struct Arithmetic(pub(crate) AnyDecoder);

impl PartialEq for Arithmetic {
    fn eq(&self, other: &Self) -> bool {
        self.0.options() == other.0.options()
    }
}

impl Eq for Arithmetic {}

// A decoder never changes once it is made.
impl UnwindSafe for Arithmetic {}
impl RefUnwindSafe for Arithmetic {}

impl fmt::Debug for Arithmetic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Arithmetic").field(&self.0.label()).finish()
    }
}

/// The decoder in software, equal to the Verilog bit for bit. It uses the CPU's widest vectors.
///
/// [The crate's page](crate) has an example.
pub struct Model {
    n: usize,
    engine: Box<dyn Engine>,
}

impl Model {
    /// A model of the decoder that `arithmetic` describes.
    pub fn new(arithmetic: Arithmetic) -> Self {
        let engine = arithmetic.0.fastest_engine().expect("every arithmetic has a plain model");
        Self { n: arithmetic.0.code().n(), engine }
    }

    /// Decodes frames laid end to end, each of n quantised LLRs, positive for a 0. Values beyond
    /// the format's range saturate. It is fastest with a thousand frames or so in each call.
    pub fn decode(&mut self, frames: &[i8]) -> Result<Vec<Word>, Error> {
        if !frames.len().is_multiple_of(self.n) {
            refuse!("{} LLRs are not a whole number of frames of {}", frames.len(), self.n);
        }
        Ok(self.engine.decode(&Frames::Quantised(frames.to_vec()))?.words.to_words())
    }
}
