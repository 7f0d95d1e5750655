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
    let blocks = report.blocks.iter();
    let mut rows =
        Vec::from_iter(blocks.clone().map(|it| row(it.name, it.area, it.critical_path_ns)));
    if !asic && blocks.filter(|block| block.is_in_core()).count() > 1 {
        rows.push(row("Core alone", report.core, None));
    }
    rows.push(row("Total", report.total, report.fmax_mhz.map(|mhz| 1000.0 / mhz)));
    let header: &[&str] = match asic {
        true => &["Block", "Gate equivalents", "Share", "Flip-flops", "Critical path, ns"],
        false => &["Block", "LUTs", "Flip-flops", "18 kbit RAMs"],
    };

    let mut lines = vec![super::table(header, 1, rows)];
    if let Some(area) = report.cell_area.map(|area| grouped(area as u64)) {
        lines.push(format!("Cell area: {area} in the library's unit, without wires"));
    }
    let [cycles, latency] = timing(&report.timing);
    let varies =
        report.ebn0_db.map_or("".into(), |db| format!(" (best / mean at {db} dB / worst)"));
    lines.push(format!("Cycles: {cycles} a frame, latency {latency}{varies}"));
    let cores = report.cores.unwrap_or(1);
    lines.extend((cores > 1).then(|| format!("Cores: {cores}, which take frames in turn")));
    let best = report.timing.cycles_per_frame_best.unwrap_or_default();
    if let Some(channel) = report.channel_cycles_per_frame.filter(|&channel| channel * cores > best)
    {
        lines.push(format!(
            "The on-chip channel has room for a frame every {channel} cycles. That changes no count"
        ));
    }
    if !asic && report.channel_cycles_per_frame.is_none() {
        lines.push(
            "There is no on-chip channel, so the host sends every frame, at the link's rate".into(),
        );
    }
    let rate = report.frames_per_second.map(|rate| grouped(rate as u64));
    if let (Some(fmax), Some(clock), Some(rate)) = (report.fmax_mhz, report.clock_mhz, rate) {
        let latency = report.timing.latency_cycles_mean.unwrap_or_default() / clock;
        lines.push(format!("Fmax: {fmax:.1} MHz"));
        lines.push(format!("At {clock:.1} MHz: {rate} frames/s, latency {latency:.2} us"));
    }
    if let Some(power) = &report.power {
        lines.push(format!(
            "Power at {} dB: {:.1} mW, or {:.1} pJ for each of a frame's bits",
            power.ebn0_db, power.total_mw, power.energy_pj_per_bit
        ));
    }
    for fmax in &report.other_clocks_fmax_mhz {
        lines.push(format!("Fmax of the link's clock: {fmax:.1} MHz"));
    }
    if let Some(pads @ 1..) = report.io_registers {
        lines.push(format!("Registers in I/O pads: {pads}"));
    }
    lines.extend(report.seed.map(|seed| format!("Seed: {seed}")));
    lines.extend(report.bitstream.iter().map(|path| format!("Bitstream: {}", path.display())));
    let Report { target, seconds, tools, .. } = report;
    lines.push(format!("Built for {target} in {seconds:.0} s by {}\n", tools.join(", ")));
    lines.join("\n")
}
