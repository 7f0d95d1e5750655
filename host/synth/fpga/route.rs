//! Runs nextpnr, watches its router, and judges the timing that it reports.

use std::collections::BTreeMap;
use std::path::Path;

use super::BackEnd;
use crate::error::{FileContext, Result, SynthesisError, fail};
use crate::synth::board::FOLDER;
use crate::synth::workspace::NETLIST;
use crate::synth::{Board, Workspace};
use crate::system::tool;

const MOST_ROUTER_PASSES: u32 = 300;
/// A router is diverging when its overused wires have stood at least this far above their fewest,
/// for this many passes. Small numbers swing too much to say anything.
const DIVERGING_RATIO: f64 = 1.5;
const DIVERGING_PASSES: u32 = 8;
const TELLING_OVERUSE: u32 = 300;
/// What nextpnr assumes for a clock that nothing constrains.
const UNCONSTRAINED_MHZ: f64 = 12.0;

#[derive(Clone, Copy)]
pub(crate) struct Routing {
    pub seed: u32,
    /// Whether nets that miss timing are routed again.
    pub rip_up: bool,
}

pub(super) struct Timed {
    pub fmax_mhz: f64,
    pub others_fmax_mhz: Vec<f64>,
    pub io_registers: u64,
}

#[derive(serde::Deserialize)]
struct Routed {
    fmax: BTreeMap<String, Clock>,
    #[serde(default)]
    utilization: BTreeMap<String, Use>,
}

#[derive(serde::Deserialize)]
struct Clock {
    achieved: f64,
    constraint: f64,
}

#[derive(serde::Deserialize)]
struct Use {
    used: u64,
}

pub(super) fn place_and_route(
    work: &mut Workspace,
    board: &Board,
    end: &BackEnd,
    nextpnr: &Path,
    routing: Routing,
    advice: &str,
) -> Result<Timed> {
    work.record_version(nextpnr, "--version")?;
    let (own, seed) = (
        (end.nextpnr_options)(board, &format!("{FOLDER}/{}", board.constraints)),
        routing.seed.to_string(),
    );
    // Older versions lack these two.
    let help = tool::ask(&work.context, nextpnr, &["--help"]).unwrap_or_default();
    let usable = |option: &&str| match *option {
        "--placer=static" => help.contains("static"),
        "--tmg-ripup" => routing.rip_up && help.contains(option),
        _ => true,
    };
    let common =
        ["--json", NETLIST, "--report", "routed.json", "--seed", &seed, "--timing-allow-fail"];
    let arguments: Vec<&str> =
        board.device.iter().chain(&own).map(String::as_str).filter(usable).chain(common).collect();
    let step = "Placing and routing, which can take an hour";
    let mut watch = RouterWatch::default();
    work.run_checked(step, nextpnr, &arguments, "nextpnr.log", |line| watch.see(line))?;

    let routed: Routed = serde_json::from_str(&work.read("routed.json")?)
        .for_work_file(&work.path("routed.json"))?;
    let others = routed.fmax.values().filter(|clock| !is_main(clock, board));
    let in_pads = routed.utilization.iter().filter(|(kind, _)| kind.contains("IOLOGIC"));
    Ok(Timed {
        fmax_mhz: judge_timing(&routed.fmax, board, end.margin, advice)?,
        others_fmax_mhz: others.map(|clock| clock.achieved).collect(),
        io_registers: in_pads.map(|(_, kind)| kind.used).sum(),
    })
}

/// The router goes on for hours over a design that it cannot route, or not in time.
#[derive(Default)]
struct RouterWatch {
    /// The fewest overused wires so far, and the last pass that came near that.
    best: Option<(u32, u32)>,
}

impl RouterWatch {
    fn see(&mut self, line: &str) -> Result<()> {
        let number = |key: &str| {
            line.split_whitespace().find_map(|word| word.strip_prefix(key)?.parse::<u32>().ok())
        };
        // A line that is still being written lacks its last field.
        let (Some(pass), Some(overused), Some(_)) =
            (number("iter="), number("overused="), number("overuse="))
        else {
            return Ok(());
        };
        let (fewest, near_at) = self.best.get_or_insert((overused, pass));
        *fewest = overused.min(*fewest);
        if f64::from(overused) < DIVERGING_RATIO * f64::from(*fewest) || *fewest < TELLING_OVERUSE {
            *near_at = pass;
        }
        if pass >= *near_at + DIVERGING_PASSES {
            fail!(SynthesisError::Diverging { fewest: *fewest, now: overused, pass });
        }
        if pass >= MOST_ROUTER_PASSES {
            fail!(SynthesisError::EndlessRouting { passes: pass });
        }
        Ok(())
    }
}

