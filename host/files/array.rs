//! Numbers with a shape, and which way the frames lie among them.

use super::binary::{Consecutive, Element, Transposed};
use super::framing::short_frame;
use super::source::Stream;
use super::{FrameReader, Modulation, Request, modulation};
use system::error::{Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Rows,
    Columns,
}

/// What a format yields, once any header has been read from its stream.
pub(super) struct Array {
    pub element: Element,
    /// `None` for a file with no header.
    pub shape: Option<Vec<u64>>,
    /// Whether the last axis varies fastest, rather than the first.
    pub row_major: bool,
    pub stream: Stream,
}

struct Doubles(Vec<f64>);

impl AsRef<[u8]> for Doubles {
    fn as_ref(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }
}

impl Array {
    /// Real numbers, one row after another.
    pub fn of(numbers: Vec<f64>, shape: Vec<u64>) -> Self {
        Self {
            element: Element { big_endian: cfg!(target_endian = "big"), ..Element::F64 },
            shape: Some(shape),
            row_major: true,
            stream: Stream::in_memory(Doubles(numbers)),
        }
    }

    /// For an array that is a matrix, or a part of a sparse one.
    pub fn into_numbers(self) -> Result<Vec<f64>> {
        if self.element.complex {
            refuse!("it holds complex numbers, not bits");
        }
        Ok(self.element.values(&self.stream.into_bytes()?).collect())
    }

    /// Some of the first numbers, which stay unread.
    pub fn sample(&mut self) -> Result<Vec<f64>> {
        let enough = |head: &[u8]| head.len() >= 4 * self.element.item_bytes();
        Ok(self.element.values(&self.stream.peek(enough)?).collect())
    }

    pub fn into_frames(mut self, request: Request) -> Result<Box<dyn FrameReader>> {
        let sample = self.element.complex.then(|| self.sample()).transpose()?;
        if sample.is_some() && request.bits {
            refuse!("it holds complex numbers, not bits");
        }
        modulation::check(sample.as_deref(), request.modulation)?;
        let Self { element, shape, row_major, stream } = self;
        let (n, layout) = (request.length, request.file.layout);
        let frame_bytes = n * element.item_bytes();
        let Some(shape) = shape else {
            if layout != Some(Layout::Columns) {
                return Ok(Box::new(Consecutive::new(stream, element, None)));
            }
            let bytes = stream.into_bytes()?;
            if !bytes.len().is_multiple_of(frame_bytes) {
                refuse!("its {} bytes are not {n} equal rows", bytes.len());
            }
            let batches = vec![bytes.len() / frame_bytes];
            return Ok(Box::new(Transposed { bytes, element, batches, done: 0 }));
        };

        let items = shape.iter().try_fold(1u64, |items, &length| items.checked_mul(length));
        let Some(items @ ..0x100_0000_0000_0000) = items else {
            refuse!("its header claims an impossible size")
        };
        let frames = items as usize / n;
        let axes: Vec<u64> = shape.iter().copied().filter(|&length| length != 1).collect();
        let stored = if row_major { Layout::Rows } else { Layout::Columns };
        let found = match axes[..] {
            [] | [_] if request.may_end_short => None,
            [] | [_] => orient(1, items, n, layout)?,
            // A row of n QPSK samples is two frames.
            [rows, columns]
                if request.modulation == Some(Modulation::Qpsk)
                    && row_major
                    && columns == 2 * n as u64
                    && (rows != n as u64 || layout == Some(Layout::Rows)) =>
            {
                None
            }
            [rows, columns] => orient(rows, columns, n, layout)?,
            _ => Some(orient_batches(&axes, request)?),
        };
        let parts = 1 + u64::from(element.complex);
        if found.is_none_or(|layout| layout == stored) {
            return Ok(Box::new(Consecutive::new(stream, element, Some(items * parts))));
        }
        let (declared, bytes) = (frames * frame_bytes, stream.into_bytes()?);
        if bytes.len() != declared {
            refuse!(
                "its header declares {declared} bytes of data, but it has {}: it is cut off or damaged",
                bytes.len()
            );
        }
        let batches = match axes.split_last() {
            Some((_, batches)) if !row_major => batches.iter().map(|&axis| axis as usize).collect(),
            _ => vec![frames],
        };
        Ok(Box::new(Transposed { bytes, element, batches, done: 0 }))
    }
}

/// Whether the frames of an array with three or more axes lie along its last, as in Sionna's
/// batches, or along its first, as in MATLAB's pages.
fn orient_batches(axes: &[u64], request: Request) -> Result<Layout> {
    const CHOICE: &str = "--layout rows takes the last axis, and --layout columns the first";
    let n = request.length as u64;
    match (axes[0] == n, axes[axes.len() - 1] == n, request.file.layout) {
        (true, true, None) => {
            refuse!("its shape is {axes:?}, so the frames could lie along either end. {CHOICE}")
        }
        (_, true, None | Some(Layout::Rows)) => Ok(Layout::Rows),
        (true, _, None | Some(Layout::Columns)) => Ok(Layout::Columns),
        (.., chosen) => refuse!(
            "its shape is {axes:?}. Check --code{}, or reshape it to a table with frames of {n} as its rows or columns",
            if chosen.is_some() { " and --layout" } else { "" }
        ),
    }
}

/// How frames of `n` lie in a table. `None` is a single row or column, with frames end to end.
pub(super) fn orient(
    rows: u64,
    columns: u64,
    n: usize,
    chosen: Option<Layout>,
) -> Result<Option<Layout>> {
    let n = n as u64;
    if rows <= 1 || columns <= 1 {
        return match rows * columns {
            values if values.is_multiple_of(n) => Ok(None),
            values => Err(short_frame(values / n, values % n, n)),
        };
    }
    match (columns == n, rows == n, chosen) {
        (true, true, None) => refuse!(
            "it has {n} rows and {n} columns, so the frames could be either. Add --layout rows or --layout columns"
        ),
        (true, _, None | Some(Layout::Rows)) => Ok(Some(Layout::Rows)),
        (_, true, None | Some(Layout::Columns)) => Ok(Some(Layout::Columns)),
        _ => refuse!(
            "it has {rows} rows of {columns} values, but this code's frames have length {n}. Check --code{}",
            if chosen.is_some() { " and --layout" } else { "" }
        ),
    }
}
