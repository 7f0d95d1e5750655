//! The library's public face: what the commands do, without flags or printing.

mod channel;
mod choice;
mod code;
mod decoder;
mod regression;
mod sweep;

pub use self::channel::NoisyFrames;
pub use self::choice::{Choice, Targets};
pub use self::decoder::Decoder;
pub(crate) use self::decoder::{DecodedBatch, fit_check};
pub use self::regression::{Regression, Verdict};
pub use self::sweep::{Progress, Sweep, SweepError};
