//! A netlist's cells, sorted into the decoder's blocks.

use serde::Serialize;

use decoders::interface::{Block, Core};

const CORE_REST: &str = "Control, input and output";
const WHOLE_CORE: &str = "Core";
pub(super) const CHANNEL: &str = "On-chip channel";
pub(super) const FURTHER_CORES: &str = "Further copies of the core";
pub(super) const LINK: &str = "Link and counters";

/// How a design is divided: the core's own blocks, the rest of the core, the channel and the link.
pub(super) struct Division<'a> {
    pub core: &'a Core,
    pub in_firmware: bool,
}

impl Division<'_> {
    /// Yosys commands that flatten all but the blocks, which are mapped on their own. That makes
    /// each cell belong to one block, and lets copies of a block share the work.
    pub fn keep_blocks(&self) -> String {
        let own = self.core.estimates.blocks.iter().map(|block| block.modules);
        let outer = ["*reedbed_link_cores*/*.u_decoder %M", "*reedbed_channel_frame_source*"];
        let selections = own.chain(outer.into_iter().filter(|_| self.in_firmware));
        let keep = |selection| format!("setattr -mod -set keep_hierarchy 1 {selection}\n");
        selections.map(keep).collect::<String>() + "flatten"
    }

    /// Adds up `cells`, each of which has its block's title. A block without any is left out.
    pub fn areas(&self, cells: &[(&str, Area)]) -> Vec<BlockArea> {
        let own = self.core.estimates.blocks.iter().map(|block| block.title);
        let block = |name: &'static str| {
            let areas = || cells.iter().filter(|(block, _)| *block == name).map(|&(_, area)| area);
            areas().next().map(|_| BlockArea { name, area: areas().sum(), critical_path_ns: None })
        };
        own.chain([self.rest(), CHANNEL, LINK]).filter_map(block).collect()
    }

    fn rest(&self) -> &'static str {
        let is_divided =
            self.core.estimates.blocks.iter().any(|block| block.title != Block::ADAPTER.title);
        if is_divided { CORE_REST } else { WHOLE_CORE }
    }

    /// The title of the block of the cell with this name.
    pub fn block_of(&self, cell: &str) -> &'static str {
        if self.in_firmware && !cell.contains("].u_decoder.") {
            return if cell.contains("u_frame_source.") { CHANNEL } else { LINK };
        }
        let mut blocks = self.core.estimates.blocks.iter();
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

impl Area {
    /// About this many `parts` of the `whole` that it is.
    pub(super) fn share(self, parts: u64, whole: u64) -> Self {
        let [luts, flip_flops, ram_blocks] =
            [self.luts, self.flip_flops, self.ram_blocks].map(|all| (all * parts).div_ceil(whole));
        Self { luts, flip_flops, ram_blocks, ..self }
    }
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
    pub fn is_in_core(&self) -> bool {
        ![CHANNEL, LINK, FURTHER_CORES, Block::ADAPTER.title].contains(&self.name)
    }
}
