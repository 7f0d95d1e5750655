//! The command line. Each command is a module with its arguments and a `run`.

mod bench;
mod check;
mod decode;
mod decoder_flags;
mod encode;
mod export;
mod fer;
mod flags;
mod info;
mod interrupt;
mod manifest;
mod matrix;
mod output;
mod plot;
mod regress;
mod replay;
mod synth;
mod virtual_board;

use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::atomic::Ordering;

use clap::{CommandFactory, Parser};

use self::output::{note, print};
use system::error::{Error, ErrorKind};
use system::{Context, Environment};

/// Verilog decoders for short block codes, and the host that proves them right.
#[derive(Parser)]
#[command(
    name = "reedbed",
    version,
    after_help = "\
Examples:
  reedbed regress --code 7,2
  reedbed fer --code 7,2 --ebn0 1.5:0.25:4 --out run.json
  reedbed synth --board ulx3s --code 7,2

Exit status: 0 fine, 1 a core failed a check, 2 bad usage or input, 3 a tool or link failed."
)]
enum Command {
    /// Compare the hardware with the model, bit for bit
    Regress(regress::Arguments),
    /// Decode a file of LLRs
    Decode(decode::Arguments),
    /// Encode a file of messages
    Encode(encode::Arguments),
    /// Print a code's generator, its parity-check matrix or the generator's inverse
    Matrix(matrix::Arguments),
    /// Write the first manifest of your own core, from its Verilog
    Manifest(manifest::Arguments),
    /// Measure frame and bit error rates
    Fer(fer::Arguments),
    /// Run a failure bundle, or a run file's failed frames, again
    Replay(replay::Arguments),
    /// Draw error-rate curves, ours and other people's, as SVG, PNG or PDF
    Plot(plot::Arguments),
    /// Show a decoder's dimensions, timing and Verilog parameters
    Info(info::Arguments),
    /// Measure the speed of the model, the simulator or a link
    Bench(bench::Arguments),
    /// List the ports that may have a board behind them, without disturbing them
    #[command(after_help = "Example:\n  reedbed devices")]
    Devices,
    /// Try a new board's link, core and on-chip channel, and print a report
    Check(check::Arguments),
    /// Serve a simulated board on a serial port
    Board(virtual_board::Arguments),
    /// Build a board's image, or measure the core in standard cells
    Synth(synth::Arguments),
    /// Load an image from `synth` into a board, with openFPGALoader
    Program(synth::ProgramArguments),
    /// Write test vectors and a self-checking bench for other simulators
    Vectors(export::VectorArguments),
    /// Write out the Verilog, with file lists
    Export(export::Arguments),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(reedbed completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// Runs the `reedbed` command. It is not part of the library's interface.
pub fn run() -> ExitCode {
    run_with(&Vec::from_iter(std::env::args_os().skip(1))).into()
}

/// The same with the words after the program's name, for the Python package. Returns the exit status.
pub fn run_with(words: &[OsString]) -> u8 {
    let context = &Context::new(Environment::capture(), output::listener());
    let command = Command::try_parse_from([&["reedbed".into()], words].concat());
    let command = command.unwrap_or_else(|error| {
        if error.use_stderr() && words.first().is_some_and(|name| name == "regress") {
            regress::report_bad_usage(words, &error.to_string());
        }
        error.exit()
    });
    let outcome = match command {
        Command::Regress(arguments) => regress::run(&arguments, context),
        Command::Decode(arguments) => decode::run(&arguments, context),
        Command::Encode(arguments) => encode::run(&arguments, context),
        Command::Matrix(arguments) => matrix::run(&arguments, context),
        Command::Manifest(arguments) => manifest::run(&arguments, context),
        Command::Fer(arguments) => fer::run(&arguments, words, context),
        Command::Replay(arguments) => replay::run(&arguments, context),
        Command::Plot(arguments) => plot::run(&arguments, context),
        Command::Info(arguments) => info::run(&arguments, context),
        Command::Bench(arguments) => bench::run(&arguments, context),
        Command::Devices => virtual_board::list_devices(),
        Command::Check(arguments) => check::run(&arguments, context),
        Command::Board(arguments) => virtual_board::run(&arguments, context),
        Command::Synth(arguments) => synth::run(&arguments, context),
        Command::Program(arguments) => synth::program(&arguments, context),
        Command::Vectors(arguments) => export::vectors(&arguments, context),
        Command::Export(arguments) => export::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "reedbed", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    };
    let kind = outcome.as_ref().err().map(Error::kind);
    if context.cancel.is_requested() && matches!(kind, None | Some(ErrorKind::Failed)) {
        return interrupt::EXIT_STATUS;
    }
    if let Some(error) = outcome.err().filter(|error| *error.root() != Error::OutputClosed) {
        note!("error: {error}");
    }
    if kind == Some(ErrorKind::Mismatch) && context.has_used_board.load(Ordering::Relaxed) {
        note!(
            "If the same decoder passes `reedbed regress --on sim`, suspect the board's image. Build \
             it with another `reedbed synth --seed`: the open tools for Gowin parts are reported to \
             build some placements wrongly. Then try a lower --clock."
        );
    }
    match kind {
        None => 0,
        Some(ErrorKind::Mismatch) => 1,
        Some(ErrorKind::Input) => 2,
        Some(_) => 3,
    }
}
