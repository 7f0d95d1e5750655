//! Counters on other ranks of an MPI job.
//!
//! Rank 0 keeps the ledger. Each worker elsewhere has a channel to it, over which it makes the
//! same calls that a local worker would. One thread in each process owns the MPI library and
//! polls it, since MPI's own waiting would spin on a core that a worker needs.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source as _};
use serde::{Deserialize, Serialize};

use super::work::{Counter, Tally, Work};
use codes::channel::FrameSource;
use decoders::interface::Experiment;
use system::error::{Error, Result, ToolError, fail};
use system::{Cancel, cores, lock, threads};

const POLL_INTERVAL: Duration = Duration::from_micros(500);
const HALT_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Debug, Serialize, Deserialize)]
enum Message {
    // From rank 0.
    Count {
        ebn0_db: f64,
        gain: Option<f64>,
    },
    Taken(Option<Range<u64>>),
    Over(bool),
    /// Ends the latest `Count` early. It may come at any time, so it never enters the inbox.
    Halt,
    Leave,
    // To rank 0.
    Ready(Result<(String, Fingerprint)>),
    Take(u64),
    Report(Range<u64>, Tally),
    IsOver,
    Counted {
        outcome: Result<()>,
        retries: u64,
    },
}

/// A rank's experiment in words, to catch ranks that were started with different options.
type Fingerprint = String;

fn describe(experiment: &Experiment) -> Fingerprint {
    let Experiment { decoder, channel, gain, seed, detector } = experiment;
    let config = decoder.config().deciding().to_words();
    format!("{config}, {channel:?}, gain {gain:?}, seed {seed}, {detector:?}")
}

/// One worker's line between rank 0 and its own rank.
struct Line {
    rank: i32,
    tag: i32,
    outgoing: Sender<(i32, i32, Message)>,
    incoming: Receiver<Message>,
    /// That of the latest `Count`.
    halt: Arc<Mutex<Cancel>>,
}

impl Line {
    fn send(&self, message: Message) {
        // The MPI thread outlives every line.
        let _ = self.outgoing.send((self.rank, self.tag, message));
    }

    fn receive(&self) -> Message {
        self.incoming.recv().unwrap_or(Message::Leave)
    }
}

pub(crate) struct Job {
    pub rank: i32,
    /// This rank's share of the cores that it may use.
    pub cores: usize,
    workers: Sender<i32>,
    lines: Receiver<Line>,
    /// Declared last, so that it is joined after the channels have closed.
    _thread: JoinOnDrop,
}

struct JoinOnDrop(Option<JoinHandle<()>>);

impl Drop for JoinOnDrop {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

impl Job {
    /// Starts MPI. Every rank must go on to call `gather` or `serve`, even after an error.
    pub fn join() -> Result<Self> {
        let (introduce, introduction) = bounded(1);
        let (workers, worker_count) = bounded(1);
        let (line_sender, lines) = unbounded();
        let thread = std::thread::spawn(move || {
            let Some((universe, _)) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            else {
                return;
            };
            let world = universe.world();
            let mut homes = vec![0; world.size() as usize];
            let home = home();
            world.all_gather_into(&home, &mut homes[..]);
            let sharing = homes.iter().filter(|&&other| other == home).count();
            let _ = introduce.send((world.rank(), (cores() / sharing).max(1)));

            let mut counts = vec![0; homes.len()];
            world.all_gather_into(&worker_count.recv().unwrap_or(0), &mut counts[..]);
            carry(&world, &counts, line_sender);
        });
        let Ok((rank, cores)) = introduction.recv() else {
            fail!(ToolError::Mpi("it would not start".into()))
        };
        Ok(Self { rank, cores, workers, lines, _thread: JoinOnDrop(Some(thread)) })
    }

    /// On rank 0: the other ranks' workers. Dropping them lets those ranks go.
    pub fn gather(&self, experiment: Option<&Experiment>) -> Result<Vec<Box<dyn Counter>>> {
        let _ = self.workers.send(0);
        let mut remotes: Vec<Remote> = self
            .lines
            .iter()
            .map(|line| Remote { line, name: String::new(), retries: 0 })
            .collect();
        let greetings: Vec<Message> = remotes.iter().map(|remote| remote.line.receive()).collect();
        for (remote, greeting) in remotes.iter_mut().zip(greetings) {
            let rank = format!("rank {}", remote.line.rank);
            let Message::Ready(ready) = greeting else {
                fail!(ToolError::Mpi(format!("{rank} did not introduce itself")))
            };
            let (name, theirs) = ready.map_err(|error| error.at(&rank))?;
            if experiment.is_some_and(|ours| describe(ours) != theirs) {
                return Err(Error::Input(format!("{rank} has another experiment: {theirs}")));
            }
            remote.name = format!("{name} by MPI");
        }
        Ok(remotes.into_iter().map(|remote| Box::new(remote) as _).collect())
    }

