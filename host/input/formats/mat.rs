//! MATLAB's .mat files, versions 5 to 7.
//!
//! The `matfile` crate cannot read int32 arrays or structs, and stops in silence at a variable that
//! it does not understand. All we need is where each array's numbers begin, so we find that ourselves.

use std::io::{self, BufReader, Read};

use crate::error::{Error, Result, refuse};
use crate::input::array::Array;
use crate::input::binary::{Element, Number};
use crate::input::container::{Entry, MOST_ENTRIES};
use crate::input::grid::{self, Grid};
use crate::input::source::{Section, Stream};
use crate::input::unreadable;

const HEADER_BYTES: u64 = 128;
const COMPRESSED: u32 = 15;
const COMPLEX: u32 = 0x800;
const LOGICAL: u32 = 0x200;
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const SPARSE: u32 = 5;
/// From double to uint64.
const NUMERIC_CLASSES: std::ops::RangeInclusive<u32> = 6..=15;
/// Of a name, a size, or the names of a struct's fields.
const LONGEST_FIELD: u64 = 1 << 16;
const DEEPEST: usize = 16;
pub(in crate::input) const HDF5_ADVICE: &str =
    "it is HDF5, as MATLAB v7.3 files are. In MATLAB or Octave, use save('llr.mat', 'llr', '-v7')";

/// One of the file's top-level variables.
#[derive(Clone)]
struct Variable {
    data: Section,
    compressed: bool,
    big_endian: bool,
}

/// Where the real or the imaginary numbers of an array lie in its variable.
#[derive(Clone, Copy)]
struct Part {
    element: Element,
    offset: u64,
    length: u64,
}

pub(in crate::input) fn entries(stream: Stream) -> Result<Vec<Entry>> {
    let file = stream.into_rest(u64::MAX)?;
    let mut header = Vec::new();
    file.part(0, HEADER_BYTES).read_to_end(&mut header).map_err(unreadable)?;
    if header.starts_with(b"MATLAB 7.3") {
        refuse!("{HDF5_ADVICE}");
    }
    find_arrays(&file, &header).map_err(|_| {
        Error::Input("it is damaged, or not a .mat file of version 5 to 7. Use save('llr.mat', 'llr', '-v7')".into())
    })
}

fn find_arrays(file: &Section, header: &[u8]) -> io::Result<Vec<Entry>> {
    let big_endian = match header.get(HEADER_BYTES as usize - 2..) {
        Some(mark @ (b"IM" | b"MI")) => mark == b"MI",
        _ => return Err(io::ErrorKind::InvalidData.into()),
    };
    let (mut entries, mut offset) = (Vec::new(), HEADER_BYTES);
    while offset < file.length && entries.len() <= MOST_ENTRIES {
        let rest = Variable { data: file.part(offset, u64::MAX), compressed: false, big_endian };
        let mut tag = rest.walker();
        let (compressed, length) = (tag.word()? == COMPRESSED, u64::from(tag.word()?));
        // A compressed variable has a tag of its own inside.
        let data =
            if compressed { file.part(offset + 8, length) } else { file.part(offset, 8 + length) };
        let variable = Variable { data, compressed, big_endian };
        let mut walker = variable.walker();
        walker.array(&variable, None, 0, &mut entries)?;
        // Reading to the end has zlib check it.
        if walker.bytes.read(&mut [0])? > 0 {
            return Err(io::ErrorKind::InvalidData.into());
        }
        offset += 8 + length;
    }
    Ok(entries)
}

impl Variable {
    fn walker(&self) -> Walker {
        let bytes: Box<dyn Read + Send> = match self.compressed {
            true => Box::new(flate2::read::ZlibDecoder::new(self.data.clone())),
            false => Box::new(self.data.clone()),
        };
        Walker { bytes: BufReader::new(bytes), position: 0, big_endian: self.big_endian }
    }

