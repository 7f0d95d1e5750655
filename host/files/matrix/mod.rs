//! Codes from the files that hold their matrices. docs/input.md says what is accepted.

mod alist;
mod grid;
mod kind;
mod market;
mod options;
mod printed;
mod quasi_cyclic;
mod text;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::grid::Grid;
use self::kind::Kind;
use self::options::MatrixOptions;
use super::bits::Words;
use super::container::{self, Entry};
use super::detect::{self, Contents};
use super::formats::nested;
use super::source::{Stream, read_whole};
use super::{FileOptions, Request, in_file, lines, name, shown};
use codes::{Code, SparseMatrix};
use system::Context;
use system::error::{Error, FileContext, Result, refuse};

/// `numpy.savetxt` writes a generator of 1,024 bits in 26 MB.
const MOST_BYTES: u64 = 64 << 20;

/// A matrix's file, and what the user has said about it.
pub(super) struct MatrixFile {
    /// It has no length of a frame, which only the matrix shows.
    pub request: Request,
    pub kind: Option<Kind>,
    pub options: MatrixOptions,
    /// All of it, unpacked.
    pub bytes: Arc<[u8]>,
}

/// A matrix as it is stored.
struct Matrix {
    rows: SparseMatrix,
    punctured: Vec<usize>,
    /// Of its variable. It may be empty.
    name: String,
    /// The kind that its format is made for.
    by_format: Option<Kind>,
}

/// What `--code` names: a family's code, or a matrix in a file, whose path starts from `folder`.
pub fn read_code(text: &str, folder: &Path, context: &Context) -> Result<Code> {
    Ok(read_code_and_source(text, folder, context)?.0)
}

/// A matrix's file, and what `--code` needs before and after its path to read it in the same way.
pub struct CodeSource {
    pub prefix: &'static str,
    pub path: PathBuf,
    pub suffix: String,
}

/// There is no source for a family's code.
pub fn read_code_and_source(
    text: &str,
    folder: &Path,
    context: &Context,
) -> Result<(Code, Option<CodeSource>)> {
    let Some(file) = MatrixFile::of_code(text, folder, context)? else {
        return Ok((text.parse()?, None));
    };
    let (code, kind) = file.code().map_err(in_file(&file.request.path))?;
    let suffix = file.variable_suffix() + &text[MatrixOptions::split(text)?.0.len()..];
    Ok((code, Some(CodeSource { prefix: kind.prefix(), path: file.request.path, suffix })))
}

/// The code of a manifest or a resumed run, whose meaning must not change. There, a matrix is a
/// generator unless a prefix, its format or its variable says otherwise.
pub fn read_stored_code(text: &str, folder: &Path, context: &Context) -> Result<Code> {
    let Some(file) = MatrixFile::of_code(text, folder, context)? else { return text.parse() };
    file.stored_code().map_err(in_file(&file.request.path))
}

/// For `--generator`: a matrix with a row, or a column, for each bit of the message.
pub fn read_generator(path: &Path, code: &Code, context: &Context) -> Result<Code> {
    let Some(file) = MatrixFile::find(Path::new(""), path, Some(Kind::Generator), context)? else {
        return Err("there is no such file, and the names are komm, octave and polar")
            .for_user_file("use the generator", path);
    };
    file.generator(code).map_err(in_file(&file.request.path))
}

impl MatrixFile {
    /// `given` is a file, or a file and one of its variables, as in `codes.mat:H`.
    fn find(
        folder: &Path,
        given: &Path,
        kind: Option<Kind>,
        context: &Context,
    ) -> Result<Option<Self>> {
        let (path, variable) = match given.to_str().and_then(|given| given.rsplit_once(':')) {
            Some((file, name)) if !folder.join(given).exists() => {
                (folder.join(file), Some(name.into()))
            }
            _ => (folder.join(given), None),
        };
        if !path.exists() {
            return Ok(None);
        }
        let file = FileOptions { variable, ..FileOptions::default() };
        let request = Request::for_bits(&path, &file, 0, context);
        let request = Request { format_flag: None, variable_flag: ":NAME", ..request };
        let stream = detect::unwrap(Stream::open(&path)?, &request);
        let bytes =
            stream.and_then(|it| read_whole(it.bytes, MOST_BYTES)).map_err(in_file(&path))?;
        Ok(Some(Self { request, kind, options: MatrixOptions::default(), bytes: bytes.into() }))
    }

