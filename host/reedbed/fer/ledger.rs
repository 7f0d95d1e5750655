//! Who has which frames of a point, and what they found.
//!
//! Frames count only in order, so finished work waits behind a slow worker's. Such frames are
//! handed out a second time, and whichever report comes first is taken.

use std::collections::BTreeMap;
use std::ops::Range;

use super::work::{Tally, Work};
use super::{Point, Stop};

/// Failures and reports that may wait for a slow worker, before the fast ones must help it.
const MOST_WAITING: u64 = 1 << 20;
/// Frames are overdue once the others have done this many times all that is out. So doing them
/// again costs at most that fraction of the work.
const OVERDUE: u64 = 8;

/// Frames that were handed out, and that nobody has reported yet.
#[derive(Clone)]
struct Assignment {
    end: u64,
    /// The workers who are at it. With none, it came back undone.
    holders: Vec<usize>,
    /// `Ledger::settled` when it was last handed out.
    since: u64,
}

pub(crate) struct Ledger {
    pub point: Point,
    stop: Stop,
    /// No new frames are begun; only the gaps before finished work are filled.
    closing: bool,
    closed: bool,
    /// The first frame that has never been handed out.
    fresh: u64,
    /// Both maps go by first frame.
    assignments: BTreeMap<u64, Assignment>,
    /// Tallies that wait for earlier frames.
    waiting: BTreeMap<u64, Tally>,
    waiting_errors: u64,
    /// Frames reported so far, in any order.
    settled: u64,
}

impl Ledger {
    pub fn new(point: Point, stop: Stop) -> Self {
        Self {
            fresh: point.frames,
            point,
            stop,
            closing: false,
            closed: false,
            assignments: BTreeMap::new(),
            waiting: BTreeMap::new(),
            waiting_errors: 0,
            settled: 0,
        }
    }

    /// Ends the point as soon as all finished work is counted.
    pub fn wind_down(&mut self) {
        self.closing = true;
    }

    pub fn close(&mut self) {
        self.closed = true;
    }

    pub fn has_work_for(&self, worker: usize) -> bool {
        self.assignment_for(worker).is_some() || self.wants_fresh_frames()
    }

    fn wants_fresh_frames(&self) -> bool {
        !self.closing
            && self.fresh < self.stop.max_frames
            && !self.stop.enough_errors(self.point.frame_errors + self.waiting_errors)
            && self.waiting_errors + (self.waiting.len() as u64) < MOST_WAITING
    }

    /// The start of the assignment that `worker` should take before any fresh frames.
    fn assignment_for(&self, worker: usize) -> Option<u64> {
        let all = || self.assignments.iter();
        if let Some((&start, _)) = all().find(|(_, assignment)| assignment.holders.is_empty()) {
            return Some(start);
        }
        let others = all().filter(|(_, assignment)| !assignment.holders.contains(&worker));
        let (&start, oldest) = others.min_by_key(|(_, assignment)| assignment.since)?;
        let out: u64 = all().map(|(start, assignment)| assignment.end - start).sum();
        let overdue = self.settled - oldest.since > OVERDUE * out;
        (overdue || !self.wants_fresh_frames()).then_some(start)
    }

    /// Makes an assignment begin at `frame`, if one covers it.
    fn split_at(&mut self, frame: u64) {
        if let Some((_, assignment)) = self.assignments.range_mut(..frame).next_back()
            && assignment.end > frame
        {
            let rest = assignment.clone();
            assignment.end = frame;
            self.assignments.insert(frame, rest);
        }
    }

    pub fn assign(&mut self, worker: usize, frames: u64) -> Option<Range<u64>> {
        if self.is_over() {
            return None;
        }
        let start =
            self.assignment_for(worker).or(self.wants_fresh_frames().then_some(self.fresh))?;
        self.split_at(start + frames);
        let end = self.stop.max_frames.min(start + frames);
        let fresh = Assignment { end, holders: Vec::new(), since: 0 };
        let assignment = self.assignments.entry(start).or_insert(fresh);
        assignment.holders.push(worker);
        assignment.since = self.settled;
        self.fresh = self.fresh.max(assignment.end);
        Some(start..assignment.end)
    }

