//! `reedbed board` and `reedbed devices`

use std::path::PathBuf;

use super::print;
use crate::design::{Options, Pipeline};
use crate::error::Result;
use crate::report;
use crate::sim::{BoardBuild, Link};
use crate::system::note;
use crate::transport::{Faults, SimulatedLink, VirtualPort, uart, usb};
use crate::verilog::Sources;

#[derive(clap::Args)]
#[command(after_help = "\
Prints the port's path, and serves until it is killed.

Example:
  reedbed board --code 5,2 --damage 0.001 --baud-error 2")]
pub(super) struct Arguments {
    /// Which firmware is simulated behind the port
    #[arg(long, default_value = "uart")]
    link: Link,
    /// Simulate the Verilog in this folder, laid out like rtl/, instead of the built-in copy
    #[arg(long, value_name = "DIR")]
    rtl: Option<PathBuf>,
    #[command(flatten)]
    decoder: Options,
    #[command(flatten)]
    faults: Faults,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    arguments.faults.check()?;
    let decoder = arguments.decoder.resolve(Pipeline::Shallow)?;
    let build = BoardBuild::new(
        decoder.hardware()?,
        &Sources::core(arguments.rtl.as_deref())?,
        arguments.link,
    )?;
    let port = VirtualPort::open()?;
    print(&format!("{}\n", port.path().display()))?;
    note!("Use --on uart:{} for {}", port.path().display(), decoder.label());
    port.serve(SimulatedLink::new(build.power_up(0), arguments.faults))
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
