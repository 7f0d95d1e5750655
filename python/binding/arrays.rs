//! Codes, and words as arrays with a byte for each bit.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use reedbed::{Generator, NoisyFrames, Word};

use crate::exception;

pub type Flat<'py, T> = Bound<'py, PyArray1<T>>;

/// The first `length` bits of each word.
pub fn bits(words: &[Word], length: usize) -> Vec<u8> {
    let mut bits = Vec::with_capacity(words.len() * length + 8);
    words.iter().for_each(|word| word.append_bits(length, &mut bits));
    bits
}

fn words(bits: &[u8], length: usize) -> impl Iterator<Item = Word> {
    bits.chunks_exact(length).map(|bits| bits.iter().map(|&bit| bit != 0).collect())
}

#[derive(FromPyObject)]
enum Matrix<'py> {
    Named(String),
    Rows(PyReadonlyArray1<'py, u8>),
}

#[pyclass(frozen, module = "reedbed._native")]
pub struct Code(pub reedbed::Code);

impl Code {
    fn generator(&self, matrix: Matrix) -> PyResult<Generator> {
        match matrix {
            Matrix::Named(name) => Generator::named(&name, self.0),
            Matrix::Rows(rows) => {
                Generator::from_rows(self.0, &Vec::from_iter(words(rows.as_slice()?, self.0.n())))
            }
        }
        .map_err(exception)
    }
}

/// Turns each word of `from` bits into one of `to` bits.
fn convert<'py>(
    given: PyReadonlyArray1<'py, u8>,
    [from, to]: [usize; 2],
    change: impl Fn(Word) -> Word + Sync,
) -> PyResult<Flat<'py, u8>> {
    const WORDS_AT_ONCE: usize = 4096;
    let (py, mut all) = (given.py(), Vec::new());
    for part in given.as_slice()?.chunks(WORDS_AT_ONCE * from) {
        py.detach(|| all.extend(bits(&Vec::from_iter(words(part, from).map(&change)), to)));
        py.check_signals()?;
    }
    Ok(all.into_pyarray(py))
}

#[pymethods]
impl Code {
    #[new]
    fn new(text: &str) -> PyResult<Self> {
        text.parse().map(Self).map_err(exception)
    }

    /// m, r, n, k and the minimum distance.
    fn sizes(&self) -> (u32, u32, usize, usize, usize) {
        (self.0.m(), self.0.r(), self.0.n(), self.0.k(), self.0.distance())
    }

    fn encode<'py>(
        &self,
        messages: PyReadonlyArray1<'py, u8>,
        generator: Matrix,
    ) -> PyResult<Flat<'py, u8>> {
        let generator = self.generator(generator)?;
        convert(messages, [self.0.k(), self.0.n()], |message| generator.encode(message))
    }

    fn message<'py>(
        &self,
        words: PyReadonlyArray1<'py, u8>,
        generator: Matrix,
    ) -> PyResult<Flat<'py, u8>> {
        let generator = self.generator(generator)?;
        convert(words, [self.0.n(), self.0.k()], |word| generator.message(word))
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
        let make = || NoisyFrames::new(self.0, channel.parse()?, ebn0_db, seed)?.llrs(first..end);
        let (llrs, sent) = py.detach(make).map_err(exception)?;
        Ok((llrs.into_pyarray(py), bits(&sent, self.0.n()).into_pyarray(py)))
    }
}
