//! From a netlist to an image: runs nextpnr, watches its router, judges its timing, and packs.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;

use super::sdf::Delays;
use super::{BackEnd, PACKED, flow};
use crate::synth::board::FOLDER;
use crate::synth::workspace::NETLIST;
use crate::synth::{Board, Report, Subject, Workspace};
use system::error::{Error, FileContext, Result, SynthesisError, fail};
use system::tool;

const LOG: &str = "nextpnr.log";
const DELAYS: &str = "routed.sdf";
const MOST_ROUTER_PASSES: u32 = 300;
/// A router is diverging when its overused wires have stood at least this far above their fewest,
/// for this many passes. Small numbers swing too much to say anything.
const DIVERGING_RATIO: f64 = 1.5;
const DIVERGING_PASSES: u32 = 8;
const TELLING_OVERUSE: u32 = 300;
/// It has stalled when it has found no fewer for this many passes, and still has so many.
const STALLED_PASSES: u32 = 15;
const HOPELESS_OVERUSE: u32 = 1000;
const MOST_SEEDS: u32 = 4;
/// The router may raise the clock rate by this factor, above the placer's cautious estimate.
const ROUTERS_GAIN: f64 = 1.2;
/// Another seed may raise it by this one, since the placer now and then spreads a design badly.
const LUCK: f64 = 2.1;
/// What nextpnr assumes for a clock that nothing constrains.
const UNCONSTRAINED_MHZ: f64 = 12.0;

#[derive(Clone, Copy)]
pub struct Routing {
    /// Without one, a few are tried in turn.
    pub seed: Option<u32>,
    /// Whether nets that miss timing are routed again.
    pub rip_up: bool,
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

impl BackEnd {
    /// Routes the netlist in time, and adds the timing and the seed to `report`.
    pub fn route(
        &self,
        work: &mut Workspace,
        board: &Board,
        subject: &Subject,
        how: Routing,
        report: &mut Report,
    ) -> Result<()> {
        let (mut seed, last) = how.seed.map_or((1, MOST_SEEDS), |seed| (seed, seed));
        let is_near = |slower: Board| 10 * slower.clock_mhz >= 9 * board.clock_mhz;
        loop {
            let routed = self.place_and_route(work, board, seed, how.rip_up);
            match routed.and_then(|()| self.judge(work, board, subject, report)) {
                // A clock that is only a little slower is a surer third try than yet another seed.
                Err(error)
                    if seed > 1 && slower_after(&error, work, board).is_some_and(is_near) =>
                {
                    return Err(error);
                }
                Err(error)
                    if seed < last && is_too_dense(&error) && came_near(&work.read(LOG)?) =>
                {
                    work.context.note(format!("With seed {seed}, {error}\nTrying the next seed."));
                    seed += 1;
                }
                outcome => return outcome.map(|()| report.seed = Some(seed)),
            }
        }
    }

    fn place_and_route(
        &self,
        work: &mut Workspace,
        board: &Board,
        seed: u32,
        rip_up: bool,
    ) -> Result<()> {
        let nextpnr = self.nextpnr.find(&work.context)?;
        work.record_version(&nextpnr, "--version")?;
        let own = (self.nextpnr_options)(board, &format!("{FOLDER}/{}", board.constraints));
        // Older versions lack these two.
        let help = tool::ask(&work.context, &nextpnr, &["--help"]).unwrap_or_default();
        let usable = |option: &&str| match *option {
            "--placer=static" => help.contains("static"),
            "--tmg-ripup" => rip_up && help.contains(option),
            _ => true,
        };
        let mut command = Command::new(nextpnr);
        command.args(board.device.iter().map(String::as_str).chain(own.split(' ')).filter(usable));
        command.args(["--json", NETLIST, "--report", "routed.json", "--sdf", DELAYS]);
        command.args(["--seed", &seed.to_string(), "--timing-allow-fail"]);
        let step = "Placing and routing, which can take an hour";
        let mut watch = RouterWatch::default();
        work.run_checked(step, &mut command, LOG, |line| watch.see(line))
    }

    /// Fails unless the routed design meets its timing, which it adds to `report`.
    fn judge(
        &self,
        work: &Workspace,
        board: &Board,
        subject: &Subject,
        report: &mut Report,
    ) -> Result<()> {
        check_hold_times(&work.read(LOG)?)?;
        let Routed { mut fmax, utilization } = work.read_json("routed.json")?;
        let (text, clock_mhz) = (work.read(DELAYS)?, board.clock_mhz.into());
        let delays = Delays::parse(&text).for_work_file(&work.path(DELAYS))?;
        if let Some(path) = (self.check_routed)(delays)? {
            fmax.insert(path.name, Clock { achieved: path.fmax_mhz, constraint: clock_mhz });
        }
        let fmax_mhz = judge_timing(&fmax, board, subject.design.core.estimates.to_speed_up)?;
        report.set_speed(fmax_mhz, clock_mhz, subject.core_speed.mean_cycles);
        let others = fmax.values().filter(|clock| !is_main(clock, board));
        report.other_clocks_fmax_mhz = others.map(|clock| clock.achieved).collect();
        let in_pads = utilization.iter().filter(|(kind, _)| kind.contains("IOLOGIC"));
        report.io_registers = Some(in_pads.map(|(_, kind)| kind.used).sum());
        Ok(())
    }

