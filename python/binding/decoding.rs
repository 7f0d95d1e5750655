//! Decoders, regressions and proofs.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use numpy::{Element, IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use reedbed::{Config, DecodeOptions, Error, InputOptions, Regression, Targets};

use crate::arrays::{Code, Flat};
use crate::exception;
use crate::sweeping::{SweepSettings, seconds};
use crate::waiting::{News, Waiter};

/// A call that takes less than this needs no thread to watch for Ctrl-C.
const BRIEF: Duration = Duration::from_millis(5);

/// Which decoder, and where.
#[pyclass(frozen, module = "reedbed._native")]
pub struct Setup {
    config: Config,
    targets: Targets,
}

#[pymethods]
impl Setup {
    #[new]
    fn new(
        options: Vec<(String, String)>,
        core: Option<PathBuf>,
        on: Vec<String>,
        threads: Option<usize>,
        rtl: Option<PathBuf>,
        link_timeout: Option<f64>,
    ) -> PyResult<Self> {
        let link_timeout = seconds("link_timeout", link_timeout)?;
        let build = || -> Result<Self, Error> {
            let core = core.map(|path| path.to_string_lossy().into_owned());
            let config = Config { core, ..Config::default() };
            let config =
                options.iter().try_fold(config, |config, (name, value)| config.set(name, value))?;
            let mut targets =
                on.iter().try_fold(Targets::default(), |targets, target| targets.on(target))?;
            targets = threads.into_iter().try_fold(targets, Targets::threads)?;
            targets = rtl.iter().fold(targets, Targets::rtl);
            targets = link_timeout.into_iter().fold(targets, Targets::link_timeout);
            Ok(Self { config, targets })
        };
        build().map_err(exception)
    }

    fn open(&self, py: Python) -> PyResult<Decoder> {
        let waiter = Waiter::new();
        let decoder = waiter.wait(py, None, || {
            reedbed::Decoder::open(&self.config, &self.targets, &waiter.context)
        })?;
        let (decoder, process) = (Mutex::new(Some(decoder)), std::process::id());
        Ok(Decoder { decoder, waiter, process, brief_length: 0 })
    }

    fn fer(
        &self,
        py: Python,
        settings: SweepSettings,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<String> {
        let waiter = Waiter::new();
        settings.run(py, &waiter, progress, |sweep| {
            sweep.open(&self.config, &self.targets, &waiter.context)
        })
    }

    /// As `regress` returns. `progress` is given an empty text, and the share that is done.
    fn prove(
        &self,
        py: Python,
        bundles: Option<PathBuf>,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<(String, Option<PathBuf>)> {
        let (waiter, mut told) = (Waiter::new(), Instant::now());
        let tell = |proved: u64, all: u64| {
            if told.elapsed() > BRIEF {
                told = Instant::now();
                let _ =
                    waiter.sender.send(News::Progress(String::new(), proved as f64 / all as f64));
            }
        };
        waiter.wait(py, progress, || {
            let proof =
                reedbed::Proof::attempt(&self.config, &self.targets, &waiter.context, tell)?;
            Ok((proof.to_json(), bundles.map_or(Ok(None), |folder| proof.save_bundle(folder))?))
        })
    }

    /// The report as JSON, and the path of any bundle.
    fn regress(
        &self,
        py: Python,
        frames: Option<u64>,
        seed: u64,
        bundles: Option<PathBuf>,
    ) -> PyResult<(String, Option<PathBuf>)> {
        let (regression, waiter) = (Regression::default().frames(frames).seed(seed), Waiter::new());
        waiter.wait(py, None, || {
            let verdict =
                regression.run(&self.config, &self.targets, &waiter.context, |_, _| {})?;
            Ok((verdict.to_json(), bundles.map_or(Ok(None), |folder| verdict.save_bundle(folder))?))
        })
    }
}

#[derive(FromPyObject)]
enum Llrs<'py> {
    Singles(PyReadonlyArray1<'py, f32>),
    Doubles(PyReadonlyArray1<'py, f64>),
    Bytes(PyReadonlyArray1<'py, i8>),
}

/// The keywords of `Decoder.decode`, and whether the values are the parts of complex samples.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct InputSettings {
    is_complex: bool,
    values: Option<String>,
    offset: Option<f64>,
    modulation: Option<String>,
    quantised: bool,
    positive_means_one: bool,
    skip: Option<u64>,
    stride: Option<usize>,
    reverse: bool,
    false_alarm: Option<f64>,
}

impl InputSettings {
    fn options(&self) -> Result<DecodeOptions, Error> {
        let input = InputOptions {
            values: self.values.as_deref().map(str::parse).transpose()?,
            offset: self.offset,
            modulation: self.modulation.as_deref().map(str::parse).transpose()?,
            quantised: self.quantised,
            positive_means_one: self.positive_means_one,
            skip: self.skip,
            stride: self.stride,
            reverse: self.reverse,
            ..InputOptions::default()
        };
        Ok(DecodeOptions { input, are_complex: self.is_complex, false_alarm: self.false_alarm })
    }
}

/// The words and, with a rate of false alarms, whether each frame was taken for noise alone.
type Decoded<'py> = (Flat<'py, u8>, Option<Flat<'py, bool>>);

#[pyclass(module = "reedbed._native")]
pub struct Decoder {
    /// Never locked: it is there because Python may hand the object to any thread.
    decoder: Mutex<Option<reedbed::Decoder>>,
    waiter: Waiter,
    /// The process that opened it.
    process: u32,
    /// The number of values in the last call, if that was brief.
    brief_length: usize,
}

/// After a fork, any port, model's process or temporary folder still belongs to the parent.
impl Drop for Decoder {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(self.decoder.get_mut().unwrap_or_else(PoisonError::into_inner).take());
        }
    }
}

impl Decoder {
    fn parts(&mut self) -> (&mut reedbed::Decoder, &Waiter) {
        let decoder = self.decoder.get_mut().unwrap_or_else(PoisonError::into_inner).as_mut();
        (decoder.expect("it is taken only when dropped"), &self.waiter)
    }

    fn decode_as<'py, T: Element + Copy + Into<f64> + Sync>(
        &mut self,
        llrs: PyReadonlyArray1<'py, T>,
        settings: &InputSettings,
    ) -> PyResult<Decoded<'py>> {
        let (values, py, started) = (llrs.as_slice()?, llrs.py(), Instant::now());
        let is_brief = values.len() <= std::mem::take(&mut self.brief_length);
        let (decoder, waiter) = self.parts();
        let work = || {
            let decoded = decoder.decode(values, &settings.options()?)?;
            Ok((decoded.words.to_bits(), decoded.rejected))
        };
        let (words, rejected) =
            if is_brief { waiter.run_here(py, work) } else { waiter.wait(py, None, work) }?;
        if started.elapsed() < BRIEF {
            self.brief_length = values.len();
        }
        Ok((words.into_pyarray(py), settings.false_alarm.map(|_| rejected.into_pyarray(py))))
    }
}

#[pymethods]
impl Decoder {
    /// Its code and its label.
    fn describe(&mut self) -> (Code, String) {
        let decoder = self.parts().0;
        (Code(decoder.code()), decoder.label())
    }

    fn decode<'py>(&mut self, llrs: Llrs<'py>, settings: InputSettings) -> PyResult<Decoded<'py>> {
        match llrs {
            Llrs::Singles(llrs) => self.decode_as(llrs, &settings),
            Llrs::Doubles(llrs) => self.decode_as(llrs, &settings),
            Llrs::Bytes(llrs) => self.decode_as(llrs, &settings),
        }
    }
}
