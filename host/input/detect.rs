//! From a file's first bytes and its name to its format's reader.

use std::path::{Path, PathBuf};

use super::array::Array;
use super::binary::{Element, Number};
use super::formats::{digits, json, mat, memory, nested, npy, npz, octave, sigmf, text};
use super::source::Stream;
use super::{FileOptions, FrameReader, Request, container, guess, lines, modulation};
use crate::error::{Result, refuse};

const GZIP: &[u8] = b"\x1f\x8b\x08";
const NPY: &[u8] = b"\x93NUMPY";
const ZIP: &[u8] = b"PK\x03\x04";
const MAT: &[u8] = b"MATLAB ";
/// Formats that we know and do not read, by their first bytes.
const OTHERS: [(&[u8], &str); 7] = [
    (b"\x89HDF", mat::HDF5_ADVICE),
    (b"Octave-1-", "it is in Octave's own binary format. Use save('-v7', 'llr.mat', 'llr')"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", npz::SPREADSHEET_ADVICE),
    (b"\xfd7zXZ\0", "it is compressed with xz. Unpack it with `xz -dk`"),
    (b"\x28\xb5\x2f\xfd", "it is compressed with Zstandard. Unpack it with `zstd -d`"),
    (b"BZh91AY&SY", "it is compressed with bzip2. Unpack it with `bzip2 -dk`"),
    (b"PAR1\x15", "it is a Parquet table. Save it as CSV, or with numpy.save"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Text,
    Npy,
    Mat,
    F32,
    F64,
    I8,
    U8,
    I16,
    Cf32,
    Memh,
    Memb,
}

impl Format {
    /// For a format with no header: its name in options, and its numbers.
    pub(super) fn raw(self) -> Option<(&'static str, Element)> {
        Some(match self {
            Self::F32 => ("f32", Element::real(Number::Float, 4)),
            Self::F64 => ("f64", Element::F64),
            Self::I8 => ("i8", Element::real(Number::Signed, 1)),
            Self::U8 => ("u8", Element::real(Number::Unsigned, 1)),
            Self::I16 => ("i16", Element::real(Number::Signed, 2)),
            Self::Cf32 => ("cf32", Element { complex: true, ..Element::real(Number::Float, 4) }),
            _ => return None,
        })
    }

    /// The format of a file that does not say what it is.
    fn of_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "f32" | "float32" => Self::F32,
            "f64" | "float64" => Self::F64,
            "i8" | "s8" | "int8" => Self::I8,
            "u8" | "uint8" => Self::U8,
            "i16" | "s16" | "int16" => Self::I16,
            "cf32" | "fc32" | "cfile" | "complex64" => Self::Cf32,
            "memh" => Self::Memh,
            "memb" => Self::Memb,
            _ => return None,
        })
    }
}

impl FileOptions {
    /// The format that is chosen, or that the file's name gives.
    pub(super) fn format_of(&self, path: &Path) -> Option<Format> {
        self.format.or(Format::of_extension(&extension(&without_gz(path))))
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn without_gz(path: &Path) -> PathBuf {
    if extension(path) == "gz" { path.with_extension("") } else { path.into() }
}

/// Whether a pipe's first bytes are enough to go by.
fn tell_the_format(head: &[u8]) -> bool {
    let is_plain = head.iter().all(|byte| matches!(byte, 9..=13 | 32..127));
    let is_whole_line = head.contains(&b'\n') && !head.starts_with(b"#");
    head.len() >= 128
        || if is_plain { is_whole_line } else { head.len() >= 8 && !head.starts_with(MAT) }
}

/// `path` only names the stream.
pub(super) fn open(
    mut stream: Stream,
    path: &Path,
    request: Request,
) -> Result<Box<dyn FrameReader>> {
    let path = without_gz(path);
    if extension(&path) == "sigmf-meta" {
        stream = Stream::open(&path.with_extension("sigmf-data"))?;
    }
    let is_raw = request.file.format.and_then(Format::raw).is_some();
    let enough = |head: &[u8]| tell_the_format(head) || is_raw && head.len() >= 8;
    let mut head = stream.peek(enough)?;
    // The top bits of gzip's flags are always clear.
    if head.starts_with(GZIP) && head.get(3).is_some_and(|&flags| flags < 32) {
        stream = stream.gunzip();
        head = stream.peek(enough)?;
    }
    let pauses = stream.pauses.clone();
    let frames = dispatch(stream, &head, &path, request)?;
    pauses.report(true);
    Ok(frames)
}

fn dispatch(
    stream: Stream,
    head: &[u8],
    path: &Path,
    request: Request,
) -> Result<Box<dyn FrameReader>> {
    if let Some((_, advice)) = OTHERS.iter().find(|(start, _)| head.starts_with(start)) {
        refuse!("{advice}");
    } else if head.get(257..262) == Some(b"ustar") {
        refuse!("it is a tar archive. Unpack it with `tar xf`");
    }
    let (chosen, extension) = (request.file.format, extension(path));
    let is_mat = head.starts_with(MAT) && head.get(124..128).is_some_and(|tail| tail.contains(&0));
    let array = match request.file.format_of(path) {
        // A header is believed before any name.
        _ if head.starts_with(NPY) => npy::read(stream)?,
        _ if is_mat => return container::open(&mat::entries(stream)?, request),
        _ if head.starts_with(ZIP) => return container::open(&npz::entries(stream)?, request),
        Some(format) if let Some((_, element)) = format.raw() => {
            guess::check(format, head, request)?;
            Array { element, shape: None, row_major: true, stream }
        }
        None if extension.starts_with("sigmf-") => sigmf::read(stream, path)?,
        Some(format @ (Format::Memh | Format::Memb)) => {
            return memory::open(stream, format, plain(request)?);
        }
        Some(Format::Npy) => npy::read(stream)?,
        _ if chosen == Some(Format::Text) || lines::is_text(head) => {
            return open_text(stream, head, request);
        }
        None if extension == "npy" => npy::read(stream)?,
        _ if chosen == Some(Format::Mat) || extension == "mat" => {
            return container::open(&mat::entries(stream)?, request);
        }
        _ => refuse!(
            "it is binary, with no header that says what it holds. {}",
            guess::advice(head, request)
        ),
    };
    only_array(request)?;
    array.into_frames(request)
}

fn open_text(stream: Stream, head: &[u8], request: Request) -> Result<Box<dyn FrameReader>> {
    let start = lines::start_of_text(head);
    if octave::begins(&start) {
        return container::open(&octave::entries(stream)?, request);
    } else if json::begins(&start) {
        return container::open(&json::entries(stream)?, request);
    } else if nested::begins(&start) {
        return nested::open(stream, plain(request)?);
    } else if request.bits && digits::begin(&start, request.length) {
        return digits::open(stream, plain(request)?);
    } else if request.file.format != Some(Format::Text) {
        digits::refuse_as_numbers(&start, request)?;
    }
    modulation::check(None, request)?;
    text::open(stream, request)
}

fn only_array(request: Request) -> Result<()> {
    if let (Some(_), Some(flags)) = (&request.file.variable, request.flags) {
        refuse!("it holds one array, with no name: leave out {}", flags.variable);
    }
    Ok(())
}

/// For a format that has one array, of real numbers.
fn plain(request: Request) -> Result<Request> {
    only_array(request)?;
    modulation::check(None, request).map(|()| request)
}
