//! Proves a user's core right for every message, and every pattern of errors that it must handle.
//!
//! Yosys makes gates of the core, and `unrolling` turns one frame's way through them into a circuit that
//! says whether the word is wrong. `linearity` shows for most cores that the message has no part in
//! that, and `solver` takes what is left. Only the simulator can refute a core.

mod circuit;
mod claims;
mod linearity;
mod search;
mod solver;
mod unrolling;

use std::time::Instant;

pub use self::claims::{Claim, Duty};
use self::claims::{Trial, claims};
use self::search::{Counterexample, Search};
use crate::choice;
use crate::regress::{Bundle, Witness};
use crate::user_core::{Role, UserCore};
use decoders::interface::{AnyDecoder, Config, Pipeline};
use hardware::backend::Targets;
use hardware::sim;
use hardware::synth::gates::Gates;
use system::Context;
use system::error::{ErrorKind, Result};

/// A core that takes this much longer over a frame than it was seen to has not been proved to end.
const SLOWNESS: u64 = 2;

/// What comes of an attempt at a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    /// The core is right for every message and every pattern.
    Proved,
    /// The simulator has confirmed a fault.
    Refuted,
    /// Some patterns are left, which may hide a fault.
    NotDecided,
}

#[derive(Debug, serde::Serialize)]
pub struct Report {
    #[serde(skip)]
    pub name: String,
    #[serde(flatten)]
    pub core: Config,
    pub result: Answer,
    pub message_bits: usize,
    pub claims: Vec<Claim>,
    pub remaining_patterns: u64,
    /// Why it is refuted, or not decided.
    pub failure: Option<String>,
    /// Each as a phrase that can follow "Assumed: ".
    pub assumed: Vec<String>,
    /// From the reset to the word, at most.
    pub cycles: u64,
    pub seconds: f64,
}

/// Whether `prove` would take this core, as far as its manifest shows.
pub fn could_take(decoder: &AnyDecoder) -> bool {
    claims(decoder).is_ok()
}

/// A refutation comes with a bundle. `progress` is told the patterns that are proved, and all.
pub fn prove(
    config: &Config,
    targets: &Targets,
    context: &Context,
    mut progress: impl FnMut(u64, u64),
) -> Result<(Report, Option<Bundle>)> {
    let started = Instant::now();
    let decoder = &choice::resolve_any_core(config, Pipeline::Shallow, context)?;
    let (design, code) = (targets.design(decoder)?, &decoder.code());
    let cannot = |error: system::error::Error| match error.kind() {
        ErrorKind::Input => error.at(format!("{} cannot be proved", design.core.name)),
        _ => error,
    };
    let mut claims = claims(decoder).map_err(cannot)?;
    let gates = Gates::of(&design, context).map_err(cannot)?;
    let mut witness = Witness::new(decoder, targets, context)?;
    let (mut cycles, mut unconfirmed, mut refutation) = (0, 0, witness.on_clean_frames()?);
    if refutation.is_none() {
        let patience = SLOWNESS * sim::bounds(decoder, &design, context)?.worst_latency + 2;
        let mut trial = Trial::new(decoder, &gates, patience, &context.cancel).map_err(cannot)?;
        let search =
            |claim: &Claim| Search::new(trial.breach(claim.duty), claim, code, &context.cancel);
        let searches = claims.iter().map(search).collect::<Result<Vec<_>>>().map_err(cannot)?;
        let (all, mut earlier) = (claims.iter().map(|claim| claim.patterns).sum(), 0);
        cycles = trial.cycles;
        for (claim, search) in claims.iter_mut().zip(searches) {
            let duty = claim.duty;
            let confirm = |Counterexample { message, errors }| {
                unconfirmed += 1;
                witness.on(&message, errors, [duty == Duty::CorrectOrFlag, duty == Duty::Flag])
            };
            let tell = |claim: &Claim| progress(earlier + claim.patterns - claim.remaining(), all);
            refutation = search.run(claim, targets.thread_count(context), confirm, tell)?;
            earlier += claim.patterns;
            if refutation.is_some() {
                break;
            }
        }
    }

    let remaining_patterns = claims.iter().map(Claim::remaining).sum();
    let (result, failure) = match &refutation {
        Some(bundle) => (Answer::Refuted, Some(bundle.failure.clone())),
        None if remaining_patterns > 0 => {
            (Answer::NotDecided, Some(why_open(unconfirmed > 0, cycles)))
        }
        None => (Answer::Proved, None),
    };
    let report = Report {
        name: design.core.test_name.clone(),
        core: decoder.config(),
        result,
        message_bits: code.k(),
        claims,
        remaining_patterns,
        failure,
        assumed: UserCore::of(decoder).map(assumptions).unwrap_or_default(),
        cycles,
        seconds: started.elapsed().as_secs_f64(),
    };
    Ok((report, refutation))
}

fn why_open(has_counterexample: bool, cycles: u64) -> String {
    match has_counterexample {
        true => format!(
            "the netlist fails on some frame, and the simulator does not. So the fault needs an X or a \
             state at power-up that the simulator did not draw, or the word takes over {cycles} cycles, \
             or Yosys and Verilator read the Verilog differently"
        ),
        false => format!(
            "the message does not cancel in the core, and the solver gave up after {} conflicts",
            solver::MOST_CONFLICTS
        ),
    }
}

fn assumptions(user_core: &UserCore) -> Vec<String> {
    let manifest = &user_core.manifest;
    let start = match (manifest.has(Role::Clk), manifest.has(Role::Rst)) {
        (false, _) => None,
        (true, true) => Some("one frame after a reset, with no stalls"),
        (true, false) => Some("one frame after power-up, with no stalls"),
    };
    let phrases = [
        start.map(|it| {
            format!("{it}. At power-up, a register that has no initial value may hold anything")
        }),
        user_core
            .encoder()
            .filter(|it| !it.is_named)
            .map(|_| "that the code which the core makes is the one that was meant".into()),
        (!manifest.tie.is_empty()).then(|| "the inputs in [tie] stay at their values".into()),
        Some("the Verilog means what Yosys makes of it, with any value for each X".into()),
    ];
    phrases.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests;
