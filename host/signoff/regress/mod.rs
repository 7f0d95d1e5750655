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
mod player;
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

use std::time::Instant;

pub use self::bundle::Bundle;
use self::checks::Checks;
pub use self::correction::Correction;
pub use self::coverage::{Coverage, CoverageSummary, LcovFile};
pub(crate) use self::effort::USUAL_WORK;
use self::judge::Judge;
use self::player::{Player, Simulator};
pub use self::precheck::check_before_measuring;
pub use self::promise::count_errors;
pub use self::replay::Replay;
pub(crate) use self::soft_gain::SoftGain;
pub use self::suite::Suite;
pub use self::summary::Summary;
use self::testbench::Testbench;
use self::variant::Variant;
pub use self::vectors::vectors;
use crate::workers;
use decoders::interface::{AnyDecoder, Config};
use hardware::backend::{Place, Settings};
use hardware::gateware::Design;
use hardware::sim::{CoreBuild, Instrument};
use system::Context;
use system::error::Result;
use system::pool::pipeline;

const BUSY: &str = "frames back to back, as the core does not then give one word for each";

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub place: &'a Place,
    /// The frames of the long run, and the length of the long stalls and idle times. Those that are
    /// not given follow from what the core costs to simulate.
    pub frames: Option<u64>,
    pub wait_cycles: Option<u32>,
    /// The configurations of a suite share the work of one, and name the depths that they are to have.
    pub is_suite: bool,
    pub seed: u64,
    /// Whether the lines and branches that are reached are counted. Only `sim` can.
    pub counts_coverage: bool,
    pub settings: &'a Settings,
    pub context: &'a Context,
}

impl Checker<'_> {
    /// Builds the simulated cores side by side, since one build keeps only one CPU core busy.
    pub fn prepare(&self, configurations: &[Config]) -> Result<()> {
        if *self.place != Place::Sim || configurations.len() < 2 {
            return Ok(());
        }
        let design =
            |config| self.settings.design(&workers::resolve(&[Place::Sim], config, self.context)?);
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
        config: &Config,
        mut progress: impl FnMut(&Summary),
    ) -> Result<(Summary, Option<Bundle>)> {
        let (decoder, players) = self.open(config)?;
        let started = Instant::now();
        let (mut summary, mut bundle) = self.check_on(players, &decoder, None, &mut progress)?;
        let variant = if bundle.is_none() { Variant::find(self, config, &decoder)? } else { None };
        if let Some(Variant::Busy) = variant {
            summary.not_checked.push(BUSY.into());
        } else if let Some(variant @ (Variant::Deep(driven) | Variant::BackToBack(driven))) =
            &variant
        {
            let players = self.simulators(driven)?;
            // With one frame at a time, a core that has no model is the better judge of itself.
            let decoder = if let Variant::Deep(deep) = variant { deep } else { &decoder };
            let (mut again, failed) =
                self.check_on(players, decoder, Some(variant), &mut progress)?;
            if failed.is_some() {
                std::mem::swap(&mut summary, &mut again);
                bundle = failed;
            } else {
                summary.also_passed = Some(variant.describe());
            }
            summary.add_coverage(again.coverage);
        }
        summary.seconds = started.elapsed().as_secs_f64();
        Ok((summary, bundle))
    }

    fn check_on(
        &self,
        players: Vec<Player>,
        decoder: &AnyDecoder,
        variant: Option<&Variant>,
        progress: &mut dyn FnMut(&Summary),
    ) -> Result<(Summary, Option<Bundle>)> {
        let with_judge = |player| {
            let judge = Judge::new(decoder, self.place, self.settings, self.context)?;
            Ok(Testbench { player, judge })
        };
        let mut testbenches: Vec<_> = players.into_iter().map(with_judge).collect::<Result<_>>()?;
        let (mut summary, bundle) =
            Checks::run(self, decoder, variant, &mut testbenches, progress)?;
        for Testbench { player, .. } in &mut testbenches {
            summary.link_retries += player.link_retries();
            summary.add_coverage(player.take_coverage()?);
        }
        Ok((summary, bundle))
    }

    fn build(&self, design: &Design) -> Result<CoreBuild> {
        let instrument = if self.counts_coverage { Instrument::Coverage } else { Instrument::None };
        CoreBuild::instrumented(design, instrument, self.context)
    }

    /// The decoder, and a player for each thread.
    fn open(&self, config: &Config) -> Result<(AnyDecoder, Vec<Player>)> {
        let Self { place, settings, context, .. } = *self;
        let places = std::slice::from_ref(place);
        if *place != Place::Sim {
            let config = &if place.is_port() { config.clone() } else { decoders::for_core(config) };
            let (decoder, workers) = workers::open(places, config, settings, context)?;
            return Ok((decoder, workers.into_iter().map(Player::Other).collect()));
        }
        settings.check(places)?;
        let decoder = workers::resolve(places, config, context)?;
        self.simulators(&decoder).map(|players| (decoder, players))
    }

    fn simulators(&self, decoder: &AnyDecoder) -> Result<Vec<Player>> {
        let Self { settings, context, .. } = *self;
        let design = settings.design(decoder)?;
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
        Ok(simulators.into_iter().map(Player::from).collect())
    }
}
