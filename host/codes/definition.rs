//! A code as it was given. Everything else about it is worked out from this, when it is asked for.

use super::families::bch::Cyclic;
use super::families::polar::PolarLayout;
use super::linear::null_space;
use super::sparse::SparseMatrix;
use super::{BitMatrix, Distance, ReedMuller};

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
    /// Some rows may depend on others. The message lies in the earliest positions that allow it.
    Checks(SparseMatrix),
    Cyclic(Cyclic),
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

impl Form {
    pub fn generator(&self) -> BitMatrix {
        match self {
            Self::Generator(rows) | Self::Regenerated(_, rows) => rows.clone(),
            Self::Checks(checks) => null_space(&checks.to_dense(), (0..checks.columns()).rev()),
            Self::Cyclic(cyclic) => cyclic.generator(),
            Self::ReedMuller(code) => code.generator(code.rows(), |term| term),
            Self::Polar(layout) => layout.generator(),
        }
    }
}
