//! Error rates, of our decoders and of Python's functions, and their plots.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use reedbed::{BitMatrix, Decoder, Error, Plot, Progress, Sweep};

use crate::arrays::Code;
use crate::exception;
use crate::waiting::{News, Waiter};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SweepSettings {
    decibels: Vec<f64>,
    is_esn0: bool,
    errors: u64,
    max_frames: Option<u64>,
    max_time: Option<f64>,
    min_fer: Option<f64>,
    rare: bool,
    false_alarm: Option<f64>,
    channel: String,
    gain: Option<f64>,
    seed: u64,
    stream: bool,
    check_all: bool,
    out: Option<PathBuf>,
}

pub fn seconds(name: &str, value: Option<f64>) -> PyResult<Option<Duration>> {
    let positive = |value| Duration::try_from_secs_f64(value).ok().filter(|time| !time.is_zero());
    let refusal = || PyValueError::new_err(format!("{name} must be a positive number of seconds"));
    value.map(|value| positive(value).ok_or_else(refusal)).transpose()
}

impl SweepSettings {
    /// The run, as JSON. If it ends early, the exception has the run so far as `_run`.
    pub fn run(
        self,
        py: Python,
        waiter: &Waiter,
        progress: Option<&Bound<PyAny>>,
        open: impl FnOnce(&Sweep) -> Result<Decoder, Error> + Send,
    ) -> PyResult<String> {
        let new = if self.is_esn0 { Sweep::over_esn0 } else { Sweep::new };
        let sweep = new(self.decibels)
            .map_err(exception)?
            .errors(self.errors)
            .max_frames(self.max_frames)
            .max_time(seconds("max_time", self.max_time)?)
            .min_fer(self.min_fer)
            .rare(self.rare)
            .false_alarm(self.false_alarm)
            .channel(self.channel.parse().map_err(exception)?)
            .gain(self.gain)
            .seed(self.seed)
            .stream(self.stream)
            .check_all(self.check_all);
        let (sweep, mut so_far) = (self.out.iter().fold(sweep, Sweep::run_file), None);
        let tell = |Progress { point, share, .. }: Progress| {
            let point = serde_json::to_string(point).unwrap_or_default();
            let _ = waiter.sender.send(News::Progress(point, share));
        };
        let outcome = waiter.wait(py, progress, || {
            let outcome = sweep.run(open(&sweep)?, tell);
            so_far = outcome
                .as_ref()
                .map_or_else(|it| it.so_far.as_deref(), Some)
                .map(|run| run.to_json());
            outcome.map(drop).map_err(Error::from)
        });
        match outcome {
            Ok(()) => Ok(so_far.unwrap_or_default()),
            Err(error) => error.value(py).setattr("_run", so_far).and(Err(error)),
        }
    }
}

/// `decode` takes a flat array of LLRs, and gives a matrix with a byte for each bit.
#[pyfunction]
pub fn fer_of_function(
    py: Python,
    code: &Code,
    name: &str,
    decode: Py<PyAny>,
    settings: SweepSettings,
    progress: Option<&Bound<PyAny>>,
) -> PyResult<String> {
    let (waiter, raised) = (Waiter::new(), Arc::new(OnceLock::new()));
    let (cancel, first_raised) = (waiter.context.cancel().clone(), Arc::clone(&raised));
    let call = move |llrs: &[f32]| {
        let called = Python::attach(|py| {
            let words = decode.bind(py).call1((PyArray1::from_slice(py, llrs),))?;
            let words: PyReadonlyArray2<u8> = words.extract()?;
            PyResult::Ok(BitMatrix::from_bits(words.as_slice()?, words.shape()[1]))
        });
        // The sweep then ends as it does on Ctrl-C, with its counts saved.
        called.unwrap_or_else(|error| {
            let _ = first_raised.set(error);
            cancel.request();
            Err(Error::Cancelled)
        })
    };
    let open = |_: &Sweep| Decoder::of_function(&code.0, name, call, &waiter.context);
    settings.run(py, &waiter, progress, open).or_else(|error| {
        let Some(own) = raised.get() else { return Err(error) };
        own.value(py).setattr("_run", error.value(py).getattr("_run").ok())?;
        Err(own.clone_ref(py))
    })
}

/// The keywords of `plot`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PlotSettings {
    runs: Vec<PathBuf>,
    out: Option<PathBuf>,
    published: bool,
    ber: bool,
    ml_bound: bool,
    normal_approximation: bool,
    one_panel: bool,
    ebn0_range: Option<(f64, f64)>,
    rate_range: Option<(f64, f64)>,
    grey: bool,
    title: Option<String>,
    label: Vec<String>,
}

/// Returns what the command prints.
#[pyfunction]
pub fn plot(py: Python, settings: PlotSettings) -> PyResult<String> {
    let PlotSettings {
        runs,
        out,
        published,
        ber,
        ml_bound,
        normal_approximation,
        one_panel,
        ebn0_range,
        rate_range,
        grey,
        title,
        label,
    } = settings;
    let plot = Plot {
        runs,
        out,
        published,
        against: None,
        ber,
        ml_bound,
        normal_approximation,
        one_panel,
        ebn0_range,
        rate_range,
        grey,
        title,
        label,
    };
    let waiter = Waiter::new();
    waiter.run_here(py, || plot.run(&waiter.context))
}
