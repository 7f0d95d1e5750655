//! The host's view of rtl/hd_ipa/reedbed_hd_ipa.sv.

use std::sync::Arc;

use serde_json::json;

use super::{HdIpa, NAME};
use crate::common::cascade::{self, Cascade};
use crate::interface::{Block, Core, DecoderSpec, FixedTiming, Size};
use codes::{Output, Quant};

/// Inputs of all first-order decoders together. The paper's fully parallel RM(6,3) has this many.
const MOST_BUILT_LANES: u64 = 1 << 15;

const BLOCKS: &[Block] = &[
    Block {
        short_adders: true,
        ..Block::new("First-order decoders", "*reedbed_hd_first_order*", &["u_first_order."])
    },
    Block::new("Majority votes", "*reedbed_hd_majority*", &["u_majority."]),
    Block::new("Projection and control", "*reedbed_hd_iteration*", &["u_iteration."]),
];

/// The cycles of one iteration, added up from the innermost level outwards.
fn iteration_latency(cascade: &Cascade) -> u64 {
    let (mut cycles, mut period) = (u64::from(cascade.fod_depth), 1);
    let mut decoders = u64::from(cascade.pus);
    for n in cascade::lengths(cascade.code).into_iter().rev() {
        let units = decoders.min(n as u64);
        let steps = n as u64 / units;
        let adder_tree = if steps > 1 { units.ilog2().div_ceil(4) } else { units.ilog2() / 4 };
        cycles += (steps - 1) * period + u64::from(2 + 2 * cascade.crossbar_depth + adder_tree);
        period *= steps;
        decoders /= units;
    }
    cycles
}

fn lanes(cascade: &Cascade, pus: u32) -> u64 {
    u64::from(pus) << (cascade.code.m() - cascade.code.r() + 1)
}

/// Fitted to syntheses: so much for each input of a first-order decoder, and for each position's count.
fn luts(cascade: &Cascade, pus: u32) -> u64 {
    let (m, r) = (u64::from(cascade.code.m()), u64::from(cascade.code.r()));
    let positions = cascade::lengths(cascade.code).iter().sum::<usize>() as u64;
    lanes(cascade, pus) * 7 * (m - r + 1).pow(2) / 4 + positions * 3 * m
}

pub(super) fn core(decoder: &HdIpa) -> Core {
    let cascade = &decoder.0;
    let Cascade { code, pus, fod_depth, crossbar_depth, .. } = *cascade;
    let iterations = cascade.iterations();
    let parameters = [
        ("M", code.m()),
        ("R", code.r()),
        ("P", pus),
        ("ITERATIONS", iterations as u32),
        ("FOD_DEPTH", fod_depth),
        ("CROSSBAR_DEPTH", crossbar_depth),
    ];
    let cycles = iterations as u64 * iteration_latency(cascade);
    let most_pus = MOST_BUILT_LANES / lanes(cascade, 1);
    let fewer_units = (0..pus.ilog2()).rev().map(|power| 1 << power);
    let name = format!("{code} {NAME} P={pus}");
    Core {
        test_name: format!("{name} iterations={iterations} depth={fod_depth}+{crossbar_depth}"),
        name,
        code: code.into(),
        quant: Quant::HARD,
        output: Output::default(),
        top: "reedbed_hd_ipa".into(),
        parameters: parameters.map(|(name, value)| (name.into(), value.to_string())).into(),
        own_files: None,
        soft_taps: 0,
        exact_timing: Some(Arc::new(FixedTiming { cycles, latency: cycles + 1 })),
        relaxed: false,
        description: decoder.config().to_description(),
        blocks: BLOCKS,
        lanes: lanes(cascade, pus),
        too_large: (u64::from(pus) > most_pus)
            .then(|| format!("choose --pus from 1 to {most_pus}")),
        size: Size {
            luts: luts(cascade, pus),
            smaller: fewer_units.map(|pus| (format!("--pus {pus}"), luts(cascade, pus))).collect(),
        },
        to_speed_up: "A lower --pus may help, or a greater --fod-depth or --crossbar-depth",
        facts: vec![("pus", "Processing units P", json!(pus))],
    }
}
