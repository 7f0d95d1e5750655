//! The fast model: a frame in each 16-bit lane. All lanes try the same permutation at once, so a
//! permutation is only an order in which to read the rows. After each round, the frames that need
//! another are packed into new vectors.

use super::{Aed, plotkin};
use crate::common::cascade::{Table, table};
use crate::common::simd::{Lanes, Vectorised};
use crate::interface::{Decoded, Engine, Frames};
use codes::BitMatrix;
use system::error::Result;

const LIMB_BITS: usize = 16;
const MOST_LIMBS: usize = 256 / LIMB_BITS;
const MOST_LANES: usize = 32;

/// A frame's best word so far, as limbs, with its score and its votes.
#[derive(Clone, Copy)]
struct Ballot<T> {
    score: T,
    votes: T,
    limbs: [T; MOST_LIMBS],
}

struct Permutation {
    /// The frame's position that each of the candidate's reads, and the inverse of that.
    sources: Vec<u8>,
    homes: Vec<u8>,
}

struct Fast<L: Lanes> {
    lanes: L,
    aed: Aed,
    permutations: Vec<Permutation>,
    /// Two positions to a row: a pair of bytes for each lane.
    grid: Vec<[i8; 2]>,
    frame: Table<L::Wide>,
    values: Table<L::Wide>,
    scratch: Table<L::Wide>,
}

impl Vectorised for Aed {
    fn fast<L: Lanes>(&self, lanes: L) -> Box<dyn Engine> {
        let invert = |sources: &Vec<usize>| {
            let mut homes = vec![0; sources.len()];
            for (position, &source) in sources.iter().enumerate() {
                homes[source] = position as u8;
            }
            Permutation { sources: sources.iter().map(|&source| source as u8).collect(), homes }
        };
        Box::new(Fast {
            lanes,
            aed: self.clone(),
            permutations: self.permutations.iter().map(invert).collect(),
            grid: vec![[0; 2]; self.code.n() / 2 * Fast::<L>::FRAMES],
            frame: table(lanes.splat_wide(0)),
            values: table(lanes.splat_wide(0)),
            scratch: table(lanes.splat_wide(0)),
        })
    }
}

impl<L: Lanes> Engine for Fast<L> {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let (llrs, round) = (frames.quantised(), self.aed.round());
        let count = llrs.len() / self.aed.code.n();
        let words = BitMatrix::zeros(count, self.aed.code.n());
        let mut decoded = Decoded { cycles: vec![0; count], ..words.into() };
        // The frames that are not settled, each with its score and its votes. Any score beats -1.
        let mut open: Vec<(usize, i16, i16)> = (0..count).map(|frame| (frame, -1, 0)).collect();
        for first in (0..self.aed.list).step_by(round) {
            for batch in open.chunks_mut(Self::FRAMES) {
                self.lanes.enter(
                    #[inline(always)]
                    || self.play_round(llrs, first, batch, &mut decoded),
                );
            }
            open.retain(|&(.., votes)| !self.aed.is_settled(votes as usize));
        }
        Ok(decoded)
    }
}

impl<L: Lanes> Fast<L> {
    const FRAMES: usize = L::COUNT / 2;

