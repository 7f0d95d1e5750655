//! The command line: it parses the words, runs a command, and prints what that has to say.

mod fer;
mod interrupt;
mod junit;
mod output;
mod prove;
mod regress;

use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::atomic::Ordering;

use clap::{CommandFactory, FromArgMatches, Parser};

use self::output::{note, print};
use crate::commands::{
    bench, check, decode, encode, export, info, manifest, matrix, plot, replay, synth, vectors,
    virtual_board,
};
use system::Context;
use system::error::{Error, ErrorKind, Result};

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

Exit status: 0 fine, 1 a core failed a check, 2 bad usage or input, 3 a tool or link failed,
4 a proof was not decided."
)]
enum Command {
    /// Compare the hardware with the model, bit for bit
    Regress(regress::Regress),
    /// Prove your own encoder or hard-decision decoder right, for every message
    Prove(prove::Prove),
    /// Decode a file of LLRs
    Decode(decode::Decode),
    /// Encode a file of messages
    Encode(encode::Encode),
    /// Print a code's generator, its parity-check matrix or the generator's inverse
    Matrix(matrix::Matrix),
    /// Write the first manifest of your own core, from its Verilog or VHDL
    Manifest(manifest::Manifest),
    /// Measure frame and bit error rates
    Fer(fer::Fer),
    /// Run a failure bundle, or a run file's failed frames, again
    Replay(replay::Replay),
    /// Draw error-rate curves, ours and other people's, as SVG, PNG or PDF
    Plot(plot::Plot),
    /// Show a decoder's dimensions, timing and Verilog parameters
    Info(info::Info),
    /// Measure the speed of the model, the simulator or a link
    Bench(bench::Bench),
    /// List the ports that may have a board behind them, without disturbing them
    #[command(after_help = "Example:\n  reedbed devices")]
    Devices,
    /// Try a new board's link, core and on-chip channel, and print a report
    Check(check::Check),
    /// Serve a simulated board on a serial port
    Board(virtual_board::VirtualBoard),
    /// Build a board's image, or measure the core in standard cells
    Synth(synth::Synth),
    /// Load an image from `synth` into a board, with openFPGALoader
    Program(synth::Program),
    /// Write test vectors and a self-checking bench for other simulators
    Vectors(vectors::Vectors),
    /// Write one configured core with its encoder, bench and data sheet, or all of the Verilog
    Export(export::Export),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(reedbed completions bash)")]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    /// Returns the exit status.
    fn run(self, words: &[OsString], context: &Context) -> Result<u8> {
        let outcome = match self {
            Self::Prove(command) => return command.run(context),
            Self::Regress(command) => command.run(context),
            Self::Decode(command) => command.run(context, print),
            Self::Encode(command) => command.run(context, print),
            Self::Matrix(command) => command.run(context, print),
            Self::Manifest(command) => print(&command.run(context)?),
            Self::Fer(command) => command.run(words, context),
            Self::Replay(command) => command.run(context, print),
            Self::Plot(command) => print(&command.run(context)?),
            Self::Info(command) => print(&command.run(context)?),
            Self::Bench(command) => print(&command.run(context)?),
            Self::Devices => print(&virtual_board::devices(context)),
            Self::Check(command) => command.run(context, print),
            Self::Board(command) => command.run(context, print),
            // So that a signal to us alone does not leave a router running.
            Self::Synth(command) => print(&command.run(context, || interrupt::watch(context))?),
            Self::Program(command) => {
                interrupt::watch(context);
                print(&command.run(context)?)
            }
            Self::Vectors(command) => command.run(context),
            Self::Export(command) => command.run(context),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "reedbed", &mut script);
                print(&String::from_utf8_lossy(&script))
            }
        };
        outcome.map(|()| 0)
    }
}

/// Runs the `reedbed` command. It is not part of the library's interface.
pub fn run() -> ExitCode {
    run_with(&Vec::from_iter(std::env::args_os().skip(1))).into()
}

/// The same with the words after the program's name, for the Python package. Returns the exit status.
pub fn run_with(words: &[OsString]) -> u8 {
    let context = &Context::default().with_listener(output::listener());
    let matches = Command::command().try_get_matches_from([&["reedbed".into()], words].concat());
    let matches = matches.unwrap_or_else(|error| {
        if error.use_stderr() {
            junit::report_bad_usage(words, &error.to_string());
        }
        error.exit()
    });
    interrupt::watch_if_on_usb(&matches, context);
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = command.run(words, context);
    let kind = outcome.as_ref().err().map(Error::kind);
    if context.cancel.is_requested() && matches!(kind, None | Some(ErrorKind::Failed)) {
        return interrupt::EXIT_STATUS;
    }
    if let Some(error) = outcome.as_ref().err().filter(|error| *error.root() != Error::OutputClosed)
    {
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
        None => outcome.unwrap_or_default(),
        Some(ErrorKind::Mismatch) => 1,
        Some(ErrorKind::Input) => 2,
        Some(_) => 3,
    }
}
