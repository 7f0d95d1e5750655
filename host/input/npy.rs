//! NumPy's .npy files.

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::binary::{Element, Matrix, Number};
use super::shape::Layout;
use super::{FrameReader, Stream};
use crate::error::{Error, Result, refuse};

pub(super) fn open(
    mut stream: Stream,
    n: usize,
    layout: Option<Layout>,
) -> Result<Box<dyn FrameReader>> {
    let header = NpyHeader::from_reader(&mut stream.bytes).map_err(|cause| {
        Error::Input(format!("its .npy header is damaged or cut off ({cause})"))
    })?;
    let unsuitable =
        || Error::Input(format!("its dtype {} is not real or integer", header.dtype().descr()));
    let DType::Plain(kind) = header.dtype() else { return Err(unsuitable()) };
    let bytes = kind.size_field() as usize;
    let number = match (kind.type_char(), bytes) {
        (TypeChar::Int, 1 | 2 | 4 | 8) => Number::Signed,
        (TypeChar::Uint, 1 | 2 | 4 | 8) => Number::Unsigned,
        (TypeChar::Float, 2 | 4 | 8) => Number::Float,
        (TypeChar::Float, 16) if cfg!(target_arch = "x86_64") => Number::Float,
        _ => return Err(unsuitable()),
    };
    let element = Element { number, bytes, big_endian: kind.endianness() == Endianness::Big };
    let row_major = header.order() == Order::C;

    let axes: Vec<u64> = header.shape().iter().copied().filter(|&length| length != 1).collect();
    let (rows, columns, layout) = match axes[..] {
        [] => (1, 1, layout),
        [length] => (1, length, layout),
        [rows, columns] => (rows, columns, layout),
        // Batches of frames, as Sionna makes them.
        [ref batches @ .., last]
            if row_major && last == n as u64 && layout != Some(Layout::Columns) =>
        {
            (
                batches.iter().fold(1u64, |rows, &length| rows.saturating_mul(length)),
                last,
                Some(Layout::Rows),
            )
        }
        _ => refuse!("its shape is {:?}. Reshape it to (frames, {n})", header.shape()),
    };
    Matrix { element, rows, columns, row_major }.open(stream, n, layout)
}
