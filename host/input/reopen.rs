//! Opens a file of LLRs as the user says, and then in other ways for the check that frames fit.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use super::conversion::Converter;
use super::detect::{self, RAW};
use super::fit::{FitCheck, Reading, SAMPLE_FRAMES};
use super::framing::Framer;
use super::source::{Section, Stream};
use super::{
    FileOptions, Format, INPUT_FLAGS, InputOptions, Layout, Modulation, Next, Request, Values,
    guess,
};
use crate::code::Quant;
use crate::error::{Result, refuse};
use crate::interface::AnyDecoder;
use crate::system::Context;

#[derive(Clone)]
pub(super) struct Reopener {
    pub path: PathBuf,
    pub decoder: AnyDecoder,
    file: FileOptions,
    options: InputOptions,
    quiet: Context,
    /// The first bytes, which are all that can be read again from a pipe.
    head: Vec<u8>,
    /// All the bytes, if they lie in a file.
    whole: Option<Section>,
}

impl Reopener {
    pub fn new(
        path: &Path,
        file: &FileOptions,
        options: &InputOptions,
        decoder: &AnyDecoder,
        context: &Context,
    ) -> Self {
        let (path, file, options) = (path.into(), file.clone(), options.clone());
        let (decoder, quiet) = (decoder.clone(), context.silenced());
        Self { path, decoder, file, options, quiet, head: Vec::new(), whole: None }
    }

    /// Also returns the options with whatever the format implies. `fit` finds the type of a file
    /// that does not say.
    pub fn open(
        &mut self,
        mut stream: Stream,
        fit: &FitCheck,
        context: &Context,
    ) -> Result<(Framer<'static>, InputOptions)> {
        self.head = detect::unwrap(&mut stream, &self.path, &self.file)?;
        self.whole = stream.whole();
        let (n, quant, mut options) =
            (self.decoder.code().n(), self.decoder.quant(), self.options.clone());
        if matches!(self.file.format_of(&self.path), Some(Format::Memh | Format::Memb)) {
            match options.values {
                Some(Values::Bits) => {}
                _ if !options.are_llrs() => refuse!(
                    "a memory dump holds LLRs in two's complement, or bits: leave out --values"
                ),
                _ if quant == Some(Quant::HARD) => options.values = Some(Values::Bits),
                _ => options.quantised = true,
            }
        }
        // Under QPSK, a frame of odd length ends in the middle of a sample. A row is then two frames.
        let is_qpsk = options.modulation == Some(Modulation::Qpsk);
        let length = if is_qpsk && n.is_multiple_of(2) { n / 2 } else { n };
        let bits = options.values == Some(Values::Bits);
        let request = Request {
            file: &self.file,
            length,
            modulation: options.modulation,
            bits,
            whole: options.quantised || bits,
            unsigned: !options.are_llrs(),
            may_end_short: options.skip.is_some() || is_qpsk && length == n,
            width: quant.map(|quant| quant.width()),
            flags: Some(INPUT_FLAGS),
            fitting_format: Some(&|| fit.best_of(self.in_raw_formats())),
            context,
        };
        let reader = detect::open(stream, &self.head, &self.path, request)?;
        let row_length = length << usize::from(options.modulation.is_some());
        Ok((Framer::new(reader, [n, row_length], &options, context), options))
    }

    pub fn other_readings(&self) -> Vec<Reading> {
        let is_raw = self.file.format_of(&self.path).and_then(Format::raw).is_some();
        let mut readings = if is_raw { self.in_raw_formats() } else { Vec::new() };
        // Any other file has its shape, and is refused without --layout if that leaves a doubt.
        if self.whole.is_some() && (is_raw || self.file.layout.is_some()) {
            let mut other = self.clone();
            let (layout, advice) = match self.file.layout {
                Some(Layout::Columns) => (Layout::Rows, "with --layout rows"),
                _ => (Layout::Columns, "with --layout columns"),
            };
            other.file.layout = Some(layout);
            readings.extend(other.into_reading(advice.into()));
        }
        readings
    }

    fn in_raw_formats(&self) -> Vec<Reading> {
        let InputOptions { values, modulation, .. } = self.options;
        let are_samples = values != Some(Values::Bits) && values != Some(Values::Probability);
        let mut readings = Vec::new();
        for (format, names, element) in RAW {
            let is_possible = if element.complex { are_samples } else { modulation.is_none() };
            if !is_possible || are_samples && guess::rules_out(element, &self.head) {
                continue;
            }
            let (mut other, mut advice) =
                (self.clone(), format!("with --input-format {}", names[0]));
            other.file.format = Some(format);
            if element.complex && modulation.is_none() {
                other.options.modulation = Some(Modulation::Bpsk);
                advice += " --modulation bpsk";
            }
            if are_samples && (format == Format::U8) != (values == Some(Values::Offset)) {
                let (values, flag) = match format {
                    Format::U8 => (Values::Offset, " --values offset"),
                    _ => (Values::Llr, " --values llr"),
                };
                other.options.values = Some(values);
                advice += flag;
            }
            readings.extend(other.into_reading(advice));
        }
        readings
    }

    fn into_reading(mut self, advice: String) -> Option<Reading> {
        let stream = self
            .whole
            .clone()
            .map_or_else(|| Stream::of(Cursor::new(self.head.clone())), Stream::from);
        let quiet = self.quiet.clone();
        let (mut framer, options) = self.open(stream, &FitCheck::default(), &quiet).ok()?;
        let mut values = Vec::new();
        for _ in 0..SAMPLE_FRAMES {
            let Ok(Next::Item(())) = framer.read(&mut values, 1) else { break };
        }
        let mut converter = Converter::new(&self.decoder, &options);
        converter.guess_offset(&values, &quiet).ok()?;
        Some(Reading { advice, llrs: converter.llrs(&values) })
    }
}
