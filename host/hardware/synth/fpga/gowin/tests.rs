use std::collections::HashMap;

use serde_json::{Value, json};

use super::super::Cells;
use super::super::sdf::Delays;
use super::{check_routed, netlist};

/// The value of `net`, in a netlist of LUTs and adders whose inputs have the values `inputs`.
fn evaluate(cells: &Cells, net: &Value, inputs: &HashMap<u64, bool>) -> bool {
    if let Some(constant) = net.as_str() {
        return constant == "1";
    } else if let Some(&value) = inputs.get(&net.as_u64().unwrap()) {
        return value;
    }
    let drives = |cell: &Value, port| cell["connections"][port][0] == *net;
    let (cell, output) = ["F", "SUM", "COUT", "G"]
        .into_iter()
        .find_map(|port| Some((cells.values().find(|cell| drives(cell, port))?, port)))
        .unwrap();
    // An open input floats high.
    let pin = |port: &str| {
        cell["connections"].get(port).is_none_or(|nets| evaluate(cells, &nets[0], inputs))
    };
    let propagates = || pin("I0") ^ pin("I1") ^ !pin("I3");
    match output {
        "G" => false,
        "SUM" => propagates() ^ pin("CIN"),
        "COUT" => pin(if propagates() { "CIN" } else { "I0" }),
        _ => {
            let table = cell["parameters"]["INIT"].as_str().unwrap().as_bytes();
            let bit = |input: u32| usize::from(pin(&format!("I{input}"))) << input;
            table[table.len() - 1 - (0..table.len().ilog2()).map(bit).sum::<usize>()] == b'1'
        }
    }
}

#[test]
fn the_amended_netlist_keeps_its_function_with_only_lut4s_and_no_carry_from_logic() {
    let lut = |table: &str, inputs: &[u64], output: u64| {
        let mut connections = json!({ "F": [output] });
        for (index, net) in inputs.iter().enumerate() {
            connections[format!("I{index}")] = json!([net]);
        }
        let kind = format!("LUT{}", inputs.len());
        json!({ "type": kind, "parameters": { "INIT": table }, "connections": connections })
    };
    let adder = |a: u64, b: u64, carry: u64, sum: u64| {
        json!({ "type": "ALU", "connections": {
            "I0": [a], "I1": [b], "I3": ["1"], "CIN": [carry], "SUM": [sum], "COUT": [sum + 10],
        }})
    };
    let register = |data: u64| json!({ "type": "DFF", "connections": { "D": [data] } });
    // The inputs are nets 0 to 3.
    let before = json!({
        "ground": { "type": "GND", "connections": { "G": [9] } },
        "lut1": lut("01", &[0], 10), "lut2": lut("0010", &[1, 10], 11),
        "lut3": lut("11010010", &[2, 11, 3], 12),
        "from_logic": adder(0, 1, 12, 20), "chained": adder(2, 3, 30, 21),
        "from_constant": adder(0, 3, 9, 22), "from_shared_carry": adder(1, 2, 32, 23),
        "r0": register(0), "r1": register(12), "r2": register(12), "r3": register(20),
        "r4": register(21), "r5": register(31), "r6": register(32), "r7": register(23),
    });
    let before = before.as_object().unwrap();
    let mut after = before.clone();
    netlist::amend(&mut after);

    for pattern in 0..16 {
        let inputs = (0..4).map(|net| (net, pattern >> net & 1 == 1)).collect();
        for name in before.keys().filter(|name| name.starts_with('r')) {
            let stored =
                |cells: &Cells| evaluate(cells, &cells[name]["connections"]["D"][0], &inputs);
            assert_eq!(stored(before), stored(&after), "{name} with inputs {pattern:04b}");
        }
    }
    let is_allowed =
        |cell: &Value| ["LUT4", "ALU", "DFF", "GND"].iter().any(|it| cell["type"] == *it);
    assert!(after.values().all(is_allowed));
    let mut added: Vec<&String> = after.keys().filter(|name| name.ends_with("_carry")).collect();
    added.retain(|name| !before.contains_key(*name));
    added.sort();
    assert_eq!(added, ["from_logic_carry", "from_shared_carry_carry"]);
    assert!(added.iter().all(|name| after[*name]["connections"]["CIN"][0] == "0"));
}

