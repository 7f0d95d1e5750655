//! SigMF recordings: raw samples, with their type in a JSON file beside them.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::array::Array;
use crate::binary::Element;
use crate::shown;
use crate::source::Stream;
use system::error::{Result, refuse};
use system::read_json;
use verilog::pattern;

#[derive(Deserialize)]
struct Metadata {
    global: Global,
    #[serde(default)]
    captures: Vec<Capture>,
}

#[derive(Deserialize)]
struct Global {
    #[serde(rename = "core:datatype")]
    datatype: String,
    /// The file of samples, if it is not named like this one.
    #[serde(rename = "core:dataset")]
    dataset: Option<PathBuf>,
    #[serde(rename = "core:num_channels")]
    channels: Option<u64>,
    #[serde(rename = "core:trailing_bytes", default)]
    trailing_bytes: u64,
}

#[derive(Deserialize)]
struct Capture {
    #[serde(rename = "core:header_bytes", default)]
    header_bytes: u64,
}

fn metadata(path: &Path) -> Result<Metadata> {
    read_json(&path.with_extension("sigmf-meta"), "SigMF metadata file")
}

/// The file of samples that a metadata file describes.
pub(crate) fn dataset(path: &Path) -> Result<PathBuf> {
    match metadata(path)?.global.dataset {
        None => Ok(path.with_extension("sigmf-data")),
        Some(name) if name.file_name() == Some(name.as_os_str()) => Ok(path.with_file_name(name)),
        Some(_) => refuse!("its core:dataset must be the name of a file in the same folder"),
    }
}

/// `stream` has the samples, and `path` names either file of the pair.
pub(crate) fn read(stream: Stream, path: &Path) -> Result<Array> {
    let Metadata { global, captures } = metadata(path)?;
    if global.channels.is_some_and(|channels| channels != 1) {
        refuse!("it has several channels. Save the one with the frames on its own");
    } else if global.trailing_bytes > 0 || captures.iter().any(|capture| capture.header_bytes > 0) {
        refuse!("it has headers or trailing bytes among its samples. Save the samples alone");
    }
    let Some(element) = element(&global.datatype) else {
        refuse!("`{}` is not one of SigMF's data types", shown(&global.datatype));
    };
    Ok(Array { element, shape: None, row_major: true, stream })
}

fn element(datatype: &str) -> Option<Element> {
    let name = pattern(r"^([cr])([fiu])(\d+)(_le|_be|)$");
    let (_, [domain, letter, bits, order]) = name.captures(datatype)?.extract();
    let bits: usize = bits.parse().ok().filter(|bits| [8, 16, 32, 64].contains(bits))?;
    let real = Element::of_letter(letter, bits / 8)?;
    Some(Element { complex: domain == "c", big_endian: order == "_be", ..real })
}
