//! The paper's curves, and how far ours lie from them.

use super::plot::Mark;
use codes::channel::Channel;
use decoders::interface::Experiment;

const CURVES: &str = include_str!("../../../data/published_fer.csv");
/// A point with fewer errors says too little about a gap.
const LEAST_ERRORS: u64 = 30;
/// A curve bends, so the line through its last two points is good only near them.
const MOST_EXTRAPOLATION_DB: f64 = 0.5;
/// Where a rate keeps more than this share of itself over 1 dB, the curve has a plateau.
const PLATEAU_RATIO: f64 = 0.95;

/// Eb/N0 in dB and FER, in order of Eb/N0.
pub(crate) type Curve = Vec<(f64, f64)>;

/// The paper's curve for the same experiment. Empty if it has none.
pub(crate) fn curve(experiment: &Experiment) -> Curve {
    let published =
        experiment.decoder.published_as().filter(|_| experiment.channel == Channel::Awgn);
    let Some([decoder, rule, quant, iterations]) = published else { return Curve::new() };
    let wanted = (experiment.decoder.code().to_string(), decoder, rule, quant, iterations);

    let mut table = csv::Reader::from_reader(CURVES.as_bytes());
    let matching = |(code, decoder, rule, quant, iterations, ebn0_db, fer)| {
        ((code, decoder, rule, quant, iterations) == wanted).then_some((ebn0_db, fer))
    };
    table.deserialize().flatten().filter_map(matching).collect()
}

/// Horizontal distances in dB. Positive means that we need more Eb/N0 for the same FER.
#[derive(Debug, PartialEq)]
pub(crate) struct Gap {
    pub mean: f64,
    pub largest: f64,
    /// How many points were compared.
    pub points: usize,
}

/// Compares each point whose rate both curves pass at one Eb/N0. For a point within the reference's
/// range of Eb/N0, the reference is extended a little if need be, since the ends of like curves
/// never match.
pub(crate) fn gap(points: &[Mark], reference: &Curve) -> Option<Gap> {
    let span = reference.first()?.0..=reference.last()?.0;
    let usable = points.iter().filter(|point| {
        point.rate > 0.0 && point.frame_errors.is_none_or(|errors| errors >= LEAST_ERRORS)
    });
    let usable: Curve = usable.map(|point| (point.ebn0_db, point.rate)).collect();
    let distance = |&(ebn0_db, rate): &(f64, f64)| {
        let segments = || reference.array_windows();
        let ends = segments().find(|[_, end]| end.1 <= rate).or(segments().next_back())?;
        if is_flat(ends) || is_on_plateau(reference, rate) || is_on_plateau(&usable, rate) {
            return None;
        }
        let &[(x0, y0), (x1, y1)] = ends;
        let share = (rate / y0).ln() / (y1 / y0).ln();
        let at_same_rate = x0 * (1.0 - share) + x1 * share;
        let beyond = (span.start() - at_same_rate).max(at_same_rate - span.end());
        let allowed = if span.contains(&ebn0_db) { MOST_EXTRAPOLATION_DB } else { 0.0 };
        (beyond <= allowed).then_some(ebn0_db - at_same_rate)
    };
    let mut gaps: Vec<f64> = usable.iter().filter_map(distance).collect();
    // A curve that lies on the other has no gap, even if it is all plateau or a single point.
    if gaps.is_empty() && usable.iter().all(|point| reference.contains(point)) {
        gaps = vec![0.0; usable.len()];
    }
    let largest = gaps.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    Some(Gap { mean: gaps.iter().sum::<f64>() / gaps.len() as f64, largest, points: gaps.len() })
}

fn is_flat(&[(x0, y0), (x1, y1)]: &[(f64, f64); 2]) -> bool {
    y1 > y0 * PLATEAU_RATIO.powf(x1 - x0)
}

/// Whether `curve` lingers at `rate`, or comes back to it. No one Eb/N0 then belongs to that rate.
fn is_on_plateau(curve: &Curve, rate: f64) -> bool {
    let has_rate =
        |[start, end]: &[(f64, f64); 2]| (start.1.min(end.1)..=start.1.max(end.1)).contains(&rate);
    rate >= 1.0 || curve.array_windows().any(|ends| is_flat(ends) && has_rate(ends))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each point is an Eb/N0, and its distance from a reference that runs from 1 to 3 dB.
    fn gap_of(points: &[(f64, f64)]) -> Option<Gap> {
        let mark = |&(ebn0_db, shift): &(f64, f64)| Mark {
            is_estimate: false,
            ebn0_db,
            rate: 10f64.powf(shift - ebn0_db),
            interval: None,
            frame_errors: Some(100),
        };
        gap(&Vec::from_iter(points.iter().map(mark)), &vec![(1.0, 1e-1), (2.0, 1e-2), (3.0, 1e-3)])
    }

    #[test]
    fn measures_a_known_shift() {
        let gap = gap_of(&[(1.0, 0.05), (2.5, 0.05), (3.0, -0.4)]).unwrap();
        assert!((gap.mean + 0.1).abs() < 1e-9 && (gap.largest + 0.4).abs() < 1e-9, "{gap:?}");
    }

    #[test]
    fn compares_distant_curves_only_at_the_rates_that_they_share() {
        let gap = gap_of(&[(1.0, 0.9), (3.5, 2.0), (4.5, 2.0), (5.2, 2.1)]).unwrap();
        assert!(gap.points == 2 && (gap.mean - 2.0).abs() < 1e-9, "{gap:?}");
        assert_eq!(gap_of(&[(9.0, 4.0)]), None);
    }
}