    /// Returns the image's path.
    pub fn pack(&self, work: &Workspace, board: &Board) -> Result<PathBuf> {
        let mut packer = Command::new(self.packer.find(&work.context)?);
        work.run("Packing", packer.args((self.packer_options)(board).split(' ')), "pack.log")?;
        let image = work.path(flow(board).image);
        std::fs::rename(work.path(PACKED), &image).for_work_file(&image)?;
        Ok(image)
    }
}

/// Whether a design with less in it might have been routed in time.
pub(super) fn is_too_dense(error: &Error) -> bool {
    use SynthesisError::{Diverging, EndlessRouting, HoldMissed, TimingMissed};
    matches!(
        error.root(),
        Error::Synthesis(
            Diverging { .. } | EndlessRouting { .. } | HoldMissed { .. } | TimingMissed { .. }
        )
    )
}

/// The board with a clock that the design should reach, if `error` came of too fast a one.
pub(super) fn slower_after(error: &Error, work: &Workspace, board: &Board) -> Option<Board> {
    let reached_mhz = match error.root() {
        Error::Synthesis(SynthesisError::TimingMissed { reached_mhz, wanted_mhz, .. }) => {
            let is_main = wanted_mhz.parse() == Ok(f64::from(board.clock_mhz));
            reached_mhz.parse().ok().filter(|_| is_main)?
        }
        // The router was stopped, which leaves only the placer's estimate.
        Error::Synthesis(
            SynthesisError::EndlessRouting { .. } | SynthesisError::Diverging { .. },
        ) => {
            let misses = last_misses(&work.read(LOG).ok()?);
            ROUTERS_GAIN * misses.iter().find(|it| is_main(it, board))?.achieved
        }
        _ => return None,
    };
    board.slowed_to(reached_mhz)
}

/// Whether every clock came so near its rate that another seed may reach it.
fn came_near(log: &str) -> bool {
    last_misses(log).iter().all(|clock| clock.achieved * LUCK >= clock.constraint)
}

/// The clocks that missed their rates, by nextpnr's last word.
fn last_misses(log: &str) -> Vec<Clock> {
    let miss = |line: &str| {
        let (before, after) = line.split_once(" MHz (FAIL at ")?;
        let achieved = before.rsplit(' ').next()?.parse().ok()?;
        Some(Clock { achieved, constraint: after.split(' ').next()?.parse().ok()? })
    };
    let reports = log.lines().rev().skip_while(|line| !line.contains("Max frequency"));
    reports.take_while(|line| line.contains("Max frequency")).filter_map(miss).collect()
}

/// The router goes on for hours over a design that it cannot route, or not in time.
#[derive(Default)]
struct RouterWatch {
    /// The fewest overused wires so far, and the last pass that came near that.
    best: Option<(u32, u32)>,
    /// The pass that had the fewest.
    best_at: u32,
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
        if overused <= *fewest {
            (*fewest, self.best_at) = (overused, pass);
        }
        if f64::from(overused) < DIVERGING_RATIO * f64::from(*fewest) || *fewest < TELLING_OVERUSE {
            *near_at = pass;
        }
        let has_stalled = pass >= self.best_at + STALLED_PASSES && *fewest >= HOPELESS_OVERUSE;
        if has_stalled || pass >= *near_at + DIVERGING_PASSES {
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

/// When it is allowed to miss the clock rate, nextpnr also only warns of a hold time that is broken.
fn check_hold_times(log: &str) -> Result<()> {
    if let Some((_, path)) = log.split_once("Hold/min time violation for") {
        let lines = path.lines().take_while(|line| !line.trim().is_empty());
        let end = lines.filter_map(|line| Some(line.split_once(" Sink ")?.1)).last();
        fail!(SynthesisError::HoldMissed { place: end.unwrap_or("a register").into() });
    }
    Ok(())
}

/// The decoder's highest clock rate, if every clock is constrained and meets its constraint.
fn judge_timing(clocks: &BTreeMap<String, Clock>, board: &Board, advice: &str) -> Result<f64> {
    let is_default = |clock: &Clock| (clock.constraint - UNCONSTRAINED_MHZ).abs() < 0.01;
    if let Some((name, _)) = clocks.iter().find(|(_, clock)| is_default(clock)) {
        let file = board.constraints.clone();
        fail!(SynthesisError::Unconstrained { clock: name.clone(), file });
    }
    // The advice must come from the worst miss, or following it would miss again.
    let share = |clock: &Clock| clock.achieved / clock.constraint;
    let worst = clocks.iter().min_by(|a, b| share(a.1).total_cmp(&share(b.1)));
    if let Some((name, clock)) = worst.filter(|(_, clock)| share(clock) < 1.0) {
        let reachable = |mhz: &&u32| f64::from(**mhz) <= clock.achieved && is_main(clock, board);
        let slower = board.clocks_mhz.iter().filter(reachable).max();
        let slower = slower.map_or(String::new(), |mhz| format!("--clock {mhz} or "));
        fail!(SynthesisError::TimingMissed {
            clock: name.clone(),
            // Rounded down, so that a narrow miss does not read as the rate that was wanted.
            reached_mhz: format!("{:.1}", (10.0 * clock.achieved).floor() / 10.0),
            wanted_mhz: format!("{:.1}", clock.constraint),
            advice: format!("Try {slower}another --seed. {advice}"),
        });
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

        let stalling = |pass: u32| 3700 + pass.abs_diff(18) * 20;
        assert_eq!(stopped_at(stalling).unwrap().0, 33);

        let swinging = |pass: u32| 60_000 / pass.pow(2) + pass % 13 * 40;
        let (pass, why) = stopped_at(swinging).unwrap();
        assert!(pass == 300 && why.contains("300 passes"), "{pass}: {why}");
    }

    #[test]
    fn another_seed_is_worth_trying_only_for_a_near_miss() {
        let report =
            |mhz| format!("Info: Max frequency for clock 'clk': {mhz} MHz (FAIL at 75.00 MHz)\n\n");
        assert!(came_near(&(report("30.10") + &report("71.50"))) && came_near("Info: iter=9"));
        assert!(!came_near(&(report("71.50") + &report("30.10"))));
    }

    #[test]
    fn the_clock_suits_the_core_and_falls_after_a_miss_unless_the_user_chose_it() {
        let board = |name: &str, clock, flags| {
            let core = decoders::testing::decoder(flags).core().unwrap();
            Board::find(name.as_ref(), clock).unwrap().clocked_for(&core)
        };
        let (aed, polar) = ("--code 7,2 --decoder aed", "--code polar:128,29 --quant 4:2");
        let clocks = ["--code 7,2", aed, polar].map(|it| board("ulx3s", None, it).clock_mhz);
        assert_eq!(clocks, [75, 90, 25]);
        assert_eq!(board("arty-a7", None, aed).clock_mhz, 100);

        let after = |board: Board, reached| board.slowed_to(reached).map(|it| it.clock_mhz);
        assert_eq!(after(board("ulx3s", None, aed), 84.9), Some(75));
        assert_eq!(after(board("ulx3s", None, aed), 95.0), Some(85));
        assert_eq!(after(board("ulx3s", None, aed), 20.0), None);
        assert_eq!(after(board("ulx3s", Some(75), aed), 70.0), None);
    }

    #[test]
    fn a_warning_of_a_broken_hold_time_is_an_error() {
        let met = "Info: Critical path report for clock 'clk' (posedge -> posedge):\n\
                   Info:      Sink slow.D\n\n";
        let broken = "Warning: Hold/min time violation for clock 'posedge clk':\n\
                      Info:      Sink lut.I3\nInfo:      Sink ram.DI0\n\n";
        assert_eq!(check_hold_times(met), Ok(()));
        let said = check_hold_times(&[met, broken, met].concat()).unwrap_err().to_string();
        assert!(said.contains("ram.DI0 within its hold time"), "{said}");
    }

    #[test]
    fn timing_passes_only_when_every_clock_is_constrained_and_met() {
        let judge = |clocks: &[(f64, f64)]| {
            let named = |(index, &(achieved, constraint))| {
                (format!("clock{index}"), Clock { achieved, constraint })
            };
            let board = Board::find("ulx3s".as_ref(), None).unwrap();
            judge_timing(&clocks.iter().enumerate().map(named).collect(), &board, "")
                .map_err(|error| error.to_string())
        };
        assert_eq!(judge(&[(120.0, 60.0), (80.0, 75.0)]), Ok(80.0));
        assert!(judge(&[(74.0, 75.0)]).unwrap_err().contains("--clock 60"));
        assert!(judge(&[(74.98, 75.0)]).unwrap_err().contains("74.9"));
        assert!(judge(&[(74.0, 75.0), (55.0, 75.0)]).unwrap_err().contains("--clock 50"));
        assert!(judge(&[(80.0, 75.0), (59.0, 60.0)]).unwrap_err().contains("not met"));
        assert!(judge(&[(80.0, 75.0), (90.0, 12.0)]).unwrap_err().contains("no constraint"));
        assert!(judge(&[]).is_err());
    }
}
