//! What the columns of a curve hold. A name is obeyed, or the file is refused by that name.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::formats::dialect::Separator;
use crate::shown;
use system::error::{Result, refuse};
use verilog::pattern;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    EbN0,
    Frames,
    FrameErrors,
    Bits,
    BitErrors,
    Fer,
    FerLow,
    FerHigh,
    Ber,
    BerLow,
    BerHigh,
    MlErrors,
    MlFirstFrame,
    /// It is 0 for a point that was counted.
    Populations,
    /// The second of two columns, if its name does not say which rate it is.
    AnyRate,
}

#[derive(Clone, Copy)]
pub(super) struct Field {
    pub column: Column,
    pub is_percent: bool,
}

// These match the `words` of a name.
static EBN0: LazyLock<Regex> = LazyLock::new(|| pattern(r"\be ?b ?(over )?n ?[0o]"));
static FER: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\b(fer|bler|c?wer|(frame|block|word|codeword) err\w*)\b"));
static BER: LazyLock<Regex> = LazyLock::new(|| pattern(r"\b(ber|p ?b|bit err\w*)\b"));
static PERCENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(^|[a-z] )(per ?cent\w*|pct)\b"));
static OTHER_AXIS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\b(e ?s ?n ?[0o]\w*|si?nr\w*|cnr|ep|rop|sigma\w*|noise|variance|crossover)\b")
});
/// Names that spreadsheets and plotting tools give to any column.
static PLACEHOLDER: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(x|a|v|var|col|column|unnamed|db)? ?\d*( db)?$"));
static OTHER_SCALE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\b(log ?10|ppm|per ?mille|x?1 ?e ?\d+|success\w*)\b|^(log|ln|1) |n ?[0o] (in )?lin")
});
static OTHER_QUANTITY: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\b(ser|symbol|throughput|time|seconds|latency|capacity|evm)\b"));

