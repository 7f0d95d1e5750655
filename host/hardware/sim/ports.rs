//! Checks a core's ports, as Verilator has elaborated them.

use decoders::interface::Core;
use system::error::{Result, refuse};
use verilog::pattern;

/// `header` is the C++ header of the Verilated top.
pub(super) fn check(core: &Core, header: &str) -> Result<()> {
    let declaration = pattern(r"VL_(INOUT|IN|OUT)\w*\(\(?&(\w+)[^,]*,(-?\d+),(-?\d+)");
    let describe = |found: regex_lite::Captures| {
        let bound = |group: usize| found[group].parse::<i64>().unwrap_or(0);
        let direction = match &found[1] {
            "IN" => "input",
            "OUT" => "output",
            _ => "inout",
        };
        (found[2].to_owned(), direction, bound(3).abs_diff(bound(4)) as usize + 1)
    };

    let (Core { top, code, .. }, taps, quant) = (core, core.soft_taps, core.quant.title());
    let frame_bits = code.n() * core.quant.width() as usize;
    let mut wanted = vec![
        ("clk_i", "input", 1),
        ("rst_i", "input", 1),
        ("in_valid_i", "input", 1),
        ("in_ready_o", "output", 1),
        ("in_llr_i", "input", frame_bits),
        ("out_valid_o", "output", 1),
        ("out_ready_i", "input", 1),
        ("out_word_o", "output", core.word_bits()),
        ("soft_valid_o", "output", taps),
        ("soft_llr_o", "output", taps * frame_bits),
    ];
    wanted.retain(|&(_, _, bits)| bits > 0);
    let rules = match core.own_files {
        Some(_) => "Describe its ports with [ports] and [tie], which `reedbed manifest` can write",
        None => "docs/core.md lists the ports",
    };
    let ports = declaration.captures_iter(header).map(describe);
    let (found, others): (Vec<_>, Vec<_>) =
        ports.partition(|port| wanted.iter().any(|it| it.0 == port.0));

    for (name, direction, bits) in wanted {
        let Some(&(_, is, has)) = found.iter().find(|port| port.0 == name) else {
            let others = Vec::from_iter(others.into_iter().map(|port| port.0)).join(", ");
            refuse!("{top} has no port {name}; its other ports are [{others}]. {rules}");
        };
        if is != direction {
            refuse!("{name} of {top} is an {is}, and must be an {direction}. {rules}");
        } else if has != bits {
            refuse!("{name} of {top} has {has} bits, and must have {bits} for {code} at {quant}");
        }
    }
    if let Some((name, direction, _)) = others.iter().find(|port| port.1 != "output") {
        refuse!("nothing would drive the {direction} {name} of {top}. {rules}");
    }
    Ok(())
}
