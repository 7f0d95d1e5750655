//! The library's public face: what the commands do, without flags or printing.

mod channel;
mod code;
mod decoder;
mod expectation;
mod file_decoding;
mod file_encoding;
mod regression;
mod sweep;
mod targets;

pub use self::channel::NoisyFrames;
#[cfg(test)]
pub(crate) use self::decoder::fit_check;
pub use self::decoder::{DecodeOptions, Decoder, Words};
pub(crate) use self::file_decoding::{Emit, ExpectedFile, FileDecoding};
pub(crate) use self::file_encoding::{encode_file, with_chosen_generator};
pub use self::regression::{Regression, Verdict};
pub use self::sweep::{Progress, Sweep, SweepError};
pub use self::targets::Targets;
