//! The paper's curves, and how far ours lie from them.

use super::plot::Mark;
use crate::channel::Channel;
use crate::interface::Experiment;

const CURVES: &str = include_str!("../../data/published_fer.csv");
/// A point with fewer errors says too little about a gap.
const LEAST_ERRORS: u64 = 30;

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
}

/// Compares each point that lies within the reference's range of Eb/N0.
pub(crate) fn gap(points: &[Mark], reference: &Curve) -> Option<Gap> {
    let span = reference.first()?.0..=reference.last()?.0;
    let distance = |point: &Mark| {
        let fer = point.rate;
        let segments = || reference.windows(2).filter(|ends| ends[1].1 < ends[0].1);
        let &[(x0, y0), (x1, y1)] =
            segments().find(|ends| ends[1].1 <= fer).or(segments().next_back())?
        else {
            return None;
        };
        Some(point.ebn0_db - x0 - (x1 - x0) * (fer / y0).ln() / (y1 / y0).ln())
    };
    let usable = points.iter().filter(|point| {
        point.rate > 0.0
            && point.frame_errors.is_none_or(|errors| errors >= LEAST_ERRORS)
            && span.contains(&point.ebn0_db)
    });
    let gaps: Vec<f64> = usable.filter_map(distance).collect();
    let largest = gaps.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    Some(Gap { mean: gaps.iter().sum::<f64>() / gaps.len() as f64, largest })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn measures_a_known_shift() {
        let reference = vec![(1.0, 1e-1), (2.0, 1e-2), (3.0, 1e-3)];
        let point = |ebn0_db: f64, shift: f64| Mark {
            ebn0_db,
            rate: 10f64.powf(shift - ebn0_db),
            interval: None,
            frame_errors: Some(100),
        };
        let gap =
            gap(&[point(1.0, 0.1), point(2.5, 0.1), point(3.0, -0.5), point(9.0, 4.0)], &reference)
                .unwrap();
        assert!((gap.mean + 0.1).abs() < 1e-9 && (gap.largest + 0.5).abs() < 1e-9, "{gap:?}");
    }
}
