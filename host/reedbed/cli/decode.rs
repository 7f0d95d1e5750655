//! `reedbed decode`

use std::path::PathBuf;

use super::decoder_flags::DecoderFlags;
use super::flags::{FileFlags, GENERATOR, TARGETS, TargetFlags, USUAL_TARGET, by_name};
use super::interrupt;
use super::output::{HeldNotes, print};
use crate::api::{Emit, ExpectedFile, FileDecoding};
use codes::Scrambler;
use files::{FileOptions, InputOptions, Modulation, PositiveMeans, Values};
use hardware::backend::Place;
use system::Context;
use system::error::Result;

#[derive(clap::Args)]
#[command(after_help = "\
Prints one hex word a line, position 0 in the top bit of the first byte.

Examples:
  reedbed decode capture.npy --code 7,2 --on sim --expect sent.hex
  reedbed decode - --code 6,3 --input-format f32 --llr-sign 1 --emit message
  reedbed decode iq.sigmf-data --code 7,2 --modulation bpsk --expect messages.npy --generator komm")]
pub(super) struct Arguments {
    /// Text, JSON, .npy, .npz, .mat, SigMF, raw numbers or a memory dump, perhaps in gzip; - is stdin
    file: PathBuf,
    #[arg(long, help = format!("{TARGETS} {USUAL_TARGET}"), value_name = "TARGET")]
    on: Option<Place>,
    /// The codewords or messages that were sent, in hex or as bits, to count decoding errors against
    #[arg(long, value_name = "FILE")]
    expect: Option<PathBuf>,
    /// The format of that file, if it does not say
    #[arg(long, value_name = "FORMAT", requires = "expect", hide_possible_values = true, value_parser = by_name::<files::Format>())]
    expect_format: Option<files::Format>,
    /// Which array of that file [default: the only one that fits]
    #[arg(long, value_name = "NAME", requires = "expect")]
    expect_variable: Option<String>,
    #[arg(long, help = GENERATOR, value_name = "NAME|FILE")]
    generator: Option<PathBuf>,
    /// What to print for each frame
    #[arg(long, default_value = "codeword", value_parser = by_name::<Emit>())]
    emit: Emit,
    /// Print - for a frame that seems to be noise alone. This share of such frames is still accepted
    #[arg(long, value_name = "RATE")]
    false_alarm: Option<f64>,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    decoder: DecoderFlags,
    #[command(flatten)]
    target: TargetFlags,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Input")]
struct InputFlags {
    #[command(flatten)]
    file: FileFlags,
    /// What the numbers stand for [default: llr, unless they fit the code only as something else]
    #[arg(long, value_parser = by_name::<Values>())]
    values: Option<Values>,
    /// With --values offset: the sample that stands for zero [default: half the power of two that holds them]
    #[arg(long, value_name = "VALUE", value_parser = super::flags::positive)]
    offset: Option<f64>,
    /// How bits were mapped to complex samples
    #[arg(long, value_parser = by_name::<Modulation>())]
    modulation: Option<Modulation>,
    /// The values are already quantised: do not scale them
    #[arg(long)]
    quantised: bool,
    /// The bit that a positive value stands for. Sionna and GNU Radio use 1
    #[arg(long, value_name = "BIT", default_value = "0", value_parser = by_name::<PositiveMeans>())]
    llr_sign: PositiveMeans,
    /// Values to leave out before the first frame. Any after the last whole frame are left out too
    #[arg(long, value_name = "N", value_parser = super::flags::count)]
    skip: Option<u64>,
    /// Take only every Nth value, such as 2 for the I of real numbers that are I and Q in turn
    #[arg(long, value_name = "N")]
    stride: Option<usize>,
    /// Each frame starts with its last position
    #[arg(long)]
    reverse: bool,
    /// The codewords were scrambled: dvb-s2, for the pls codes
    #[arg(long, value_name = "NAME")]
    scrambler: Option<Scrambler>,
}

impl InputFlags {
    fn options(&self) -> InputOptions {
        let Self {
            values, offset, modulation, quantised, skip, stride, reverse, scrambler, ..
        } = *self;
        let positive_means_one = self.llr_sign == PositiveMeans::One;
        InputOptions {
            values,
            offset,
            modulation,
            quantised,
            positive_means_one,
            skip,
            stride,
            reverse,
            scrambler,
        }
    }
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let (notes, reading) = HeldNotes::of(context);
    let expected = |path| {
        let (format, variable) = (arguments.expect_format, arguments.expect_variable.clone());
        ExpectedFile { path, options: FileOptions { format, layout: None, variable } }
    };
    let decoding = FileDecoding {
        path: &arguments.file,
        file: arguments.input.file.options(),
        input: arguments.input.options(),
        expected: arguments.expect.as_deref().map(expected),
        generator: arguments.generator.as_deref(),
        emit: arguments.emit,
        false_alarm: arguments.false_alarm,
        reading: &reading,
    };
    interrupt::watch_if_usb(&arguments.on, context);
    let targets = arguments.target.targets(arguments.on.as_slice());
    decoding
        .run(&arguments.decoder.0, &targets, context, print, |summary| notes.print_after(summary))
}
