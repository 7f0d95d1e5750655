//! The one place where a configuration becomes Verilog parameters.

use crate::design::Hardware;

/// The parameters of `reedbed_decoder`.
pub(crate) fn core_parameters(hardware: &Hardware) -> Vec<(&'static str, String)> {
    let arithmetic = &hardware.arithmetic;
    let mut parameters = vec![
        ("M", arithmetic.code.m().to_string()),
        ("R", arithmetic.code.r().to_string()),
        ("P", hardware.pus.to_string()),
        ("ITERATIONS", arithmetic.iterations().to_string()),
        ("W", arithmetic.quant.width().to_string()),
        ("FOD_DEPTH", hardware.fod_depth.to_string()),
        ("CROSSBAR_DEPTH", hardware.crossbar_depth.to_string()),
        ("LEAN", u8::from(arithmetic.lean).to_string()),
    ];
    if arithmetic.lean {
        let digits: String = arithmetic.schedule.digits().map(|digit| digit.to_string()).collect();
        parameters.push(("SCHEDULE", format!("192'h{digits}")));
    }
    parameters
}

/// The parameters of `reedbed_engine`, but for the clock, which its board sets.
pub(crate) fn engine_parameters(
    hardware: &Hardware,
    build_hash: u64,
) -> Vec<(&'static str, String)> {
    let mut parameters = core_parameters(hardware);
    parameters.extend([
        ("FRACTION_BITS", hardware.arithmetic.quant.fraction().to_string()),
        ("PERIOD", hardware.cycles_per_frame().to_string()),
        ("IN_FLIGHT", hardware.in_flight().to_string()),
        ("BUILD_HASH", format!("64'h{build_hash:016x}")),
    ]);
    parameters
}

/// As they stand in an instantiation: `.M(7), .R(2)`.
pub(crate) fn as_overrides(parameters: &[(&str, String)]) -> String {
    parameters
        .iter()
        .map(|(name, value)| format!(".{name}({value})"))
        .collect::<Vec<_>>()
        .join(", ")
}
