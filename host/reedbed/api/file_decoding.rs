//! The work of `reedbed decode`: a file of LLRs in, lines of hex and a summary out.

use std::path::Path;

use super::expectation::Expectation;
use super::{Decoder, Targets, Words, with_chosen_generator};
use codes::{Code, Detector};
use decoders::interface::{AnyDecoder, Config};
use files::{Expected, FileOptions, FitCheck, InputOptions, Llrs};
use hardware::backend::{Place, Worker, note_retries};
use signoff::choice;
use signoff::workers;
use system::Context;
use system::error::{Error, Result, refuse};

/// A batch from a pipe may be too short to judge the expected words by.
const FRAMES_TO_JUDGE: u64 = 4;
/// Later mismatches are only counted.
const MISMATCHES_SHOWN: u64 = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Emit {
    Codeword,
    Message,
}

/// The codewords or messages that were sent.
pub(crate) struct ExpectedFile<'a> {
    pub path: &'a Path,
    pub options: FileOptions,
}

pub(crate) struct FileDecoding<'a> {
    pub path: &'a Path,
    pub file: FileOptions,
    pub input: InputOptions,
    pub expected: Option<ExpectedFile<'a>>,
    pub generator: Option<&'a Path>,
    pub emit: Emit,
    pub false_alarm: Option<f64>,
    /// Hears how the files are read.
    pub reading: &'a Context,
}

struct Inputs {
    llrs: Llrs<'static>,
    /// The code, with the generator that the user chose.
    encoding: Code,
    detector: Option<Detector>,
    expectation: Option<Expectation>,
}

impl FileDecoding<'_> {
    /// Gives `write` the lines of each batch, and then `summarise` the counts in words.
    pub fn run(
        &self,
        config: &Config,
        targets: &Targets,
        context: &Context,
        mut write: impl FnMut(&str) -> Result<()>,
        summarise: impl FnOnce(&str),
    ) -> Result<()> {
        let config = &choice::with_code_read(config, self.reading)?;
        // A bad file should be refused before a long build. Only a board must be asked for its decoder.
        let early = (!targets.places.iter().any(Place::is_port))
            .then(|| self.open(&workers::resolve(&targets.places, config, context)?))
            .transpose()?;
        let mut decoder = Decoder::open(config, targets, context)?;
        let Inputs { mut llrs, encoding, detector, mut expectation } =
            early.map_or_else(|| self.open(&decoder.decoder), Ok)?;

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
                flagged
                    .iter_mut()
                    .zip(rejected)
                    .for_each(|(is_lost, is_noise)| *is_lost |= is_noise);
                expectation.add(&words, &flagged)?;
                if frames >= FRAMES_TO_JUDGE && mismatches == 0 {
                    expectation.check()?;
                }
            }
            write(&text)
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
        summarise(&Vec::from_iter(parts.into_iter().flatten()).join(", "));
        if mismatches > 0 {
            return Err(Error::Mismatch(format!(
                "the hardware disagrees with the model on {mismatches} frames"
            )));
        }
        expectation.map_or(Ok(()), |expectation| expectation.conclude(|| llrs.decode_cleanly()))
    }

    fn open(&self, decoder: &AnyDecoder) -> Result<Inputs> {
        let (Self { path, file, input, reading: context, .. }, code) = (self, decoder.code());
        if self.expected.as_ref().is_some_and(|it| it.path == "-") && *path == "-" {
            refuse!("the input and --expect cannot both be stdin");
        }
        let encoding = with_chosen_generator(&code, self.generator, context)?;
        input.scrambler.map_or(Ok(()), |scrambler| scrambler.check(&code))?;
        let detector = self.false_alarm.map(|rate| Detector::new(&code, rate)).transpose()?;
        let fit =
            if detector.is_some() { FitCheck::default() } else { FitCheck::new(decoder, context) };
        let open = |fit, context| Llrs::open(path, file, input, decoder, fit, context);
        let (llrs, quiet) = (open(fit, context)?, context.silenced());
        let expect = |sent: &ExpectedFile| -> Result<_> {
            // Too short a file of words is refused before any is printed. Text must be read twice for that.
            let count = || open(FitCheck::default(), &quiet).ok()?.count();
            let frames = llrs.total().or_else(|| path.is_file().then(count)?);
            // Only a square table needs the input's layout.
            let expected = match Expected::open(sent.path, decoder, &sent.options, frames, context)
            {
                Err(error) if file.layout.is_some() && sent.path.is_file() => {
                    let laid_out = FileOptions { layout: file.layout, ..sent.options.clone() };
                    Expected::open(sent.path, decoder, &laid_out, frames, context).or(Err(error))
                }
                opened => opened,
            };
            Ok(Expectation::new(expected?, code.clone(), encoding.clone(), input))
        };
        let expectation = self.expected.as_ref().map(expect).transpose()?;
        Ok(Inputs { llrs, encoding, detector, expectation })
    }

    /// A line for each frame.
    fn render(&self, Words { words, rejected, .. }: &Words, encoding: &Code) -> String {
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
