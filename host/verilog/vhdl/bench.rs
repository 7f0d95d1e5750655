//! The two ends of the lockstep: a bench around the entity, and the module that stands in for it.
//!
//! Both see the entity as one vector of inputs and one of outputs, with the first port lowest.

use std::ops::Range;
use std::sync::Arc;

use super::ghdl::{Entity, Ghdl};
use super::ports::Scalar;
use crate::{Direction, FileSet, as_identifier};
use system::error::Result;

/// The module. Its ports are plain vectors, and for output number N it has a wire `unknownN`, with
/// the bits that are neither 0 nor 1.
pub const STAND_IN: &str = "reedbed_vhdl_core";
pub(super) const BENCH: &str = "reedbed_bench";
pub(super) const END_OF_INPUT: &str = "reedbed: end of input";

/// An entity that is ready to be simulated.
#[derive(Debug)]
pub struct Bench {
    pub(super) ghdl: Ghdl,
    pub(super) input_bits: usize,
    pub(super) output_bits: usize,
}

/// The text that joins the bench's vectors to the entity's ports.
#[derive(Default)]
struct Wiring {
    declarations: Vec<String>,
    conversions: Vec<String>,
    port_map: Vec<String>,
    input_bits: usize,
    output_bits: usize,
}

impl Wiring {
    fn connect(&mut self, formal: &str, scalar: Scalar, is_input: bool) {
        let (vector, count) = match is_input {
            true => ("inputs", &mut self.input_bits),
            false => ("outputs", &mut self.output_bits),
        };
        let (low, bits) = (*count, scalar.bits());
        *count += bits;
        let (bit, slice) =
            (format!("{vector}({low})"), format!("{vector}({} downto {low})", *count - 1));
        let signal = format!("converted{}", self.declarations.len());
        let number = if scalar.is_signed() { "signed" } else { "unsigned" };
        let (subtype, into, from) = match scalar {
            Scalar::Logic => return self.port_map.push(format!("{formal} => {bit}")),
            Scalar::Bit => {
                ("bit".into(), format!("to_bit({bit})"), format!("{bit} <= to_stdulogic({signal})"))
            }
            Scalar::Boolean => (
                "boolean".into(),
                format!("{bit} = '1'"),
                format!("{bit} <= '1' when {signal} else '0'"),
            ),
            Scalar::Integer(range) => {
                let direction = if range.left <= range.right { "to" } else { "downto" };
                let literal = |value: i32| {
                    if value == i32::MIN { "integer'low".into() } else { value.to_string() }
                };
                let (least, most) = range.indices().into_inner();
                let start = literal(0.clamp(least, most));
                (
                    format!(
                        "integer range {} {direction} {} := {start}",
                        literal(range.left),
                        literal(range.right)
                    ),
                    format!("within(to_integer({number}({slice})), {}, {most})", literal(least)),
                    format!("{slice} <= std_ulogic_vector(to_{number}({signal}, {bits}))"),
                )
            }
        };
        self.declarations.push(format!("signal {signal} : {subtype};"));
        self.conversions.push(if is_input { format!("{signal} <= {into};") } else { from + ";" });
        self.port_map.push(format!("{formal} => {signal}"));
    }
}

impl Entity {
    /// The Verilog that stands in for it. `clocks` are bits of its ports, each with the port's number.
    pub fn stand_in(mut self, clocks: &[(usize, Range<usize>)]) -> Result<FileSet> {
        let (mut wiring, mut clock_bits) = (Wiring::default(), Vec::new());
        for (index, signal) in self.dump.signals.iter().enumerate() {
            let own =
                clocks.iter().filter(|(port, _)| *port == index).flat_map(|(_, bits)| bits.clone());
            clock_bits.extend(own.map(|bit| wiring.input_bits + bit));
            for (formal, scalar) in &signal.scalars {
                wiring.connect(formal, *scalar, signal.port.direction == Direction::Input);
            }
        }
        let Wiring { input_bits, output_bits, .. } = wiring;
        let generics =
            Vec::from_iter(self.generics.iter().map(|(name, value)| format!("{name} => {value}")));
        let packages = self.dump.packages.iter().filter(|_| !generics.is_empty());
        let is_clock = |bit| if clock_bits.contains(&bit) { '1' } else { '0' };
        let parts = [
            ("input_bits", input_bits.to_string()),
            ("output_bits", output_bits.to_string()),
            ("clocks", (0..input_bits).rev().map(is_clock).collect()),
            ("declarations", wiring.declarations.join("\n  ")),
            ("conversions", wiring.conversions.join("\n  ")),
            ("packages", packages.map(|name| format!("use work.{name}.all;\n")).collect()),
            ("entity", self.name.clone()),
            ("port_map", wiring.port_map.join(",\n        ")),
            (
                "generic_map",
                generics
                    .first()
                    .map_or(String::new(), |_| format!("generic map ({})", generics.join(", "))),
            ),
        ];
        let fill = |text: String, (name, value): &(&str, String)| {
            text.replace(&format!("{{{name}}}"), value)
        };
        let text = parts.iter().fold(include_str!("bench.vhd").to_owned(), fill);

        let mut verilog =
            FileSet { origins: self.ghdl.files.origins.clone(), ..FileSet::default() };
        verilog.push_unit(&format!("manifest/{STAND_IN}.sv"), self.module(input_bits, output_bits));
        let ghdl = &mut self.ghdl;
        ghdl.files.push_unit("manifest/bench.vhd", text);
        ghdl.files.write(ghdl.folder.path())?;
        let output = ghdl.output(&mut ghdl.command(BENCH))?;
        if !output.contains(END_OF_INPUT) {
            return Err(ghdl.failure(&output));
        }
        verilog.vhdl = Some(Arc::new(Bench { ghdl: self.ghdl, input_bits, output_bits }));
        Ok(verilog)
    }

    fn module(&self, input_bits: usize, output_bits: usize) -> String {
        let (mut ports, mut inputs, mut body, mut low) = (Vec::new(), Vec::new(), String::new(), 0);
        for (index, port) in self.ports().iter().enumerate() {
            let (name, bits) = (as_identifier(&port.name), port.bits());
            ports.push(format!("{} wire [{}:0] {name}", port.direction, bits.max(1) - 1));
            if port.direction == Direction::Input {
                inputs.insert(0, name);
            } else if port.is_plain() {
                body += &format!(
                    "  assign {name} = values[{low}+:{bits}];\n  \
                     wire [{}:0] unknown{index} = unknowns[{low}+:{bits}];\n",
                    bits - 1
                );
                low += bits;
            }
        }
        let (last_in, last_out) = (input_bits - 1, output_bits - 1);
        format!(
            "module {STAND_IN} (\n    {}\n);\n  \
             import \"DPI-C\" function void reedbed_vhdl_exchange(input bit [{last_in}:0] inputs,\n      \
             output bit [{last_out}:0] values, output bit [{last_out}:0] unknowns);\n  \
             bit [{last_out}:0] values, unknowns;\n  \
             always @* reedbed_vhdl_exchange({{{}}}, values, unknowns);\n{body}endmodule\n",
            ports.join(",\n    "),
            inputs.join(", ")
        )
    }
}
