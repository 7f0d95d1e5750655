//! The one generated module, which holds only wires: it joins `reedbed_adapter` to a user's core.

use std::ops::Range;

use super::connections::{Connections, Selection};
use super::keys::Role;
use decoders::interface::Adapter;
use verilog::{Direction, Port, as_identifier, as_overrides};

/// The ports of `reedbed_adapter` that face the core.
const ADAPTER_PORTS: [(Role, &str); 14] = [
    (Role::Rst, "core_rst_o"),
    (Role::InValid, "core_valid_o"),
    (Role::InReady, "core_ready_i"),
    (Role::InStart, "core_start_o"),
    (Role::InFirst, "core_first_o"),
    (Role::InLast, "core_last_o"),
    (Role::InIndex, "core_index_o"),
    (Role::InData, "core_data_o"),
    (Role::OutValid, "core_valid_i"),
    (Role::OutReady, "core_ready_o"),
    (Role::OutFirst, "core_first_i"),
    (Role::OutLast, "core_last_i"),
    (Role::OutData, "core_data_i"),
    (Role::OutFailed, "core_failed_i"),
];
const INDEX_BITS: usize = 16;

pub(super) struct Wiring<'a> {
    pub name: &'a str,
    pub connections: &'a Connections<'a>,
    /// The user's module with its parameters, as it stands before an instance's name.
    pub core: String,
    pub adapter_parameters: &'a [(String, String)],
    pub frame_bits: usize,
    pub word_bits: usize,
    pub is_msb_first: bool,
}

impl Wiring<'_> {
    pub fn text(&self) -> String {
        let Connections { ports, roles, ties, .. } = self.connections;
        let mut body = Vec::new();
        let mut core_pins = Vec::new();
        // These are all named in one more wire, so that lint accepts those that nothing else reads.
        let mut outputs = vec!["clk".to_owned()];
        for (index, port) in ports.iter().enumerate() {
            let mut wire = String::new();
            if port.is_plain() {
                wire = declare(&self.vector(index), port, &mut body);
                outputs.extend((port.direction == Direction::Output).then(|| self.vector(index)));
            }
            core_pins.push(format!(".{}({wire})", as_identifier(&port.name)));
        }

        body.push("wire clk = clk_i;".into());
        let mut adapter_pins = Vec::new();
        for (role, pin) in ADAPTER_PORTS {
            let bits = match role {
                Role::InData | Role::OutData => self.connections.width(role),
                Role::InIndex => INDEX_BITS,
                _ => 1,
            };
            body.push(format!("wire [{}:0] {role};", bits - 1));
            adapter_pins.push(format!(".{pin}({role})"));
            if role.direction() == Direction::Input {
                outputs.push(role.to_string());
            } else if !roles.contains_key(&role) {
                body.push(format!("assign {role} = 1'b{};", u8::from(role != Role::OutFailed)));
            }
        }
        for (&role, selections) in roles {
            body.extend(self.assignments(role, selections));
        }
        for (Selection { port, bits, .. }, constant) in ties {
            body.push(format!("assign {} = {constant};", self.part(*port, bits)));
        }
        body.push(format!("wire unused_outputs = ^{{{}}};", outputs.join(", ")));

        format!(
            "// Written by reedbed from the core's manifest.\n\
             `default_nettype none\n\n\
             module {name} (\n    \
             input  wire clk_i,\n    \
             input  wire rst_i,\n    \
             input  wire in_valid_i,\n    \
             output wire in_ready_o,\n    \
             input  wire [{frame_msb}:0] in_llr_i,\n    \
             output wire out_valid_o,\n    \
             input  wire out_ready_i,\n    \
             output wire [{word_msb}:0] out_word_o\n\
             );\n  {body}\n\n  \
             reedbed_adapter #({parameters}) u_adapter (\n      \
             .clk_i, .rst_i, .in_valid_i, .in_ready_o, .in_llr_i, .out_valid_o, .out_ready_i, \
             .out_word_o,\n      {adapter_pins}\n  );\n\n  \
             {core} {instance} (\n      {core_pins}\n  );\n\
             endmodule\n\n\
             `default_nettype wire\n",
            name = self.name,
            frame_msb = self.frame_bits - 1,
            word_msb = self.word_bits - 1,
            body = body.join("\n  "),
            parameters = as_overrides(self.adapter_parameters),
            adapter_pins = adapter_pins.join(",\n      "),
            core = self.core,
            instance = Adapter::CORE_INSTANCE,
            core_pins = core_pins.join(",\n      "),
        )
    }

    fn assignments(&self, role: Role, selections: &[Selection]) -> Vec<String> {
        let not = |selection: &Selection| if selection.is_inverted { "!" } else { "" };
        let part = |selection: &Selection| self.part(selection.port, &selection.bits);
        match (role, role.direction()) {
            (Role::InData, _) => {
                vec![format!("assign {} = {role};", self.joined(selections, self.is_msb_first))]
            }
            (Role::OutData, _) => {
                vec![format!("assign {role} = {};", self.joined(selections, self.is_msb_first))]
            }
            (Role::InIndex, _) => {
                let bits = self.connections.width(role);
                vec![format!("assign {} = {bits}'({role});", self.joined(selections, false))]
            }
            (_, Direction::Output) => {
                let any = selections.iter().map(|it| format!("{}(|{})", not(it), part(it)));
                vec![format!("assign {role} = {};", any.collect::<Vec<_>>().join(" || "))]
            }
            _ => {
                let drive = |it: &Selection| format!("assign {} = {}{role};", part(it), not(it));
                selections.iter().map(drive).collect()
            }
        }
    }

    /// A concatenation with the first selection at the top or at the bottom. Each element of an
    /// unpacked array counts as a selection of its own, so that index 0 comes first either way.
    fn joined(&self, selections: &[Selection], first_on_top: bool) -> String {
        let elements = |Selection { port, bits, .. }: &Selection| {
            let step = self.connections.ports[*port].element_bits.min(bits.len());
            let starts = bits.clone().step_by(step);
            starts.map(|start| self.part(*port, &(start..start + step))).collect::<Vec<_>>()
        };
        let mut parts: Vec<String> = selections.iter().flat_map(elements).collect();
        if !first_on_top {
            parts.reverse();
        }
        format!("{{{}}}", parts.join(",\n      "))
    }

    /// The wire that holds all the bits of a port. The index keeps the names apart.
    fn vector(&self, port: usize) -> String {
        let name = &self.connections.ports[port].name;
        format!("port{port}_{}", name.replace(|c: char| !c.is_ascii_alphanumeric(), "_"))
    }

    fn part(&self, port: usize, bits: &Range<usize>) -> String {
        format!("{}[{}:{}]", self.vector(port), bits.end - 1, bits.start)
    }
}

/// Declares `vector` for `port`, and returns the name of the wire to connect the port to.
fn declare(vector: &str, port: &Port, body: &mut Vec<String>) -> String {
    body.push(format!("wire [{}:0] {vector};", port.bits() - 1));
    if port.unpacked.is_empty() {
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
