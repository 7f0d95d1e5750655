//! Flags that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, Resettable, TypedValueParser};

use codes::channel::MAX_FRAMES;
use files::{FileOptions, Layout};
use hardware::backend::{Target, Targets};
use hardware::transport::Faults;
use system::error::{Result, refuse};

pub(crate) const TARGETS: &str =
    "Where to decode: model, sim, sim-uart, sim-usb, uart:PORT[@BAUD] or usb[:SERIAL]";
pub(crate) const USUAL_TARGET: &str = "[default: model, or sim for a core that has none]";
pub(crate) const EBN0: &str = "The channel's Eb/N0, which matters to decoders that skip work [default: where FER is near 1e-3]";

/// The values that a flag takes, each with its name and its help, which may be empty.
pub(crate) type Choices<T> = &'static [(T, &'static str, &'static str)];

pub(crate) fn one_of<T: Copy + Send + Sync>(
    choices: Choices<T>,
) -> impl TypedValueParser<Value = T> {
    let possible = choices.iter().map(|&(_, name, help)| {
        PossibleValue::new(name).help(Resettable::from((!help.is_empty()).then(|| help.into())))
    });
    PossibleValuesParser::new(possible).try_map(move |given| {
        choices.iter().find(|it| it.1 == given).map(|it| it.0).ok_or("no such name")
    })
}

pub(crate) const FILE_FORMATS: Choices<files::Format> = &[
    (files::Format::Text, "text", ""),
    (files::Format::Npy, "npy", ""),
    (files::Format::Mat, "mat", ""),
    (files::Format::F32, "f32", "Headerless little-endian 32-bit floats"),
    (files::Format::F64, "f64", "Headerless little-endian 64-bit floats"),
    (files::Format::I8, "i8", "Headerless signed bytes"),
    (files::Format::U8, "u8", "Headerless unsigned bytes"),
    (files::Format::I16, "i16", "Headerless little-endian 16-bit integers"),
    (files::Format::Cf32, "cf32", "Headerless pairs of 32-bit floats, I and then Q"),
    (files::Format::Cs16, "cs16", "Headerless pairs of 16-bit integers"),
    (files::Format::Cs8, "cs8", "Headerless pairs of signed bytes"),
    (files::Format::Cu8, "cu8", "Headerless pairs of unsigned bytes, around 128"),
    (files::Format::Memh, "memh", "A $writememh dump, at the width of --quant"),
    (files::Format::Memb, "memb", "A $writememb dump, at the width of --quant"),
];

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Table,
    Json,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct FileFlags {
    /// The file's format [default: from its first bytes and its extension]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(FILE_FORMATS))]
    input_format: Option<files::Format>,
    /// Whether frames are rows or columns [default: whichever has the right length]
    #[arg(long, value_parser = one_of(&[(Layout::Rows, "rows", ""), (Layout::Columns, "columns", "")]))]
    layout: Option<Layout>,
    /// Which array of a file that has several, or which named column [default: the only one that fits]
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
}

impl FileFlags {
    pub fn options(&self) -> FileOptions {
        let Self { input_format: format, layout, variable } = self.clone();
        FileOptions { format, layout, variable }
    }
}

pub(crate) const GENERATOR: &str = "For a Reed-Muller code, which codeword a message has: reedbed, komm, octave, polar, or a file with a generator matrix [default: reedbed]";

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Target")]
pub(crate) struct TargetFlags {
    /// Threads for model and sim, 1 to 1024 [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub threads: Option<u16>,
    /// Simulate the Verilog in this folder, laid out like rtl/, instead of the built-in copy
    #[arg(long, value_name = "DIR")]
    rtl: Option<PathBuf>,
    /// With sim-uart: synthesise the design for ECP5 first, and simulate the netlist
    #[arg(long)]
    netlist: bool,
    /// Seconds of silence after which a board counts as lost
    #[arg(long, value_name = "SECONDS", default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    link_timeout: u16,
    #[command(flatten)]
    faults: FaultFlags,
}

impl TargetFlags {
    pub fn targets(&self, on: &[Target]) -> Targets {
        Targets {
            on: on.into(),
            threads: self.threads,
            rtl: self.rtl.clone(),
            netlist: self.netlist,
            link_timeout: Duration::from_secs(self.link_timeout.into()),
            faults: self.faults.into(),
        }
    }
}

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Faults, for a simulated link")]
pub(crate) struct FaultFlags {
    /// The chance that a byte is dropped, flipped, doubled or late, in each direction
    #[arg(long, value_name = "RATE", default_value_t)]
    damage: f64,
    /// How far the host's baud rate, or the FIFO's clock, is off
    #[arg(long, value_name = "PERCENT", default_value_t, allow_hyphen_values = true)]
    baud_error: f64,
    /// Hand the board's bytes to the host only this often, like a USB latency timer
    #[arg(long, value_name = "MS", default_value_t)]
    latency_timer: u8,
    /// Carry nothing more once the host has sent the bytes 18 03, like a Tang Nano's USB bridge
    #[arg(long)]
    bl616: bool,
}

impl From<FaultFlags> for Faults {
    fn from(FaultFlags { damage, baud_error, latency_timer, bl616 }: FaultFlags) -> Self {
        Self { damage, baud_error, latency_timer, bl616 }
    }
}

/// For a setting whose range the library checks. It may be written as 1e9.
pub(crate) fn whole_number(text: &str) -> Result<u64> {
    let whole = |number: f64| (number >= 0.0 && number.fract() == 0.0).then_some(number as u64);
    match text.parse().ok().or_else(|| whole(text.parse().ok()?)) {
        Some(number) => Ok(number),
        None => refuse!("it must be a whole number, such as 1000 or 1e9"),
    }
}

/// A whole number that is no more than the frames that a seed has.
pub(crate) fn count(text: &str) -> Result<u64> {
    match whole_number(text)? {
        count @ ..=MAX_FRAMES => Ok(count),
        _ => refuse!("it must be at most 2^56"),
    }
}

pub(crate) fn threads(text: &str) -> Result<u16> {
    let threads = text.parse().unwrap_or(0);
    Targets::default().threads(threads).map(|_| threads as u16)
}

pub(crate) fn positive(text: &str) -> Result<f64> {
    match text.parse() {
        Ok(number) if (1e-6..=1e9).contains(&number) => Ok(number),
        _ => refuse!("it must be a positive number, from 1e-6 to 1e9"),
    }
}

pub(crate) fn decibels(text: &str) -> Result<f64> {
    crate::fer::checked_decibels(text.parse().unwrap_or(f64::NAN))
}
