//! JSON objects, whose arrays of numbers are variables with their keys as names.
//!
//! In a list of objects, or in JSON Lines, the arrays that share a key are stacked into one.

use std::collections::{HashMap, HashSet, VecDeque};
use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::sync::Arc;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::nested::Brackets;
use crate::error::{Error, Result, refuse};
use crate::input::array::Array;
use crate::input::container::{Entry, MOST_ENTRIES};
use crate::input::lines::as_utf8;
use crate::input::shown;
use crate::input::source::{Spool, Stream};
use crate::verilog::pattern;

/// The parser holds a string whole, so one may be no longer than this.
const LONGEST_STRING: usize = 1 << 20;
/// Each takes 16 bytes of memory.
const MOST_ARRAYS: usize = 1 << 22;
/// Python writes `Infinity`, which JSON lacks, so the parser is shown the largest double instead.
const INFINITY: &[u8] = b"1.7976931348623157e308";

pub(in crate::input) fn begins(start: &str) -> bool {
    pattern(r#"^(\s*(//|#|```).*\n)*\s*\[?\s*\{\s*""#).is_match(start)
}

pub(in crate::input) fn entries(stream: Stream) -> Result<Vec<Entry>> {
    let (spool, variables) = (Spool::new()?, HashMap::new());
    let mut found =
        Found { spool, variables, not_arrays: HashSet::new(), arrays: 0, failure: None };
    let text = Standardised {
        source: io::BufReader::new(as_utf8(stream)),
        ready: VecDeque::new(),
        in_string: None,
        escaped: false,
        in_comment: false,
        word: Vec::new(),
    };
    let mut parser = serde_json::Deserializer::from_reader(io::BufReader::new(text));
    while parser.end().is_err() {
        let value = Value { found: &mut found, name: String::new(), within: None };
        if let Err(cause) = value.deserialize(&mut parser) {
            let unreadable = Error::Input(format!("it is not JSON that we can read: {cause}"));
            return Err(found.failure.unwrap_or(unreadable));
        }
    }
    let (numbers, mut variables) = (found.spool.finish()?, Vec::from_iter(found.variables));
    variables.sort_by_key(|(_, variable)| variable.order);
    let entry = |(name, Variable { mut shape, ranges, is_ragged, .. })| {
        let is_ragged = is_ragged || found.not_arrays.contains(&name);
        shape.splice(..0, (ranges.len() > 1).then_some(ranges.len() as u64));
        let (numbers, size, ranges) = (numbers.clone(), shape.clone(), Arc::new(ranges));
        Entry::new(name, shape, move || {
            if is_ragged {
                refuse!("its values are not all arrays of numbers, of one size");
            }
            let ranges = Arc::clone(&ranges);
            let stream = numbers.parts((0..ranges.len()).map(move |at| ranges[at].clone()));
            Ok(Array { stream, ..Array::spooled(numbers.clone(), size.clone()) })
        })
    };
    Ok(variables.into_iter().map(entry).collect())
}

/// The arrays that have one name.
struct Variable {
    /// Its place among the others.
    order: usize,
    /// Of the first array.
    shape: Vec<u64>,
    is_ragged: bool,
    /// Each array's stretch of the spool.
    ranges: Vec<Range<u64>>,
}

struct Found {
    spool: Spool,
    variables: HashMap<String, Variable>,
    /// Names that have some other value. In a list of objects, that must not pass as a frame fewer.
    not_arrays: HashSet<String>,
    arrays: usize,
    /// An error of ours, which the parser would reduce to its text.
    failure: Option<Error>,
}

impl Found {
    fn add_other(&mut self, name: String) {
        self.not_arrays.extend((self.not_arrays.len() < MOST_ENTRIES).then_some(name));
    }

    /// Notes the array whose numbers were pushed from `start` on.
    fn add(&mut self, name: String, shape: Vec<u64>, start: u64) -> Result<()> {
        let (order, ranges) = (self.variables.len(), Vec::new());
        self.arrays += 1;
        if order > MOST_ENTRIES || self.arrays > MOST_ARRAYS {
            refuse!(
                "it holds over {MOST_ENTRIES} names or {MOST_ARRAYS} arrays. Save the frames as one array"
            );
        }
        let first = || Variable { order, shape: shape.clone(), is_ragged: false, ranges };
        let variable = self.variables.entry(name).or_insert_with(first);
        variable.is_ragged |= variable.shape != shape;
        variable.ranges.push(start..self.spool.length);
        Ok(())
    }
}

/// Visits one value.
struct Value<'a> {
    found: &'a mut Found,
    name: String,
    /// The array that it is a member of. That becomes `None` if it turns out to hold other things.
    within: Option<&'a mut Option<Brackets>>,
}

