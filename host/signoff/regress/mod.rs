//! Regression: awkward frames and awkward timing, with every output compared with the model.

mod bundle;
mod checks;
mod correction;
mod coverage;
mod diagnosis;
mod effort;
mod judge;
mod known;
mod patterns;
mod precheck;
mod promise;
mod replay;
mod second_copy;
mod soft_gain;
mod special_words;
mod stimulus;
mod suite;
mod summary;
mod testbench;
mod unknowns;
mod variant;
mod vectors;
mod witness;

use std::time::Instant;

pub use self::bundle::Bundle;
use self::checks::Checks;
pub use self::correction::Correction;
pub use self::coverage::{Coverage, CoverageSummary, LcovFile};
pub(crate) use self::patterns::Patterns;
pub use self::precheck::check_before_measuring;
pub(crate) use self::precheck::learnt_code;
pub(crate) use self::promise::Promise;
pub use self::promise::count_errors;
pub use self::replay::Replay;
pub use self::suite::Suite;
pub use self::summary::{Encoding, Summary};
use self::testbench::{Access, Simulator};
use self::variant::Variant;
pub use self::vectors::vectors;
pub(crate) use self::witness::Witness;
use crate::{choice, prove, workers};
use decoders::interface::{AnyDecoder, Config, Pipeline};
use hardware::backend::{Target, Targets};
use hardware::gateware::Design;
use hardware::sim::{CoreBuild, Instrument};
use system::Context;
use system::error::Result;
use system::pool::pipeline;

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub target: &'a Target,
    /// The frames of the long run, and the length of the long stalls and idle times. Those that are
    /// not given follow from what the core costs to simulate.
    pub frames: Option<u64>,
    pub wait_cycles: Option<u32>,
    /// The configurations of a suite share the work of one, and name the depths that they are to have.
    pub is_suite: bool,
    pub seed: u64,
    /// Whether the lines and branches that are reached are counted. Only `sim` can.
    pub counts_coverage: bool,
    pub targets: &'a Targets,
    pub context: &'a Context,
}

impl<'a> Checker<'a> {
    /// For a quick look at a core, with no long waits.
    pub fn brief(
        target: &'a Target,
        frames: u64,
        targets: &'a Targets,
        context: &'a Context,
    ) -> Self {
        let (frames, wait_cycles, is_suite, counts_coverage) =
            (Some(frames), Some(0), false, false);
        Self { target, frames, wait_cycles, is_suite, seed: 1, counts_coverage, targets, context }
    }

    /// Builds the simulated cores side by side, since one build keeps only one CPU core busy.
    pub fn prepare(&self, configurations: &[Config]) -> Result<()> {
        if *self.target != Target::Sim || configurations.len() < 2 {
            return Ok(());
        }
        let design =
            |config| self.targets.design(&workers::resolve(&[Target::Sim], config, self.context)?);
        let mut designs: Vec<Design> = configurations.iter().map(design).collect::<Result<_>>()?;
        // Largest first, so that the builds end together.
        designs.sort_by_key(|design| std::cmp::Reverse(design.core.estimates.lanes));
        pipeline(
            designs.into_iter().map(Ok),
            &mut vec![(); self.targets.thread_count(self.context)],
            |_, design| self.build(&design).map(drop),
            Ok,
        )
    }

    /// Checks one configuration, up to the first scenario that fails, and returns that as a bundle.
    pub fn check(
        &self,
        config: &Config,
        mut progress: impl FnMut(&Summary),
    ) -> Result<(Summary, Option<Bundle>)> {
        let (decoder, accesses) = self.open(config)?;
        let started = Instant::now();
        let (mut summary, mut bundle) = Checks::run(self, &decoder, None, accesses, &mut progress)?;
        if bundle.is_none()
            && let Some(variant) = Variant::find(self, config, &decoder, &mut summary)?
        {
            let simulators = self.simulators(&variant.driven)?;
            // With one frame at a time, a core that has no model is the better judge of itself.
            let judged = if variant.is_back_to_back { &decoder } else { &variant.driven };
            let (mut again, failed) =
                Checks::run(self, judged, Some(&variant), simulators, &mut progress)?;
            match failed {
                Some(_) => std::mem::swap(&mut summary, &mut again),
                None => summary.also_passed = Some(variant.describe().into()),
            }
            summary.add_coverage(again.coverage);
            bundle = failed;
        }
        summary.can_be_proved = bundle.is_none() && prove::could_take(&decoder);
        summary.seconds = started.elapsed().as_secs_f64();
        Ok((summary, bundle))
    }

    fn build(&self, design: &Design) -> Result<CoreBuild> {
        let instrument = if self.counts_coverage { Instrument::Coverage } else { Instrument::None };
        CoreBuild::instrumented(design, instrument, self.context)
    }

    /// The decoder, and the way to it for each thread.
    fn open(&self, config: &Config) -> Result<(AnyDecoder, Vec<Access>)> {
        let Self { target, targets, context, .. } = *self;
        let targets = &targets.only(target);
        if *target != Target::Sim {
            let config =
                &if target.is_port() { config.clone() } else { decoders::for_core(config) };
            let (decoder, workers) = workers::open(config, targets, context)?;
            return Ok((decoder, workers.into_iter().map(Access::Words).collect()));
        }
        targets.check()?;
        let decoder =
            choice::resolve_any_core(&decoders::for_core(config), Pipeline::Shallow, context)?;
        self.simulators(&decoder).map(|simulators| (decoder, simulators))
    }

    fn simulators(&self, decoder: &AnyDecoder) -> Result<Vec<Access>> {
        let design = self.targets.design(decoder)?;
        let build = self.build(&design)?;
        let simulator = |thread| {
            let mut simulator = Simulator::new(build.clone(), &self.context.cancel);
            simulator.coverage = self.counts_coverage.then(|| Coverage::of(&design));
            if let (0, Some(coverage)) = (thread, &mut simulator.coverage) {
                coverage.add_counts(&build.start_up_coverage()?);
            }
            Ok(Access::Ports(simulator))
        };
        (0..self.targets.thread_count(self.context)).map(simulator).collect()
    }
}
