//! A netlist's cells, sorted into the decoder's blocks.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{FileContext, Result};

/// Each block's title, its module, and the instance names that lead into it. The first match
/// wins, so a block that contains others comes after them, unless it should count them as its own.
const BLOCKS: [(&str, &str, &[&str]); 13] = [
    ("Projection", "projection", &["u_projection."]),
    ("Hadamard transform", "hadamard", &["u_hadamard."]),
    ("Argmax", "argmax", &["u_argmax."]),
    ("Re-encoder", "reencoder", &["u_reencoder."]),
    ("Pre-aggregation", "preaggregation", &["u_preaggregation."]),
    ("Tree divider", "tree_divider", &["u_tree_divider."]),
    ("Accumulator", "accumulator", &["u_accumulator."]),
    ("Rotating frames", "rotating_frame", &["u_issue_frame.", "u_vote_frame."]),
    ("Codeword hold", "codeword_hold", &["u_hold."]),
    ("Register array", "register_array", &["u_register_array."]),
    (CORE_REST, "decoder", &["u_decoder."]),
    (CHANNEL, "frame_source", &["u_frame_source."]),
    (LINK, "engine", &[]),
];
pub(super) const CORE_REST: &str = "Control, input and output";
const CHANNEL: &str = "On-chip channel";
pub(super) const LINK: &str = "Link and counters";

/// The Yosys selection of the modules that are mapped on their own. That makes each cell belong
/// to one block, and lets copies of a block share the work.
pub(super) fn modules() -> String {
    let kept = BLOCKS.iter().filter(|(_, _, instances)| !instances.is_empty());
    kept.map(|(_, module, _)| format!("*reedbed_{module}*")).collect::<Vec<_>>().join(" ")
}

/// The block of the cell with this name. One in no block belongs to `outside`.
pub(super) fn block_of(cell: &str, outside: &'static str) -> &'static str {
    let found = BLOCKS
        .iter()
        .find(|(_, _, instances)| instances.iter().any(|instance| cell.contains(instance)));
    found.map_or(outside, |(title, ..)| title)
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Area {
    #[serde(skip_serializing_if = "is_zero")]
    pub luts: u64,
    pub flip_flops: u64,
    pub ram_blocks: u64,
    #[serde(skip_serializing_if = "is_zero")]
    pub gate_equivalents: f64,
}

fn is_zero<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl std::iter::Sum for Area {
    fn sum<I: Iterator<Item = Self>>(areas: I) -> Self {
        areas.fold(Self::default(), |a, b| Self {
            luts: a.luts + b.luts,
            flip_flops: a.flip_flops + b.flip_flops,
            ram_blocks: a.ram_blocks + b.ram_blocks,
            gate_equivalents: a.gate_equivalents + b.gate_equivalents,
        })
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Block {
    pub name: &'static str,
    #[serde(flatten)]
    pub area: Area,
    /// Of the paths that end in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub critical_path_ns: Option<f64>,
}

impl Block {
    pub fn is_in_core(&self) -> bool {
        self.name != CHANNEL && self.name != LINK
    }
}

#[derive(Deserialize)]
pub(super) struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    connections: Connections,
}

#[derive(Deserialize)]
struct Connections {
    #[serde(rename = "CIN", default)]
    carry_in: Vec<serde_json::Value>,
    #[serde(rename = "COUT", default)]
    carry_out: Vec<serde_json::Value>,
}

/// Reads the flattened module `top` from Yosys's JSON. `area` also learns whether a cell begins
/// a carry chain.
pub(super) fn count(
    path: &Path,
    top: &str,
    outside: &'static str,
    area: impl Fn(&Cell, bool) -> Area,
) -> Result<Vec<Block>> {
    #[derive(Deserialize)]
    struct Module {
        #[serde(default)]
        cells: HashMap<String, Cell>,
    }
    #[derive(Deserialize)]
    struct Netlist {
        modules: HashMap<String, Module>,
    }
    let mut netlist: Netlist =
        serde_json::from_slice(&std::fs::read(path).for_work_file(path)?).for_work_file(path)?;
    let cells =
        netlist.modules.remove(top).ok_or("it has no top module").for_work_file(path)?.cells;
    let carries: std::collections::HashSet<_> =
        cells.values().flat_map(|cell| &cell.connections.carry_out).collect();
    let mut areas: HashMap<&str, Vec<Area>> = HashMap::new();
    for (name, cell) in &cells {
        let begins_chain =
            cell.connections.carry_in.first().is_some_and(|net| !carries.contains(net));
        areas.entry(block_of(name, outside)).or_default().push(area(cell, begins_chain));
    }
    let block = |&(name, ..): &(&'static str, &str, &[&str])| {
        Some(Block { name, area: areas.remove(name)?.into_iter().sum(), critical_path_ns: None })
    };
    Ok(BLOCKS.iter().filter_map(block).collect())
}
