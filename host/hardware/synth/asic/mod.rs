//! The core alone in standard cells, without wires: area from Yosys, and timing and power from OpenSTA.

mod activity;
mod library;
mod netlist;
mod sta;

use std::path::Path;

use self::library::{Areas, Logic};
use self::netlist::{Gate, Netlist};
use super::blocks::{Area, Division};
use super::outcome::Power;
use super::workspace::{NETLIST, Workspace};
use super::{Report, Subject, json};
use system::error::{FileContext, Result, SynthesisError, fail, refuse};

pub fn build(work: &mut Workspace, liberty: &Path, subject: &Subject) -> Result<Report> {
    let core = &subject.design.core;
    let division = Division { core, in_firmware: false };
    let bytes = std::fs::read(liberty).for_user_file("read", liberty)?;
    let text = String::from_utf8_lossy(&bytes);
    let areas = Areas::read(&text);
    let (Some(nand), Some(inverter)) = (areas.nand(), areas.inverter()) else {
        refuse!(
            "{} is not a Liberty library with an inverter and a two-input NAND, whose area is one gate equivalent",
            liberty.display()
        );
    };
    let sta = sta::OPENSTA.find(&work.context)?;
    // Under a name of ours, so that the user's path enters no script.
    work.write("cells.lib", &text)?;
    map(work, subject, &division, inverter)?;
    let modules = work.read_json::<json::File>(NETLIST)?.modules;
    let mut library = work.read_json::<json::File>("cells.json")?.modules;
    // A table can take long to work out, so each is taken once, and only for a kind that is used.
    let cells = modules.values().flat_map(|module| module.cells.values());
    let used = cells.map(|cell| cell.kind.as_str()).chain(areas.buffer());
    let kinds =
        used.filter_map(|name| Some((name, Logic::of(name, &library.remove(name)?)))).collect();
    let netlist = Netlist::join(&modules, &kinds, &division, areas.buffer())
        .ok_or("it has a cell that is not in the library")
        .for_work_file(&work.path(NETLIST))?;

    work.context.note("Simulating the netlist");
    let activity = activity::measure(&netlist, subject, &work.context)?;
    let analysis = sta::analyse(work, &sta, &core.top, &netlist, activity.as_ref())?;
    let area = |&Gate { logic, block, .. }: &Gate| {
        let gate_equivalents = areas.0.get(&logic.name).map_or(0.0, |area| area / nand);
        (block, Area { gate_equivalents, flip_flops: logic.is_flip_flop.into(), ..Area::default() })
    };
    let mut blocks = division.areas(&Vec::from_iter(netlist.gates.iter().map(area)));
    for block in &mut blocks {
        let ends_here =
            |end: usize| netlist.gates.get(end).is_some_and(|it| it.block == block.name);
        let paths = analysis.paths.iter().filter(|(end, _)| ends_here(*end));
        block.critical_path_ns = paths.map(|&(_, delay)| delay).reduce(f64::max);
    }
    let Some(period_ns) = blocks.iter().filter_map(|block| block.critical_path_ns).reduce(f64::max)
    else {
        fail!(SynthesisError::NoPath { log: work.path(sta::LOG).display().to_string() });
    };

    let target = liberty.file_name().unwrap_or_default().to_string_lossy();
    let mut report = Report::new(subject, &target, blocks);
    report.cell_area = Some(report.total.gate_equivalents * nand);
    report.set_speed(1000.0 / period_ns, 1000.0 / period_ns, subject.core_speed.mean_cycles);
    report.power = analysis.power.map(|[internal, switching, leakage]| {
        let dynamic = |watts: f64| 1000.0 * watts * sta::PERIOD_NS / period_ns;
        let (internal_mw, switching_mw, leakage_mw) =
            (dynamic(internal), dynamic(switching), 1000.0 * leakage);
        let total_mw = internal_mw + switching_mw + leakage_mw;
        let energy_pj_per_bit =
            total_mw * period_ns * subject.core_speed.mean_cycles / core.code.n() as f64;
        let ebn0_db = subject.source.ebn0_db;
        Power { ebn0_db, internal_mw, switching_mw, leakage_mw, total_mw, energy_pj_per_bit }
    });
    if report.power.is_none() {
        work.context.note(match activity {
            None => "Power is left out: only plain rising-edge flip-flops can be simulated.",
            Some(_) => "Power is left out: this OpenSTA did not take the activity.",
        });
    }
    Ok(report)
}

/// Leaves the mapped blocks in `NETLIST`, and the library's logic in cells.json.
fn map(work: &mut Workspace, subject: &Subject, division: &Division, inverter: &str) -> Result<()> {
    let (core, top) = (&subject.design.core, &subject.design.core.top);
    // ABC buffers a block's inputs only if it knows what drives them.
    work.write("drive.constr", &format!("set_driving_cell {inverter}\nset_load 0\n"))?;
    let settings: String =
        core.parameters.iter().map(|(name, value)| format!(" -set {name} {value}")).collect();
    let elaborate = format!(
        "read_liberty -lib -ignore_miss_func cells.lib\nchparam{settings} {top}\nhierarchy -check -top {top}\n\
         rename -top {top}\ndelete -output {top}/soft_*"
    );
    // A generic pass of ABC before the real one would take most of the time.
    let map = format!(
        "synth -noabc -run coarse:check\ndfflibmap -liberty cells.lib\n\
         abc -liberty cells.lib -constr drive.constr -script +strash;dch;map;topo;buffer,-p,-N,8;upsize;dnsize\n\
         setundef -zero\ndelete t:$scopeinfo\nopt_clean -purge\nwrite_json {NETLIST}\ndesign -reset\n\
         read_liberty -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch cells.lib\nwrite_json cells.json"
    );
    work.yosys(&subject.design.files, "", division, &elaborate, &map)
}
