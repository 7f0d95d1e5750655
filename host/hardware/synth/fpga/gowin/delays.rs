//! What nextpnr 0.11 leaves out of a Gowin design's delays, and the check of its carry chains.

use std::collections::{HashMap, HashSet};

use super::super::sdf::{Check, Delay, Delays, Pin, Step};
use system::error::{Result, SynthesisError, fail};

const LUT_RAM: &str = "RAM16SDP4";
const LUT_RAM_ADDRESS: [&str; 4] = [r"RAD\[0\]", r"RAD\[1\]", r"RAD\[2\]", r"RAD\[3\]"];
const LUT_RAM_OUTPUT: [&str; 4] = [r"DO\[0\]", r"DO\[1\]", r"DO\[2\]", r"DO\[3\]"];

/// Gives each untimed pin the delay of another pin of the design, which has the same figure in
/// Project Apicula's tables. Copying it keeps the part's own speed grade. The pins are:
///
/// - a LUT that nextpnr adds after placement, before a flip-flop that is not beside its adder;
/// - the data input of a LUT RAM, and the read address of all its bits but the first;
/// - the address and the data of port B of a dual-port block RAM.
pub(super) fn complete(delays: &mut Delays) {
    let kind = |pin: Pin| delays.cell_type(pin.cell);
    let arcs: HashMap<(&str, &str), Delay> =
        delays.arcs.iter().map(|arc| ((kind(arc.from), arc.from.port), arc.delay)).collect();
    let checks: HashMap<(&str, &str), Check> =
        delays.checks.iter().map(|check| ((kind(check.pin), bus(check.pin)), *check)).collect();

    let (mut new_arcs, mut new_checks) = (Vec::new(), Vec::new());
    for pin in delays.untimed_pins() {
        let beside = |port| Pin { port, ..pin };
        let mut arc_like = |timed_pin, from, to| {
            new_arcs.extend(arcs.get(&timed_pin).map(|&delay| Step { from, to, delay }));
        };
        let mut check_like = |timed_pin, clock| {
            new_checks.extend(checks.get(&timed_pin).map(|check| Check { pin, clock, ..*check }));
        };
        match (kind(pin), bus(pin)) {
            ("LUT4", "I") => match lut_ram_bit(delays, pin) {
                Some((address, output)) => arc_like((LUT_RAM, address), pin, output),
                None => arc_like(("LUT4", pin.port), pin, beside("F")),
            },
            (LUT_RAM, "DI") => check_like((LUT_RAM, "WRE"), beside("CLK")),
            (ram @ ("DP" | "DPX9"), "ADB") => check_like((ram, "ADA"), beside("CLKB")),
            (ram @ ("DP" | "DPX9"), "DIB") => check_like((ram, "DIA"), beside("CLKB")),
            (ram @ ("DP" | "DPX9"), "DOB") => arc_like((ram, "CLKA"), beside("CLKB"), pin),
            _ => {}
        }
    }
    delays.arcs.extend(new_arcs);
    delays.checks.extend(new_checks);
}

/// A port's name without its bit number.
fn bus(pin: Pin<'_>) -> &str {
    pin.port.trim_end_matches(|c: char| !c.is_ascii_alphabetic())
}

/// If `pin` is an input of a LUT that stores one bit of a RAM's words: the RAM's address port of
/// the same number, and its output for that bit.
fn lut_ram_bit<'a>(delays: &Delays, pin: Pin<'a>) -> Option<(&'static str, Pin<'a>)> {
    let (ram, bit) = pin.cell.rsplit_once("_LUT")?;
    let address = LUT_RAM_ADDRESS.get(pin.port.strip_prefix('I')?.parse::<usize>().ok()?)?;
    let port = LUT_RAM_OUTPUT.get(bit.parse::<usize>().ok()?)?;
    (delays.cell_type(ram) == LUT_RAM).then_some((address, Pin { cell: ram, port }))
}

/// Fails if nextpnr has begun a chain with the cell that `start_carries_from_constants` avoids. That
/// is an adder with an operand but no carry input.
pub(super) fn check_carries(delays: &Delays) -> Result<()> {
    let wired = |port: &'static str| {
        let inputs = delays.wires.iter().map(|wire| wire.to);
        inputs.filter(move |pin| pin.port == port && delays.cell_type(pin.cell) == "ALU")
    };
    let chained: HashSet<&str> = wired("CIN").map(|pin| pin.cell).collect();
    if let Some(pin) = wired("I0").find(|pin| !chained.contains(pin.cell)) {
        fail!(SynthesisError::CarryFromLogic { place: pin.to_string() });
    }
    Ok(())
}
