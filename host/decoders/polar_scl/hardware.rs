//! The host's view of rtl/polar_scl/reedbed_polar_scl.sv.

use std::sync::Arc;

use serde_json::json;

use super::tree::Tree;
use super::{NAME, PolarScl};
use crate::interface::{Block, Core, DecoderSpec, FixedTiming, Size};
use codes::{Output, Quant};

const fn with_short_adders(block: Block) -> Block {
    Block { short_adders: true, ..block }
}

const BLOCKS: &[Block] = &[
    with_short_adders(Block::new("Channel LLRs", "*reedbed_scl_channel*", &["u_channel."])),
    with_short_adders(Block::new("Path LLRs", "*reedbed_scl_llrs*", &["u_llrs."])),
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

pub(super) fn core(decoder: &PolarScl, tree: &Tree, quant: Quant) -> Core {
    let (code, list, n) = (decoder.code.clone(), decoder.list, tree.n);
    let polynomial = code.polar().map_or(1, |layout| layout.crc_polynomial);
    let parameters = [
        ("N", n.to_string()),
        ("W", quant.width().to_string()),
        ("L", list.to_string()),
        ("UNFROZEN", format!("{n}'h{:x}", tree.unfrozen)),
        ("CRC_POLYNOMIAL", format!("25'h{polynomial:x}")),
    ];
    // One more cycle checks the CRCs and chooses the word.
    let cycles = tree.steps(0, n) as u64 + 1;
    let shorter_lists = (0..list.next_power_of_two().ilog2()).rev().map(|power| 1 << power);
    let smaller = shorter_lists.map(|list| (format!("--list {list}"), luts(n, list, quant)));
    let name = format!("{code} {NAME} list={list}");
    Core {
        test_name: format!("{name} {}", quant.title()),
        name,
        quant,
        output: Output::default(),
        top: "reedbed_polar_scl".into(),
        parameters: parameters.map(|(name, value)| (name.into(), value)).into(),
        own_files: None,
        soft_taps: 0,
        exact_timing: Some(Arc::new(FixedTiming { cycles, latency: cycles + 1 })),
        relaxed: false,
        description: decoder.config().to_description(),
        blocks: BLOCKS,
        lanes: (list * n.max(4 * list)) as u64,
        too_large: None,
        size: Size { luts: luts(n, list, quant), smaller: smaller.collect() },
        to_speed_up: "A fork takes one cycle, so this core needs a slow --clock. A shorter --list \
                      may help",
        facts: vec![("list", "List size, L", json!(list))],
        code,
    }
}
