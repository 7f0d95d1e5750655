//! `reedbed decode`: a file of LLRs in, lines of hex and a summary out.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};

use super::Print;
use super::decoder_flags::DecoderFlags;
use super::encode::with_chosen_generator;
use super::expectation::Expectation;
use super::flags::{
    Choices, FILE_FORMATS, FileFlags, GENERATOR, TARGETS, TargetFlags, USUAL_TARGET, count, one_of,
    positive,
};
use crate::api::{Decoder, Words};
use codes::{Code, Detector, Scrambler};
use decoders::interface::AnyDecoder;
use files::{Expected, FileOptions, FitCheck, InputOptions, Llrs, Modulation, Values};
use hardware::backend::{Target, Worker, note_retries};
use signoff::{choice, workers};
use system::error::{Result, mismatch, refuse};
use system::{Context, Event, Note};

/// A batch from a pipe may be too short to judge the expected words by.
const FRAMES_TO_JUDGE: u64 = 4;
/// Later mismatches are only counted.
const MISMATCHES_SHOWN: u64 = 5;

#[derive(clap::Args)]
#[command(after_help = "\
Prints one hex word a line, position 0 in the top bit of the first byte.

Examples:
  reedbed decode capture.npy --code 7,2 --on sim --expect sent.hex
  reedbed decode - --code 6,3 --input-format f32 --llr-sign 1 --emit message
  reedbed decode iq.sigmf-data --code 7,2 --modulation bpsk --expect messages.npy --generator komm")]
pub(crate) struct Decode {
    /// Text, JSON, .npy, .npz, .mat, SigMF, raw numbers or a memory dump, perhaps in gzip; - is stdin
    file: PathBuf,
    #[arg(long, help = format!("{TARGETS} {USUAL_TARGET}"), value_name = "TARGET")]
    on: Option<Target>,
    /// The codewords or messages that were sent, in hex or as bits, to count decoding errors against
    #[arg(long, value_name = "FILE")]
    expect: Option<PathBuf>,
    /// The format of that file, if it does not say
    #[arg(long, value_name = "FORMAT", requires = "expect", hide_possible_values = true, value_parser = one_of(FILE_FORMATS))]
    expect_format: Option<files::Format>,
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
    target_flags: TargetFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
struct InputFlags {
    #[command(flatten)]
    file: FileFlags,
    /// What the numbers stand for [default: llr, unless they fit the code only as something else]
    #[arg(long, value_parser = one_of(VALUES))]
    values: Option<Values>,
    /// With --values offset: the sample that stands for zero [default: half the power of two that holds them]
    #[arg(long, value_name = "VALUE", value_parser = positive)]
    offset: Option<f64>,
    /// How bits were mapped to complex samples
    #[arg(long, value_parser = one_of(MODULATIONS))]
    modulation: Option<Modulation>,
    /// The values are already quantised: do not scale them
    #[arg(long)]
    quantised: bool,
    /// The bit that a positive value stands for. Sionna and GNU Radio use 1
    #[arg(long, value_name = "BIT", default_value = "0", value_parser = ["0", "1"])]
    llr_sign: String,
    /// Values to leave out before the first frame. Any after the last whole frame are left out too
    #[arg(long, value_name = "N", value_parser = count)]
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

#[derive(Clone, Copy, clap::ValueEnum)]
enum Emit {
    Codeword,
    /// The k message bits, padded with zeros to whole bytes
    Message,
}

const VALUES: Choices<Values> = &[
    (Values::Llr, "llr", "LLRs, or samples around zero"),
    (Values::Bits, "bits", "Hard decisions"),
    (Values::Offset, "offset", "Offset-binary samples, high for a 0"),
    (Values::Probability, "probability", "The probability of a 1"),
];
const MODULATIONS: Choices<Modulation> = &[
    (Modulation::Bpsk, "bpsk", "A bit in each real part"),
    (Modulation::Qpsk, "qpsk", "A bit in each real part, and the next in the imaginary part"),
];

impl InputFlags {
    fn options(&self) -> InputOptions {
        InputOptions {
            values: self.values,
            offset: self.offset,
            modulation: self.modulation,
            quantised: self.quantised,
            positive_means_one: self.llr_sign == "1",
            skip: self.skip,
            stride: self.stride,
            reverse: self.reverse,
            scrambler: self.scrambler,
        }
    }
}

struct Inputs {
    llrs: Llrs<'static>,
    /// The code, with the generator that the user chose.
    encoding: Code,
    detector: Option<Detector>,
    expectation: Option<Expectation>,
}

impl Decode {
    /// Remarks on how the input was read are held for the summary, so that a clean run says it all
    /// in one line. Warnings are not held, and if the run fails the remarks come before its error.
    pub fn run(&self, context: &Context, print: Print) -> Result<()> {
        let ((hold, held), outer) = (channel(), context.clone());
        let reading = context.with_listener(move |event| match event {
            Event::Note(Note::Remark(text)) => drop(hold.send(text.to_string())),
            event => outer.tell(event),
        });
        let outcome = self.decode(&reading, &held, context, print);
        held.try_iter().for_each(|remark| context.note(remark));
        outcome
    }

