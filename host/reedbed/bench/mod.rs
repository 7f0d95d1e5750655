//! Benchmarks: the model, the simulator, a board's link, and switching activity.

mod own_frames;
mod plan;

pub(crate) use self::plan::Benchmark;

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::fer::{Counter, Ledger, LocalCounter, Point, SAMPLING, Stop, sign};
use codes::channel::FrameSource;
use decoders::interface::{Adapter, AnyDecoder, Engine, Frames, ModelPath};
use hardware::backend::{Place, Worker, differences};
use hardware::gateware::{Design, Link};
use hardware::sim::{self, CoreBuild, CoreSpeed, Episode, SIMULATED_BAUD, Timing};
use system::Context;
use system::error::{Error, FileContext, Result, refuse};

/// A decoder, and the frames to measure it on.
pub(crate) struct Workload {
    pub decoder: AnyDecoder,
    pub source: FrameSource,
}

impl Workload {
    fn adapter(&self) -> Option<&Adapter> {
        self.decoder.manifest()?.adapter()
    }
}

#[derive(serde::Serialize)]
pub(crate) struct Measurement {
    pub decoder: String,
    pub ebn0_db: f64,
    pub method: &'static str,
    pub value: f64,
    pub unit: &'static str,
    /// A fraction, and of what.
    pub share: Option<(&'static str, f64)>,
    /// Of the decoder's core, on the same channel.
    #[serde(flatten)]
    pub timing: Option<Timing>,
}

impl Measurement {
    fn new(workload: &Workload, method: &'static str, frames_per_second: f64) -> Self {
        let (decoder, ebn0_db) = (workload.decoder.label(), workload.source.ebn0_db);
        Self {
            decoder,
            ebn0_db,
            method,
            value: frames_per_second,
            unit: "frames/s",
            share: None,
            timing: None,
        }
    }
}

/// Makes frames and passes them to `decode` for about `time`. Returns frames a second.
fn rate(
    workload: &Workload,
    batch: u64,
    time: Duration,
    mut decode: impl FnMut(&Frames) -> Result<()>,
) -> Result<f64> {
    time_batches(batch, time, |indices| decode(&workload.source.frames(indices).0))
}

/// Gives `work` batches of frame indices for about `time`. Returns frames a second.
fn time_batches(
    batch: u64,
    time: Duration,
    mut work: impl FnMut(Range<u64>) -> Result<()>,
) -> Result<f64> {
    let (started, mut done) = (Instant::now(), 0);
    while done == 0 || started.elapsed() < time {
        work(done..done + batch)?;
        done += batch;
    }
    Ok(done as f64 / started.elapsed().as_secs_f64())
}

pub(crate) fn model(
    workload: &Workload,
    time: Duration,
    context: &Context,
) -> Result<Vec<Measurement>> {
    let mut rows = Vec::new();
    for path in ModelPath::ALL {
        let Some(mut engine) = workload.decoder.engine(path) else { continue };
        let batch = match path {
            ModelPath::Plain => 4,
            ModelPath::Only => 512,
            _ => 2048,
        };
        // A user's model is compiled on its first call.
        engine.decode(&workload.source.frames([]).0)?;
        let decode = |frames: &Frames| std::hint::black_box(engine.decode(frames)).map(drop);
        rows.push(Measurement::new(workload, path.name(), rate(workload, batch, time, decode)?));
    }
    if let Some(mut engine) = workload.decoder.fastest_engine() {
        let fastest = rows[0].value;
        rows.push(without_channel(workload, engine.as_mut(), fastest, time)?);
        rows.extend(own_frames::rates(workload, engine.as_mut(), fastest, time, context)?);
    }
    if rows.is_empty() {
        refuse!("{} has no model to measure: use --on sim", workload.decoder.label());
    }
    Ok(rows)
}

/// The same frames again and again, which are too many for a branch predictor to learn.
fn without_channel(
    workload: &Workload,
    engine: &mut dyn Engine,
    rate_with_channel: f64,
    time: Duration,
) -> Result<Measurement> {
    const MOST_FRAMES: u64 = 1 << 14;
    let batch = ((rate_with_channel * time.as_secs_f64()) as u64).clamp(1, MOST_FRAMES);
    let frames = workload.source.frames(0..batch).0;
    engine.decode(&workload.source.frames([]).0)?;
    let speed =
        time_batches(batch, time, |_| std::hint::black_box(engine.decode(&frames)).map(drop))?;
    Ok(Measurement::new(workload, "fastest, without the channel", speed))
}

/// Includes making the frames and checking them against the model.
pub(crate) fn simulator(
    workload: &Workload,
    design: &Design,
    time: Duration,
    context: &Context,
) -> Result<Measurement> {
    let mut core = CoreBuild::new(design, false, context)?.power_up(0, None)?;
    let mut model = workload.decoder.fastest_engine();
    model.iter_mut().try_for_each(|model| model.decode(&workload.source.frames([]).0).map(drop))?;
    core.time_in_model = Some(Duration::ZERO);
    let started = Instant::now();
    let speed = rate(workload, 128, time, |frames| {
        let decoded = core.decode(frames)?;
        match model.as_mut().map(|model| model.decode(frames)).transpose()? {
            Some(expected) if !differences(frames, &decoded, &expected).is_empty() => {
                Err(Error::Mismatch(
                    "the core disagrees with the model. `reedbed regress` can say where".into(),
                ))
            }
            _ => Ok(()),
        }
    })?;
    let outside = 1.0 - core.time_in_model.unwrap_or_default().div_duration_f64(started.elapsed());
    Ok(Measurement {
        share: Some(("outside the simulated model", outside)),
        ..Measurement::new(workload, "verilator", speed)
    })
}

/// Streamed and on-chip speed in the board's own time, which for a simulation is simulated.
pub(crate) fn board(
    workload: &Workload,
    mut worker: Worker,
    frames: u64,
    core_speed: &CoreSpeed,
    context: &Context,
) -> Result<Vec<Measurement>> {
    let clock = |worker: &mut Worker| {
        worker.target.session().map_or(0.0, |session| session.now().as_secs_f64())
    };
    let noisy = workload.source.frames(0..frames).0;
    let started = clock(&mut worker);
    if let Some(difference) = worker.decode(&noisy)?.1.first() {
        return Err(Error::Mismatch(format!(
            "mismatch in frame {}, {difference}",
            difference.frame
        )));
    }
    let speed = frames as f64 / (clock(&mut worker) - started);
    let frame_bytes =
        workload.decoder.require_core()?.quant.frame_bytes(workload.source.code.n()) as f64;
    let baud = match worker.place {
        Place::Uart { baud, .. } => Some(baud),
        Place::SimulatedBoard(Link::Uart) => Some(SIMULATED_BAUD),
        _ => None,
    };
    let share =
        baud.map(|baud| ("of byte slots carry LLRs", speed * frame_bytes * 10.0 / f64::from(baud)));
    let streamed = Measurement { share, ..Measurement::new(workload, "streamed", speed) };

    let clock_hz = worker.target.session().map_or(0, |session| session.identity().clock_hz);
    let mut counter = LocalCounter::for_benchmark(worker);
    let stop = Stop { errors: 0, max_frames: 50 * frames, max_seconds: None };
    let started = clock(counter.worker());
    counter.count(&workload.source, &mut Ledger::new(Point::default(), stop), &context.cancel)?;
    let speed = stop.max_frames as f64 / (clock(counter.worker()) - started);
    let busy = speed * core_speed.mean_cycles / f64::from(clock_hz);
    let share = Some(("of cycles the core is busy", busy));
    Ok(vec![streamed, Measurement { share, ..Measurement::new(workload, "on chip", speed) }])
}

/// The fastest board whose sampled check one thread keeps up with.
pub(crate) fn sampled_check(workload: &Workload, time: Duration) -> Result<Option<Measurement>> {
    const BATCH: u64 = 2048;
    let Some(mut model) = workload.decoder.fastest_engine() else { return Ok(None) };
    model.decode(&workload.source.frames([]).0)?;
    let speed = time_batches(BATCH, time, |block| {
        sign(model.as_mut(), &workload.source, workload.decoder.output(), block).map(drop)
    })?;
    Ok(Some(Measurement::new(workload, "the host's sampled check", SAMPLING as f64 * speed)))
}

/// If the core has an adapter: how the latency at the stream ports is shared between the two.
pub(crate) fn latencies(workload: &Workload, core_speed: &CoreSpeed) -> Vec<Measurement> {
    if workload.adapter().is_none() {
        return Vec::new();
    }
    let row = |method, cycles| Measurement {
        unit: "cycles of latency",
        ..Measurement::new(workload, method, cycles)
    };
    let core = core_speed.sooner_by(Adapter::ADDED_LATENCY);
    vec![
        Measurement { timing: Some(core.into()), ..row("the core alone", core.mean_latency) },
        row("the adapter", Adapter::ADDED_LATENCY as f64),
    ]
}

/// Register bits that change for each frame, with frames back to back. A user's core and its adapter
/// are counted apart.
pub(crate) fn toggles(
    workload: &Workload,
    design: &Design,
    frames: u64,
    core_speed: &CoreSpeed,
    context: &Context,
) -> Result<Vec<Measurement>> {
    // The names of our own registers end in `_q`. Those of an adapted core are found in its Verilog.
    let is_ours = |_: &[&str], name: &str| name.ends_with("_q");
    let in_core = |instances: &[&str]| instances.contains(&Adapter::CORE_INSTANCE);
    let is_adapters =
        |instances: &[&str], name: &str| !in_core(instances) && is_ours(instances, name);
    let is_cores = |instances: &[&str], name: &str| {
        in_core(instances) && workload.adapter().is_some_and(|it| it.core_registers.contains(name))
    };
    let mut parts: Vec<(&str, sim::IsRegister, u64)> = match workload.adapter() {
        Some(_) => vec![
            ("waveform of the core", &is_cores, 0),
            ("waveform of the adapter", &is_adapters, 0),
        ],
        None => vec![("waveform", &is_ours, 0)],
    };
    // Waveforms are large, so they are made and read some frames at a time: enough that filling and
    // emptying the pipeline counts for little.
    // A core without a handshake also works on whatever follows the last frame, so it gets more.
    let least_cycles = if workload.adapter().is_some() { 2000 } else { 0 };
    let cycles = (8 * core_speed.bounds.best_latency).max(least_cycles);
    let batch = (cycles / core_speed.bounds.best_cycles).max(20);
    let build = CoreBuild::new(design, true, context)?;
    let wave = tempfile::NamedTempFile::new().for_work_file(&std::env::temp_dir())?;
    // A first frame flushes out the registers' random values, and is not counted.
    let flushing = core_speed.bounds.worst_latency + 2;
    let warm_up = Episode {
        cut_short_at: Some(flushing as u32),
        ..Episode::steady(
            workload
                .source
                .frames(frames..frames + flushing / core_speed.bounds.best_cycles + 1)
                .0
                .quantised()
                .to_vec(),
        )
    };
    for start in (0..frames).step_by(batch as usize) {
        let episode = Episode::steady(
            workload.source.frames(start..frames.min(start + batch)).0.quantised().to_vec(),
        );
        let mut core = build.power_up(0, Some(wave.path()))?;
        core.play(&warm_up);
        core.play(&episode);
        // The waveform is complete only once its core is gone.
        drop(core);
        for (_, is_register, toggles) in &mut parts {
            *toggles += sim::count_register_toggles(wave.path(), flushing + 1, is_register)?;
        }
    }
    let row = |(method, _, toggles)| Measurement {
        unit: "register toggles/frame",
        ..Measurement::new(workload, method, toggles as f64 / frames as f64)
    };
    Ok(parts.into_iter().map(row).collect())
}
