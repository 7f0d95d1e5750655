//! Counters on other ranks of an MPI job.
//!
//! Rank 0 keeps the ledger. Each worker elsewhere has a channel to it, over which it makes the
//! same calls that a local worker would. One thread in each process owns the MPI library and
//! polls it, since MPI's own waiting would spin on a core that a worker needs.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender, unbounded};
use mpi::point_to_point::MatchedReceiveVec;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source as _};
use serde::{Deserialize, Serialize};

use super::Team;
use super::work::{Counter, Tally, Work};
use codes::channel::{FrameSource, Prng};
use decoders::interface::Experiment;
use system::error::{Result, ToolError, fail, refuse};
use system::{Cancel, cores, lock, threads};

const POLL_INTERVAL: Duration = Duration::from_micros(500);
const HALT_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Debug, Serialize, Deserialize)]
enum Message {
    // From rank 0.
    Count {
        ebn0_db: f64,
        gain: Option<f64>,
        prng: Prng,
    },
    Taken(Option<Range<u64>>),
    Over(bool),
    /// Ends the latest `Count` early. It may come at any time, so it never enters the inbox.
    Halt,
    Leave,
    // To rank 0.
    /// The worker's name, and its experiment in words.
    Ready(Result<(String, String)>),
    Take(u64),
    Report(Range<u64>, Tally),
    IsOver,
    Counted {
        outcome: Result<()>,
        retries: u64,
    },
}

/// To catch ranks that were started with different options.
fn describe(experiment: &Experiment) -> String {
    let Experiment { decoder, channel, gain, seed, detector, .. } = experiment;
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
        // `carry` goes on until every line has closed.
        let _ = self.outgoing.send((self.rank, self.tag, message));
    }

    fn receive(&self) -> Message {
        self.incoming.recv().unwrap_or(Message::Leave)
    }
}

/// For each line, by its rank and tag: where its messages go, and what a `Halt` requests.
type Inboxes = HashMap<(i32, i32), (Sender<Message>, Arc<Mutex<Cancel>>)>;

/// Every rank calls `open`, with its share of the cores that it may use. Rank 0 then gives `measure`
/// a team with the other ranks' workers in it too, and reports their errors.
pub(crate) fn run(
    open: impl FnOnce(Option<u16>) -> Result<Team>,
    measure: impl FnOnce(Team) -> Result<()> + Send,
) -> Result<()> {
    let Some((universe, _)) = mpi::initialize_with_threading(mpi::Threading::Funneled) else {
        fail!(ToolError::Mpi("it would not start".into()))
    };
    let world = universe.world();
    let (own_rank, home, mut homes) = (world.rank(), home(), vec![0; world.size() as usize]);
    world.all_gather_into(&home, &mut homes[..]);
    let sharing = homes.iter().filter(|&&other| other == home).count();
    let team = open(Some((cores() / sharing).max(1) as u16));
    // A rank that has failed needs one line, on which to say so.
    let own_lines = team.as_ref().map_or(1, |team| team.counters.len() as i32);
    let mut counts = vec![0; homes.len()];
    world.all_gather_into(&own_lines, &mut counts[..]);

    let (outgoing, to_send) = unbounded();
    let (mut lines, mut inboxes) = (Vec::new(), Inboxes::new());
    for rank in (1..world.size()).filter(|&rank| own_rank == 0 || rank == own_rank) {
        let peer = if own_rank == 0 { rank } else { 0 };
        for tag in 0..counts[rank as usize] {
            let ((inbox, incoming), halt) = (unbounded(), Arc::default());
            inboxes.insert((peer, tag), (inbox, Arc::clone(&halt)));
            lines.push(Line { rank: peer, tag, outgoing: outgoing.clone(), incoming, halt });
        }
    }
    drop(outgoing);
    let mut outcome = Ok(());
    std::thread::scope(|scope| {
        threads::start(scope, || match own_rank {
            0 => outcome = gather(team, lines).and_then(measure),
            _ => serve(team, lines),
        })
        .map(|()| carry(&world, &to_send, &inboxes))
    })?;
    outcome
}

/// On rank 0: adds the other ranks' workers to the team. Dropping them lets those ranks go.
fn gather(team: Result<Team>, lines: Vec<Line>) -> Result<Team> {
    let greet = |line: Line| (line.receive(), Remote { line, name: String::new(), retries: 0 });
    let greeted = Vec::from_iter(lines.into_iter().map(greet));
    let mut team = team?;
    for (greeting, mut remote) in greeted {
        let rank = format!("rank {}", remote.line.rank);
        let Message::Ready(ready) = greeting else {
            fail!(ToolError::Mpi(format!("{rank} did not introduce itself")))
        };
        let (name, theirs) = ready.map_err(|error| error.at(&rank))?;
        if describe(&team.experiment) != theirs {
            refuse!("{rank} has another experiment: {theirs}");
        }
        remote.name = format!("{name} by MPI");
        team.counters.push(Box::new(remote));
    }
    Ok(team)
}

/// On any other rank: works for rank 0 until it has finished. Errors are for it to report.
fn serve(team: Result<Team>, lines: Vec<Line>) {
    let Team { ref experiment, counters, .. } = match team {
        Ok(team) => team,
        Err(error) => {
            lines[0].send(Message::Ready(Err(error)));
            return drop(lines[0].receive());
        }
    };
    std::thread::scope(|scope| {
        for (mut line, mut counter) in lines.into_iter().zip(counters) {
            let (rank, tag, outgoing) = (line.rank, line.tag, line.outgoing.clone());
            let started = threads::start(scope, move || {
                line.send(Message::Ready(Ok((counter.name(), describe(experiment)))));
                while let Message::Count { ebn0_db, gain, prng } = line.receive() {
                    // Only rank 0 reads the run file, which may name another generator.
                    let source =
                        Experiment { prng, ..experiment.clone() }.source_with_gain(ebn0_db, gain);
                    let halt = lock(&line.halt).clone();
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

/// The same for ranks that compete for the same cores: those on one node with one binding.
fn home() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let binding = status.lines().find(|line| line.starts_with("Cpus_allowed:"));
    let mut hasher = DefaultHasher::new();
    (mpi::environment::processor_name().ok(), binding).hash(&mut hasher);
    hasher.finish()
}

/// Moves messages until all the lines have closed.
fn carry(world: &impl Communicator, to_send: &Receiver<(i32, i32, Message)>, inboxes: &Inboxes) {
    loop {
        match to_send.recv_timeout(POLL_INTERVAL) {
            // Only reports are long, and they go one way, so two ranks never wait on each other.
            Ok((rank, tag, message)) => {
                let bytes = serde_json::to_vec(&message).unwrap_or_default();
                world.process_at_rank(rank).send_with_tag(&bytes[..], tag);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        // A probe that finds nothing may be what brings a message in, so there are two.
        let probe = || world.any_process().immediate_matched_probe();
        while let Some(arrival) = probe().or_else(probe) {
            let (bytes, status) = arrival.matched_receive_vec::<u8>();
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
        let FrameSource { ebn0_db, gain, prng, .. } = *source;
        self.line.send(Message::Count { ebn0_db, gain, prng });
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
