//! The one generated module, which holds only wires: it joins `reedbed_adapter` to a user's core.

use std::ops::Range;

use super::connections::{Connections, Selection};
use super::keys::{BitOrder, Role};
use crate::user_core::Adapter;
use decoders::interface::Parameters;
use verilog::{Direction, Port, as_identifier, as_instance, vhdl};

/// The ports of `reedbed_adapter` that face the core.
const ADAPTER_PORTS: [(Role, &str); 16] = [
    (Role::Rst, "core_rst_o"),
    (Role::InValid, "core_valid_o"),
    (Role::InReady, "core_ready_i"),
    (Role::InStart, "core_start_o"),
    (Role::InFirst, "core_first_o"),
    (Role::InLast, "core_last_o"),
    (Role::InIndex, "core_index_o"),
    (Role::InAddress, "core_address_i"),
    (Role::InRead, "core_read_i"),
    (Role::InData, "core_data_o"),
    (Role::OutValid, "core_valid_i"),
    (Role::OutReady, "core_ready_o"),
    (Role::OutFirst, "core_first_i"),
    (Role::OutLast, "core_last_i"),
    (Role::OutData, "core_data_i"),
    (Role::OutFailed, "core_failed_i"),
];
const INDEX_BITS: usize = 16;
/// The stand-in for VHDL is combinational. So its clock must move as a register's output does, after
/// our own registers have sampled what it gives.
const LATE_CLOCK: &str = "logic rises = 0, falls = 0;
  always @(posedge clk_i) rises <= !falls;
  always @(negedge clk_i) falls <= rises;
  wire clk = rises != falls;";

/// The module `name`, with frames of `n` values and words of so many bits, and the parameters of its
/// two instances.
pub(super) fn module(
    name: &str,
    [n, value_bits, word_bits]: [usize; 3],
    connections: &Connections,
    of_core: &Parameters,
    of_adapter: &Parameters,
) -> String {
    let Connections { manifest, ports, roles, ties } = connections;
    let mut body = Vec::new();
    let mut core_pins = Vec::new();
    // These are all named in one more wire, so that lint accepts those that nothing else reads.
    let mut outputs = vec!["clk".to_owned()];
    for (index, port) in ports.iter().enumerate() {
        let mut wire = String::new();
        if port.is_plain() {
            wire = declare(&vector(ports, index), port, !manifest.is_vhdl(), &mut body);
            outputs.extend((port.direction == Direction::Output).then(|| vector(ports, index)));
        }
        core_pins.push(format!(".{}({wire})", as_identifier(&port.name)));
    }

    body.push(if manifest.is_vhdl() { LATE_CLOCK } else { "wire clk = clk_i;" }.into());
    let mut adapter_pins = Vec::new();
    for (role, pin) in ADAPTER_PORTS {
        let bits = match role {
            Role::InData | Role::OutData => connections.width(role),
            Role::InIndex | Role::InAddress => INDEX_BITS,
            _ => 1,
        };
        body.push(format!("wire [{}:0] {role};", bits - 1));
        adapter_pins.push(format!(".{pin}({role})"));
        if role.direction() == Direction::Input {
            outputs.push(role.to_string());
        } else if !roles.contains_key(&role) {
            body.push(format!("assign {role} = {bits}'d{};", u8::from(role != Role::OutFailed)));
        }
    }
    adapter_pins.extend([
        format!(".core_data_unknown_i({})", unknown_bits(connections, Role::OutData)),
        format!(".core_failed_unknown_i(|{})", unknown_bits(connections, Role::OutFailed)),
    ]);
    body.extend(roles.keys().map(|&role| assignments(connections, role)));
    for (Selection { port, bits, .. }, constant) in ties {
        body.push(format!("assign {} = {constant};", part(ports, *port, bits)));
    }
    body.push(format!("wire unused_outputs = ^{{{}}};", outputs.join(", ")));

    format!(
        "// Written by reedbed from the core's manifest.\n\
         `default_nettype none\n\n\
         module {name} #(\n    \
         parameter integer LINK_LANES = 0,  // only a board sets these two\n    \
         parameter integer WORD_BEATS = 0\n\
         ) (\n    \
         input  wire clk_i,\n    \
         input  wire rst_i,\n    \
         input  wire in_valid_i,\n    \
         output wire in_ready_o,\n    \
         input  wire [(LINK_LANES != 0 ? LINK_LANES : {n})*{value_bits}-1:0] in_llr_i,\n    \
         output wire out_valid_o,\n    \
         input  wire out_ready_i,\n    \
         output wire [(LINK_LANES != 0 ? LINK_LANES : {word_bits})-1:0] out_word_o\n\
         );\n  {body}\n\n  \
         {adapter} u_adapter (\n      \
         .clk_i, .rst_i, .in_valid_i, .in_ready_o, .in_llr_i, .out_valid_o, .out_ready_i, \
         .out_word_o,\n      {adapter_pins}\n  );\n\n  \
         {core} {instance} (\n      {core_pins}\n  );\n\
         endmodule\n\n\
         `default_nettype wire\n",
        body = body.join("\n  "),
        adapter = as_instance("reedbed_adapter", of_adapter),
        adapter_pins = adapter_pins.join(",\n      "),
        core = match manifest.is_vhdl() {
            true => vhdl::STAND_IN.into(),
            false => as_instance(&manifest.top, of_core),
        },
        instance = Adapter::CORE_INSTANCE,
        core_pins = core_pins.join(",\n      "),
    )
}

