//! The library's public face: what the commands do, without flags or printing.

mod channel;
mod code;
mod decoder;
mod expectation;
mod exporting;
mod facts;
mod file_decoding;
mod file_encoding;
mod plotting;
mod regression;
mod replaying;
mod sweep;
mod synthesis;
mod targets;

pub use self::channel::NoisyFrames;
pub use self::code::load_code;
pub use self::decoder::{DecodeOptions, Decoder, Words};
pub(crate) use self::exporting::{export_verilog, write_vectors};
pub(crate) use self::facts::Enquiry;
pub(crate) use self::file_decoding::{Emit, ExpectedFile, FileDecoding};
pub(crate) use self::file_encoding::{encode_file, with_chosen_generator};
pub(crate) use self::plotting::Plot;
pub use self::regression::{Regression, Verdict};
pub(crate) use self::replaying::StoredFailures;
pub use self::sweep::{Progress, Sweep, SweepError};
pub(crate) use self::synthesis::{Synthesis, Technology};
pub use self::targets::Targets;