    fn numbers(&self, part: Part) -> Result<Stream> {
        if !self.compressed {
            return Ok(self.data.part(part.offset, part.length).into());
        }
        let mut walker = self.walker();
        walker.skip_to(part.offset).map_err(unreadable)?;
        Ok(Stream::of(walker.bytes.take(part.length)))
    }

    fn open(&self, shape: &[u64], real: Part, imaginary: Option<Part>) -> Result<Array> {
        let (mut element, mut stream) = (real.element, self.numbers(real)?);
        if let Some(imaginary) = imaginary {
            let parts = [(element, stream), (imaginary.element, self.numbers(imaginary)?)];
            (element, stream) =
                (Element { complex: true, ..Element::F64 }, Stream::of(Interleaved(parts)));
        }
        Ok(Array { element, shape: Some(shape.to_vec()), row_major: false, stream })
    }

    /// A sparse array's parts are the rows of its entries, where each column starts, and the values.
    fn open_sparse(&self, shape: &[u64], parts: [Part; 3], flags: u32) -> Result<Array> {
        let (&[rows, columns], 0) = (shape, flags & COMPLEX) else {
            refuse!("its sparse array is not a real matrix");
        };
        let mut grid = Grid::zeros(rows, columns)?;
        let numbers = |part| grid::numbers(self.open(&[], part, None)?);
        let (indices, starts) = (numbers(parts[0])?, numbers(parts[1])?);
        // MATLAB stores the entries of a logical array as bytes, but labels them as doubles.
        let are_bytes = flags & LOGICAL != 0 && parts[2].length <= indices.len() as u64;
        let element = if are_bytes { Element::real(Number::Unsigned, 1) } else { parts[2].element };
        let values = numbers(Part { element, ..parts[2] })?;
        grid.set_compressed([&starts, &indices, &values], false)?;
        Ok(grid.into_array())
    }
}

/// Real and imaginary parts, each of its own type, as pairs of doubles.
struct Interleaved([(Element, Stream); 2]);

impl Read for Interleaved {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut written = 0;
        for pair in buffer.chunks_exact_mut(16) {
            for ((element, stream), double) in self.0.iter_mut().zip(pair.chunks_exact_mut(8)) {
                let bytes = &mut [0; 8][..element.bytes];
                match stream.bytes.read_exact(bytes) {
                    Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                        return Ok(written);
                    }
                    read => read?,
                }
                element
                    .values(bytes)
                    .for_each(|value| double.copy_from_slice(&value.to_le_bytes()));
            }
            written += 16;
        }
        Ok(written)
    }
}

/// Reads a variable from its start, and knows how far it has come.
struct Walker {
    bytes: BufReader<Box<dyn Read + Send>>,
    position: u64,
    big_endian: bool,
}

impl Walker {
    /// Adds the array that comes next, or those inside it. Only one at the top has a name of its own.
    fn array(
        &mut self,
        variable: &Variable,
        name: Option<String>,
        depth: usize,
        entries: &mut Vec<Entry>,
    ) -> io::Result<()> {
        let (_, length, _) = self.tag()?;
        let end = self.position + length;
        let flags =
            if length == 0 { 0 } else { self.numbers()?.first().map_or(0, |&flags| flags as u32) };
        let class = flags & 0xff;
        if depth > DEEPEST
            || entries.len() > MOST_ENTRIES
            || !(NUMERIC_CLASSES.contains(&class) || [CELL, STRUCT, SPARSE].contains(&class))
        {
            return self.skip_to(end);
        }
        let (shape, own_name) = (self.numbers()?, self.field()?);
        let name = name.unwrap_or_else(|| own_name.escape_ascii().to_string());
        if class != CELL && class != STRUCT {
            let (variable, size) = (variable.clone(), shape.clone());
            let entry = if class == SPARSE {
                let parts = [self.part()?, self.part()?, self.part()?];
                let open = move || variable.open_sparse(&size, parts, flags);
                Entry { is_sparse: true, ..Entry::new(name, shape, open) }
            } else {
                let (real, imaginary) =
                    (self.part()?, (flags & COMPLEX != 0).then(|| self.part()).transpose()?);
                Entry::new(name, shape, move || variable.open(&size, real, imaginary))
            };
            // MATLAB keeps the data of objects in an array without a name.
            entries.extend(Some(entry).filter(|entry| !entry.name.is_empty()));
            return self.skip_to(end);
        }
        let fields = if class == STRUCT { self.field_names()? } else { Vec::new() };
        let is_single = shape.iter().all(|&length| length == 1);
        for member in 0.. {
            if self.position >= end {
                break;
            }
            let inner = match fields.get(member % fields.len().max(1)) {
                None => format!("{name}{{{}}}", member + 1),
                Some(field) if is_single => format!("{name}.{field}"),
                Some(field) => format!("{name}({}).{field}", member / fields.len() + 1),
            };
            self.array(variable, Some(inner), depth + 1, entries)?;
        }
        self.skip_to(end)
    }

