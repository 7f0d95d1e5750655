//! `reedbed synth` and `reedbed program`

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::decoder_flags::DecoderFlags;
use super::flags::{EBN0, Format, decibels, positive};
use super::interrupt;
use super::output::print;
use crate::error::{Result, refuse};
use crate::gateware::Design;
use crate::interface::Pipeline;
use crate::synth::{self, Board, Subject, Workspace, asic, fpga};
use crate::system::{Context, json};
use crate::{decoders, report, sim};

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
    let pipeline = if board.is_some() { Pipeline::Deep } else { Pipeline::Shallow };
    let decoder = decoders::resolve(&decoders::for_core(&arguments.decoder.0), pipeline, context)?;
    let design = Design::new(decoder.require_core()?, arguments.rtl.as_deref())?;
    design.core.check_buildable()?;
    let folder =
        folder(arguments.out.as_deref(), board.as_ref().map_or("asic", |board| &board.name));
    let sources = board.iter().fold(design.files.clone(), |files, board| board.around(files));
    let limit = Duration::from_secs_f64(arguments.max_minutes * 60.0);
    let mut work =
        Workspace::open(&folder, &sources, arguments.liberty.as_slice(), limit, context)?;
    let source = decoder.typical_frames(arguments.ebn0);
    let core_speed = sim::core_speed(&decoder, &source, &design, context)?;
    let subject = Subject { decoder, design, core_speed, source };

    // So that a signal to us alone does not leave a router running.
    interrupt::watch(context);
    let routing = fpga::Routing { seed: arguments.seed, rip_up: !arguments.no_rip_up };
    let report = match (&board, &arguments.liberty) {
        (Some(board), _) => {
            fpga::build(&mut work, board, &subject, (!arguments.no_route).then_some(routing))?
        }
        (None, Some(liberty)) => asic::build(&mut work, liberty, &subject)?,
        (None, None) => refuse!("give --board or --liberty"),
    };
    let report = report.finish(work)?;
    print(&match arguments.format {
        Format::Table => {
            format!("{}\n\n{}", subject.design.core.test_name, report::synth::table(&report))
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
