//! A failure, saved so that it can be seen again.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::stimulus::LongRun;
use super::{Checker, Summary, known};
use crate::{choice, user_core};
use codes::BitMatrix;
use codes::channel::{AwkwardFrames, Prng};
use decoders::interface::{AnyDecoder, Config, Core, Pipeline};
use hardware::sim::{Episode, Scenario};
use system::error::{FileContext, Result, refuse};
use system::{Context, digest, json, read_versioned_json, write_named_by_contents};

/// Each version only adds optional keys, so one reader serves them all.
const LATEST_VERSION: u64 = 3;
/// The waveform of a failure that comes later than this shows only the last `WAVE_CYCLES` before it.
const MOST_WHOLE_WAVE_CYCLES: u64 = 50_000;
const WAVE_CYCLES: u64 = 10_000;
const MOST_RESET_CYCLES: u32 = 100_000;

#[derive(Debug, Serialize, Deserialize)]
pub struct Bundle {
    version: u64,
    reedbed: String,
    /// What `regress` said.
    pub failure: String,
    #[serde(flatten)]
    decoder: Config,
    target: String,
    pub(super) seed: u64,
    #[serde(default = "Prng::unnamed")]
    pub(super) prng: Prng,
    /// The `--rtl` folder, unless the built-in Verilog was used.
    pub rtl: Option<PathBuf>,
    pub(super) scenario: Scenario,
    /// Stands in for the scenario's episodes, which would be too many to store.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    long_run: Option<LongRun>,
    /// Whether the frames went back to back into a core that otherwise gets one at a time.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) back_to_back: bool,
    /// A generator that `failure` advises, and the name of its file.
    #[serde(skip)]
    pub(super) generator: Option<(String, BitMatrix)>,
}

impl Bundle {
    /// The failure came in this `cycle` after power-up.
    pub(super) fn new(
        summary: &Summary,
        checker: &Checker,
        scenario: Scenario,
        cycle: u64,
    ) -> Self {
        let wave_from = if cycle > MOST_WHOLE_WAVE_CYCLES { cycle - WAVE_CYCLES } else { 0 };
        Self {
            version: LATEST_VERSION,
            reedbed: env!("CARGO_PKG_VERSION").into(),
            failure: summary.failure.clone().unwrap_or_default(),
            decoder: summary.decoder.clone(),
            target: summary.target.clone(),
            seed: checker.seed,
            prng: AwkwardFrames::PRNG,
            rtl: checker.targets.rtl.as_ref().and_then(|folder| folder.canonicalize().ok()),
            scenario: Scenario { wave_from, ..scenario },
            long_run: None,
            back_to_back: false,
            generator: None,
        }
    }

    pub(super) fn replace_episodes(&mut self, run: LongRun) {
        self.scenario = Scenario { wave_from: self.scenario.wave_from, ..Scenario::default() };
        self.long_run = Some(run);
    }

    /// Writes it into `folder`, named by its contents so that it replaces no other failure.
    pub fn save(&self, folder: &Path) -> Result<PathBuf> {
        let write = |name: &str, text: String| {
            let path = folder.join(name);
            write_named_by_contents(&path, &text).map(|()| path)
        };
        std::fs::create_dir_all(folder).for_user_file("create", folder)?;
        if let Some((name, generator)) = &self.generator {
            write(name, generator.to_string())?;
        }
        let text = json(self);
        let hash = hex::encode(&digest([text.as_bytes()])[..4]);
        write(&format!("reedbed-failure-{hash}.json"), text)
    }

    pub fn load(path: &Path, context: &Context) -> Result<(Self, AnyDecoder)> {
        let bundle: Self = read_versioned_json(path, "failure bundle", LATEST_VERSION)?;
        let decoder = bundle.resolve(context).map_err(|error| error.at(path.display()))?;
        let core = decoder.require_core()?;
        if !bundle.scenario.episodes.iter().all(|episode| is_valid(episode, &core))
            || bundle.long_run.is_some_and(|run| !run.is_valid(core.code.n()))
        {
            refuse!("{}: its frames or their timing do not suit its decoder", path.display());
        }
        Ok((bundle, decoder))
    }

    /// A manifest may since have been given another generator of the same code, as a failure can
    /// advise. The frames are then still of use.
    fn resolve(&self, context: &Context) -> Result<AnyDecoder> {
        let decoder = match self.decoder.core {
            Some(_) => user_core::reopen(&self.decoder, context)?,
            None => choice::resolve(&self.decoder, Pipeline::Shallow, context)?,
        };
        let code = decoder.code().linear();
        if let Some(recorded) = &self.decoder.code
            && (recorded.n() != code.n()
                || !recorded.telling_codewords().iter().all(|row| code.contains(row)))
        {
            refuse!(
                "its frames are of {recorded}, and the manifest now has {code}. Run `reedbed \
                 regress` again"
            );
        }
        Ok(decoder)
    }

    /// Each part of the stimulus, with the number of its first frame.
    pub(super) fn parts(&self, frames: &AwkwardFrames) -> impl Iterator<Item = (u64, Scenario)> {
        let segments = self.long_run.iter().flat_map(|run| run.segments(frames));
        let segments = segments.map(|(indices, segment)| (indices.start, segment));
        std::iter::once((0, self.scenario.clone())).chain(segments)
    }
}

fn is_valid(episode: &Episode, core: &Core) -> bool {
    let n = core.code.n();
    let errors_are_valid = |errors: &Vec<Vec<usize>>| {
        errors.len() == episode.llrs.len() / n
            && errors.iter().flatten().all(|&position| position < n)
            && known::sent(episode, n).iter().all(|word| core.code.linear().contains(word))
    };
    episode.llrs.len().is_multiple_of(n)
        && episode.llrs.iter().all(|&value| core.quant.holds(value))
        && episode.reset_cycles.is_none_or(|cycles| cycles <= MOST_RESET_CYCLES)
        && episode.errors.as_ref().is_none_or(errors_are_valid)
}
