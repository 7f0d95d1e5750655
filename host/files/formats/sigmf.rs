//! SigMF recordings: raw samples, with their type in a JSON file beside them.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::array::Array;
use crate::binary::Element;
use crate::shown;
use crate::source::Stream;
use system::error::{Result, refuse};
use system::read_json;
use verilog::pattern;

fn metadata(path: &Path) -> Result<Value> {
    read_json(&path.with_extension("sigmf-meta"), "SigMF metadata file")
}

/// The file of samples that a metadata file describes.
pub(crate) fn dataset(path: &Path) -> Result<PathBuf> {
    match metadata(path)?["global"]["core:dataset"].as_str().map(Path::new) {
        None => Ok(path.with_extension("sigmf-data")),
        Some(name) if name.file_name() == Some(name.as_os_str()) => Ok(path.with_file_name(name)),
        Some(_) => refuse!("its core:dataset must be the name of a file in the same folder"),
    }
}

/// `stream` has the samples, and `path` names either file of the pair.
pub(crate) fn read(stream: Stream, path: &Path) -> Result<Array> {
    let metadata = metadata(path)?;
    let (global, captures) = (&metadata["global"], metadata["captures"].as_array());
    let is_not = |value: &Value, usual: u64| !value.is_null() && value != usual;
    let has_headers = captures.into_iter().flatten().any(|it| is_not(&it["core:header_bytes"], 0));
    if is_not(&global["core:num_channels"], 1) {
        refuse!("it has several channels. Save the one with the frames on its own");
    } else if has_headers || is_not(&global["core:trailing_bytes"], 0) {
        refuse!("it has headers or trailing bytes among its samples. Save the samples alone");
    }
    let datatype = global["core:datatype"].as_str().unwrap_or_default();
    let Some(element) = element(datatype) else {
        refuse!("its core:datatype, `{}`, is not one of SigMF's", shown(datatype));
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
