//! Other people's error-rate curves: AFF3CT's output and references, CSV, or two plain columns.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::formats::dialect::{Separator, number};
use super::lines::{as_utf8, comment_start, is_text, plain};
use super::source::Stream;
use super::{in_file, shown, unreadable};
use crate::error::{Result, refuse};
use crate::verilog::pattern;

const MOST_BYTES: u64 = 4 << 20;
const MOST_POINTS: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    EbN0,
    Frames,
    FrameErrors,
    BitErrors,
    Fer,
    Ber,
    BerLow,
    BerHigh,
    MlErrors,
    MlFirstFrame,
    /// The second of two columns whose names say nothing.
    AnyRate,
}

impl Column {
    fn named(name: &str) -> Option<Self> {
        Some(match letters(name).trim_end_matches("db").trim_end_matches("in") {
            "ebn0" | "ebno" => Self::EbN0,
            "frames" | "fra" => Self::Frames,
            "frameerrors" | "fe" | "errors" => Self::FrameErrors,
            "biterrors" | "be" => Self::BitErrors,
            "fer" | "bler" | "wer" | "frameerrorrate" | "blockerrorrate" => Self::Fer,
            "ber" | "biterrorrate" => Self::Ber,
            "berlow" => Self::BerLow,
            "berhigh" => Self::BerHigh,
            "mlerrors" => Self::MlErrors,
            "mlfirstframe" => Self::MlFirstFrame,
            _ => return None,
        })
    }

    fn range(self) -> (f64, f64) {
        match self {
            Self::EbN0 => (-100.0, 100.0),
            Self::Fer | Self::Ber | Self::BerLow | Self::BerHigh | Self::AnyRate => (0.0, 1.0),
            _ => (0.0, 1e19),
        }
    }
}

/// A column's name without its case, spaces and punctuation.
fn letters(name: &str) -> String {
    name.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "")
}

pub(crate) type Row = HashMap<Column, f64>;

#[derive(Debug, Default)]
pub(crate) struct Table {
    pub title: Option<String>,
    /// n and k, if the file gives them.
    pub code_size: Option<(usize, usize)>,
    /// In order of Eb/N0, which each one has.
    pub rows: Vec<Row>,
}

/// `None` if the file is JSON, as a run file is.
pub(crate) fn read(path: &Path) -> Result<Option<Table>> {
    Stream::open(path).and_then(parse).map_err(in_file(path))
}

pub(super) fn parse(stream: Stream) -> Result<Option<Table>> {
    let mut bytes = Vec::new();
    as_utf8(stream)?.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.trim_ascii_start().starts_with(b"{") {
        return Ok(None);
    } else if bytes.len() as u64 > MOST_BYTES || !is_text(&bytes) {
        refuse!("it is neither a run file nor a curve in text, of at most 4 MiB");
    }
    let text = String::from_utf8(bytes)
        .unwrap_or_else(|legacy| encoding_rs::WINDOWS_1252.decode(legacy.as_bytes()).0.into());
    let text = plain(text).replace("\r\n", "\n").replace('\r', "\n");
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
    let uncommented = |line: &str| comment_start(line).unwrap_or(line.len());
    let bodies: Vec<&str> = text.lines().map(|line| &line[..uncommented(line)]).collect();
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

    let (mut names, mut columns, mut rows) = (Vec::new(), Vec::new(), Vec::<Row>::new());
    for (line_number, (line, body)) in (1..).zip(text.lines().zip(bodies)) {
        let mut cells = separator.cells(body);
        // A row with a bad cell must be an error, not pass for a title.
        let starts_a_row = cells.first().is_some_and(|cell| value(cell).is_some())
            && (!names.is_empty() || cells.len() == 2);
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        let numbers = cells.iter().filter(|cell| value(cell).is_some()).count();
        if columns.is_empty() && !starts_a_row && (numbers < 2 || numbers * 2 <= filled) {
            // AFF3CT and numpy.savetxt name the columns in a comment.
            let words =
                line.trim_start_matches(['#', '%', ' ']).replace(" (", "(").replace(" [", "[");
            let found = separator.cells(&words);
            if found.iter().any(|name| Column::named(name).is_some()) && found.len() > 1 {
                names = found.into_iter().map(String::from).collect();
            }
            continue;
        }
        // AFF3CT marks a point that is still running with a star, and writes it again later.
        if filled == 0 || body.trim_end().ends_with('*') {
            continue;
        }
        if columns.is_empty() {
            columns = assign(&names, &cells)?;
        }
        let row = row(&columns, &cells).map_err(|error| error.at(format!("line {line_number}")))?;
        if rows.iter().any(|earlier| earlier[&Column::EbN0] == row[&Column::EbN0]) {
            refuse!("line {line_number} repeats {} dB. Give each curve a file", row[&Column::EbN0]);
        } else if rows.len() == MOST_POINTS {
            refuse!("a curve may have at most {MOST_POINTS} points");
        }
        rows.push(row);
    }
    if rows.is_empty() {
        refuse!("it is not a run file, and holds no rows of Eb/N0 and error rate");
    }
    rows.sort_by(|a, b| a[&Column::EbN0].total_cmp(&b[&Column::EbN0]));
    Ok(rows)
}

