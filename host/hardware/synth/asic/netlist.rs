//! The mapped blocks joined into one netlist, with buffers on the nets that cross between them.
//!
//! Yosys maps each kind of block once, on its own. It could flatten the result too, but takes
//! minutes and gigabytes over it, and has no pass that buffers a mapped netlist.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use super::json::{Bit, Module, Modules};
use super::library::Logic;
use crate::synth::blocks::Division;

/// Nets 0 and 1 are those constants.
pub(super) type Net = usize;
/// A net with more loads than this gets a tree of buffers, each with as many.
const MOST_LOADS: usize = 8;
pub(super) const CLOCK: &str = "clk_i";

pub(super) struct Gate {
    /// Into `Netlist::kinds`.
    pub kind: usize,
    pub block: &'static str,
    pub inputs: Vec<Net>,
    pub outputs: Vec<Net>,
}

#[derive(Default)]
pub(super) struct Netlist {
    pub kinds: Vec<(String, Logic)>,
    /// Each combinational gate stands after those that drive it.
    pub gates: Vec<Gate>,
    pub inputs: BTreeMap<String, Vec<Net>>,
    pub outputs: BTreeMap<String, Vec<Net>>,
    pub nets: usize,
}

struct Flattener<'a> {
    modules: &'a Modules,
    library: &'a Modules,
    division: &'a Division<'a>,
    netlist: Netlist,
    /// For each net, a lower one that it is joined to, or itself.
    joined: Vec<Net>,
}

impl Netlist {
    /// `None` if a cell is in neither `modules` nor `library`.
    pub fn join(
        modules: &Modules,
        library: &Modules,
        division: &Division,
        buffer: Option<&str>,
    ) -> Option<Self> {
        let netlist = Self::default();
        let mut flat = Flattener { modules, library, division, netlist, joined: vec![0, 1] };
        let (top, mut nets) = (modules.get(&division.core.top)?, HashMap::new());
        flat.add(top, "", &mut nets)?;
        for (name, port) in &top.ports {
            let bits = port.bits.iter().map(|&bit| flat.net(bit, &mut nets)).collect::<Vec<_>>();
            let bits = bits.into_iter().map(|net| root(&flat.joined, net)).collect();
            let Self { inputs, outputs, .. } = &mut flat.netlist;
            if port.is_input() { inputs } else { outputs }.insert(name.clone(), bits);
        }
        let buffer = buffer.and_then(|name| flat.kind(name));

        let Flattener { mut netlist, joined, .. } = flat;
        for gate in &mut netlist.gates {
            gate.inputs
                .iter_mut()
                .chain(&mut gate.outputs)
                .for_each(|net| *net = root(&joined, *net));
        }
        netlist.nets = joined.len();
        netlist.sort_and_prune();
        if let Some(buffer) = buffer {
            netlist.add_buffers(buffer);
            netlist.sort_and_prune();
        }
        Some(netlist)
    }

    pub fn logic(&self, gate: &Gate) -> &Logic {
        &self.kinds[gate.kind].1
    }

    /// Puts the gates in order, and drops those that no output depends on.
    fn sort_and_prune(&mut self) {
        let mut drivers = vec![None; self.nets];
        for (number, gate) in self.gates.iter().enumerate() {
            gate.outputs.iter().for_each(|&net| drivers[net] = Some(number));
        }
        let (mut seen, mut order) = (vec![false; self.gates.len()], Vec::new());
        let mut wanted: Vec<Net> = self.outputs.values().flatten().copied().collect();
        while let Some(net) = wanted.pop() {
            // Each gate is on the stack twice: to visit its drivers, and then to take its place.
            let mut stack = Vec::from_iter(drivers[net].map(|number| (number, false)));
            while let Some((number, ready)) = stack.pop() {
                let gate = &self.gates[number];
                if ready {
                    order.push(number);
                } else if !std::mem::replace(&mut seen[number], true) {
                    stack.push((number, true));
                    match self.logic(gate).is_flip_flop {
                        true => wanted.extend(&gate.inputs),
                        false => stack.extend(
                            gate.inputs.iter().filter_map(|&net| Some((drivers[net]?, false))),
                        ),
                    }
                }
            }
        }
        let mut gates: Vec<Option<Gate>> = self.gates.drain(..).map(Some).collect();
        self.gates = order.into_iter().filter_map(|number| gates[number].take()).collect();
    }

    fn add_buffers(&mut self, kind: usize) {
        let mut loads = vec![Vec::new(); self.nets];
        for (number, gate) in self.gates.iter().enumerate() {
            gate.inputs.iter().enumerate().for_each(|(pin, &net)| loads[net].push((number, pin)));
        }
        let clock = self.inputs.get(CLOCK).cloned().unwrap_or_default();
        for (net, mut loads) in
            loads.into_iter().enumerate().skip(2).filter(|(net, _)| !clock.contains(net))
        {
            while loads.len() > MOST_LOADS {
                let shares = loads.len().div_ceil(loads.len().div_ceil(MOST_LOADS));
                let buffer = |loads: &[(usize, usize)]| {
                    loads.iter().for_each(|&(gate, pin)| self.gates[gate].inputs[pin] = self.nets);
                    let block = self.gates[loads[0].0].block;
                    self.gates.push(Gate {
                        kind,
                        block,
                        inputs: vec![net],
                        outputs: vec![self.nets],
                    });
                    self.nets += 1;
                    (self.gates.len() - 1, 0)
                };
                loads = loads.chunks(shares).map(buffer).collect();
            }
        }
    }

