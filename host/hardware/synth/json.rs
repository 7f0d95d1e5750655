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
    #[serde(default)]
    pub netnames: BTreeMap<String, Wire>,
}

#[derive(Deserialize)]
pub(super) struct Wire {
    pub bits: Vec<Bit>,
    pub attributes: Attributes,
}

#[derive(Default, Deserialize)]
pub(super) struct Attributes {
    /// A register's first value, with its highest bit first.
    pub init: Option<String>,
    /// The file and the lines that it came from.
    pub src: Option<String>,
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
    #[serde(default)]
    pub port_directions: BTreeMap<String, String>,
    #[serde(default)]
    pub parameters: BTreeMap<String, String>,
    #[serde(default)]
    pub attributes: Attributes,
}

impl Cell {
    /// The first bit of a port, which is all of a library cell's.
    pub fn pin(&self, port: &str) -> Option<Bit> {
        self.connections.get(port)?.first().copied()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(untagged)]
pub enum Bit {
    Net(u32),
    Constant(char),
}

#[derive(Deserialize)]
pub(super) struct File {
    pub modules: Modules,
}
