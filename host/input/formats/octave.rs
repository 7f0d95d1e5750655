//! Octave's text format, which its `save` writes unless told otherwise.

use crate::error::{Result, refuse};
use crate::input::array::Array;
use crate::input::binary::Element;
use crate::input::container::{Entry, MOST_ENTRIES};
use crate::input::grid::{self, Grid};
use crate::input::lines::{Lines, Piece};
use crate::input::shown;
use crate::input::source::{Spool, Stream};

const LONGEST_NAME: usize = 200;

pub(in crate::input) fn begins(start: &str) -> bool {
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
    /// Its stretch of the spool.
    start: u64,
    end: u64,
}

impl Variable {
    fn is_numeric(&self) -> bool {
        let special = ["diagonal", "permutation", "null"];
        ["matrix", "scalar", "bool"].iter().any(|end| self.kind.ends_with(end))
            && !special.iter().any(|word| self.kind.contains(word))
    }
}

pub(in crate::input) fn entries(stream: Stream) -> Result<Vec<Entry>> {
    let (mut lines, mut spool) = (Lines::new(stream).with_comments(), Spool::new()?);
    let mut variables: Vec<Variable> = Vec::new();
    // The structs and cells that are open, each with its number of members, and of those seen.
    let mut parents: Vec<(String, u64, u64)> = Vec::new();
    while let Some(Piece { text, line, .. }) = lines.wait()? {
        let keyed = text
            .strip_prefix("# ")
            .and_then(|rest| rest.split_once(':'))
            .map(|(key, value)| (key, value.trim()));
        if let Some(("name", name)) = keyed {
            if let Some(last) = variables.last().filter(|last| last.kind == "cell") {
                parents.push((
                    last.name.clone(),
                    last.shape.iter().fold(1, |all, &axis| axis.saturating_mul(all)),
                    0,
                ));
            }
            let name = full_name(name, &mut parents).chars().take(LONGEST_NAME).collect();
            variables.push(Variable {
                name,
                start: spool.length,
                end: spool.length,
                ..Variable::default()
            });
            if variables.len() > MOST_ENTRIES {
                refuse!("it holds over {MOST_ENTRIES} variables. Save the frames as one array");
            }
        }
        let Some(variable) = variables.last_mut() else { continue };
        let count = |text: &str| match text.parse() {
            Ok(count) => Ok(count),
            Err(_) => refuse!("line {line}: `{}` is not a size", shown(text)),
        };
        match keyed {
            // What a string says may look like anything.
            Some(("length", _)) if variable.kind.ends_with("string") => drop(lines.wait()?),
            Some(("type", kind)) => variable.kind = shown(kind),
            Some(("rows" | "columns", length)) if variable.shape.len() < 2 => {
                variable.shape.push(count(length)?)
            }
            Some(("ndims", _)) => variable.has_ndims = true,
            Some(("length", members))
                if variable.kind.ends_with("struct") && variable.end == variable.start =>
            {
                parents.push((variable.name.clone(), count(members)?, 0));
                variable.kind.clear();
            }
            _ if text.trim_start().starts_with('#') || text.trim().is_empty() => {}
            _ if variable.has_ndims && variable.shape.is_empty() => {
                variable.shape =
                    text.split_whitespace().take(64).map(count).collect::<Result<_>>()?;
            }
            _ if variable.is_numeric() => {
                push_numbers(&text, variable.kind.contains("complex"), &mut spool)
                    .map_err(|error| error.at(format!("line {line}")))?;
                variable.end = spool.length;
            }
            _ => {}
        }
    }

    let numbers = spool.finish()?;
    let entry = |variable: Variable| {
        let data = numbers.part(variable.start, variable.end - variable.start);
        let element = Element { complex: variable.kind.contains("complex"), ..Element::F64 };
        let shape = if variable.shape.is_empty() { vec![1, 1] } else { variable.shape };
        let size = shape.clone();
        let is_sparse = variable.kind.contains("sparse");
        let open = move || {
            let array = Array::spooled(data.clone(), size.clone());
            let array = Array { element, row_major: !variable.has_ndims, ..array };
            if is_sparse { sparse(array, &size) } else { Ok(array) }
        };
        Entry { is_sparse, ..Entry::new(variable.name, shape, open) }
    };
    Ok(variables.into_iter().filter(Variable::is_numeric).map(entry).collect())
}

/// A sparse matrix is a row, a column and a value for each entry, counted from 1.
fn sparse(triples: Array, shape: &[u64]) -> Result<Array> {
    let mut grid = Grid::zeros(shape[0], shape.get(1).copied().unwrap_or(0))?;
    for &[row, column, value] in grid::numbers(triples)?.as_chunks().0 {
        grid.set(row - 1.0, column - 1.0, value)?;
    }
    Ok(grid.into_array())
}

/// Counts one more member of the innermost open struct or cell, and names it as Octave would.
fn full_name(name: &str, parents: &mut Vec<(String, u64, u64)>) -> String {
    while parents.pop_if(|(_, members, seen)| seen >= members).is_some() {}
    let Some((parent, _, seen)) = parents.last_mut() else { return name.into() };
    *seen += 1;
    if name == "<cell-element>" {
        format!("{parent}{{{seen}}}")
    } else {
        format!("{parent}.{name}")
    }
}

/// A complex number is `(1,2)`.
fn push_numbers(text: &str, complex: bool, spool: &mut Spool) -> Result<()> {
    let separates = |c: char| c.is_whitespace() || complex && "(,)".contains(c);
    for word in text.split(separates).filter(|word| !word.is_empty()) {
        match word.parse() {
            Ok(value) => spool.push(value)?,
            Err(_) if word == "NA" => spool.push(f64::NAN)?,
            Err(_) => refuse!("`{}` is not a number", shown(word)),
        }
    }
    Ok(())
}
