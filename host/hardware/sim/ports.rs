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
    let found: Vec<_> = declaration.captures_iter(header).map(describe).collect();

    let (top, n, taps) = (&core.top, core.code.n(), core.soft_taps);
    let frame_bits = n * core.quant.width() as usize;
    let mut wanted = vec![
        ("clk_i", "input", 1),
        ("rst_i", "input", 1),
        ("in_valid_i", "input", 1),
        ("in_ready_o", "output", 1),
        ("in_llr_i", "input", frame_bits),
        ("out_valid_o", "output", 1),
        ("out_ready_i", "input", 1),
        ("out_word_o", "output", core.word_bits()),
    ];
    if taps > 0 {
        wanted.extend([
            ("soft_valid_o", "output", taps),
            ("soft_llr_o", "output", taps * frame_bits),
        ]);
    }
    let rules = match core.own_files {
        Some(_) => "Describe its ports with [ports] and [tie], which `reedbed manifest` can write",
        None => "docs/core.md lists the ports",
    };
    let is_wanted = |name: &str| wanted.iter().any(|port| port.0 == name);
    let others = || found.iter().filter(|port| !is_wanted(&port.0));

    for &(name, direction, bits) in &wanted {
        match found.iter().find(|port| port.0 == name) {
            None => {
                let others: Vec<&str> = others().map(|port| port.0.as_str()).collect();
                refuse!(
                    "{top} has no port {name}; its other ports are [{}]. {rules}",
                    others.join(", ")
                )
            }
            Some((_, is, _)) if *is != direction => {
                refuse!("{name} of {top} is an {is}, and must be an {direction}. {rules}")
            }
            Some((_, _, has)) if *has != bits => refuse!(
                "{name} of {top} has {has} bits, and must have {bits} for {} at {}",
                core.code,
                core.quant.title()
            ),
            Some(_) => {}
        }
    }
    match others().find(|port| port.1 != "output") {
        Some((name, direction, _)) => {
            refuse!("nothing would drive the {direction} {name} of {top}. {rules}")
        }
        None => Ok(()),
    }
}
