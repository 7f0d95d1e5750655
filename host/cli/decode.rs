//! `reedbed decode`

use std::path::PathBuf;

use super::decoder_flags::DecoderFlags;
use super::expectation::Expectation;
use super::flags::{FileFlags, GENERATOR, TARGETS, TargetFlags, USUAL_TARGET, encoding};
use super::interrupt;
use super::output::{HeldNotes, note, print};
use crate::api::{Choice, DecodedBatch, Decoder, fit_check};
use crate::backend::{Place, Worker, note_retries};
use crate::code::{Detector, Encoding, Scrambler};
use crate::decoders;
use crate::error::{Error, Result, refuse};
use crate::input::{
    self, Expected, FileOptions, FitCheck, InputOptions, Llrs, Modulation, PositiveMeans, Values,
};
use crate::interface::AnyDecoder;
use crate::system::Context;
use crate::workers;

/// A batch from a pipe may be too short to judge `--expect` by.
const FRAMES_TO_JUDGE: u64 = 4;
/// Later mismatches are only counted.
const MISMATCHES_SHOWN: u64 = 5;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Emit {
    Codeword,
    /// The k message bits, padded with zeros to whole bytes
    Message,
}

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
    #[arg(long, value_name = "FORMAT", requires = "expect", hide_possible_values = true)]
    expect_format: Option<input::Format>,
    /// Which array of that file [default: the only one that fits]
    #[arg(long, value_name = "NAME", requires = "expect")]
    expect_variable: Option<String>,
    #[arg(long, help = GENERATOR, value_name = "NAME|FILE")]
    generator: Option<PathBuf>,
    /// What to print for each frame
    #[arg(long, default_value = "codeword")]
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
    #[arg(long)]
    values: Option<Values>,
    /// With --values offset: the sample that stands for zero [default: half the power of two that holds them]
    #[arg(long, value_name = "VALUE", value_parser = super::flags::positive)]
    offset: Option<f64>,
    /// How bits were mapped to complex samples
    #[arg(long)]
    modulation: Option<Modulation>,
    /// The values are already quantised: do not scale them
    #[arg(long, alias = "quantized")]
    quantised: bool,
    /// The bit that a positive value stands for. Sionna and GNU Radio use 1
    #[arg(long, value_name = "BIT", default_value = "0")]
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

struct Inputs {
    llrs: Llrs<'static>,
    encoding: Encoding,
    detector: Option<Detector>,
    expectation: Option<Expectation>,
}

impl Arguments {
    fn open(&self, decoder: &AnyDecoder, context: &Context) -> Result<Inputs> {
        let (file, options) = (self.input.file.options(), self.input.options());
        if self.expect.as_ref().is_some_and(|path| path.as_os_str() == "-")
            && self.file.as_os_str() == "-"
        {
            refuse!("the input and --expect cannot both be stdin");
        }
        let code = decoder.code();
        let encoding = encoding(code.clone(), self.generator.as_deref(), context)?;
        options.scrambler.map_or(Ok(()), |scrambler| scrambler.check(&code))?;
        let detector = self.false_alarm.map(|rate| Detector::new(&code, rate)).transpose()?;
        let fit =
            if detector.is_some() { FitCheck::default() } else { fit_check(decoder, context) };
        let open = |fit, context| Llrs::open(&self.file, &file, &options, decoder, fit, context);
        let (llrs, quiet) = (open(fit, context)?, context.silenced());
        let expect = |path| -> Result<_> {
            // Too short a file of words is refused before any is printed. Text must be read twice for that.
            let count = || open(FitCheck::default(), &quiet).ok()?.count();
            let frames = llrs.total().or_else(|| self.file.is_file().then(count)?);
            let file = FileOptions {
                format: self.expect_format,
                layout: file.layout,
                variable: self.expect_variable.clone(),
            };
            let free = FileOptions { layout: None, ..file.clone() };
            // Only a square table needs the input's layout.
            let expected = match Expected::open(path, decoder, &free, frames, context) {
                Err(error) if file.layout.is_some() && path.is_file() => {
                    Expected::open(path, decoder, &file, frames, context).or(Err(error))
                }
                opened => opened,
            };
            Ok(Expectation::new(expected?, encoding.clone(), &options))
        };
        let expectation = self.expect.as_deref().map(expect).transpose()?;
        Ok(Inputs { llrs, encoding, detector, expectation })
    }

