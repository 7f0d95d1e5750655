//! Codes from the files that hold their matrices. docs/input.md says what is accepted.

mod alist;
mod grid;
mod kind;
mod market;
mod printed;
mod quasi_cyclic;
mod text;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::grid::Grid;
use self::kind::Kind;
use super::bits::Words;
use super::container::{self, Entry};
use super::detect::{self, Contents};
use super::formats::nested;
use super::source::{Stream, read_whole};
use super::{FileOptions, Request, in_file, lines, name, shown};
use codes::{BitMatrix, Code};
use system::Context;
use system::error::{Error, FileContext, Result, refuse};

/// `numpy.savetxt` writes the largest generator in 26 MB.
const MOST_BYTES: u64 = 64 << 20;

/// A matrix's file, and what the user has said about it.
pub(super) struct MatrixFile {
    pub path: PathBuf,
    pub kind: Option<Kind>,
    pub variable: Option<String>,
    /// All of it, unpacked.
    pub bytes: Arc<[u8]>,
}

/// A matrix as it is stored.
struct Matrix {
    rows: BitMatrix,
    /// Of its variable. It may be empty.
    name: String,
    /// The kind that its format is made for.
    by_format: Option<Kind>,
}

/// What `--code` names: a family's code, or a matrix in a file, whose path starts from `folder`.
pub fn read_code(text: &str, folder: &Path, context: &Context) -> Result<Code> {
    Ok(read_code_and_prefix(text, folder, context)?.0)
}

/// Also returns the prefix that says how a matrix was read. It is empty for a family's code.
pub fn read_code_and_prefix(
    text: &str,
    folder: &Path,
    context: &Context,
) -> Result<(Code, &'static str)> {
    let Some(file) = MatrixFile::of_code(text, folder)? else { return Ok((text.parse()?, "")) };
    file.code(context).map(|(code, kind)| (code, kind.prefix())).map_err(in_file(&file.path))
}

/// The code of a manifest or a resumed run, whose meaning must not change. There, a matrix is a
/// generator unless a prefix, its format or its variable says otherwise.
pub fn read_stored_code(text: &str, folder: &Path, context: &Context) -> Result<Code> {
    let Some(file) = MatrixFile::of_code(text, folder)? else { return text.parse() };
    file.stored_code(context).map_err(in_file(&file.path))
}

/// For `--generator`: a matrix with a row, or a column, for each bit of the message.
pub fn read_generator(path: &Path, code: &Code, context: &Context) -> Result<Code> {
    let Some(file) = MatrixFile::find(Path::new(""), path, Some(Kind::Generator))? else {
        return Err("there is no such file, and the names are komm, octave and polar")
            .for_user_file("use the generator", path);
    };
    file.generator(code, context).map_err(in_file(&file.path))
}

impl MatrixFile {
    /// `given` is a file, or a file and one of its variables, as in `codes.mat:H`.
    fn find(folder: &Path, given: &Path, kind: Option<Kind>) -> Result<Option<Self>> {
        let (path, variable) = match given.to_str().and_then(|given| given.rsplit_once(':')) {
            Some((file, name)) if !folder.join(given).exists() => {
                (folder.join(file), Some(name.into()))
            }
            _ => (folder.join(given), None),
        };
        if !path.exists() {
            return Ok(None);
        }
        let stream = detect::unwrap(Stream::open(&path)?, &path, &FileOptions::default());
        let bytes =
            stream.and_then(|it| read_whole(it.bytes, MOST_BYTES)).map_err(in_file(&path))?;
        Ok(Some(Self { path, kind, variable, bytes: bytes.into() }))
    }

    /// `None` if `text` names a family's code.
    fn of_code(text: &str, folder: &Path) -> Result<Option<Self>> {
        if codes::is_name(text) {
            return Ok(None);
        }
        let kind = Kind::BOTH.into_iter().find(|kind| text.starts_with(kind.prefix()));
        let rest = &text[kind.map_or(0, |kind| kind.prefix().len())..];
        match Self::find(folder, Path::new(rest), kind)? {
            None => refuse!(
                "`{}` is not a code, and there is no such file: give a matrix's file, or write it as {}",
                text.escape_debug(),
                codes::examples()
            ),
            file => Ok(file),
        }
    }

