//! What is drawn, from a run's points or from someone else's table.

use crate::fer::{Method, Point, ber_interval, clopper_pearson};
use crate::report::published::Curve;
use files::curve::{Column, Row};
use system::error::{Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rate {
    Frame,
    Bit,
}

/// One point. With a rate of 0, the top of its interval is drawn as a bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mark {
    pub ebn0_db: f64,
    pub rate: f64,
    /// These two need the counts behind the rate.
    pub interval: Option<(f64, f64)>,
    pub frame_errors: Option<u64>,
    pub is_estimate: bool,
}

pub(crate) struct Series {
    pub label: String,
    /// The code's n and k, if the file gives them.
    pub code_size: Option<(usize, usize)>,
    pub is_run: bool,
    /// Whether it is a run on AWGN, or a curve that does not say.
    pub may_be_awgn: bool,
    pub marks: Vec<Mark>,
    pub published: Curve,
    /// The lower bound on maximum likelihood's FER.
    pub ml_bound: Vec<Mark>,
}

impl Mark {
    pub fn of_point(point: &Point, rate: Rate) -> Self {
        let all = point.rates;
        let (rate, interval) = match rate {
            Rate::Frame => (all.fer, (all.fer_low, all.fer_high)),
            Rate::Bit => (all.ber, (all.ber_low, all.ber_high)),
        };
        let is_estimate = point.method == Method::Splitting;
        let frame_errors = (!is_estimate).then_some(point.frame_errors);
        Self { ebn0_db: point.ebn0_db, rate, interval: Some(interval), frame_errors, is_estimate }
    }

    /// The rate of ML errors, if there were any.
    pub fn of_ml_errors(ebn0_db: f64, errors: f64, frames: f64) -> Option<Self> {
        (1.0..=frames).contains(&errors).then(|| Self {
            ebn0_db,
            rate: errors / frames,
            interval: Some(clopper_pearson(errors.round(), frames.round())),
            frame_errors: Some(errors as u64),
            is_estimate: false,
        })
    }

    pub fn of_row(row: &Row, rate: Rate, message_bits: Option<usize>) -> Result<Self> {
        let get = |column| row.get(&column).copied();
        let frames = get(Column::Frames).map(f64::round).filter(|&frames| frames > 0.0);
        let (stated, errors, trials) = match rate {
            Rate::Frame => (get(Column::Fer), get(Column::FrameErrors), frames),
            Rate::Bit => {
                let bits = frames.zip(message_bits).map(|(frames, k)| frames * k as f64);
                (get(Column::Ber), get(Column::BitErrors), get(Column::Bits).or(bits))
            }
        };
        let counts = errors.zip(trials).filter(|&(errors, trials)| trials >= errors.max(1.0));
        let counted = counts.map(|(errors, trials)| errors / trials);
        let value = match (stated.or(get(Column::AnyRate)).or(counted), rate) {
            (Some(value), _) => value,
            (None, Rate::Frame) => refuse!("it gives no FER. For its BER, add --ber"),
            (None, Rate::Bit) => refuse!("it gives no BER"),
        };
        let is_estimate = get(Column::Populations) > Some(0.0);
        let interval = match rate {
            Rate::Frame if is_estimate => get(Column::FerLow).zip(get(Column::FerHigh)),
            Rate::Bit if is_estimate => get(Column::BerLow).zip(get(Column::BerHigh)),
            Rate::Frame => counts.map(|(errors, frames)| clopper_pearson(errors.round(), frames)),
            Rate::Bit => imported_ber_interval(row, value, frames, counts.map(|(_, bits)| bits)),
        };
        // Counts that do not go with the rate say nothing of it. The rate may have been rounded.
        let holds_the_rate = |&(low, high): &(f64, f64)| {
            high > 0.0 && (low > 0.0 || value == 0.0) && (0.95 * low..=1.05 * high).contains(&value)
        };
        Ok(Self {
            ebn0_db: row[&Column::EbN0],
            rate: value,
            interval: interval.filter(holds_the_rate),
            frame_errors: get(Column::FrameErrors)
                .filter(|_| !is_estimate)
                .map(|errors| errors as u64),
            is_estimate,
        })
    }

    pub fn is_drawable(&self) -> bool {
        self.rate > 0.0 || self.interval.is_some()
    }
}

/// The interval that a row states, or else the one that is safe from its totals. A stated interval
/// that treats bits as independent is far too narrow, and is not used. Release 0.2.0 wrote those.
fn imported_ber_interval(
    row: &Row,
    ber: f64,
    frames: Option<f64>,
    bits: Option<f64>,
) -> Option<(f64, f64)> {
    let get = |column| row.get(&column).copied();
    let stated = get(Column::BerLow).zip(get(Column::BerHigh));
    let Some(frames) = frames else { return stated };
    if ber == 0.0 {
        return Some(clopper_pearson(0.0, frames));
    }
    let Some(errors) = get(Column::BitErrors).map(f64::round) else { return stated };
    let bits = bits.unwrap_or(errors / ber).round();
    if !(frames..1e24).contains(&bits) {
        return stated;
    }
    let independent_high = clopper_pearson(errors, bits).1;
    let is_trusted = |&(_, high): &(f64, f64)| high - ber > 1.001 * (independent_high - ber);
    let from_totals = || ber_interval(frames, bits / frames, errors, &Default::default());
    Some(stated.filter(is_trusted).unwrap_or_else(from_totals))
}

/// The points at which errors were seen.
pub(crate) fn seen(marks: &[Mark]) -> Curve {
    marks.iter().filter(|mark| mark.rate > 0.0).map(|mark| (mark.ebn0_db, mark.rate)).collect()
}
