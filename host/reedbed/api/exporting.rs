//! The work of `reedbed export` and `reedbed vectors`. With `force`, each also replaces files that it
//! wrote and that have been edited since.

use std::path::Path;

use decoders::interface::{Config, Pipeline};
use hardware::gateware;
use signoff::choice;
use signoff::regress;
use system::error::Result;
use system::{Context, OutputFolder, Written, WrittenFiles};

pub(crate) fn export_verilog(path: &Path, force: bool) -> Result<()> {
    let all = gateware::everything(&decoders::tops()?);
    let mut folder = OutputFolder::open(path, "export", || exported_without_record(path))?;
    folder.force = Some(force);
    folder.write(all.files())
}

pub(crate) fn write_vectors(
    config: &Config,
    frames: u64,
    seed: u64,
    path: &Path,
    force: bool,
    context: &Context,
) -> Result<()> {
    let decoder = choice::resolve(&decoders::for_core(config), Pipeline::Shallow, context)?;
    let mut folder = OutputFolder::open(path, "vectors", || vectors_without_record(path))?;
    folder.force = Some(force);
    regress::vectors(&decoder, frames, seed, &mut folder, context)
}

/// What release 0.3.0 wrote in `folder`. A checkout of reedbed has the same files, but not the lists.
fn exported_without_record(folder: &Path) -> WrittenFiles {
    let list = std::fs::read_to_string(folder.join("firmware.f")).unwrap_or_default();
    match list.contains("reedbed_uart_top.sv") {
        true => OutputFolder::exported_without_record(),
        false => WrittenFiles::new(),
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