    /// Any parity-check matrix of full rank is also a generator, of the dual code. So the entries
    /// never show which is meant, and something else must say it.
    pub fn code(&self, context: &Context) -> Result<(Code, Kind)> {
        let matrix = self.matrix(None, context)?;
        let by_file = kind::only(self.named_kinds().into_iter().chain(matrix.by_format));
        let by_variable = Kind::of_variable(&matrix.name).or(kind::only(kind::named(&matrix.name)));
        let Some(kind) = self.kind.or(by_variable).or(by_file) else {
            return Err(self.both_readings(&matrix.rows, &context.silenced()));
        };
        let code = self.code_of(&matrix.rows, kind, context)?;
        let (rows, columns) = (matrix.rows.len(), matrix.rows.columns());
        // Redundant checks leave a few codewords even in a matrix that lies on its side.
        if self.kind.is_none() && rows > code.n() && 8 * code.k() <= columns {
            refuse!(
                "its {rows} checks on {columns} bits leave k = {}. If n is {rows}, transpose it. \
                 If n is {columns}, write {}",
                code.k(),
                self.written_as(kind)
            );
        }
        Ok((code, kind))
    }

    fn stored_code(&self, context: &Context) -> Result<Code> {
        let matrix = self.matrix(None, context)?;
        let said = self.kind.or(Kind::of_variable(&matrix.name));
        let kind = said.or(matrix.by_format).unwrap_or(Kind::Generator);
        if said.is_none() && kind::only(self.named_kinds()).is_some_and(|named| named != kind) {
            context.warn_once(&format!(
                "without a prefix, {} is read as {}, though its name says otherwise. \
                 Put generator: or parity: before it.",
                name(&self.path),
                kind.title()
            ));
        }
        self.code_of(&matrix.rows, kind, context)
    }

    fn named_kinds(&self) -> Vec<Kind> {
        kind::named(&self.path.file_name().unwrap_or_default().to_string_lossy())
    }

    /// What `--code` takes to read this matrix as `kind`.
    fn written_as(&self, kind: Kind) -> String {
        let variable = self.variable.as_ref().map_or(String::new(), |name| format!(":{name}"));
        format!("{}{}{variable}", kind.prefix(), self.path.display())
    }

    fn both_readings(&self, matrix: &BitMatrix, quiet: &Context) -> Error {
        let [generator, checks] = Kind::BOTH.map(|kind| {
            let outcome = match self.code_of(matrix, kind, quiet) {
                Ok(code) => format!("n = {}, k = {}", code.n(), code.k()),
                Err(error) => format!("no code, since {error}"),
            };
            format!("{}, as {}, gives {outcome}", self.written_as(kind), kind.title())
        });
        Error::Input(format!(
            "its name and its format do not settle which matrix it is. Write one of these:\n  \
             {generator}\n  {checks}"
        ))
    }

    /// A matrix may have more checks than bits, so it is transposed only if its rank leaves no code.
    fn code_of(&self, matrix: &BitMatrix, kind: Kind, context: &Context) -> Result<Code> {
        let (rows, columns) = (matrix.len(), matrix.columns());
        let matrix = match (rows > columns).then(|| Code::from_parity_check(matrix)) {
            Some(Err(_)) => {
                context.note(format!(
                    "{} has {rows} rows and only {columns} columns, so it is transposed.",
                    name(&self.path)
                ));
                matrix.transposed()
            }
            Some(Ok(code)) if kind == Kind::ParityCheck => return Ok(code),
            Some(Ok(code)) => refuse!(
                "the generator's {rows} rows of {columns} bits have rank {}, so two messages would \
                 share a codeword. If this is a parity-check matrix, write parity:FILE",
                columns - code.k()
            ),
            None => matrix.clone(),
        };
        match kind {
            Kind::Generator => Code::from_generator(matrix),
            Kind::ParityCheck => Code::from_parity_check(&matrix),
        }
    }

    pub fn generator(&self, code: &Code, context: &Context) -> Result<Code> {
        // With n known, the rows can be read as any words are, even from a file with no shape.
        let file = FileOptions { variable: self.variable.clone(), ..FileOptions::default() };
        let (n, quiet) = (code.n(), context.silenced());
        let request = Request::for_bits(&file, n, None, &quiet);
        let words = Words::of(Stream::in_memory(self.bytes.clone()), &self.path, request);
        match words.and_then(|words| code.with_generator(words.up_to(n + 1)?)) {
            Err(_) if file.format_of(&self.path).is_none() => {}
            outcome => return outcome.map_err(|error| error.root().clone()),
        }
        let matrix = self.matrix(Some(n), context)?.rows;
        match (matrix.len(), matrix.columns()) {
            (_, columns) if columns == n => code.with_generator(matrix),
            (rows, _) if rows == n => code.with_generator(matrix.transposed()),
            (rows, columns) => refuse!(
                "it has {rows} rows of {columns} bits, but the words of {code} have {n}. Check --code"
            ),
        }
    }

