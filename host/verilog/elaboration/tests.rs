use super::*;

const VERILOG: &str = include_str!("../../../tests/data/cores/hazards.sv");

#[test]
fn finds_ports_registers_and_hazards() {
    let mut files = FileSet::default();
    files.push_unit("hazards.sv", VERILOG);
    let found = Elaboration::of(&mut files, "hazards", &[], &Context::default()).unwrap();
    let describe = |port: &Port| {
        let (unpacked, sign) = (port.unpacked.first(), if port.is_signed { " signed" } else { "" });
        let unpacked = unpacked.map_or(String::new(), Bounds::to_string);
        format!("{}{sign} {} {}{unpacked}: {}", port.direction, port.packed, port.name, port.bits())
    };
    let ports: Vec<String> = found.ports.iter().map(describe).collect();
    let first_ports = [
        "input [0:0] clk: 1",
        "input [0:2] select: 3",
        "input signed [3:0] llrs[2:1]: 8",
        "input [1:0] pairs: 6",
        "output [3:0] floating: 4",
    ];
    assert_eq!(ports[..5], first_ports);
    assert_eq!(Vec::from_iter(&found.registers), ["kept_q"]);

    let lines = VERILOG.lines().zip(1..);
    let marked = lines.filter_map(|(text, line)| Some((line, text.split_once("  // ")?.1)));
    // Old versions do not see that a block never runs.
    let is_recent = Verilator::find(&Context::default()).unwrap().is_at_least((5, 40));
    let wanted = Vec::from_iter(marked.filter(|&(_, word)| is_recent || word != "ALWNEVER"));
    let Elaboration { warnings, .. } = found;
    let lines = BTreeSet::from_iter(warnings.iter().map(|warning| warning.place.line));
    assert_eq!(lines, wanted.iter().map(|&(line, _)| line).collect(), "{warnings:#?}");
    for (line, word) in wanted {
        let fits = |warning: &Warning| warning.place.line == line && warning.text.contains(word);
        assert!(warnings.iter().any(fits), "no {word} in line {line}: {warnings:#?}");
    }
}
