//! Test vectors and a self-checking bench, for other simulators.

use super::Checker;
use decoders::interface::{AnyDecoder, Engine, Frames};
use hardware::backend::{Target, Targets};
use hardware::gateware::Design;
use hardware::sim::{CoreBuild, longest_wait};
use system::error::{Result, mismatch};
use system::{Context, OutputFolder};

/// Writes the core, the bench, and `count` frames with the outputs that are expected of them.
pub fn vectors(
    decoder: &AnyDecoder,
    count: u64,
    seed: u64,
    folder: &mut OutputFolder,
    context: &Context,
) -> Result<()> {
    let design = Design::new(decoder.require_core()?, None)?;
    design.require_verilog("A bench for other simulators")?;
    let (n, quant, taps) = (design.core.code.n(), design.core.quant, design.core.soft_taps);
    folder.inputs = design.files.origins();
    // What these will hold is not known until the frames are decoded.
    let made = ["files.f", "vectors.svh", "llr.hex", "expected.hex"];
    let made = made.into_iter().chain((taps > 0).then_some("soft.hex"));
    folder.check(design.files.files().chain(made.map(|name| (name, &[][..]))))?;
    let mut reference: Box<dyn Engine> = match decoder.fastest_engine() {
        Some(model) => model,
        None => {
            require_sound(decoder, context)?;
            context.note(
                "The core has no model, so the words expected are those it gives in Verilator.",
            );
            Box::new(CoreBuild::new(&design, context)?.power_up(0, None)?)
        }
    };
    let frames = Frames::Quantised(decoder.awkward_frames(seed).frames(0..count));
    let expected = reference.decode(&frames)?;

    // Simulators warn of more digits than a memory's word has room for.
    let port_value = |mut bytes: Vec<u8>, bits: usize| {
        bytes.reverse();
        let digits = hex::encode(bytes);
        format!("{}\n", &digits[digits.len() - bits.div_ceil(4)..])
    };
    let (frame_bits, word_bits) = (n * quant.width() as usize, design.core.word_bits());
    let lines = |llrs: &[i8]| {
        llrs.chunks(n).map(|frame| port_value(quant.pack(frame, n), frame_bits)).collect::<String>()
    };
    let mut macros = vec![
        ("N", n.to_string()),
        ("W", quant.width().to_string()),
        ("WORD_BITS", word_bits.to_string()),
        ("FRAMES", count.to_string()),
        ("PATIENCE", longest_wait(&design.core).to_string()),
        ("CORE", design.module()),
    ];
    let mut files = design.files;
    if taps > 0 {
        macros.push(("SOFT_TAPS", taps.to_string()));
        files.insert("soft.hex", lines(&expected.soft));
    }
    files.push_unit("vectors_bench.sv", include_str!("vectors_bench.sv"));
    files.insert("files.f", files.list());
    let macros = macros.iter().map(|(name, value)| format!("`define VECTORS_{name} {value}\n"));
    files.insert("vectors.svh", macros.collect::<String>());
    files.insert("llr.hex", lines(frames.quantised()));
    let words = expected.words.iter().map(|word| port_value(word.bytes().collect(), word_bits));
    files.insert("expected.hex", words.collect::<String>());
    folder.write(files.files())
}

/// A core without a model gives its own expected words, so the bench would pass its faults.
fn require_sound(decoder: &AnyDecoder, context: &Context) -> Result<()> {
    let targets = Targets::default();
    let checker = Checker::brief(&Target::Sim, 256, &targets, context);
    if let Some(what) = checker.check(&decoder.config(), |_| {})?.0.failure {
        mismatch!("the core fails `reedbed regress`, so it gets no vectors: {what}");
    }
    Ok(())
}
