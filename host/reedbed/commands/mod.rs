//! Each command's options, and the work that follows from them. Nothing here prints: a command
//! returns its output, or hands it to a [`Print`] as it goes.
//!
//! The work of `fer` and `regress` is public, as [`Sweep`](crate::Sweep) and
//! [`Regression`](crate::Regression).

pub(crate) mod bench;
pub(crate) mod check;
pub(crate) mod decode;
pub(crate) mod decoder_flags;
pub(crate) mod encode;
mod expectation;
pub(crate) mod export;
pub(crate) mod flags;
pub(crate) mod info;
pub(crate) mod manifest;
pub(crate) mod matrix;
pub(crate) mod plot;
pub(crate) mod replay;
pub(crate) mod synth;
pub(crate) mod vectors;
pub(crate) mod virtual_board;

pub(crate) type Print = fn(&str) -> system::error::Result<()>;
