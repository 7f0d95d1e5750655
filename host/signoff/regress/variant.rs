//! A second way to build or drive a core, in which it must pass every check again.

use super::{Checker, Summary};
use crate::choice;
use crate::user_core::UserCore;
use decoders::interface::{AnyDecoder, Config, Pipeline};
use hardware::backend::Target;
use hardware::sim::{self, CoreBuild, Episode};
use system::error::Result;

const TRIAL_FRAMES: u64 = 256;
const BUSY: &str = "frames back to back, as the core does not then give one word for each";

pub(super) struct Variant {
    pub driven: AnyDecoder,
    /// Whether it is a user's core that otherwise gets one frame at a time. If not, it is one of
    /// ours, with the pipeline that `synth` gives it for a board.
    pub is_back_to_back: bool,
}

impl Variant {
    /// `decoder` is what `config` name, and has passed. Its `summary` is told what cannot be tried.
    pub fn find(
        checker: &Checker,
        config: &Config,
        decoder: &AnyDecoder,
        summary: &mut Summary,
    ) -> Result<Option<Self>> {
        let Checker { target, targets, context, .. } = *checker;
        if *target != Target::Sim || checker.is_suite {
            return Ok(None);
        }
        let Some(user_core) = UserCore::of(decoder) else {
            let deep =
                choice::resolve(&decoders::for_core(config), Pipeline::Deep, &context.silenced())?;
            let differs = deep.config() != decoder.config();
            return Ok(differs.then_some(Self { driven: deep, is_back_to_back: false }));
        };
        let Some(hurried) = user_core.on_trial_back_to_back(context)? else { return Ok(None) };
        let bounds = sim::bounds(decoder, &targets.design(decoder)?, context)?;
        let build = CoreBuild::new(&targets.design(&hurried)?, context)?;
        // One frame at a time would take no longer, so a core that has not finished never will.
        let enough = TRIAL_FRAMES * (bounds.worst_cycles + 3) + 2 * bounds.worst_latency + 1000;
        let steady = Episode {
            cut_short_at: Some(enough.try_into().unwrap_or(u32::MAX)),
            ..Episode::steady(decoder.awkward_frames(1).frames(0..TRIAL_FRAMES))
        };
        let with_gaps =
            Episode { gaps: (0..TRIAL_FRAMES as u32).map(|it| it % 4).collect(), ..steady.clone() };
        for episode in [steady, with_gaps] {
            let outcome = build.power_up(0, None)?.play(&episode);
            if outcome.fault.is_some() || outcome.decoded.words.len() < TRIAL_FRAMES as usize {
                summary.not_checked.push(BUSY.into());
                return Ok(None);
            }
        }
        Ok(Some(Self { driven: hurried, is_back_to_back: true }))
    }

    /// As it can follow "The core passes".
    pub fn describe(&self) -> &'static str {
        match self.is_back_to_back {
            true => "with frames back to back",
            false => "with the deeper pipeline that `synth` builds for a board",
        }
    }

    /// For the message of a failure.
    pub fn explain(&self) -> String {
        let advice = ". If it is meant to take one frame at a time, add `back_to_back = false` to \
                      the manifest";
        let advice = if self.is_back_to_back { advice } else { "" };
        format!("The core fails only {}{advice}", self.describe())
    }
}