    /// A line for each frame.
    fn render(
        &self,
        DecodedBatch { words, rejected, .. }: &DecodedBatch,
        encoding: &Encoding,
    ) -> String {
        let text = match (self.emit, self.input.scrambler) {
            (Emit::Message, _) => encoding.messages(words).to_hex_lines(),
            (Emit::Codeword, Some(scrambler)) => scrambler.applied_to(words).to_hex_lines(),
            (Emit::Codeword, None) => words.to_hex_lines(),
        };
        if rejected.is_empty() {
            return text;
        }
        let lines = text.split_inclusive('\n').zip(rejected);
        lines.map(|(line, &is_rejected)| if is_rejected { "-\n" } else { line }).collect()
    }
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let (notes, reading) = HeldNotes::of(context);
    // A bad file should be refused before a long build. Only a board must be asked for its decoder.
    let options = &decoders::with_code_read(&arguments.decoder.0, &reading)?;
    let early = (!arguments.on.as_ref().is_some_and(Place::is_port))
        .then(|| {
            arguments.open(&workers::resolve(arguments.on.as_slice(), options, context)?, &reading)
        })
        .transpose()?;
    interrupt::watch_if_usb(&arguments.on, context);
    let targets = arguments.target.targets(arguments.on.as_slice());
    let mut decoder = Decoder::open_any(&Choice(options.clone()), &targets, context)?;
    let batch = decoder.batch();
    let Inputs { mut llrs, encoding, detector, mut expectation } =
        early.map_or_else(|| arguments.open(&decoder.decoder, &reading), Ok)?;

    if detector.is_none() {
        llrs.convert_while_reading();
    }
    let batches = std::iter::from_fn(|| llrs.read(batch).transpose());
    let render = |batch: &DecodedBatch| arguments.render(batch, &encoding);
    let (mut frames, mut mismatches, mut failures, mut noise_frames) = (0, 0, 0, 0);
    decoder.stream(batches, detector.as_ref(), Ok, render, |text, batch| {
        let DecodedBatch { words, mut flagged, rejected, differences } = batch;
        for difference in differences {
            mismatches += 1;
            if mismatches <= MISMATCHES_SHOWN {
                note!("MISMATCH in frame {}: {difference}", frames + difference.frame as u64);
            }
        }
        frames += words.len() as u64;
        failures += flagged.iter().filter(|&&is_flagged| is_flagged).count();
        noise_frames += rejected.iter().filter(|&&is_rejected| is_rejected).count();
        if let Some(expectation) = &mut expectation {
            flagged
                .iter_mut()
                .zip(rejected)
                .for_each(|(is_flagged, is_noise)| *is_flagged |= is_noise);
            expectation.add(&words, &flagged)?;
            if frames >= FRAMES_TO_JUDGE && mismatches == 0 {
                expectation.check()?;
            }
        }
        print(&text)
    })?;
    note_retries(decoder.workers.iter_mut().map(Worker::retries).sum(), context);

    let mut parts = vec![format!("{frames} frames")];
    parts.extend(
        decoder.workers[0].reference.is_some().then(|| format!("{mismatches} hardware mismatches")),
    );
    let has_flag = decoder.decoder.output().has_failure_flag;
    parts.extend(has_flag.then(|| format!("{failures} flagged as failures")));
    parts.extend(detector.map(|_| format!("{noise_frames} taken for noise")));
    parts.extend(expectation.as_ref().map(Expectation::summary));
    notes.print_after(&parts.join(", "));
    if mismatches > 0 {
        return Err(Error::Mismatch(format!(
            "the hardware disagrees with the model on {mismatches} frames"
        )));
    }
    expectation.map_or(Ok(()), |expectation| expectation.conclude(|| llrs.decode_cleanly()))
}
