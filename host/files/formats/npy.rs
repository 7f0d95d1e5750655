//! NumPy's .npy files.

use std::io::{self, Read};

use serde::Deserialize;

use crate::array::Array;
use crate::binary::Element;
use crate::shown;
use crate::source::Stream;
use system::error::{Result, refuse};
use verilog::pattern;

/// NumPy itself refuses a longer one.
const LONGEST_HEADER: usize = 10_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Header {
    descr: String,
    fortran_order: bool,
    shape: Vec<u64>,
}

pub(crate) fn read(mut stream: Stream) -> Result<Array> {
    let Ok(Header { descr, fortran_order, shape }) = header(&mut stream.bytes) else {
        refuse!(
            "its .npy header is damaged, or its dtype has fields. Save a plain array of numbers"
        );
    };
    let Some(element) = element(&descr) else {
        refuse!("its dtype {} is not numeric", shown(&descr));
    };
    Ok(Array { element, shape: Some(shape), row_major: !fortran_order, stream })
}

fn header(source: &mut impl Read) -> io::Result<Header> {
    let (mut start, mut length) = ([0; 8], [0; 4]);
    source.read_exact(&mut start)?;
    source.read_exact(&mut length[..if start[6] == 1 { 2 } else { 4 }])?;
    let length @ ..=LONGEST_HEADER = u32::from_le_bytes(length) as usize else {
        return Err(io::ErrorKind::InvalidData.into());
    };
    let mut text = vec![0; length];
    source.read_exact(&mut text)?;
    // It is a Python literal, which is nearly JSON5. Python 2 wrote a shape as (4L, 32L).
    let text = String::from_utf8_lossy(&text).replace('(', "[").replace(')', "]").replace('L', "");
    json5::from_str(&text.replace("True", "true").replace("False", "false"))
        .map_err(io::Error::other)
}

/// From a name such as `<f4`. A boolean is a byte, and a complex number is two floats.
fn element(descr: &str) -> Option<Element> {
    let (_, [order, kind, size]) = pattern(r"^([<>|=]?)(\w)(\d+)$").captures(descr)?.extract();
    let complex = kind == "c";
    let bytes = size.parse::<usize>().ok()? >> usize::from(complex);
    let real = Element::of_letter(&kind.replace('b', "u").replace('c', "f"), bytes)?;
    Some(Element { complex, big_endian: order == ">", ..real })
}
