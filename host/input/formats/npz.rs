//! NumPy's .npz files, which are zip archives of .npy files.
//!
//! The crate reads the directory. An array is inflated as it is read, so its size does not matter.

use std::io::{self, Read};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::npy;
use crate::error::{Error, Result, refuse};
use crate::input::container::{Entry, MOST_ENTRIES};
use crate::input::grid::{self, Grid};
use crate::input::source::Stream;

pub(in crate::input) const SPREADSHEET_ADVICE: &str = "it is a spreadsheet. Save the sheet as CSV";

pub(in crate::input) fn entries(stream: Stream) -> Result<Vec<Entry>> {
    let damaged = |cause| {
        Error::Input(format!(
            "it is a damaged or cut-off zip archive ({cause}). Write it again, with numpy.save"
        ))
    };
    let file = stream.into_rest(u64::MAX)?;
    let mut archive = ZipArchive::new(io::BufReader::new(file.clone())).map_err(damaged)?;
    let (mut entries, mut refused, mut sparse_format) = (Vec::new(), None, None);
    for index in 0..archive.len().min(MOST_ENTRIES + 1) {
        let member = archive.by_index_raw(index).map_err(damaged)?;
        let path = member.name().map_err(damaged)?.into_owned();
        if path.starts_with("xl/") || path == "content.xml" {
            refuse!("{SPREADSHEET_ADVICE}");
        }
        let Some(name) = path.strip_suffix(".npy") else { continue };
        let data = file.part(member.data_start().unwrap_or(u64::MAX), member.compressed_size());
        let (method, crc) = (member.compression(), member.crc32());
        let stream = move || {
            let bytes: Box<dyn Read + Send> = match method {
                CompressionMethod::STORE => Box::new(data.clone()),
                CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(data.clone())),
                _ => refuse!("it is not compressed as NumPy does it. Unpack the archive"),
            };
            Ok(Stream::of(Checked { bytes: CrcReader::new(bytes), crc }))
        };
        if name == "format" {
            // A string of three letters, which follows the header's end of line.
            let bytes = stream().and_then(|mut it| it.peek(|_| false)).unwrap_or_default();
            let text = String::from_utf8_lossy(&bytes).replace('\0', "");
            sparse_format = text.rsplit_once('\n').map(|(_, format)| format.to_owned());
        }
        let open = move || npy::read(stream()?);
        // Strings and pickles may stand beside the numbers.
        match open() {
            Ok(array) => {
                entries.push(Entry::new(name.into(), array.shape.unwrap_or_default(), open))
            }
            Err(error) => refused = Some(error.at(crate::input::shown(name))),
        }
    }
    let has = |name| entries.iter().any(|entry| entry.name == name);
    if let Some(format) = sparse_format.filter(|_| has("shape") && has("data")) {
        let open = move || sparse(&entries, &format).map(Grid::into_array);
        return Ok(vec![Entry { is_sparse: true, ..Entry::new(String::new(), Vec::new(), open) }]);
    }
    match refused {
        _ if !entries.is_empty() => Ok(entries),
        Some(error) => Err(error),
        None => refuse!("it is a zip archive with no .npy file in it. Unpack it"),
    }
}

/// The matrix that `scipy.sparse.save_npz` has stored in `parts`.
fn sparse(parts: &[Entry], format: &str) -> Result<Grid> {
    let part = |name| match parts.iter().find(|part| part.name == name) {
        Some(part) if ["csr", "csc", "coo"].contains(&format) => grid::numbers((part.open)()?),
        _ => refuse!("its sparse matrix is in a form that is not read. Save its .tocsr()"),
    };
    let [rows, columns] = part("shape")?[..] else { refuse!("its sparse array is not a matrix") };
    let (mut grid, values) = (Grid::zeros(rows as u64, columns as u64)?, part("data")?);
    if format == "coo" {
        for ((row, column), value) in part("row")?.into_iter().zip(part("col")?).zip(values) {
            grid.set(row, column, value)?;
        }
    } else {
        grid.set_compressed([&part("indptr")?, &part("indices")?, &values], format == "csr")?;
    }
    Ok(grid)
}

/// Fails at its end if the archive's checksum is wrong.
struct Checked {
    bytes: CrcReader<Box<dyn Read + Send>>,
    crc: u32,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.bytes.read(buffer)? {
            0 if !buffer.is_empty() && self.bytes.crc().sum() != self.crc => {
                Err(io::Error::other("its checksum is wrong, so it is damaged"))
            }
            count => Ok(count),
        }
    }
}
