//! NumPy's .npz files, which are zip archives of .npy files.

use std::io::Cursor;

use zip::ZipArchive;

use super::npy;
use crate::container::{Entry, Numbers};
use crate::shown;
use crate::source::{MOST_BYTES, Stream, check_size, read_whole};
use system::error::{Error, Result, refuse};

pub(crate) const SPREADSHEET_ADVICE: &str = "it is a spreadsheet. Save the sheet as CSV";

pub(crate) fn entries(stream: Stream) -> Result<Vec<Entry>> {
    let damaged = |cause| {
        Error::Input(format!(
            "it is a damaged or cut-off zip archive ({cause}). Write it again, with numpy.save"
        ))
    };
    let mut archive = ZipArchive::new(Cursor::new(stream.into_bytes()?)).map_err(damaged)?;
    let (mut entries, mut refused, mut sparse_format, mut size) = (Vec::new(), None, None, 0);
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let path = member.name().map_err(damaged)?.into_owned();
        if path.starts_with("xl/") || path == "content.xml" {
            refuse!("{SPREADSHEET_ADVICE}");
        }
        let Some(name) = path.strip_suffix(".npy") else { continue };
        let bytes = read_whole(member, MOST_BYTES)?;
        size += bytes.len();
        check_size(size, MOST_BYTES)?;
        if name == "format" {
            // A string of three letters, which follows the header's end of line.
            let text = String::from_utf8_lossy(&bytes).replace('\0', "");
            sparse_format = text.rsplit_once('\n').map(|(_, format)| format.to_owned());
        }
        // Strings and pickles may stand beside the numbers.
        match npy::read(Stream::in_memory(bytes)) {
            Ok(array) => entries.push(Entry::full(name.into(), array)),
            Err(error) => refused = Some(error.at(shown(name))),
        }
    }
    let has = |name| entries.iter().any(|entry| entry.name == name);
    match (sparse_format, refused) {
        (Some(format), _) if has("shape") && has("data") => Ok(vec![sparse(entries, &format)?]),
        _ if !entries.is_empty() => Ok(entries),
        (_, Some(error)) => Err(error),
        _ => refuse!("it is a zip archive with no .npy file in it. Unpack it"),
    }
}

/// The matrix that `scipy.sparse.save_npz` has stored in `parts`.
fn sparse(mut parts: Vec<Entry>, format: &str) -> Result<Entry> {
    let mut part = |name| match parts.iter().position(|part| part.name == name) {
        Some(at) if ["csr", "csc", "coo"].contains(&format) => {
            parts.remove(at).numbers.into_array()?.into_numbers()
        }
        _ => refuse!("its sparse matrix is in a form that is not read. Save its .tocsr()"),
    };
    let shape = part("shape")?.into_iter().map(|axis| axis as u64).collect();
    let numbers = if format == "coo" {
        let entries = part("row")?.into_iter().zip(part("col")?).zip(part("data")?);
        Numbers::Sparse(entries.map(|((row, column), value)| [row, column, value]).collect())
    } else {
        Numbers::compressed([part("indptr")?, part("indices")?, part("data")?], format == "csr")
    };
    Ok(Entry { name: String::new(), shape, numbers })
}
