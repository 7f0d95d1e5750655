//! Benchmarks: the model, the simulator, a board's link, and switching activity.

use std::time::{Duration, Instant};

use crate::channel::{Experiment, Frames, Source};
use crate::design::Decoder;
use crate::error::{Error, FileContext, Result};
use crate::fer::{Counter, Ledger, LocalCounter, Point, Stop};
use crate::model::{Model, Path};
use crate::sim::{CoreBuild, Episode, Scenario, count_register_toggles};
use crate::target::{Place, Worker, differences};
use crate::verilog::Sources;

#[derive(serde::Serialize)]
pub(crate) struct Measurement {
    pub decoder: String,
    pub ebn0_db: f64,
    pub method: &'static str,
    pub value: f64,
    pub unit: &'static str,
    /// A fraction, and of what.
    pub share: Option<(&'static str, f64)>,
}

impl Measurement {
    fn new(source: &Source, method: &'static str, frames_per_second: f64) -> Self {
        let decoder = source.decoder.label();
        Self {
            decoder,
            ebn0_db: source.ebn0_db,
            method,
            value: frames_per_second,
            unit: "frames/s",
            share: None,
        }
    }
}

/// By default about 3 dB for RM(7,2) and 4.5 dB for RM(6,3), where both fail one frame in 1,000.
pub(crate) fn source(decoder: Decoder, ebn0_db: Option<f64>) -> Source {
    let by_rate = (2.0 * (2.2 + 3.5 * decoder.code().rate())).round() / 2.0;
    Source::new(&Experiment::awgn(decoder, 1), ebn0_db.unwrap_or(by_rate))
}

/// Makes frames and passes them to `decode` for about `time`. Returns frames a second.
fn rate(source: &Source, batch: u64, time: Duration, mut decode: impl FnMut(&Frames)) -> f64 {
    let (started, mut done) = (Instant::now(), 0);
    while done == 0 || started.elapsed() < time {
        decode(&source.frames(done..done + batch).0);
        done += batch;
    }
    done as f64 / started.elapsed().as_secs_f64()
}

pub(crate) fn model(source: &Source, time: Duration) -> Vec<Measurement> {
    let on_path = |path: Path| {
        let mut model = Model::on_path(source.decoder.hardware().ok()?.arithmetic.clone(), path)?;
        let batch = if path == Path::Plain { 4 } else { 2048 };
        let speed = rate(source, batch, time, |frames| {
            drop(std::hint::black_box(model.decode_soft(frames.codes())))
        });
        Some(Measurement::new(source, path.name(), speed))
    };
    match &source.decoder {
        Decoder::Fixed(_) => Path::ALL.into_iter().filter_map(on_path).collect(),
        Decoder::Software(code, algorithm) => {
            let decode = |frames: &Frames| {
                drop(std::hint::black_box(crate::software::decode(*code, algorithm, frames.llrs())))
            };
            vec![Measurement::new(source, "software", rate(source, 512, time, decode))]
        }
    }
}

/// Includes making the frames and checking them against the model.
pub(crate) fn simulator(source: &Source, sources: &Sources, time: Duration) -> Result<Measurement> {
    let hardware = source.decoder.hardware()?;
    let mut core = CoreBuild::new(hardware, sources, false)?.power_up(0, None)?;
    let mut model = Model::new(hardware.arithmetic.clone());
    core.time_in_model = Some(Duration::ZERO);
    let (started, mut sound) = (Instant::now(), true);
    let speed = rate(source, 128, time, |frames| {
        let outcome = core.play(&Episode::steady(frames.codes().to_vec()));
        sound &= outcome.fault.is_none()
            && differences(&mut model, frames.codes(), &outcome.decoded).is_empty();
    });
    if !sound {
        return Err(Error::Mismatch(
            "the core disagrees with the model. `reedbed regress` can say where".into(),
        ));
    }
    let outside = 1.0 - core.time_in_model.unwrap_or_default().div_duration_f64(started.elapsed());
    Ok(Measurement {
        share: Some(("outside the simulated model", outside)),
        ..Measurement::new(source, "verilator", speed)
    })
}

/// Streamed and on-chip speed in the board's own time, which for a simulation is simulated.
pub(crate) fn board(source: &Source, mut worker: Worker, frames: u64) -> Result<Vec<Measurement>> {
    let clock = |worker: &mut Worker| {
        worker.target.session().map_or(0.0, |session| session.now().as_secs_f64())
    };
    let noisy = source.frames(0..frames).0;
    let started = clock(&mut worker);
    if let Some(difference) = worker.decode(&noisy)?.1.first() {
        return Err(Error::Mismatch(format!(
            "mismatch in frame {}, {difference}",
            difference.frame
        )));
    }
    let speed = frames as f64 / (clock(&mut worker) - started);
    let hardware = source.decoder.hardware()?;
    let frame_bytes = hardware.arithmetic.quant.pack(noisy.codes()).len() as f64 / frames as f64;
    let baud = match worker.place {
        Place::Uart { baud, .. } => Some(baud),
        Place::SimulatedBoard(crate::sim::Link::Uart) => Some(crate::sim::SIMULATED_BAUD),
        _ => None,
    };
    let share =
        baud.map(|baud| ("of byte slots carry LLRs", speed * frame_bytes * 10.0 / f64::from(baud)));
    let streamed = Measurement { share, ..Measurement::new(source, "streamed", speed) };

    let full_speed =
        worker.target.session().map_or(0.0, |session| session.identity().frames_per_second());
    let mut counter = LocalCounter::for_benchmark(worker);
    let stop = Stop { errors: 0, max_frames: 50 * frames, max_seconds: None };
    let started = clock(counter.worker());
    counter.count(source, &mut Ledger::new(Point::default(), stop))?;
    let speed = stop.max_frames as f64 / (clock(counter.worker()) - started);
    Ok(vec![
        streamed,
        Measurement {
            share: Some(("of cycles the core is busy", speed / full_speed)),
            ..Measurement::new(source, "on chip", speed)
        },
    ])
}

/// Register bits that change for each frame, with frames back to back.
pub(crate) fn toggles(source: &Source, sources: &Sources, frames: u64) -> Result<Measurement> {
    // Waveforms are large, so they are made and read a few frames at a time.
    const BATCH: u64 = 20;
    let hardware = source.decoder.hardware()?;
    let build = CoreBuild::new(hardware, sources, true)?;
    let wave = tempfile::NamedTempFile::new().for_work_file(&std::env::temp_dir())?;
    // A first frame flushes out the registers' random values, and is not counted.
    let warm_up = Episode {
        cut_short_at: Some(hardware.latency() as u32 + 2),
        ..Episode::steady(source.frames([frames]).0.codes().to_vec())
    };
    let mut toggles = 0;
    for start in (0..frames).step_by(BATCH as usize) {
        let episode =
            Episode::steady(source.frames(start..frames.min(start + BATCH)).0.codes().to_vec());
        build.play(
            &Scenario { power_up: 0, episodes: vec![warm_up.clone(), episode] },
            Some(wave.path()),
        )?;
        toggles += count_register_toggles(wave.path(), hardware.latency() + 3)?;
    }
    Ok(Measurement {
        unit: "register toggles/frame",
        ..Measurement::new(source, "waveform", toggles as f64 / frames as f64)
    })
}
