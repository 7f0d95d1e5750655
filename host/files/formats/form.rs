//! What stands around the numbers of a text table: titles, a header, a margin and index columns.

use std::collections::{BTreeMap, VecDeque};

use super::dialect::{RADIXES, Separator, counts_up, is_padding, number};
use crate::lines::Piece;
use crate::{Request, shown};
use system::error::{Result, refuse};
use verilog::pattern;

pub(super) struct Form {
    pub first_line: u64,
    /// Cells at the start of each row that are not data: an empty margin, and any indices.
    pub leading_cells: usize,
    /// If only some columns are wanted: those, in the order of their values in a frame.
    pub columns: Vec<usize>,
    /// The cells of a row, if columns are picked from it.
    pub width: usize,
    /// How a lone column is written, if not in signed decimal.
    pub radix: Option<Radix>,
    /// The lines above the data. They come again where one table was appended to another.
    headers: Vec<Vec<String>>,
}

/// A signal in a logic analyser's table.
#[derive(Clone, Copy)]
pub(super) struct Radix {
    base: u32,
    /// The bits of a signal in two's complement, or `None` for an unsigned one.
    signed_width: Option<u32>,
}

impl Radix {
    /// From a column's name, such as `llr[4:0]`, and its cell in the row of radixes.
    fn of(name: &str, radix: &str, request: Request) -> Result<Option<Self>> {
        let base = match radix.trim_start_matches(RADIXES) {
            "SIGNED" => return Ok(None),
            "UNSIGNED" => 10,
            "HEX" => 16,
            "OCTAL" => 8,
            "BINARY" => 2,
            other => refuse!("the column has the radix `{}`. Export it as SIGNED", shown(other)),
        };
        let range = pattern(r"\[(\d\d?):(\d\d?)$").captures(name);
        let width = range.and_then(|ends| {
            Some(ends[1].parse::<u32>().ok()?.abs_diff(ends[2].parse().ok()?) + 1)
        });
        match width {
            _ if request.unsigned => Ok(Some(Self { base, signed_width: None })),
            Some(..=32) => Ok(Some(Self { base, signed_width: width })),
            _ => refuse!(
                "the column's name does not give a width of up to 32 bits. Export it as SIGNED"
            ),
        }
    }

    pub fn value(self, cell: &str) -> Result<f64> {
        match (u32::from_str_radix(cell, self.base).map(i64::from), self.signed_width) {
            (Ok(value), None) => Ok(value as f64),
            (Ok(value), Some(width)) if value >> width == 0 => {
                Ok((value - (value >> (width - 1) << width)) as f64)
            }
            _ => refuse!("`{}` is not a value of this column, in base {}", shown(cell), self.base),
        }
    }
}

type Line<'a> = (u64, Vec<&'a str>);

impl Form {
    /// For a table with `above` over its data, and with all its columns wanted.
    fn below(above: &[Line], first_line: u64, request: Request) -> Self {
        // A short row of numbers, such as 0,1,2, may come again as data.
        let is_telling = |cells: &&Vec<&str>| {
            cells.len() >= request.length.min(8) || cells.iter().any(|cell| number(cell).is_none())
        };
        let headers = above.iter().map(|(_, cells)| cells).filter(is_telling);
        let headers =
            headers.map(|cells| cells.iter().map(|&cell| cell.into()).collect()).collect();
        Self { first_line, leading_cells: 0, columns: Vec::new(), width: 0, radix: None, headers }
    }

    pub fn is_header(&self, cells: &[&str]) -> bool {
        self.headers.iter().any(|header| header == cells)
    }

