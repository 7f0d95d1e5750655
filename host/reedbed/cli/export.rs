//! `reedbed export` and `reedbed vectors`

use std::path::PathBuf;

use super::decoder_flags::DecoderFlags;
use super::output::note;
use crate::api::{export_verilog, write_vectors};
use system::Context;
use system::error::Result;

#[derive(clap::Args)]
#[command(after_help = "\
files.f lists reedbed_decoder, and firmware.f that with its link. Any other core, and the
AXI4-Stream wrapper, has a list named after its top. The paths in them start from DIR.

Example:
  reedbed export verilog && cd verilog && verilator --lint-only -Wall -f files.f")]
pub(super) struct Arguments {
    /// The folder to write
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Also replace files that were edited after `export` wrote them
    #[arg(long)]
    force: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    export_verilog(&arguments.folder, arguments.force)?;
    note!(
        "Wrote the Verilog to {}. files.f lists reedbed_decoder. Each other core has a list named \
         after its top.",
        arguments.folder.display()
    );
    Ok(())
}

#[derive(clap::Args)]
#[command(after_help = "\
Each line of llr.hex, soft.hex and expected.hex is one value of the matching port, for $readmemh.

Example:
  reedbed vectors --code 5,2 --out vectors
  cd vectors && iverilog -g2012 -o bench -f files.f && vvp bench")]
pub(super) struct VectorArguments {
    /// The folder to write
    #[arg(long, value_name = "DIR", default_value = "vectors")]
    out: PathBuf,
    /// Half noisy codewords, half corner cases; at most 100,000
    #[arg(long, value_name = "N", default_value_t = 24, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    frames: u64,
    /// Decides the frames
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Also replace files that were edited after `vectors` wrote them
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    decoder: DecoderFlags,
}

pub(super) fn vectors(arguments: &VectorArguments, context: &Context) -> Result<()> {
    let VectorArguments { out, frames, seed, force, decoder } = arguments;
    write_vectors(&decoder.0, *frames, *seed, out, *force, context)?;
    note!(
        "Wrote {} frames. In {}, run: iverilog -g2012 -o bench -f files.f && vvp bench",
        arguments.frames,
        arguments.out.display()
    );
    Ok(())
}
