//! Lists of Eb/N0 or Es/N0.

use std::str::FromStr;

use codes::Code;
use system::error::{Error, Result, refuse};

const MOST_POINTS: usize = 1000;

/// To a millionth of a dB, as the channel's key has it.
pub(crate) fn checked_decibels(value: f64) -> Result<f64> {
    if !(-100.0..=100.0).contains(&value) {
        refuse!("Eb/N0 and Es/N0 must be from -100 to 100 dB");
    }
    Ok(to_millionths(value))
}

fn to_millionths(value: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (value * 1e6).round() / 1e6 + 0.0
}

/// Es/N0 minus Eb/N0. It is rounded first, so that a value converts there and back exactly.
fn rate_db(code: &Code) -> f64 {
    to_millionths(10.0 * code.rate().log10())
}

pub(crate) fn esn0_db(ebn0_db: f64, code: &Code) -> f64 {
    to_millionths(ebn0_db + rate_db(code))
}

pub(crate) fn ebn0_db(esn0_db: f64, code: &Code) -> Result<f64> {
    checked_decibels(esn0_db - rate_db(code))
}

/// Values in dB, each once.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Decibels(pub Vec<f64>);

impl Decibels {
    pub fn new(values: impl IntoIterator<Item = f64>) -> Result<Self> {
        let mut distinct = Vec::new();
        for (count, value) in values.into_iter().enumerate() {
            let value = checked_decibels(value)?;
            if count == MOST_POINTS {
                refuse!("a run may have at most {MOST_POINTS} points");
            } else if !distinct.contains(&value) {
                distinct.push(value);
            }
        }
        Ok(Self(distinct))
    }
}

impl FromStr for Decibels {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut values = Vec::new();
        for item in text.split(',') {
            let numbers: Option<Vec<f64>> =
                item.split(':').map(|number| number.trim().parse().ok()).collect();
            let (start, step, stop) = match numbers.as_deref() {
                Some(&[value]) => (value, 1.0, value),
                Some(&[start, step, stop]) => (start, step, stop),
                _ => refuse!("write one value, a list such as 2,2.5,3, or start:step:stop"),
            };
            checked_decibels(start).and(checked_decibels(stop))?;
            let steps = ((stop - start) / step + 1e-9).floor();
            if !step.is_finite() || !(0.0..(MOST_POINTS - values.len()) as f64).contains(&steps) {
                refuse!("the step must lead from start to stop, in at most {MOST_POINTS} points");
            }
            values.extend((0..=steps as u32).map(|index| start + f64::from(index) * step));
            values = Self::new(values)?.0;
        }
        Ok(Self(values))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_form_of_sweep() {
        let read = |text: &str| text.parse::<Decibels>().map(|sweep| sweep.0);
        assert_eq!(read("-0.2:0.1:0.1"), Ok(vec![-0.2, -0.1, 0.0, 0.1]));
        assert_eq!(read("3, 2,3"), Ok(vec![3.0, 2.0]));
        assert_eq!(read("2:-0.5:0.9"), Ok(vec![2.0, 1.5, 1.0]));
        for bad in ["", "1:2", "1:0:2", "1:0:1", "2:1:1", "nan", "1:inf:2", "0:1e-9:1", "1e9"] {
            assert!(read(bad).is_err(), "{bad}");
        }
    }
}
