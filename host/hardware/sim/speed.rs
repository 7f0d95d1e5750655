//! How fast a core is: from its documented timing if it has any, and otherwise measured at its ports.

use super::{CoreBuild, Episode};
use crate::gateware::Design;
use codes::Code;
use codes::channel::FrameSource;
use decoders::interface::{AnyDecoder, FrameTimes, TimingBounds};
use system::Context;
use system::error::{CoreFault, Result};

const SIMULATED_FRAMES: u64 = 256;
const MODELLED_FRAMES: u64 = 50_000;
/// Stands in for the timing of a core that breaks down before it can be measured, so that the rest
/// of the harness can go on and say how.
const UNKNOWN: TimingBounds = TimingBounds {
    best_cycles: 64,
    worst_cycles: 64,
    best_latency: 64,
    worst_latency: 64,
    in_flight: 2,
};

/// A number of frames that suits a short code, cut down for a code of `n` bits to about as many values.
pub fn fewer_if_long(frames: u64, n: usize) -> u64 {
    const LEAST: u64 = 16;
    (frames * Code::SHORT_LENGTH as u64 / n as u64).clamp(LEAST.min(frames), frames)
}

#[derive(Clone, Copy, Debug)]
pub struct CoreSpeed {
    pub bounds: TimingBounds,
    /// Over the frames of one channel, offered back to back.
    pub mean_cycles: f64,
    pub mean_latency: f64,
}

impl CoreSpeed {
    pub fn of(bounds: TimingBounds, frame_times: &[FrameTimes]) -> Option<Self> {
        let span = frame_times.last()?.entered - frame_times[0].entered;
        let latencies: u64 = frame_times.iter().map(|times| times.latency()).sum();
        (frame_times.len() > 1).then(|| Self {
            bounds,
            mean_cycles: span as f64 / (frame_times.len() - 1) as f64,
            mean_latency: latencies as f64 / frame_times.len() as f64,
        })
    }

    /// The same, if every word left `cycles` earlier.
    pub fn sooner_by(mut self, cycles: u64) -> Self {
        self.bounds.best_latency = self.bounds.best_latency.saturating_sub(cycles);
        self.bounds.worst_latency = self.bounds.worst_latency.saturating_sub(cycles);
        Self { mean_latency: self.mean_latency - cycles as f64, ..self }
    }
}

/// A core's speed, with the keys that every report gives it. Those without a suffix are the worst.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Timing {
    pub latency_cycles: Option<u64>,
    pub latency_cycles_best: Option<u64>,
    pub latency_cycles_mean: Option<f64>,
    pub cycles_per_frame: Option<u64>,
    pub cycles_per_frame_best: Option<u64>,
    pub cycles_per_frame_mean: Option<f64>,
}

impl From<CoreSpeed> for Timing {
    fn from(CoreSpeed { bounds, mean_cycles, mean_latency }: CoreSpeed) -> Self {
        let hundredths = |value: f64| Some((value * 100.0).round() / 100.0);
        Self {
            latency_cycles: Some(bounds.worst_latency),
            latency_cycles_best: Some(bounds.best_latency),
            latency_cycles_mean: hundredths(mean_latency),
            cycles_per_frame: Some(bounds.worst_cycles),
            cycles_per_frame_best: Some(bounds.best_cycles),
            cycles_per_frame_mean: hundredths(mean_cycles),
        }
    }
}

/// The core's timing bounds, and how it broke down if it did while that was measured.
fn measure_bounds(
    decoder: &AnyDecoder,
    build: &CoreBuild,
) -> Result<(TimingBounds, Option<CoreFault>)> {
    // Clean frames and awkward ones, for both ends of a timing that varies.
    let mut llrs = decoder.typical_frames(Some(12.0)).frames(0..16).0.quantised().to_vec();
    llrs.extend(
        decoder.awkward_frames(1).frames(0..fewer_if_long(SIMULATED_FRAMES, decoder.code().n())),
    );
    // A slow core gets through fewer of them. Only one with no documented timing is measured.
    let mut core = build.power_up(0, None)?;
    let outcome = core.play(&Episode {
        cut_short_at: (2 * core.patience).try_into().ok(),
        ..Episode::steady(llrs)
    });
    Ok((TimingBounds::observed(&outcome.frame_times).unwrap_or(UNKNOWN), outcome.fault))
}

/// The timing bounds to build the firmware for. A core with no documented timing is simulated.
pub fn bounds(decoder: &AnyDecoder, design: &Design, context: &Context) -> Result<TimingBounds> {
    match &design.core.exact_timing {
        Some(exact_timing) => Ok(exact_timing.bounds()),
        None => Ok(measure_bounds(decoder, &CoreBuild::new(design, context)?)?.0),
    }
}

/// The core's timing bounds, and its mean speed on the frames of `source`.
pub fn core_speed(
    decoder: &AnyDecoder,
    source: &FrameSource,
    design: &Design,
    context: &Context,
) -> Result<CoreSpeed> {
    let (bounds, frame_times) = match (&design.core.exact_timing, decoder.fastest_engine()) {
        (Some(exact_timing), Some(mut model)) if !exact_timing.bounds().is_fixed() => {
            let decoded = model.decode(&source.frames(0..MODELLED_FRAMES).0)?;
            (exact_timing.bounds(), exact_timing.frame_times(&decoded))
        }
        (Some(exact_timing), _) => (exact_timing.bounds(), Vec::new()),
        (None, _) => {
            let build = CoreBuild::new(design, context)?;
            let (bounds, fault) = measure_bounds(decoder, &build)?;
            let llrs = source
                .frames(0..fewer_if_long(SIMULATED_FRAMES, source.code.n()))
                .0
                .quantised()
                .to_vec();
            let outcome = build.power_up(0, None)?.play(&Episode::steady(llrs));
            fault.or(outcome.fault).map_or(Ok(()), Err)?;
            let seen = TimingBounds::observed(&outcome.frame_times);
            (seen.map_or(bounds, |seen| bounds.widened(seen)), outcome.frame_times)
        }
    };
    let (mean_cycles, mean_latency) = (bounds.worst_cycles as f64, bounds.worst_latency as f64);
    let fixed = CoreSpeed { bounds, mean_cycles, mean_latency };
    Ok(CoreSpeed::of(bounds, &frame_times).unwrap_or(fixed))
}
