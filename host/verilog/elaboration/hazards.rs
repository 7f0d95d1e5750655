//! Places in a user's Verilog that are probably faults, or that Verilator would simulate unlike the
//! hardware that synthesis makes.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::flat::SourceLine;
use super::ports::Types;
use super::tree::{Node, Tree};
use super::unknowns::Edit;
use crate::pattern;

/// Verilator's warnings that seldom fire on a correct design. The rest, such as those on widths and
/// unused signals, fire on most designs, and would hide these.
const SHOWN: &str =
    "LATCH|ALWNEVER|ALWCOMBORDER|IMPLICIT|SELRANGE|UNSIGNED|CASEOVERLAP|CASEWITHX|INFINITELOOP";

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Warning {
    pub place: SourceLine,
    pub text: String,
}

/// The variables that a clocked block of any module assigns with `<=`.
pub(super) fn registers(tree: &Tree) -> BTreeSet<String> {
    let is_edge = |item: &Node| ["POS", "NEG"].contains(&item.get("edgeType"));
    let clocked = tree.root.all_of("always").filter(|block| block.all_of("senitem").any(is_edge));
    let assignments = clocked.flat_map(|block| block.all_of("assigndly"));
    assignments.filter_map(target).map(str::to_owned).collect()
}

/// `log` is what Verilator printed when it linted the design.
pub(super) fn linted(log: &str) -> impl Iterator<Item = Warning> {
    let warning = pattern(&format!(r"^%Warning-({SHOWN}): ([^:]+):(\d+):\d+: (.*)"));
    log.lines().filter_map(move |line| {
        let (_, [code, file, line, text]) = warning.captures(line)?.extract();
        let place = SourceLine { file: file.into(), line: line.parse().ok()? };
        Some(Warning { place, text: format!("{text} [{code}]") })
    })
}

/// The variable that an assignment writes.
fn target(assignment: &Node) -> Option<&str> {
    Some(assignment.children.get(1)?.all_of("varref").next()?.get("name"))
}

/// Blocks such as `always @(a) y = a & b`, each with the edit that has it simulated as synthesis
/// reads it. Verilator obeys the list, and the stale value could hide a fault.
pub(super) fn short_sensitivity_lists(tree: &Tree) -> Vec<(Warning, Edit)> {
    fn names<'a>(nodes: impl Iterator<Item = &'a Node>) -> BTreeSet<&'a str> {
        nodes.flat_map(|node| node.all_of("varref")).map(|node| node.get("name")).collect()
    }
    let head = pattern(r"^always\s*@\s*(\([^()]*\)|\w+)");
    let examine = |block: &Node| {
        let listed = names(block.all_of("senitem"));
        if listed.is_empty() || block.all_of("senitem").any(|it| it.get("edgeType") != "CHANGED") {
            return None;
        }
        // A task may write any of its arguments.
        let mut written = names(block.all_of("taskref"));
        written.extend(block.all().filter(|node| node.is_assignment()).filter_map(target));
        let used = names(std::iter::once(block));
        let missing: Vec<&str> =
            used.into_iter().filter(|it| !listed.contains(it) && !written.contains(it)).collect();
        let start = tree.offset(block).filter(|_| !missing.is_empty())?;
        let list = head.captures(&tree.flat.text[start..])?.get(1)?;
        // The lines after it keep their numbers.
        let any = "* ".to_owned() + &"\n".repeat(list.as_str().matches('\n').count());
        let text = format!(
            "this block's sensitivity list lacks {}. It is tested as synthesis reads it, which is \
             not how other simulators run it. Write @* instead",
            missing.join(", ")
        );
        let edit = Edit { range: start + list.start()..start + list.end(), text: any };
        Some((Warning { place: tree.flat.place(start), text }, edit))
    };
    tree.root.all_of("always").filter_map(examine).collect()
}

/// For a Verilator that must be kept from unrolling. It cannot build a loop that assigns to an array
/// of structs with `<=` unless it does unroll it. That is safe if `=` assigns only to counters there.
pub(super) fn safe_unrolling(tree: &Tree, types: &Types) -> Vec<Edit> {
    let unroll = |block: &Node| {
        let mut written = block.all_of("assigndly").filter_map(|it| it.children.get(1));
        let is_needed = written.any(|it| it.all().any(|part| types.has_unpacked_structs(part)));
        let tested = block.all_of("looptest").flat_map(|test| test.all_of("varref"));
        let counters: BTreeSet<&str> = tested.map(|node| node.get("name")).collect();
        let is_safe = block.all_of("assign").filter_map(target).all(|it| counters.contains(it));
        let start = tree.offset(block).filter(|_| is_needed && is_safe)?;
        Some(Edit { range: start..start, text: "/*verilator unroll_full*/ ".into() })
    };
    let requests = tree.flat.text.match_indices("/*verilator unroll_full*/");
    let refusals = requests
        .map(|(start, request)| Edit { range: start..start + request.len(), text: " ".into() });
    tree.root.all_of("loop").filter_map(unroll).chain(refusals).collect()
}
