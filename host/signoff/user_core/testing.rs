//! Helpers for the tests of users' cores.

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use super::Manifest;
use crate::choice;
use codes::BitMatrix;
use decoders::interface::{AnyDecoder, Config, Pipeline};
use hardware::gateware::Design;
use hardware::sim::{CoreBuild, Episode};
use system::Context;
use system::error::Result;

const BENCH: &str = include_str!("../../../tests/data/cores/stream_bench.sv");
const IN_BEATS: &str = include_str!("../../../tests/data/cores/in_beats.sv");
const FRAMES: usize = 48;

/// Shared, so that Verilator is asked for its version only once.
pub static CONTEXT: LazyLock<Context> = LazyLock::new(Context::default);

/// One with these `keys`, whose sources and code are never read.
pub fn manifest(keys: &str) -> Manifest {
    Manifest::parse(&format!("top = 'dut'\nsources = ''\ncode = ''\n{keys}"), Path::new(""))
        .unwrap()
}

/// The module `dut` of `verilog`, with a manifest that has `keys` after its top and sources.
pub fn load(verilog: &str, keys: &str) -> Result<AnyDecoder> {
    load_in(tempfile::tempdir().unwrap().path(), verilog, keys)
}

pub fn load_in(folder: &Path, verilog: &str, keys: &str) -> Result<AnyDecoder> {
    let manifest = folder.join("core.toml");
    std::fs::write(folder.join("dut.v"), verilog).unwrap();
    std::fs::write(&manifest, format!("top = 'dut'\nsources = 'dut.v'\n{keys}")).unwrap();
    let config = Config { core: Some(manifest.to_string_lossy().into()), ..Config::default() };
    choice::resolve_any_core(&config, Pipeline::Shallow, &CONTEXT)
}

/// The cycles from one frame to the next and the latency, or else what went wrong.
pub type SimulatedTiming = std::result::Result<(u64, u64), String>;

/// Plays frames on a design, and compares its words with those that are given.
type Simulator = fn(&Design, &[i8], &BitMatrix) -> SimulatedTiming;

/// Checks that a core gives `word` of each of some random frames, under any timing. Icarus builds in
/// a moment and shows unknown values. Verilator is what users get, so `make test-full` asks for that.
pub fn check(verilog: &str, keys: &str, word: impl Fn(&[i8]) -> Vec<bool>) -> SimulatedTiming {
    let is_full = CONTEXT.environment.variable("REEDBED_TEST_ADAPTER_IN_VERILATOR").is_some();
    check_in(if is_full { verilator } else { icarus }, verilog, keys, word)
}

pub fn check_in(
    simulator: Simulator,
    verilog: &str,
    keys: &str,
    word: impl Fn(&[i8]) -> Vec<bool>,
) -> SimulatedTiming {
    let decoder = load(verilog, keys).map_err(|error| error.to_string())?;
    let design = Design::new(decoder.require_core().unwrap(), None).unwrap();
    let (n, quant) = (design.core.code.n(), design.core.quant);
    let values: Vec<i8> = (i8::MIN..=i8::MAX).filter(|&value| quant.holds(value)).collect();
    let mut rng = fastrand::Rng::with_seed(1);
    let llrs: Vec<i8> = (0..FRAMES * n).map(|_| values[rng.usize(..values.len())]).collect();
    let words: Vec<Vec<bool>> = llrs.chunks(n).map(word).collect();
    assert_eq!(words[0].len(), design.core.word_bits());
    let words = BitMatrix::from_fn(FRAMES, words[0].len(), |frame, bit| words[frame][bit]);
    simulator(&design, &llrs, &words)
}

fn icarus(design: &Design, llrs: &[i8], words: &BitMatrix) -> SimulatedTiming {
    let (core, folder) = (&design.core, tempfile::tempdir().unwrap());
    let n = core.code.n();
    let line = |bytes: Vec<u8>| hex::encode(Vec::from_iter(bytes.into_iter().rev())) + "\n";
    let frames: String = llrs.chunks(n).map(|frame| line(core.quant.pack(frame, n))).collect();
    let words: String = words.iter().map(|word| line(word.bytes().collect())).collect();
    let mut files = design.files.clone();
    files.insert("frames.hex", frames);
    files.insert("words.hex", words);
    files.push_unit("bench.sv", BENCH);
    files.push_unit("in_beats.sv", IN_BEATS);
    let files = files.with_modules(&["reedbed_scatter", "reedbed_gather"], &[]);
    files.write(folder.path()).unwrap();

    let run = |program: &str, arguments: &[String]| {
        let output = Command::new(program).current_dir(&folder).args(arguments).output();
        let output = output.expect("`make test` installs Icarus Verilog");
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        if output.status.success() && !said.contains("ERROR") { Ok(said) } else { Err(said) }
    };
    let simulate = |top: &str| {
        let (adapted, width) = (&core.top, core.quant.width() as usize);
        let flags = format!(
            "-g2012 -o bench -s stream_bench -DTOP={top} -DADAPTED={adapted} -DFRAMES={FRAMES} -DW={width} \
             -DFRAME_BITS={} -DWORD_BITS={}",
            n * width,
            core.word_bits()
        );
        let flags: Vec<String> = flags.split(' ').map(str::to_owned).collect();
        run("iverilog", &[&flags, files.units()].concat()).unwrap();
        let said = run("vvp", &["bench".into()])?;
        match said.split_whitespace().rev().collect::<Vec<_>>()[..] {
            ["PASS", latency, cycles, ..] => {
                Ok((cycles.parse().unwrap(), latency.parse().unwrap()))
            }
            _ => Err(said),
        }
    };
    let timing = simulate(&core.top)?;
    if core.takes_beats {
        simulate("in_beats").expect("a core that is sound with whole frames is so with beats");
    }
    Ok(timing)
}

pub fn verilator(design: &Design, llrs: &[i8], words: &BitMatrix) -> SimulatedTiming {
    let mut core = CoreBuild::new(design, &CONTEXT).unwrap().power_up(1, None).unwrap();
    let mut play = |episode: &Episode| {
        let outcome = core.play(episode);
        outcome.fault.map_or(Ok(()), |fault| Err(fault.to_string()))?;
        match outcome.decoded.words.iter().zip(words.iter()).position(|(got, due)| got != due) {
            Some(frame) => Err(format!("frame {frame} gave the wrong word")),
            None => Ok(outcome.frame_times),
        }
    };
    let steady = Episode::steady(llrs.to_vec());
    let times = play(&steady)?;
    for cycles in 1..24 {
        play(&Episode { cut_short_at: Some(cycles), ..steady.clone() })?;
    }
    let gaps = (0..FRAMES as u32).map(|frame| frame * frame % 5).collect();
    let stalled = play(&Episode { gaps, stall_percent: 60, stall_cycles: 7, ..steady })?;
    assert_eq!(stalled.len(), FRAMES);
    let last = times[FRAMES - 1];
    Ok(((last.entered - times[0].entered).div_ceil(FRAMES as u64 - 1), last.latency()))
}
