//! From a file's first bytes and its name to its format's reader.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use super::array::Array;
use super::binary::{Element, Number};
use super::container::{self, Entry};
use super::formats::{digits, json, mat, memory, nested, npy, npz, octave, sigmf, text};
use super::source::Stream;
use super::{NumberReader, Request, lines, modulation};
use system::error::{Result, refuse};

const GZIP: &[u8] = b"\x1f\x8b\x08";
const NPY: &[u8] = b"\x93NUMPY";
const ZIP: &[u8] = b"PK\x03\x04";
const MAT: &[u8] = b"MATLAB ";
const NUMERALS: &[u8] = b"0123456789+-.,;eE \t\r\n";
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
pub enum Format {
    Text,
    Npy,
    Mat,
    F32,
    F64,
    I8,
    U8,
    I16,
    Cf32,
    Cs8,
    Cu8,
    Cs16,
    Memh,
    Memb,
}

const fn complex(number: Number, bytes: usize) -> Element {
    Element { complex: true, ..Element::real(number, bytes) }
}

/// The formats with no header, with their extensions. The first is also the name in options.
const RAW: [(Format, &[&str], Element); 9] = [
    (Format::F64, &["f64", "float64"], Element::F64),
    (Format::F32, &["f32", "float32"], Element::real(Number::Float, 4)),
    (Format::I16, &["i16", "s16", "int16"], Element::real(Number::Signed, 2)),
    (Format::I8, &["i8", "s8", "int8"], Element::real(Number::Signed, 1)),
    (Format::U8, &["u8", "uint8"], Element::real(Number::Unsigned, 1)),
    (Format::Cf32, &["cf32", "fc32", "cfile", "complex64"], complex(Number::Float, 4)),
    (Format::Cs16, &["cs16", "sc16", "ci16"], complex(Number::Signed, 2)),
    (Format::Cs8, &["cs8", "sc8", "ci8"], complex(Number::Signed, 1)),
    (Format::Cu8, &["cu8"], complex(Number::Unsigned, 1)),
];

impl Format {
    /// For a format with no header: its name in options, and its numbers.
    pub(super) fn raw(self) -> Option<(&'static str, Element)> {
        RAW.iter().find(|(format, ..)| *format == self).map(|&(_, names, it)| (names[0], it))
    }

    /// The format of a file that does not say what it is.
    pub(super) fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "memh" => Some(Self::Memh),
            "memb" => Some(Self::Memb),
            _ => RAW.iter().find(|(_, names, _)| names.contains(&extension)).map(|raw| raw.0),
        }
    }
}

/// In lower case, and before any `.gz`.
pub(super) fn extension(path: &Path) -> String {
    without_gz(path).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn without_gz(path: &Path) -> PathBuf {
    let is_packed = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("gz"));
    if is_packed { path.with_extension("") } else { path.into() }
}

/// The first bytes of `stream`, which stay unread. From a pipe, they are just enough to go by.
fn head(stream: &mut Stream, request: &Request) -> Result<Vec<u8>> {
    let is_raw = request.file.format.and_then(Format::raw).is_some();
    stream.peek(|head| {
        let is_plain = head.iter().all(|byte| matches!(byte, 9..=13 | 32..127));
        let has_line = is_plain && head.contains(&b'\n') && !head.starts_with(b"#");
        let is_binary = is_raw || !is_plain && !head.starts_with(MAT);
        has_line || head.len() >= if is_binary { 8 } else { 128 }
    })
}

/// The bytes that hold the numbers of `stream`.
pub(super) fn unwrap(mut stream: Stream, request: &Request) -> Result<Stream> {
    if extension(&request.path) == "sigmf-meta" {
        stream = Stream::open(&sigmf::dataset(&without_gz(&request.path))?)?;
    }
    let head = head(&mut stream, request)?;
    // The top bits of gzip's flags are always clear.
    let is_packed = head.starts_with(GZIP) && head.get(3).is_some_and(|&flags| flags < 32);
    Ok(if is_packed { stream.gunzip() } else { stream })
}

