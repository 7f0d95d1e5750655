//! Timing and power, from OpenSTA.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use super::activity::Activity;
use super::netlist::{CLOCK, Netlist};
use crate::synth::Workspace;
use system::error::Result;
use system::tool::Tool;

pub(super) const OPENSTA: Tool = Tool {
    title: "OpenSTA",
    commands: &["sta"],
    variable: "REEDBED_STA",
    install: "`apt install opensta`",
};
pub(super) const LOG: &str = "sta.log";
/// Any period will do: a path's delay is this less its slack, and dynamic power scales with the clock.
pub(super) const PERIOD_NS: f64 = 100.0;

/// Version 2.0's own command passes over output pins, so there its inner one is called.
const POWER: &str = r#"
proc annotate {pin changes duty} {
    if {[string match 2.0.* [sta::version]]} {
        sta::set_power_pin_activity [sta::find_pin $pin] $changes $duty
    } else {
        set_power_activity -pins $pin -activity $changes -duty $duty
    }
}
set file [open activity.txt]
while {[gets $file line] > 0} { annotate {*}$line }
report_power -digits 6
"#;

pub(super) struct Analysis {
    /// The gate at the end of each path, and the path's delay in ns.
    pub paths: Vec<(usize, f64)>,
    /// Internal, switching and leakage power in watts, at `PERIOD_NS`.
    pub power: Option<[f64; 3]>,
}

pub(super) fn analyse(
    work: &mut Workspace,
    sta: &Path,
    top: &str,
    netlist: &Netlist,
    activity: Option<&Activity>,
) -> Result<Analysis> {
    work.write("netlist.v", &netlist.verilog(top))?;
    let mut script = format!(
        "read_liberty cells.lib\nread_verilog netlist.v\nlink_design {top}\nset_cmd_units -time ns\n\
         create_clock -name clock -period {PERIOD_NS} {CLOCK}\n\
         report_checks -path_delay max -group_count 1000000 -format end -digits 3\n\
         report_checks -path_delay max -fields capacitance -digits 3\n"
    );
    if let Some(activity) = activity {
        work.write("activity.txt", &annotations(netlist, activity))?;
        script += POWER;
    }
    work.write("timing.tcl", &(script + "exit\n"))?;
    work.record_version(sta, "-version")?;
    work.run("Timing", Command::new(sta).args(["-no_splash", "-exit", "timing.tcl"]), LOG)?;
    let log = work.read(LOG)?;
    // After an error it goes on, and would report power from its own guesses.
    let power = log.lines().find_map(total_power).filter(|_| !log.contains("Error"));
    Ok(Analysis { paths: log.lines().filter_map(path).collect(), power })
}

/// A line for each pin but the clocks: its changes a cycle, and its share of the time high.
fn annotations(netlist: &Netlist, activity: &Activity) -> String {
    let mut text = String::new();
    for (number, gate) in netlist.gates.iter().enumerate() {
        for (pin, net) in gate.pins().filter(|&(_, net)| !netlist.is_clock(net)) {
            let share = |counts: &[u32]| f64::from(counts[net]) / activity.cycles as f64;
            let (changes, duty) = (share(&activity.changes), share(&activity.highs));
            let _ = writeln!(text, "g{number}/{pin} {changes:.4} {duty:.3}");
        }
    }
    text
}

/// Reads `g7/D (CELL) required actual slack (MET)`.
fn path(line: &str) -> Option<(usize, f64)> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let [end, .., slack, "(MET)" | "(VIOLATED)"] = words[..] else { return None };
    let gate = end.strip_prefix('g')?.split_once('/')?.0.parse().ok()?;
    Some((gate, PERIOD_NS - slack.parse::<f64>().ok()?))
}

fn total_power(line: &str) -> Option<[f64; 3]> {
    let mut watts = line.strip_prefix("Total ")?.split_whitespace().map(|word| word.parse().ok());
    Some([watts.next()??, watts.next()??, watts.next()??])
}
