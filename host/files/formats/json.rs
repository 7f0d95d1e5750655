//! JSON objects, whose arrays of numbers are variables with their keys as names.
//!
//! In a list of objects, or in JSON Lines, the arrays that share a key are stacked into one. The
//! parser is JSON5's, since Python writes `Infinity`.

use std::collections::BTreeMap;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::nested::Brackets;
use crate::container::{Entry, Numbers};
use crate::shown;
use system::error::{Result, refuse};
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
    let value = Value { found: &mut found, name: "", variable: &mut Variable::default(), depth: 0 };
    if let Err(cause) = value.deserialize(&mut json5::Deserializer::from_str(&list)) {
        refuse!("it is not JSON that we can read, or is cut off: {cause}");
    }
    found.retain(|_, variable| !variable.brackets.numbers.is_empty());
    let entry = |(name, Variable { brackets, is_ragged })| {
        let mut entry = Entry::full(name, brackets.into_array());
        // It stays among the variables, so that no other is taken in its place.
        if is_ragged {
            entry.numbers =
                Numbers::Unusable("its values are not all arrays of numbers, of one size");
        }
        entry
    };
    Ok(found.into_iter().map(entry).collect())
}

/// All the values under one name.
#[derive(Default)]
struct Variable {
    brackets: Brackets,
    is_ragged: bool,
}

/// Adds one value to `variable`, and the members of any objects in it to `found`.
struct Value<'a> {
    found: &'a mut BTreeMap<String, Variable>,
    name: &'a str,
    variable: &'a mut Variable,
    depth: usize,
}

type Visited<E> = std::result::Result<(), E>;

impl<'de> DeserializeSeed<'de> for Value<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Visited<D::Error> {
        match self.depth {
            DEEPEST => Err(de::Error::custom("it is nested too deeply")),
            _ => parser.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for Value<'_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("JSON")
    }

    fn visit_f64<E>(self, value: f64) -> Visited<E> {
        let Variable { brackets, is_ragged } = self.variable;
        // A lone number is no array.
        *is_ragged |= !brackets.is_open() || brackets.number(value).is_err();
        Ok(())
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
        self.variable.brackets.count_member();
        self.variable.is_ragged = true;
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Visited<A::Error> {
        let (found, depth) = (self.found, self.depth + 1);
        self.variable.is_ragged = true;
        while let Some(key) = members.next_key::<String>()? {
            let name = format!("{}.{}", self.name, shown(&key)).trim_start_matches('.').to_owned();
            let mut variable = found.remove(&name).unwrap_or_default();
            members.next_value_seed(Value {
                found,
                name: &name,
                variable: &mut variable,
                depth,
            })?;
            found.insert(name, variable);
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut members: A) -> Visited<A::Error> {
        let Self { found, name, variable, depth } = self;
        variable.is_ragged |= variable.brackets.open().is_err();
        while members
            .next_element_seed(Value { found, name, variable, depth: depth + 1 })?
            .is_some()
        {}
        variable.is_ragged |= variable.brackets.close().is_err();
        Ok(())
    }
}