    /// Tries the round that begins with candidate `first`, on one vector of frames.
    #[inline(always)]
    fn play_round(
        &mut self,
        llrs: &[i8],
        first: usize,
        batch: &mut [(usize, i16, i16)],
        decoded: &mut Decoded,
    ) {
        let (lanes, limbs, end) =
            (self.lanes, self.aed.code.n().div_ceil(LIMB_BITS), first + self.aed.round());
        self.deal(llrs, batch);
        let blank = [0; MOST_LANES];
        let mut rows = Ballot { score: blank, votes: blank, limbs: [blank; MOST_LIMBS] };
        for (lane, &(frame, score, votes)) in batch.iter().enumerate() {
            (rows.score[lane], rows.votes[lane]) = (score, votes);
            if first > 0 {
                let word = decoded.words.row(frame).limbs();
                for (index, row) in rows.limbs[..limbs].iter_mut().enumerate() {
                    row[lane] = (word[index / 4] >> (index % 4 * LIMB_BITS)) as i16;
                }
            }
        }

        let (score, votes) = (lanes.load_wide(&rows.score), lanes.load_wide(&rows.votes));
        let mut ballot = Ballot { score, votes, limbs: [score; MOST_LIMBS] };
        for (limb, row) in ballot.limbs.iter_mut().zip(&rows.limbs[..limbs]) {
            *limb = lanes.load_wide(row);
        }
        for candidate in first..end.min(self.aed.list) {
            self.try_candidate(candidate, &mut ballot);
        }
        lanes.store_wide(ballot.score, &mut rows.score);
        lanes.store_wide(ballot.votes, &mut rows.votes);
        for (&limb, row) in ballot.limbs.iter().zip(&mut rows.limbs[..limbs]) {
            lanes.store_wide(limb, row);
        }

        for (lane, (frame, score, votes)) in batch.iter_mut().enumerate() {
            (*score, *votes) = (rows.score[lane], rows.votes[lane]);
            decoded.cycles[*frame] = end as u16;
            let fours = rows.limbs[..limbs.next_multiple_of(4)].chunks_exact(4);
            let append = |bits, row: &[i16; _]| bits << LIMB_BITS | u64::from(row[lane] as u16);
            for (to, four) in decoded.words.limbs_mut(*frame).iter_mut().zip(fours) {
                *to = four.iter().rfold(0, append);
            }
        }
    }

    #[inline(always)]
    fn deal(&mut self, llrs: &[i8], batch: &[(usize, i16, i16)]) {
        let (lanes, n) = (self.lanes, self.aed.code.n());
        for (lane, &(frame, ..)) in batch.iter().enumerate().take(Self::FRAMES) {
            let pairs = llrs[frame * n..][..n].as_chunks::<2>().0;
            for (row, &pair) in self.grid.chunks_exact_mut(Self::FRAMES).zip(pairs) {
                row[lane] = pair;
            }
        }
        let max = i16::from(self.aed.quant.max());
        let (highest, lowest) = (lanes.splat_wide(max), lanes.splat_wide(-max));
        let rows = self.grid.chunks_exact(Self::FRAMES);
        for (two, row) in self.frame.as_chunks_mut::<2>().0.iter_mut().zip(rows) {
            for (to, value) in two.iter_mut().zip(lanes.widen(lanes.load(row.as_flattened()))) {
                *to = lanes.max_wide(lanes.min_wide(value, highest), lowest);
            }
        }
    }

    #[inline(always)]
    fn try_candidate(&mut self, candidate: usize, ballot: &mut Ballot<L::Wide>) {
        let (lanes, n) = (self.lanes, self.aed.code.n());
        let Permutation { sources, homes } = &self.permutations[candidate];
        for (value, &source) in self.values.iter_mut().zip(sources) {
            *value = self.frame[usize::from(source)];
        }
        let max = lanes.splat_wide(self.aed.quant.max().into());
        let (values, scratch) = (&mut self.values[..n], &mut self.scratch[..n]);
        let score = plotkin::decode(lanes, values, false, self.aed.code.r(), max, scratch);

        let (zero, one) = (lanes.splat_wide(0), lanes.splat_wide(1));
        let mut differences = zero;
        for (best, homes) in ballot.limbs.iter_mut().zip(homes.chunks(LIMB_BITS)) {
            let mut limb = zero;
            for &home in homes.iter().rev() {
                limb = lanes.sub_wide(lanes.add_wide(limb, limb), self.values[usize::from(home)]);
            }
            differences = lanes.or_wide(differences, lanes.xor_wide(limb, *best));
            *best = lanes.if_greater(score, ballot.score, limb, *best);
        }
        // A number or its negation has its sign bit set, unless it is zero.
        let differs =
            plotkin::sign(lanes, lanes.or_wide(differences, lanes.sub_wide(zero, differences)));
        let votes = lanes.add_wide(lanes.add_wide(ballot.votes, one), differs);
        ballot.votes = lanes.if_greater(score, ballot.score, one, votes);
        ballot.score = lanes.max_wide(score, ballot.score);
    }
}
