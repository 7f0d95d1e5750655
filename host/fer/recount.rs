//! The wrong bits of each failed frame, for run files that hold only their total.
//!
//! Releases 0.1.0 and 0.2.0 wrote such files. The failed frames are made and decoded again. Any
//! that cannot be are left out, and the BER's interval then assumes the worst of them.

use std::time::{Duration, Instant};

use super::interval::{BitErrorHistogram, total_bit_errors};
use super::work::failures;
use super::{Point, Run};
use crate::error::Result;
use crate::interface::{Engine, Experiment};
use crate::system::Context;

/// For a whole run. Most decoders need a small part of it, and the slowest would need hours.
const TIME_ALLOWED: Duration = Duration::from_secs(10);
const MOST_FRAMES_AT_ONCE: usize = 256;

/// Completes each point's `failures_by_bit_errors` as far as it can, and says where that was not
/// enough. `experiment` is the run's, if its decoder is still to be had.
pub(crate) fn recount_bit_errors(
    run: &mut Run,
    experiment: Option<&Experiment>,
    context: &Context,
) {
    let mut model = experiment.and_then(|it| Some((it, it.decoder.fastest_engine()?)));
    let time_each =
        TIME_ALLOWED / run.points.iter().filter(|it| lacks_any(it)).count().max(1) as u32;
    for point in run.points.iter_mut().filter(|point| lacks_any(point)) {
        let known = point.failures_by_bit_errors.values().sum::<u64>();
        if let Some((experiment, engine)) = &mut model
            && known < point.failed_frames.len() as u64
        {
            engine.cancel_with(&context.cancel);
            if let Ok(Some(found)) = decode_again(point, experiment, engine.as_mut(), time_each)
                && found.values().sum::<u64>() > known
            {
                point.failures_by_bit_errors = found;
                point.derive_rates(&experiment.decoder.code());
            }
        }
    }
    let lacking = run.points.iter().filter(|point| lacks_any(point));
    let lacking: Vec<String> = lacking.map(|point| point.ebn0_db.to_string()).collect();
    if !lacking.is_empty() {
        context.note(format!(
            "At {} dB the BER's interval is wider than it need be: an earlier release stored only \
             the total of wrong bits, and not all the failed frames could be decoded again.",
            lacking.join(", ")
        ));
    }
}

fn lacks_any(point: &Point) -> bool {
    total_bit_errors(&point.failures_by_bit_errors) < point.bit_errors.into()
}

/// The histogram of as many failed frames as `time` allows, unless they contradict the point.
fn decode_again(
    point: &Point,
    experiment: &Experiment,
    engine: &mut dyn Engine,
    time: Duration,
) -> Result<Option<BitErrorHistogram>> {
    if point.seconds / point.frames as f64 > time.as_secs_f64() {
        return Ok(None);
    }
    let (source, output) =
        (experiment.source_with_gain(point.ebn0_db, point.gain), experiment.decoder.output());
    let (started, mut histogram, mut done) = (Instant::now(), BitErrorHistogram::new(), 0);
    while done < point.failed_frames.len() && started.elapsed() < time {
        // Batches begin small, since the time is looked at only between them.
        let rest = &point.failed_frames[done..];
        let indices = &rest[..rest.len().min(done.clamp(1, MOST_FRAMES_AT_ONCE))];
        let (frames, sent) = source.frames(indices.iter().copied());
        let words = engine.decode(&frames)?.words;
        let failed = failures(&source, output, |row| indices[row], &sent, &words);
        if failed.len() != indices.len() {
            return Ok(None);
        }
        for failure in failed {
            *histogram.entry(failure.bit_errors).or_default() += 1;
        }
        done += indices.len();
    }
    let (found, stored) = (total_bit_errors(&histogram), u128::from(point.bit_errors));
    let agrees = match (done as u64).cmp(&point.frame_errors) {
        std::cmp::Ordering::Less => found <= stored,
        std::cmp::Ordering::Equal => found == stored,
        std::cmp::Ordering::Greater => false,
    };
    Ok(agrees.then_some(histogram))
}
