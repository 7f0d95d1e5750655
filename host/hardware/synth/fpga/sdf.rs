//! The delays of a routed design, from the Standard Delay Format (SDF) file that nextpnr writes.
//!
//! The file holds exactly the delays that nextpnr's own timing analysis uses. So a pin that is wired
//! but has no delay there is one at which nextpnr stops following a path, without a warning.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt;

/// Parts of the type names of pads, and of cells that make or carry clocks. Timing ends at these.
const BOUNDARY_CELLS: &str =
    "BUF|TRELLIS_IO|IOLOGIC|DDR|PLL|OSC|CLKDIV|DCC|DCS|DQCE|DHCEN|GSR|JTAG|USRMCLK";

/// Both names are as the file has them, with a backslash before each bracket.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Pin<'a> {
    pub cell: &'a str,
    pub port: &'a str,
}

impl fmt::Display for Pin<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&format!("{}/{}", self.cell, self.port).replace('\\', ""))
    }
}

/// The least and the greatest value of a delay, in picoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Delay {
    pub least: f64,
    pub greatest: f64,
}

/// A way from one pin to another, along a wire or through a cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step<'a> {
    pub from: Pin<'a>,
    pub to: Pin<'a>,
    pub delay: Delay,
}

/// An input that must be steady around an edge of its cell's clock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Check<'a> {
    pub pin: Pin<'a>,
    pub clock: Pin<'a>,
    pub on_falling_edge: bool,
    pub setup_ps: f64,
    pub hold_ps: f64,
}

#[derive(Default)]
pub(super) struct Delays<'a> {
    cell_types: HashMap<&'a str, &'a str>,
    pub wires: Vec<Step<'a>>,
    /// The steps through cells, which include those from a register's clock to its output.
    pub arcs: Vec<Step<'a>>,
    pub checks: Vec<Check<'a>>,
}

impl<'a> Delays<'a> {
    /// Reads nextpnr's layout, which has one entry on each line.
    pub fn parse(text: &'a str) -> Result<Self, String> {
        let mut delays = Self::default();
        let (mut cell_type, mut cell) = ("", "");
        for line in text.lines() {
            let words: Vec<&str> = line.split_whitespace().collect();
            let unreadable = || format!("cannot read the line `{}`", line.trim());
            let delay = |words: &[&str]| parse_delay(words).ok_or_else(unreadable);
            let pin = |port: &'a str| Pin { cell, port: port.trim_end_matches(')') };
            match words[..] {
                ["(CELLTYPE", name] => cell_type = name.trim_matches(['"', ')']),
                ["(INSTANCE", name] => {
                    cell = name.strip_suffix(')').ok_or_else(unreadable)?;
                    delays.cell_types.insert(cell, cell_type);
                }
                ["(INTERCONNECT", from, to, ref values @ ..] => {
                    let end = |name: &'a str| {
                        name.rsplit_once('/').map(|(cell, port)| Pin { cell, port })
                    };
                    let (from, to) = end(from).zip(end(to)).ok_or_else(unreadable)?;
                    delays.wires.push(Step { from, to, delay: delay(values)? });
                }
                ["(IOPATH", from, to, ref values @ ..] => {
                    delays.arcs.push(Step { from: pin(from), to: pin(to), delay: delay(values)? });
                }
                ["(SETUPHOLD", _, port, edge, clock, setup, hold] => delays.checks.push(Check {
                    pin: pin(port),
                    clock: pin(clock),
                    on_falling_edge: edge == "(negedge",
                    setup_ps: delay(&[setup])?.greatest,
                    hold_ps: delay(&[hold])?.greatest,
                }),
                _ => {}
            }
        }
        match delays.wires.is_empty() {
            true => Err("it has no wires".into()),
            false => Ok(delays),
        }
    }

    pub fn cell_type(&self, cell: &str) -> &'a str {
        self.cell_types.get(cell).copied().unwrap_or_default()
    }

    /// The pins at which a path would be lost: inputs that lead nowhere and are not checked, and
    /// outputs that nothing leads to.
    pub fn untimed_pins(&self) -> BTreeSet<Pin<'a>> {
        let in_arcs = self.arcs.iter().flat_map(|arc| [arc.from, arc.to]);
        let in_checks = self.checks.iter().flat_map(|check| [check.pin, check.clock]);
        let timed: HashSet<Pin> = in_arcs.chain(in_checks).collect();

        // No path starts at a constant or an input pad, which are the cells that no wire leads to.
        let driven: HashSet<&str> = self.wires.iter().map(|wire| wire.to.cell).collect();
        let live_wires = self.wires.iter().filter(|wire| driven.contains(wire.from.cell));
        let inputs: Vec<Pin> = live_wires.map(|wire| wire.to).collect();
        let changing: HashSet<&str> = inputs.iter().map(|pin| pin.cell).collect();
        let outputs = self.wires.iter().map(|wire| wire.from);
        let boundary = verilog::pattern(BOUNDARY_CELLS);
        outputs
            .filter(|pin| changing.contains(pin.cell))
            .chain(inputs.iter().copied())
            .filter(|pin| !timed.contains(pin) && !boundary.is_match(self.cell_type(pin.cell)))
            .collect()
    }
}

/// Spans groups such as `(231:300:370)`, of which there is one for each direction of change.
fn parse_delay(groups: &[&str]) -> Option<Delay> {
    let numbers = groups.iter().flat_map(|group| group.trim_matches(['(', ')']).split(':'));
    let numbers: Vec<f64> = numbers.map(|number| number.parse().ok()).collect::<Option<_>>()?;
    Some(Delay {
        least: numbers.iter().copied().reduce(f64::min)?,
        greatest: numbers.iter().copied().reduce(f64::max)?,
    })
}
