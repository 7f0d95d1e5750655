//! The ways in which other programs, and the images that they build, can fail.
#![allow(missing_docs, reason = "each variant's message says what it is")]

use serde::{Deserialize, Serialize};

use super::Cause;

/// A program that is missing, or failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ToolError {
    #[error("{title} was not found. Install it with {install}, or name it in {variable}")]
    Missing { title: String, install: String, variable: String },
    #[error("{program} failed ({status}):\n{output}")]
    Exited { program: String, status: String, output: String },
    #[error("the cached model would not load ({0}) and was removed: run again")]
    BadModel(#[source] Cause),
    #[error("the core's software model {how} on a frame. Its own messages, if any, are above")]
    ModelEnded { how: String },
    #[error(
        "openFPGALoader failed. Is the board plugged in, and firmware/70-reedbed.rules installed?"
    )]
    Programming,
    #[error(
        "this openFPGALoader does not know the board `{name}`. Install a later one, or give one of \
         the names from `openFPGALoader --list-boards` as `programmer` in board.json"
    )]
    UnknownToLoader { name: String },
    #[error("MPI failed: {0}")]
    Mpi(String),
}

/// Why a design did not become an image. `advice` says what to try.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SynthesisError {
    #[error(
        "{design} does not fit {board}: it needs {needed} {resource}, and {usable} can be placed. \
         {advice}"
    )]
    TooLarge {
        design: String,
        board: String,
        resource: String,
        needed: u64,
        usable: u64,
        advice: String,
    },
    #[error(
        "routing has not met timing after {passes} passes, so there is no bitstream. Try a lower \
         --clock, a smaller core or another --seed. --no-rip-up shows the rate that it reaches"
    )]
    EndlessRouting { passes: u32 },
    #[error(
        "the design is too congested to route: overused wires fell to {fewest}, and have risen to \
         {now} by the router's pass {pass}. A slower clock will not help: choose a smaller core, or \
         try another --seed"
    )]
    Diverging { fewest: u32, now: u32, pass: u32 },
    #[error(
        "timing is not met: {clock} reaches {reached_mhz} of {wanted_mhz} MHz, so there is no \
         bitstream. {advice}"
    )]
    TimingMissed { clock: String, reached_mhz: String, wanted_mhz: String, advice: String },
    #[error(
        "data reaches {place} within its hold time, so there is no bitstream. A slower clock will \
         not help: try another --seed"
    )]
    HoldMissed { place: String },
    #[error("the design cannot be timed in full, so there is no bitstream: {cause}")]
    Untimed { cause: String },
    #[error(
        "a chain of adders takes its first carry from logic, at {place}. nextpnr may build that \
         wrongly, so there is no bitstream. Write the carry as the lowest bit of both operands"
    )]
    CarryFromLogic { place: String },
    #[error("the clock {clock} has no constraint, so its timing means nothing. Add one to {file}")]
    Unconstrained { clock: String, file: String },
    #[error("nextpnr timed no clock at {mhz} MHz: check the board's PLL")]
    NoClock { mhz: u32 },
    #[error("OpenSTA timed no path: see {log}")]
    NoPath { log: String },
    #[error(
        "not done after {limit}: the design may be too dense to route. Choose a smaller core, or \
         raise --max-minutes"
    )]
    OutOfTime { limit: String },
}
