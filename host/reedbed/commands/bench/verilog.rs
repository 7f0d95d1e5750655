//! The speed of a core in the simulator and on a board, and its switching activity.

use std::time::{Duration, Instant};

use super::workload::{Measurement, Workload};
use crate::fer::{BoardMode, LocalCounter, SAMPLING, Stop, sign};
use decoders::interface::Engine;
use hardware::backend::{Target, Worker, differences};
use hardware::gateware::{Design, Link};
use hardware::sim::{self, CoreBuild, CoreSpeed, Episode, SIMULATED_BAUD};
use signoff::user_core::{Adapter, UserCore};
use system::error::{FileContext, Result, mismatch};

impl Workload<'_> {
    fn adapter(&self) -> Option<&Adapter> {
        UserCore::of(&self.decoder)?.adapter()
    }

    /// Includes making the frames and checking them against the model.
    pub fn simulator(&self, design: &Design) -> Result<Measurement> {
        let mut core = CoreBuild::new(design, self.context)?.power_up(0, None)?;
        let mut model = self.fastest_model()?;
        core.time_in_model = Some(Duration::ZERO);
        let started = Instant::now();
        let rate = self.rate(128, |indices| {
            let frames = self.source.frames(indices).0;
            let decoded = core.decode(&frames)?;
            if let Some(model) = &mut model
                && !differences(&frames, &decoded, &model.decode(&frames)?).is_empty()
            {
                mismatch!("the core disagrees with the model. `reedbed regress` can say where");
            }
            Ok(())
        })?;
        let inside = core.time_in_model.unwrap_or_default().div_duration_f64(started.elapsed());
        let share = Some(("outside the simulated model", 1.0 - inside));
        Ok(Measurement { share, ..self.row("verilator", rate) })
    }

    /// Streamed and on-chip speed in the board's own time, which for a simulation is simulated.
    /// Then the fastest board whose sampled check one thread keeps up with.
    pub fn board(
        &self,
        mut worker: Worker,
        frames: u64,
        core: &CoreSpeed,
    ) -> Result<Vec<Measurement>> {
        let clock = |worker: &mut Worker| {
            worker.device.session().map_or(0.0, |session| session.now().as_secs_f64())
        };
        let noisy = self.source.frames(0..frames).0;
        let started = clock(&mut worker);
        if let Some(difference) = worker.decode(&noisy)?.1.first() {
            mismatch!("mismatch in frame {}, {difference}", difference.frame);
        }
        let rate = frames as f64 / (clock(&mut worker) - started);
        let frame_bytes = self.decoder.require_core()?.quant.frame_bytes(self.source.code.n());
        let baud = match worker.target {
            Target::Uart { baud, .. } => Some(baud),
            Target::SimulatedBoard(Link::Uart) => Some(SIMULATED_BAUD),
            _ => None,
        };
        let bits_per_second = rate * frame_bytes as f64 * 10.0;
        let share =
            baud.map(|baud| ("of byte slots carry LLRs", bits_per_second / f64::from(baud)));
        let mut rows = vec![Measurement { share, ..self.row("streamed", rate) }];

        let Some(board) = worker.device.session().map(|it| it.identity().clone()) else {
            return Ok(rows);
        };
        let mode = BoardMode { is_unpaced: !worker.target.is_port(), ..BoardMode::default() };
        let mut counter = LocalCounter::new(worker, mode);
        let stop = Stop { errors: 0, max_frames: 50 * frames, max_seconds: None, rare: false };
        let started = clock(&mut counter.worker);
        counter.count_alone(&self.source, stop, &self.context.cancel)?;
        let rate = stop.max_frames as f64 / (clock(&mut counter.worker) - started);
        let busy = rate * core.mean_cycles / (f64::from(board.clock_hz) * f64::from(board.cores));
        let share = Some(("of cycles the core is busy", busy));
        rows.push(Measurement { share, ..self.row("on chip", rate) });

        if let Some(mut model) = self.fastest_model()? {
            let output = self.decoder.output();
            let rate = self.rate(2048, |block| {
                sign(model.as_mut(), &self.source, output, board.signed_bits, block)
            })?;
            rows.push(self.row("the host's sampled check", SAMPLING as f64 * rate));
        }
        Ok(rows)
    }

    /// If the core has an adapter: how the latency at the stream ports is shared between the two.
    pub fn latencies(&self, adapted: &CoreSpeed) -> Option<[Measurement; 2]> {
        self.adapter()?;
        let unit = "cycles of latency";
        let core = adapted.sooner_by(Adapter::ADDED_LATENCY);
        let timing = Some(core.into());
        Some([
            Measurement { unit, timing, ..self.row("the core alone", core.mean_latency) },
            Measurement { unit, ..self.row("the adapter", Adapter::ADDED_LATENCY as f64) },
        ])
    }

    /// Register bits that change for each frame, with frames back to back. A user's core and its
    /// adapter are counted apart.
    pub fn toggles(
        &self,
        design: &Design,
        frames: u64,
        core: &CoreSpeed,
    ) -> Result<Vec<Measurement>> {
        // The names of our own registers end in `_q`. Those of an adapted core are found in its Verilog.
        let in_core = |instances: &[&str]| instances.contains(&Adapter::CORE_INSTANCE);
        let is_ours = |_: &[&str], name: &str| name.ends_with("_q");
        let is_adapters = |path: &[&str], name: &str| !in_core(path) && is_ours(path, name);
        let is_cores = |path: &[&str], name: &str| {
            in_core(path) && self.adapter().is_some_and(|it| it.core_registers.contains(name))
        };
        let mut parts: Vec<(&str, sim::IsRegister, u64)> = match self.adapter() {
            Some(_) => vec![
                ("waveform of the core", &is_cores, 0),
                ("waveform of the adapter", &is_adapters, 0),
            ],
            None => vec![("waveform", &is_ours, 0)],
        };
        // Waveforms are large, so they are made and read some frames at a time: enough that filling and
        // emptying the pipeline counts for little.
        // A core without a handshake also works on whatever follows the last frame, so it gets more.
        let least_cycles = if self.adapter().is_some() { 2000 } else { 0 };
        let cycles = (8 * core.bounds.best_latency).max(least_cycles);
        let batch = (cycles / core.bounds.best_cycles).max(20);
        design.require_verilog("--toggles")?;
        let waveform = sim::Instrument::Waveform { optimised: false };
        let build = CoreBuild::instrumented(design, waveform, self.context)?;
        let wave = tempfile::NamedTempFile::new().for_work_file(&std::env::temp_dir())?;
        // A first frame flushes out the registers' random values, and is not counted.
        let flushing = core.bounds.worst_latency + 2;
        let steady = |indices| Episode::steady(self.source.frames(indices).0.quantised().to_vec());
        let flush = steady(frames..frames + flushing / core.bounds.best_cycles + 1);
        let flush = Episode { cut_short_at: Some(flushing as u32), ..flush };
        for start in (0..frames).step_by(batch as usize) {
            let mut core = build.power_up(0, Some(wave.path()))?;
            core.play(&flush);
            core.play(&steady(start..frames.min(start + batch)));
            // The waveform is complete only once its core is gone.
            drop(core);
            for (_, is_register, toggles) in &mut parts {
                *toggles += sim::count_register_toggles(wave.path(), flushing + 1, is_register)?;
            }
        }
        let row = |(method, _, toggles)| Measurement {
            unit: "register toggles/frame",
            ..self.row(method, toggles as f64 / frames as f64)
        };
        Ok(parts.into_iter().map(row).collect())
    }
}
