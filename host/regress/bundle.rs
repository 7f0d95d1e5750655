//! A failure, saved so that it can be seen again.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Failure, judge, reference};
use crate::design::{Decoder, Hardware, Options, Pipeline};
use crate::error::{FileContext, Result, refuse};
use crate::sim::{Episode, Scenario};
use crate::system::{read_versioned_json, write_atomically};
use crate::target::Worker;
use crate::verilog::digest;

const VERSION: u64 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Bundle {
    version: u64,
    reedbed: String,
    /// What `regress` said.
    pub failure: String,
    #[serde(flatten)]
    pub decoder: Options,
    target: String,
    seed: u64,
    /// The `--rtl` folder, unless the built-in Verilog was used.
    pub rtl: Option<PathBuf>,
    pub scenario: Scenario,
}

impl Bundle {
    pub fn new(
        hardware: &Hardware,
        summary: &super::Summary,
        seed: u64,
        rtl: Option<&Path>,
        scenario: Scenario,
    ) -> Self {
        Self {
            version: VERSION,
            reedbed: env!("CARGO_PKG_VERSION").into(),
            failure: summary.failure.clone().unwrap_or_default(),
            decoder: Decoder::Fixed(hardware.clone()).options(),
            target: summary.target.clone(),
            seed,
            rtl: rtl.and_then(|folder| folder.canonicalize().ok()),
            scenario,
        }
    }

    /// Writes it into `folder`, named by its contents so that it replaces no other failure.
    pub fn save(&self, folder: &Path) -> Result<PathBuf> {
        let text = serde_json::to_string_pretty(self).for_user_file("write to", folder)? + "\n";
        let path = folder
            .join(format!("reedbed-failure-{}.json", hex::encode(&digest([text.as_bytes()])[..4])));
        std::fs::create_dir_all(folder).for_user_file("create", folder)?;
        write_atomically(&path, text.as_bytes()).for_user_file("write", &path)?;
        Ok(path)
    }

    pub fn load(path: &Path) -> Result<(Self, Hardware)> {
        let bundle: Self = read_versioned_json(path, "failure bundle", VERSION)?;
        let decoder =
            bundle.decoder.resolve(Pipeline::Shallow).map_err(|error| error.at(path.display()))?;
        let hardware = decoder.hardware()?.clone();
        let (n, max) = (decoder.code().n(), hardware.arithmetic.quant.max());
        let longest_wait = 100 * hardware.latency();
        let sound = |episode: &Episode| {
            episode.codes.len().is_multiple_of(n)
                && episode.codes.iter().all(|code| (!max..=max).contains(code))
                && episode
                    .gaps
                    .iter()
                    .chain([&episode.stall_cycles])
                    .all(|&wait| u64::from(wait) <= longest_wait)
        };
        if !bundle.scenario.episodes.iter().all(sound) {
            refuse!("{}: its frames or their timing do not suit its decoder", path.display());
        }
        Ok((bundle, hardware))
    }
}

/// The least of `scenario` that still fails: the one frame alone, or all up to that frame.
pub(super) fn shrink(
    worker: &mut Worker,
    hardware: &Hardware,
    scenario: Scenario,
    failure: &Failure,
) -> Scenario {
    let n = hardware.arithmetic.code.n();
    let mut up_to = scenario.clone();
    up_to.episodes.truncate(failure.episode + 1);
    let last = &mut up_to.episodes[failure.episode];
    last.codes.truncate((failure.frame + 1) * n);
    last.gaps.truncate(failure.frame + 1);
    let frame = last.codes[failure.frame * n..].to_vec();
    let alone = Scenario { power_up: scenario.power_up, episodes: vec![Episode::steady(frame)] };

    let still_fails = |smaller: &Scenario| {
        let model = reference(&mut worker.reference, hardware);
        worker
            .target
            .play(smaller)
            .is_ok_and(|outcomes| judge(model, smaller, &outcomes).1.is_some())
    };
    [alone, up_to].into_iter().find(still_fails).unwrap_or(scenario)
}