    fn field_names(&mut self) -> io::Result<Vec<String>> {
        let width = self.numbers()?.first().map_or(1, |&width| width.clamp(1, 256)) as usize;
        let name = |padded: &[u8]| {
            padded.split(|&byte| byte == 0).next().unwrap_or_default().escape_ascii().to_string()
        };
        Ok(self.field()?.chunks(width).map(name).collect())
    }

    /// Passes over an array's numbers, which may be stored in a narrower type than their class.
    fn part(&mut self) -> io::Result<Part> {
        let (kind, length, padded) = self.tag()?;
        let (number, bytes) = match kind {
            1 | 3 | 5 => (Number::Signed, 1 << (kind / 2)),
            2 | 4 | 6 => (Number::Unsigned, 1 << (kind / 2 - 1)),
            7 => (Number::Float, 4),
            9 => (Number::Float, 8),
            12 => (Number::Signed, 8),
            13 => (Number::Unsigned, 8),
            _ => return Err(io::ErrorKind::InvalidData.into()),
        };
        let element = Element { big_endian: self.big_endian, ..Element::real(number, bytes) };
        let offset = self.position;
        self.skip_to(offset + padded).map(|()| Part { element, offset, length })
    }

    /// A field of 32-bit numbers.
    fn numbers(&mut self) -> io::Result<Vec<u64>> {
        const MOST_AXES: usize = 64;
        let element = Element { big_endian: self.big_endian, ..Element::real(Number::Unsigned, 4) };
        Ok(element.values(&self.field()?).take(MOST_AXES).map(|value| value as u64).collect())
    }

    fn field(&mut self) -> io::Result<Vec<u8>> {
        let (_, length, padded) = self.tag()?;
        let mut bytes = vec![0; padded.min(LONGEST_FIELD) as usize];
        self.bytes.read_exact(&mut bytes)?;
        self.position += bytes.len() as u64;
        bytes.truncate(length as usize);
        Ok(bytes)
    }

    /// A type, a length, and that length with padding. A short field has all this in one word.
    fn tag(&mut self) -> io::Result<(u32, u64, u64)> {
        match self.word()? {
            short @ 0x1_0000.. => Ok((short & 0xffff, (short >> 16).min(4).into(), 4)),
            kind => {
                self.word().map(u64::from).map(|length| (kind, length, length.next_multiple_of(8)))
            }
        }
    }

    fn word(&mut self) -> io::Result<u32> {
        let mut bytes = [0; 4];
        self.bytes.read_exact(&mut bytes)?;
        self.position += 4;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    /// The last array of a variable may lack its padding.
    fn skip_to(&mut self, position: u64) -> io::Result<()> {
        let wanted = position.saturating_sub(self.position);
        let skipped = io::copy(&mut self.bytes.by_ref().take(wanted), &mut io::sink())?;
        self.position += wanted;
        if wanted - skipped < 8 { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }
}
