//! The host's view of rtl/ml/reedbed_ml.sv, whose constants have the same names.

use std::sync::Arc;

use serde_json::json;

use super::{Candidates, NAME};
use crate::common::{Rtl, parameters};
use crate::interface::{Block, Estimates, FixedTiming, Size};
use codes::{BitMatrix, Code, Quant};

/// Inputs of all the transforms together, beyond which a build would take hours.
const MOST_BUILT_LANES: u64 = 1 << 14;

const BLOCKS: &[Block] = &[
    Block::new("Input and repeats", "*reedbed_ml_repeats*", &["u_repeats."]),
    Block::new("Masks", "*reedbed_ml_masks*", &["u_masks."]).with_short_adders(),
    Block::new("Bins", "*reedbed_ml_bins*", &["u_bins."]),
    Block::new("Hadamard transform", "*reedbed_hadamard*", &["u_hadamard."]),
    Block::new("Argmax", "*reedbed_ml_argmax* *reedbed_ml_best*", &["u_argmax.", "u_best."]),
];

fn log2_rounded_up(value: usize) -> u32 {
    value.next_power_of_two().ilog2()
}

/// A Verilog constant with row i, column c at bit i·columns + c.
fn matrix_constant(matrix: &BitMatrix) -> String {
    verilog::as_constant(matrix.iter().flat_map(|row| row.iter()))
}

pub(super) fn rtl(candidates: &Candidates, quant: Quant, pus: u32) -> Rtl {
    let Candidates { code, columns, all_ones } = candidates;
    let (n, k, l) = (code.n(), code.k(), candidates.transform_bits());
    let mut filled = vec![0; 1 << l];
    columns.iter().for_each(|&column| filled[column as usize % (1 << l)] += 1);
    let bin_stages = log2_rounded_up(filled.into_iter().max().unwrap_or(1));
    let repeat_stages = log2_rounded_up(n.div_ceil(columns.len()));
    let cycles = u64::from(candidates.masks() / pus);
    let latency = cycles + u64::from(5 + repeat_stages + bin_stages + 2 * l + pus.ilog2());

    // Fitted to syntheses: so much for each bit of the frame, and for each bit at each stage of a
    // transform and of its argmax.
    let column_bits = quant.width().max(2) + repeat_stages;
    let frame_luts = (n + 2 * columns.len()) as u64 * u64::from(column_bits);
    let transform_luts = u64::from((column_bits + bin_stages + l / 2) * (l + 5)) << l;

    // The empty places of the bins count too, since the tools must elaborate them.
    let transform_lanes = 1 << (l + bin_stages);
    let most_pus = MOST_BUILT_LANES / transform_lanes;
    let too_large = if n > Code::SHORT_LENGTH {
        Some(format!(
            "a core takes at most {} LLRs. Use --on model, or add the repeats first and give the \
             sums to a core for nr:32,{k}",
            Code::SHORT_LENGTH
        ))
    } else if most_pus == 0 {
        Some(format!(
            "too many columns are alike in the generator's first {l} rows. Put denser rows first"
        ))
    } else {
        (u64::from(pus) > most_pus).then(|| format!("choose --pus from 1 to {most_pus}"))
    };
    Rtl {
        name: format!("{NAME} P={pus}"),
        details: quant.title(),
        top: "reedbed_ml",
        parameters: parameters(&[
            ("N", n.to_string()),
            ("K", k.to_string()),
            ("W", quant.width().to_string()),
            ("P", pus.to_string()),
            ("COLUMNS", columns.len().to_string()),
            ("GENERATOR", matrix_constant(&code.generator().with_columns(columns.len()))),
            ("ALL_ONES", format!("{k}'h{all_ones:x}")),
        ]),
        soft_taps: 0,
        timing: Arc::new(FixedTiming { cycles, latency }),
        estimates: Estimates {
            blocks: BLOCKS,
            lanes: u64::from(pus) * transform_lanes,
            too_large,
            size: Size::by_flag("--pus", pus, |pus| frame_luts + u64::from(pus) * transform_luts),
            clock_ratio: None,
            to_speed_up: "A lower --pus may help, or fewer bits in --quant",
            gives_codewords: true,
            picked_module: None,
            facts: vec![
                ("pus", "Transforms side by side, P", json!(pus)),
                ("transform_length", "Length of a transform", json!(1 << l)),
                ("masks", "Transforms for a frame", json!(candidates.masks())),
            ],
        },
    }
}
