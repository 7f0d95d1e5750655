//! `reedbed synth` and `reedbed program`

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Format, positive, print};
use crate::design::{Options, Pipeline};
use crate::error::{FileContext, Result, fail, refuse};
use crate::report;
use crate::synth::{BITSTREAM, Board, Workspace, asic, fpga};
use crate::system::interrupt;
use crate::system::tool::Tool;
use crate::verilog::Sources;

const LOADER: Tool = Tool {
    title: "openFPGALoader",
    commands: &["openFPGALoader"],
    variable: "REEDBED_OPENFPGALOADER",
    install: "`apt install openfpgaloader`",
};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed synth --board ulx3s --code 7,2
  reedbed synth --board ulx3s --code 6,3 --decoder lean --no-route --format json
  reedbed synth --liberty osu018_stdcells.lib --code 7,2 --pus 2")]
pub(super) struct Arguments {
    /// ulx3s, ulx3s-ft232h or arty-a7
    #[arg(long, required_unless_present = "liberty")]
    board: Option<String>,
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
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    decoder: Options,
}

fn folder(chosen: Option<&Path>, target: &str) -> PathBuf {
    chosen.map_or_else(|| Path::new("build").join(target), Path::to_owned)
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let board =
        arguments.board.as_deref().map(|name| Board::named(name, arguments.clock)).transpose()?;
    let decoder = arguments.decoder.resolve(if board.is_some() {
        Pipeline::Deep
    } else {
        Pipeline::Shallow
    })?;
    let hardware = decoder.hardware()?;
    hardware.check_buildable()?;
    let sources = Sources::core(arguments.rtl.as_deref())?;
    let folder = folder(arguments.out.as_deref(), arguments.board.as_deref().unwrap_or("asic"));
    let mut work = Workspace::open(&folder, Duration::from_secs_f64(arguments.max_minutes * 60.0))?;

    // So that a signal to us alone does not leave a router running.
    interrupt::watch();
    let routing = fpga::Routing { seed: arguments.seed, rip_up: !arguments.no_rip_up };
    let report = match (&board, &arguments.liberty) {
        (Some(board), _) => fpga::build(
            &mut work,
            board,
            hardware,
            sources,
            (!arguments.no_route).then_some(routing),
        )?,
        (None, Some(liberty)) => asic::build(&mut work, liberty, hardware, sources)?,
        (None, None) => refuse!("give --board or --liberty"),
    };
    let report = report.finish(work)?;
    print(&match arguments.format {
        Format::Table => format!(
            "{}, P = {}\n\n{}",
            decoder.label(),
            hardware.pus,
            report::synth::table(&report)
        ),
        Format::Json => report::json(&report),
    })
}

#[derive(clap::Args)]
#[command(
    after_help = "The image lasts until the power goes off.\n\nExample:\n  reedbed program --board ulx3s"
)]
pub(super) struct ProgramArguments {
    /// ulx3s, ulx3s-ft232h or arty-a7
    #[arg(long)]
    board: String,
    /// The folder that `synth` wrote [default: build/BOARD]
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,
}

pub(super) fn program(arguments: &ProgramArguments) -> Result<()> {
    let board = Board::named(&arguments.board, None)?;
    let bitstream = folder(arguments.from.as_deref(), &board.name).join(BITSTREAM);
    if !bitstream.is_file() {
        refuse!(
            "there is no {}. Build it with `reedbed synth --board {}`",
            bitstream.display(),
            board.name
        );
    }
    let loader = LOADER.find()?;
    // An absolute path cannot be taken for an option.
    let bitstream = std::path::absolute(&bitstream).for_user_file("find", &bitstream)?;
    let mut command = std::process::Command::new(&loader);
    if !command
        .args(["--board", &board.programmer])
        .arg(bitstream)
        .status()
        .for_work_file(&loader)?
        .success()
    {
        fail!(
            "openFPGALoader failed. Is the board plugged in, and firmware/70-reedbed.rules installed?"
        );
    }
    Ok(())
}