/// In lower case, with one space for any punctuation and at each hump of `simBer`.
fn words(name: &str) -> String {
    static HUMP: LazyLock<Regex> = LazyLock::new(|| pattern(r"([a-z]{2}|\d)([A-Z])|(ER)([a-z])"));
    let name = HUMP.replace_all(name, "$1$3 $2$4").to_lowercase().replace("10^", " 1e");
    let name = name.replace('%', " percent ").replace('‰', " permille ").replace('σ', " sigma ");
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

impl Column {
    /// By the whole of a name, without its unit.
    fn named(name: &str) -> Option<Self> {
        let letters = PERCENT.replace(&words(name), "$1").replace(' ', "");
        Some(match letters.trim_end_matches("db").trim_end_matches("in") {
            "ebn0" | "ebno" => Self::EbN0,
            "frames" | "fra" | "numblocks" => Self::Frames,
            "frameerrors" | "fe" | "errors" | "blockerrors" => Self::FrameErrors,
            "numbits" => Self::Bits,
            "biterrors" | "be" => Self::BitErrors,
            "fer" | "bler" | "wer" | "frameerrorrate" | "blockerrorrate" => Self::Fer,
            "ber" | "biterrorrate" => Self::Ber,
            "ferlow" => Self::FerLow,
            "ferhigh" => Self::FerHigh,
            "populations" => Self::Populations,
            "berlow" => Self::BerLow,
            "berhigh" => Self::BerHigh,
            "mlerrors" => Self::MlErrors,
            "mlfirstframe" => Self::MlFirstFrame,
            _ => return None,
        })
    }

    /// By a part of a name, as in `BER_sim`.
    fn mentioned(name: &str) -> Option<Self> {
        let kinds = [(&FER, Self::Fer), (&BER, Self::Ber), (&EBN0, Self::EbN0)];
        let words = words(name);
        kinds.into_iter().find_map(|(kind, column)| kind.is_match(&words).then_some(column))
    }

    fn is_rate(self) -> bool {
        use Column::{AnyRate, Ber, BerHigh, BerLow, Fer, FerHigh, FerLow};
        matches!(self, Fer | FerLow | FerHigh | Ber | BerLow | BerHigh | AnyRate)
    }

    pub(super) fn range(self) -> (f64, f64) {
        match self {
            Self::EbN0 => (-100.0, 100.0),
            _ => (0.0, if self.is_rate() { 1.0 } else { 1e19 }),
        }
    }
}

/// Whether `line` has a word that could name a column.
pub(super) fn names_any(line: &str) -> bool {
    let words = words(line);
    [&EBN0, &FER, &BER, &OTHER_AXIS].iter().any(|kind| kind.is_match(&words))
}

/// Whether `text` speaks of two columns at once, as "FER against Eb/N0" does.
fn is_title(text: &str) -> bool {
    let words = words(text);
    let mentions = |kinds: [&Regex; 2]| kinds.iter().any(|kind| kind.is_match(&words));
    mentions([&FER, &BER]) && mentions([&EBN0, &OTHER_AXIS])
}

/// The names of `count` columns, from the lines above the first row. They may be in a comment, and
/// need not be separated as the numbers are.
fn names(header: &[&str], separator: Separator, count: usize) -> Vec<String> {
    static UNIT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i) (in )?([(\[%]|db\b)"));
    static GAP: LazyLock<Regex> = LazyLock::new(|| pattern(r"\s{2,}|[\t,;|]"));
    // A line's names, and which of three ways to split it gives as many as there are columns.
    let split = |line: &&str| {
        let line = line.strip_prefix("% ").unwrap_or(line).trim_start_matches(['#', ' ']);
        let glued = UNIT.replace_all(line.trim_start_matches('%'), "_$2");
        let spaced = GAP.split(line.trim()).filter(|name| !name.trim().is_empty()).collect();
        let mut as_rows =
            separator.cells(if separator == Separator::Spaces { &glued } else { line });
        while as_rows.pop_if(|name| name.is_empty()).is_some() {}
        let ways = [as_rows, spaced, Separator::Spaces.cells(&glued)];
        let fits = |names: &Vec<&str>| names.len() == count && !names.iter().any(|it| is_title(it));
        let fitting = ways.iter().position(fits);
        (Vec::from_iter(ways[fitting.unwrap_or(0)].iter().map(|name| name.to_string())), fitting)
    };
    let lines = || header.iter().enumerate().rev().filter(|(_, line)| names_any(line));
    let fitting = lines().find(|(_, line)| split(line).1.is_some());
    // With no known word, only a line that is separated as the rows are is surely a header.
    let unknown = header.iter().enumerate().next_back().filter(|(_, line)| {
        separator != Separator::Spaces && !line.starts_with(['#', '%']) && split(line).1 == Some(0)
    });
    let fitting = fitting.or(unknown);
    let Some((at, line)) = fitting.or(lines().next()) else { return Vec::new() };
    let mut names = split(line).0;
    // A header has more names than the rows have values if its last columns are empty.
    let is_header = separator != Separator::Spaces
        && names.iter().filter(|name| Column::named(name).is_some()).count() >= 2;
    if fitting.is_none() && count == 2 && !is_header {
        // A title such as "BER against Es/N0" also says what two columns are.
        let words = words(line);
        let axis = EBN0.find(&words).or(OTHER_AXIS.find(&words)).map_or("", |axis| axis.as_str());
        let is_one_rate = FER.is_match(&words) != BER.is_match(&words);
        let rate = if is_one_rate { words.replace(axis, "") } else { String::new() };
        return vec![axis.into(), rate];
    }
    // A row of units may follow.
    let units = header.get(at + 1).map(|line| separator.cells(line)).unwrap_or_default();
    for (name, unit) in names.iter_mut().zip(units) {
        name.extend((words(unit) == "percent").then_some('%'));
    }
    names
}

/// What each cell of a row is. `cells` are those of the first row, and `count` is the most that
/// any row has.
pub(super) fn fields(
    header: &[&str],
    separator: Separator,
    cells: &[&str],
    count: usize,
) -> Result<Vec<Option<Field>>> {
    let mut names = names(header, separator, count);
    names.resize(names.len().max(cells.len()), String::new());
    let mut columns: Vec<_> = names.iter().map(|name| Column::named(name)).collect();
    let has_axis = |columns: &[_]| columns.contains(&Some(Column::EbN0));
    let has_rate = |columns: &[Option<Column>]| {
        let rates = [Column::Fer, Column::Ber, Column::AnyRate, Column::FrameErrors];
        rates.into_iter().any(|rate| columns.contains(&Some(rate)))
    };
    let (lacks_axis, lacks_rate) = (!has_axis(&columns), !has_rate(&columns));
    let is_lacking = |&column: &Column| if column.is_rate() { lacks_rate } else { lacks_axis };
    for (column, name) in columns.iter_mut().zip(&names) {
        *column = column.or(Column::mentioned(name).filter(is_lacking));
    }

    let filled: Vec<usize> = (0..cells.len()).filter(|&at| !cells[at].is_empty()).collect();
    let mut other_axis = names.iter().find(|name| OTHER_AXIS.is_match(&words(name)));
    if let [first, second] = filled[..] {
        if !has_axis(&columns) && columns[first].is_none() && other_axis.is_none() {
            match PLACEHOLDER.is_match(&words(&names[first])) {
                true => columns[first] = Some(Column::EbN0),
                false => other_axis = Some(&names[first]),
            }
        }
        columns[second].get_or_insert(Column::AnyRate);
    }
    if let Some(name) = other_axis.filter(|_| !has_axis(&columns)) {
        refuse!(
            "it has the column `{}`, and plots are against Eb/N0. Convert that column to Eb/N0 in \
             dB, and name it ebn0_db",
            shown(name)
        );
    } else if !has_axis(&columns) || !has_rate(&columns) {
        refuse!(
            "which of its {} columns are Eb/N0 and the error rate? Name them ebn0_db and fer, or ber, in a header",
            filled.len()
        );
    }

    let field = |(at, name): (usize, &String)| {
        let (Some(column), words) = (columns[at], words(name)) else { return Ok(None) };
        if columns[..at].contains(&Some(column)) {
            refuse!("column {} is the same as an earlier one. Give each curve a file", at + 1);
        } else if OTHER_SCALE.is_match(&words)
            || column == Column::AnyRate && OTHER_QUANTITY.is_match(&words)
        {
            refuse!(
                "the column `{}` cannot be drawn. A curve needs Eb/N0 in dB, and a FER or BER from \
                 0 to 1 or in per cent",
                shown(name)
            );
        }
        Ok(Some(Field { column, is_percent: column.is_rate() && PERCENT.is_match(&words) }))
    };
    names.iter().enumerate().map(field).collect()
}
