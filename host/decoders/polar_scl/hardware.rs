//! The host's view of rtl/polar_scl/reedbed_polar_scl.sv.

use std::sync::Arc;

use serde_json::json;

use super::NAME;
use super::tree::Tree;
use crate::common::{Rtl, parameters};
use crate::interface::{Block, Estimates, FixedTiming, Size};
use codes::{Code, Quant};

const BLOCKS: &[Block] = &[
    Block::new("Channel LLRs", "*reedbed_scl_channel*", &["u_channel."]).with_short_adders(),
    Block::new("Path LLRs", "*reedbed_scl_llrs*", &["u_llrs."]).with_short_adders(),
    Block::new("Special nodes", "*reedbed_scl_node*", &["u_node."]),
    Block::new("Paths", "*reedbed_scl_path*", &["u_path."]),
    Block::new("Crossbars", "*reedbed_scl_select*", &["_crossbar."]),
    Block::new("Sorter", "*reedbed_scl_sorter* *reedbed_scl_rank*", &["u_sorter."]),
    Block::new("CRC", "*reedbed_scl_crc*", &["u_crc."]),
];

/// Fitted to syntheses: so much for the frame, for each path, and for each pair of paths.
fn luts(n: usize, list: usize, quant: Quant) -> u64 {
    let bits = n * (quant.width() as usize + 1);
    (4 * bits + list * 7 * bits + list * list * (bits / 4 + n + 100) * 2 / 3) as u64
}

pub(super) fn rtl(code: &Code, list: usize, quant: Quant) -> Rtl {
    let (n, tree) = (code.n(), Tree::of(code, list));
    let polynomial = code.polar().map_or(1, |layout| layout.crc_polynomial);
    // One more cycle checks the CRCs and chooses the word.
    let cycles = tree.steps(0, n) as u64 + 1;
    Rtl {
        name: format!("{NAME} list={list}"),
        details: quant.title(),
        top: "reedbed_polar_scl",
        parameters: parameters(&[
            ("N", n.to_string()),
            ("W", quant.width().to_string()),
            ("L", list.to_string()),
            ("UNFROZEN", format!("{n}'h{:x}", tree.unfrozen)),
            ("CRC_POLYNOMIAL", format!("25'h{polynomial:x}")),
        ]),
        soft_taps: 0,
        timing: Arc::new(FixedTiming { cycles, latency: cycles + 1 }),
        estimates: Estimates {
            blocks: BLOCKS,
            lanes: (list * n.max(4 * list)) as u64,
            too_large: None,
            size: Size::by_flag("--list", list as u32, |list| luts(n, list as usize, quant)),
            clock_ratio: Some(0.33),
            to_speed_up: "A fork takes one cycle, so a shorter --list may help",
            gives_codewords: true,
            picked_module: None,
            facts: vec![("list", "List size, L", json!(list))],
        },
    }
}
