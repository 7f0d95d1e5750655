//! The host's view of rtl/hd_ipa/reedbed_hd_ipa.sv.

use std::sync::Arc;

use serde_json::json;

use super::NAME;
use crate::common::cascade::{self, Cascade};
use crate::common::{Rtl, parameters};
use crate::interface::{Block, Estimates, FixedTiming, Size};

/// Inputs of all first-order decoders together. The paper's fully parallel RM(6,3) has this many.
const MOST_BUILT_LANES: u64 = 1 << 15;

const BLOCKS: &[Block] = &[
    Block::new("First-order decoders", "*reedbed_hd_first_order*", &["u_first_order."])
        .with_short_adders(),
    Block::new("Majority votes", "*reedbed_hd_majority*", &["u_majority."]),
    Block::new("Projection and control", "*reedbed_hd_iteration*", &["u_iteration."]),
];

pub(super) fn rtl(cascade: &Cascade) -> Rtl {
    let Cascade { code, pus, fod_depth, crossbar_depth, .. } = *cascade;
    let (m, r, iterations) = (code.m(), code.r(), cascade.iterations() as u32);
    // The units' votes meet in a tree of adders, with a register after every fourth level.
    let cycles = cascade.latency(|_, units, steps| match steps {
        1 => units.ilog2() / 4,
        _ => units.ilog2().div_ceil(4),
    });
    let lanes = |pus: u32| u64::from(pus) << (m - r + 1);
    let most_pus = MOST_BUILT_LANES / lanes(1);
    // Fitted to syntheses: so much for each input of a first-order decoder, and for each position's count.
    let positions = cascade::lengths(code).iter().sum::<usize>() as u64;
    let luts =
        |pus| lanes(pus) * 7 * u64::from(m - r + 1).pow(2) / 4 + positions * 3 * u64::from(m);
    Rtl {
        name: format!("{NAME} P={pus}"),
        details: format!("iterations={iterations} depth={fod_depth}+{crossbar_depth}"),
        top: "reedbed_hd_ipa",
        parameters: parameters(&[
            ("M", m),
            ("R", r),
            ("P", pus),
            ("ITERATIONS", iterations),
            ("FOD_DEPTH", fod_depth),
            ("CROSSBAR_DEPTH", crossbar_depth),
        ]),
        soft_taps: 0,
        timing: Arc::new(FixedTiming { cycles, latency: cycles + 1 }),
        estimates: Estimates {
            blocks: BLOCKS,
            lanes: lanes(pus),
            too_large: (u64::from(pus) > most_pus)
                .then(|| format!("choose --pus from 1 to {most_pus}")),
            size: Size::by_flag("--pus", pus, luts),
            clock_ratio: None,
            to_speed_up: "A lower --pus may help, or a greater --fod-depth or --crossbar-depth",
            gives_codewords: false,
            picked_module: None,
            facts: vec![("pus", "Processing units P", json!(pus))],
        },
    }
}