    /// On any other rank: works for rank 0 until it has finished. Errors are for it to report.
    pub fn serve(&self, opened: Result<(Experiment, Vec<Box<dyn Counter>>)>) {
        let _ = self.workers.send(opened.as_ref().map_or(1, |(_, counters)| counters.len() as i32));
        let (experiment, counters) = match opened {
            Ok(opened) => opened,
            Err(error) => {
                for line in &self.lines {
                    line.send(Message::Ready(Err(error.clone())));
                    line.receive();
                }
                return;
            }
        };
        std::thread::scope(|scope| {
            for (mut line, mut counter) in self.lines.iter().zip(counters) {
                let experiment = &experiment;
                let (rank, tag, outgoing) = (line.rank, line.tag, line.outgoing.clone());
                let started = threads::start(scope, move || {
                    line.send(Message::Ready(Ok((counter.name(), describe(experiment)))));
                    while let Message::Count { ebn0_db, gain } = line.receive() {
                        let (source, halt) =
                            (experiment.source_with_gain(ebn0_db, gain), lock(&line.halt).clone());
                        let outcome = counter.count(&source, &mut line, &halt);
                        line.send(Message::Counted { outcome, retries: counter.retries() });
                    }
                });
                if let Err(error) = started {
                    let _ = outgoing.send((rank, tag, Message::Ready(Err(error))));
                }
            }
        });
    }
}

/// The same for ranks that compete for the same cores: those on one node with one binding.
fn home() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let binding = status.lines().find(|line| line.starts_with("Cpus_allowed:"));
    let mut hasher = DefaultHasher::new();
    (mpi::environment::processor_name().ok(), binding).hash(&mut hasher);
    hasher.finish()
}

/// Opens a line for each worker that is not on rank 0, and moves messages until all have closed.
fn carry(world: &impl Communicator, workers: &[i32], lines: Sender<Line>) {
    let (outgoing, to_send) = unbounded();
    let mut inboxes = std::collections::HashMap::new();
    for (rank, &count) in
        (0..).zip(workers).filter(|&(rank, _)| world.rank() == 0 || rank == world.rank())
    {
        let peer = if world.rank() == 0 { rank } else { 0 };
        for tag in 0..count {
            let (inbox, incoming) = unbounded();
            let halt = Arc::<Mutex<Cancel>>::default();
            inboxes.insert((peer, tag), (inbox, Arc::clone(&halt)));
            let _ =
                lines.send(Line { rank: peer, tag, outgoing: outgoing.clone(), incoming, halt });
        }
    }
    drop((lines, outgoing));

    loop {
        match to_send.recv_timeout(POLL_INTERVAL) {
            // Only reports are long, and they go one way, so two ranks never wait on each other.
            Ok((rank, tag, message)) => {
                world
                    .process_at_rank(rank)
                    .send_with_tag(&serde_json::to_vec(&message).unwrap_or_default()[..], tag);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        // A probe that finds nothing may be what brings a message in, so there are two.
        let probe = || world.any_process().immediate_matched_probe();
        while let Some(arrival) = probe().or_else(probe) {
            let (bytes, status) =
                mpi::point_to_point::MatchedReceiveVec::matched_receive_vec::<u8>(arrival);
            let Some((inbox, halt)) = inboxes.get(&(status.source_rank(), status.tag())) else {
                continue;
            };
            let message = serde_json::from_slice(&bytes).unwrap_or(Message::Leave);
            match message {
                Message::Halt => {
                    lock(halt).request();
                    continue;
                }
                Message::Count { .. } => *lock(halt) = Cancel::default(),
                _ => {}
            }
            let _ = inbox.send(message);
        }
    }
}

impl Work for Line {
    fn take(&mut self, frames: u64) -> Option<Range<u64>> {
        self.send(Message::Take(frames));
        if let Message::Taken(range) = self.receive() { range } else { None }
    }

    fn report(&mut self, range: Range<u64>, tally: Tally) {
        self.send(Message::Report(range, tally));
    }

    fn is_over(&mut self) -> bool {
        self.send(Message::IsOver);
        !matches!(self.receive(), Message::Over(false))
    }
}

/// Rank 0's stand-in for a worker elsewhere.
struct Remote {
    line: Line,
    name: String,
    retries: u64,
}

impl Counter for Remote {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn count(&mut self, source: &FrameSource, work: &mut dyn Work, halt: &Cancel) -> Result<()> {
        self.line.send(Message::Count { ebn0_db: source.ebn0_db, gain: source.gain });
        loop {
            if halt.is_requested() {
                self.line.send(Message::Halt);
            }
            let message = match self.line.incoming.recv_timeout(HALT_INTERVAL) {
                Err(RecvTimeoutError::Timeout) => continue,
                arrived => arrived.unwrap_or(Message::Leave),
            };
            match message {
                Message::Take(frames) => self.line.send(Message::Taken(work.take(frames))),
                Message::Report(range, tally) => work.report(range, tally),
                Message::IsOver => self.line.send(Message::Over(work.is_over())),
                Message::Counted { outcome, retries } => {
                    self.retries = retries;
                    return outcome.map_err(|error| error.at(format!("rank {}", self.line.rank)));
                }
                _ => fail!(ToolError::Mpi(format!(
                    "rank {} is not making sense: is it the same version of reedbed?",
                    self.line.rank
                ))),
            }
        }
    }

    fn retries(&mut self) -> u64 {
        self.retries
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        self.line.send(Message::Leave);
    }
}
