//! MATLAB's .mat files, versions 5 to 7. Unlike the other formats, they are read whole.

use std::io::{BufRead, Cursor, Read};

use matfile::{Array, MatFile, NumericData};

use super::binary::{Element, Matrix};
use super::{FrameReader, InputOptions, Stream, unreadable};
use crate::error::{Error, Result, refuse};

const MOST_BYTES: u64 = 256 << 20;
pub(super) const HDF5_ADVICE: &str =
    "it is HDF5, as MATLAB v7.3 files are. In MATLAB or Octave, use save('llr.mat', 'llr', '-v7')";

pub(super) fn open(
    source: Box<dyn BufRead + Send>,
    n: usize,
    options: &InputOptions,
) -> Result<Box<dyn FrameReader>> {
    let mut bytes = Vec::new();
    source.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.starts_with(b"MATLAB 7.3") {
        refuse!("{HDF5_ADVICE}");
    }
    if bytes.len() as u64 > MOST_BYTES {
        refuse!(
            "a .mat file may be at most 256 MiB. Use fwrite(file, llr, 'single') and name it .f32"
        );
    }
    let file = MatFile::parse(&bytes[..]).map_err(|_| {
        Error::Input("it is damaged, or not a .mat file of version 5 to 7. Use save('llr.mat', 'llr', '-v7')".into())
    })?;
    let array = choose(&file, n, options.variable.as_deref())?;
    let &[rows, columns] = &array.size()[..] else {
        refuse!(
            "{} has {} dimensions. Use reshape to give it {n} rows",
            array.name(),
            array.ndims()
        );
    };
    let stream = Stream { bytes: Box::new(Cursor::new(as_doubles(array)?)), seekable: None };
    let matrix = Matrix {
        element: Element::F64,
        rows: rows as u64,
        columns: columns as u64,
        row_major: false,
    };
    matrix
        .open(stream, n, options.layout)
        .map_err(|error| error.at(format!("variable {}", array.name())))
}

fn choose<'a>(file: &'a MatFile, n: usize, name: Option<&str>) -> Result<&'a Array> {
    let fits = |array: &&Array| match (name, &array.size()[..]) {
        (Some(name), _) => array.name() == name,
        (None, _) if file.arrays().len() == 1 => true,
        (None, &[1, length] | &[length, 1]) => length > 0 && length.is_multiple_of(n),
        (None, size) => size.contains(&n),
    };
    let listed = |array: &Array| format!("{} {:?}", array.name(), array.size());
    let all = file.arrays().iter().map(listed).collect::<Vec<_>>().join(", ");
    match file.arrays().iter().filter(fits).collect::<Vec<_>>()[..] {
        [array] => Ok(array),
        _ if all.is_empty() => {
            refuse!("it holds no numeric array. Save the LLRs outside any struct or cell")
        }
        _ => refuse!(
            "which variable holds the frames of {n} LLRs? Add --variable with one of: {all}"
        ),
    }
}

fn as_doubles(array: &Array) -> Result<Vec<u8>> {
    macro_rules! convert {
        ($($kind:ident),*) => {
            match array.data() {
                NumericData::Double { real, imag: None } => Ok(real.iter().flat_map(|value| value.to_le_bytes()).collect()),
                $(NumericData::$kind { real, imag: None } => {
                    Ok(real.iter().flat_map(|&value| (value as f64).to_le_bytes()).collect())
                })*
                _ => refuse!("{} is complex, and LLRs are real", array.name()),
            }
        };
    }
    convert!(Single, Int8, UInt8, Int16, UInt16, Int32, UInt32, Int64, UInt64)
}
