//! The ways in which a simulated link can be made worse.

use system::error::{Result, refuse};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Faults {
    /// The chance that a byte is dropped, flipped, doubled or late, in each direction.
    pub damage: f64,
    /// How far the host's baud rate, or the FIFO's clock, is off, in percent.
    pub baud_error: f64,
    /// The board's bytes reach the host only every so many milliseconds.
    pub latency_timer: u8,
    /// Whether the link goes through a Tang Nano's USB bridge, which two bytes can switch off.
    pub bl616: bool,
}

impl Faults {
    pub fn check(&self) -> Result<()> {
        if !(0.0..=1.0).contains(&self.damage) {
            refuse!("--damage is a chance, from 0 to 1");
        }
        if !(-90.0..=200.0).contains(&self.baud_error) {
            refuse!("--baud-error must be from -90 to 200 percent");
        }
        Ok(())
    }
}

/// Damages one direction of a link.
pub(super) struct ByteDamage {
    rate: f64,
    random: fastrand::Rng,
    late: Option<u8>,
}

impl ByteDamage {
    pub fn new(rate: f64, seed: u64) -> Self {
        Self { rate, random: fastrand::Rng::with_seed(seed), late: None }
    }

    pub fn pass(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut passed = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            let overtaken = self.late.take();
            match (self.random.f64() < self.rate).then(|| self.random.u8(..4)) {
                None => passed.push(byte),
                Some(0) => {}
                Some(1) => passed.push(byte ^ 1 << self.random.u8(..8)),
                Some(2) => passed.extend([byte, byte]),
                Some(_) => self.late = Some(byte),
            }
            passed.extend(overtaken);
        }
        passed
    }
}
