//! `reedbed synth` and `reedbed program`

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::decoder_flags::DecoderFlags;
use super::flags::{EBN0, Format, decibels, positive};
use super::interrupt;
use super::output::print;
use crate::api::{Synthesis, Technology};
use crate::report;
use hardware::synth::fpga::Routing;
use hardware::synth::{self, Board};
use system::error::{Result, refuse};
use system::{Context, json};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed synth --board ulx3s --code 7,2
  reedbed synth --board ulx3s --core my_decoder.toml --no-route --format json
  reedbed synth --liberty osu018_stdcells.lib --code 7,2 --pus 2")]
pub(super) struct Arguments {
    #[arg(long, help = boards(), value_name = "NAME|DIR", required_unless_present = "liberty")]
    board: Option<PathBuf>,
    /// Measure the core alone, with the paper's pipeline, in this library's standard cells
    #[arg(long, value_name = "FILE", conflicts_with_all = ["board", "clock", "seed", "no_rip_up", "no_route"])]
    liberty: Option<PathBuf>,
    /// The decoder's clock [default: the board's choice]
    #[arg(long, value_name = "MHZ")]
    clock: Option<u32>,
    /// Seeds the placer. Another may meet timing where one has not
    #[arg(long, default_value_t = 1)]
    seed: u32,
    /// Do not reroute nets that miss timing. Quicker, and a miss then shows the rate reached
    #[arg(long)]
    no_rip_up: bool,
    /// Stop after synthesis, with the area but no bitstream
    #[arg(long)]
    no_route: bool,
    /// The folder for sources, logs and results [default: build/BOARD, or build/asic]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Give up after this long
    #[arg(long, value_name = "N", default_value = "180", value_parser = positive)]
    max_minutes: f64,
    /// Build the Verilog in this folder, laid out like rtl/, instead of the built-in copy
    #[arg(long, value_name = "DIR")]
    rtl: Option<PathBuf>,
    #[arg(long, help = EBN0, value_name = "DB", allow_hyphen_values = true, value_parser = decibels)]
    ebn0: Option<f64>,
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    decoder: DecoderFlags,
}

fn boards() -> String {
    format!("{}, or a folder of your own laid out like those", Board::names().join(", "))
}

fn folder(chosen: Option<&Path>, target: &str) -> PathBuf {
    chosen.map_or_else(|| Path::new("build").join(target), Path::to_owned)
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let board =
        arguments.board.as_deref().map(|name| Board::find(name, arguments.clock)).transpose()?;
    let folder =
        folder(arguments.out.as_deref(), board.as_ref().map_or("asic", |board| &board.name));
    let routing = Routing { seed: arguments.seed, rip_up: !arguments.no_rip_up };
    let technology = match (&board, &arguments.liberty) {
        (Some(board), _) => Technology::Board(board, (!arguments.no_route).then_some(routing)),
        (None, Some(liberty)) => Technology::Cells(liberty),
        (None, None) => refuse!("give --board or --liberty"),
    };
    let synthesis = Synthesis {
        technology,
        folder: &folder,
        rtl: arguments.rtl.as_deref(),
        ebn0: arguments.ebn0,
        time_limit: Duration::from_secs_f64(arguments.max_minutes * 60.0),
    };
    // So that a signal to us alone does not leave a router running.
    let (name, report) =
        synthesis.run(&arguments.decoder.0, context, || interrupt::watch(context))?;
    print(&match arguments.format {
        Format::Table => {
            format!("{name}\n\n{}", report::synth::table(&report))
        }
        Format::Json => json(&report),
    })
}

#[derive(clap::Args)]
#[command(
    after_help = "The image lasts until the power goes off.\n\nExample:\n  reedbed program --board ulx3s"
)]
pub(super) struct ProgramArguments {
    #[arg(long, help = boards(), value_name = "NAME|DIR")]
    board: PathBuf,
    /// The folder that `synth` wrote [default: build/BOARD]
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,
}

pub(super) fn program(arguments: &ProgramArguments, context: &Context) -> Result<()> {
    let board = Board::find(&arguments.board, None)?;
    interrupt::watch(context);
    print(&synth::program(&board, &folder(arguments.from.as_deref(), &board.name), context)?)
}
