//! Yosys's JSON netlists.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use system::error::{FileContext, Result};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(untagged)]
pub(super) enum Bit {
    Net(u32),
    Constant(char),
}

pub(super) fn read(path: &Path) -> Result<Modules> {
    #[derive(Deserialize)]
    struct File {
        modules: Modules,
    }
    let bytes = std::fs::read(path).for_work_file(path)?;
    Ok(serde_json::from_slice::<File>(&bytes).for_work_file(path)?.modules)
}
