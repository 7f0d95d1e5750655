//! Decoders of short block codes in Verilog and in software, and the harness that compares them.
//!
//! | To | Use |
//! | --- | --- |
//! | Encode any linear code, and get messages back | [`BlockCode`], [`BitMatrix`] |
//! | The same for a Reed-Muller code, a word at a time | [`Code`], [`Generator`], [`Word`] |
//! | Decode with any decoder, on a model, in Verilator or on a board | [`Decoder`], from a [`Choice`] and [`Targets`] |
//! | Make noisy frames | [`NoisyFrames`] |
//! | Measure error rates | [`Sweep`] |
//! | Compare hardware with its model | [`Regression`] |
//! | Hear notes, and cancel | [`Context`] |
//!
//! ```
//! use reedbed::{Choice, Code, Context, Decoder, Sweep, Targets};
//!
//! let choice = Choice::new(Code::new(6, 3)?).decoder("aed").option("list", 32)?;
//! let decoder = Decoder::open(&choice, &Targets::default(), &Context::default())?;
//! let run = Sweep::new([3.0, 3.5])?.errors(100).run(decoder, |_| {})?;
//! assert!(run.points()[1].rates.fer < 0.01);
//! # Ok::<(), reedbed::Error>(())
//! ```
//!
//! [`Model`] is a fixed-point decoder's arithmetic alone, on the calling thread:
//!
//! ```
//! use reedbed::{Arithmetic, Code, Model, Quant, Word};
//!
//! let code = Code::new(7, 2)?;
//! let quant = Quant::default();
//! let message: Word = (0..code.k()).map(|index| index % 3 == 0).collect();
//! let sent = code.encode(message);
//!
//! // A 0 is sent as +1. One sample in seven arrives weak, and with the wrong sign.
//! let llrs: Vec<i8> = (0..code.n())
//!     .map(|z| if sent.bit(z) { -1.0 } else { 1.0 } * if z % 7 == 0 { -0.5 } else { 1.5 })
//!     .map(|llr| quant.quantise(llr))
//!     .collect();
//!
//! let mut model = Model::new(Arithmetic::ipa(code, quant, 2)?);
//! let decoded = model.decode(&llrs)?;
//! assert_eq!(decoded, [sent]);
//! assert_eq!(code.message(decoded[0]), message);
//! # Ok::<(), reedbed::Error>(())
//! ```

// From the bottom up: no module imports one that comes later in this list.
mod error;

mod system;

// Codes, and the frames that are sent in them.
mod code;

mod channel;

// What the harness knows of a decoder, and of its Verilog.
mod verilog;

mod interface;

mod gateware;
mod input;

// Targets, and what stands behind them.
mod link;
mod sim;

mod synth;
mod transport;

mod backend;

// The decoders, and where they meet their targets.
mod decoders;
mod workers;

// Checking and counting.
mod fer;
mod regress;

mod bench;
mod checkup;

mod api;

// Reports and commands.
mod report;

mod cli;

#[cfg(test)]
mod testing;

pub use api::{
    Choice, Decoder, NoisyFrames, Progress, Regression, Sweep, SweepError, Targets, Verdict,
};
pub use channel::Channel;
#[doc(hidden)]
pub use cli::{run as run_command_line, run_with as run_command_line_with};
pub use code::{
    BitMatrix, Bits, BlockCode, Code, Detector, Distance, DistanceSource, Generator, Quant, Word,
};
pub use decoders::Schedule;
pub use error::{Cause, CoreFault, Error, ErrorKind, LinkError, SynthesisError, ToolError};
pub use fer::{Point, Rates, Reference, Run};
pub use input::{InputOptions, Modulation, Values};
pub use interface::{Arithmetic, Model};
pub use system::{Cancel, Context};

/// The conversions with which serde stores a type as the text that users write.
macro_rules! serde_as_text {
    ($type:ty) => {
        impl From<$type> for String {
            fn from(value: $type) -> Self {
                value.to_string()
            }
        }

        impl TryFrom<String> for $type {
            type Error = $crate::Error;

            fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
                text.parse()
            }
        }
    };
}

use serde_as_text;
