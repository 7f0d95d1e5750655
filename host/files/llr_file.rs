//! Opens a file of LLRs as the user says, and then along its other axis for the check that frames fit.

use std::path::{Path, PathBuf};

use super::fit::SAMPLE_FRAMES;
use super::framing::Framer;
use super::source::Stream;
use super::{
    FileOptions, Format, INPUT_FLAGS, InputOptions, Layout, Modulation, Request, Values, detect,
};
use codes::Quant;
use decoders::interface::AnyDecoder;
use system::Context;
use system::error::{Result, refuse};

/// Frames in columns are read whole.
const LARGEST_REOPENED: u64 = 1 << 28;

#[derive(Clone)]
pub(super) struct LlrFile {
    pub path: PathBuf,
    pub decoder: AnyDecoder,
    /// With whatever the format implies.
    pub options: InputOptions,
    file: FileOptions,
}

impl LlrFile {
    pub fn new(
        path: &Path,
        file: &FileOptions,
        options: &InputOptions,
        decoder: &AnyDecoder,
    ) -> Result<Self> {
        options.check()?;
        let mut options = options.clone();
        if matches!(file.format_of(path), Some(Format::Memh | Format::Memb)) {
            match options.values {
                Some(Values::Bits) => {}
                _ if !options.are_llrs() => refuse!(
                    "a memory dump holds LLRs in two's complement, or bits: leave out --values"
                ),
                _ if decoder.quant() == Some(Quant::HARD) => options.values = Some(Values::Bits),
                _ => options.quantised = true,
            }
        }
        Ok(Self { path: path.into(), decoder: decoder.clone(), options, file: file.clone() })
    }

    pub fn open(&self, stream: Stream, context: &Context) -> Result<Framer<'static>> {
        let (n, options) = (self.decoder.code().n(), &self.options);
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
            width: self.decoder.quant().map(|quant| quant.width()),
            flags: Some(INPUT_FLAGS),
            context,
        };
        Ok(Framer::new(detect::open(stream, &self.path, request)?, n, options, context))
    }

    /// Any other file has its shape, and is refused without --layout if that leaves a doubt.
    pub fn other_axis(&self, quiet: &Context) -> Option<(&'static str, Vec<f64>)> {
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
        let mut framer = other.open(Stream::open(&self.path).ok()?, quiet).ok()?;
        let mut values = Vec::new();
        framer.read(&mut values, SAMPLE_FRAMES).ok()?;
        Some((way, values))
    }
}