    /// Takes what is new in `tally`, and frees the rest of `range` from `worker`.
    pub fn settle(&mut self, worker: usize, range: Range<u64>, tally: Tally) {
        let done = range.start..range.start + tally.frames;
        self.split_at(done.end);
        for (_, assignment) in self.assignments.range_mut(range) {
            assignment.holders.retain(|&holder| holder != worker);
        }
        for (start, Assignment { end, .. }) in self.assignments.extract_if(done, |_, _| true) {
            let within =
                tally.failures.iter().filter(|failure| (start..end).contains(&failure.frame));
            let among = |frames: &[u64]| {
                frames.iter().copied().filter(|frame| (start..end).contains(frame)).collect()
            };
            let part = Tally {
                frames: end - start,
                failures: within.copied().collect(),
                missed: among(&tally.missed),
                out_of_work: among(&tally.out_of_work),
            };
            self.settled += part.frames;
            self.waiting_errors += part.failures.len() as u64;
            self.waiting.insert(start, part);
        }
        while !self.stop.enough_errors(self.point.frame_errors)
            && let Some(tally) = self.waiting.remove(&self.point.frames)
        {
            self.waiting_errors -= tally.failures.len() as u64;
            self.point.frames += tally.frames;
            for failure in tally.failures {
                self.point.add_failure(failure);
                if self.stop.enough_errors(self.point.frame_errors) {
                    self.point.frames = failure.frame + 1;
                    break;
                }
            }
            let Point { frames, missed_frames, out_of_work_frames, .. } = &mut self.point;
            let counted = |indices: &[u64]| indices.partition_point(|frame| frame < frames) as u64;
            *missed_frames = missed_frames.map(|so_far| so_far + counted(&tally.missed));
            *out_of_work_frames =
                out_of_work_frames.map(|so_far| so_far + counted(&tally.out_of_work));
        }
    }
}

/// For a worker that has the ledger to itself.
impl Work for Ledger {
    fn take(&mut self, frames: u64) -> Option<Range<u64>> {
        self.assign(0, frames)
    }

    fn report(&mut self, range: Range<u64>, tally: Tally) {
        self.settle(0, range, tally);
    }

    fn is_over(&mut self) -> bool {
        let wound_down = self.closing && self.waiting.is_empty() && self.settled > 0;
        self.closed || wound_down || self.stop.is_counted(&self.point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fer::work::FrameError;

    /// One frame in seven fails.
    fn tally(done: Range<u64>) -> Tally {
        let failure =
            |frame| FrameError { frame, bit_errors: 2, fails_ml: false, is_flagged: false };
        let failures = done.clone().filter(|frame| frame % 7 == 3).map(failure).collect();
        Tally { frames: done.end - done.start, failures, ..Tally::default() }
    }

    #[test]
    fn any_order_of_whole_partial_and_repeated_reports_stops_at_the_same_frame() {
        // Beyond 2^32, where a narrower counter would wrap.
        let first = 70_000_000_000;
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let stop = Stop { errors: 20, max_frames: u64::MAX, max_seconds: None, rare: false };
            let mut ledger = Ledger::new(Point { frames: first, ..Point::default() }, stop);
            let mut taken = Vec::new();
            while !ledger.is_over() {
                let worker = rng.usize(..4);
                taken.extend(ledger.assign(worker, rng.u64(1..40)).map(|range| (worker, range)));
                if rng.bool() {
                    let (worker, range) = taken.swap_remove(rng.usize(..taken.len()));
                    let end = if rng.bool() { range.end } else { rng.u64(range.clone()) };
                    ledger.settle(worker, range.clone(), tally(range.start..end));
                }
            }
            let Point { frames, frame_errors, bit_errors, failed_frames, .. } = ledger.point;
            assert_eq!((frames, frame_errors, bit_errors), (first + 19 * 7 + 4, 20, 40));
            assert_eq!(failed_frames, Vec::from_iter((0..20).map(|error| first + 7 * error + 3)));
        }
    }

    #[test]
    fn a_worker_that_never_reports_costs_little_and_holds_nothing_back() {
        let stop = Stop { errors: 0, max_frames: u64::MAX, max_seconds: None, rare: false };
        let mut ledger = Ledger::new(Point::default(), stop);
        let work = |ledger: &mut Ledger| {
            let range = ledger.assign(0, 1000)?;
            ledger.settle(0, range.clone(), tally(range.clone()));
            Some(range.end - range.start)
        };
        let mut done = 0;
        for turn in 0..100 {
            if turn % 10 == 9 {
                ledger.assign(1, 50);
            }
            done += work(&mut ledger).unwrap();
        }
        assert!(ledger.point.frames + 10_000 > done, "the count keeps up as it goes");
        ledger.assign(1, 50);
        done += work(&mut ledger).unwrap();
        ledger.wind_down();
        done += std::iter::from_fn(|| work(&mut ledger)).sum::<u64>();
        assert_eq!(ledger.point.frames, done);
    }

    #[test]
    fn equal_workers_repeat_nothing() {
        let stop = Stop { errors: 0, max_frames: u64::MAX, max_seconds: None, rare: false };
        let mut ledger = Ledger::new(Point::default(), stop);
        for round in 1..20 {
            let ranges: Vec<_> = (0..16).map(|worker| ledger.assign(worker, 64).unwrap()).collect();
            for (worker, range) in ranges.into_iter().enumerate().rev() {
                ledger.settle(worker, range.clone(), tally(range));
            }
            assert_eq!(ledger.point.frames, round * 16 * 64);
        }
    }
}
