//! The ports of the top module, with their widths worked out from their types.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::tree::{Node, Tree};

/// No frame needs a larger port, and the limit keeps all arithmetic on widths in range.
const MOST_PORT_BITS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Input,
    Output,
    Inout,
}

impl std::fmt::Display for Direction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

/// `[left:right]`, as declared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    pub left: i32,
    pub right: i32,
}

impl Bounds {
    pub fn count(self) -> usize {
        self.left.abs_diff(self.right) as usize + 1
    }

    /// From the lowest to the highest.
    pub fn indices(self) -> std::ops::RangeInclusive<i32> {
        self.left.min(self.right)..=self.left.max(self.right)
    }
}

impl std::fmt::Display for Bounds {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "[{}:{}]", self.left, self.right)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Port {
    pub name: String,
    pub direction: Direction,
    /// The dimensions of an unpacked array, outermost first. Empty for any other port.
    pub unpacked: Vec<Bounds>,
    /// The outermost packed dimension.
    pub packed: Bounds,
    /// Of one element of an unpacked array, or else of the whole port. 0 for a type such as `real`.
    pub element_bits: usize,
    pub is_signed: bool,
}

impl Port {
    pub fn bits(&self) -> usize {
        self.unpacked.iter().fold(self.element_bits, |bits, it| bits.saturating_mul(it.count()))
    }

    /// Whether it is made of bits, and of few enough, to be wired.
    pub fn is_plain(&self) -> bool {
        (1..=MOST_PORT_BITS).contains(&self.bits())
    }
}

/// Data types by their `id`.
pub(super) struct Types<'a>(HashMap<&'a str, &'a Node>);

impl<'a> Types<'a> {
    pub fn of(tree: &'a Tree) -> Self {
        let types = tree.root.all().filter(|node| node.kind.ends_with("dtype"));
        Self(types.map(|node| (node.get("id"), node)).collect())
    }

    pub fn ports(&self, module: &Node) -> Vec<Port> {
        let variables = module.children.iter().filter(|node| node.kind == "var");
        variables.filter_map(|variable| self.port(variable)).collect()
    }

    /// The range of a variable that is a plain vector.
    pub fn vector(&self, variable: &Node) -> Option<Bounds> {
        bounds(self.resolve(variable.get("dtype_id")).filter(|it| it.kind == "basicdtype")?)
    }

    /// The elements of an unpacked array, or the bits of any other variable or expression.
    pub fn length(&self, node: &Node) -> Option<u64> {
        let whole = self.resolve(node.get("dtype_id"))?;
        let is_array = whole.kind == "unpackarraydtype";
        let length = if is_array { bounds(whole)?.count() } else { self.bits(whole)? };
        Some(length as u64)
    }

    /// Whether `node` is an unpacked struct, or an array of them.
    pub fn has_unpacked_structs(&self, node: &Node) -> bool {
        let inner = |outer: &&Node| {
            self.resolve(outer.get("sub_dtype_id")).filter(|_| outer.kind == "unpackarraydtype")
        };
        std::iter::successors(self.resolve(node.get("dtype_id")), inner)
            .any(|it| it.kind == "structdtype" && it.get("packed") != "true")
    }

    fn port(&self, variable: &Node) -> Option<Port> {
        let direction = match variable.get("dir").to_ascii_lowercase().as_str() {
            "" | "none" => return None,
            "input" => Direction::Input,
            "output" => Direction::Output,
            _ => Direction::Inout,
        };
        let (mut element, mut unpacked) = (self.resolve(variable.get("dtype_id")), Vec::new());
        while let Some(array) = element.filter(|node| node.kind == "unpackarraydtype") {
            unpacked.extend(bounds(array));
            element = self.resolve(array.get("sub_dtype_id"));
        }
        let element_bits = element.and_then(|element| self.bits(element)).unwrap_or(0);
        let whole = Bounds { left: element_bits as i32 - 1, right: 0 };
        Some(Port {
            name: variable.get("name").to_owned(),
            direction,
            unpacked,
            packed: element.and_then(bounds).unwrap_or(whole),
            element_bits,
            is_signed: element.is_some_and(|element| element.get("signed") == "true"),
        })
    }

    /// The type behind any typedefs and enums.
    fn resolve(&self, id: &str) -> Option<&'a Node> {
        let node = self.0.get(id)?;
        match node.kind.as_str() {
            "refdtype" | "enumdtype" | "constdtype" => self.resolve(node.get("sub_dtype_id")),
            "paramtypedtype" => self.resolve(node.get("dtype_id")),
            _ => Some(node),
        }
    }

    /// The width of a packed type.
    fn bits(&self, node: &Node) -> Option<usize> {
        let inner = |node: &Node| self.bits(self.resolve(node.get("sub_dtype_id"))?);
        let members = || node.children.iter().map(inner).collect::<Option<Vec<usize>>>();
        match node.kind.as_str() {
            "basicdtype" if ["real", "string", "event"].contains(&node.get("name")) => None,
            "basicdtype" => Some(bounds(node).map_or(1, Bounds::count)),
            "packarraydtype" => bounds(node)?.count().checked_mul(inner(node)?),
            _ if node.get("packed") == "false" => None,
            "structdtype" => Some(members()?.into_iter().sum()),
            "uniondtype" => members()?.into_iter().max(),
            _ => None,
        }
    }
}

/// The declared range of a vector or an array.
fn bounds(node: &Node) -> Option<Bounds> {
    if let Some(range) = node.children.iter().find(|child| child.kind == "range") {
        let value = |side: usize| Some(range.children.get(side)?.number()? as i32);
        return Some(Bounds { left: value(0)?, right: value(1)? });
    }
    let in_xml = (node.get("left"), node.get("right"));
    let (left, right) = node.get("range").split_once(':').unwrap_or(in_xml);
    Some(Bounds { left: left.parse().ok()?, right: right.parse().ok()? })
}
