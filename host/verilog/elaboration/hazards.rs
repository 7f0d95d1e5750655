//! Places in a user's Verilog that are probably faults, or that Verilator simulates unlike the
//! hardware that synthesis would make.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::tree::{Node, Tree};
use crate::verilog::pattern;

/// Verilator's warnings that seldom fire on a correct design. The rest, such as those on widths and
/// unused signals, fire on most designs, and would hide these.
const SHOWN: [&str; 12] = [
    "LATCH",
    "ALWNEVER",
    "ALWCOMBORDER",
    "MULTIDRIVEN",
    "UNDRIVEN",
    "PINMISSING",
    "IMPLICIT",
    "SELRANGE",
    "UNSIGNED",
    "CASEOVERLAP",
    "CASEWITHX",
    "INFINITELOOP",
];

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Warning {
    pub file: String,
    pub line: usize,
    pub text: String,
}

/// `log` is what Verilator printed when it linted the design.
pub(super) fn find(tree: &Tree, log: &str) -> Vec<Warning> {
    let mut found: BTreeSet<Warning> = linted(tree, log).collect();
    for (node, text) in unknown_values(&tree.root).chain(short_sensitivity_lists(&tree.root)) {
        found.extend(tree.place(node).map(|(file, line)| Warning {
            file: file.into(),
            line,
            text,
        }));
    }
    found.into_iter().collect()
}

/// The variables that a clocked block of any module assigns with `<=`.
pub(super) fn registers(tree: &Tree) -> BTreeSet<String> {
    let is_edge = |item: &Node| ["POS", "NEG"].contains(&item.get("edgeType"));
    let clocked = tree.root.all_of("always").filter(|block| block.all_of("senitem").any(is_edge));
    let assignments = clocked.flat_map(|block| block.all_of("assigndly"));
    assignments.filter_map(target).map(str::to_owned).collect()
}

fn linted(tree: &Tree, log: &str) -> impl Iterator<Item = Warning> {
    let is_input = |variable: &&Node| variable.get("dir").eq_ignore_ascii_case("input");
    let inputs: BTreeSet<&str> =
        tree.root.all_of("var").filter(is_input).map(|variable| variable.get("name")).collect();
    let warning = pattern(r"^%Warning-(\w+): ([^:]+):(\d+):\d+: (.*)");
    log.lines().filter_map(move |line| {
        let (_, [code, file, line, text]) = warning.captures(line)?.extract();
        // An output may well be left open.
        let is_harmless = code == "PINMISSING" && !inputs.contains(text.split('\'').nth(1)?);
        (SHOWN.contains(&code) && !is_harmless).then_some(Warning {
            file: file.into(),
            line: line.parse().ok()?,
            text: format!("{text} [{code}]"),
        })
    })
}

fn is_assignment(node: &Node) -> bool {
    ["assign", "assigndly", "assignw", "contassign"].contains(&node.kind.as_str())
}

/// The variable that an assignment writes. Its children are the right side and then the left.
fn target(assignment: &Node) -> Option<&str> {
    Some(assignment.children.get(1)?.all_of("varref").next()?.get("name"))
}

/// Constants with Z or X that are assigned. In a comparison they are only wildcards.
fn unknown_values(root: &Node) -> impl Iterator<Item = (&Node, String)> {
    let compares = |node: &Node| ["eq", "neq", "inside"].iter().any(|it| node.kind.starts_with(it));
    let assignments = root.all().filter(|node| is_assignment(node));
    let values = assignments.flat_map(move |node| node.all_within(move |node| !compares(node)));
    values.filter(|node| node.kind == "const").filter_map(|constant| {
        let (_, digits) = constant.get("name").split_once('b')?;
        let text = if !digits.chars().all(|digit| "01xz".contains(digit)) {
            return None;
        } else if digits.contains('z') {
            "Z is assigned here. Verilator simulates that unlike hardware, so words and error \
             rates may be wrong. Assign a number instead"
        } else if digits.contains('x') {
            "X is assigned here. Verilator and synthesis may each choose another value for it, so \
             hardware may give other words"
        } else {
            return None;
        };
        Some((constant, text.to_owned()))
    })
}

/// Blocks such as `always @(a) y = a & b`. Synthesis ignores the list, and Verilator obeys it.
fn short_sensitivity_lists(root: &Node) -> impl Iterator<Item = (&Node, String)> {
    fn names<'a>(nodes: impl Iterator<Item = &'a Node>) -> BTreeSet<&'a str> {
        nodes.flat_map(|node| node.all_of("varref")).map(|node| node.get("name")).collect()
    }
    root.all_of("always").filter_map(|block| {
        let listed = names(block.all_of("senitem"));
        if listed.is_empty() || block.all_of("senitem").any(|it| it.get("edgeType") != "CHANGED") {
            return None;
        }
        // A task may write any of its arguments.
        let mut written = names(block.all_of("taskref"));
        written.extend(block.all().filter(|node| is_assignment(node)).filter_map(target));
        let used = names(std::iter::once(block));
        let missing: Vec<&str> =
            used.into_iter().filter(|it| !listed.contains(it) && !written.contains(it)).collect();
        let text = format!(
            "this block's sensitivity list lacks {}, so it is simulated unlike the hardware that \
             synthesis makes. Write @* instead",
            missing.join(", ")
        );
        (!missing.is_empty()).then_some((block, text))
    })
}
