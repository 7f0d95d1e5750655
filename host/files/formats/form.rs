//! What stands around the numbers of a text table: titles, a header, a margin and index columns.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::dialect::{RADIXES, Separator, counts_up, is_padding, number};
use crate::lines::Piece;
use crate::{Request, shown};
use system::error::{Result, refuse};
use verilog::pattern;

#[derive(Default)]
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
    fn of(name: &str, radix: &str, request: &Request) -> Result<Option<Self>> {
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
            _ if !request.options.are_llrs() => Ok(Some(Self { base, signed_width: None })),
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

/// One of the first lines of a table.
struct Line<'a> {
    number: u64,
    cells: Vec<&'a str>,
    /// The counts of the cells that are not empty, that are numbers, and that are empty at the left.
    filled: usize,
    numeric: usize,
    margin: usize,
}

impl<'a> Line<'a> {
    fn new(piece: &'a Piece, separator: Separator) -> Self {
        let cells = separator.cells(&piece.text);
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        let numeric = cells.iter().filter_map(|cell| number(cell)).count();
        let margin = cells.iter().take_while(|cell| cell.is_empty()).count();
        Self { number: piece.line, cells, filled, numeric, margin }
    }

    fn value(&self, column: usize) -> Option<f64> {
        number(self.cells.get(column)?)
    }

    fn last_filled(&self) -> Option<usize> {
        self.cells.iter().rposition(|cell| !cell.is_empty())
    }

    fn has_radixes(&self) -> bool {
        self.cells.first().is_some_and(|cell| cell.starts_with(RADIXES))
    }

    /// Whether it has the numbers of its columns, as `7,6,5…` or `0,1,10,11…`, out of order.
    fn is_shuffled_count(&self) -> bool {
        let mut numbers = Vec::from_iter(self.cells.iter().flat_map(|cell| cell.parse::<u32>()));
        let is_shuffled = numbers.len() == self.filled && numbers.len() > 6 && !numbers.is_sorted();
        numbers.sort();
        is_shuffled && counts_up(numbers.into_iter().map(|number| Some(number.into())))
    }
}

impl Form {
    /// For a table with `above` over its data, and with all its columns wanted.
    fn below(above: &[Line], first_line: u64, request: &Request) -> Self {
        // A short row of numbers, such as 0,1,2, may come again as data.
        let is_telling =
            |line: &&Line| line.cells.len() >= request.n.min(8) || line.numeric < line.cells.len();
        let owned = |line: &Line| line.cells.iter().map(|&cell| cell.into()).collect();
        let headers = above.iter().filter(is_telling).map(owned).collect();
        Self { first_line, headers, ..Self::default() }
    }

    pub fn is_header(&self, cells: &[&str]) -> bool {
        self.headers.iter().any(|header| header == cells)
    }

