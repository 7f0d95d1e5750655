//! Which lines and branches of the Verilog a regression reached, from Verilator's counts.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use hardware::gateware::Design;
use system::error::{FileContext, Result};
use system::{FileKind, OutputFile, OutputFolder};
use verilog::{FileSet, RTL};

/// Counts by file. The instances of a module, and its configurations, are added up.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// By the name that Verilator knows.
    files: BTreeMap<String, SourceFile>,
}

#[derive(Clone, Debug)]
struct SourceFile {
    /// Where the user keeps it. One that the binary carries has no such place.
    origin: Option<PathBuf>,
    contents: Vec<u8>,
    counts: BTreeMap<Point, u64>,
}

/// A block of statements, or one side of a branch.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Point {
    line: u32,
    column: u32,
    /// Which side of what kind of branch it is, in words. A plain block is none.
    branch: Option<&'static str>,
    /// The lines of its statements. An `else` that is not written has none.
    lines: Vec<u32>,
}

/// A place in the Verilog that nothing reached.
#[derive(Debug, PartialEq, Eq, serde::Serialize)]
pub struct Unreached {
    pub file: String,
    pub line: u32,
    /// What on that line was never reached, such as `the else branch`.
    pub what: &'static str,
    pub text: String,
}

#[derive(Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct CoverageSummary {
    pub lines: usize,
    pub lines_reached: usize,
    pub branches: usize,
    pub branches_reached: usize,
    pub unreached: Vec<Unreached>,
}

/// An lcov file. `genhtml` needs the sources too, so those that only the binary carries go into a
/// folder beside it.
pub struct LcovFile {
    file: OutputFile,
    sources: OutputFolder,
}

impl LcovFile {
    pub fn claim(path: &Path) -> Result<Self> {
        let folder = path.with_added_extension("sources");
        let sources =
            OutputFolder::open(&folder, "regress", OutputFolder::exported_without_record)?;
        sources.check(FileSet::default().with_folder(&RTL).files())?;
        std::fs::create_dir_all(path.parent().unwrap_or(path)).for_user_file("write", path)?;
        Ok(Self { file: OutputFile::claim(path, FileKind::Coverage)?, sources })
    }

    pub fn write(mut self, coverage: &Coverage) -> Result<()> {
        let (ours, users): (Vec<_>, Vec<_>) =
            coverage.counted_files().partition(|(_, file)| file.origin.is_none());
        if !ours.is_empty() {
            self.sources.inputs = users.iter().filter_map(|(_, it)| it.origin.clone()).collect();
            self.sources.write(ours.iter().map(|(name, file)| (name.as_str(), &*file.contents)))?;
        }
        let mut text = String::new();
        for (name, file) in coverage.counted_files() {
            let source = file.origin.clone().unwrap_or_else(|| self.sources.path().join(name));
            text += &file.lcov_record(&source.canonicalize().for_user_file("find", &source)?);
        }
        self.file.write(text)
    }
}

impl Coverage {
    /// Nothing reached yet. Of a user's core, only the user's own files count, and not the adapter.
    pub(super) fn of(design: &Design) -> Self {
        let file = |(name, contents): (&str, &[u8])| {
            let origin = design.files.origin(name).map(Path::to_owned);
            let is_counted = origin.is_some() || design.core.own_files.is_none();
            let file = SourceFile { origin, contents: contents.into(), counts: BTreeMap::new() };
            is_counted.then(|| (name.to_owned(), file))
        };
        Self { files: design.files.files().filter_map(file).collect() }
    }

    /// Adds the text of a coverage file that Verilator wrote.
    pub(super) fn add_counts(&mut self, text: &str) {
        for (name, point, count) in text.lines().filter_map(read_count) {
            if let Some(file) = self.files.get_mut(name.trim_start_matches("./")) {
                *file.counts.entry(point).or_default() += count;
            }
        }
    }

    pub fn merged(mut self, other: Self) -> Self {
        for (name, mut file) in other.files {
            let counts = std::mem::take(&mut file.counts);
            let ours = self.files.entry(name).or_insert(file);
            for (point, count) in counts {
                *ours.counts.entry(point).or_default() += count;
            }
        }
        self
    }

    fn counted_files(&self) -> impl Iterator<Item = (&String, &SourceFile)> {
        self.files.iter().filter(|(_, file)| !file.counts.is_empty())
    }

    pub fn summary(&self) -> CoverageSummary {
        let mut summary = CoverageSummary::default();
        for (name, file) in self.counted_files() {
            let lines = file.line_counts();
            summary.lines += lines.len();
            summary.lines_reached += lines.values().filter(|&&count| count > 0).count();
            summary.branches += file.branches().count();
            summary.branches_reached += file.branches().filter(|&(.., count)| count > 0).count();
            let shown = file.origin.as_ref().map_or(name.clone(), |it| it.display().to_string());
            summary.unreached.extend(file.unreached(&shown));
        }
        summary
    }
}

impl SourceFile {
    /// A line is reached if any statement on it is.
    fn line_counts(&self) -> BTreeMap<u32, u64> {
        let mut counts = BTreeMap::new();
        for (point, &count) in &self.counts {
            // lcov wants a count for each line that has a branch. Both sides stand on the line of
            // the `if`, so that is reached if either is.
            for &line in point.lines.iter().chain([&point.line]) {
                let most: &mut u64 = counts.entry(line).or_default();
                *most = count.max(*most);
            }
        }
        counts
    }

