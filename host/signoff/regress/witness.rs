//! The simulator, as the witness of a fault that a proof has found.

use super::diagnosis::diagnose;
use super::judge::Judge;
use super::known::{self, KnownFrames};
use super::promise::Promise;
use super::testbench::{Access, Simulator, Testbench};
use super::unknowns::{ONE_SEEDS, ZERO_SEEDS};
use super::{Bundle, Checker, Summary};
use crate::user_core::UserCore;
use crate::user_core::encoder::{self, Encoder};
use codes::BitMatrix;
use decoders::interface::{AnyDecoder, Core};
use hardware::backend::{Target, Targets};
use hardware::sim::{CoreBuild, Episode, Scenario};
use system::Context;
use system::error::Result;

/// A fault that needs a certain state at power-up is looked for in so many random ones.
const POWER_UPS: u32 = 256;

pub(crate) struct Witness<'a> {
    decoder: &'a AnyDecoder,
    core: Core,
    checker: Checker<'a>,
    testbench: Testbench,
}

impl<'a> Witness<'a> {
    pub fn new(
        decoder: &'a AnyDecoder,
        targets: &'a Targets,
        context: &'a Context,
    ) -> Result<Self> {
        let design = targets.design(decoder)?;
        let access =
            Access::Ports(Simulator::new(CoreBuild::new(&design, context)?, &context.cancel));
        let testbench =
            Testbench { access, judge: Judge::new(decoder, &Target::Sim, targets, context)? };
        Ok(Self {
            decoder,
            core: design.core,
            checker: Checker::brief(&Target::Sim, 1, targets, context),
            testbench,
        })
    }

    /// A core that fails on clean frames may be driven wrongly, and so gets a diagnosis.
    pub fn on_clean_frames(&mut self) -> Result<Option<Bundle>> {
        let episode = match self.encoder() {
            Some(encoder) => encoder::episode(&encoder.messages),
            None => KnownFrames::new(&self.core, 1).clean(),
        };
        let Some((what, mut bundle)) = self.try_from_power_ups(&episode, [0])? else {
            return Ok(None);
        };
        let decode = |episode: &Episode| self.testbench.decode(episode);
        let mut diagnosis = diagnose(self.decoder, &Target::Sim, decode, self.checker.context)?;
        bundle.failure = diagnosis.around(what.clone(), &what);
        bundle.generator = diagnosis.generator.take();
        Ok(Some(bundle))
    }

    /// The failure on one `message` with these `errors`, if there is one. The core's flag may, or must,
    /// stand in for the word.
    pub fn on(
        &mut self,
        message: &BitMatrix,
        errors: Vec<usize>,
        [may_flag, must_flag]: [bool; 2],
    ) -> Result<Option<Bundle>> {
        let (codeword, weight) =
            (self.core.code.codewords(message), known::weight(&errors, &self.core.code));
        let may_flag = may_flag || must_flag;
        let (episode, duty) = match (self.encoder(), UserCore::of(self.decoder)) {
            (Some(encoder), _) => {
                let how = encoder.explain().unwrap_or_default();
                (
                    encoder::episode(&codeword),
                    Some(format!("The message was {}. {how}", known::shortened(codeword.row(0)))),
                )
            }
            (None, user_core) => (
                Episode {
                    may_flag,
                    must_flag,
                    ..KnownFrames::new(&self.core, 1).with_errors(&codeword, vec![errors])
                },
                user_core.and_then(|it| {
                    Promise::new(&self.core, &it.manifest).explain(weight, may_flag)
                }),
            ),
        };
        let seeds = [ZERO_SEEDS, ONE_SEEDS].into_iter().chain(0..POWER_UPS);
        let Some((_, mut bundle)) = self.try_from_power_ups(&episode, seeds)? else {
            return Ok(None);
        };
        bundle.failure.extend(duty.map(|duty| format!(". {duty}")));
        Ok(Some(bundle))
    }

    fn encoder(&self) -> Option<&'a Encoder> {
        UserCore::of(self.decoder)?.encoder()
    }

    /// What goes wrong first, and its bundle.
    fn try_from_power_ups(
        &mut self,
        episode: &Episode,
        seeds: impl IntoIterator<Item = u32>,
    ) -> Result<Option<(String, Bundle)>> {
        for seed in seeds {
            let scenario = Scenario::new(seed, vec![episode.clone()]);
            if let Some(failure) = self.testbench.check(&scenario)?.failures.into_iter().next() {
                let mut summary = Summary::new(self.decoder, &self.core, &Target::Sim);
                summary.failure = Some(failure.what.clone());
                return Ok(Some((
                    failure.what,
                    Bundle::new(&summary, &self.checker, scenario, failure.cycle),
                )));
            }
        }
        Ok(None)
    }
}
