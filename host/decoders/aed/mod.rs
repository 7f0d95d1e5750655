//! The automorphism ensemble decoder of docs/aed.md, whose Verilog is in rtl/aed.

mod fast;
mod plain;
mod plotkin;
mod timing;

use std::sync::Arc;

use serde_json::json;

use self::timing::Slots;
use super::common::simd::Vectorised;
use super::common::{self, BuiltIn, LIST, QUANT, Rtl, parameters};
use crate::interface::{
    Block, Build, Config, Estimates, Family, LlrFormat, Pipeline, Setting, Size,
};
use codes::{Quant, ReedMuller, times_alpha};
use system::error::{Result, refuse};

const NAME: &str = "aed";
/// Candidates between two chances to stop.
const ROUND: usize = 4;
/// Each candidate sees the frame of the one before, permuted by α to this power.
const STRIDE: usize = 11;

const VOTES: Setting = Setting::new(
    "votes",
    "V",
    "stop once this many candidates agree on the best word; 0 always tries all [default: by code]",
);

pub(super) const FAMILY: Family = Family {
    summary: "Automorphism ensemble: close to maximum likelihood, and the fastest",
    settings: &[
        QUANT,
        LIST.with_help("the most candidates for a frame, 1 to 256 [default: by code]"),
        VOTES,
    ],
    is_default_for: |code| code.reed_muller().is_some_and(|code| code.r() > 1),
    quick_suite: &[
        "--code 7,2",
        "--code 6,3 --list 16",
        "--code 5,2 --list 7 --votes 0 --quant 2:1",
        "--code 4,2 --list 10 --votes 5 --quant 5:3",
        "--code 4,1",
        "--code 3,2 --list 3 --votes 2",
    ],
    full_suite: &[
        "--code 7,3",
        "--code 6,3",
        "--code 8,2 --quant 5:3",
        "--code 8,4 --list 40 --quant 2:2",
        "--code 8,1 --quant 8:0",
        "--code 8,7 --list 2 --votes 1 --quant 8:0",
        "--code 7,5 --quant 3:3",
        "--code 5,3 --list 256 --votes 200",
        "--code 5,2 --list 256 --votes 0",
        "--code 3,1 --list 9 --votes 1 --quant 4:3",
    ],
    ..Family::new(NAME, Build::ReedMuller { lowest_order: 1, build })
};

const BLOCKS: &[Block] = &[
    Block::new("Permuter", "*reedbed_aed_permuter*", &["u_permuter."]),
    Block::new("Min-sum for v", "*reedbed_aed_plotkin_split*", &["u_split."]).with_short_adders(),
    Block::new("Sums for u", "*reedbed_aed_plotkin_merge*", &["u_merge."]),
    Block::new("Hadamard transform", "*reedbed_hadamard*", &["u_hadamard."]),
    Block::new("Argmax", "*reedbed_argmax*", &["u_argmax."]),
    Block::new("Re-encoder", "*reedbed_reencoder*", &["u_reencoder."]),
    Block::new("Parity decoder", "*reedbed_aed_parity_decoder*", &["u_parity."]),
    Block::new("Delay lines", "*reedbed_ram_delay*", &["u_wait_for_v.", "u_wait_for_u."]),
    Block::new("Unpermute", "*reedbed_aed_unpermute*", &["u_unpermute."]),
    Block::new("Ballot", "*reedbed_aed_ballot*", &["u_ballot."]),
    Block::new("Reorder buffer", "*reedbed_reorder_buffer*", &["u_reorder_buffer."]),
];

#[derive(Clone)]
struct Aed {
    code: ReedMuller,
    quant: Quant,
    /// The most candidates for a frame.
    list: usize,
    /// Candidates that must agree for a frame to end early. With 0 none does.
    votes: usize,
    /// For each candidate, the position of the frame that each of its own positions reads.
    permutations: Vec<Vec<usize>>,
}

/// The list and the votes beyond which the FER hardly falls. docs/aed.md has the measurements.
fn defaults(code: ReedMuller) -> (usize, usize) {
    match (code.m(), code.r()) {
        // The first candidate is the likeliest word already.
        (m, r) if r == 1 || r == m - 1 => (1, 1),
        (4, _) => (4, 4),
        (5 | 6, _) => (16, 4),
        (7, 2 | 5) => (32, 4),
        (7, _) | (8, 2 | 6) => (64, 4),
        _ => (256, 6),
    }
}

fn build(code: ReedMuller, config: &Config, _: Pipeline) -> Result<BuiltIn> {
    let (usual_list, usual_votes) = defaults(code);
    let votes = config.votes;
    let list = common::list(config, usual_list.max(votes.unwrap_or(0).min(256)))?;
    let (quant, votes) =
        (common::fixed_point(config, NAME)?, votes.unwrap_or(usual_votes.min(list)));
    if votes > list {
        refuse!("--votes {votes} is more than the {list} candidates: choose 0 to {list}");
    }
    let config = Config {
        quant: Some(LlrFormat::Quantised(quant)),
        list: Some(list),
        votes: Some(votes),
        ..Config::of(code, NAME)
    };
    let aed = Aed { code, quant, list, votes, permutations: permutations(code.n(), list) };
    let title = format!("AED Q({quant}), list {list}, votes {votes}");
    Ok(BuiltIn { rtl: Some(aed.rtl()), ..BuiltIn::new(code, config, title, aed.models()) })
}

fn permutations(n: usize, count: usize) -> Vec<Vec<usize>> {
    let stride = Vec::from_iter((0..n).map(|x| (0..STRIDE).fold(x, |x, _| times_alpha(x, n))));
    let turn = |sources: &Vec<usize>| Some(sources.iter().map(|&source| stride[source]).collect());
    std::iter::successors(Some((0..n).collect()), turn).take(count).collect()
}

impl Aed {
    /// Candidates in a round. Without early stopping, one round has them all.
    fn round(&self) -> usize {
        if self.votes == 0 { self.list } else { self.list.min(ROUND) }
    }

    fn is_settled(&self, votes: usize) -> bool {
        self.votes != 0 && votes >= self.votes
    }

    fn rtl(&self) -> Rtl {
        let Self { code, quant, list, votes, .. } = *self;
        // The list and the votes cost almost nothing: only the code and the width count.
        let luts = |m: u32| (33 * u64::from(quant.width())) << m;
        let shorter = |m: u32| (format!("--code {m},{}", code.r().min(m - 1)), luts(m));
        let (slots, smaller) = (Slots::of(self), (3..code.m()).rev().map(shorter).collect());
        Rtl {
            name: NAME.into(),
            details: format!("Q({quant}) list={list} votes={votes}"),
            top: "reedbed_aed",
            parameters: parameters(&[
                ("M", code.m()),
                ("R", code.r()),
                ("W", quant.width()),
                ("LIST", list as u32),
                ("VOTES", votes as u32),
            ]),
            soft_taps: 0,
            timing: Arc::new(slots),
            estimates: Estimates {
                blocks: BLOCKS,
                lanes: code.n() as u64,
                too_large: None,
                size: Size { luts: luts(code.m()), smaller },
                clock_ratio: Some(1.2),
                to_speed_up: "Fewer bits in --quant may help",
                gives_codewords: true,
                picked_module: None,
                facts: vec![
                    ("list", "Candidates, at most", json!(list)),
                    ("votes", "Votes that end a frame", json!(votes)),
                    ("reorder_places", "Places in the reorder buffer", json!(slots.places)),
                ],
            },
        }
    }
}

#[cfg(test)]
mod tests;