    /// `None` if `text` names a family's code.
    fn of_code(text: &str, folder: &Path, context: &Context) -> Result<Option<Self>> {
        if codes::is_name(text) {
            return Ok(None);
        }
        let kind = Kind::BOTH.into_iter().find(|kind| text.starts_with(kind.prefix()));
        let (rest, options) =
            MatrixOptions::split(&text[kind.map_or(0, |kind| kind.prefix().len())..])?;
        if options.are_given() && kind == Some(Kind::Generator) {
            refuse!("only parity checks can be lifted or punctured, and not a generator");
        }
        let kind = kind.or(options.are_given().then_some(Kind::ParityCheck));
        match Self::find(folder, Path::new(rest), kind, context)? {
            None => refuse!(
                "`{}` is not a code, and there is no such file: give a matrix's file, or write it as {}",
                text.escape_debug(),
                codes::examples()
            ),
            Some(file) => Ok(Some(Self { options, ..file })),
        }
    }

    /// Any parity-check matrix of full rank is also a generator, of the dual code. So the entries
    /// never show which is meant, and something else must say it.
    pub fn code(&self) -> Result<(Code, Kind)> {
        let matrix = self.matrix(None)?;
        let by_file = kind::only(self.named_kinds().into_iter().chain(matrix.by_format));
        let by_variable = Kind::of_variable(&matrix.name).or(kind::only(kind::named(&matrix.name)));
        let Some(kind) = self.kind.or(by_variable).or(by_file) else {
            return Err(self.both_readings(&matrix));
        };
        let code = self.code_of(&matrix, kind, &self.request.context)?;
        let (rows, columns) = (matrix.rows.rows().len(), matrix.rows.columns());
        // Redundant checks leave a few codewords even in a matrix that lies on its side.
        if self.kind.is_none() && rows > columns && 8 * code.k() <= columns {
            refuse!(
                "its {rows} checks on {columns} bits leave k = {}. If n is {rows}, transpose it. \
                 If n is {columns}, write {}",
                code.k(),
                self.written_as(kind)
            );
        }
        Ok((code, kind))
    }

    fn stored_code(&self) -> Result<Code> {
        let matrix = self.matrix(None)?;
        let context = &self.request.context;
        let said = self.kind.or(Kind::of_variable(&matrix.name));
        let kind = said.or(matrix.by_format).unwrap_or(Kind::Generator);
        if said.is_none() && kind::only(self.named_kinds()).is_some_and(|named| named != kind) {
            context.warn_once(&format!(
                "without a prefix, {} is read as {}, though its name says otherwise. \
                 Put generator: or parity: before it.",
                name(&self.request.path),
                kind.title()
            ));
        }
        self.code_of(&matrix, kind, context)
    }

    fn named_kinds(&self) -> Vec<Kind> {
        kind::named(&self.request.path.file_name().unwrap_or_default().to_string_lossy())
    }

    /// What `--code` takes to read this matrix as `kind`.
    fn written_as(&self, kind: Kind) -> String {
        format!("{}{}{}", kind.prefix(), self.request.path.display(), self.variable_suffix())
    }

    fn variable_suffix(&self) -> String {
        self.request.file.variable.as_ref().map_or(String::new(), |name| format!(":{name}"))
    }