fn is_main(clock: &Clock, board: &Board) -> bool {
    (clock.constraint / f64::from(board.clock_mhz) - 1.0).abs() < 0.001
}

/// The decoder's highest clock rate, if every clock is constrained and meets its constraint.
fn judge_timing(
    clocks: &BTreeMap<String, Clock>,
    board: &Board,
    margin: f64,
    advice: &str,
) -> Result<f64> {
    for (name, clock @ Clock { achieved, constraint }) in clocks {
        if (constraint - UNCONSTRAINED_MHZ).abs() < 0.01 {
            fail!(SynthesisError::Unconstrained {
                clock: name.clone(),
                file: board.constraints.clone()
            });
        } else if *achieved < constraint * margin {
            let reachable =
                |mhz: &&u32| f64::from(**mhz) * margin <= *achieved && is_main(clock, board);
            let slower = board.clocks_mhz.iter().filter(reachable).max();
            let slower = slower.map_or(String::new(), |mhz| format!("--clock {mhz} or "));
            let why = if margin > 1.0 {
                format!("On this family we ask for {margin} times the clock. ")
            } else {
                String::new()
            };
            fail!(SynthesisError::TimingMissed {
                clock: name.clone(),
                reached_mhz: format!("{achieved:.1}"),
                wanted_mhz: format!("{:.1}", constraint * margin),
                advice: format!("{why}Try {slower}another --seed. {advice}"),
            });
        }
    }
    let main = clocks.values().filter(|clock| is_main(clock, board)).map(|clock| clock.achieved);
    Ok(main.reduce(f64::min).ok_or(SynthesisError::NoClock { mhz: board.clock_mhz })?)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pass at which a router with these numbers of overused wires is stopped.
    fn stopped_at(overused: impl Fn(u32) -> u32) -> Option<(u32, String)> {
        let mut watch = RouterWatch::default();
        (1..400).find_map(|pass| {
            assert!(watch.see("Info: iter=502 steplen=2.2 a=253.3").is_ok());
            let line =
                format!("Info: iter={pass} wires=9251 overused={} overuse=1", overused(pass));
            Some((pass, watch.see(&line).err()?.to_string()))
        })
    }

    #[test]
    fn a_router_is_stopped_when_it_diverges_or_never_ends() {
        // As one was seen to: down to 1,900 at pass 16, and up to 9,400 at pass 45.
        let congested = |pass: u32| {
            if pass <= 16 { 1900 + (16 - pass) * 5000 } else { 1900 + (pass - 16) * 259 }
        };
        let (pass, why) = stopped_at(congested).unwrap();
        assert!(pass < 30 && why.contains("congested") && why.contains("1900"), "{pass}: {why}");

        let swinging = |pass: u32| 60_000 / pass.pow(2) + pass % 13 * 40;
        let (pass, why) = stopped_at(swinging).unwrap();
        assert!(pass == 300 && why.contains("300 passes"), "{pass}: {why}");
    }

    #[test]
    fn timing_passes_only_when_every_clock_is_constrained_and_met() {
        let judge = |clocks: &[(f64, f64)], margin| {
            let named = |(index, &(achieved, constraint))| {
                (format!("clock{index}"), Clock { achieved, constraint })
            };
            let board = Board::find("ulx3s".as_ref(), None).unwrap();
            judge_timing(&clocks.iter().enumerate().map(named).collect(), &board, margin, "")
                .map_err(|error| error.to_string())
        };
        assert_eq!(judge(&[(120.0, 60.0), (80.0, 75.0)], 1.0), Ok(80.0));
        assert!(judge(&[(74.0, 75.0)], 1.0).unwrap_err().contains("--clock 60"));
        assert!(judge(&[(80.0, 75.0)], 1.5).unwrap_err().contains("--clock 50"));
        assert!(judge(&[(80.0, 75.0), (59.0, 60.0)], 1.0).unwrap_err().contains("not met"));
        assert!(judge(&[(80.0, 75.0), (90.0, 12.0)], 1.0).unwrap_err().contains("no constraint"));
        assert!(judge(&[], 1.0).is_err());
    }
}
