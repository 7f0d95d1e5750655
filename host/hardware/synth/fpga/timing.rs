//! Static timing analysis of a routed design, for a family in which nextpnr's own leaves paths out.
//!
//! As in nextpnr, a path runs between two registers of one clock. Paths to and from pads, and
//! between clocks, are not timed: the firmware synchronises those.

use std::collections::{BTreeSet, HashMap};

use super::sdf::{Delay, Delays, Pin, Step};
use system::error::{Result, SynthesisError, fail};

#[derive(Debug)]
pub(super) struct SlowestPath {
    /// Its first and last pins, in words.
    pub name: String,
    pub fmax_mhz: f64,
}

/// When the changes that one clock edge causes reach a pin, counted from the clock's source.
#[derive(Clone, Copy)]
struct Arrival<'a> {
    time: Delay,
    /// The output at which the latest of them starts.
    start: Pin<'a>,
}

/// Fails if the design has a pin without a delay.
pub(super) fn require_all_timed(delays: &Delays) -> Result<()> {
    let untimed = delays.untimed_pins();
    let Some(pin) = untimed.first() else { return Ok(()) };
    let (count, kind) = (untimed.len(), delays.cell_type(pin.cell));
    not_timed(format!("nextpnr has no delay for {count} pins, such as {pin} of a {kind} cell"))
}

fn not_timed<T>(cause: String) -> Result<T> {
    fail!(SynthesisError::Untimed { cause })
}

/// The path that limits the clock rate. Fails if any path breaks a hold time, which no rate mends.
pub(super) fn slowest_path(delays: &Delays) -> Result<Option<SlowestPath>> {
    let falling: HashMap<Pin, bool> =
        delays.checks.iter().map(|check| (check.clock, check.on_falling_edge)).collect();
    let clock_wires = delays.wires.iter().filter(|wire| falling.contains_key(&wire.to));
    let clock_wires: HashMap<Pin, &Step> = clock_wires.map(|wire| (wire.to, wire)).collect();
    let edges: BTreeSet<(Pin, bool)> =
        clock_wires.values().map(|wire| (wire.from, falling[&wire.to])).collect();
    let from_logic = |source: Pin| delays.arcs.iter().any(|arc| arc.to == source);
    if let Some((source, _)) = edges.iter().find(|(source, _)| from_logic(*source)) {
        return not_timed(format!("logic makes a clock, at {source}. Use a clock enable"));
    }

    let (launches, through): (Vec<&Step>, Vec<&Step>) =
        delays.arcs.iter().partition(|arc| falling.contains_key(&arc.from));
    let steps = in_signal_order(through.into_iter().chain(&delays.wires).collect())?;

    let mut slowest: Option<(f64, Pin, Pin)> = None;
    for (source, launched_falling) in edges {
        let clock_at = |pin| clock_wires.get(&pin).filter(|wire| wire.from == source);
        let mut arrivals = HashMap::new();
        for arc in launches.iter().filter(|arc| falling[&arc.from] == launched_falling) {
            if let Some(clock) = clock_at(arc.from) {
                arrive(&mut arrivals, Arrival { time: clock.delay, start: arc.to }, arc);
            }
        }
        for step in &steps {
            if let Some(&before) = arrivals.get(&step.from) {
                arrive(&mut arrivals, before, step);
            }
        }

        for check in &delays.checks {
            let (Some(data), Some(clock)) = (arrivals.get(&check.pin), clock_at(check.clock))
            else {
                continue;
            };
            let needed_ps = data.time.greatest + check.setup_ps - clock.delay.greatest;
            let same_edge = check.on_falling_edge == launched_falling;
            if same_edge && data.time.least < clock.delay.least + check.hold_ps {
                fail!(SynthesisError::HoldMissed { place: check.pin.to_string() });
            }
            // A path from one edge to the other has half a cycle.
            let period_ps = if same_edge { needed_ps } else { 2.0 * needed_ps };
            if period_ps > slowest.map_or(0.0, |(longest, ..)| longest) {
                slowest = Some((period_ps, data.start, check.pin));
            }
        }
    }
    Ok(slowest.map(|(period_ps, start, end)| SlowestPath {
        name: format!("the path from {start} to {end}"),
        fmax_mhz: 1e6 / period_ps,
    }))
}

/// Carries `before` along `step`, and merges it with what has reached that pin by other ways.
fn arrive<'a>(arrivals: &mut HashMap<Pin<'a>, Arrival<'a>>, before: Arrival<'a>, step: &Step<'a>) {
    let time = Delay {
        least: before.time.least + step.delay.least,
        greatest: before.time.greatest + step.delay.greatest,
    };
    let known = arrivals.entry(step.to).or_insert(Arrival { time, ..before });
    known.time.least = known.time.least.min(time.least);
    if time.greatest > known.time.greatest {
        (known.time.greatest, known.start) = (time.greatest, before.start);
    }
}

/// Sorts `steps` so that each comes after all those that lead to its first pin.
fn in_signal_order<'s, 'a>(steps: Vec<&'s Step<'a>>) -> Result<Vec<&'s Step<'a>>> {
    let mut awaited: HashMap<Pin, usize> = HashMap::new();
    let mut leaving: HashMap<Pin, Vec<&Step>> = HashMap::new();
    for &step in &steps {
        *awaited.entry(step.to).or_default() += 1;
        leaving.entry(step.from).or_default().push(step);
    }
    let mut ordered = steps;
    ordered.retain(|step| !awaited.contains_key(&step.from));
    let mut done = 0;
    while let Some(step) = ordered.get(done) {
        done += 1;
        let count = awaited.entry(step.to).or_default();
        *count -= 1;
        if *count == 0 {
            ordered.extend(leaving.remove(&step.to).unwrap_or_default());
        }
    }
    match awaited.into_iter().filter(|&(_, count)| count > 0).min() {
        Some((pin, _)) => not_timed(format!("a loop with no register in it leads to {pin}")),
        None => Ok(ordered),
    }
}
