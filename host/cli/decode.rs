//! `reedbed decode`

use std::path::PathBuf;

use super::decoder_flags::DecoderFlags;
use super::expectation::Expectation;
use super::flags::{FileFlags, GENERATOR, TARGETS, TargetFlags, USUAL_TARGET, encoding};
use super::interrupt;
use super::output::{note, print};
use crate::api::{Choice, Decoder};
use crate::backend::{Place, Worker, note_retries};
use crate::code::{BitMatrix, Encoding};
use crate::decoders;
use crate::error::{Error, Result, refuse};
use crate::input::{
    self, Expected, FileOptions, LlrOptions, Llrs, Modulation, PositiveMeans, Values,
};
use crate::interface::{AnyDecoder, Pipeline};
use crate::system::Context;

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
    #[arg(long, default_value = "codeword")]
    emit: Emit,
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
    /// What the numbers stand for [default: llr, with a warning if they do not look it]
    #[arg(long)]
    values: Option<Values>,
    /// With --values offset: the sample that stands for zero [default: half the power of two that holds them]
    #[arg(long, value_name = "VALUE", value_parser = super::flags::positive)]
    offset: Option<f64>,
    /// How bits were mapped to complex samples
    #[arg(long)]
    modulation: Option<Modulation>,
    /// The values are the integer codes themselves: do not scale them
    #[arg(long, alias = "quantized")]
    quantised: bool,
    /// The bit that a positive value stands for. Sionna and GNU Radio use 1
    #[arg(long, value_name = "BIT", default_value = "0")]
    llr_sign: PositiveMeans,
}

struct Inputs {
    llrs: Llrs,
    encoding: Encoding,
    expectation: Option<Expectation>,
}

impl Arguments {
    fn open(&self, decoder: &AnyDecoder, context: &Context) -> Result<Inputs> {
        let InputFlags { ref file, values, offset, modulation, quantised, llr_sign } = self.input;
        let options =
            LlrOptions { file: file.options(), values, offset, modulation, quantised, llr_sign };
        if self.expect.as_ref().is_some_and(|path| path.as_os_str() == "-")
            && self.file.as_os_str() == "-"
        {
            refuse!("the input and --expect cannot both be stdin");
        }
        let encoding = encoding(decoder.code(), self.generator.as_deref(), context)?;
        let llrs = Llrs::open(&self.file, decoder, &options, context)?;
        let expect = |path| -> Result<_> {
            // A first pass, so that too short a file of words is refused before any is printed.
            let again = self
                .file
                .is_file()
                .then(|| Llrs::open(&self.file, decoder, &options, &context.silenced()));
            let frames = again.transpose()?.and_then(Llrs::count);
            let file = FileOptions {
                format: self.expect_format,
                layout: options.file.layout,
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
            Ok(Expectation::new(expected?, encoding.clone()))
        };
        Ok(Inputs { expectation: self.expect.as_deref().map(expect).transpose()?, llrs, encoding })
    }
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    // A bad file should be refused before a long build. Only a board must be asked for its decoder.
    let options = &decoders::with_code_read(&arguments.decoder.0, context)?;
    let early = (!arguments.on.as_ref().is_some_and(Place::is_port))
        .then(|| arguments.open(&decoders::resolve(options, Pipeline::Shallow, context)?, context))
        .transpose()?;
    interrupt::watch_if_usb(&arguments.on, context);
    let targets = arguments.target.targets(arguments.on.as_slice());
    let mut decoder = Decoder::open_any(&Choice(options.clone()), &targets, context)?;
    let batch = decoder.batch();
    let Inputs { mut llrs, encoding, mut expectation } =
        early.map_or_else(|| arguments.open(&decoder.decoder, context), Ok)?;

    let batches = std::iter::from_fn(|| llrs.read(batch).transpose());
    let render = |words: &BitMatrix| match arguments.emit {
        Emit::Codeword => words.to_hex_lines(),
        Emit::Message => encoding.messages(words).to_hex_lines(),
    };
    let (mut frames, mut mismatches) = (0, 0);
    decoder.stream(batches, Ok, render, |text, words, differences| {
        for difference in differences {
            mismatches += 1;
            if mismatches <= MISMATCHES_SHOWN {
                note!("MISMATCH in frame {}: {difference}", frames + difference.frame as u64);
            }
        }
        frames += words.len() as u64;
        if let Some(expectation) = &mut expectation {
            expectation.add(&words)?;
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
    parts.extend(expectation.as_ref().map(Expectation::summary));
    note!("{}", parts.join(", "));
    if mismatches > 0 {
        return Err(Error::Mismatch(format!(
            "the hardware disagrees with the model on {mismatches} frames"
        )));
    }
    expectation.as_ref().map_or(Ok(()), Expectation::check)
}