    fn both_readings(&self, matrix: &Matrix) -> Error {
        let [generator, checks] = Kind::BOTH.map(|kind| {
            let outcome = match self.code_of(matrix, kind, &self.request.context.silenced()) {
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
    fn code_of(&self, matrix: &Matrix, kind: Kind, context: &Context) -> Result<Code> {
        let (punctured, matrix) =
            ([&matrix.punctured[..], &self.options.punctured].concat(), &matrix.rows);
        let (rows, columns) = (matrix.rows().len(), matrix.columns());
        let matrix = match (rows > columns).then(|| Code::from_checks(matrix.clone(), &punctured)) {
            Some(Err(_)) => {
                context.note(format!(
                    "{} has {rows} rows and only {columns} columns, so it is transposed.",
                    name(&self.request.path)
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
            Kind::Generator if !punctured.is_empty() => refuse!("a generator cannot be punctured"),
            Kind::Generator => {
                Code::check_generator_size(matrix.columns(), matrix.rows().len())?;
                Code::from_generator(matrix.to_dense())
            }
            Kind::ParityCheck => Code::from_checks(matrix, &punctured),
        }
    }

    pub fn generator(&self, code: &Code) -> Result<Code> {
        // With n known, the rows can be read as any words are, even from a file with no shape.
        let (n, stream) = (code.n(), Stream::in_memory(self.bytes.clone()));
        let words = Words::of(stream, &Request { n, ..self.request.silenced() });
        match words.and_then(|words| code.with_generator(words.up_to(n + 1)?)) {
            Err(_) if self.request.format().is_none() => {}
            outcome => return outcome.map_err(|error| error.root().clone()),
        }
        let matrix = self.matrix(Some(n))?.rows;
        match (matrix.rows().len(), matrix.columns()) {
            (_, columns) if columns == n => code.with_generator(matrix.to_dense()),
            (rows, _) if rows == n => code.with_generator(matrix.transposed().to_dense()),
            (rows, columns) => refuse!(
                "it has {rows} rows of {columns} bits, but the words of {code} have {n}. Check --code"
            ),
        }
    }

    /// `length` is the code's, if that is known.
    fn matrix(&self, length: Option<usize>) -> Result<Matrix> {
        let start = match detect::contents(Stream::in_memory(self.bytes.clone()), &self.request)? {
            Contents::Arrays(entries) => return self.choose(entries),
            Contents::Dump(_) => refuse!("{}", grid::SHAPELESS),
            Contents::Text(_, start) => start,
        };
        let (text, extension) = (&lines::text(&self.bytes), detect::extension(&self.request.path));
        let mut punctured = Vec::new();
        let (grid, by_format) = if let Some(lifting) = self.options.lifting {
            if extension == "qc" {
                refuse!("a .qc file has its lifting size in its first line, so leave out lifting=");
            }
            (quasi_cyclic::read_base(text, lifting)?, None)
        } else if let Some(banner) = market::banner(&start) {
            (market::read(text, &banner)?, None)
        } else if extension == "qc" {
            let grid;
            (grid, punctured) = quasi_cyclic::read(text)?;
            (grid, Some(Kind::ParityCheck))
        } else if extension == "alist" || alist::begins(&start) {
            (alist::read(text)?, Some(Kind::ParityCheck))
        } else if nested::begins(&start) && !printed::names_several(&start) {
            (Grid::of(nested::read(text, false)?)?, None)
        } else {
            let matrix = printed::entries(text, length).and_then(|entries| self.choose(entries));
            return matrix.map_err(|error| what_it_is_instead(&start).unwrap_or(error));
        };
        self.request.unnamed().map(|_| Matrix {
            rows: grid.matrix,
            punctured,
            name: String::new(),
            by_format,
        })
    }

    /// Among several matrices, the one whose name says that it is of the wanted kind.
    fn choose(&self, entries: Vec<Entry>) -> Result<Matrix> {
        let wanted = self.kind.unwrap_or(Kind::Generator);
        let is_matrix = |entry: &Entry| {
            let axes = entry.shape.iter().filter(|&&axis| axis > 1).count();
            axes == 2 || axes == 1 && Kind::of_variable(&entry.name).is_some()
        };
        let suits = |entry: &mut Entry| Kind::of_variable(&entry.name) == Some(wanted);
        let entry = container::choose(entries, &self.request, "which matrix?", is_matrix, suits)?;
        let name = entry.name.clone();
        let is_other_kind = Kind::of_variable(&name).is_some_and(|kind| kind != wanted);
        if is_other_kind && self.kind.is_some() && self.request.file.variable.is_none() {
            refuse!(
                "its only matrix is named {0}, which suggests the other kind. If that is the one, write FILE:{0}",
                shown(&name)
            );
        }
        let grid = match self.options.lifting {
            Some(lifting) => {
                entry.numbers.into_array().and_then(|it| quasi_cyclic::of_array(it, lifting))
            }
            None => Grid::of_entry(entry),
        };
        let rows = grid.map_err(container::in_variable(&name))?.matrix;
        Ok(Matrix { rows, punctured: Vec::new(), name, by_format: None })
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
        format!(
            "it looks like the base matrix of a quasi-cyclic code, which needs its lifting size Z. \
             That is usually more than its largest shift, {largest}. Write FILE,lifting=Z"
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
