//! The library's public face.

mod channel;
mod code;
mod decoder;
mod proof;
mod regression;
mod sweep;

pub use self::channel::NoisyFrames;
pub use self::code::load_code;
pub use self::decoder::{DecodeOptions, Decoder, Words};
pub use self::proof::Proof;
pub use self::regression::{Regression, Verdict};
pub use self::sweep::Sweep;
pub use hardware::backend::Targets;
