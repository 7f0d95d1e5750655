//! `reedbed export` and `reedbed vectors`

use std::path::{Path, PathBuf};

use crate::design::{Options, Pipeline};
use crate::error::{Result, refuse};
use crate::model::Model;
use crate::regress::Stimulus;
use crate::system::note;
use crate::verilog::{Sources, as_overrides, core_parameters};

#[derive(clap::Args)]
#[command(after_help = "\
files.f lists the core, and firmware.f the core with its link.

Example:
  reedbed export verilog && cd verilog && verilator --lint-only -Wall -f files.f")]
pub(super) struct Arguments {
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Overwrite files that differ
    #[arg(long)]
    force: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let core = Sources::core(None)?;
    let mut all = core.clone().with_firmware();
    all.insert("firmware.f", file_list(&all));
    all.insert("files.f", file_list(&core));
    all.insert("reedbed.core", include_str!("../../reedbed.core"));
    all.insert("LICENSE-MIT", include_str!("../../LICENSE-MIT"));
    all.insert("LICENSE-APACHE", include_str!("../../LICENSE-APACHE"));
    write(&all, &arguments.folder, |_| !arguments.force)?;
    note!("Wrote the Verilog to {}. files.f lists the core.", arguments.folder.display());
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
    /// Overwrite Verilog in DIR/rtl that differs from the built-in copy
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    decoder: Options,
}

pub(super) fn vectors(arguments: &VectorArguments) -> Result<()> {
    let decoder = arguments.decoder.resolve(Pipeline::Shallow)?;
    let hardware = decoder.hardware()?;
    let (n, quant) = (decoder.code().n(), hardware.arithmetic.quant);
    let codes = Stimulus::new(hardware, arguments.seed).frames(0..arguments.frames);
    let decoded = Model::new(hardware.arithmetic.clone()).decode_soft(&codes);

    let port_value = |mut bytes: Vec<u8>| {
        bytes.reverse();
        hex::encode(bytes) + "\n"
    };
    let frames = |codes: &[i8]| {
        codes.chunks(n).map(|frame| port_value(quant.pack(frame))).collect::<String>()
    };
    let macros = [
        ("N", n.to_string()),
        ("W", quant.width().to_string()),
        ("FRAMES", arguments.frames.to_string()),
        ("ITERATIONS", hardware.arithmetic.iterations().to_string()),
        ("LATENCY", hardware.latency().to_string()),
        ("DECODER_PARAMETERS", as_overrides(&core_parameters(hardware))),
    ];
    let mut files = Sources::core(None)?;
    files.insert("vectors_bench.sv", include_str!("../verilog/vectors_bench.sv"));
    files.insert("files.f", file_list(&files));
    files.insert(
        "vectors.svh",
        macros.map(|(name, value)| format!("`define {name} {value}\n")).concat(),
    );
    files.insert("llr.hex", frames(&codes));
    files.insert("soft.hex", frames(&decoded.soft));
    files.insert(
        "expected.hex",
        decoded.words.iter().map(|word| port_value(word.to_bytes(n).collect())).collect::<String>(),
    );
    write(&files, &arguments.out, |path| !arguments.force && path.starts_with("rtl/"))?;
    note!(
        "Wrote {} frames. In {}, run: iverilog -g2012 -o bench -f files.f && vvp bench",
        arguments.frames,
        arguments.out.display()
    );
    Ok(())
}

fn file_list(sources: &Sources) -> String {
    sources.verilog().join("\n") + "\n"
}

/// Writes nothing if a `protected` file is there with other contents: it may be someone's work.
fn write(files: &Sources, folder: &Path, protected: impl Fn(&str) -> bool) -> Result<()> {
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
