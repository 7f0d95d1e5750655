//! Changes to Yosys's netlist that keep its function, and work round faults of nextpnr 0.11.

use std::collections::{HashMap, HashSet};

use serde_json::{Map, Value, json};

use super::super::Cells;

const LUT_INPUTS: usize = 4;

pub(super) fn amend(cells: &mut Cells) {
    // Well clear of any net that has a name but joins no cells.
    let first_free = cells.values().flat_map(nets).max().unwrap_or(0) + (1 << 20);
    let mut free_nets = first_free..;
    let mut new_net = || free_nets.next().unwrap_or_default();
    start_carries_from_constants(cells, &mut new_net);
    give_each_flip_flop_a_lut(cells, &mut new_net);
    cells.values_mut().for_each(widen_lut);
}

fn is(cell: &Value, type_start: &str) -> bool {
    cell["type"].as_str().is_some_and(|kind| kind.starts_with(type_start))
}

/// `None` for a port that is absent, or tied to a constant by its value.
fn net(cell: &Value, port: &str) -> Option<u64> {
    cell["connections"][port][0].as_u64()
}

fn nets(cell: &Value) -> impl Iterator<Item = u64> {
    let ports = cell["connections"].as_object().into_iter().flat_map(Map::values);
    ports.filter_map(Value::as_array).flatten().filter_map(Value::as_u64)
}

/// Where a chain of adders takes its first carry from logic, nextpnr puts a cell before it that also
/// lets in the carry of whatever is placed next door (YosysHQ/nextpnr#1799). So such a chain gets
/// one more adder, with a constant carry input. It adds the signal to itself, which carries it out.
fn start_carries_from_constants(cells: &mut Cells, new_net: &mut impl FnMut() -> u64) {
    let mut pins_on: HashMap<u64, usize> = HashMap::new();
    cells.values().flat_map(nets).for_each(|net| *pins_on.entry(net).or_default() += 1);
    // A carry that anything but the next adder reads leaves its chain, and comes back as logic.
    let chained = |cell| net(cell, "COUT").filter(|carry| pins_on[carry] == 2);
    let safe = |cell| match is(cell, "ALU") {
        true => chained(cell),
        false if is(cell, "GND") || is(cell, "VCC") => nets(cell).next(),
        false => None,
    };
    let safe: HashSet<u64> = cells.values().filter_map(safe).collect();

    let mut added = Vec::new();
    for (name, cell) in cells.iter_mut().filter(|(_, cell)| is(cell, "ALU")) {
        let Some(carry) = net(cell, "CIN").filter(|carry| !safe.contains(carry)) else { continue };
        let carried = new_net();
        cell["connections"]["CIN"] = json!([carried]);
        // Mode 2 adds when I3 is high.
        let adder = json!({
            "type": "ALU",
            "parameters": { "ALU_MODE": format!("{:032b}", 2) },
            "port_directions": {
                "I0": "input", "I1": "input", "I3": "input", "CIN": "input",
                "COUT": "output", "SUM": "output",
            },
            "connections": {
                "I0": [carry], "I1": [carry], "I3": ["1"], "CIN": ["0"],
                "COUT": [carried], "SUM": [new_net()],
            },
        });
        added.push((format!("{name}_carry"), adder));
    }
    cells.extend(added);
}

/// A flip-flop shuts out any LUT beside it but the one that feeds it. nextpnr does not allow for that
/// when it spreads cells out, and then takes hours to find places. So each gets a LUT of its own.
fn give_each_flip_flop_a_lut(cells: &mut Cells, new_net: &mut impl FnMut() -> u64) {
    let logic = cells.values().filter(|cell| is(cell, "LUT") || is(cell, "ALU"));
    let mut unpaired: HashSet<u64> =
        logic.filter_map(|cell| net(cell, "F").or(net(cell, "SUM"))).collect();

    let mut added = Vec::new();
    for (name, cell) in cells.iter_mut().filter(|(_, cell)| is(cell, "DFF")) {
        if !net(cell, "D").is_some_and(|net| unpaired.remove(&net)) {
            let passed = new_net();
            let data = std::mem::replace(&mut cell["connections"]["D"], json!([passed]));
            let lut = json!({
                "type": "LUT1",
                "parameters": { "INIT": "10" },
                "connections": { "I0": data, "F": [passed] },
            });
            added.push((format!("{name}_pass"), lut));
        }
    }
    cells.extend(added);
}

/// nextpnr has delays for the type LUT4 only, and ignores every path through a LUT1, LUT2 or LUT3.
/// All are the same hardware. The inputs move to the highest ports, which are the fastest, and the
/// table repeats each entry so that the open ports below them have no effect.
fn widen_lut(cell: &mut Value) {
    let inputs = match cell["type"].as_str() {
        Some("LUT1") => 1,
        Some("LUT2") => 2,
        Some("LUT3") => 3,
        _ => return,
    };
    let open = LUT_INPUTS - inputs;
    let table = cell["parameters"]["INIT"].as_str().unwrap_or_default();
    let table: String = table.chars().flat_map(|bit| std::iter::repeat_n(bit, 1 << open)).collect();
    let mut connections = json!({ "F": cell["connections"]["F"] });
    let mut directions = json!({ "F": "output" });
    for input in 0..inputs {
        let port = format!("I{}", input + open);
        connections[&port] = cell["connections"][format!("I{input}")].take();
        directions[&port] = "input".into();
    }
    cell["type"] = "LUT4".into();
    cell["parameters"]["INIT"] = table.into();
    cell["connections"] = connections;
    cell["port_directions"] = directions;
}