    pub fn detect(start: &[Piece], separator: Separator, request: &Request) -> Result<Self> {
        let pieces = start.chunk_by(|a, b| a.line == b.line);
        let lines = Vec::from_iter(pieces.map(|pieces| Line::new(&pieces[0], separator)));
        if let Some(form) = Self::of_numbered_columns(&lines, request) {
            return Ok(form);
        } else if let Some(form) = Self::of_named_column(&lines, request)? {
            return Ok(form);
        }

        // A row of data with one bad cell must be an error, not pass for a header.
        let (n, width) = (request.n, lines.last().map_or(0, |line| line.filled));
        let is_data = |&Line { numeric, filled, .. }: &Line| {
            numeric == filled || numeric * 2 > filled.max(width) && numeric >= 4
        };
        let Some(mut first) = lines.iter().position(is_data) else {
            let way = request.way_to_say("TYPE");
            refuse!("it holds no row of numbers. If they are binary, add {way}");
        };

        // pandas names its columns 0, 1, 2… unless told otherwise, after the index's name if any.
        let mut named_index = false;
        if let [names, next, ..] = &lines[first..] {
            let over_index = names.filled + 1 == next.filled
                && (names.margin > next.margin || separator == Separator::Spaces);
            let numbers = names.cells.iter().filter(|it| !it.is_empty()).map(|it| number(it));
            let is_header = names.filled > 2 || names.filled == 2 && lines.len() - first == n + 1;
            if counts_up(numbers.skip_while(Option::is_none)) && (over_index || is_header) {
                let line = names.number;
                let note =
                    format!("Line {line} only counts the columns, so it is taken as a header.");
                request.context.note(note);
                (first, named_index) =
                    (first + 1, names.numeric < names.filled && names.margin < 2);
            }
        }

        // An index starts again after a repeated header, so the rows up to that are judged.
        let form = Self::below(&lines[..first], lines[first].number, request);
        let count = lines[first + 1..].iter().take_while(|it| !form.is_header(&it.cells)).count();
        let rows = &lines[first..=first + count];
        let (empty, width) = (rows.iter().map(|row| row.margin).min().unwrap_or(0), rows[0].filled);
        let header = lines[..first].last();
        let unnamed =
            header.is_some_and(|it| it.cells.get(empty) == Some(&"") && it.filled + 1 == width);
        let names = header.filter(|it| it.cells.len() >= empty + width && it.filled + 1 >= width);
        let column = |at: usize| rows.iter().map(move |row| row.value(at));
        let is_index = |&before: &usize| {
            let (at, left) = (empty + before, width - before);
            let counted = counts_up(column(at)) && (left == n + 1 || rows.len() >= 8);
            let rising = column(at).is_sorted_by(|a, b| a.is_some() && a < b);
            let by_name = names.is_some_and(|names| is_index_name(names.cells[at]));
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
    fn picking(columns: Vec<usize>, lines: &[Line], at: usize, request: &Request) -> Self {
        let (names, next) = (&lines[at], &lines[at + 1]);
        let has_units = next.numeric == 0;
        if has_units {
            let note = format!("Line {} has no number, so it is part of the header.", next.number);
            request.context.note(note);
        }
        let first = at + 1 + usize::from(has_units);
        let first_line = lines.get(first).map_or(next.number + 1, |line| line.number);
        let width = names.cells.len().max(next.cells.len());
        Self { columns, width, ..Self::below(&lines[..first], first_line, request) }
    }

    /// Columns such as `llr0` to `llr6` make a frame in the order of their numbers, wherever they
    /// stand. Other columns beside them are left out.
    fn of_numbered_columns(lines: &[Line], request: &Request) -> Option<Self> {
        let is_header =
            |&at: &usize| lines[at].numeric < lines[at].filled || lines[at].is_shuffled_count();
        let mut headers = (0..lines.len().saturating_sub(1)).take_while(is_header);
        let (at, columns) =
            headers.find_map(|at| Some((at, numbered_columns(&lines[at..], request)?)))?;
        if !columns.is_sorted() {
            request.context.note("The columns are read in the order of their numbers.");
        }
        Some(Self::picking(columns, lines, at, request))
    }

    /// Named columns are variables. Without a choice, one is taken if it alone is called an LLR.
    fn of_named_column(lines: &[Line], request: &Request) -> Result<Option<Self>> {
        let (variable, context) = (request.file.variable.as_deref(), &request.context);
        let is_wanted = |name: &str| {
            // A logic analyser gives a signal its path and its range, as in `top/llr[4:0]`.
            let signal = name.rsplit('/').next().unwrap_or(name);
            let ranged = signal.split_once('[').filter(|(_, range)| range.contains(':'));
            let short = ranged.map_or(signal, |(short, _)| short);
            match variable.map(|variable| variable.trim_matches(is_padding)) {
                Some(variable) => name == variable || short == variable,
                None => {
                    !request.wants_bits()
                        && ["llr", "llrs"].contains(&short.to_lowercase().as_str())
                }
            }
        };
        for (at, [header, row]) in lines.array_windows().enumerate() {
            let names = &header.cells;
            let wanted = Vec::from_iter((0..names.len()).filter(|&at| is_wanted(names[at])));
            // A title, or a header over whole frames, may have the word too.
            if let [column] = wanted[..]
                && names.len() == row.cells.len()
                && (variable.is_some() || (2..request.n).contains(&header.filled))
            {
                if variable.is_none() {
                    let bracket = if names[column].contains('[') { "]" } else { "" };
                    context.note(format!("Reading the column {}{bracket}.", shown(names[column])));
                }
                let radix = Radix::of(names[column], row.cells[column], request);
                let radix = if row.has_radixes() { radix? } else { None };
                return Ok(Some(Self { radix, ..Self::picking(wanted, lines, at, request) }));
            }
        }
        let flag = request.variable_flag;
        if let Some(name) = variable {
            refuse!("no one column is named `{}`. Check {flag}", shown(name));
        } else if let Some(radixes) = lines.iter().find(|line| line.has_radixes()) {
            let line = radixes.number - 1;
            refuse!("it is a logic analyser's table. Choose a column of line {line} with {flag}");
        }
        Ok(None)
    }
}

/// The columns that the first of `lines` numbers, in the order of their numbers.
fn numbered_columns(lines: &[Line], request: &Request) -> Option<Vec<usize>> {
    static NUMBERED: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(.*?)(\d+)\W*$"));
    let (names, is_count) = (&lines[0].cells, lines[0].is_shuffled_count());
    // R and pandas may give the index no cell in the header.
    let unnamed = lines[1].last_filled()?.saturating_sub(lines[0].last_filled()?);
    if unnamed > usize::from(counts_up(lines[1..].iter().take(8).map(|row| row.value(0)))) {
        return None;
    }
    let mut families: BTreeMap<&str, Vec<(u64, usize)>> = BTreeMap::new();
    for (column, name) in (unnamed..).zip(names).filter(|(_, it)| is_count || number(it).is_none())
    {
        if let Some((_, [stem, digits])) = NUMBERED.captures(name).map(|it| it.extract()) {
            families.entry(stem).or_default().push((digits.parse().ok()?, column));
        }
    }
    // With a frame in each column, there may be any number of them.
    let is_whole_table = |count: usize| count > 2 && count + 1 >= names.len();
    families.retain(|_, it| it.len() == request.n || is_whole_table(it.len()) && !it.is_sorted());
    let usual = (families.len() > 1 && !request.wants_bits()).then_some("llr");
    if let Some(wanted) = request.file.variable.as_deref().or(usual) {
        families.retain(|it, _| it.trim_end_matches(['_', ' ', '[']).eq_ignore_ascii_case(wanted));
    }
    let (_, mut family) = families.pop_first().filter(|_| families.is_empty())?;
    family.sort();
    Some(family.into_iter().map(|(_, column)| column).collect())
}

fn is_index_name(name: &str) -> bool {
    pattern("(?i)^(t$|time|index|frame|sample|unnamed)").is_match(name)
}