    /// `length` is the code's, if that is known.
    fn matrix(&self, length: Option<usize>, context: &Context) -> Result<Matrix> {
        let (stream, file) = (Stream::in_memory(self.bytes.clone()), FileOptions::default());
        let only = |Grid(rows), by_format| match &self.variable {
            Some(name) => refuse!("it holds only one matrix: leave out `:{}`", shown(name)),
            None => Ok(Matrix { rows, name: String::new(), by_format }),
        };
        match detect::contents(stream, &self.path, Request::for_bits(&file, 0, None, context))? {
            Contents::Variables(entries) => self.choose(entries),
            Contents::Array(array) if array.shape.is_some() => only(Grid::of(array)?, None),
            Contents::Array(_) | Contents::Dump(..) => {
                refuse!("it does not show where a row ends. Save the matrix as text, .npy or .mat")
            }
            Contents::Text(_, start) => {
                let text = &lines::text(&self.bytes);
                if let Some(banner) = market::banner(&start) {
                    only(market::read(text, &banner)?, None)
                } else if detect::has_extension(&self.path, "qc") {
                    only(quasi_cyclic::read(text)?, Some(Kind::ParityCheck))
                } else if detect::has_extension(&self.path, "alist") || alist::begins(&start) {
                    only(alist::read(text)?, Some(Kind::ParityCheck))
                } else if nested::begins(&start) && !printed::names_several(&start) {
                    only(Grid::of(nested::read(text, false)?)?, None)
                } else {
                    let matrix = printed::entries(text, length).and_then(|it| self.choose(it));
                    matrix.map_err(|error| what_it_is_instead(&start).unwrap_or(error))
                }
            }
        }
    }

    /// The variable that the user named; or else the only matrix; or else the only one whose name
    /// says that it is of the wanted kind.
    fn choose(&self, mut entries: Vec<Entry>) -> Result<Matrix> {
        let wanted = self.kind.unwrap_or(Kind::Generator);
        let (listed, is_alone) = (container::list(&entries)?, entries.len() == 1);
        entries.retain(|entry| match &self.variable {
            Some(name) => entry.name == *name,
            None => {
                let axes = entry.shape.iter().filter(|&&axis| axis > 1).count();
                is_alone || axes == 2 || axes == 1 && Kind::of_variable(&entry.name).is_some()
            }
        });
        if entries.len() > 1 {
            entries.retain(|entry| Kind::of_variable(&entry.name) == Some(wanted));
        }
        let Ok([entry]) = <[Entry; 1]>::try_from(entries) else {
            refuse!("which matrix? Write FILE:NAME, with one of: {listed}");
        };
        let is_other_kind = Kind::of_variable(&entry.name).is_some_and(|kind| kind != wanted);
        if is_other_kind && self.kind.is_some() && self.variable.is_none() {
            refuse!(
                "its only matrix is named {0}, which suggests the other kind. If that is the one, write FILE:{0}",
                shown(&entry.name)
            );
        }
        let name = entry.name.clone();
        let Grid(rows) = Grid::of_entry(entry).map_err(container::in_variable(&name))?;
        Ok(Matrix { rows, name, by_format: None })
    }
}

/// For text that is no matrix of bits: the two other tables in which codes are published.
fn what_it_is_instead(start: &str) -> Option<Error> {
    let whole_lines = start.rsplit_once('\n').map_or(start, |(lines, _)| lines).lines();
    let numbers = |line: &str| -> Option<Vec<i64>> {
        let cells = line.split([' ', '\t', ',', ';']).filter(|cell| !cell.is_empty());
        cells.map(|cell| cell.parse().ok()).collect()
    };
    let rows = Vec::from_iter(whole_lines.filter_map(numbers).filter(|row| row.len() > 1));
    let largest = rows.iter().flatten().copied().max().filter(|&largest| largest > 1)?;
    let advice = if rows.iter().flatten().min() == Some(&-1) {
        let last = rows.last()?;
        format!(
            "it looks like the base matrix of a quasi-cyclic code, which needs its lifting size Z, \
             of more than {largest}. Save it as a .qc file, whose first line is `{} ROWS Z`",
            last.len()
        )
    } else if rows.iter().all(|row| row.is_sorted_by(|a, b| a < b)) {
        "it looks like lists of the positions of each row's ones. Write each row as 0s and 1s, \
         or save the matrix as an alist file"
            .into()
    } else {
        return None;
    };
    Some(Error::Input(advice))
}
