//! A simulated board as a transport. Its time passes only while the host listens.

use std::time::{Duration, Instant};

use super::bridge::Bl616;
use super::faults::{ByteDamage, Faults};
use crate::gateware::Link;
use crate::link::Transport;
use crate::sim::{SIMULATED_BAUD, SimulatedBoard};
use system::error::Result;

const FIFO_CLOCK_HZ: u32 = 60_000_000;

pub struct SimulatedLink {
    board: SimulatedBoard,
    faults: Faults,
    bridge: Option<Bl616>,
    outward: ByteDamage,
    inward: ByteDamage,
    /// Bytes that wait for the latency timer.
    held: Vec<u8>,
    released_at: Duration,
    woken: bool,
    /// The board's time that has been simulated, and how long that took by the wall clock.
    simulated: Duration,
    wall_time: Duration,
}

impl SimulatedLink {
    pub fn new(board: SimulatedBoard, faults: Faults) -> Self {
        let hertz = if board.link == Link::Uart { SIMULATED_BAUD } else { FIFO_CLOCK_HZ };
        let mut link = Self {
            board,
            faults,
            bridge: faults.bl616.then(Bl616::default),
            outward: ByteDamage::new(faults.damage, 1),
            inward: ByteDamage::new(faults.damage, 2),
            held: Vec::new(),
            released_at: Duration::ZERO,
            woken: false,
            simulated: Duration::ZERO,
            wall_time: Duration::ZERO,
        };
        link.set_rate(hertz);
        link
    }

    /// Follows a host that has set its serial port to `baud`.
    #[cfg(unix)]
    pub fn set_baud(&mut self, baud: u32) {
        if self.board.link == Link::Uart && baud > 0 {
            // A byte much slower than this would keep the simulation busy to no purpose.
            self.set_rate(baud.clamp(300_000, 12_000_000));
        }
    }

    fn set_rate(&mut self, hertz: u32) {
        self.board.set_link_rate(f64::from(hertz) * (1.0 + self.faults.baud_error / 100.0));
    }

    #[cfg(test)]
    pub fn set_host(&mut self, host: crate::sim::Host) {
        self.board.set_host(host);
        self.woken = true;
    }

    #[cfg(unix)]
    pub fn is_idle(&self) -> bool {
        self.board.is_idle() && !self.woken && self.held.is_empty()
    }

    fn latency(&self) -> Duration {
        Duration::from_millis(self.faults.latency_timer.into())
    }
}

impl Transport for SimulatedLink {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let bytes = self.bridge.as_mut().map_or(bytes, |bridge| bridge.pass(bytes));
        self.board.send(&self.outward.pass(bytes));
        self.woken = true;
        Ok(())
    }

    fn receive(&mut self, received: &mut Vec<u8>) -> Result<()> {
        if self.board.is_idle() && !self.woken {
            self.board.skip(Duration::from_micros(20));
        } else {
            let (began, board_began) = (Instant::now(), self.now());
            self.board.advance(&mut self.held)?;
            self.simulated += self.now() - board_began;
            self.wall_time += began.elapsed();
            self.woken = false;
        }
        if self.bridge.as_ref().is_some_and(|bridge| bridge.is_in_shell) {
            self.held.clear();
        }
        if self.now() - self.released_at >= self.latency() {
            self.released_at = self.now();
            received.extend(self.inward.pass(&std::mem::take(&mut self.held)));
        }
        Ok(())
    }

    fn now(&self) -> Duration {
        self.board.now()
    }

    fn round_trip(&self) -> Duration {
        self.latency()
            + Duration::from_micros(if self.board.link == Link::Uart { 2000 } else { 100 })
    }

    fn timeout(&self) -> Duration {
        12 * self.round_trip()
    }

    /// Time-outs run on simulated time, so this only keeps the counts coming. A netlist can take
    /// seconds to carry a request. It must be allowed more than that, or requests would shrink to
    /// one frame each.
    fn longest_wait(&self) -> Duration {
        let slowdown = self.wall_time.div_duration_f64(self.simulated.max(Duration::from_nanos(1)));
        (self.round_trip() - self.latency()).mul_f64(slowdown).max(Duration::from_millis(250))
    }
}
