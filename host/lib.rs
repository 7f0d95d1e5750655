//! Decoders of short block codes in Verilog and in software, and the harness that compares them.
//!
//! | To | Use |
//! | --- | --- |
//! | Encode any linear code, and get messages back | [`Code`], [`BitMatrix`] |
//! | Decode with any decoder, on a model, in Verilator or on a board | [`Decoder`], from a [`Config`] and [`Targets`] |
//! | Make noisy frames | [`NoisyFrames`] |
//! | Measure error rates | [`Sweep`] |
//! | Compare hardware with its model | [`Regression`] |
//! | Hear notes, and cancel | [`Context`] |
//!
//! ```
//! use reedbed::{Code, Config, Context, Decoder, Sweep, Targets};
//!
//! let config = Config { list: Some(32), ..Config::of(Code::new(6, 3)?, "aed") };
//! let decoder = Decoder::open(&config, &Targets::default(), &Context::default())?;
//! let run = Sweep::new([3.0, 3.5])?.errors(100).run(decoder, |_| {})?;
//! assert!(run.points()[1].rates.fer < 0.01);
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

mod decoders;
mod gateware;
mod input;

// Targets, and what stands behind them.
mod link;
mod sim;

mod synth;
mod transport;

mod backend;

// The decoders, and where they meet their targets.
mod user_core;

mod choice;
mod workers;

// Checking and counting.
mod fer;
mod regress;

mod bench;
mod checkup;

mod report;

// The work of each command, and the commands.
mod api;

mod cli;

#[cfg(test)]
mod testing;

pub use api::{
    DecodeOptions, Decoder, NoisyFrames, Progress, Regression, Sweep, SweepError, Targets, Verdict,
    Words, load_code,
};
pub use channel::Channel;
#[doc(hidden)]
pub use cli::{run as run_command_line, run_with as run_command_line_with};
pub use code::{BitMatrix, Bits, Code, Detector, Distance, DistanceSource, Quant, ReedMuller};
pub use error::{
    Cause, CoreFault, Error, ErrorKind, LinkError, Mention, Message, SynthesisError, ToolError,
};
pub use fer::{Point, Rates, Reference, Run};
pub use input::{InputOptions, Modulation, Values};
pub use interface::{Config, LlrFormat, Rule, Schedule};
pub use system::{Cancel, Context, Note};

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
