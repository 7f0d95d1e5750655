//! Other people's error-rate curves: AFF3CT's and Sionna's output, CSV, or two plain columns.

mod columns;

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

pub use self::columns::Column;
use self::columns::Field;
use super::formats::dialect::{Separator, number};
use super::lines::{self, is_text, without_comment};
use super::source::Stream;
use super::{in_file, shown, unreadable};
use system::error::{Result, refuse};
use verilog::pattern;

const MOST_BYTES: u64 = 4 << 20;
const MOST_POINTS: usize = 10_000;

pub type Row = HashMap<Column, f64>;

#[derive(Debug, Default)]
pub struct Table {
    pub title: Option<String>,
    /// n and k, if the file gives them.
    pub code_size: Option<(usize, usize)>,
    /// In order of Eb/N0, which each one has.
    pub rows: Vec<Row>,
}

/// `None` if the file is JSON, as a run file is.
pub fn read(path: &Path) -> Result<Option<Table>> {
    Stream::open(path).and_then(parse).map_err(in_file(path))
}

pub(super) fn parse(stream: Stream) -> Result<Option<Table>> {
    // AFF3CT colours its output, and a terminal's log keeps that.
    static COLOUR: LazyLock<Regex> = LazyLock::new(|| pattern(r"\x1b\[[0-9;]*[mK]"));
    let mut bytes = Vec::new();
    stream.bytes.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    let text = COLOUR.replace_all(&lines::text(&bytes), "").into_owned();
    if text.trim_start().starts_with('{') {
        return Ok(None);
    } else if bytes.len() as u64 > MOST_BYTES {
        refuse!("it is not a run file, and a curve in text may have at most 4 MiB");
    } else if !is_text(text.as_bytes()) {
        refuse!("it is neither a run file nor a curve in text");
    }
    let setting = |key: &str| {
        let line =
            text.lines().find(|line| line.trim_start_matches(['#', '*', ' ']).starts_with(key));
        Some(line?.split_once('=')?.1.trim())
    };
    let size = |key: &str| setting(key)?.parse().ok();
    Ok(Some(Table {
        title: setting("title").filter(|title| !title.is_empty()).map(String::from),
        code_size: size("Frame size (N)").or(size("Codeword size (N")).zip(size("Info. bits (K)")),
        rows: rows(&text)?,
    }))
}

fn rows(text: &str) -> Result<Vec<Row>> {
    let text = text.replace("||", "|");
    let bodies: Vec<&str> = text.lines().map(without_comment).collect();
    let barred =
        |body: &&str| body.split_once('|').is_some_and(|(first, _)| number(first.trim()).is_some());
    let is_pair = |body: &&str| {
        body.split_once(',')
            .is_some_and(|(a, b)| [a, b].iter().all(|cell| cell.trim().parse::<f64>().is_ok()))
    };
    let separator = match bodies.iter().any(barred) {
        true => Separator::Mark('|'),
        // With nothing else between two numbers, a comma is no decimal mark.
        false => Separator::detect(bodies.iter().copied(), bodies.iter().any(is_pair)),
    };

    let split = |(number, (text, body)): (usize, (_, _))| Line::new(number, text, body, separator);
    let lines: Vec<Line> = (1..).zip(text.lines().zip(bodies)).map(split).collect();

    // A row with a bad cell must be an error, and not pass for a title or a closing remark.
    let named_at = lines.iter().position(|line| columns::names_any(line.text));
    let is_row = |&at: &usize| {
        let line = &lines[at];
        let starts_as_one = line.cells.first().is_some_and(|cell| value(cell).is_some());
        let has_names = named_at.is_some_and(|named_at| named_at < at);
        line.is_mostly_numbers() || starts_as_one && (line.width == 2 || has_names)
    };
    let first = (0..lines.len()).find(is_row).unwrap_or(lines.len());
    let header: Vec<&str> = lines[..first].iter().map(|line| line.text).collect();
    let mut data: Vec<&Line> = lines[first..].iter().filter(|line| !line.is_blank()).collect();
    while data.len() > 1 && data.pop_if(|line| line.is_remark()).is_some() {}
    if data.is_empty() {
        refuse!("it is not a run file, and holds no rows of Eb/N0 and error rate");
    }
    if named_at.is_none() {
        drop_numbered_header(&mut data)?;
    }
    let count = data.iter().map(|line| line.cells.len()).max().unwrap_or_default();
    let fields = columns::fields(&header, separator, &data[0].cells, count)?;

    let mut rows = HashMap::new();
    for line in data {
        let row = match row(&fields, &line.cells) {
            // A point that has only just begun may have no rate yet.
            Err(_) if line.is_provisional && line.text.contains("nan") => continue,
            row => row.map_err(|error| error.at(format!("line {}", line.number)))?,
        };
        let ebn0_db = row[&Column::EbN0] + 0.0;
        if let Some((_, false)) = rows.insert(ebn0_db.to_bits(), (row, line.is_provisional)) {
            refuse!("line {} repeats {ebn0_db} dB. Give each curve a file", line.number);
        } else if rows.len() > MOST_POINTS {
            refuse!("a curve may have at most {MOST_POINTS} points");
        }
    }
    let mut rows: Vec<Row> = rows.into_values().map(|(row, _)| row).collect();
    rows.sort_by(|a, b| a[&Column::EbN0].total_cmp(&b[&Column::EbN0]));
    Ok(rows)
}

