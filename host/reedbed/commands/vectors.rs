//! `reedbed vectors`

use std::path::{Path, PathBuf};

use super::decoder_flags::DecoderFlags;
use decoders::interface::Pipeline;
use signoff::{choice, regress};
use system::error::Result;
use system::{Context, OutputFolder, Written, WrittenFiles};

#[derive(clap::Args)]
#[command(after_help = "\
Each line of llr.hex, soft.hex and expected.hex is one value of the matching port, for $readmemh.

Example:
  reedbed vectors --code 5,2 --out vectors
  cd vectors && iverilog -g2012 -o bench -f files.f && vvp bench")]
pub(crate) struct Vectors {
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

impl Vectors {
    pub fn run(&self, context: &Context) -> Result<()> {
        let Self { out, frames, seed, force, decoder } = self;
        let decoder = choice::resolve(&decoders::for_core(&decoder.0), Pipeline::Shallow, context)?;
        let mut folder = OutputFolder::open(out, "vectors", || vectors_without_record(out))?;
        folder.force = Some(*force);
        regress::vectors(&decoder, *frames, *seed, &mut folder, context)?;
        let bench = "iverilog -g2012 -o bench -f files.f && vvp bench";
        context.note(format!("Wrote {frames} frames. In {}, run: {bench}", out.display()));
        Ok(())
    }
}

/// What release 0.3.0 wrote in `folder`. Only the digests of our own Verilog are known.
fn vectors_without_record(folder: &Path) -> WrittenFiles {
    let read = |name| std::fs::read_to_string(folder.join(name)).unwrap_or_default();
    let (macros, list) = (read("vectors.svh"), read("files.f"));
    if !macros.starts_with("`define VECTORS_") || !list.ends_with("vectors_bench.sv\n") {
        return WrittenFiles::new();
    }
    let mut exported = OutputFolder::exported_without_record();
    let soft = macros.contains("SOFT_TAPS").then_some("soft.hex");
    let names =
        list.lines().chain(["files.f", "vectors.svh", "llr.hex", "expected.hex"]).chain(soft);
    let known = |name: &str| match name.split_once('/') {
        Some(("rtl" | "core", _)) => {
            (name.into(), exported.remove(name).unwrap_or(Written::Unknown))
        }
        _ => (name.into(), Written::Scratch),
    };
    names.map(known).collect()
}
