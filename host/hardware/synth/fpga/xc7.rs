//! AMD's 7 series. Yosys checks the design and gives its area; the image needs Vivado.

use super::{Area, Flow, Wiring};

pub(super) const FLOW: Flow = Flow {
    synthesis: "synth_xilinx",
    after_elaboration: "prepare",
    hints: "",
    finish: "",
    few_registers: false,
    amend: None,
    area,
    image: "reedbed.bit",
    back_end: None,
};

fn area(kind: &str, _: Wiring) -> Area {
    let ram_blocks = u64::from(kind == "RAMB18E1") + 2 * u64::from(kind == "RAMB36E1");
    let luts = if kind.starts_with("LUT") || kind.starts_with("SRL") {
        1
    } else {
        4 * u64::from(kind.starts_with("RAM") && ram_blocks == 0)
    };
    Area { luts, flip_flops: kind.starts_with("FD").into(), ram_blocks, ..Area::default() }
}
