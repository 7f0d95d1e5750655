//! Yosys's JSON netlists.

use std::collections::BTreeMap;

use serde::Deserialize;

/// Ordered maps, so that the same design always gives the same netlist.
pub(super) type Modules = BTreeMap<String, Module>;

#[derive(Deserialize)]
pub(super) struct Module {
    #[serde(default)]
    pub ports: BTreeMap<String, Port>,
    #[serde(default)]
    pub cells: BTreeMap<String, Cell>,
}

#[derive(Deserialize)]
pub(super) struct Port {
    direction: String,
    pub bits: Vec<Bit>,
}

impl Port {
    pub fn is_input(&self) -> bool {
        self.direction == "input"
    }
}

#[derive(Deserialize)]
pub(super) struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    pub connections: BTreeMap<String, Vec<Bit>>,
}

impl Cell {
    /// The first bit of a port, which is all of a library cell's.
    pub fn pin(&self, port: &str) -> Option<Bit> {
        self.connections.get(port)?.first().copied()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(untagged)]
pub(super) enum Bit {
    Net(u32),
    Constant(char),
}

#[derive(Deserialize)]
pub(super) struct File {
    pub modules: Modules,
}
