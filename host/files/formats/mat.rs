//! MATLAB's .mat files, versions 5 to 7.
//!
//! The `matfile` crate cannot read int32 arrays or structs, and stops in silence at a variable that
//! it does not understand.

use flate2::read::ZlibDecoder;

use crate::array::Array;
use crate::binary::{Element, Number};
use crate::container::{Entry, Numbers};
use crate::source::{MOST_BYTES, Stream, check_size, read_whole};
use system::error::{Error, Result, refuse};

const HEADER_BYTES: usize = 128;
/// The types of fields.
const UNSIGNED_BYTES: u32 = 2;
const COMPRESSED: u32 = 15;
/// An array's flags.
const COMPLEX: u32 = 0x800;
const LOGICAL: u32 = 0x200;
/// Its classes. The numeric ones go from double to uint64.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const SPARSE: u32 = 5;
const DOUBLE: u32 = 6;
const UINT64: u32 = 15;
const DEEPEST: usize = 16;
pub(crate) const HDF5_ADVICE: &str =
    "it is HDF5, as MATLAB v7.3 files are. In MATLAB or Octave, use save('llr.mat', 'llr', '-v7')";

pub(crate) fn entries(stream: Stream) -> Result<Vec<Entry>> {
    let damaged = || {
        Error::Input("it is damaged, or not a .mat file of version 5 to 7. Use save('llr.mat', 'llr', '-v7')".into())
    };
    let file = stream.into_bytes()?;
    let big_endian = match file.get(HEADER_BYTES - 2..HEADER_BYTES) {
        _ if file.starts_with(b"MATLAB 7.3") => refuse!("{HDF5_ADVICE}"),
        Some(mark @ (b"IM" | b"MI")) => mark == b"MI",
        _ => return Err(damaged()),
    };
    let mut variables = Field { kind: 0, bytes: &file[HEADER_BYTES..], big_endian };
    let (mut entries, mut size) = (Vec::new(), 0);
    while !variables.bytes.is_empty() {
        let unpacked;
        let mut variable = variables.next().ok_or_else(damaged)?;
        if variable.kind == COMPRESSED {
            unpacked = read_whole(ZlibDecoder::new(variable.bytes), MOST_BYTES)
                .map_err(|error| error.at("it is damaged or too large"))?;
            variable = Field { bytes: &unpacked, ..variable }.next().ok_or_else(damaged)?;
        }
        size += variable.bytes.len();
        check_size(size, MOST_BYTES)?;
        variable.add_arrays(None, 0, &mut entries).ok_or_else(damaged)?;
    }
    // MATLAB keeps the data of objects in an array without a name.
    entries.retain(|entry| !entry.name.is_empty());
    Ok(entries)
}

/// Some bytes with a type. Those of an array or a file are fields again, each with its type and its
/// length in front. The methods give `None` if it is damaged.
#[derive(Clone, Copy)]
struct Field<'a> {
    kind: u32,
    bytes: &'a [u8],
    big_endian: bool,
}

impl Field<'_> {
    fn word(&mut self) -> Option<u32> {
        let bytes = self.bytes.split_off(..4)?.try_into().ok()?;
        Some(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    fn next(&mut self) -> Option<Self> {
        // A short field has its type and its length in one word.
        let (kind, length, unit) = match self.word()? {
            short @ 0x1_0000.. => (short & 0xffff, (short >> 16) as usize, 4),
            COMPRESSED => (COMPRESSED, self.word()? as usize, 1),
            kind => (kind, self.word()? as usize, 8),
        };
        let bytes = self.bytes.get(..length)?;
        // The last one may lack its padding.
        self.bytes = self.bytes.get(length.next_multiple_of(unit)..).unwrap_or_default();
        Some(Field { kind, bytes, big_endian: self.big_endian })
    }

    /// An array's numbers may be stored in a narrower type than their class.
    fn element(self) -> Option<Element> {
        let (number, bytes) = match self.kind {
            1 | 3 | 5 => (Number::Signed, 1 << (self.kind / 2)),
            2 | 4 | 6 => (Number::Unsigned, 1 << (self.kind / 2 - 1)),
            7 => (Number::Float, 4),
            9 => (Number::Float, 8),
            12 => (Number::Signed, 8),
            13 => (Number::Unsigned, 8),
            _ => return None,
        };
        Some(Element { big_endian: self.big_endian, ..Element::real(number, bytes) })
    }

    fn numbers(self) -> Option<Vec<f64>> {
        Some(self.element()?.values(self.bytes).collect())
    }

    /// Adds the array that this is, or those inside it. Only one at the top has a name of its own.
    fn add_arrays(mut self, name: Option<String>, depth: usize, to: &mut Vec<Entry>) -> Option<()> {
        let flags =
            if self.bytes.is_empty() { 0 } else { *self.next()?.numbers()?.first()? as u32 };
        let class = flags & 0xff;
        if depth > DEEPEST || !matches!(class, CELL | STRUCT | SPARSE | DOUBLE..=UINT64) {
            return Some(());
        }
        let shape = Vec::from_iter(self.next()?.numbers()?.into_iter().map(|axis| axis as u64));
        let name = name.unwrap_or(self.next()?.bytes.escape_ascii().to_string());
        match class {
            SPARSE => to.push(Entry { name, shape, numbers: self.sparse(flags)? }),
            DOUBLE.. => to.push(Entry::full(name, self.full(flags, shape)?)),
            _ => {
                let keys = if class == STRUCT { self.keys()? } else { Vec::new() };
                let mut member = 0;
                while !self.bytes.is_empty() {
                    let inner = match keys.get(member % keys.len().max(1)) {
                        None => format!("{name}{{{}}}", member + 1),
                        Some(key) if shape.iter().all(|&axis| axis == 1) => format!("{name}.{key}"),
                        Some(key) => format!("{name}({}).{key}", member / keys.len() + 1),
                    };
                    self.next()?.add_arrays(Some(inner), depth + 1, to)?;
                    member += 1;
                }
            }
        }
        Some(())
    }

    /// The names of a struct's members.
    fn keys(&mut self) -> Option<Vec<String>> {
        let width = (*self.next()?.numbers()?.first()? as usize).clamp(1, 256);
        let key =
            |name: &[u8]| Some(name.split(|&byte| byte == 0).next()?.escape_ascii().to_string());
        self.next()?.bytes.chunks(width).map(key).collect()
    }

    fn full(mut self, flags: u32, shape: Vec<u64>) -> Option<Array> {
        let real = self.next()?;
        if flags & COMPLEX == 0 {
            let (element, stream) = (real.element()?, Stream::in_memory(real.bytes.to_vec()));
            return Some(Array { element, shape: Some(shape), row_major: false, stream });
        }
        let pairs = real.numbers()?.into_iter().zip(self.next()?.numbers()?);
        let mut array = Array::of(pairs.flat_map(<[f64; 2]>::from).collect(), shape);
        array.element.complex = true;
        Some(Array { row_major: false, ..array })
    }

    fn sparse(mut self, flags: u32) -> Option<Numbers> {
        let (rows, starts) = (self.next()?.numbers()?, self.next()?.numbers()?);
        let mut values = self.next()?;
        // MATLAB stores the entries of a logical array as bytes, but labels them as doubles.
        if flags & LOGICAL != 0 && values.bytes.len() <= rows.len() {
            values.kind = UNSIGNED_BYTES;
        }
        Some(match flags & COMPLEX {
            0 => Numbers::compressed([starts, rows, values.numbers()?], false),
            _ => Numbers::Unusable("its sparse array is not a real matrix"),
        })
    }
}