/// What a file holds, as far as that shows without knowing the length of a frame.
pub(super) enum Contents {
    Arrays(Vec<Entry>),
    Dump(Stream),
    /// With the text's start.
    Text(Stream, String),
}

/// `stream` is as `unwrap` leaves it.
pub(super) fn contents(mut stream: Stream, request: &Request) -> Result<Contents> {
    let head = &head(&mut stream, request)?;
    if let Some((_, advice)) = OTHERS.iter().find(|(start, _)| head.starts_with(start)) {
        refuse!("{advice}");
    } else if head.get(257..262) == Some(b"ustar") {
        refuse!("it is a tar archive. Unpack it with `tar xf`");
    }
    let (extension, alone) = (extension(&request.path), |it| vec![Entry::full(String::new(), it)]);
    let is_mat = head.starts_with(MAT) && head.get(124..128).is_some_and(|tail| tail.contains(&0));
    Ok(Contents::Arrays(match request.format() {
        // A header is believed before any name.
        _ if head.starts_with(NPY) => alone(npy::read(stream)?),
        _ if is_mat => mat::entries(stream)?,
        _ if head.starts_with(ZIP) => npz::entries(stream)?,
        Some(format) if let Some((name, element)) = format.raw() => {
            if head.len() >= 32 && head.iter().all(|byte| NUMERALS.contains(byte)) {
                refuse!("it is text, not {name}. Add {}", request.way_to_say("text"));
            }
            alone(Array { element, shape: None, row_major: true, stream })
        }
        None if extension.starts_with("sigmf-") => {
            alone(sigmf::read(stream, &without_gz(&request.path))?)
        }
        Some(Format::Memh | Format::Memb) => return Ok(Contents::Dump(stream)),
        Some(Format::Npy) => alone(npy::read(stream)?),
        format if format == Some(Format::Text) || lines::is_text(head) => {
            match lines::text(&head[..head.len().min(4096)]) {
                start if octave::begins(&start) => octave::entries(&lines::whole_text(stream)?)?,
                start if json::begins(&start) => json::entries(&lines::whole_text(stream)?)?,
                start => return Ok(Contents::Text(stream, start)),
            }
        }
        None if extension == "npy" => alone(npy::read(stream)?),
        format if format == Some(Format::Mat) || extension == "mat" => mat::entries(stream)?,
        _ => refuse!(
            "it is binary, with no header that says what it holds. Add {}, with the type that its \
             maker wrote: {}. If it is text in UTF-16, save it with a byte-order mark, or as UTF-8",
            request.way_to_say("TYPE"),
            RAW.map(|(_, names, _)| names[0]).join(", ")
        ),
    }))
}

pub(super) fn open(stream: Stream, request: &Request) -> Result<Box<dyn NumberReader>> {
    let may_pause = stream.may_pause.clone();
    let contents = contents(unwrap(stream, request)?, request)?;
    if !matches!(contents, Contents::Arrays(_)) {
        modulation::check(None, request.options.modulation)?;
    }
    let reader = match contents {
        Contents::Arrays(entries) => container::open(entries, request),
        Contents::Dump(stream) => memory::open(stream, request.unnamed()?),
        Contents::Text(stream, start) => open_text(stream, &start, request),
    };
    may_pause.store(true, Ordering::Relaxed);
    reader
}

fn open_text(mut stream: Stream, start: &str, request: &Request) -> Result<Box<dyn NumberReader>> {
    let is_matlab = nested::is_matlab(&head(&mut stream, request)?);
    if is_matlab || nested::begins(start) {
        let array = nested::read(&lines::whole_text(stream)?, is_matlab)?;
        return array.into_frames(request.unnamed()?);
    } else if request.wants_bits() && digits::begin(start, request.n) {
        return digits::open(stream, start, request.unnamed()?);
    } else if request.file.format != Some(Format::Text) {
        digits::refuse_as_numbers(start, request)?;
    }
    text::open(stream, request)
}
