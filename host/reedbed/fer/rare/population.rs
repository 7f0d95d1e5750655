//! Failed frames, carried from an Eb/N0 at which they can be counted to ever higher ones.
//!
//! Each step weighs the frames by how much less likely their noise has become, and the mean weight is
//! the ratio of the two FERs. The population is then drawn anew by those weights, and each frame is
//! shaken, with only those changes kept that still fail. This is sequential Monte Carlo, like the
//! splitting of Bravyi and Vargo (2013).

use fastrand::Rng;

use super::estimate::{FailedFrame, Outcome};
use super::trial::{Sample, Trial};
use codes::channel::fill_with_gaussians;
use system::error::Result;

/// The counted failures that a population descends from.
pub(super) const FOUNDERS: usize = 8;
/// A random walk gets furthest where about this share of its moves is kept.
const KEPT_SHARE: f32 = 0.25;
/// Frames are shaken until they have forgotten all but this much of their noise's energy.
const WANTED_MEMORY: f32 = 0.35;
const MOST_MOVES: usize = 500;

pub(super) struct Population {
    rng: Rng,
    frames: Sample,
    /// The step of the ladder that `frames` are drawn for, and the FER there.
    rung: i32,
    fer: f64,
    /// How much of a frame's noise a move replaces, in amplitude.
    stride: f32,
    /// The most that any shaking has left.
    memory: f32,
    decoded_frames: u64,
}

impl Population {
    /// Counts at `rung` until the founders have failed. `None` if `most_frames` are not enough.
    pub fn found(
        trial: &mut Trial,
        rung: i32,
        most_frames: u64,
        mut rng: Rng,
    ) -> Result<Option<Self>> {
        let Some((founders, tried)) = trial.count(rung, FOUNDERS, most_frames, &mut rng)? else {
            return Ok(None);
        };
        let size = if trial.n() <= 256 { 256 } else { 128 };
        let frames = founders.chosen((0..size).map(|index| index % FOUNDERS));
        // This is unbiased for a count that ends at a failure.
        let fer = (FOUNDERS - 1) as f64 / (tried - 1) as f64;
        let mut population =
            Self { rng, frames, rung, fer, stride: 0.3, memory: 0.0, decoded_frames: tried };
        // Copies of so few frames need longer to part.
        (0..2).try_for_each(|_| population.shake(trial))?;
        Ok(Some(population))
    }

    pub fn rung(&self) -> i32 {
        self.rung
    }

    /// Goes to the last rung that is not above `ebn0_db`, and gives the rates at `ebn0_db` itself.
    pub fn climb(&mut self, trial: &mut Trial, ebn0_db: f64) -> Result<Outcome> {
        while self.rung < trial.rung_below(ebn0_db) {
            let (ratio, weights) = self.weigh(trial, trial.decibels(self.rung + 1));
            (self.rung, self.fer) = (self.rung + 1, self.fer * ratio);
            self.frames = self.frames.chosen(resampled(&weights, self.rng.f64()));
            self.shake(trial)?;
        }
        let (ratio, weights) = self.weigh(trial, ebn0_db);
        let bits: f64 = weights
            .iter()
            .zip(&self.frames.bit_errors)
            .map(|(weight, &bits)| weight * f64::from(bits))
            .sum();
        let (fer, k) = (self.fer * ratio, trial.k() as f64);
        let likeliest = (0..weights.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        Ok(Outcome {
            fer,
            ber: fer * bits / k,
            memory: self.memory,
            decoded_frames: std::mem::take(&mut self.decoded_frames),
            failed_frame: likeliest
                .map(|index| FailedFrame::new(trial, &self.frames.chosen([index]))),
        })
    }

    /// The FER at `ebn0_db` over that at this rung, and each frame's share of it.
    fn weigh(&self, trial: &Trial, ebn0_db: f64) -> (f64, Vec<f64>) {
        let [here, there] = [trial.decibels(self.rung), ebn0_db].map(|it| trial.deviation(it));
        let log_weight = |noise: &[f32]| {
            let energy: f64 = noise.iter().map(|&it| f64::from(it).powi(2)).sum();
            noise.len() as f64 * (here / there).ln()
                - energy / 2.0 * (there.powi(-2) - here.powi(-2))
        };
        let logs = Vec::from_iter(self.frames.noise.chunks(trial.n()).map(log_weight));
        let largest = logs.iter().copied().fold(f64::MIN, f64::max);
        let weights = Vec::from_iter(logs.iter().map(|log| (log - largest).exp()));
        let total: f64 = weights.iter().sum();
        (
            largest.exp() * total / logs.len() as f64,
            weights.iter().map(|weight| weight / total).collect(),
        )
    }

    /// Every move leaves the noise Gaussian and the codeword uniform, so a move is kept just when its
    /// frame still fails.
    fn shake(&mut self, trial: &mut Trial) -> Result<()> {
        let (size, deviation) =
            (self.frames.len(), trial.deviation(trial.decibels(self.rung)) as f32);
        // Ties and faults depend on the codeword, so each frame gets one of its own.
        let sent = trial.codewords(size, &mut self.rng);
        let moved = trial.decode(self.frames.noise.clone(), sent)?;
        self.frames.adopt_failures(&moved);

        let (mut memories, mut moves) = (vec![1f32; size], 0);
        let mean = |memories: &[f32]| memories.iter().sum::<f32>() / size as f32;
        while mean(&memories) > WANTED_MEMORY && moves < MOST_MOVES {
            let (mut noise, left) = (vec![0.0; self.frames.noise.len()], 1.0 - self.stride.powi(2));
            fill_with_gaussians(&mut noise, &mut self.rng);
            let (old_share, new_share) = (left.sqrt(), self.stride * deviation);
            noise
                .iter_mut()
                .zip(&self.frames.noise)
                .for_each(|(new, old)| *new = old_share * old + new_share * *new);
            let kept = self.frames.adopt_failures(&trial.decode(noise, self.frames.sent.clone())?);
            kept.iter().for_each(|&index| memories[index] *= left);
            self.stride = (self.stride * (kept.len() as f32 / size as f32 - KEPT_SHARE).exp())
                .clamp(1e-3, 1.0);
            moves += 1;
        }
        self.memory = self.memory.max(mean(&memories));
        self.decoded_frames += ((1 + moves) * size) as u64;
        Ok(())
    }
}

/// As many indices as there are `weights`, which add up to 1, at even steps from `offset`.
fn resampled(weights: &[f64], offset: f64) -> impl Iterator<Item = usize> {
    let (size, mut index, mut reached) = (weights.len(), 0, weights[0]);
    (0..size).map(move |draw| {
        while reached < (draw as f64 + offset) / size as f64 && index + 1 < size {
            index += 1;
            reached += weights[index];
        }
        index
    })
}
