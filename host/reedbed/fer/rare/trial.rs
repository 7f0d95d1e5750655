//! Whether frames with a given noise fail, with the receiver held as it is at one Eb/N0.

use std::time::Instant;

use fastrand::Rng;

use codes::channel::{Receiver, Transmission, fill_with_gaussians};
use codes::{BitMatrix, Frames, Output};
use hardware::backend::Worker;
use system::Cancel;
use system::error::{Error, Result};

/// The logarithms of a step's weights spread by about this much.
const WEIGHT_SPREAD: f64 = 0.6;
/// In a short code, one kind of failure can take over from another within less than that allows.
const LONGEST_STEP_DB: f64 = 0.5;
const MOST_VALUES_AT_ONCE: usize = 1 << 18;

/// Some frames, and what the decoder has made of them.
pub(super) struct Sample {
    /// Laid end to end.
    pub noise: Vec<f32>,
    pub sent: BitMatrix,
    pub has_failed: Vec<bool>,
    pub bit_errors: Vec<u32>,
}

impl Sample {
    pub fn len(&self) -> usize {
        self.sent.len()
    }

    pub fn chosen(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let mut chosen = Self::new(self.sent.columns());
        indices.into_iter().for_each(|index| chosen.push(self, index));
        chosen
    }

    fn new(n: usize) -> Self {
        Self {
            noise: Vec::new(),
            sent: BitMatrix::new(n),
            has_failed: Vec::new(),
            bit_errors: Vec::new(),
        }
    }

    fn push(&mut self, other: &Self, index: usize) {
        let n = self.sent.columns();
        self.noise.extend(&other.noise[index * n..][..n]);
        self.sent.push(other.sent.row(index));
        self.has_failed.push(other.has_failed[index]);
        self.bit_errors.push(other.bit_errors[index]);
    }

    /// Replaces each frame whose counterpart in `moved` has failed, and returns their indices.
    pub fn adopt_failures(&mut self, moved: &Self) -> Vec<usize> {
        let (n, failed) = (
            self.sent.columns(),
            Vec::from_iter((0..moved.len()).filter(|&it| moved.has_failed[it])),
        );
        for &index in &failed {
            self.noise[index * n..][..n].copy_from_slice(&moved.noise[index * n..][..n]);
            self.sent.set_row(index, moved.sent.row(index));
            self.bit_errors[index] = moved.bit_errors[index];
        }
        failed
    }
}

pub(super) struct Trial<'a> {
    pub worker: &'a mut Worker,
    pub transmission: &'a Transmission,
    pub receiver: Receiver,
    pub cancel: &'a Cancel,
    /// After it, decoding ends with [`Error::Cancelled`] too.
    pub deadline: Option<Instant>,
}

impl Trial<'_> {
    pub fn n(&self) -> usize {
        self.transmission.code.n()
    }

    pub fn k(&self) -> usize {
        self.transmission.code.k()
    }

    pub fn deviation(&self, ebn0_db: f64) -> f64 {
        self.transmission.deviation(ebn0_db)
    }

    /// The ladder's rungs do not depend on the points that are wanted, and so neither does any estimate.
    pub fn decibels(&self, rung: i32) -> f64 {
        let step = 10.0 / std::f64::consts::LN_10 * WEIGHT_SPREAD / (self.n() as f64 / 2.0).sqrt();
        f64::from(rung) * step.min(LONGEST_STEP_DB)
    }

    pub fn rung_below(&self, ebn0_db: f64) -> i32 {
        (ebn0_db / self.decibels(1)).floor() as i32
    }

    pub fn codewords(&self, count: usize, rng: &mut Rng) -> BitMatrix {
        let limbs = (0..count * self.k().div_ceil(64)).map(|_| rng.u64(..));
        self.transmission.code.codewords(&BitMatrix::from_limbs(limbs.collect(), self.k()))
    }

    pub fn frames(&self, sample: &Sample) -> Frames {
        self.receiver.frames(&sample.noise, &sample.sent)
    }

    pub fn decode(&mut self, noise: Vec<f32>, sent: BitMatrix) -> Result<Sample> {
        self.cancel.check()?;
        if self.deadline.is_some_and(|time| Instant::now() >= time) {
            return Err(Error::Cancelled);
        }
        let (decoded, differences) = self.worker.decode(&self.receiver.frames(&noise, &sent))?;
        if let Some(difference) = differences.first() {
            return Err(Error::Mismatch(format!(
                "mismatch in a frame of the splitting, {difference}"
            ))
            .at(&self.worker.target));
        }
        let (code, output): (_, Output) = (&self.transmission.code, self.worker.output);
        let (mut has_failed, mut bit_errors) = (vec![false; sent.len()], vec![0; sent.len()]);
        let expected = output.expected(code, &sent);
        for row in expected.differing_rows(&decoded.words) {
            has_failed[row] = true;
            bit_errors[row] = output.bit_errors(code, expected.row(row), decoded.words.row(row));
        }
        drop(expected);
        Ok(Sample { noise, sent, has_failed, bit_errors })
    }

    /// The first so many `failures` at `rung`, and the frames that it took. `None` if `most_frames` did not.
    pub fn count(
        &mut self,
        rung: i32,
        failures: usize,
        most_frames: u64,
        rng: &mut Rng,
    ) -> Result<Option<(Sample, u64)>> {
        let (n, deviation) = (self.n(), self.deviation(self.decibels(rung)) as f32);
        let (mut failed, mut tried) = (Sample::new(n), 0);
        while tried < most_frames {
            let batch = (tried as usize).clamp(64, (MOST_VALUES_AT_ONCE / n).next_multiple_of(64));
            let mut noise = vec![0.0; batch * n];
            fill_with_gaussians(&mut noise, rng);
            noise.iter_mut().for_each(|it| *it *= deviation);
            let sample = self.decode(noise, self.codewords(batch, rng))?;
            for index in (0..batch).filter(|&index| sample.has_failed[index]) {
                failed.push(&sample, index);
                if failed.len() == failures {
                    return Ok(Some((failed, tried + index as u64 + 1)));
                }
            }
            tried += batch as u64;
        }
        Ok(None)
    }
}
