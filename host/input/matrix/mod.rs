//! Codes from the files that hold their matrices. docs/input.md says what is accepted.

mod alist;
mod market;
mod printed;
mod text;

use std::path::{Path, PathBuf};

use super::bits::Words;
use super::container::{self, Entry};
use super::detect::{self, Contents};
use super::formats::nested;
use super::grid::Grid;
use super::source::{Section, Stream};
use super::{FileOptions, Request, in_file, name, shown};
use crate::code::{self, BitMatrix, BlockCode, Code, Generator};
use crate::error::{FileContext, Result, refuse};
use crate::system::Context;

/// `numpy.savetxt` writes the largest generator in 26 MB.
const MOST_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Generator,
    ParityCheck,
}

impl Kind {
    /// What a variable's name says that it is: `G`, `H_sparse`, `code.parity_check`.
    fn of_name(name: &str) -> Option<Self> {
        let name = name.rsplit('.').next()?.to_lowercase();
        let word = name.split(|c: char| !c.is_ascii_alphabetic()).next()?;
        match word {
            "g" | "gen" | "genmat" => Some(Self::Generator),
            "h" | "pcm" | "parmat" => Some(Self::ParityCheck),
            _ if word.starts_with("generator") => Some(Self::Generator),
            _ if word.starts_with("parity") || word.starts_with("check") => Some(Self::ParityCheck),
            _ => None,
        }
    }
}

/// A matrix's file, and what the user has said about it.
pub(super) struct MatrixFile {
    pub path: PathBuf,
    pub kind: Option<Kind>,
    pub variable: Option<String>,
}

/// What `--code` names: a family's code, or a matrix in a file, whose path starts from `folder`.
pub(crate) fn read_code(text: &str, folder: &Path, context: &Context) -> Result<BlockCode> {
    if code::is_name(text) {
        return text.parse();
    }
    let (kind, rest) = match text.split_once(':') {
        Some(("generator", rest)) => (Some(Kind::Generator), rest),
        Some(("parity", rest)) => (Some(Kind::ParityCheck), rest),
        _ => (None, text),
    };
    let Some(file) = MatrixFile::find(folder, Path::new(rest), kind) else {
        refuse!(
            "`{}` is not a code, and there is no such file: give a matrix's file, or write it as {}",
            text.escape_debug(),
            code::examples()
        );
    };
    file.code(Stream::open(&file.path)?, context).map_err(in_file(&file.path))
}

/// For `--generator`: a matrix with a row, or a column, for each bit of the message.
pub(crate) fn read_generator(path: &Path, code: Code, context: &Context) -> Result<Generator> {
    let Some(file) = MatrixFile::find(Path::new(""), path, Some(Kind::Generator)) else {
        return Err("there is no such file, and the names are komm, octave and polar")
            .for_user_file("use the generator", path);
    };
    file.generator(Stream::open(&file.path)?, code, context).map_err(in_file(&file.path))
}

impl MatrixFile {
    /// `given` is a file, or a file and one of its variables, as in `codes.mat:H`.
    fn find(folder: &Path, given: &Path, kind: Option<Kind>) -> Option<Self> {
        let (path, variable) = match folder.join(given) {
            path if path.exists() => (path, None),
            _ => given
                .to_str()?
                .rsplit_once(':')
                .map(|(path, name)| (folder.join(path), Some(name.into())))?,
        };
        path.exists().then_some(Self { path, kind, variable })
    }

    pub fn code(&self, stream: Stream, context: &Context) -> Result<BlockCode> {
        let (matrix, kind) = self.matrix(self.bytes(stream)?, None, context)?;
        let (rows, columns) = (matrix.len(), matrix.columns());
        // A matrix may have more checks than bits, so it is transposed only if its rank leaves no code.
        let from_checks = (rows > columns).then(|| BlockCode::from_parity_check(&matrix));
        let matrix = match from_checks {
            Some(Err(_)) => {
                context.note(format!(
                    "{} has {rows} rows and only {columns} columns, so it is transposed.",
                    name(&self.path)
                ));
                matrix.transposed()
            }
            Some(Ok(code)) if kind == Kind::ParityCheck => {
                if 8 * code.k() <= columns {
                    context.note(format!(
                        "warning: {} has {rows} checks on {columns} bits, which leave k = {}. If n is {rows}, transpose it.",
                        name(&self.path),
                        code.k()
                    ));
                }
                return Ok(code);
            }
            Some(Ok(code)) => refuse!(
                "the generator's {rows} rows of {columns} bits have rank {}, so two messages would \
                 share a codeword. If this is a parity-check matrix, write parity:FILE",
                columns - code.k()
            ),
            None => matrix,
        };
        match kind {
            Kind::Generator => BlockCode::from_generator(matrix),
            Kind::ParityCheck => BlockCode::from_parity_check(&matrix),
        }
    }

