//! A netlist's cells, sorted into the decoder's blocks.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use decoders::interface::{Block, Core};
use system::error::{FileContext, Result};

const CORE_REST: &str = "Control, input and output";
const WHOLE_CORE: &str = "Core";
const CHANNEL: &str = "On-chip channel";
const LINK: &str = "Link and counters";

/// How a design is divided: the core's own blocks, the rest of the core, the channel and the link.
pub(super) struct Division<'a> {
    pub core: &'a Core,
    pub in_firmware: bool,
}

impl Division<'_> {
    /// Yosys commands that flatten all but the blocks, which are mapped on their own. That makes
    /// each cell belong to one block, and lets copies of a block share the work.
    pub fn keep_blocks(&self) -> String {
        let own = self.core.blocks.iter().map(|block| block.modules);
        let outer = ["*reedbed_engine*/u_decoder %M", "*reedbed_channel_frame_source*"];
        let selections = own.chain(outer.into_iter().filter(|_| self.in_firmware));
        let keep = |selection| format!("setattr -mod -set keep_hierarchy 1 {selection}\n");
        selections.map(keep).collect::<String>() + "flatten"
    }

    pub fn titles(&self) -> impl Iterator<Item = &'static str> {
        self.core.blocks.iter().map(|block| block.title).chain([self.rest(), CHANNEL, LINK])
    }

    fn rest(&self) -> &'static str {
        let is_divided = self.core.blocks.iter().any(|block| block.title != Block::ADAPTER.title);
        if is_divided { CORE_REST } else { WHOLE_CORE }
    }

    /// The title of the block of the cell with this name.
    pub fn block_of(&self, cell: &str) -> &'static str {
        if self.in_firmware && !cell.contains("u_engine.u_decoder.") {
            return if cell.contains("u_frame_source.") { CHANNEL } else { LINK };
        }
        let mut blocks = self.core.blocks.iter();
        let found =
            blocks.find(|block| block.instances.iter().any(|instance| cell.contains(instance)));
        found.map_or(self.rest(), |block| block.title)
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Area {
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
pub struct BlockArea {
    pub name: &'static str,
    #[serde(flatten)]
    pub area: Area,
    /// Of the paths that end in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub critical_path_ns: Option<f64>,
}

impl BlockArea {
    pub fn is_channel(&self) -> bool {
        self.name == CHANNEL
    }

    pub fn is_in_core(&self) -> bool {
        ![CHANNEL, LINK, Block::ADAPTER.title].contains(&self.name)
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
    #[serde(rename = "SUM", default)]
    sum: Vec<serde_json::Value>,
    #[serde(rename = "D", default)]
    stored: Vec<serde_json::Value>,
}

/// What an adder's cell is joined to.
#[derive(Clone, Copy)]
pub(super) struct Wiring {
    pub begins_chain: bool,
    pub feeds_register: bool,
}

/// Reads the flattened module `top` from Yosys's JSON.
pub(super) fn count(
    path: &Path,
    top: &str,
    division: &Division,
    area: impl Fn(&Cell, Wiring) -> Area,
) -> Result<Vec<BlockArea>> {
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
    let stored: std::collections::HashSet<_> =
        cells.values().flat_map(|cell| &cell.connections.stored).collect();
    let mut areas: HashMap<&str, Vec<Area>> = HashMap::new();
    for (name, cell) in &cells {
        let begins_chain =
            cell.connections.carry_in.first().is_some_and(|net| !carries.contains(net));
        let feeds_register = cell.connections.sum.iter().any(|net| stored.contains(net));
        areas
            .entry(division.block_of(name))
            .or_default()
            .push(area(cell, Wiring { begins_chain, feeds_register }));
    }
    let block = |name| {
        Some(BlockArea {
            name,
            area: areas.remove(name)?.into_iter().sum(),
            critical_path_ns: None,
        })
    };
    Ok(division.titles().filter_map(block).collect())
}
