//! `reedbed board` and `reedbed devices`

use std::path::PathBuf;

use super::Print;
use super::decoder_flags::DecoderFlags;
use super::flags::{FaultFlags, one_of};
use crate::report;
use decoders::interface::Pipeline;
use hardware::backend::{self, Targets};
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
pub(crate) struct VirtualBoard {
    /// Which firmware is simulated behind the port
    #[arg(long, default_value = "uart", value_parser = one_of(&[(Link::Uart, "uart", ""), (Link::Usb, "usb", "")]))]
    link: Link,
    /// Simulate the Verilog in this folder, laid out like rtl/, instead of the built-in copy
    #[arg(long, value_name = "DIR")]
    rtl: Option<PathBuf>,
    #[command(flatten)]
    decoder: DecoderFlags,
    #[command(flatten)]
    faults: FaultFlags,
}

impl VirtualBoard {
    pub fn run(self, context: &Context, print: Print) -> Result<()> {
        let config = decoders::for_core(&self.decoder.0);
        let decoder = choice::resolve(&config, Pipeline::Shallow, context)?;
        let targets = Targets { rtl: self.rtl, faults: self.faults.into(), ..Targets::default() };
        let board = backend::virtual_board(&decoder, self.link, &targets, context)?;
        serve(board, &decoder.label(), context, print)
    }
}

#[cfg(unix)]
fn serve(board: SimulatedLink, label: &str, context: &Context, print: Print) -> Result<()> {
    let port = hardware::transport::VirtualPort::open()?;
    print(&format!("{}\n", port.path().display()))?;
    context.note(format!("Use --on uart:{} for {label}", port.path().display()));
    port.serve(board)
}

#[cfg(not(unix))]
fn serve(_: SimulatedLink, _: &str, _: &Context, _: Print) -> Result<()> {
    system::refuse!("this system has no pseudo-terminals. Use --on sim-uart or sim-usb instead")
}

pub(crate) fn devices(context: &Context) -> String {
    let found = [uart::candidates(), usb::candidates()].concat();
    if found.is_empty() {
        let advice = "`reedbed board` serves a simulated board";
        context.note(format!("There is no serial port and no FTDI FIFO chip. {advice}."));
        return String::new();
    }
    report::table(
        &["--on", "Device"],
        2,
        found.into_iter().map(|(target, what)| vec![target, what]),
    )
}
