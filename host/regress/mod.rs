//! Regression: awkward frames and awkward timing, with every output held to the model.

mod bundle;
mod stimulus;
mod suite;

pub(crate) use self::bundle::Bundle;
pub(crate) use self::stimulus::Stimulus;
pub(crate) use self::suite::Suite;
use crate::design::Hardware;
use crate::error::{Error, Result};
use crate::model::{Model, Path};
use crate::sim::{Outcome, Scenario};
use crate::system::pool::pipeline;
use crate::target::{Place, Worker, differences};

/// One row of the report.
#[derive(Debug, serde::Serialize)]
pub(crate) struct Summary {
    pub code: String,
    pub decoder: &'static str,
    pub pus: u32,
    pub iterations: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub schedule: Option<String>,
    pub quant: String,
    pub fod_depth: u32,
    pub crossbar_depth: u32,
    pub target: String,
    pub frames: u64,
    /// Frames that differ from the model, and breaches of the handshake.
    pub mismatches: u64,
    /// Measured at the core's ports, which only `sim` can see.
    pub latency_cycles: Option<u64>,
    pub cycles_per_frame: Option<u64>,
    pub link_retries: u64,
    pub seconds: f64,
    pub failure: Option<String>,
}

/// The first thing wrong in a scenario.
#[derive(Debug)]
pub(crate) struct Failure {
    pub episode: usize,
    /// Within the episode.
    pub frame: usize,
    pub what: String,
}

/// How many things are wrong in the outcomes of `scenario`, and the first of them.
pub(crate) fn judge(
    model: &mut Model,
    scenario: &Scenario,
    outcomes: &[Outcome],
) -> (u64, Option<Failure>) {
    let mut failures = Vec::new();
    for (episode, (played, outcome)) in scenario.episodes.iter().zip(outcomes).enumerate() {
        let wrong = differences(model, &played.codes, &outcome.decoded);
        failures.extend(wrong.iter().map(|found| Failure {
            episode,
            frame: found.frame,
            what: found.to_string(),
        }));
        failures.extend(outcome.fault.clone().map(|what| Failure {
            episode,
            frame: outcome.decoded.words.len(),
            what,
        }));
    }
    (failures.len() as u64, failures.into_iter().next())
}

/// What a worker is held to. The fast model is itself held to the plain one.
pub(crate) fn reference<'a>(
    reference: &'a mut Option<Model>,
    hardware: &Hardware,
) -> &'a mut Model {
    let arithmetic = || hardware.arithmetic.clone();
    reference.get_or_insert_with(|| {
        Model::on_path(arithmetic(), Path::Plain).unwrap_or_else(|| Model::new(arithmetic()))
    })
}

/// Checks `frames` frames, into `summary`. It stops at the first scenario that fails, and returns it.
pub(crate) fn run(
    hardware: &Hardware,
    workers: &mut [Worker],
    frames: u64,
    seed: u64,
    summary: &mut Summary,
    mut progress: impl FnMut(u64),
) -> Result<Option<Scenario>> {
    let started = std::time::Instant::now();
    let place = workers[0].place.clone();
    let stimulus = Stimulus::new(hardware, seed);

    // In simulation, at least eight scenarios, each with frames enough to fill the output queue.
    let per_scenario = match place {
        Place::Sim => (frames / 8).clamp(1, 16 + 6 * hardware.in_flight()),
        Place::Model | Place::SimulatedBoard(_) => 256,
        Place::Uart { .. } | Place::Usb { .. } => 4096,
    };
    let scenarios = (0..frames.div_ceil(per_scenario)).map(|number| {
        let range = number * per_scenario..frames.min((number + 1) * per_scenario);
        let scenario =
            stimulus.scenario(if place == Place::Sim { number } else { 0 }, range.clone());
        Ok((range, scenario))
    });
    let timing = (place == Place::Sim).then(|| Ok((0..0, stimulus.timing())));

    let play = |worker: &mut Worker, (range, scenario): (std::ops::Range<u64>, Scenario)| {
        let outcomes = worker.target.play(&scenario).map_err(|error| error.at(&worker.place))?;
        let verdict = judge(reference(&mut worker.reference, hardware), &scenario, &outcomes);
        Ok((range, scenario, outcomes, verdict))
    };
    let mut failed = None;
    let outcome = pipeline(
        timing.into_iter().chain(scenarios),
        workers,
        play,
        |(range, scenario, outcomes, verdict)| {
            let checked = outcomes.last().map_or(0, |outcome| outcome.decoded.words.len() as u64);
            if range.is_empty() {
                summary.time(&outcomes[0].cycles);
            }
            if let (count, Some(failure)) = verdict {
                let message =
                    format!("frame {}: {}", range.start + failure.frame as u64, failure.what);
                summary.frames += checked;
                (summary.mismatches, summary.failure) = (count, Some(message));
                failed = Some((scenario, failure));
                return Err(Error::Mismatch(String::new()));
            }
            summary.frames += range.end - range.start;
            progress(summary.frames);
            Ok(())
        },
    );
    let smallest = match failed {
        Some((scenario, failure)) => {
            Some(bundle::shrink(&mut workers[0], hardware, scenario, &failure))
        }
        None => outcome.map(|()| None)?,
    };
    summary.link_retries = workers.iter_mut().map(Worker::retries).sum();
    summary.seconds = started.elapsed().as_secs_f64();
    Ok(smallest)
}

impl Summary {
    pub fn new(hardware: &Hardware, place: &Place) -> Self {
        let arithmetic = &hardware.arithmetic;
        Self {
            code: arithmetic.code.to_string(),
            decoder: arithmetic.name(),
            pus: hardware.pus,
            iterations: arithmetic.iterations(),
            schedule: arithmetic.lean.then(|| arithmetic.schedule.to_string()),
            quant: arithmetic.quant.to_string(),
            fod_depth: hardware.fod_depth,
            crossbar_depth: hardware.crossbar_depth,
            target: place.to_string(),
            frames: 0,
            mismatches: 0,
            latency_cycles: None,
            cycles_per_frame: None,
            link_retries: 0,
            seconds: 0.0,
            failure: None,
        }
    }

    /// Takes the worst case from frames that were offered back to back.
    fn time(&mut self, cycles: &[(u64, u64)]) {
        self.latency_cycles = cycles.iter().map(|(entered, left)| left - entered).max();
        self.cycles_per_frame = cycles.windows(2).map(|pair| pair[1].0 - pair[0].0).max();
    }

    pub fn name(&self) -> String {
        let Self { code, decoder, pus, iterations, quant, fod_depth, crossbar_depth, .. } = self;
        format!(
            "{code} {decoder} P={pus} Q({quant}) iterations={iterations} depth={fod_depth}+{crossbar_depth}"
        )
    }
}
