//! A file's frames, as a decoder takes them.

use std::path::{Path, PathBuf};

use super::scale::{Scaler, place};
use super::source::Stream;
use super::values::{ValueWarnings, usual_offset};
use super::{
    FileOptions, Format, FrameReader, Modulation, Next, PositiveMeans, Request, Values, detect,
    in_file,
};
use crate::error::{Error, Result, refuse};
use crate::interface::{AnyDecoder, Frames};
use crate::system::Context;

#[derive(Clone, Debug, Default)]
pub(crate) struct LlrOptions {
    pub file: FileOptions,
    /// `None` takes them for LLRs, but watches for signs that they are not.
    pub values: Option<Values>,
    /// What was added to offset-binary samples. `None` goes by the first frames.
    pub offset: Option<f64>,
    pub modulation: Option<Modulation>,
    /// The values are the integer codes themselves, and are not scaled.
    pub quantised: bool,
    pub llr_sign: PositiveMeans,
}

impl LlrOptions {
    fn check(&self) -> Result<()> {
        let other = self.values.is_some_and(|values| values != Values::Llr);
        match self.values {
            _ if other && self.modulation.is_some() => refuse!("complex samples need no --values"),
            Some(Values::Bits | Values::Probability) if self.quantised => {
                refuse!("--quantised is for LLRs and offset-binary samples")
            }
            Some(Values::Bits) if self.llr_sign == PositiveMeans::One => {
                refuse!("bits have no sign: leave out --llr-sign")
            }
            values if self.offset.is_some() && values != Some(Values::Offset) => {
                refuse!("--offset needs --values offset")
            }
            _ => Ok(()),
        }
    }
}

pub(crate) struct Llrs {
    path: PathBuf,
    reader: Box<dyn FrameReader>,
    options: LlrOptions,
    scaler: Scaler,
    n: usize,
    /// Whether the offset was taken from the first frames, which a later one may then refute.
    offset_is_guessed: bool,
    warnings: ValueWarnings,
    frames_read: u64,
    /// Met after some good frames, which are delivered first.
    error: Option<Error>,
    context: Context,
}

impl Llrs {
    /// `-` is stdin.
    pub fn open(
        path: &Path,
        decoder: &AnyDecoder,
        options: &LlrOptions,
        context: &Context,
    ) -> Result<Self> {
        options.check()?;
        Self::of(Stream::open(path)?, path, decoder, options, context)
    }

    pub(super) fn of(
        stream: Stream,
        path: &Path,
        decoder: &AnyDecoder,
        options: &LlrOptions,
        context: &Context,
    ) -> Result<Self> {
        let (n, bits, mut options) =
            (decoder.code().n(), options.values == Some(Values::Bits), options.clone());
        let width = decoder.quant().map(|quant| quant.width());
        let request = Request {
            file: &options.file,
            length: if options.modulation == Some(Modulation::Qpsk) { n / 2 } else { n },
            modulation: options.modulation,
            bits,
            whole: options.quantised || bits,
            width,
            flags: Some(super::INPUT_FLAGS),
            context,
        };
        let reader = detect::open(stream, path, request).map_err(in_file(path))?;
        if matches!(options.file.format_of(path), Some(Format::Memh | Format::Memb)) && !bits {
            if options.values.is_some_and(|values| values != Values::Llr) {
                refuse!(
                    "a memory dump holds LLRs in two's complement, or bits: leave out --values"
                );
            }
            options.quantised = true;
        }
        if options.quantised {
            options.offset = options.offset.or(width.map(|width| f64::from(1 << (width - 1))));
        }
        Ok(Self {
            path: path.into(),
            reader,
            scaler: Scaler::new(decoder, options.quantised),
            n,
            offset_is_guessed: options.offset.is_none() && options.values == Some(Values::Offset),
            options,
            warnings: ValueWarnings::default(),
            frames_read: 0,
            error: None,
            context: context.clone(),
        })
    }

    /// Up to `most` frames, or `None` at the end. While a pipe pauses there may be none.
    pub fn read(&mut self, most: usize) -> Result<Option<Frames>> {
        self.read_batch(most).map_err(in_file(&self.path))
    }

    /// The number of frames, if all of them can be read.
    pub fn count(mut self) -> Option<u64> {
        let (mut frames, mut values) = (0, Vec::new());
        while !self.fetch(1024, &mut values) || !values.is_empty() {
            frames += (values.len() / self.n) as u64;
            self.error.is_none().then(|| values.clear())?;
        }
        self.error.is_none().then_some(frames)
    }

    /// Adds up to `most` frames of real numbers to `values`, and returns whether there are no more.
    fn fetch(&mut self, most: usize, values: &mut Vec<f64>) -> bool {
        let stride = if self.options.modulation == Some(Modulation::Bpsk) { 2 } else { 1 };
        let mut frame = vec![0.0; self.n * stride];
        while values.len() < most * self.n && self.error.is_none() {
            match self.reader.read(&mut frame) {
                Ok(Next::Item(())) => values.extend(frame.iter().step_by(stride)),
                Ok(Next::Paused) => break,
                Ok(Next::End) => return true,
                Err(error) => self.error = Some(error),
            }
        }
        self.error.is_some()
    }

    fn read_batch(&mut self, most: usize) -> Result<Option<Frames>> {
        let mut values = Vec::with_capacity(most * self.n);
        let ended = self.fetch(most, &mut values);
        if self.frames_read == 0 && !values.is_empty() {
            self.look_at_first(&values)?;
        }
        let (mut frames, before) = (self.scaler.frames(), self.frames_read);
        for frame in values.chunks_exact_mut(self.n) {
            if let Err(error) = self.append(frame, &mut frames) {
                self.error = Some(error);
                break;
            }
        }
        if self.frames_read > before || !ended && self.error.is_none() {
            return Ok(Some(frames));
        }
        self.warnings.at_end(&self.context);
        match self.error.take() {
            Some(error) => Err(error),
            None if self.frames_read == 0 => refuse!("it holds no frames"),
            None => Ok(None),
        }
    }

    fn look_at_first(&mut self, values: &[f64]) -> Result<()> {
        if self.options.values.is_none() {
            ValueWarnings::at_start(
                values,
                values.len() / self.n,
                self.options.quantised,
                &self.context,
            )?;
        } else if self.offset_is_guessed && values.iter().all(|&value| value >= 0.0) {
            let offset = *self.options.offset.insert(usual_offset(values)?);
            self.context.note(format!("Taking {offset} as zero. --offset chooses another value."));
        }
        Ok(())
    }

    fn append(&mut self, frame: &mut [f64], frames: &mut Frames) -> Result<()> {
        let (index, offset) = (self.frames_read, self.options.offset.unwrap_or(0.0));
        match self.options.values {
            None if !self.options.quantised => self.warnings.see(index, frame),
            None | Some(Values::Llr) => {}
            Some(values) => {
                for (position, value) in frame.iter_mut().enumerate() {
                    *value = match values.llr(*value, offset) {
                        Ok(llr) if self.offset_is_guessed && offset > 0.0 && llr >= offset => {
                            refuse!(
                                "{} is {value}, so {offset} was not the middle of the range. Add --offset",
                                place(index, position)
                            )
                        }
                        Ok(llr) => llr,
                        Err(rule) => refuse!(
                            "{} is {value}, but {rule}. Check --values",
                            place(index, position)
                        ),
                    };
                }
            }
        }
        let sign = if self.options.llr_sign == PositiveMeans::One { -1.0 } else { 1.0 };
        self.scaler.append(index, frame, sign, frames)?;
        self.frames_read += 1;
        Ok(())
    }
}
