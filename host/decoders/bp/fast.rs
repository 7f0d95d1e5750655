//! The model with a frame in each lane. Frames need very different numbers of iterations, so a lane
//! takes the next frame as soon as its own has ended.

use super::{Bp, CheckRule};
use crate::common::simd::Lanes;
use crate::interface::{Decoded, Engine, Frames};
use codes::{BitMatrix, ParityChecks, SparseMatrix};
use system::Cancel;
use system::error::Result;

/// A [`CheckRule`] for frames side by side, with the messages of all the checks. Beliefs go by column,
/// and then by lane. A set of lanes is a bit for each.
pub(super) trait LaneRule: Send + 'static {
    type Rule: CheckRule;
    const LANES: usize;

    /// Updates each check in turn. In the `fresh` lanes, the checks have said nothing yet.
    fn iterate(&mut self, checks: &SparseMatrix, beliefs: &mut [Belief<Self>], fresh: u32);
    /// The lanes in which some check fails.
    fn unsatisfied(&self, checks: &SparseMatrix, beliefs: &[Belief<Self>]) -> u32;
}

type Belief<R> = <<R as LaneRule>::Rule as CheckRule>::Belief;

struct Fast<R: LaneRule, L> {
    bp: Bp<R::Rule>,
    rule: R,
    lanes: L,
}

pub(super) fn engine<R: LaneRule, L: Lanes>(bp: Bp<R::Rule>, rule: R, lanes: L) -> Box<dyn Engine> {
    Box::new(Fast { bp, rule, lanes })
}

impl<R: LaneRule, L: Lanes> Fast<R, L> {
    #[inline(always)]
    fn decode_in_lanes(&mut self, frames: &Frames) -> Result<Decoded> {
        let Self { bp, rule, .. } = self;
        let (ParityChecks { matrix, sent, punctured, .. }, n) = (bp.checks(), bp.code.n());
        let mut beliefs = vec![R::Rule::UNKNOWN; matrix.columns() * R::LANES];
        let (mut words, mut waiting) = (BitMatrix::zeros(bp.count(frames), n), 0..bp.count(frames));
        // Each lane's frame, and the iterations that it has had.
        let mut busy = vec![None::<(usize, usize)>; R::LANES];
        loop {
            let mut fresh = 0;
            for (lane, work) in busy.iter_mut().enumerate().filter(|(_, work)| work.is_none()) {
                fresh |= 1 << lane;
                let Some(frame) = waiting.next() else { continue };
                for (&column, belief) in
                    sent.iter().zip(bp.rule.beliefs(frames, frame * n..(frame + 1) * n))
                {
                    beliefs[column * R::LANES + lane] = belief;
                }
                punctured
                    .iter()
                    .for_each(|column| beliefs[column * R::LANES + lane] = R::Rule::UNKNOWN);
                *work = Some((frame, 0));
            }
            if busy.iter().all(Option::is_none) {
                return Ok(words.into());
            }

            bp.cancel.check()?;
            rule.iterate(matrix, &mut beliefs, fresh);
            let unsatisfied = rule.unsatisfied(matrix, &beliefs);
            for (lane, work) in busy.iter_mut().enumerate() {
                let Some((frame, iterations)) = work else { continue };
                *iterations += 1;
                if unsatisfied >> lane & 1 == 0 || *iterations == bp.iterations {
                    let bit = |column: usize| {
                        u64::from(R::Rule::is_one(beliefs[column * R::LANES + lane]))
                    };
                    for (limb, columns) in words.limbs_mut(*frame).iter_mut().zip(sent.chunks(64)) {
                        *limb = columns.iter().rfold(0, |limb, &column| limb << 1 | bit(column));
                    }
                    *work = None;
                }
            }
        }
    }
}

impl<R: LaneRule, L: Lanes> Engine for Fast<R, L> {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        self.lanes.enter(
            #[inline(always)]
            || self.decode_in_lanes(frames),
        )
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.bp.cancel_with(cancel);
    }
}
