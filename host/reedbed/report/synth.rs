//! The results of `synth`, as a table.

use super::{grouped, or_dash, timing};
use hardware::synth::{Area, Report};

pub(crate) fn table(report: &Report) -> String {
    let asic = report.cell_area.is_some();
    let row = |name: &str, area: Area, path: Option<f64>| match asic {
        true => vec![
            name.into(),
            grouped(area.gate_equivalents.round() as u64),
            format!("{:.1}%", 100.0 * area.gate_equivalents / report.total.gate_equivalents),
            grouped(area.flip_flops),
            or_dash(path.map(|ns| format!("{ns:.2}"))),
        ],
        false => vec![
            name.into(),
            grouped(area.luts),
            grouped(area.flip_flops),
            grouped(area.ram_blocks),
        ],
    };
    let mut rows: Vec<_> = report
        .blocks
        .iter()
        .map(|block| row(block.name, block.area, block.critical_path_ns))
        .collect();
    rows.extend(
        (!asic && report.blocks.iter().filter(|block| block.is_in_core()).count() > 1)
            .then(|| row("Core alone", report.core, None)),
    );
    rows.push(row("Total", report.total, report.fmax_mhz.map(|mhz| 1000.0 / mhz)));
    let header: &[&str] = match asic {
        true => &["Block", "Gate equivalents", "Share", "Flip-flops", "Critical path, ns"],
        false => &["Block", "LUTs", "Flip-flops", "18 kbit RAMs"],
    };

    let mut lines = vec![super::table(header, 1, rows)];
    lines.extend(report.cell_area.map(|area| {
        format!("Cell area: {} in the library's unit, without wires", grouped(area as u64))
    }));
    let [cycles, latency] = timing(&report.timing);
    let varies = report.ebn0_db.map(|ebn0_db| format!(" (best / mean at {ebn0_db} dB / worst)"));
    lines
        .push(format!("Cycles: {cycles} a frame, latency {latency}{}", varies.unwrap_or_default()));
    let best = report.timing.cycles_per_frame_best.unwrap_or_default();
    lines
        .extend(report.channel_cycles_per_frame.filter(|&channel| channel > best).map(|channel| {
        format!(
            "The on-chip channel has room for a frame every {channel} cycles. That changes no count"
        )
    }));
    if let (Some(fmax), Some(clock), Some(rate)) =
        (report.fmax_mhz, report.clock_mhz, report.frames_per_second)
    {
        let latency = report.timing.latency_cycles_mean.unwrap_or_default() / clock;
        lines.push(format!("Fmax: {fmax:.1} MHz"));
        lines.push(format!(
            "At {clock:.1} MHz: {} frames/s, latency {latency:.2} us",
            grouped(rate as u64)
        ));
    }
    lines.extend(report.power.iter().map(|power| {
        format!(
            "Power at {} dB: {:.1} mW, or {:.1} pJ for each of a frame's bits",
            power.ebn0_db, power.total_mw, power.energy_pj_per_bit
        )
    }));
    lines.extend(
        report
            .other_clocks_fmax_mhz
            .iter()
            .map(|fmax| format!("Fmax of the link's clock: {fmax:.1} MHz")),
    );
    lines.extend(
        report
            .io_registers
            .filter(|&pads| pads > 0)
            .map(|pads| format!("Registers in I/O pads: {pads}")),
    );
    lines.extend(report.bitstream.iter().map(|path| format!("Bitstream: {}", path.display())));
    lines.push(format!(
        "Built for {} in {:.0} s by {}\n",
        report.target,
        report.seconds,
        report.tools.join(", ")
    ));
    lines.join("\n")
}