    pub fn generator(&self, stream: Stream, code: Code, context: &Context) -> Result<Generator> {
        let (bytes, n) = (self.bytes(stream)?, code.n());
        let from_rows = |rows: BitMatrix| Generator::from_rows(code, &rows.to_words());
        // With n known, the rows can be read as any words are, even from a file with no shape.
        let file = FileOptions { variable: self.variable.clone(), ..FileOptions::default() };
        let words =
            Words::of(bytes.clone().into(), &self.path, n, &file, None, &context.silenced());
        match words.and_then(|words| words.up_to(n + 1)).and_then(from_rows) {
            Err(_) if file.format_of(&self.path).is_none() => {}
            Err(error) => return Err(error.root().clone()),
            generator => return generator,
        }
        match self.matrix(bytes, Some(n), context)?.0 {
            matrix if matrix.columns() == n => from_rows(matrix),
            matrix if matrix.len() == n => from_rows(matrix.transposed()),
            matrix => refuse!(
                "it has {} rows of {} bits, but the words of {code} have {n}. Check --code",
                matrix.len(),
                matrix.columns()
            ),
        }
    }

    /// All of the file, unpacked.
    fn bytes(&self, mut stream: Stream) -> Result<Section> {
        detect::unwrap(&mut stream, &self.path, &FileOptions::default())?;
        let bytes = stream.whole().map_or_else(|| stream.into_rest(MOST_BYTES + 1), Ok)?;
        if bytes.length > MOST_BYTES {
            refuse!("a matrix's file may have at most {} MiB", MOST_BYTES >> 20);
        }
        Ok(bytes)
    }

    /// What the user has said that the matrix is, or else `usual`. Any parity-check matrix of full
    /// rank is also a generator, of the dual code, so only the file's name can show that mistake.
    fn kind_or(&self, usual: Kind, context: &Context) -> Kind {
        let named = self.path.file_name().and_then(|name| name.to_str()?.split('.').next());
        if self.kind.is_none()
            && usual == Kind::Generator
            && named.and_then(Kind::of_name) == Some(Kind::ParityCheck)
        {
            context.note(format!(
                "warning: {} is read as a generator matrix. If it holds parity checks, put parity: \
                 before its name. If not, put generator: there.",
                name(&self.path)
            ));
        }
        self.kind.unwrap_or(usual)
    }

    /// The matrix as it is stored. `length` is the code's, if that is known.
    fn matrix(
        &self,
        bytes: Section,
        length: Option<usize>,
        context: &Context,
    ) -> Result<(BitMatrix, Kind)> {
        let (mut stream, file) = (Stream::from(bytes), FileOptions::default());
        let head = stream.peek(|_| false)?;
        let only = |grid: Grid, usual_kind| match &self.variable {
            Some(name) => refuse!("it holds only one matrix: leave out `:{}`", shown(name)),
            None => Ok((grid.0, self.kind_or(usual_kind, context))),
        };
        let entries = match detect::contents(
            stream,
            &head,
            &self.path,
            Request::for_bits(&file, 0, None, context),
        )? {
            Contents::Variables(entries) => entries,
            Contents::Array(array) if array.shape.is_some() => {
                return only(Grid::of(array)?, Kind::Generator);
            }
            Contents::Array(_) | Contents::Dump(..) => {
                refuse!("it does not show where a row ends. Save the matrix as text, .npy or .mat")
            }
            Contents::Text(stream, start) => match market::banner(&start) {
                Some(banner) => return only(market::read(stream, &banner)?, Kind::Generator),
                None if detect::has_extension(&self.path, "alist") || alist::begins(&start) => {
                    return only(alist::read(stream)?, Kind::ParityCheck);
                }
                None if nested::begins(&start) && !printed::names_several(&start) => {
                    return only(Grid::of(nested::read(stream, false)?)?, Kind::Generator);
                }
                None => printed::entries(stream, length)?,
            },
        };
        let entry = self.choose(&entries)?;
        let grid = (entry.open)().and_then(Grid::of).map_err(|error| entry.locate(error))?;
        // A name is obeyed, since the other kind gives the dual code without any error.
        let named = self.kind.or(Kind::of_name(&entry.name));
        Ok((grid.0, named.unwrap_or_else(|| self.kind_or(Kind::Generator, context))))
    }

    /// The variable that the user named; or else the only matrix; or else the only one whose name
    /// says that it is of the wanted kind.
    fn choose<'a>(&self, entries: &'a [Entry]) -> Result<&'a Entry> {
        let wanted = self.kind.unwrap_or(Kind::Generator);
        let is_chosen = |entry: &&Entry| match &self.variable {
            Some(name) => entry.name == *name,
            None => {
                let axes = entry.shape.iter().filter(|&&axis| axis > 1).count();
                entries.len() == 1 || axes == 2 || axes == 1 && Kind::of_name(&entry.name).is_some()
            }
        };
        let mut found: Vec<&Entry> = entries.iter().filter(is_chosen).collect();
        if found.len() > 1 {
            found.retain(|entry| Kind::of_name(&entry.name) == Some(wanted));
        }
        match found[..] {
            [entry]
                if self.variable.is_none()
                    && self.kind.is_some()
                    && Kind::of_name(&entry.name).is_some_and(|kind| kind != wanted) =>
            {
                refuse!(
                    "its only matrix is named {0}, which suggests the other kind. If that is the one, write FILE:{0}",
                    shown(&entry.name)
                )
            }
            [entry] => Ok(entry),
            _ => {
                refuse!("which matrix? Write FILE:NAME, with one of: {}", container::list(entries)?)
            }
        }
    }
}
