//! Decoders of short block codes in Verilog and in software, and the harness that compares them.
//!
//! | To | Use |
//! | --- | --- |
//! | Encode any linear code, and get messages back | [`Code`], [`BitMatrix`] |
//! | Decode with any decoder, on a model, in Verilator or on a board | [`Decoder`], from a [`Config`] and [`Targets`] |
//! | Make noisy frames | [`NoisyFrames`] |
//! | Measure error rates | [`Sweep`] |
//! | Compare hardware with its model | [`Regression`] |
//! | Prove a core of your own for every message | [`Proof`] |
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

mod api;
mod checkup;
mod cli;
mod commands;
mod export;
mod fer;
mod report;

pub use api::{
    DecodeOptions, Decoder, NoisyFrames, Proof, Regression, Sweep, Targets, Verdict, Words,
    load_code,
};
#[doc(hidden)]
pub use cli::{run as run_command_line, run_with as run_command_line_with};
pub use codes::channel::Channel;
pub use codes::{BitMatrix, Bits, Code, Detector, Distance, DistanceSource, Quant, ReedMuller};
#[doc(hidden)]
pub use commands::plot::Plot;
pub use decoders::interface::{Config, LlrFormat, Rule, Schedule};
pub use fer::{Estimate, Method, Point, Progress, Rates, Reference, Run, SweepError};
pub use files::{InputOptions, Modulation, Values};
pub use signoff::prove::Answer;
pub use system::error::{
    Cause, CoreFault, Error, ErrorKind, LinkError, Mention, Message, SynthesisError, ToolError,
};
pub use system::{Cancel, Context, Note};
