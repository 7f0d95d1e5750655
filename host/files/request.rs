//! A file, and all that must be known in order to find its frames.

use std::path::{Path, PathBuf};

use super::fit::SAMPLE_FRAMES;
use super::framing::Framer;
use super::source::Stream;
use super::{Format, InputOptions, Layout, Modulation, Values, detect, in_file};
use codes::Quant;
use decoders::interface::AnyDecoder;
use system::Context;
use system::error::{Result, refuse};

/// Frames in columns are read whole.
const LARGEST_REOPENED: u64 = 1 << 28;

/// Where in a file the numbers are.
#[derive(Clone, Debug, Default)]
pub struct FileOptions {
    /// `None` goes by the file's first bytes and its extension.
    pub format: Option<Format>,
    pub layout: Option<Layout>,
    /// Which array of a file that has several.
    pub variable: Option<String>,
}

#[derive(Clone)]
pub(super) struct Request {
    pub path: PathBuf,
    pub file: FileOptions,
    /// With whatever the format implies.
    pub options: InputOptions,
    /// The values in a frame.
    pub n: usize,
    /// The decoder's, which gives the width of a memory dump.
    pub quant: Option<Quant>,
    /// How the user chooses the format and the array. A matrix's format has no flag.
    pub format_flag: Option<&'static str>,
    pub variable_flag: &'static str,
    pub context: Context,
}

impl Request {
    pub fn for_bits(path: &Path, file: &FileOptions, n: usize, context: &Context) -> Self {
        Self {
            path: path.into(),
            file: file.clone(),
            options: InputOptions { values: Some(Values::Bits), ..InputOptions::default() },
            n,
            quant: None,
            format_flag: Some("--input-format"),
            variable_flag: "--variable",
            context: context.clone(),
        }
    }

    /// The same file, as frames for `decoder`.
    pub fn with_values(self, options: &InputOptions, decoder: &AnyDecoder) -> Result<Self> {
        options.check()?;
        let (mut options, quant) = (options.clone(), decoder.quant());
        if matches!(self.format(), Some(Format::Memh | Format::Memb)) {
            match options.values {
                Some(Values::Bits) => {}
                _ if !options.are_llrs() => refuse!(
                    "a memory dump holds LLRs in two's complement, or bits: leave out --values"
                ),
                _ if quant == Some(Quant::HARD) => options.values = Some(Values::Bits),
                _ => options.quantised = true,
            }
        }
        Ok(Self { options, quant, ..self })
    }

    pub fn silenced(&self) -> Self {
        Self { context: self.context.silenced(), ..self.clone() }
    }

    /// The format that is chosen, or that the file's name gives.
    pub fn format(&self) -> Option<Format> {
        self.file.format.or(Format::of_extension(&detect::extension(&self.path)))
    }

    pub fn wants_bits(&self) -> bool {
        self.options.values == Some(Values::Bits)
    }

    pub fn is_qpsk(&self) -> bool {
        self.options.modulation == Some(Modulation::Qpsk)
    }

    /// The real or complex numbers in a row. Under QPSK, a frame of odd length ends in the middle
    /// of a sample, and a row is then two frames.
    pub fn length(&self) -> usize {
        if self.is_qpsk() && self.n.is_multiple_of(2) { self.n / 2 } else { self.n }
    }

    /// What the user would add to say that the file is in `format`.
    pub fn way_to_say(&self, format: &str) -> String {
        match self.format_flag {
            Some(flag) => format!("{flag} {format}"),
            None => format!("the extension .{}", format.replace("text", "txt")),
        }
    }

    /// For a format that has one array.
    pub fn unnamed(&self) -> Result<&Self> {
        if self.file.variable.is_some() {
            refuse!("it holds one array, with no name: leave out {}", self.variable_flag);
        }
        Ok(self)
    }

    /// `stream` has the file's bytes.
    pub fn open(&self, stream: Stream) -> Result<Framer<'static>> {
        let reader = detect::open(stream, self).map_err(in_file(&self.path))?;
        Ok(Framer::new(reader, self.n, &self.options, &self.context))
    }

    /// The first frames along the file's other axis, and the way to ask for that. A file with a
    /// shape is refused without --layout if that leaves a doubt.
    pub fn other_axis(&self) -> Option<(&'static str, Vec<f64>)> {
        let may_differ =
            self.format().and_then(Format::raw).is_some() || self.file.layout.is_some();
        let about = self.path.metadata().ok()?;
        if !may_differ || !about.is_file() || about.len() > LARGEST_REOPENED {
            return None;
        }
        let (layout, way) = match self.file.layout {
            Some(Layout::Columns) => (Layout::Rows, "--layout rows"),
            _ => (Layout::Columns, "--layout columns"),
        };
        let (mut other, mut values) = (self.silenced(), Vec::new());
        other.file.layout = Some(layout);
        other.open(Stream::open(&self.path).ok()?).ok()?.read(&mut values, SAMPLE_FRAMES).ok()?;
        Some((way, values))
    }
}