fn assignments(connections: &Connections, role: Role) -> String {
    let (ports, selections) = (connections.ports, &connections.roles[&role]);
    let not = |selection: &Selection| if selection.is_inverted { "!" } else { "" };
    let bits = |selection: &Selection| part(ports, selection.port, &selection.bits);
    let all = joined(connections, role, |port| vector(ports, port));
    match (role, role.direction()) {
        (Role::InData, _) => format!("assign {all} = {role};"),
        (Role::OutData, _) => format!("assign {role} = {all};"),
        (Role::InIndex, _) => format!("assign {all} = {}'({role});", connections.width(role)),
        (Role::InAddress, _) => format!("assign {role} = {INDEX_BITS}'({all});"),
        (_, Direction::Output) => {
            let any = selections.iter().map(|it| format!("{}(|{})", not(it), bits(it)));
            format!("assign {role} = {};", Vec::from_iter(any).join(" || "))
        }
        _ => {
            let drive = |it: &Selection| format!("assign {} = {}{role};", bits(it), not(it));
            Vec::from_iter(selections.iter().map(drive)).join("\n  ")
        }
    }
}

/// The bits of `role` that are neither 0 nor 1.
fn unknown_bits(connections: &Connections, role: Role) -> String {
    if !connections.manifest.is_vhdl() || !connections.has(role) {
        return format!("{}'d0", connections.width(role).max(1));
    }
    joined(connections, role, |port| format!("{}.unknown{port}", Adapter::CORE_INSTANCE))
}

/// The selections of `role`, from a `wire` for each port, with the first at the top or at the bottom.
/// Each element of an unpacked array counts as a selection, so that index 0 comes first either way.
fn joined(connections: &Connections, role: Role, wire: impl Fn(usize) -> String) -> String {
    let is_data = matches!(role, Role::InData | Role::OutData);
    let first_on_top = is_data && connections.manifest.bit_order == BitOrder::MsbFirst;
    let mut parts = Vec::new();
    for Selection { port, bits, .. } in &connections.roles[&role] {
        let step = connections.ports[*port].element_bits.min(bits.len());
        let part = |bit| format!("{}[{}:{bit}]", wire(*port), bit + step - 1);
        parts.extend(bits.clone().step_by(step).map(part));
    }
    if !first_on_top {
        parts.reverse();
    }
    format!("{{{}}}", parts.join(",\n      "))
}

/// The wire that holds all the bits of a port. The index keeps the names apart.
fn vector(ports: &[Port], index: usize) -> String {
    format!("port{index}_{}", ports[index].name.replace(|c: char| !c.is_ascii_alphanumeric(), "_"))
}

fn part(ports: &[Port], index: usize, bits: &Range<usize>) -> String {
    format!("{}[{}:{}]", vector(ports, index), bits.end - 1, bits.start)
}

/// Declares `vector` for `port`, and returns the name of the wire to connect the port to.
fn declare(vector: &str, port: &Port, has_arrays: bool, body: &mut Vec<String>) -> String {
    body.push(format!("wire [{}:0] {vector};", port.bits() - 1));
    if port.unpacked.is_empty() || !has_arrays {
        return vector.to_owned();
    }
    let (array, bits) = (format!("array_{vector}"), port.element_bits);
    let dimensions: String = port.unpacked.iter().map(ToString::to_string).collect();
    let signed = if port.is_signed { " signed" } else { "" };
    body.push(format!("wire{signed} [{}:0] {array}{dimensions};", bits - 1));
    let mut elements = vec![array.clone()];
    for bounds in &port.unpacked {
        let inner = |outer: String| bounds.indices().map(move |index| format!("{outer}[{index}]"));
        elements = elements.into_iter().flat_map(inner).collect();
    }
    for (number, element) in elements.iter().enumerate() {
        let part = format!("{vector}[{}+:{bits}]", number * bits);
        body.push(match port.direction {
            Direction::Output => format!("assign {part} = {element};"),
            _ => format!("assign {element} = {part};"),
        });
    }
    array
}
