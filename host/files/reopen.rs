//! Opens a file of LLRs as the user says, and then along its other axis for the check that frames fit.

use std::path::{Path, PathBuf};

use super::fit::SAMPLE_FRAMES;
use super::framing::Framer;
use super::source::Stream;
use super::{
    FileOptions, Format, INPUT_FLAGS, InputOptions, Layout, Modulation, Next, Request, Values,
    detect,
};
use codes::Quant;
use decoders::interface::AnyDecoder;
use system::Context;
use system::error::{Result, refuse};

/// Frames in columns are read whole.
const LARGEST_REOPENED: u64 = 1 << 28;

#[derive(Clone)]
pub(super) struct Reopener {
    pub path: PathBuf,
    pub decoder: AnyDecoder,
    file: FileOptions,
    options: InputOptions,
    quiet: Context,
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
        Self { path, decoder, file, options, quiet }
    }

    /// Also returns the options with whatever the format implies.
    pub fn open(
        &self,
        mut stream: Stream,
        context: &Context,
    ) -> Result<(Framer<'static>, InputOptions)> {
        let head = detect::unwrap(&mut stream, &self.path, &self.file)?;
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
            context,
        };
        let reader = detect::open(stream, &head, &self.path, request)?;
        let row_length = length << usize::from(options.modulation.is_some());
        Ok((Framer::new(reader, [n, row_length], &options, context), options))
    }

    /// Any other file has its shape, and is refused without --layout if that leaves a doubt.
    pub fn other_axis(&self) -> Option<(&'static str, Vec<f64>)> {
        let is_raw = self.file.format_of(&self.path).and_then(Format::raw).is_some();
        let is_small =
            |about: std::fs::Metadata| about.is_file() && about.len() <= LARGEST_REOPENED;
        if !(is_raw || self.file.layout.is_some()) || !self.path.metadata().is_ok_and(is_small) {
            return None;
        }
        let (layout, way) = match self.file.layout {
            Some(Layout::Columns) => (Layout::Rows, "--layout rows"),
            _ => (Layout::Columns, "--layout columns"),
        };
        let mut other = self.clone();
        other.file.layout = Some(layout);
        let (mut framer, _) = other.open(Stream::open(&self.path).ok()?, &self.quiet).ok()?;
        let mut values = Vec::new();
        for _ in 0..SAMPLE_FRAMES {
            let Ok(Next::Item(())) = framer.read(&mut values, 1) else { break };
        }
        Some((way, values))
    }
}
