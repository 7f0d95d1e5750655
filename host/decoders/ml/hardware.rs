//! The host's view of rtl/ml/reedbed_ml.sv, whose constants have the same names.

use std::sync::Arc;

use serde_json::json;

use super::{Ml, NAME};
use crate::interface::{Block, Core, DecoderSpec, FixedTiming, Size};
use codes::{BitMatrix, Code, Output, Quant};

/// Inputs of all the transforms together, beyond which a build would take hours.
const MOST_BUILT_LANES: u64 = 1 << 14;

const BLOCKS: &[Block] = &[
    Block::new("Input and repeats", "*reedbed_ml_repeats*", &["u_repeats."]),
    Block { short_adders: true, ..Block::new("Masks", "*reedbed_ml_masks*", &["u_masks."]) },
    Block::new("Bins", "*reedbed_ml_bins*", &["u_bins."]),
    Block::new("Hadamard transform", "*reedbed_hadamard*", &["u_hadamard."]),
    Block::new("Argmax", "*reedbed_ml_argmax* *reedbed_ml_best*", &["u_argmax.", "u_best."]),
];

/// The sizes that follow from the code.
struct Shape {
    n: u64,
    columns: u64,
    l: u32,
    repeat_stages: u32,
    bin_stages: u32,
    column_bits: u64,
}

fn log2_rounded_up(value: usize) -> u32 {
    value.next_power_of_two().ilog2()
}

impl Shape {
    fn of(ml: &Ml, quant: Quant) -> Self {
        let (n, columns) = (ml.candidates.code.n(), &ml.candidates.columns);
        let l = ml.candidates.transform_bits();
        let mut filled = vec![0; 1 << l];
        columns.iter().for_each(|&column| filled[column as usize % (1 << l)] += 1);
        let repeat_stages = log2_rounded_up(n.div_ceil(columns.len()));
        Self {
            n: n as u64,
            columns: columns.len() as u64,
            l,
            repeat_stages,
            bin_stages: log2_rounded_up(filled.into_iter().max().unwrap_or(1)),
            column_bits: (quant.width().max(2) + repeat_stages).into(),
        }
    }

    fn latency(&self, pus: u32, cycles: u64) -> u64 {
        cycles + u64::from(5 + self.repeat_stages + self.bin_stages + 2 * self.l + pus.ilog2())
    }

    /// Fitted to syntheses: so much for each bit of the frame, and for each bit at each stage of a
    /// transform and of its argmax.
    fn luts(&self, pus: u32) -> u64 {
        let bits = self.column_bits + u64::from(self.bin_stages + self.l / 2);
        let transform = (bits * u64::from(self.l + 5)) << self.l;
        (self.n + 2 * self.columns) * self.column_bits + u64::from(pus) * transform
    }

    /// Counts the empty places of the bins too, since the tools must elaborate them.
    fn lanes(&self, pus: u32) -> u64 {
        u64::from(pus) << (self.l + self.bin_stages)
    }

    fn too_large(&self, pus: u32, k: usize) -> Option<String> {
        let most_pus = MOST_BUILT_LANES / self.lanes(1);
        if self.n > Code::MAX_LENGTH as u64 {
            Some(format!(
                "a core takes at most {} LLRs. Use --on model, or add the repeats first and give \
                 the sums to a core for nr:32,{k}",
                Code::MAX_LENGTH
            ))
        } else if most_pus == 0 {
            Some(format!(
                "too many columns are alike in the generator's first {} rows. Put denser rows first",
                self.l
            ))
        } else {
            (u64::from(pus) > most_pus).then(|| format!("choose --pus from 1 to {most_pus}"))
        }
    }
}

/// A Verilog constant with row i, column c at bit i·columns + c.
fn as_constant(matrix: &BitMatrix) -> String {
    let mut all = BitMatrix::new(matrix.len() * matrix.columns());
    all.push_bits(matrix.iter().flat_map(|row| row.iter()));
    let digits = hex::encode(all.to_packed().into_iter().rev().collect::<Vec<_>>());
    format!("{}'h{}", all.columns(), &digits[digits.len() - all.columns().div_ceil(4)..])
}

pub(super) fn core(ml: &Ml, quant: Quant) -> Core {
    let (code, pus, shape) = (ml.code(), ml.pus, Shape::of(ml, quant));
    let parameters = [
        ("N", code.n().to_string()),
        ("K", code.k().to_string()),
        ("W", quant.width().to_string()),
        ("P", pus.to_string()),
        ("COLUMNS", shape.columns.to_string()),
        ("GENERATOR", as_constant(&code.generator().with_columns(shape.columns as usize))),
        ("ALL_ONES", format!("{}'h{:x}", code.k(), ml.candidates.all_ones)),
    ];
    let cycles = u64::from(ml.candidates.masks() / pus);
    let fewer_units = (0..pus.ilog2()).rev().map(|power| 1 << power);
    let name = format!("{code} {NAME} P={pus}");
    Core {
        test_name: format!("{name} {}", quant.title()),
        name,
        quant,
        output: Output::default(),
        top: "reedbed_ml".into(),
        parameters: parameters.map(|(name, value)| (name.into(), value)).into(),
        own_files: None,
        soft_taps: 0,
        exact_timing: Some(Arc::new(FixedTiming { cycles, latency: shape.latency(pus, cycles) })),
        relaxed: false,
        description: ml.config().to_description(),
        blocks: BLOCKS,
        lanes: shape.lanes(pus),
        too_large: shape.too_large(pus, code.k()),
        size: Size {
            luts: shape.luts(pus),
            smaller: fewer_units.map(|pus| (format!("--pus {pus}"), shape.luts(pus))).collect(),
        },
        to_speed_up: "A lower --pus may help, or fewer bits in --quant",
        facts: vec![
            ("pus", "Transforms side by side, P", json!(pus)),
            ("transform_length", "Length of a transform", json!(1 << shape.l)),
            ("masks", "Transforms for a frame", json!(ml.candidates.masks())),
        ],
        code,
    }
}