/// An SDF file laid out as nextpnr's, with the registers `a` and `b` on one clock, a LUT `lut` and a
/// RAM in LUTs `ram`. `cells` are further ones, by type and name, which have no delays.
fn sdf(wires: &[(&str, &str, u32)], cells: &[(&str, &str)]) -> String {
    let clocks = [("pll/CLKOUT", "a/CLK", 500), ("pll/CLKOUT", "b/CLK", 600)];
    let wire = |(from, to, ps): &(&str, &str, u32)| {
        format!("(INTERCONNECT {from} {to} ({ps}:{ps}:{ps}) ({ps}:{ps}:{ps}))\n")
    };
    let cell = |kind: &str, name: &str| format!("(CELLTYPE \"{kind}\")\n(INSTANCE {name})\n");
    let register = "(IOPATH CLK Q (200:210:230) (200:210:230))\n\
                    (SETUPHOLD (posedge D) (posedge CLK) (70:70:70) (10:10:10))\n";
    let mut text: String = clocks.iter().chain(wires).map(wire).collect();
    text += &[cell("rPLL", "pll"), cell("DFF", "a"), register.into()].concat();
    text += &[cell("DFF", "b"), register.into(), cell("LUT4", "lut")].concat();
    text += "(IOPATH I3 F (300:350:400) (300:350:400))\n";
    text += &cell("RAM16SDP4", "ram");
    text += "(IOPATH RAD\\[0\\] DO\\[1\\] (400:450:500) (400:450:500))\n\
             (SETUPHOLD (posedge WRE) (posedge CLK) (30:30:30) (10:10:10))\n";
    text + &cells.iter().map(|(kind, name)| cell(kind, name)).collect::<String>()
}

/// The period in picoseconds, or the error's message.
fn period(sdf: &str) -> Result<u32, String> {
    let slowest = check_routed(Delays::parse(sdf)?).map_err(|error| error.to_string())?;
    Ok((1e6 / slowest.unwrap().fmax_mhz).round() as u32)
}

const THROUGH_LUT: [(&str, &str, u32); 2] = [("a/Q", "lut/I3", 1000), ("lut/F", "b/D", 2000)];

#[test]
fn a_path_takes_its_wires_and_cells_and_the_setup_time_less_the_skew() {
    let text = sdf(&THROUGH_LUT, &[]);
    assert_eq!(period(&text), Ok(230 + 1000 + 400 + 2000 + 70 - 100));
    let (first, second) = text.split_once("(INSTANCE b)").unwrap();
    let to_falling_edge =
        [first, "(INSTANCE b)", &second.replace("(posedge CLK)", "(negedge CLK)")];
    assert_eq!(period(&to_falling_edge.concat()), Ok(2 * 3600));
}

#[test]
fn the_paths_that_nextpnr_leaves_out_are_timed() {
    let added_lut = [("a/Q", "added/I3", 5000), ("added/F", "b/D", 0)];
    assert_eq!(period(&sdf(&added_lut, &[("LUT4", "added")])), Ok(230 + 5000 + 400 + 70 - 100));

    let ram_data = [("pll/CLKOUT", "ram/CLK", 500), ("a/Q", r"ram/DI\[2\]", 9000)];
    assert_eq!(period(&sdf(&[&THROUGH_LUT[..], &ram_data].concat(), &[])), Ok(230 + 9000 + 30));

    let ram_address =
        [("a/Q", r"ram/RAD\[0\]", 100), ("a/Q", "ram_LUT1/I0", 7000), (r"ram/DO\[1\]", "b/D", 300)];
    let text = sdf(&ram_address, &[("LUT4", "ram_LUT1")]);
    assert_eq!(period(&text), Ok(230 + 7000 + 500 + 300 + 70 - 100));
}

#[test]
fn a_routed_design_that_cannot_be_trusted_is_refused() {
    let refusal = |wires: &[_], cells: &[_]| period(&sdf(wires, cells)).unwrap_err();
    let through = |input, output| [("a/Q", input, 100), (output, "b/D", 100)];
    let said = refusal(&through("small/I0", "small/F"), &[("LUT2", "small")]);
    assert!(said.contains("no delay for 2 pins, such as small/F of a LUT2"), "{said}");
    assert!(refusal(&through("x/A0", "x/DOUT0"), &[("MULT9X9", "x")]).contains("MULT9X9"));
    assert!(refusal(&through("head/I0", "head/COUT"), &[("ALU", "head")]).contains("first carry"));
    assert!(refusal(&[("lut/F", "lut/I3", 100)], &[]).contains("a loop"));
    let gated = [("a/Q", "lut/I3", 100), ("lut/F", "ram/CLK", 100)];
    assert!(refusal(&gated, &[]).contains("logic makes a clock"));
    let late_clock = [("pll/CLKOUT", "ram/CLK", 900), ("a/Q", "ram/WRE", 200)];
    assert!(refusal(&late_clock, &[]).contains("ram/WRE within its hold time"));
    assert!(period("(DELAYFILE)").unwrap_err().contains("no wires"));
    assert!(period("(INTERCONNECT a/Q b/D (1:x:3))").unwrap_err().contains("cannot read"));
}
