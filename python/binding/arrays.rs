//! Codes, and words as arrays with a byte for each bit.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use reedbed::{BitMatrix, Error, NoisyFrames};

use crate::exception;
use crate::waiting::Waiter;

pub type Flat<'py, T> = Bound<'py, PyArray1<T>>;

#[derive(FromPyObject)]
enum Matrix<'py> {
    Named(String),
    Rows(PyReadonlyArray1<'py, u8>),
}

#[pyclass(frozen, module = "reedbed._native")]
pub struct Code(pub reedbed::Code);

impl Code {
    fn with(&self, generator: Matrix) -> PyResult<reedbed::Code> {
        let code = match generator {
            Matrix::Named(name) => self.0.with_named_generator(&name),
            Matrix::Rows(rows) => BitMatrix::from_bits(rows.as_slice()?, self.0.n())
                .and_then(|rows| self.0.with_generator(rows)),
        };
        code.map_err(exception)
    }
}

/// Gives rows of `length` bits to `change`, a batch at a time so that Ctrl-C is heard.
fn convert<'py>(
    given: PyReadonlyArray1<'py, u8>,
    length: usize,
    change: impl Fn(&BitMatrix) -> Result<Vec<u8>, Error> + Sync,
) -> PyResult<Flat<'py, u8>> {
    const BITS_AT_ONCE: usize = 1 << 22;
    let (py, mut all) = (given.py(), Vec::new());
    for part in given.as_slice()?.chunks((BITS_AT_ONCE / length).min(4096) * length) {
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
        waiter.wait(py, None, || reedbed::load_code(text, &waiter.context)).map(Self)
    }

    #[staticmethod]
    fn from_generator(bits: PyReadonlyArray1<u8>, n: usize) -> PyResult<Self> {
        BitMatrix::from_bits(bits.as_slice()?, n)
            .and_then(reedbed::Code::from_generator)
            .map(Self)
            .map_err(exception)
    }

    #[staticmethod]
    fn from_checks(
        py: Python,
        checks: Vec<Vec<u32>>,
        columns: usize,
        punctured: Vec<usize>,
    ) -> PyResult<Self> {
        py.detach(|| reedbed::Code::from_sparse_checks(checks, columns, &punctured))
            .map(Self)
            .map_err(exception)
    }

    fn symbol_bits(&self) -> usize {
        self.0.symbol_bits()
    }

    fn punctured(&self) -> Vec<usize> {
        self.0.punctured().into()
    }

    /// The name that gives this code again, its title, n and k.
    fn describe(&self) -> (&str, String, usize, usize) {
        (self.0.name(), self.0.to_string(), self.0.n(), self.0.k())
    }

    /// What two equal codes share.
    fn identity(&self) -> String {
        if self.0.is_matrix() { self.0.hash().to_string() } else { self.0.name().into() }
    }

    fn reed_muller(&self) -> Option<(u32, u32)> {
        self.0.reed_muller().map(|code| (code.m(), code.r()))
    }

    fn distance(&self, py: Python) -> (usize, bool, &'static str) {
        let distance = py.detach(|| self.0.distance_bound());
        (distance.at_least, distance.is_exact(), distance.source.name())
    }

    fn matrix<'py>(&self, py: Python<'py>, is_parity_check: bool) -> PyResult<Flat<'py, u8>> {
        self.0.check_dense(is_parity_check).map_err(exception)?;
        let matrix = if is_parity_check { self.0.parity_check() } else { self.0.generator() };
        Ok(matrix.to_bits().into_pyarray(py))
    }

    fn encode<'py>(
        &self,
        messages: PyReadonlyArray1<'py, u8>,
        generator: Matrix,
    ) -> PyResult<Flat<'py, u8>> {
        let code = self.with(generator)?;
        convert(messages, code.k(), |messages| Ok(code.encode(messages)?.to_bits()))
    }

    fn message<'py>(
        &self,
        words: PyReadonlyArray1<'py, u8>,
        generator: Matrix,
    ) -> PyResult<Flat<'py, u8>> {
        let code = self.with(generator)?;
        convert(words, code.n(), |words| Ok(code.message(words)?.to_bits()))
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
        let make = || NoisyFrames::new(&self.0, channel.parse()?, ebn0_db, seed)?.llrs(first..end);
        let (llrs, sent) = py.detach(make).map_err(exception)?;
        Ok((llrs.into_pyarray(py), sent.to_bits().into_pyarray(py)))
    }
}
