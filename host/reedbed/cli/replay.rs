//! `reedbed replay`

use std::path::PathBuf;

use super::flags::{TARGETS, TargetFlags, count};
use super::interrupt;
use super::output::print;
use crate::api::StoredFailures;
use hardware::backend::Place;
use system::Context;
use system::error::Result;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed replay reedbed-failure-1a2b3c4d.json --wave failure.vcd
  reedbed replay run.json --ebn0 3 --on sim
  reedbed replay run.json --ebn0 3 --frame 1234 --llrs")]
pub(super) struct Arguments {
    /// A failure bundle from `regress`, or a run file from `fer`
    file: PathBuf,
    #[arg(long, help = format!("{TARGETS} [default: sim for a bundle, else model]"), value_name = "TARGET")]
    on: Option<Place>,
    /// With --on sim: the VCD file to write [default for a bundle: its name, with .vcd]
    #[arg(long, value_name = "FILE")]
    wave: Option<PathBuf>,
    /// Run file: only this point
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    ebn0: Option<f64>,
    /// Run file: this frame, whether it failed or not; may be repeated [default: all that failed]
    #[arg(long, value_name = "INDEX", value_parser = count)]
    frame: Vec<u64>,
    /// Run file: print the frames' LLRs, one frame a line, instead of decoding them
    #[arg(long, conflicts_with_all = ["on", "wave"])]
    llrs: bool,
    #[command(flatten)]
    target: TargetFlags,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    interrupt::watch_if_usb(&arguments.on, context);
    let stored = StoredFailures {
        file: &arguments.file,
        on: arguments.on.as_ref(),
        settings: arguments.target.settings(),
        wave: arguments.wave.as_deref(),
        ebn0: arguments.ebn0,
        frames: &arguments.frame,
        llrs: arguments.llrs,
    };
    stored.replay(context, &mut print)
}
