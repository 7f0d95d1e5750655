//! Tells a frame that was sent from one of noise alone, which 3GPP calls DTX detection.
//!
//! The test is the cosine of the angle between the LLRs and the decoded word: c / √(n·S), where c
//! is their correlation and S the sum of the squared LLRs. It does not depend on their scale.
//! Gaussian noise points in every direction alike, so its chance of coming within some angle of one
//! codeword is known exactly. The threshold gives each of the 2^k codewords an equal share of the
//! false alarms. Noise that is near two codewords is counted twice, so the true rate is a little
//! lower than the one asked for, and never higher.

use statrs::function::beta::beta_reg;

use super::{BitMatrix, Bits, Code};
use system::error::{Error, refuse};

/// Halvings of the range of cosines, which leave it narrower than the precision of an `f64`.
const BISECTIONS: usize = 60;

/// Decides whether anything was sent, at a chosen rate of false alarms.
///
/// ```
/// use reedbed::{BitMatrix, Code, Detector};
///
/// let code: Code = "nr:32,11".parse()?;
/// let detector = Detector::new(&code, 0.01)?;
/// let zeros = BitMatrix::from_bits(&[0; 64], 32)?;
///
/// // Both frames decode to zeros, but the second has only two strong values.
/// let mut llrs = [0.1; 64];
/// llrs[32..34].fill(5.0);
/// assert_eq!(detector.detect(&llrs, &zeros)?, [true, false]);
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Detector {
    code: Code,
    false_alarm: f64,
    least_cosine: f64,
}

impl Detector {
    /// At most the share `false_alarm` of frames of Gaussian noise will be accepted.
    pub fn new(code: &Code, false_alarm: f64) -> Result<Self, Error> {
        if !(false_alarm > 0.0 && false_alarm < 1.0) {
            refuse!("--false-alarm {false_alarm} is not between 0 and 1. For 1%, write 0.01");
        } else if code.n() < 2 {
            refuse!(
                "--false-alarm needs two or more LLRs in a frame, since it ignores their scale"
            );
        }
        let share = false_alarm * 0.5f64.powi(code.k() as i32);
        let (mut too_low, mut enough) = (0.0, 1.0);
        for _ in 0..BISECTIONS {
            let middle = f64::midpoint(too_low, enough);
            match chance_of_exceeding(middle, code.n()) > share {
                true => too_low = middle,
                false => enough = middle,
            }
        }
        Ok(Self { code: code.clone(), false_alarm, least_cosine: enough })
    }

    /// The rate that it was made for.
    pub fn false_alarm(&self) -> f64 {
        self.false_alarm
    }

    /// A frame is accepted if c² / (n·S) is above this, and c is positive.
    pub fn threshold(&self) -> f64 {
        self.least_cosine.powi(2)
    }

    /// For each frame of n LLRs and the word that it was decoded to, whether something was sent.
    /// Give the LLRs as they were received: clipping them raises the rate of false alarms.
    pub fn detect<T: Copy + Into<f64>>(
        &self,
        llrs: &[T],
        codewords: &BitMatrix,
    ) -> Result<Vec<bool>, Error> {
        let n = self.code.n();
        if codewords.columns() != n || llrs.len() != codewords.len() * n {
            refuse!(
                "{} LLRs and {} words of {} bits are not the same number of frames of {n}",
                llrs.len(),
                codewords.len(),
                codewords.columns()
            );
        }
        let frames = llrs.chunks_exact(n).zip(codewords.iter());
        Ok(frames.map(|(frame, word)| self.accepts(frame, word)).collect())
    }

    /// A word that is not a codeword is never accepted, since the threshold does not allow for it.
    #[doc(hidden)]
    pub fn accepts<T: Copy + Into<f64>>(&self, llrs: &[T], word: Bits) -> bool {
        let largest = llrs.iter().fold(0.0, |largest: f64, &llr| largest.max(llr.into().abs()));
        let (mut correlation, mut energy) = (0.0, 0.0);
        for (&llr, bit) in llrs.iter().zip(word.iter()) {
            // Dividing first keeps the squares in range.
            let value = llr.into() / largest;
            correlation += if bit { -value } else { value };
            energy += value * value;
        }
        // Noise is never infinite. A frame of zeros gives NaN, and is not accepted.
        let is_close = largest.is_infinite()
            || correlation > self.least_cosine * (llrs.len() as f64 * energy).sqrt();
        is_close && self.code.contains(word)
    }
}

/// The chance that a random direction in `n` dimensions has a greater cosine with a fixed one. The
/// square of that cosine has the distribution Beta(1/2, (n − 1)/2).
fn chance_of_exceeding(cosine: f64, n: usize) -> f64 {
    0.5 * beta_reg((n - 1) as f64 / 2.0, 0.5, (1.0 - cosine) * (1.0 + cosine))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chance_of_an_angle_has_its_known_values() {
        // On a circle it is the angle's share of π, and on a sphere the height of a cap.
        assert!((chance_of_exceeding(0.5, 2) - 1.0 / 3.0).abs() < 1e-12);
        assert!((chance_of_exceeding(0.6, 3) - 0.2).abs() < 1e-12);
        // In many dimensions, √n times the cosine is nearly normal.
        assert!((chance_of_exceeding(3.0 / 8192f64.sqrt(), 8192) / 1.3499e-3 - 1.0).abs() < 0.01);
    }

    #[test]
    fn scale_does_not_count_and_neither_do_other_words() {
        let detector = Detector::new(&"nr:32,11".parse().unwrap(), 0.01).unwrap();
        let words = BitMatrix::from_fn(2, 32, |row, z| row == 1 && z == 0);
        let accepts = |frame: [f64; 32], word| detector.accepts(&frame, words.row(word));
        for scale in [1e-300, 1.0, 1e300] {
            // With m values equal and the rest 0, c² / (n·S) is m / 32. The threshold is 0.468.
            let first = |m| std::array::from_fn(|z| if z < m { scale } else { 0.0 });
            assert!(accepts(first(16), 0) && !accepts(first(14), 0) && !accepts(first(0), 0));
            assert!(!accepts([-scale; 32], 0) && !accepts([scale; 32], 1));
        }
        assert!(accepts([f64::INFINITY; 32], 0));
        assert!(detector.detect(&[1.0; 32], &words).is_err());
    }

    #[test]
    fn a_rate_must_be_between_0_and_1() {
        for rate in [0.0, 1.0, -0.1, f64::NAN] {
            assert!(Detector::new(&"nr:32,11".parse().unwrap(), rate).is_err());
        }
    }
}