    /// Each with its line and its count.
    fn branches(&self) -> impl Iterator<Item = (u32, &'static str, u64)> {
        self.counts.iter().filter_map(|(point, &count)| Some((point.line, point.branch?, count)))
    }

    /// The lines that never ran, and the branches on the others that were never taken.
    fn unreached(&self, file: &str) -> Vec<Unreached> {
        let lines = self.line_counts();
        let branches = self.branches().filter(|&(line, _, count)| count == 0 && lines[&line] > 0);
        let mut places = BTreeSet::from_iter(branches.map(|(line, what, _)| (line, what)));
        let never_ran = lines.iter().filter(|&(_, &count)| count == 0);
        places.extend(never_ran.map(|(&line, _)| (line, "the line")));

        let source = String::from_utf8_lossy(&self.contents);
        let source: Vec<&str> = source.lines().collect();
        let place = |(line, what): (u32, &'static str)| {
            let text = source.get((line as usize).wrapping_sub(1)).map_or("", |text| text.trim());
            Unreached { file: file.into(), line, what, text: text.into() }
        };
        places.into_iter().map(place).collect()
    }

    fn lcov_record(&self, source: &Path) -> String {
        let (lines, mut text) = (self.line_counts(), format!("TN:\nSF:{}\n", source.display()));
        let (mut previous_line, mut number) = (0, 0);
        for (line, _, count) in self.branches() {
            number = if line == previous_line { number + 1 } else { 0 };
            previous_line = line;
            // A dash says that the branch's condition was never even tested.
            let taken = if lines[&line] == 0 { "-".into() } else { count.to_string() };
            let _ = writeln!(text, "BRDA:{line},0,{number},{taken}");
        }
        let taken = self.branches().filter(|&(.., count)| count > 0).count();
        let _ = writeln!(text, "BRF:{}\nBRH:{taken}", self.branches().count());
        text.extend(lines.iter().map(|(line, count)| format!("DA:{line},{count}\n")));
        let reached = lines.values().filter(|&&count| count > 0).count();
        text + &format!("LF:{}\nLH:{reached}\nend_of_record\n", lines.len())
    }
}

/// Reads `C 'FIELDS' COUNT`, where each field is byte 1, a key, byte 2 and a value.
fn read_count(line: &str) -> Option<(&str, Point, u64)> {
    let (fields, count) = line.strip_prefix("C '")?.rsplit_once("' ")?;
    let fields = || fields.split('\u{1}').filter_map(|field| field.split_once('\u{2}'));
    let field = |key: &str| fields().find(|field| field.0 == key).map(|field| field.1);
    field("page").filter(|page| page.starts_with("v_line") || page.starts_with("v_branch"))?;
    let branch = match field("o")? {
        "block" => None,
        "if" | "elsif" => Some("the branch of the `if`"),
        "else" => Some("the `else` of the `if`"),
        "case" => Some("the `case` item"),
        "cond_then" => Some("the first value of the `?:`"),
        "cond_else" => Some("the second value of the `?:`"),
        _ => Some("a branch"),
    };
    let range = |text: &str| {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        Some(first.parse().ok()?..=last.parse().ok()?)
    };
    let point = Point {
        line: field("l")?.parse().ok()?,
        column: field("n").and_then(|column| column.parse().ok()).unwrap_or(0),
        branch,
        lines: field("S").unwrap_or("").split(',').filter_map(range).flatten().collect(),
    };
    Some((field("f")?, point, count.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(points: &[(u32, u32, &str, &str, u64)]) -> String {
        let line = |(line, column, kind, lines, count): &(u32, u32, &str, &str, u64)| {
            let fields = format!("|f=a.sv|l={line}|n={column}|page=v_line/a|o={kind}|S={lines}");
            format!("C '{}' {count}\n", fields.replace('|', "\u{1}").replace('=', "\u{2}"))
        };
        points.iter().map(line).collect()
    }

    #[test]
    fn adds_counts_up_and_names_what_was_never_reached() {
        let contents = b"always begin\n if (a)\n  x = 1;\n if (b) y = 1;\nend".to_vec();
        let file = SourceFile { origin: None, contents, counts: BTreeMap::new() };
        let mut coverage = Coverage { files: [("a.sv".into(), file)].into() };
        let mut other = coverage.clone();
        coverage.add_counts(&counts(&[
            (1, 1, "block", "1", 5),
            (2, 2, "if", "2-3", 0),
            (2, 3, "else", "", 5),
            (4, 2, "if", "4", 5),
            (4, 3, "else", "", 0),
        ]));
        let summary = coverage.summary();
        let places = Vec::from_iter(summary.unreached.iter().map(|it| (it.line, it.what)));
        assert_eq!(
            places,
            [(2, "the branch of the `if`"), (3, "the line"), (4, "the `else` of the `if`")]
        );
        assert_eq!(summary.unreached[1].text, "x = 1;");
        assert_eq!((summary.lines_reached, summary.lines), (3, 4));
        assert_eq!((summary.branches_reached, summary.branches), (2, 4));

        other.add_counts(&counts(&[(2, 2, "if", "2-3", 7)]));
        let coverage = coverage.merged(other);
        assert_eq!(coverage.summary().unreached.len(), 1);
        let record = coverage.files["a.sv"].lcov_record(Path::new("/a.sv"));
        assert!(record.contains("BRDA:2,0,0,7\nBRDA:2,0,1,5\n") && record.contains("DA:3,7\n"));
    }
}