impl Value<'_> {
    /// For a value that is not part of an array of numbers.
    fn other<E>(self) -> std::result::Result<(), E> {
        self.within.map(Option::take);
        self.found.add_other(self.name);
        Ok(())
    }

    fn number<E: de::Error>(self, value: f64) -> std::result::Result<(), E> {
        let Some(Some(brackets)) = self.within else { return self.other() };
        brackets.number().map_err(|error| E::custom(error.at(self.name)))?;
        self.found.spool.push(value).map_err(|error| E::custom(self.found.failure.insert(error)))
    }
}

impl<'de> DeserializeSeed<'de> for Value<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> std::result::Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Value<'_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("JSON")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> std::result::Result<(), E> {
        self.number(if value.abs() == f64::MAX { value * 2.0 } else { value })
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> std::result::Result<(), E> {
        self.number(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> std::result::Result<(), E> {
        self.number(value as f64)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> std::result::Result<(), E> {
        self.number(value.into())
    }

    fn visit_unit<E: de::Error>(self) -> std::result::Result<(), E> {
        self.number(f64::NAN)
    }

    fn visit_str<E: de::Error>(self, _: &str) -> std::result::Result<(), E> {
        self.other()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> std::result::Result<(), A::Error> {
        self.within.map(Option::take);
        while let Some(key) = members.next_key::<String>()? {
            let name = format!("{}.{}", self.name, shown(&key)).trim_start_matches('.').into();
            members.next_value_seed(Value { found: self.found, name, within: None })?;
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut members: A) -> std::result::Result<(), A::Error> {
        let Self { found, name, within } = self;
        let (start, mut own) = (found.spool.length, within.is_none().then(Brackets::default));
        let array = within.unwrap_or(&mut own);
        let ragged = |error: Error| de::Error::custom(error.at(&name));
        array.iter_mut().try_for_each(Brackets::open).map_err(ragged)?;
        while members
            .next_element_seed(Value { found, name: name.clone(), within: Some(array) })?
            .is_some()
        {}
        array.iter_mut().try_for_each(Brackets::close).map_err(ragged)?;
        let Some(brackets) = own else { return Ok(()) };
        let added = found.add(name, brackets.shape(), start);
        added.map_err(|error| de::Error::custom(found.failure.insert(error)))
    }
}

/// The text with Python's `Infinity` and `NaN` replaced, with no comments, and with a limit on its
/// strings.
struct Standardised<R> {
    source: R,
    ready: VecDeque<u8>,
    /// The length so far of the string that is being read.
    in_string: Option<usize>,
    escaped: bool,
    in_comment: bool,
    /// The letters so far of a word outside any string.
    word: Vec<u8>,
}

impl<R: BufRead> Read for Standardised<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.is_empty() {
            let chunk = self.source.fill_buf()?;
            let count = chunk.len();
            if count == 0 {
                self.ready.extend(self.word.drain(..));
                break;
            }
            for &byte in chunk {
                let starts_comment = self.in_string.is_none() && b"/#`".contains(&byte);
                self.in_comment = (self.in_comment || starts_comment) && !b"\r\n".contains(&byte);
                if self.in_comment {
                    continue;
                }
                if self.in_string.is_none() && byte.is_ascii_alphabetic() && self.word.len() < 16 {
                    self.word.push(byte);
                    continue;
                }
                match &self.word[..] {
                    b"Infinity" | b"Inf" | b"inf" => self.ready.extend(INFINITY),
                    b"NaN" | b"nan" => self.ready.extend(b"null"),
                    word => self.ready.extend(word),
                }
                self.word.clear();
                self.ready.push_back(byte);
                let is_quote = byte == b'"' && !self.escaped;
                self.escaped = byte == b'\\' && !self.escaped;
                self.in_string = match self.in_string {
                    Some(LONGEST_STRING) => {
                        return Err(io::Error::other("a string is over 1 MiB long"));
                    }
                    Some(length) => (!is_quote).then_some(length + 1),
                    None => is_quote.then_some(0),
                };
            }
            self.source.consume(count);
        }
        self.ready.read(buffer)
    }
}