    pub fn detect(start: &VecDeque<Piece>, separator: Separator, request: Request) -> Result<Self> {
        let (n, context) = (request.length, request.context);
        let mut last_line = 0;
        let first_pieces = start
            .iter()
            .filter(|piece| std::mem::replace(&mut last_line, piece.line) != piece.line);
        let lines: Vec<Line> =
            first_pieces.map(|piece| (piece.line, separator.cells(&piece.text))).collect();
        let filled = |cells: &[&str]| cells.iter().filter(|cell| !cell.is_empty()).count();
        let numeric = |cells: &[&str]| cells.iter().filter(|cell| number(cell).is_some()).count();
        let margin = |cells: &[&str]| cells.iter().take_while(|cell| cell.is_empty()).count();

        if let Some(form) = Self::of_numbered_columns(&lines, request) {
            return Ok(form);
        } else if let Some(form) = Self::of_named_column(&lines, request)? {
            return Ok(form);
        }

        // A row of data with one bad cell must be an error, not pass for a header.
        let width = lines.last().map_or(0, |(_, cells)| filled(cells));
        let is_data = |cells: &[&str]| {
            numeric(cells) == filled(cells)
                || (numeric(cells) * 2 > filled(cells).max(width) && numeric(cells) >= 4)
        };
        let Some(mut first) = lines.iter().position(|(_, cells)| is_data(cells)) else {
            refuse!(
                "it holds no row of numbers. If they are binary, add {}",
                request.way_to_say("TYPE")
            );
        };

        // pandas names its columns 0, 1, 2… unless told otherwise, after the index's name if any.
        let mut named_index = false;
        if let [(line, names), (_, next), ..] = &lines[first..] {
            let over_index = filled(names) + 1 == filled(next)
                && (margin(names) > margin(next) || separator == Separator::Spaces);
            let is_name = |name: &&&str| !name.is_empty() && number(name).is_none();
            let name_first = names.iter().take(2).any(|name| is_name(&name));
            let numbers = names.iter().filter(|name| !name.is_empty()).skip_while(is_name);
            let counted = counts_up(numbers.map(|name| number(name)));
            let could_be_data =
                filled(names) < 3 && (filled(names) < 2 || lines.len() - first != n + 1);
            if counted && (over_index || !could_be_data) {
                context.note(format!(
                    "Line {line} only counts the columns, so it is taken as a header."
                ));
                (first, named_index) = (first + 1, name_first);
            }
        }

        // An index starts again after a repeated header, so the rows up to that are judged.
        let form = Self::below(&lines[..first], lines[first].0, request);
        let count =
            lines[first + 1..].iter().take_while(|(_, cells)| !form.is_header(cells)).count();
        let rows = &lines[first..=first + count];
        let empty = rows.iter().map(|(_, cells)| margin(cells)).min().unwrap_or(0);
        let width = filled(&rows[0].1);
        let unnamed = first > 0
            && lines[first - 1].1.get(empty) == Some(&"")
            && filled(&lines[first - 1].1) + 1 == width;
        let names = first.checked_sub(1).map(|header| &lines[header].1[..]);
        let names =
            names.filter(|names| names.len() >= empty + width && filled(names) + 1 >= width);
        let column = |at: usize| rows.iter().map(move |(_, cells)| number(cells.get(at)?));
        let is_index = |&before: &usize| {
            let (at, left) = (empty + before, width - before);
            let counted = counts_up(column(at)) && (left == n + 1 || rows.len() >= 8);
            let rising = column(at)
                .zip(column(at).skip(1))
                .all(|(a, b)| a.zip(b).is_some_and(|(a, b)| a < b));
            let by_name = names.is_some_and(|names| is_index_name(names[at]));
            let by_header = before == 0 && (unnamed || named_index);
            // A column of times. Noise does not rise for so many rows.
            let is_time = rising && (rows.len() >= 16 || by_name) && left != n;
            left > 1 && (by_header || is_time || counted && (before == 0 || left != n))
        };
        let indices = (0..width).take_while(is_index).count();
        let has_numbers = |&at: &usize| column(at).any(|value| value.is_some());
        let columns = Vec::from_iter((empty + indices..empty + width).filter(has_numbers));
        // A column with a name and nothing but words is a note beside each frame.
        if names.is_some() && columns.len() == n && width - indices > n {
            return Ok(Self { columns, width: empty + width, ..form });
        }
        Ok(Self { leading_cells: empty + indices, ..form })
    }

    /// For a table that has its header in `lines[at]`, and of which only `columns` are wanted. A
    /// row with no number below the header gives the units, or a logic analyser's radixes.
    fn picking(columns: Vec<usize>, lines: &[Line], at: usize, request: Request) -> Self {
        let first = at + 1 + usize::from(lines[at + 1].1.iter().all(|cell| number(cell).is_none()));
        let first_line = lines.get(first).map_or(lines[first - 1].0 + 1, |line| line.0);
        if first > at + 1 {
            let line = lines[at + 1].0;
            request
                .context
                .note(format!("Line {line} has no number, so it is part of the header."));
        }
        let width = lines[at].1.len().max(lines[at + 1].1.len());
        Self { columns, width, ..Self::below(&lines[..first], first_line, request) }
    }

