//! `reedbed export` and `reedbed vectors`

use std::path::{Path, PathBuf};

use super::decoder_flags::DecoderFlags;
use super::output::note;
use crate::error::{Result, refuse};
use crate::interface::Pipeline;
use crate::system::Context;
use crate::verilog::FileSet;
use crate::{decoders, gateware, regress};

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
    /// Overwrite files that differ
    #[arg(long)]
    force: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let all = gateware::everything(&decoders::tops()?);
    write(&all, &arguments.folder, |_| !arguments.force)?;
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
    /// Overwrite the copy of the core in DIR, if it differs
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    decoder: DecoderFlags,
}

pub(super) fn vectors(arguments: &VectorArguments, context: &Context) -> Result<()> {
    let decoder =
        decoders::resolve(&decoders::for_core(&arguments.decoder.0), Pipeline::Shallow, context)?;
    let files = regress::vectors(&decoder, arguments.frames, arguments.seed, context)?;
    let is_verilog = |path: &str| path.contains('/');
    write(&files, &arguments.out, |path| !arguments.force && is_verilog(path))?;
    note!(
        "Wrote {} frames. In {}, run: iverilog -g2012 -o bench -f files.f && vvp bench",
        arguments.frames,
        arguments.out.display()
    );
    Ok(())
}

/// Writes nothing if a `protected` file is there with other contents: it may be someone's work.
fn write(files: &FileSet, folder: &Path, protected: impl Fn(&str) -> bool) -> Result<()> {
    let differs = |&(path, contents): &(&str, &[u8])| {
        protected(path) && std::fs::read(folder.join(path)).is_ok_and(|old| old != contents)
    };
    if let Some((path, _)) = files.files().find(differs) {
        refuse!(
            "{} exists and differs. Choose another folder, or add --force",
            folder.join(path).display()
        );
    }
    files.write(folder)
}
