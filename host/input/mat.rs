//! MATLAB's .mat files, versions 5 to 7.
//!
//! The `matfile` crate cannot read int32 arrays, and stops in silence at a variable that it does
//! not understand. All we need is where each array's numbers begin, so we find that ourselves.

use std::io::{self, BufRead, Cursor, Read};
use std::sync::Arc;

use super::binary::{Element, Matrix, Number};
use super::lines::buffered;
use super::{FrameReader, InputOptions, Stream, unreadable};
use crate::error::{Error, Result, refuse};

const MOST_BYTES: u64 = 256 << 20;
const HEADER_BYTES: usize = 128;
const COMPRESSED: u32 = 15;
const COMPLEX: u32 = 0x800;
/// From double to uint64.
const NUMERIC_CLASSES: std::ops::RangeInclusive<u32> = 6..=15;
pub(super) const HDF5_ADVICE: &str =
    "it is HDF5, as MATLAB v7.3 files are. In MATLAB or Octave, use save('llr.mat', 'llr', '-v7')";

struct Variable {
    name: String,
    size: Vec<u64>,
    complex: bool,
    element: Element,
    /// Where it starts in the file.
    offset: usize,
}

struct MatFile {
    bytes: Arc<[u8]>,
    big_endian: bool,
}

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
    let damaged = |_| {
        Error::Input("it is damaged, or not a .mat file of version 5 to 7. Use save('llr.mat', 'llr', '-v7')".into())
    };
    let file = MatFile::new(bytes).map_err(damaged)?;
    let variables = file.variables().map_err(damaged)?;
    let Variable { name, size, complex, element, offset } =
        choose(&variables, n, options.variable.as_deref())?;
    if *complex {
        refuse!("{name} is complex, and LLRs are real");
    }
    let &[rows, columns] = &size[..] else {
        refuse!("{name} has {} dimensions. Use reshape to give it {n} rows", size.len())
    };

    let mut contents = file.contents(*offset).map_err(damaged)?.0;
    let length =
        file.describe(&mut contents, *offset).map_err(damaged)?.map_or(0, |(_, length)| length);
    let stream = Stream { bytes: buffered(contents.take(length)), seekable: None };
    let matrix = Matrix { element: *element, rows, columns, row_major: false };
    matrix.open(stream, n, options.layout).map_err(|error| error.at(format!("variable {name}")))
}

fn choose<'a>(variables: &'a [Variable], n: usize, name: Option<&str>) -> Result<&'a Variable> {
    let fits = |variable: &&Variable| match (name, &variable.size[..]) {
        (Some(name), _) => variable.name == name,
        (None, _) if variables.len() == 1 => true,
        (None, &[1, length] | &[length, 1]) => length > 0 && length.is_multiple_of(n as u64),
        (None, size) => size.contains(&(n as u64)),
    };
    let listed = |variable: &Variable| format!("{} {:?}", variable.name, variable.size);
    let all = variables.iter().map(listed).collect::<Vec<_>>().join(", ");
    match variables.iter().filter(fits).collect::<Vec<_>>()[..] {
        [variable] => Ok(variable),
        _ if all.is_empty() => {
            refuse!("it holds no numeric array. Save the LLRs outside any struct or cell")
        }
        _ => refuse!(
            "which variable holds the frames of {n} LLRs? Add --variable with one of: {all}"
        ),
    }
}

impl MatFile {
    fn new(bytes: Vec<u8>) -> io::Result<Self> {
        match bytes.get(HEADER_BYTES - 2..HEADER_BYTES) {
            Some(mark @ (b"IM" | b"MI")) => {
                Ok(Self { big_endian: mark == b"MI", bytes: bytes.into() })
            }
            _ => Err(io::ErrorKind::InvalidData.into()),
        }
    }

    /// The numeric arrays. Reading each to its end has zlib check it.
    fn variables(&self) -> io::Result<Vec<Variable>> {
        let (mut variables, mut offset) = (Vec::new(), HEADER_BYTES);
        while offset < self.bytes.len() {
            let (mut contents, next) = self.contents(offset)?;
            variables.extend(self.describe(&mut contents, offset)?.map(|(variable, _)| variable));
            io::copy(&mut contents, &mut io::sink())?;
            offset = next;
        }
        Ok(variables)
    }

    /// What follows the tag of the variable at `offset`, and where the next variable is.
    fn contents(&self, offset: usize) -> io::Result<(Box<dyn Read + Send>, usize)> {
        let mut cursor = Cursor::new(Arc::clone(&self.bytes));
        cursor.set_position(offset as u64);
        let (kind, length) = (self.word(&mut cursor)?, self.word(&mut cursor)?);
        let next = offset + 8 + length as usize;
        if next > self.bytes.len() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        } else if kind != COMPRESSED {
            return Ok((Box::new(cursor.take(length.into())), next));
        }
        let mut inflated = flate2::read::ZlibDecoder::new(cursor.take(length.into()));
        inflated.read_exact(&mut [0; 8])?;
        Ok((Box::new(inflated), next))
    }

    /// Reads up to a numeric array's numbers, and gives their length in bytes too.
    fn describe(
        &self,
        contents: &mut impl Read,
        offset: usize,
    ) -> io::Result<Option<(Variable, u64)>> {
        let flags = self.word(&mut &self.field(contents)?[..])?;
        if !NUMERIC_CLASSES.contains(&(flags & 0xff)) {
            return Ok(None);
        }
        let size = self
            .field(contents)?
            .chunks(4)
            .map(|mut length| self.word(&mut length).map(u64::from))
            .collect::<io::Result<_>>()?;
        let name = self.field(contents)?.escape_ascii().to_string();
        // The numbers may be stored in a narrower type than their class.
        let (kind, length, _) = self.tag(contents)?;
        let (number, bytes) = match kind {
            1 | 3 | 5 => (Number::Signed, 1 << (kind / 2)),
            2 | 4 | 6 => (Number::Unsigned, 1 << (kind / 2 - 1)),
            7 => (Number::Float, 4),
            9 => (Number::Float, 8),
            12 => (Number::Signed, 8),
            13 => (Number::Unsigned, 8),
            _ => return Err(io::ErrorKind::InvalidData.into()),
        };
        let element = Element { number, bytes, big_endian: self.big_endian };
        // MATLAB keeps the data of objects in an array without a name.
        Ok((!name.is_empty()).then_some((
            Variable { name, size, complex: flags & COMPLEX != 0, element, offset },
            length,
        )))
    }

    fn field(&self, source: &mut impl Read) -> io::Result<Vec<u8>> {
        const LONGEST: u64 = 4096;
        let (_, length, padded) = self.tag(source)?;
        let mut bytes = vec![0; padded.min(LONGEST) as usize];
        source.read_exact(&mut bytes)?;
        bytes.truncate(length as usize);
        Ok(bytes)
    }

    /// A type, a length, and that length with padding. A short field has all this in one word.
    fn tag(&self, source: &mut impl Read) -> io::Result<(u32, u64, u64)> {
        match self.word(source)? {
            short @ 0x1_0000.. => Ok((short & 0xffff, (short >> 16).into(), 4)),
            kind => self
                .word(source)
                .map(u64::from)
                .map(|length| (kind, length, length.next_multiple_of(8))),
        }
    }

    fn word(&self, source: &mut impl Read) -> io::Result<u32> {
        let mut bytes = [0; 4];
        source.read_exact(&mut bytes)?;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }
}
