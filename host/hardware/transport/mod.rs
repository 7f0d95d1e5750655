//! The ways to reach a board: a serial port, USB, or a simulation's pins.

mod bridge;
mod faults;
#[cfg(unix)]
mod pty;
mod simulated;
pub mod uart;
pub mod usb;

use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender, unbounded};

pub use self::faults::Faults;
#[cfg(unix)]
pub use self::pty::VirtualPort;
pub use self::simulated::SimulatedLink;
use crate::link::Transport;
use system::error::{LinkError, Result, fail};

/// How long one read or write of a port may block.
const PORT_WAIT: Duration = Duration::from_millis(50);

/// A real port, read and written at once by a thread each. A port call that hangs in spite of
/// its time-out then hangs only that thread, and the session sees a silence.
struct Threaded {
    outgoing: Sender<Vec<u8>>,
    incoming: Receiver<Result<Vec<u8>>>,
    threads: [JoinHandle<()>; 2],
    opened: Instant,
    round_trip: Duration,
    timeout: Duration,
}

impl Threaded {
    /// `read` and `write` should return within `PORT_WAIT`, with whatever they have managed.
    fn new(
        mut read: impl FnMut() -> Result<Vec<u8>> + Send + 'static,
        mut write: impl FnMut(&[u8]) -> Result<usize> + Send + 'static,
        round_trip: Duration,
        timeout: Duration,
    ) -> Self {
        let (outgoing, queue) = unbounded::<Vec<u8>>();
        // Bounded, so that a device that chatters while we do not listen cannot fill the memory.
        let (arrivals, incoming) = crossbeam::channel::bounded(4096);
        let complaints = arrivals.clone();
        let reader = std::thread::spawn(move || {
            loop {
                let bytes = read();
                let failed = bytes.is_err();
                if arrivals.send(bytes).is_err() || failed {
                    return;
                }
            }
        });
        let writer = std::thread::spawn(move || {
            while let Ok(mut bytes) = queue.recv() {
                bytes.extend(queue.try_iter().flatten());
                while !bytes.is_empty() {
                    match write(&bytes) {
                        // An empty arrival tells us whether anyone still listens.
                        Ok(0) if complaints.send(Ok(Vec::new())).is_err() => return,
                        Ok(written) => drop(bytes.drain(..written)),
                        Err(error) => return drop(complaints.send(Err(error))),
                    }
                }
            }
        });
        let threads = [reader, writer];
        Self { outgoing, incoming, threads, opened: Instant::now(), round_trip, timeout }
    }
}

impl Transport for Threaded {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        // If the writer has gone, its complaint is waiting in `receive`.
        let _ = self.outgoing.send(bytes.to_vec());
        Ok(())
    }

    fn receive(&mut self, received: &mut Vec<u8>) -> Result<()> {
        let incoming = &self.incoming;
        let first = match incoming.recv_timeout(Duration::from_millis(5)) {
            Ok(first) => first,
            Err(RecvTimeoutError::Timeout) => return Ok(()),
            Err(RecvTimeoutError::Disconnected) => fail!(LinkError::Unplugged),
        };
        for bytes in std::iter::once(first).chain(incoming.try_iter().take(incoming.len())) {
            received.extend(bytes?);
        }
        Ok(())
    }

    fn now(&self) -> Duration {
        self.opened.elapsed()
    }

    fn round_trip(&self) -> Duration {
        self.round_trip
    }

    fn timeout(&self) -> Duration {
        self.timeout
    }
}

impl Drop for Threaded {
    /// Gives the threads a moment to close the port, but does not wait for one that hangs.
    fn drop(&mut self) {
        // The threads end when they find their channels closed.
        (self.outgoing, self.incoming) = (unbounded().0, unbounded().1);
        let deadline = Instant::now() + 10 * PORT_WAIT;
        while !self.threads.iter().all(JoinHandle::is_finished) && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::link::{Session, Unanswered};

    #[test]
    fn a_write_that_never_returns_is_a_silence() {
        let read = || {
            std::thread::sleep(PORT_WAIT);
            Ok(Vec::new())
        };
        let write = |_: &[u8]| loop {
            std::thread::park();
        };
        let port = Threaded::new(read, write, PORT_WAIT, 2 * PORT_WAIT);
        let session = Session::open(Box::new(port), &Default::default());
        assert_eq!(session.err(), Some(Unanswered::Silence));
    }

    #[test]
    fn partial_writes_lose_and_repeat_nothing() {
        let (echo, echoed) = unbounded();
        let mut turn = 0;
        let write = move |bytes: &[u8]| {
            turn += 1;
            let taken = bytes.len().min(turn % 4);
            echo.send(bytes[..taken].to_vec()).unwrap();
            Ok(taken)
        };
        let read = move || Ok(echoed.recv_timeout(PORT_WAIT).unwrap_or_default());
        let mut port = Threaded::new(read, write, PORT_WAIT, PORT_WAIT);
        let (sent, mut received): (Vec<u8>, _) = ((0..=255).collect(), Vec::new());
        sent.chunks(100).for_each(|bytes| port.send(bytes).unwrap());
        while received.len() < sent.len() {
            port.receive(&mut received).unwrap();
        }
        assert_eq!(received, sent);
    }
}
