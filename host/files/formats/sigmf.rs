//! SigMF recordings: raw samples, with their type in a JSON file beside them.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::array::Array;
use crate::binary::{Element, Number};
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
    let parts = pattern("^([cr])(f32|f64|[iu]8|[iu]16|[iu]32)(_le|_be)?$").captures(datatype)?;
    let number = match &parts[2][..1] {
        "f" => Number::Float,
        "i" => Number::Signed,
        _ => Number::Unsigned,
    };
    let bytes = parts[2][1..].parse::<usize>().ok()? / 8;
    Some(Element {
        number,
        bytes,
        big_endian: datatype.ends_with("_be"),
        complex: &parts[1] == "c",
    })
}