    fn decode(
        &self,
        reading: &Context,
        held: &Receiver<String>,
        context: &Context,
        print: Print,
    ) -> Result<()> {
        let config = &choice::with_code_read(&self.decoder.0, reading)?;
        let targets = &self.target_flags.targets(self.on.as_slice());
        // A bad file should be refused before a long build. Only a board must be asked for its decoder.
        let early = (!targets.on.iter().any(Target::is_port))
            .then(|| self.open(&workers::resolve(&targets.on, config, context)?, reading))
            .transpose()?;
        let mut decoder = Decoder::open(config, targets, context)?;
        let Inputs { mut llrs, encoding, detector, mut expectation } =
            early.map_or_else(|| self.open(&decoder.decoder, reading), Ok)?;

        if detector.is_none() {
            llrs.convert_while_reading();
        }
        let batch = decoder.batch();
        let batches = std::iter::from_fn(|| llrs.read(batch).transpose());
        let render = |words: &Words| self.render(words, &encoding);
        let (mut frames, mut mismatches, mut failures, mut noise_frames) = (0, 0, 0, 0);
        decoder.stream(batches, detector.as_ref(), Ok, render, |text, batch, differences| {
            let Words { words, mut flagged, rejected } = batch;
            for difference in differences {
                mismatches += 1;
                if mismatches <= MISMATCHES_SHOWN {
                    let frame = frames + difference.frame as u64;
                    context.note(format!("MISMATCH in frame {frame}: {difference}"));
                }
            }
            frames += words.len() as u64;
            failures += flagged.iter().filter(|&&is_flagged| is_flagged).count();
            noise_frames += rejected.iter().filter(|&&is_rejected| is_rejected).count();
            if let Some(expectation) = &mut expectation {
                flagged.iter_mut().zip(rejected).for_each(|(lost, is_noise)| *lost |= is_noise);
                expectation.add(&words, &flagged)?;
                if frames >= FRAMES_TO_JUDGE && mismatches == 0 {
                    expectation.check()?;
                }
            }
            print(&text)
        })?;
        note_retries(decoder.workers.iter_mut().map(Worker::retries).sum(), context);

        let is_checked = decoder.workers[0].reference.is_some();
        let has_flag = decoder.decoder.output().has_failure_flag;
        let parts = [
            Some(format!("{frames} frames")),
            is_checked.then(|| format!("{mismatches} hardware mismatches")),
            has_flag.then(|| format!("{failures} flagged as failures")),
            detector.map(|_| format!("{noise_frames} taken for noise")),
            expectation.as_ref().map(|expectation| expectation.summary(context)),
        ];
        let summary = Vec::from_iter(parts.into_iter().flatten()).join(", ");
        let remarks = Vec::from_iter(held.try_iter()).join(" ");
        context.note(if remarks.is_empty() { summary } else { format!("{summary}. {remarks}") });
        if mismatches > 0 {
            mismatch!("the hardware disagrees with the model on {mismatches} frames");
        }
        expectation.map_or(Ok(()), |expectation| expectation.conclude(|| llrs.decode_cleanly()))
    }

    fn open(&self, decoder: &AnyDecoder, context: &Context) -> Result<Inputs> {
        let (file, input, code) = (self.input.file.options(), self.input.options(), decoder.code());
        if self.expect.as_deref() == Some(Path::new("-")) && self.file == Path::new("-") {
            refuse!("the input and --expect cannot both be stdin");
        }
        let encoding = with_chosen_generator(&code, self.generator.as_deref(), context)?;
        input.scrambler.map_or(Ok(()), |scrambler| scrambler.check(&code))?;
        let detector = self.false_alarm.map(|rate| Detector::new(&code.linear(), rate));
        let detector = detector.transpose()?;
        let fit =
            if detector.is_some() { FitCheck::default() } else { FitCheck::new(decoder, context) };
        let open = |fit, context| Llrs::open(&self.file, &file, &input, decoder, fit, context);
        let (llrs, quiet) = (open(fit, context)?, context.silenced());
        let Some(sent) = &self.expect else {
            return Ok(Inputs { llrs, encoding, detector, expectation: None });
        };

        // Too short a file of words is refused before any is printed. Text must be read twice for that.
        let count = || open(FitCheck::default(), &quiet).ok()?.count();
        let frames = llrs.total().or_else(|| self.file.is_file().then(count)?);
        let open_sent = |layout| {
            let (format, variable) = (self.expect_format, self.expect_variable.clone());
            Expected::open(sent, &code, &FileOptions { format, layout, variable }, frames, context)
        };
        // Only a square table needs the input's layout.
        let expected = open_sent(None).or_else(|error| match file.layout {
            Some(_) if sent.is_file() => open_sent(file.layout).or(Err(error)),
            _ => Err(error),
        })?;
        let expectation = Some(Expectation::new(expected, code, encoding.clone(), input));
        Ok(Inputs { llrs, encoding, detector, expectation })
    }

    /// A line for each frame.
    fn render(&self, Words { words, rejected, .. }: &Words, encoding: &Code) -> String {
        let text = match (self.emit, self.input.scrambler) {
            (Emit::Message, _) => {
                encoding.messages(&encoding.inverted(words.clone())).to_hex_lines()
            }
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
