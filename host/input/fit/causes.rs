//! The usual reasons why frames do not fit their code, each tried on a sample.

use super::meter::{Fit, Meter};
use super::{GLANCE_FRAMES, LEAST_FRAMES};
use crate::error::Result;
use crate::input::{InputOptions, Modulation, Values};

/// A reading that does no better than this, against random signs, is not worth naming.
const GREATEST_RATIO: f64 = 0.8;
/// One that does no better than this on its first frames is not measured further.
const HOPELESS_RATIO: f64 = 0.9;

/// The start of the input, read in another way.
pub(in crate::input) struct Reading {
    /// Completes "They fit".
    pub advice: String,
    pub llrs: Vec<f64>,
}

/// Whether every second value is the smaller, as in BPSK samples that are taken for real numbers.
/// Among 64 pairs of like values, that happens less than once in a million times.
pub(super) fn look_like_pairs(llrs: &[f64]) -> bool {
    let pairs = llrs.as_chunks().0;
    pairs.len() >= 64
        && 5 * pairs.iter().filter(|[i, q]| i.abs() > q.abs()).count() > 4 * pairs.len()
}

/// The advice that makes `llrs` fit. Only their source can make `other_readings`. Those are
/// preferred, since a stride that picks the top byte of each number fits nearly as well as its type.
pub(super) fn find(
    meter: &mut Meter,
    llrs: &[f64],
    options: &InputOptions,
    other_readings: Vec<Reading>,
    to_beat: Option<Fit>,
) -> Result<Option<String>> {
    let found = best(meter, other_readings, to_beat)?;
    let to_beat = found.as_ref().map(|(fit, _)| *fit).or(to_beat);
    let readings = rearrangements(meter, llrs, options, to_beat)?;
    Ok(best(meter, readings, to_beat)?.or(found).map(|(_, advice)| advice))
}

fn rearrangements(
    meter: &mut Meter,
    llrs: &[f64],
    options: &InputOptions,
    to_beat: Option<Fit>,
) -> Result<Vec<Reading>> {
    let (n, mut readings) = (meter.code.n(), Vec::new());
    let (skip, stride) = (options.skip.unwrap_or(0), options.stride.unwrap_or(1) as u64);
    let mut add =
        |advice: &str, llrs: Vec<f64>| readings.push(Reading { advice: advice.into(), llrs });

    let reversed = llrs.chunks_exact(n).flat_map(|frame| frame.iter().rev());
    add(
        if options.reverse { "without --reverse" } else { "with --reverse" },
        reversed.copied().collect(),
    );
    if options.values != Some(Values::Bits) {
        let advice = format!("with --llr-sign {}", u8::from(!options.positive_means_one));
        add(&advice, llrs.iter().map(|llr| -llr).collect());
    }
    // Reversed frames no longer show the order in which their values came.
    if !options.reverse {
        let every_second = |first: usize| llrs.iter().skip(first).step_by(2).copied().collect();
        if options.modulation == Some(Modulation::Qpsk) {
            add("with --modulation bpsk", every_second(0));
        } else {
            let advice = format!("with --stride {}", 2 * stride);
            add(&format!("{advice}, so the values may be I and Q in turn"), every_second(0));
            add(&format!("{advice} --skip {}", skip.saturating_add(stride)), every_second(1));
        }
        for slip in likely_slips(meter, llrs, to_beat.map_or(1.0, |fit| fit.own.mean))? {
            let (later, frame) = (skip.saturating_add(slip as u64 * stride), n as u64 * stride);
            // A whole frame or more was left out on purpose.
            let skip = if skip < frame { later % frame } else { later };
            add(&format!("with --skip {skip}"), llrs[slip..].into());
        }
    }
    Ok(readings)
}

/// Tries every slip on a few frames, and the best of them on more.
fn likely_slips(meter: &mut Meter, llrs: &[f64], to_beat: f64) -> Result<Vec<usize>> {
    let n = meter.code.n();
    let mut slips: Vec<usize> = (1..n).collect();
    for (frames, kept) in
        [(LEAST_FRAMES, (n / 4).max(8)), (GLANCE_FRAMES, 8), (4 * GLANCE_FRAMES, 2)]
    {
        let mut ranked = Vec::new();
        for slip in slips {
            let sample = meter.scaled(&llrs[slip..llrs.len().min(slip + frames * n)]);
            let mean = meter.disagreement(&sample)?.mean;
            ranked.extend((mean < to_beat).then_some((mean, slip)));
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        slips = ranked.into_iter().take(kept).map(|(_, slip)| slip).collect();
    }
    Ok(slips)
}

/// The fit and the advice of the reading that fits best. Among equals it is the first.
pub(super) fn best(
    meter: &mut Meter,
    readings: Vec<Reading>,
    to_beat: Option<Fit>,
) -> Result<Option<(Fit, String)>> {
    let (n, mut best) = (meter.code.n(), None::<(Fit, String)>);
    for Reading { advice, llrs } in readings {
        let frames = meter.scaled(&llrs);
        // Values of one sign fit any code, as its all-zero word.
        let is_mixed = [-1.0, 1.0]
            .iter()
            .all(|sign| 6 * frames.iter().filter(|&llr| llr * sign > 0.0).count() > frames.len());
        if !is_mixed
            || frames.len() < LEAST_FRAMES * n
            || meter.glance(&frames)? > HOPELESS_RATIO * meter.glance_at_chance(&frames)?
        {
            continue;
        }
        let fit = meter.fit(&frames)?;
        // The random signs differ between readings, so equal ones have ratios that differ a little.
        let limit = best.as_ref().map_or(GREATEST_RATIO, |(fit, _)| 0.9 * fit.ratio());
        if fit.ratio() < limit
            && fit.is_beyond_chance()
            && to_beat.is_none_or(|other| fit.is_clearly_better_than(other))
        {
            best = Some((fit, advice));
        }
    }
    Ok(best)
}
