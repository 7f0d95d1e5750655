//! Drives any number of counters through one point.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Condvar, Mutex};
use std::time::{Duration, Instant};

use super::ledger::Ledger;
use super::work::{Counter, Tally, Work};
use super::{BoardMode, LocalCounter, Point, Stop};
use codes::channel::{FrameSource, Prng};
use decoders::interface::Experiment;
use hardware::backend::Worker;
use system::error::{Error, ErrorKind, Result};
use system::{Cancel, Context, lock, threads};

const WATCH_INTERVAL: Duration = Duration::from_millis(100);
/// After a time limit or a request to stop, the time for filling the gaps before finished work.
const GRACE: Duration = Duration::from_millis(500);

struct Shared {
    ledger: Mutex<Ledger>,
    changed: Condvar,
    /// Requested once nothing more will be counted.
    halt: Cancel,
}

/// Stops the workers when the thread that watches them leaves, even by a panic in a callback.
/// Otherwise the scope would wait for them, and a point with no limit on errors would never end.
struct HaltOnDrop<'a>(&'a Shared);

impl Drop for HaltOnDrop<'_> {
    fn drop(&mut self) {
        lock(&self.0.ledger).close();
        self.0.halt.request();
    }
}

/// One counter's dealings with the ledger.
struct Account<'a> {
    shared: &'a Shared,
    number: usize,
    unsettled: Vec<Range<u64>>,
}

impl Work for Account<'_> {
    fn take(&mut self, frames: u64) -> Option<Range<u64>> {
        let range = lock(&self.shared.ledger).assign(self.number, frames)?;
        self.unsettled.push(range.clone());
        Some(range)
    }

    fn report(&mut self, range: Range<u64>, tally: Tally) {
        self.unsettled.retain(|other| *other != range);
        let mut ledger = lock(&self.shared.ledger);
        ledger.settle(self.number, range, tally);
        if ledger.is_over() {
            self.shared.halt.request();
        }
        self.shared.changed.notify_all();
    }

    fn is_over(&mut self) -> bool {
        lock(&self.shared.ledger).is_over()
    }
}

impl Account<'_> {
    /// Counts to the end of the point, staying on in case another counter gives frames back.
    fn serve(&mut self, counter: &mut dyn Counter, source: &FrameSource) -> Result<()> {
        loop {
            let mut ledger = lock(&self.shared.ledger);
            if ledger.is_over() {
                return Ok(());
            } else if !ledger.has_work_for(self.number) {
                drop(self.shared.changed.wait_timeout(ledger, WATCH_INTERVAL));
                continue;
            }
            drop(ledger);
            let halt = &self.shared.halt;
            let outcome = counter.count(source, self, halt);
            while let Some(range) = self.unsettled.pop() {
                self.report(range, Tally::default());
            }
            outcome?;
        }
    }
}

/// Everyone who counts the frames of one experiment.
pub(crate) struct Team {
    pub experiment: Experiment,
    pub counters: Vec<Box<dyn Counter>>,
    pub context: Context,
    /// Requests that the links have had to send again while counting.
    pub retries: u64,
    /// Whether any board is meant to make its own frames.
    counts_on_chip: bool,
}

impl Team {
    pub fn new(
        experiment: Experiment,
        mut workers: Vec<Worker>,
        mode: BoardMode,
        context: Context,
    ) -> Self {
        let boards =
            workers.iter_mut().filter_map(|it| it.device.session()).filter(|_| !mode.stream);
        let have_channels = Vec::from_iter(boards.map(|it| it.identity().has_channel));
        if have_channels.contains(&false) {
            context.note("The host sends every frame, since the image has no on-chip channel.");
        }
        let counts_on_chip = have_channels.contains(&true);
        let counters = workers.into_iter().map(|it| Box::new(LocalCounter::new(it, mode)) as _);
        Self { experiment, counters: counters.collect(), context, retries: 0, counts_on_chip }
    }

    /// Adds to `point` until `stop` or cancelled. `watch` sees it several times a second, and at the
    /// end even after an error. A counter whose link fails is dropped, with a warning, as long as
    /// another is left.
    pub fn measure(
        &mut self,
        point: &mut Point,
        stop: Stop,
        mut watch: impl FnMut(&Point) -> Result<()>,
    ) -> Result<()> {
        let Self { experiment, counters, context, retries, counts_on_chip } = self;
        let source = &experiment.source_with_gain(point.ebn0_db, point.gain);
        if *counts_on_chip && source.chip_thresholds().is_none() {
            let cause = match source.prng {
                Prng::Threefry => "this run's frames come from a generator that only the host has",
                Prng::Xoroshiro => {
                    "the gain puts its values too close together for a board's table"
                }
            };
            let ebn0_db = point.ebn0_db;
            context.note(format!(
                "At {ebn0_db} dB the host sends every frame, which is slower: {cause}."
            ));
        }
        let (earlier_seconds, started) = (point.seconds, Instant::now());
        let ledger = Mutex::new(Ledger::new(point.clone(), stop));
        let shared = Shared { ledger, changed: Condvar::new(), halt: Cancel::default() };
        let mut snapshot = || {
            let mut ledger = lock(&shared.ledger);
            ledger.point.seconds = earlier_seconds + started.elapsed().as_secs_f64();
            point.clone_from(&ledger.point);
            drop(ledger);
            point.derive_rates(&source.code);
            watch(point)
        };

        let (mut fatal, mut lost) = (None, BTreeSet::new());
        let (sender, endings) = crossbeam::channel::unbounded();
        let total = counters.len();
        let retries_so_far = |counters: &mut [Box<dyn Counter>]| {
            counters.iter_mut().map(|counter| counter.retries()).sum::<u64>()
        };
        let earlier_retries = retries_so_far(counters);
        std::thread::scope(|scope| {
            let _halt = HaltOnDrop(&shared);
            for (number, counter) in counters.iter_mut().enumerate() {
                let mut account = Account { shared: &shared, number, unsettled: Vec::new() };
                let ending = sender.clone();
                let serve =
                    move || drop(ending.send((number, account.serve(counter.as_mut(), source))));
                if let Err(error) = threads::start(scope, serve) {
                    let _ = sender.send((number, Err(error)));
                }
            }
            drop(sender);
            let mut closes_at = None;
            loop {
                match endings.recv_timeout(WATCH_INTERVAL) {
                    Ok((_, Ok(()))) => {}
                    Ok((number, Err(error))) => match error.kind() {
                        _ if *error.root() == Error::Cancelled => {}
                        ErrorKind::Failed if context.cancel.is_requested() => {}
                        ErrorKind::Failed if lost.len() + 1 < total => {
                            context.warn_once(&format!(
                                "{error}. Its frames go to the other workers."
                            ));
                            lost.insert(number);
                        }
                        _ => fatal = fatal.take().or(Some(error)),
                    },
                    Err(waited) if waited.is_timeout() => fatal = fatal.take().or(snapshot().err()),
                    Err(_) => break,
                }
                let mut ledger = lock(&shared.ledger);
                if context.cancel.is_requested() || stop.is_out_of_time(&ledger.point) {
                    closes_at.get_or_insert(Instant::now() + GRACE);
                    ledger.wind_down();
                }
                if fatal.is_some() || closes_at.is_some_and(|time| time <= Instant::now()) {
                    ledger.close();
                }
                if ledger.is_over() {
                    shared.halt.request();
                }
            }
        });

        *retries += retries_so_far(counters) - earlier_retries;
        for number in lost.into_iter().rev() {
            counters.remove(number);
        }
        let saved = snapshot();
        fatal.map_or(saved, Err)
    }
}
