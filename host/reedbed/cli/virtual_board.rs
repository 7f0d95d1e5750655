//! `reedbed board` and `reedbed devices`

use std::path::PathBuf;

use super::decoder_flags::DecoderFlags;
use super::flags::{FaultFlags, by_name};
use super::output::{note, print};
use crate::report;
use decoders::interface::Pipeline;
use hardware::backend::{self, Settings};
use hardware::gateware::Link;
use hardware::transport::{SimulatedLink, uart, usb};
use signoff::choice;
use system::Context;
use system::error::Result;

#[derive(clap::Args)]
#[command(after_help = "\
Prints the port's path, and serves until it is killed.

Example:
  reedbed board --code 5,2 --damage 0.001 --baud-error 2")]
pub(super) struct Arguments {
    /// Which firmware is simulated behind the port
    #[arg(long, default_value = "uart", value_parser = by_name::<Link>())]
    link: Link,
    /// Simulate the Verilog in this folder, laid out like rtl/, instead of the built-in copy
    #[arg(long, value_name = "DIR")]
    rtl: Option<PathBuf>,
    #[command(flatten)]
    decoder: DecoderFlags,
    #[command(flatten)]
    faults: FaultFlags,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let decoder =
        choice::resolve(&decoders::for_core(&arguments.decoder.0), Pipeline::Shallow, context)?;
    let settings = Settings {
        rtl: arguments.rtl.clone(),
        faults: arguments.faults.into(),
        ..Settings::default()
    };
    let board = backend::virtual_board(&decoder, arguments.link, &settings, context)?;
    serve(board, &decoder.label())
}

#[cfg(unix)]
fn serve(board: SimulatedLink, label: &str) -> Result<()> {
    let port = hardware::transport::VirtualPort::open()?;
    print(&format!("{}\n", port.path().display()))?;
    note!("Use --on uart:{} for {label}", port.path().display());
    port.serve(board)
}

#[cfg(not(unix))]
fn serve(_: SimulatedLink, _: &str) -> Result<()> {
    system::error::refuse!(
        "this system has no pseudo-terminals. Use --on sim-uart or sim-usb instead"
    )
}

pub(super) fn list_devices() -> Result<()> {
    let rows: Vec<_> = uart::candidates()
        .into_iter()
        .chain(usb::candidates())
        .map(|(place, what)| vec![place, what])
        .collect();
    if rows.is_empty() {
        note!(
            "There is no serial port and no FTDI FIFO chip. `reedbed board` serves a simulated board."
        );
        return Ok(());
    }
    print(&report::table(&["--on", "Device"], 2, rows))
}
