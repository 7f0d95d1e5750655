//! The command line. Each command is a module with its arguments and a `run`.

mod bench;
mod board;
mod decode;
mod export;
mod fer;
mod info;
mod plot;
mod regress;
mod replay;
mod synth;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use indicatif::{ProgressBar, ProgressStyle};

use crate::channel::MAX_FRAMES;
use crate::error::{Error, Result, refuse};
use crate::system::{interrupt, note};

const TARGETS: &str =
    "Where to decode: model, sim, sim-uart, sim-usb, uart:PORT[@BAUD] or usb[:SERIAL]";

/// A Verilog Reed-Muller decoder, and the host that proves it right.
#[derive(Parser)]
#[command(
    name = "reedbed",
    version,
    after_help = "\
Examples:
  reedbed regress --code 7,2
  reedbed fer --code 7,2 --ebn0 1.5:0.25:4 --out run.json
  reedbed synth --board ulx3s --code 7,2

Exit status: 0 fine, 1 hardware and model disagree, 2 bad usage or input, 3 a tool or link failed."
)]
enum Command {
    /// Compare the hardware with the model, bit for bit
    Regress(regress::Arguments),
    /// Decode a file of LLRs
    Decode(decode::Arguments),
    /// Measure frame and bit error rates
    Fer(fer::Arguments),
    /// Run a failure bundle, or a run file's failed frames, again
    Replay(replay::Arguments),
    /// Draw run files as SVG
    Plot(plot::Arguments),
    /// Show a decoder's dimensions, timing and Verilog parameters
    Info(info::Arguments),
    /// Measure the speed of the model, the simulator or a link
    Bench(bench::Arguments),
    /// List the ports that may have a board behind them, without disturbing them
    Devices,
    /// Serve a simulated board on a serial port
    Board(board::Arguments),
    /// Build a board's bitstream, or measure the core in standard cells
    Synth(synth::Arguments),
    /// Load a bitstream from `synth` into a board, with openFPGALoader
    Program(synth::ProgramArguments),
    /// Write test vectors and a self-checking bench for other simulators
    Vectors(export::VectorArguments),
    /// Write out the Verilog, with file lists
    Export(export::Arguments),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(reedbed completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Table,
    Json,
}

/// Runs the `reedbed` command. It is not part of the library's interface.
pub fn run() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Regress(arguments) => regress::run(&arguments),
        Command::Decode(arguments) => decode::run(&arguments),
        Command::Fer(arguments) => fer::run(arguments),
        Command::Replay(arguments) => replay::run(&arguments),
        Command::Plot(arguments) => plot::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Devices => board::list_devices(),
        Command::Board(arguments) => board::run(&arguments),
        Command::Synth(arguments) => synth::run(&arguments),
        Command::Program(arguments) => synth::program(&arguments),
        Command::Vectors(arguments) => export::vectors(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "reedbed", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    };
    match outcome {
        Ok(()) | Err(Error::Failed(_)) if interrupt::requested() => {
            ExitCode::from(interrupt::EXIT_STATUS)
        }
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            if !error.to_string().is_empty() {
                note!("error: {error}");
            }
            ExitCode::from(error.exit_status())
        }
    }
}

/// Writes results. A reader that has left, as `head` does, ends the command without a message.
fn print(text: &str) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).map_err(|cause| {
        match cause.kind() {
            std::io::ErrorKind::BrokenPipe => Error::Failed(String::new()),
            _ => Error::Failed(format!("cannot write the results: {cause}")),
        }
    })
}

/// It draws itself only on a terminal, and vanishes when dropped.
fn progress_bar(length: u64, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style.progress_chars("=> "))
}

fn report_retries(retries: u64) {
    if retries > 0 {
        note!("Link retries: {retries}. They do not affect the results.");
    }
}

/// A count, which may be written as 1e9.
fn count(text: &str) -> Result<u64> {
    let whole = |number: f64| (number >= 0.0 && number.fract() == 0.0).then_some(number as u64);
    match text.parse().ok().or_else(|| whole(text.parse().ok()?)) {
        Some(count @ ..=MAX_FRAMES) => Ok(count),
        _ => refuse!("it must be a whole number, such as 1000 or 1e9, and at most 2^56"),
    }
}

fn count_from_one(text: &str) -> Result<u64> {
    count(text)
        .and_then(|count| if count == 0 { refuse!("it must be at least 1") } else { Ok(count) })
}

fn positive(text: &str) -> Result<f64> {
    match text.parse() {
        Ok(number) if (1e-6..=1e9).contains(&number) => Ok(number),
        _ => refuse!("it must be a positive number, from 1e-6 to 1e9"),
    }
}
