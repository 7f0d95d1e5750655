//! NumPy's .npy files.

use std::io::Read;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use crate::array::Array;
use crate::binary::{Element, Number};
use crate::shown;
use crate::source::Stream;
use system::error::{Error, Result, refuse};
use verilog::pattern;

/// NumPy itself refuses a longer one.
const LONGEST_HEADER: usize = 10_000;

pub(crate) fn read(mut stream: Stream) -> Result<Array> {
    let header = header(&mut stream)?;
    let unsuitable =
        || Error::Input(format!("its dtype {} is not numeric", shown(&header.dtype().descr())));
    let DType::Plain(kind) = header.dtype() else { return Err(unsuitable()) };
    let complex = kind.type_char() == TypeChar::Complex;
    let bytes = kind.size_field() as usize >> usize::from(complex);
    let number = match (kind.type_char(), bytes) {
        (TypeChar::Int, 1 | 2 | 4 | 8) => Number::Signed,
        (TypeChar::Uint | TypeChar::Bool, 1 | 2 | 4 | 8) => Number::Unsigned,
        (TypeChar::Float | TypeChar::Complex, 2 | 4 | 8) => Number::Float,
        (TypeChar::Float | TypeChar::Complex, 16) if cfg!(target_arch = "x86_64") => Number::Float,
        _ => return Err(unsuitable()),
    };
    let element =
        Element { number, bytes, big_endian: kind.endianness() == Endianness::Big, complex };
    let (shape, row_major) = (header.shape().to_vec(), header.order() == Order::C);
    Ok(Array { element, shape: Some(shape), row_major, stream })
}

/// The crate would allocate whatever length the file claims, and knows no Python 2.
fn header(stream: &mut Stream) -> Result<NpyHeader> {
    let damaged = |cause: std::io::Error| {
        Error::Input(format!(
            "its .npy header is damaged or cut off ({})",
            shown(&cause.to_string())
        ))
    };
    let (mut start, mut length) = ([0; 8], [0; 4]);
    stream.bytes.read_exact(&mut start).map_err(damaged)?;
    let length_bytes = if start[6] == 1 { 2 } else { 4 };
    stream.bytes.read_exact(&mut length[..length_bytes]).map_err(damaged)?;
    let claimed = u32::from_le_bytes(length) as usize;
    if claimed > LONGEST_HEADER {
        refuse!(
            "its .npy header is damaged: it claims {claimed} bytes, and at most {LONGEST_HEADER} are allowed"
        );
    }
    let mut text = vec![0; claimed];
    stream.bytes.read_exact(&mut text).map_err(damaged)?;
    // The crate's parser takes exponential time over nested brackets.
    if text.iter().filter(|byte| b"([{".contains(byte)).count() > 3 {
        refuse!("its dtype has fields, or its header is damaged. Save a plain array of numbers");
    }
    let lengths = pattern(r"\d+");
    let described = String::from_utf8_lossy(&text).into_owned();
    let shape = described.split_once("shape").map_or("", |(_, shape)| shape);
    let size: f64 = lengths
        .find_iter(shape)
        .map(|length| length.as_str().parse().unwrap_or(f64::MAX).max(1.0))
        .product();
    if size > 1e17 {
        refuse!("its header claims an impossible size");
    }
    // Python 2 wrote a shape as (4L, 32L).
    for at in 1..text.len() {
        if text[at] == b'L' && text[at - 1].is_ascii_digit() {
            text[at] = b' ';
        }
    }
    NpyHeader::from_reader(&[&start, &length[..length_bytes], &text].concat()[..]).map_err(damaged)
}
