//! The link protocol of docs/protocol.md, over any stream of bytes.

mod identity;
mod message;
mod packet;
mod session;

use std::time::Duration;

pub use identity::Identity;
pub use message::{Request, RunReport};
pub use session::Session;
pub(crate) use session::Unanswered;

use system::error::Result;

/// Carries bytes to and from a board. It may damage them; the session copes.
pub trait Transport: Send {
    /// Queues bytes. It never waits for the board.
    fn send(&mut self, bytes: &[u8]) -> Result<()>;

    /// Adds what has arrived to `received`, after waiting a few milliseconds at most.
    fn receive(&mut self, received: &mut Vec<u8>) -> Result<()>;

    /// The board's time, which in a simulation is not the wall's.
    fn now(&self) -> Duration;

    /// How long a short request and its reply usually take, at most.
    fn round_trip(&self) -> Duration;

    /// How long a silence means that something is broken.
    fn timeout(&self) -> Duration;

    /// The most time on the wall clock that one request should take.
    fn longest_wait(&self) -> Duration {
        self.timeout() / 16
    }
}

#[cfg(test)]
mod tests;