struct Line<'a> {
    number: usize,
    text: &'a str,
    /// Without the empty ones at the end, which `width` counts.
    cells: Vec<&'a str>,
    width: usize,
    /// AFF3CT and Sionna print a point as it runs, and again when it has finished.
    is_provisional: bool,
}

impl<'a> Line<'a> {
    fn new(number: usize, text: &'a str, body: &'a str, separator: Separator) -> Self {
        let cells = separator.cells(body);
        let is_provisional = cells.iter().any(|cell| cell.ends_with('*')) || body.contains("iter:");
        let mut cells = Vec::from_iter(cells.iter().map(|cell| cell.trim_end_matches(['*', ' '])));
        let width = cells.len();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Self { number, text, cells, width, is_provisional }
    }

    fn filled(&self) -> impl Iterator<Item = &'a str> {
        self.cells.iter().copied().filter(|cell| !cell.is_empty())
    }

    fn is_mostly_numbers(&self) -> bool {
        let numbers = self.filled().filter_map(value).count();
        numbers >= 2 && numbers * 2 > self.filled().count()
    }

    /// Empty, or a rule of dashes.
    fn is_blank(&self) -> bool {
        self.filled().all(|cell| cell.chars().all(|c| "-=+".contains(c)))
    }

    /// A sentence, such as the one with which Sionna says why it stopped.
    fn is_remark(&self) -> bool {
        let words = self.filled().flat_map(str::split_whitespace);
        self.filled().next().and_then(value).is_none()
            && words.filter(|word| word.starts_with(char::is_alphabetic)).count() > 1
    }
}

/// pandas heads unnamed columns with 0, 1 and so on, but `0,1` is also a FER of 1 at 0 dB. It is a
/// header if 0 comes again below it, or if whole numbers there are written as `2.0`.
fn drop_numbered_header(data: &mut Vec<&Line>) -> Result<()> {
    let [first, rest @ ..] = &data[..] else { return Ok(()) };
    if rest.is_empty() || !first.filled().zip(0..).all(|(cell, index)| cell == index.to_string()) {
        return Ok(());
    }
    let shows_a_header =
        |cell: &str| value(cell) == Some(0.0) || cell.ends_with(".0") || cell.ends_with(",0");
    if !rest.iter().any(|line| shows_a_header(line.cells[0])) {
        refuse!(
            "line {} could be a point, or the columns' numbers as pandas writes them. For a point, \
             put `ebn0_db,fer` above it. If not, put that in its place",
            first.number
        );
    }
    data.remove(0);
    Ok(())
}

fn value(cell: &str) -> Option<f64> {
    cell.strip_suffix('%')
        .map_or_else(|| number(cell), |percent| Some(number(percent.trim())? / 100.0))
}

fn row(fields: &[Option<Field>], cells: &[&str]) -> Result<Row> {
    static IN_THOUSANDS: LazyLock<Regex> = LazyLock::new(|| pattern(r"^\d{1,3}([,. ']\d{3})+$"));
    if cells.len() > fields.len() {
        refuse!("it has {} values, and the first row {}", cells.len(), fields.len());
    }
    let mut row = Row::new();
    for (at, field) in fields.iter().enumerate() {
        let Some(Field { column, is_percent }) = *field else { continue };
        let (cell, (least, most)) = (cells.get(at).copied().unwrap_or_default(), column.range());
        let is_count = most > 100.0;
        let grouped = is_count && IN_THOUSANDS.is_match(cell);
        let found =
            if grouped { value(&cell.replace([',', '.', ' ', '\''], "")) } else { value(cell) };
        let scale = if is_percent && !cell.ends_with('%') { 100.0 } else { 1.0 };
        let found = found.map(|value| value / scale);
        let Some(value) = found.filter(|value| (least..=most).contains(value)) else {
            let (shown, most) = (shown(cell), most * scale);
            refuse!("column {} must be a number from {least} to {most}, and is `{shown}`", at + 1);
        };
        row.insert(column, value);
    }
    if row.get(&Column::Frames).is_some_and(|frames| row.get(&Column::FrameErrors) > Some(frames)) {
        refuse!("it has more failed frames than frames");
    }
    Ok(row)
}
