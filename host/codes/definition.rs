//! A code as it was given. Everything else about it is worked out from this, when it is asked for.

use super::families::convolutional::Trellis;
use super::families::polar::PolarLayout;
use super::{BitMatrix, Cyclic, Distance, ParityChecks, ReedMuller};

pub(super) struct Definition {
    /// Both count bits, whatever the symbols are.
    pub n: usize,
    pub k: usize,
    /// The bits that an error hits together.
    pub symbol_bits: usize,
    pub form: Form,
    /// A matrix has none, and is known by its hash.
    pub naming: Option<Naming>,
    /// A sentence for `info` on how it is made, if the title does not say it all.
    pub construction: Option<String>,
    /// What the family's theory says of the minimum distance.
    pub distance: Option<Distance>,
}

pub(super) struct Naming {
    /// As it stands before the colon in `--code`.
    pub family: &'static str,
    /// The one way of writing the code that is stored, from which it can be built again.
    pub name: String,
    /// For people, as in a plot's legend.
    pub title: String,
}

pub(super) enum Form {
    Generator(BitMatrix),
    Checks(ParityChecks),
    Cyclic(Cyclic),
    Convolutional(Trellis),
    ReedMuller(ReedMuller),
    /// Another generator of a Reed-Muller code than our own.
    Regenerated(ReedMuller, BitMatrix),
    Polar(PolarLayout),
}

impl Definition {
    /// A binary code that has no name yet.
    pub fn new(n: usize, k: usize, form: Form) -> Self {
        Self { n, k, symbol_bits: 1, form, naming: None, construction: None, distance: None }
    }

    pub fn of_generator(generator: BitMatrix) -> Self {
        Self::new(generator.columns(), generator.len(), Form::Generator(generator))
    }
}

/// A way between messages and codewords that needs no generator matrix, and so suits any length.
pub(super) trait Structure {
    fn codewords(&self, messages: &BitMatrix) -> BitMatrix;

    /// It is linear, and takes any word, but only that of a codeword means anything.
    fn messages(&self, codewords: &BitMatrix) -> BitMatrix;

    /// The position that holds each message bit, if each has one.
    fn message_positions(&self) -> Option<Vec<usize>>;
}

impl Definition {
    pub fn structure(&self) -> Option<&dyn Structure> {
        match &self.form {
            Form::Checks(checks) => Some(checks),
            Form::Cyclic(cyclic) => Some(cyclic),
            Form::Convolutional(trellis) => Some(trellis),
            _ => None,
        }
    }

    pub fn generator(&self) -> BitMatrix {
        let units = || BitMatrix::identity(self.k);
        match &self.form {
            Form::Generator(rows) | Form::Regenerated(_, rows) => rows.clone(),
            Form::Checks(checks) => checks.codewords(&units()),
            Form::Cyclic(cyclic) => cyclic.codewords(&units()),
            Form::Convolutional(trellis) => trellis.codewords(&units()),
            Form::ReedMuller(code) => code.generator(code.rows(), |term| term),
            Form::Polar(layout) => layout.generator(),
        }
    }
}
