//! `reedbed synth` and `reedbed program`

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::decoder_flags::DecoderFlags;
use super::flags::{EBN0, Format, decibels, positive};
use crate::report;
use decoders::interface::Pipeline;
use hardware::gateware::Design;
use hardware::sim;
use hardware::synth::fpga::{self, Routing};
use hardware::synth::{self, Board, Subject, Workspace, asic};
use signoff::choice;
use system::error::{Result, refuse};
use system::{Context, json};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed synth --board ulx3s --code 7,2
  reedbed synth --board ulx3s --core my_decoder.toml --no-route --format json
  reedbed synth --liberty osu018_stdcells.lib --code 7,2 --pus 2")]
pub(crate) struct Synth {
    #[arg(long, help = boards(), value_name = "NAME|DIR", required_unless_present = "liberty")]
    board: Option<PathBuf>,
    /// Measure the core alone, with the paper's pipeline, in this library's standard cells
    #[arg(long, value_name = "FILE", conflicts_with_all = ["board", "clock", "cores", "seed", "no_rip_up", "no_route"])]
    liberty: Option<PathBuf>,
    /// The decoder's clock [default: one that suits the board and the core, or a slower one if that is missed]
    #[arg(long, value_name = "MHZ")]
    clock: Option<u32>,
    /// Copies of the core, 1 to 32, which take frames in turn [default: as many as are of use, and fit]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=32))]
    cores: Option<u64>,
    /// Seeds the placer [default: 1, and then 2 to 4 while the route fails]
    #[arg(long)]
    seed: Option<u32>,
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

impl Synth {
    /// `before_tools` is called before the first tool starts.
    pub fn run(&self, context: &Context, before_tools: impl FnOnce()) -> Result<String> {
        let board = self.board.as_deref().map(|name| Board::find(name, self.clock)).transpose()?;
        let pipeline = if board.is_some() { Pipeline::Deep } else { Pipeline::Shallow };
        let decoder = choice::resolve(&decoders::for_core(&self.decoder.0), pipeline, context)?;
        let design = Design::new(decoder.require_core()?, self.rtl.as_deref())?;
        design.require_verilog("Synthesis")?;
        design.core.check_buildable()?;
        let board = board.map(|board| board.clocked_for(&design.core));
        let sources = board.iter().fold(design.files.clone(), |files, board| board.around(files));
        let out = folder(self.out.as_deref(), board.as_ref().map_or("asic", |board| &board.name));
        let limit = Duration::from_secs_f64(self.max_minutes * 60.0);
        let mut work = Workspace::open(&out, &sources, self.liberty.as_slice(), limit, context)?;
        let source = decoder.typical_frames(self.ebn0);
        let core_speed = sim::core_speed(&decoder, &source, &design, context)?;
        let subject = Subject { decoder, design, core_speed, source };
        let routing =
            (!self.no_route).then_some(Routing { seed: self.seed, rip_up: !self.no_rip_up });

        before_tools();
        let report = match (&board, &self.liberty) {
            (Some(board), _) => fpga::build(&mut work, board, &subject, self.cores, routing)?,
            (None, Some(liberty)) => asic::build(&mut work, liberty, &subject)?,
            (None, None) => refuse!("give --board or --liberty"),
        };
        let (name, report) = (subject.design.core.test_name, report.finish(work)?);
        Ok(match self.format {
            Format::Table => format!("{name}\n\n{}", report::synth::table(&report)),
            Format::Json => json(&report),
        })
    }
}

#[derive(clap::Args)]
#[command(
    after_help = "The image lasts until the power goes off.\n\nExample:\n  reedbed program --board ulx3s"
)]
pub(crate) struct Program {
    #[arg(long, help = boards(), value_name = "NAME|DIR")]
    board: PathBuf,
    /// The folder that `synth` wrote [default: build/BOARD]
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,
}

impl Program {
    pub fn run(&self, context: &Context) -> Result<String> {
        let board = Board::find(&self.board, None)?;
        synth::program(&board, &folder(self.from.as_deref(), &board.name), context)
    }
}
