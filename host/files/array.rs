//! Numbers with a shape, and which way the frames lie among them.

use super::binary::{Consecutive, Element, Transposed};
use super::framing::short_frame;
use super::source::Stream;
use super::{NumberReader, Request, modulation};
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

    pub fn into_frames(mut self, request: &Request) -> Result<Box<dyn NumberReader>> {
        let sample = self.element.complex.then(|| self.sample()).transpose()?;
        if sample.is_some() && request.wants_bits() {
            refuse!("it holds complex numbers, not bits");
        }
        modulation::check(sample.as_deref(), request.options.modulation)?;
        let Self { element, shape, row_major, stream } = self;
        let (n, layout) = (request.length() as u64, request.file.layout);
        let parts = 1 + u64::from(element.complex);
        let Some(mut axes) = shape else {
            if layout != Some(Layout::Columns) {
                return Ok(Box::new(Consecutive::new(stream, element, n * parts, None)));
            }
            let (bytes, frame_bytes) = (stream.into_bytes()?, n as usize * element.item_bytes());
            if !bytes.len().is_multiple_of(frame_bytes) {
                refuse!("its {} bytes are not {n} equal rows", bytes.len());
            }
            let batches = vec![bytes.len() / frame_bytes];
            return Ok(Box::new(Transposed { bytes, element, batches, done: 0 }));
        };

        let items = axes.iter().try_fold(1u64, |items, &length| items.checked_mul(length));
        let Some(items @ ..0x100_0000_0000_0000) = items else {
            refuse!("its header claims an impossible size")
        };
        axes.retain(|&length| length != 1);
        let is_flat = axes.len() < 2 || items == 0;
        let may_end_short =
            request.options.skip.is_some() || request.is_qpsk() && n == request.n as u64;
        if is_flat && !items.is_multiple_of(n) && !may_end_short {
            return Err(short_frame(items / n, items % n, n));
        }
        // A row of n QPSK samples is two frames.
        let has_double_rows = request.is_qpsk()
            && matches!(axes[..], [rows, columns]
                if row_major && columns == 2 * n && (rows != n || layout == Some(Layout::Rows)));
        let stored = if row_major { Layout::Rows } else { Layout::Columns };
        if is_flat || has_double_rows || orient(&axes, n, layout)? == stored {
            return Ok(Box::new(Consecutive::new(stream, element, n * parts, Some(items * parts))));
        }
        let (declared, bytes) = (items as usize * element.item_bytes(), stream.into_bytes()?);
        if bytes.len() != declared {
            refuse!(
                "its header declares {declared} bytes of data, but it has {}: it is cut off or damaged",
                bytes.len()
            );
        }
        let batches = match row_major {
            true => vec![(items / n) as usize],
            false => axes[..axes.len() - 1].iter().map(|&axis| axis as usize).collect(),
        };
        Ok(Box::new(Transposed { bytes, element, batches, done: 0 }))
    }
}

/// Whether frames of `n` lie along the last of several axes, as in a table's rows and Sionna's
/// batches, or along the first, as in a table's columns and MATLAB's pages.
pub(super) fn orient(axes: &[u64], n: u64, chosen: Option<Layout>) -> Result<Layout> {
    let (batches, last) = (&axes[..axes.len() - 1], axes[axes.len() - 1]);
    let rows = Vec::from_iter(batches.iter().map(u64::to_string)).join(" by ");
    match (last == n, batches[0] == n, chosen) {
        (true, true, None) => refuse!(
            "it has {rows} rows of {n} values, so the frames could lie either way. Add --layout rows \
             for the last axis, or --layout columns for the first"
        ),
        (true, _, None | Some(Layout::Rows)) => Ok(Layout::Rows),
        (_, true, None | Some(Layout::Columns)) => Ok(Layout::Columns),
        _ => refuse!(
            "it has {rows} rows of {last} values, but this code's frames have length {n}. Check --code{}",
            if chosen.is_some() { " and --layout" } else { "" }
        ),
    }
}