    /// Columns such as `llr0` to `llr6` make a frame in the order of their numbers, wherever they
    /// stand. Other columns beside them are left out.
    fn of_numbered_columns(lines: &[Line], request: Request) -> Option<Self> {
        let numbered = pattern(r"^(.*?)(\d+)\W*$");
        let filled = |cells: &[&str]| cells.iter().rposition(|cell| !cell.is_empty());
        let is_header = |cells: &[&str]| {
            cells.iter().any(|cell| number(cell).is_none() && !cell.is_empty())
                || is_shuffled_count(cells)
        };
        let headers = lines.array_windows().enumerate();
        headers.take_while(|(_, [(_, names), _])| is_header(names)).find_map(
            |(at, [above, below])| {
                let (names, row) = (&above.1, &below.1);
                // R and pandas may give the index no cell in the header.
                let has_index = filled(row)? == filled(names)? + 1;
                let indices =
                    lines[at + 1..].iter().take(8).map(|(_, cells)| number(cells.first()?));
                if filled(row)? > filled(names)? && !(has_index && counts_up(indices)) {
                    return None;
                }
                let mut families: BTreeMap<&str, Vec<(u64, usize)>> = BTreeMap::new();
                let is_name = |name: &str| number(name).is_none() || is_shuffled_count(names);
                for (column, name) in (usize::from(has_index)..).zip(names) {
                    if let Some((_, [stem, digits])) =
                        numbered.captures(name).map(|it| it.extract())
                        && is_name(name)
                    {
                        families.entry(stem).or_default().push((digits.parse().ok()?, column));
                    }
                }
                // With a frame in each column, there may be any number of them.
                let is_whole_table = |count: usize| count > 2 && count + 1 >= names.len();
                families.retain(|_, family| {
                    family.len() == request.length
                        || is_whole_table(family.len()) && !family.is_sorted()
                });
                let usual = (families.len() > 1 && !request.bits).then_some("llr");
                if let Some(wanted) = request.file.variable.as_deref().or(usual) {
                    families.retain(|stem, _| {
                        stem.trim_end_matches(['_', ' ', '[']).eq_ignore_ascii_case(wanted)
                    });
                }
                let (_, mut family) = families.pop_first().filter(|_| families.is_empty())?;
                family.sort();
                let columns = Vec::from_iter(family.into_iter().map(|(_, column)| column));
                if !columns.is_sorted() {
                    request.context.note("The columns are read in the order of their numbers.");
                }
                Some(Self::picking(columns, lines, at, request))
            },
        )
    }

    /// Named columns are variables. Without a choice, one is taken if it alone is called an LLR.
    fn of_named_column(lines: &[Line], request: Request) -> Result<Option<Self>> {
        let (variable, context) = (request.file.variable.as_deref(), request.context);
        // A logic analyser gives a signal its path and its range, as in `top/llr[4:0]`.
        let decoration = pattern(r"^.*/|\[\d+:\d+$");
        let is_wanted = |name: &str| {
            let short = if name.contains(['/', '[']) {
                decoration.replace_all(name, "")
            } else {
                name.into()
            };
            match variable.map(|variable| variable.trim_matches(is_padding)) {
                Some(variable) => name == variable || short == variable,
                None => !request.bits && ["llr", "llrs"].contains(&short.to_lowercase().as_str()),
            }
        };
        for (at, [(_, names), (_, row)]) in lines.array_windows().enumerate() {
            let [column] = Vec::from_iter((0..names.len()).filter(|&at| is_wanted(names[at])))[..]
            else {
                continue;
            };
            let named = names.iter().filter(|name| !name.is_empty()).count();
            // A title, or a header over whole frames, may have the word too.
            if names.len() == row.len()
                && (variable.is_some() || (2..request.length).contains(&named))
            {
                if variable.is_none() {
                    let bracket = if names[column].contains('[') { "]" } else { "" };
                    context.note(format!("Reading the column {}{bracket}.", shown(names[column])));
                }
                let has_radixes = row[0].starts_with(RADIXES);
                let radix = has_radixes.then(|| Radix::of(names[column], row[column], request));
                let radix = radix.transpose()?.flatten();
                return Ok(Some(Self { radix, ..Self::picking(vec![column], lines, at, request) }));
            }
        }
        if let Some(at) = lines
            .iter()
            .position(|(_, cells)| cells.first().is_some_and(|cell| cell.starts_with(RADIXES)))
            && variable.is_none()
        {
            let flag = request.flags.map_or("its name", |flags| flags.variable);
            refuse!(
                "it is a logic analyser's table. Choose a column of line {} with {flag}",
                lines[at].0 - 1
            );
        }
        match variable {
            Some(name) => {
                let flag = request.flags.map_or("its name", |flags| flags.variable);
                refuse!("no one column is named `{}`. Check {flag}", shown(name))
            }
            None => Ok(None),
        }
    }
}

/// Whether a row has the numbers of its columns, as `7,6,5…` or `0,1,10,11…`, out of order.
fn is_shuffled_count(cells: &[&str]) -> bool {
    let filled = cells.iter().filter(|cell| !cell.is_empty());
    let numbers: Option<Vec<u32>> = filled.map(|cell| cell.parse().ok()).collect();
    numbers.filter(|numbers| numbers.len() > 6 && !numbers.is_sorted()).is_some_and(
        |mut numbers| {
            numbers.sort();
            counts_up(numbers.into_iter().map(|number| Some(number.into())))
        },
    )
}

fn is_index_name(name: &str) -> bool {
    let name = name.to_lowercase();
    name == "t"
        || ["time", "index", "frame", "sample", "unnamed"]
            .iter()
            .any(|start| name.starts_with(start))
}
