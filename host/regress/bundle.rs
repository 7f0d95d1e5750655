//! A failure, saved so that it can be seen again.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Failure, Judge, Summary};
use crate::backend::{Place, Settings, Worker};
use crate::decoders;
use crate::error::{FileContext, Result, refuse};
use crate::interface::{AnyDecoder, Options, Pipeline};
use crate::sim::{CoreBuild, Episode, Scenario, longest_wait};
use crate::system::{Context, digest, json, read_versioned_json, write_atomically};
use crate::workers;

const VERSION: u64 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Bundle {
    version: u64,
    reedbed: String,
    /// What `regress` said.
    pub failure: String,
    #[serde(flatten)]
    decoder: Options,
    target: String,
    seed: u64,
    /// The `--rtl` folder, unless the built-in Verilog was used.
    pub rtl: Option<PathBuf>,
    pub scenario: Scenario,
}

impl Bundle {
    pub(super) fn new(
        summary: &Summary,
        seed: u64,
        rtl: Option<&Path>,
        scenario: Scenario,
    ) -> Self {
        Self {
            version: VERSION,
            reedbed: env!("CARGO_PKG_VERSION").into(),
            failure: summary.failure.clone().unwrap_or_default(),
            decoder: summary.decoder.clone(),
            target: summary.target.clone(),
            seed,
            rtl: rtl.and_then(|folder| folder.canonicalize().ok()),
            scenario,
        }
    }

    /// Writes it into `folder`, named by its contents so that it replaces no other failure.
    pub fn save(&self, folder: &Path) -> Result<PathBuf> {
        let text = json(self);
        let path = folder
            .join(format!("reedbed-failure-{}.json", hex::encode(&digest([text.as_bytes()])[..4])));
        std::fs::create_dir_all(folder).for_user_file("create", folder)?;
        write_atomically(&path, text.as_bytes()).for_user_file("write", &path)?;
        Ok(path)
    }

    pub fn load(path: &Path, context: &Context) -> Result<(Self, AnyDecoder)> {
        let bundle: Self = read_versioned_json(path, "failure bundle", VERSION)?;
        let decoder = decoders::resolve(&bundle.decoder, Pipeline::Shallow, context)
            .map_err(|error| error.at(path.display()))?;
        let core = decoder.require_core()?;
        let (n, longest_wait) = (core.code.n(), 100 * longest_wait(&core));
        let sound = |episode: &Episode| {
            episode.llrs.len().is_multiple_of(n)
                && episode.llrs.iter().all(|&value| core.quant.holds(value))
                && episode
                    .gaps
                    .iter()
                    .chain([&episode.stall_cycles, &episode.first_stall])
                    .all(|&wait| u64::from(wait) <= longest_wait)
        };
        if !bundle.scenario.episodes.iter().all(sound) {
            refuse!("{}: its frames or their timing do not suit its decoder", path.display());
        }
        Ok((bundle, decoder))
    }
}

/// The least of `scenario` that still fails: the one frame alone, or all up to that frame.
pub(super) fn shrink(
    (worker, judge): &mut (Worker, Judge),
    n: usize,
    scenario: Scenario,
    failure: &Failure,
) -> Scenario {
    let mut up_to = scenario.clone();
    up_to.episodes.truncate(failure.episode + 1);
    let last = &mut up_to.episodes[failure.episode];
    last.llrs.truncate((failure.frame + 1) * n);
    last.gaps.truncate(failure.frame + 1);
    let frame = last.llrs[failure.frame * n..].to_vec();
    let alone = Scenario { power_up: scenario.power_up, episodes: vec![Episode::steady(frame)] };

    let still_fails = |smaller: &Scenario| {
        let findings =
            worker.target.play(smaller).and_then(|outcomes| judge.judge(smaller, &outcomes));
        findings.is_ok_and(|findings| !findings.failures.is_empty())
    };
    [alone, up_to].into_iter().find(still_fails).unwrap_or(scenario)
}

/// Plays `scenario` on any target, and gives its first failure.
pub(crate) fn replay(
    decoder: &AnyDecoder,
    scenario: &Scenario,
    place: &Place,
    settings: &Settings,
    context: &Context,
) -> Result<Option<Failure>> {
    let worker = &mut workers::reopen(place, decoder, settings, context)?;
    let outcomes = worker.target.play(scenario).map_err(|error| error.at(place))?;
    let findings = Judge::new(decoder, place, settings, context)?.judge(scenario, &outcomes)?;
    Ok(findings.failures.into_iter().next())
}

/// Plays `scenario` with a waveform, from up to `power_ups` first states, until it fails.
pub(crate) fn trace(
    decoder: &AnyDecoder,
    mut scenario: Scenario,
    wave: &Path,
    power_ups: u32,
    settings: &Settings,
    context: &Context,
) -> Result<Option<Failure>> {
    let design = settings.design(decoder)?;
    std::fs::File::create(wave).for_user_file("write", wave)?;
    let build = CoreBuild::new(&design, true, context)?;
    let mut judge = Judge::new(decoder, &Place::Sim, settings, context)?;
    for _ in 0..power_ups {
        let findings = judge.judge(&scenario, &build.play(&scenario, Some(wave))?)?;
        if let Some(failure) = findings.failures.into_iter().next() {
            return Ok(Some(failure));
        }
        scenario.power_up = scenario.power_up.wrapping_add(1);
    }
    Ok(None)
}
