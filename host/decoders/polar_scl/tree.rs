//! How the fixed-point decoder divides a code's tree into special nodes, as reedbed_scl_pkg does.

use codes::Code;

/// A larger special node would need longer adder trees in every path, and saves only a few cycles.
const LARGEST_NODE: usize = 16;

/// A node, by which of its inputs are frozen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    /// These and all before them. Every path would get the same penalty, so none gets any.
    Skipped,
    /// All.
    Rate0,
    /// All but the last.
    Repetition,
    /// Only the first.
    SingleParityCheck,
    /// None.
    Rate1,
    /// Any other, which is decoded by way of its two children.
    Split,
}

#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub n: usize,
    /// A bit for each input that is not frozen.
    pub unfrozen: u128,
    /// In one node. A list of L seldom keeps a path that flips a position beyond this many.
    most_forks: usize,
}

impl Tree {
    pub fn of(code: &Code, list: usize) -> Self {
        let inputs = code.polar().map_or(&[][..], |layout| &layout.unfrozen);
        Self {
            n: code.n(),
            unfrozen: inputs.iter().fold(0, |mask, input| mask | 1 << input),
            most_forks: (list - 1).min(list.next_power_of_two().ilog2() as usize + 1),
        }
    }

    /// The node of `size` inputs from input `start`.
    pub fn node(&self, start: usize, size: usize) -> Node {
        let all = u128::MAX >> (128 - size);
        match self.unfrozen >> start & all {
            _ if self.unfrozen << (128 - start - size) == 0 => Node::Skipped,
            _ if size > LARGEST_NODE.min(self.n / 4) => Node::Split,
            0 => Node::Rate0,
            inputs if inputs == all => Node::Rate1,
            inputs if inputs == 1 << (size - 1) => Node::Repetition,
            inputs if inputs == all - 1 => Node::SingleParityCheck,
            _ => Node::Split,
        }
    }

    pub fn forks(&self, node: Node, size: usize) -> usize {
        self.most_forks.min(match node {
            Node::Repetition => 1,
            Node::SingleParityCheck => size - 1,
            Node::Rate1 => size,
            Node::Skipped | Node::Rate0 | Node::Split => 0,
        })
    }

    /// The steps that the core takes for a node, each a cycle.
    pub fn steps(&self, start: usize, size: usize) -> usize {
        let (node, half) = (self.node(start, size), size / 2);
        let for_llrs = usize::from(size <= self.n / 4);
        match node {
            Node::Skipped => 0,
            Node::Split => for_llrs + self.steps(start, half) + self.steps(start + half, half),
            Node::Rate0 => for_llrs,
            Node::Repetition | Node::Rate1 => for_llrs + 1 + self.forks(node, size),
            Node::SingleParityCheck => for_llrs + 2 + self.forks(node, size),
        }
    }
}
