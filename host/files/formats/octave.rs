//! Octave's text format, which its `save` writes unless told otherwise.

use crate::array::Array;
use crate::container::{Entry, Numbers};
use crate::shown;
use system::error::{Result, refuse};

const LONGEST_NAME: usize = 200;

pub(crate) fn begins(start: &str) -> bool {
    let has = |key: &str| start.lines().any(|line| line.starts_with(key));
    start.trim_start().starts_with('#') && has("# name: ") && has("# type: ")
}

#[derive(Default)]
struct Variable {
    name: String,
    kind: String,
    shape: Vec<u64>,
    /// After `ndims`, the first line has the shape, and the numbers go column by column.
    has_ndims: bool,
    numbers: Vec<f64>,
}

impl Variable {
    fn is_numeric(&self) -> bool {
        let special = ["diagonal", "permutation", "null", "sparse complex"];
        ["matrix", "scalar", "bool"].iter().any(|end| self.kind.ends_with(end))
            && !special.iter().any(|word| self.kind.contains(word))
    }

    fn into_entry(self) -> Entry {
        let shape = if self.shape.is_empty() { vec![1, 1] } else { self.shape };
        // A sparse matrix is a row, a column and a value for each entry, counted from 1.
        if self.kind.contains("sparse") {
            let entries = self.numbers.as_chunks().0.iter();
            let entries = entries.map(|&[row, column, value]| [row - 1.0, column - 1.0, value]);
            return Entry { name: self.name, shape, numbers: Numbers::Sparse(entries.collect()) };
        }
        let mut array = Array { row_major: !self.has_ndims, ..Array::of(self.numbers, shape) };
        array.element.complex = self.kind.contains("complex");
        Entry::full(self.name, array)
    }

    /// A complex number is `(1,2)`.
    fn add_numbers(&mut self, text: &str) -> Result<()> {
        let is_complex = self.kind.contains("complex");
        let separates = |c: char| c.is_whitespace() || is_complex && "(,)".contains(c);
        for word in text.split(separates).filter(|word| !word.is_empty()) {
            match word.parse() {
                Ok(value) => self.numbers.push(value),
                Err(_) if word == "NA" => self.numbers.push(f64::NAN),
                Err(_) => refuse!("`{}` is not a number", shown(word)),
            }
        }
        Ok(())
    }
}

pub(crate) fn entries(text: &str) -> Result<Vec<Entry>> {
    let mut lines = (1u64..).zip(text.lines());
    let mut variables: Vec<Variable> = Vec::new();
    // The structs and cells that are open, each with its number of members, and of those seen.
    let mut parents: Vec<(String, u64, u64)> = Vec::new();
    while let Some((line, text)) = lines.next() {
        let keyed = text.strip_prefix("# ").and_then(|rest| rest.split_once(':'));
        let keyed = keyed.map(|(key, value)| (key, value.trim()));
        if let Some(("name", name)) = keyed {
            if let Some(cell) = variables.pop_if(|last| last.kind == "cell") {
                parents.push((cell.name, cell.shape.into_iter().fold(1, u64::saturating_mul), 0));
            }
            let name = full_name(name, &mut parents).chars().take(LONGEST_NAME).collect();
            variables.push(Variable { name, ..Variable::default() });
        }
        let Some(variable) = variables.last_mut() else { continue };
        let count = |text: &str| match text.parse() {
            Ok(count) => Ok(count),
            Err(_) => refuse!("line {line}: `{}` is not a size", shown(text)),
        };
        match keyed {
            // What a string says may look like anything.
            Some(("length", _)) if variable.kind.ends_with("string") => drop(lines.next()),
            Some(("type", kind)) => variable.kind = shown(kind),
            Some(("rows" | "columns", length)) if variable.shape.len() < 2 => {
                variable.shape.push(count(length)?)
            }
            Some(("ndims", _)) => variable.has_ndims = true,
            Some(("length", members)) if variable.kind.ends_with("struct") => {
                parents.push((variable.name.clone(), count(members)?, 0));
                variable.kind.clear();
            }
            _ if text.trim_start().starts_with('#') || text.trim().is_empty() => {}
            _ if variable.has_ndims && variable.shape.is_empty() => {
                variable.shape =
                    text.split_whitespace().take(64).map(count).collect::<Result<_>>()?;
            }
            _ if variable.is_numeric() => {
                variable.add_numbers(text).map_err(|error| error.at(format!("line {line}")))?;
            }
            _ => {}
        }
    }
    Ok(variables.into_iter().filter(Variable::is_numeric).map(Variable::into_entry).collect())
}

/// Counts one more member of the innermost open struct or cell, and names it as Octave would.
fn full_name(name: &str, parents: &mut Vec<(String, u64, u64)>) -> String {
    while parents.pop_if(|(_, members, seen)| seen >= members).is_some() {}
    let Some((parent, _, seen)) = parents.last_mut() else { return name.into() };
    *seen += 1;
    match name {
        "<cell-element>" => format!("{parent}{{{seen}}}"),
        _ => format!("{parent}.{name}"),
    }
}