fn value(cell: &str) -> Option<f64> {
    cell.strip_suffix('%')
        .map_or_else(|| number(cell), |percent| Some(number(percent.trim())? / 100.0))
}

/// What each of the first row's `cells` is.
fn assign(names: &[String], cells: &[&str]) -> Result<Vec<Option<Column>>> {
    let mut columns: Vec<Option<Column>> = names.iter().map(|name| Column::named(name)).collect();
    let filled: Vec<usize> = (0..cells.len()).filter(|&at| !cells[at].is_empty()).collect();
    let has = |columns: &[Option<Column>], column| columns.contains(&Some(column));
    let other_axis = names.iter().find(|name| {
        ["esn", "snr", "ep", "rop"].iter().any(|start| letters(name).starts_with(start))
    });
    if let Some(name) = other_axis.filter(|_| !has(&columns, Column::EbN0)) {
        refuse!(
            "it has {name}, and plots are against Eb/N0. If that is what it is, call it ebn0_db"
        );
    }
    if let [first, second] = filled[..] {
        columns.resize(cells.len(), None);
        if !has(&columns, Column::EbN0) {
            columns[first].get_or_insert(Column::EbN0);
        }
        columns[second].get_or_insert(Column::AnyRate);
    }
    let rates = [Column::Fer, Column::Ber, Column::AnyRate, Column::FrameErrors];
    if !has(&columns, Column::EbN0) || !rates.into_iter().any(|rate| has(&columns, rate)) {
        refuse!(
            "which of its {} columns are Eb/N0 and the error rate? Name them ebn0_db and fer, or ber, in a header",
            filled.len()
        );
    }
    if let Some(twice) =
        (1..columns.len()).find(|&at| columns[at].is_some() && columns[..at].contains(&columns[at]))
    {
        refuse!("column {} is the same as an earlier one. Give each curve a file", twice + 1);
    }
    columns.resize(columns.len().max(cells.len()), None);
    Ok(columns)
}

fn row(columns: &[Option<Column>], cells: &[&str]) -> Result<Row> {
    static IN_THOUSANDS: LazyLock<Regex> = LazyLock::new(|| pattern(r"^\d{1,3}([,. ']\d{3})+$"));
    if cells.len() > columns.len() {
        refuse!("it has {} values, and the first row {}", cells.len(), columns.len());
    }
    let mut row = Row::new();
    for (at, column) in columns.iter().enumerate().filter_map(|(at, column)| Some((at, (*column)?)))
    {
        let (cell, (least, most)) = (cells.get(at).copied().unwrap_or_default(), column.range());
        let is_count = most > 100.0;
        let grouped = is_count && IN_THOUSANDS.is_match(cell);
        let found =
            if grouped { value(&cell.replace([',', '.', ' ', '\''], "")) } else { value(cell) };
        let Some(value) = found.filter(|value| (least..=most).contains(value)) else {
            let shown = shown(cell);
            refuse!("column {} must be a number from {least} to {most}, and is `{shown}`", at + 1);
        };
        row.insert(column, value);
    }
    if row
        .get(&Column::FrameErrors)
        .zip(row.get(&Column::Frames))
        .is_some_and(|(errors, frames)| errors > frames)
    {
        refuse!("it has more failed frames than frames");
    }
    Ok(row)
}
