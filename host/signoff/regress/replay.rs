//! Plays a failure again, on any target or with a waveform.

use super::Bundle;
use super::judge::Judge;
use super::player::{Player, Simulator};
use super::testbench::Testbench;
use crate::workers;
use decoders::interface::{AnyDecoder, Frames};
use hardware::backend::{Place, Settings};
use hardware::sim::{CoreBuild, Episode, Instrument, Scenario};
use system::error::Result;
use system::{Context, OutputFile};

/// A build with a waveform draws its registers' first values differently, so a fault that depends
/// on them may need several power-ups to show again.
const POWER_UPS: u32 = 32;

/// What goes wrong first, and in which of the bundle's frames.
pub type Reproduced = Option<(u64, String)>;

pub struct Replay<'a> {
    pub decoder: &'a AnyDecoder,
    pub settings: &'a Settings,
    pub context: &'a Context,
}

impl Replay<'_> {
    /// Plays `bundle` on a model or a board.
    pub fn on(&self, place: &Place, bundle: &Bundle) -> Result<Reproduced> {
        let worker = workers::reopen(place, self.decoder, self.settings, self.context)?;
        self.play(bundle, &mut self.testbench(Player::Other(worker), place)?, 0)
    }

    /// Plays `bundle` in the simulator, and writes its waveform.
    pub fn with_waveform(&self, bundle: &Bundle, wave: &OutputFile) -> Result<Reproduced> {
        let wave_from = bundle.scenario.wave_from;
        let is_long = wave_from > 0;
        let driven = Replay { decoder: &bundle.driven(self.decoder, self.context)?, ..*self };
        let mut traced = self.testbench(driven.tracing(wave, is_long)?, &Place::Sim)?;
        if is_long {
            self.context
                .note(format!("The run is long, so its waveform starts in cycle {wave_from}."));
        }
        for power_up in 0..if is_long { 1 } else { POWER_UPS } {
            if let Some(found) = self.play(bundle, &mut traced, power_up)? {
                return Ok(Some(found));
            }
        }
        // Only the build that `regress` used starts from the very same values.
        let build = CoreBuild::new(&self.settings.design(driven.decoder)?, false, self.context)?;
        traced.player = Simulator::new(build, self.context).into();
        let found = self.play(bundle, &mut traced, 0)?;
        if found.is_some() {
            self.context.warn(
                "the waveform does not show the failure, which needs other values at \
                 power-up. Look for a register that reset leaves alone.",
            );
        }
        Ok(found)
    }

    /// Writes the waveform of `frames`, offered back to back.
    pub fn trace(&self, frames: &Frames, wave: &OutputFile) -> Result<()> {
        let scenario = Scenario::new(0, vec![Episode::steady(frames.quantised().to_vec())]);
        self.tracing(wave, false)?.play(&scenario).map(drop)
    }

    fn tracing(&self, wave: &OutputFile, optimised: bool) -> Result<Player> {
        let design = self.settings.design(self.decoder)?;
        // An earlier waveform must not pass for this one, if the build fails.
        wave.write("")?;
        let build =
            CoreBuild::instrumented(&design, Instrument::Waveform { optimised }, self.context)?;
        let mut simulator = Simulator::new(build, self.context);
        simulator.wave = Some(wave.path().into());
        Ok(simulator.into())
    }

    fn testbench(&self, player: Player, place: &Place) -> Result<Testbench> {
        Ok(Testbench {
            player,
            judge: Judge::new(self.decoder, place, self.settings, self.context)?,
        })
    }

    fn play(
        &self,
        bundle: &Bundle,
        testbench: &mut Testbench,
        power_up: u32,
    ) -> Result<Reproduced> {
        bundle.find_in_parts(self.decoder, power_up, |first_frame, scenario| {
            let failure = testbench.first_failure(scenario)?;
            Ok(failure.map(|failure| (first_frame + failure.frame as u64, failure.what)))
        })
    }
}
