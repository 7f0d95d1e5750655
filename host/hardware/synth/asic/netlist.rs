//! The mapped blocks joined into one netlist, with buffers on the nets that cross between them.
//!
//! Yosys maps each kind of block once, on its own. It could flatten the result too, but takes
//! minutes and gigabytes over it, and has no pass that buffers a mapped netlist.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use super::library::Logic;
use crate::synth::blocks::Division;
use crate::synth::json::{Bit, Module, Modules};

/// Nets 0 and 1 are those constants.
pub(super) type Net = usize;
/// A net with more loads than this gets a tree of buffers, each with as many.
const MOST_LOADS: usize = 8;
pub(super) const CLOCK: &str = "clk_i";

pub(super) struct Gate<'a> {
    pub logic: &'a Logic,
    pub block: &'static str,
    pub inputs: Vec<Net>,
    pub outputs: Vec<Net>,
}

impl Gate<'_> {
    /// Its pins by name, with their nets.
    pub fn pins(&self) -> impl Iterator<Item = (&String, Net)> {
        let names = self.logic.inputs.iter().chain(&self.logic.outputs);
        names.zip(self.inputs.iter().chain(&self.outputs).copied())
    }
}

#[derive(Default)]
pub(super) struct Netlist<'a> {
    /// Each combinational gate stands after those that drive it.
    pub gates: Vec<Gate<'a>>,
    pub inputs: BTreeMap<String, Vec<Net>>,
    pub outputs: BTreeMap<String, Vec<Net>>,
    pub nets: usize,
}

struct Flattener<'a> {
    modules: &'a Modules,
    kinds: &'a HashMap<&'a str, Logic>,
    division: &'a Division<'a>,
    gates: Vec<Gate<'a>>,
    /// For each net, a lower one that it is joined to, or itself.
    joined: Vec<Net>,
}

impl<'a> Netlist<'a> {
    /// `None` if a cell is among neither `modules` nor the library's `kinds`.
    pub fn join(
        modules: &'a Modules,
        kinds: &'a HashMap<&str, Logic>,
        division: &'a Division,
        buffer: Option<&str>,
    ) -> Option<Self> {
        let mut flat = Flattener { modules, kinds, division, gates: vec![], joined: vec![0, 1] };
        let (top, mut nets) = (modules.get(&division.core.top)?, HashMap::new());
        flat.add(top, "", &mut nets)?;
        let mut netlist = Self { gates: std::mem::take(&mut flat.gates), ..Self::default() };
        for (name, port) in &top.ports {
            let side = if port.is_input() { &mut netlist.inputs } else { &mut netlist.outputs };
            let bits = port.bits.iter().map(|&bit| flat.net(bit, &mut nets));
            side.insert(name.clone(), bits.collect());
        }
        let pins = netlist.gates.iter_mut().flat_map(|gate| [&mut gate.inputs, &mut gate.outputs]);
        let ports = netlist.inputs.values_mut().chain(netlist.outputs.values_mut());
        pins.chain(ports).flatten().for_each(|net| *net = flat.root(*net));
        netlist.nets = flat.joined.len();
        netlist.sort_and_prune();
        if let Some(buffer) = buffer.and_then(|name| kinds.get(name)) {
            netlist.add_buffers(buffer);
            netlist.sort_and_prune();
        }
        Some(netlist)
    }

    pub fn is_clock(&self, net: Net) -> bool {
        self.inputs.get(CLOCK).is_some_and(|clock| clock.contains(&net))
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
                    let driver = |&net: &Net| Some((drivers[net]?, false));
                    match gate.logic.is_flip_flop {
                        true => wanted.extend(&gate.inputs),
                        false => stack.extend(gate.inputs.iter().filter_map(driver)),
                    }
                }
            }
        }
        let mut gates: Vec<Option<Gate>> = self.gates.drain(..).map(Some).collect();
        self.gates = order.into_iter().filter_map(|number| gates[number].take()).collect();
    }

    fn add_buffers(&mut self, logic: &'a Logic) {
        let mut loads = vec![Vec::new(); self.nets];
        for (number, gate) in self.gates.iter().enumerate() {
            gate.inputs.iter().enumerate().for_each(|(pin, &net)| loads[net].push((number, pin)));
        }
        for (net, mut loads) in loads.into_iter().enumerate().skip(2) {
            while loads.len() > MOST_LOADS && !self.is_clock(net) {
                let shares = loads.len().div_ceil(loads.len().div_ceil(MOST_LOADS));
                let buffer = |loads: &[(usize, usize)]| {
                    loads.iter().for_each(|&(gate, pin)| self.gates[gate].inputs[pin] = self.nets);
                    let block = self.gates[loads[0].0].block;
                    let (inputs, outputs) = (vec![net], vec![self.nets]);
                    self.gates.push(Gate { logic, block, inputs, outputs });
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
                gate.pins().map(|(pin, net)| format!(".{pin}({})", names[net])).collect();
            let _ = writeln!(text, "{} g{number} ({});", gate.logic.name, pins.join(", "));
        }
        text + &assignments + "endmodule\n"
    }
}

impl Flattener<'_> {
    /// The lowest net that `net` is joined to.
    fn root(&self, mut net: Net) -> Net {
        while self.joined[net] != net {
            net = self.joined[net];
        }
        net
    }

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

    fn add(&mut self, module: &Module, path: &str, nets: &mut HashMap<Bit, Net>) -> Option<()> {
        let block = self.division.block_of(path);
        for (name, cell) in &module.cells {
            if let Some(logic) = self.kinds.get(cell.kind.as_str()) {
                let mut net = |pin: &String| match cell.pin(pin) {
                    Some(bit) => self.net(bit, nets),
                    None => self.fresh_net(),
                };
                let inputs = logic.inputs.iter().map(&mut net).collect();
                let outputs = logic.outputs.iter().map(net).collect();
                self.gates.push(Gate { logic, block, inputs, outputs });
                continue;
            }
            let (inner, mut inner_nets) = (self.modules.get(&cell.kind)?, HashMap::new());
            for (port, outside) in &cell.connections {
                for (&outside, &inside) in outside.iter().zip(&inner.ports.get(port)?.bits) {
                    let ends = [self.net(outside, nets), self.net(inside, &mut inner_nets)];
                    let [a, b] = ends.map(|net| self.root(net));
                    self.joined[a.max(b)] = a.min(b);
                }
            }
            self.add(inner, &format!("{path}{name}."), &mut inner_nets)?;
        }
        Some(())
    }
}
