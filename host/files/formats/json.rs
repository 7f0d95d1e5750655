//! JSON objects, whose arrays of numbers are variables with their keys as names.
//!
//! In a list of objects, or in JSON Lines, the arrays that share a key are stacked into one. The
//! parser is JSON5's, since Python writes `Infinity`.

use std::collections::BTreeMap;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use crate::array::Array;
use crate::container::{Entry, Numbers};
use crate::shown;
use system::error::{Error, Result, refuse};
use verilog::pattern;

/// The parser calls itself for each level.
const DEEPEST: usize = 64;
/// Comments, and the fence of a block that was copied from Markdown.
const PREAMBLE: &str = r"^(\s*(//|#|```).*\n)*\s*";

pub(crate) fn begins(start: &str) -> bool {
    pattern(&format!(r#"{PREAMBLE}\[?\s*\{{\s*""#)).is_match(start)
}

pub(crate) fn entries(text: &str) -> Result<Vec<Entry>> {
    let start = pattern(PREAMBLE).find(text).map_or(0, |preamble| preamble.end());
    // As the members of one list, the objects of JSON Lines lack only their commas.
    let objects = text[start..].trim_end().trim_end_matches("```");
    let mut lines = objects.lines().map(str::trim).filter(|line| !line.is_empty()).peekable();
    let mut list = String::from("[");
    while let Some(line) = lines.next() {
        let is_next_object = lines.peek().is_some_and(|next| next.starts_with('{'));
        list.extend([line, if line.ends_with('}') && is_next_object { ",\n" } else { "\n" }]);
    }
    list.push(']');
    let mut found = BTreeMap::new();
    let value = Value { found: &mut found, name: "", depth: 0 };
    if let Err(cause) = value.deserialize(&mut json5::Deserializer::from_str(&list)) {
        refuse!("it is not JSON that we can read, or is cut off: {cause}");
    }
    let entry = |(name, Stack { count, shape, numbers, is_ragged }): (String, Stack)| {
        let shape = [Vec::from_iter((count > 1).then_some(count)), shape?].concat();
        let problem = "its values are not all arrays of numbers, of one size";
        Some(match is_ragged {
            true => Entry { name, shape, numbers: Numbers::Unusable(Error::Input(problem.into())) },
            false => Entry::full(name, Array::of(numbers, shape)),
        })
    };
    Ok(found.into_iter().filter_map(entry).collect())
}

/// A number or an array of them, with its shape. Any other value is `None`.
type Parsed = Option<(Vec<u64>, Vec<f64>)>;

/// Values that should be of one shape, as the members of a list or those under one name are.
#[derive(Default)]
struct Stack {
    count: u64,
    /// Of the first value that has one.
    shape: Option<Vec<u64>>,
    numbers: Vec<f64>,
    is_ragged: bool,
}

impl Stack {
    fn push(&mut self, value: Parsed) {
        self.count += 1;
        let Some((shape, numbers)) = value else { return self.is_ragged = true };
        self.is_ragged |= *self.shape.get_or_insert_with(|| shape.clone()) != shape;
        self.numbers.extend(numbers);
    }
}

/// Visits one value, and adds the members of any objects in it to `found`.
struct Value<'a> {
    found: &'a mut BTreeMap<String, Stack>,
    name: &'a str,
    depth: usize,
}

type Visited<E> = std::result::Result<Parsed, E>;

impl<'de> DeserializeSeed<'de> for Value<'_> {
    type Value = Parsed;

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Visited<D::Error> {
        match self.depth {
            DEEPEST => Err(de::Error::custom("it is nested too deeply")),
            _ => parser.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for Value<'_> {
    type Value = Parsed;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("JSON")
    }

    fn visit_f64<E>(self, value: f64) -> Visited<E> {
        Ok(Some((Vec::new(), vec![value])))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Visited<E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Visited<E> {
        self.visit_f64(value as f64)
    }

    fn visit_u128<E: de::Error>(self, value: u128) -> Visited<E> {
        self.visit_f64(value as f64)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Visited<E> {
        self.visit_f64(value.into())
    }

    fn visit_unit<E: de::Error>(self) -> Visited<E> {
        self.visit_f64(f64::NAN)
    }

    fn visit_str<E>(self, _: &str) -> Visited<E> {
        Ok(None)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Visited<A::Error> {
        let Self { found, name, depth } = self;
        while let Some(key) = members.next_key::<String>()? {
            let name = format!("{name}.{}", shown(&key)).trim_start_matches('.').to_owned();
            let value = members.next_value_seed(Value { found, name: &name, depth: depth + 1 })?;
            // A lone number is no variable.
            found.entry(name).or_default().push(value.filter(|(shape, _)| !shape.is_empty()));
        }
        Ok(None)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut members: A) -> Visited<A::Error> {
        let (Self { found, name, depth }, mut stack) = (self, Stack::default());
        while let Some(value) =
            members.next_element_seed(Value { found, name, depth: depth + 1 })?
        {
            stack.push(value);
        }
        let shape = stack.shape.map(|inner| [vec![stack.count], inner].concat());
        // A ragged array stays among the variables, so that no other is taken in its place.
        if stack.is_ragged && shape.is_some() {
            let variable = found.entry(name.into()).or_default();
            variable.shape = variable.shape.take().or(shape);
            return Ok(None);
        }
        Ok(shape.map(|shape| (shape, stack.numbers)))
    }
}
