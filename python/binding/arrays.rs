//! Codes, and words as arrays with a byte for each bit.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use reedbed::{BitMatrix, BlockCode, Error, Generator, NoisyFrames, Word};

use crate::exception;
use crate::waiting::Waiter;

pub type Flat<'py, T> = Bound<'py, PyArray1<T>>;

#[derive(FromPyObject)]
enum Matrix<'py> {
    Named(String),
    Rows(PyReadonlyArray1<'py, u8>),
}

#[pyclass(frozen, module = "reedbed._native")]
pub struct Code(pub BlockCode);

impl Code {
    /// `None` stands for the code's own generator.
    fn generator(&self, matrix: Matrix) -> PyResult<Option<Generator>> {
        let generator = match (matrix, self.0.reed_muller()) {
            (Matrix::Named(name), _) if name == "reedbed" => return Ok(None),
            (Matrix::Named(name), Some(code)) => Generator::named(&name, code),
            (Matrix::Rows(rows), Some(code)) => BitMatrix::from_bits(rows.as_slice()?, code.n())
                .and_then(|rows| Generator::from_rows(code, &words(&rows))),
            (_, None) => {
                return Err(PyValueError::new_err(format!(
                    "{} has one generator. For another, make a code of it with Code(generator=G)",
                    self.0
                )));
            }
        };
        generator.map(Some).map_err(exception)
    }
}

fn words(rows: &BitMatrix) -> Vec<Word> {
    rows.iter().map(|row| row.iter().collect()).collect()
}

/// The first `length` bits of what `change` makes of each row.
fn change_words(rows: &BitMatrix, length: usize, change: impl Fn(Word) -> Word) -> Vec<u8> {
    let mut bits = Vec::new();
    words(rows).into_iter().for_each(|word| change(word).append_bits(length, &mut bits));
    bits
}

/// Gives rows of `length` bits to `change`, a batch at a time so that Ctrl-C is heard.
fn convert<'py>(
    given: PyReadonlyArray1<'py, u8>,
    length: usize,
    change: impl Fn(&BitMatrix) -> Result<Vec<u8>, Error> + Sync,
) -> PyResult<Flat<'py, u8>> {
    const ROWS_AT_ONCE: usize = 4096;
    let (py, mut all) = (given.py(), Vec::new());
    for part in given.as_slice()?.chunks(ROWS_AT_ONCE * length) {
        all.extend(py.detach(|| change(&BitMatrix::from_bits(part, length)?)).map_err(exception)?);
        py.check_signals()?;
    }
    Ok(all.into_pyarray(py))
}

#[pymethods]
impl Code {
    /// From anything that `--code` takes.
    #[new]
    fn new(py: Python, text: &str) -> PyResult<Self> {
        let waiter = Waiter::new();
        waiter.wait(py, None, || BlockCode::load(text, &waiter.context)).map(Self)
    }

    #[staticmethod]
    fn from_matrix(bits: PyReadonlyArray1<u8>, n: usize, is_parity_check: bool) -> PyResult<Self> {
        let matrix = BitMatrix::from_bits(bits.as_slice()?, n).map_err(exception)?;
        match is_parity_check {
            true => BlockCode::from_parity_check(&matrix),
            false => BlockCode::from_generator(matrix),
        }
        .map(Self)
        .map_err(exception)
    }

    /// The name that gives this code again, its title, n and k.
    fn describe(&self) -> (&str, String, usize, usize) {
        (self.0.name(), self.0.to_string(), self.0.n(), self.0.k())
    }

    fn reed_muller(&self) -> Option<(u32, u32)> {
        self.0.reed_muller().map(|code| (code.m(), code.r()))
    }

    fn distance(&self, py: Python) -> (usize, bool, &'static str) {
        let distance = py.detach(|| self.0.distance_bound());
        (distance.at_least, distance.is_exact(), distance.source.name())
    }

    fn matrix<'py>(&self, py: Python<'py>, is_parity_check: bool) -> Flat<'py, u8> {
        let matrix = if is_parity_check { self.0.parity_check() } else { self.0.generator() };
        matrix.to_bits().into_pyarray(py)
    }

    fn encode<'py>(
        &self,
        messages: PyReadonlyArray1<'py, u8>,
        generator: Matrix,
    ) -> PyResult<Flat<'py, u8>> {
        let generator = self.generator(generator)?;
        convert(messages, self.0.k(), |messages| match &generator {
            Some(other) => Ok(change_words(messages, self.0.n(), |it| other.encode(it))),
            None => Ok(self.0.encode(messages)?.to_bits()),
        })
    }

    fn message<'py>(
        &self,
        words: PyReadonlyArray1<'py, u8>,
        generator: Matrix,
    ) -> PyResult<Flat<'py, u8>> {
        let generator = self.generator(generator)?;
        convert(words, self.0.n(), |words| match &generator {
            Some(other) => Ok(change_words(words, self.0.k(), |it| other.message(it))),
            None => Ok(self.0.message(words)?.to_bits()),
        })
    }

    fn contains<'py>(&self, words: PyReadonlyArray1<'py, u8>) -> PyResult<Flat<'py, u8>> {
        convert(words, self.0.n(), |words| {
            Ok(words.iter().map(|word| u8::from(self.0.contains(word))).collect())
        })
    }

    fn noisy_frames<'py>(
        &self,
        py: Python<'py>,
        channel: &str,
        ebn0_db: f64,
        seed: u64,
        first: u64,
        end: u64,
    ) -> PyResult<(Flat<'py, f32>, Flat<'py, u8>)> {
        let code = self.0.clone();
        let make =
            || NoisyFrames::for_code(code, channel.parse()?, ebn0_db, seed)?.llrs(first..end);
        let (llrs, sent) = py.detach(make).map_err(exception)?;
        Ok((llrs.into_pyarray(py), sent.to_bits().into_pyarray(py)))
    }
}
