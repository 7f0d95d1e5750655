//! The mathematics: codes, their words, the numbers that stand for LLRs, and the channel.
//!
//! [`Code`] is any linear code, and its words come in batches as a [`BitMatrix`]. Inside the decoders
//! of Reed-Muller codes, [`ReedMuller`] and [`Word`] are their smaller and quicker forms.

mod bits;
mod block;
pub mod channel;
mod checks;
mod cyclic;
mod definition;
mod detector;
mod distance;
mod families;
mod field;
mod frames;
mod generator;
mod inversion;
mod linear;
mod matrices;
mod name;
mod output;
mod peeling;
mod quant;
mod reed_muller;
mod reshape;
mod scrambler;
mod sparse;
mod word;

pub use bits::{BitMatrix, Bits};
pub use block::Code;
pub use checks::ParityChecks;
pub use cyclic::Cyclic;
pub use detector::Detector;
pub use distance::{Distance, DistanceSource};
pub use families::convolutional::Trellis;
pub use families::{FAMILIES, polar};
pub use field::{Field, times_alpha};
pub use frames::Frames;
pub use linear::{LinearMap, Span};
pub use name::{examples, is_name};
pub use output::{Output, OutputKind};
pub use quant::Quant;
pub use reed_muller::ReedMuller;
pub use scrambler::Scrambler;
pub use sparse::SparseMatrix;
pub use word::Word;

#[cfg(test)]
mod tests;