    /// Gate number 7 is the instance `g7`.
    pub fn verilog(&self, top: &str) -> String {
        let mut names: Vec<String> = (0..self.nets).map(|net| format!("n{net}")).collect();
        (names[0], names[1]) = ("1'b0".into(), "1'b1".into());
        let ports: Vec<&str> =
            self.inputs.keys().chain(self.outputs.keys()).map(String::as_str).collect();
        let (mut text, mut assignments) =
            (format!("module {top}({});\n", ports.join(", ")), String::new());
        for (direction, ports) in [("input", &self.inputs), ("output", &self.outputs)] {
            for (name, bits) in ports {
                let range =
                    if bits.len() > 1 { format!("[{}:0] ", bits.len() - 1) } else { String::new() };
                let _ = writeln!(text, "{direction} {range}{name};");
                for (index, &net) in bits.iter().enumerate() {
                    let bit =
                        if bits.len() > 1 { format!("{name}[{index}]") } else { name.clone() };
                    match names[net] == format!("n{net}") {
                        true => names[net] = bit,
                        false => assignments += &format!("assign {bit} = {};\n", names[net]),
                    }
                }
            }
        }
        for &net in self.gates.iter().flat_map(|gate| &gate.outputs) {
            if names[net] == format!("n{net}") {
                let _ = writeln!(text, "wire n{net};");
            }
        }
        for (number, gate) in self.gates.iter().enumerate() {
            let pins: Vec<String> =
                self.pins(gate).map(|(pin, net)| format!(".{pin}({})", names[net])).collect();
            let _ = writeln!(text, "{} g{number} ({});", self.kinds[gate.kind].0, pins.join(", "));
        }
        text + &assignments + "endmodule\n"
    }

    /// A gate's pins by name, with their nets.
    pub fn pins<'a>(&'a self, gate: &'a Gate) -> impl Iterator<Item = (&'a String, Net)> {
        let Logic { inputs, outputs, .. } = self.logic(gate);
        inputs.iter().chain(outputs).zip(gate.inputs.iter().chain(&gate.outputs).copied())
    }
}

fn root(joined: &[Net], mut net: Net) -> Net {
    while joined[net] != net {
        net = joined[net];
    }
    net
}

impl Flattener<'_> {
    fn fresh_net(&mut self) -> Net {
        self.joined.push(self.joined.len());
        self.joined.len() - 1
    }

    /// `nets` are those of one instance of a module.
    fn net(&mut self, bit: Bit, nets: &mut HashMap<Bit, Net>) -> Net {
        match bit {
            Bit::Constant(value) => usize::from(value == '1'),
            Bit::Net(_) => *nets.entry(bit).or_insert_with(|| self.fresh_net()),
        }
    }

    fn kind(&mut self, name: &str) -> Option<usize> {
        let kinds = &mut self.netlist.kinds;
        kinds.iter().position(|(known, _)| known == name).or_else(|| {
            kinds.push((name.into(), Logic::of(self.library.get(name)?)));
            Some(kinds.len() - 1)
        })
    }

    fn add(&mut self, module: &Module, path: &str, nets: &mut HashMap<Bit, Net>) -> Option<()> {
        let block = self.division.block_of(path);
        for (name, cell) in &module.cells {
            if let Some(kind) = self.kind(&cell.kind) {
                let Logic { inputs, outputs, .. } = &self.netlist.kinds[kind].1;
                let bit = |pin: &String| cell.connections.get(pin)?.first().copied();
                let [inputs, outputs] =
                    [inputs, outputs].map(|pins| Vec::from_iter(pins.iter().map(bit)));
                let mut net = |bit| match bit {
                    Some(bit) => self.net(bit, nets),
                    None => self.fresh_net(),
                };
                let [inputs, outputs] =
                    [inputs, outputs].map(|bits| bits.into_iter().map(&mut net).collect());
                self.netlist.gates.push(Gate { kind, block, inputs, outputs });
                continue;
            }
            let (inner, mut inner_nets) = (self.modules.get(&cell.kind)?, HashMap::new());
            for (port, outside) in &cell.connections {
                for (&outside, &inside) in outside.iter().zip(&inner.ports.get(port)?.bits) {
                    let ends = [self.net(outside, nets), self.net(inside, &mut inner_nets)];
                    let [a, b] = ends.map(|net| root(&self.joined, net));
                    self.joined[a.max(b)] = a.min(b);
                }
            }
            self.add(inner, &format!("{path}{name}."), &mut inner_nets)?;
        }
        Some(())
    }
}
