//! Regression: awkward frames and awkward timing, with every output compared with the model.

mod bundle;
mod checks;
mod correction;
mod coverage;
mod diagnosis;
mod judge;
mod known;
mod player;
mod precheck;
mod replay;
mod second_copy;
mod stimulus;
mod suite;
mod summary;
mod testbench;
mod vectors;

use std::time::Instant;

pub(crate) use self::bundle::Bundle;
use self::checks::Checks;
pub(crate) use self::correction::Correction;
pub(crate) use self::coverage::{Coverage, CoverageSummary};
use self::judge::Judge;
pub(crate) use self::known::describe_errors;
use self::player::{Player, Simulator};
pub(crate) use self::precheck::check_before_measuring;
pub(crate) use self::replay::Replay;
pub(crate) use self::suite::Suite;
pub(crate) use self::summary::Summary;
use self::testbench::Testbench;
pub(crate) use self::vectors::vectors;
use crate::backend::{Place, Settings};
use crate::error::Result;
use crate::gateware::Design;
use crate::interface::{AnyDecoder, Options};
use crate::sim::{CoreBuild, Instrument};
use crate::system::Context;
use crate::system::pool::pipeline;
use crate::workers;

#[derive(Clone, Copy)]
pub(crate) struct Checker<'a> {
    pub place: &'a Place,
    pub frames: u64,
    /// The length of the long stalls and idle times.
    pub wait_cycles: u32,
    pub seed: u64,
    /// Whether the lines and branches that are reached are counted. Only `sim` can.
    pub counts_coverage: bool,
    pub settings: &'a Settings,
    pub context: &'a Context,
}

impl Checker<'_> {
    /// Builds the simulated cores side by side, since one build keeps only one CPU core busy.
    pub fn prepare(&self, configurations: &[Options]) -> Result<()> {
        if *self.place != Place::Sim || configurations.len() < 2 {
            return Ok(());
        }
        let design = |options| {
            self.settings.design(&workers::resolve(&[Place::Sim], options, self.context)?)
        };
        let mut designs: Vec<Design> = configurations.iter().map(design).collect::<Result<_>>()?;
        // Largest first, so that the builds end together.
        designs.sort_by_key(|design| std::cmp::Reverse(design.core.lanes));
        pipeline(
            designs.into_iter().map(Ok),
            &mut vec![(); self.settings.threads(self.context)],
            |_, design| self.build(&design).map(drop),
            Ok,
        )
    }

    /// Checks one configuration, up to the first scenario that fails, and returns that as a bundle.
    pub fn check(
        &self,
        options: &Options,
        mut progress: impl FnMut(&Summary),
    ) -> Result<(Summary, Option<Bundle>)> {
        let (decoder, players) = self.open(options)?;
        let with_judge = |player| {
            let judge = Judge::new(&decoder, self.place, self.settings, self.context)?;
            Ok(Testbench { player, judge })
        };
        let mut testbenches: Vec<_> = players.into_iter().map(with_judge).collect::<Result<_>>()?;

        let started = Instant::now();
        let (mut summary, bundle) = Checks::run(self, &decoder, &mut testbenches, &mut progress)?;
        summary.seconds = started.elapsed().as_secs_f64();
        for Testbench { player, .. } in &mut testbenches {
            summary.link_retries += player.link_retries();
            let both = summary.coverage.take().into_iter().chain(player.take_coverage()?);
            summary.coverage = both.reduce(Coverage::merged);
        }
        Ok((summary, bundle))
    }

    fn build(&self, design: &Design) -> Result<CoreBuild> {
        let instrument = if self.counts_coverage { Instrument::Coverage } else { Instrument::None };
        CoreBuild::instrumented(design, instrument, self.context)
    }

    /// The decoder, and a player for each thread.
    fn open(&self, options: &Options) -> Result<(AnyDecoder, Vec<Player>)> {
        let Self { place, settings, context, .. } = *self;
        let places = std::slice::from_ref(place);
        if *place != Place::Sim {
            let (decoder, workers) = workers::open(places, options, settings, context)?;
            return Ok((decoder, workers.into_iter().map(Player::Other).collect()));
        }
        settings.check(places)?;
        let decoder = workers::resolve(places, options, context)?;
        let design = settings.design(&decoder)?;
        let build = self.build(&design)?;
        let mut simulators: Vec<_> = (0..settings.threads(context))
            .map(|_| Simulator::new(build.clone(), context))
            .collect();
        if self.counts_coverage {
            simulators.iter_mut().for_each(|it| it.coverage = Some(Coverage::of(&design)));
            if let Some(coverage) = &mut simulators[0].coverage {
                coverage.add_counts(&build.start_up_coverage()?);
            }
        }
        Ok((decoder, simulators.into_iter().map(Player::from).collect()))
    }
}
