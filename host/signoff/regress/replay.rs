//! Plays a failure again, on any target or with a waveform.

use super::Bundle;
use super::judge::Judge;
use super::testbench::{Access, Simulator, Testbench};
use crate::user_core::UserCore;
use crate::workers;
use codes::channel::AwkwardFrames;
use decoders::interface::{AnyDecoder, Frames};
use hardware::backend::{Target, Targets};
use hardware::gateware::Design;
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
    pub targets: &'a Targets,
    pub context: &'a Context,
}

impl Replay<'_> {
    /// Plays `bundle` on a model or a board.
    pub fn on(&self, target: &Target, bundle: &Bundle) -> Result<Reproduced> {
        let worker = workers::reopen(target, self.decoder, self.targets, self.context)?;
        let judge = Judge::new(self.decoder, target, self.targets, self.context)?;
        self.play(bundle, &mut Testbench { access: Access::Words(worker), judge }, 0)
    }

    /// Plays `bundle` in the simulator, and writes its waveform.
    pub fn with_waveform(&self, bundle: &Bundle, wave: &OutputFile) -> Result<Reproduced> {
        let Self { decoder, targets, context } = *self;
        let wave_from = bundle.scenario.wave_from;
        // VHDL starts from the same values each time, and its waveform is always whole.
        let is_vhdl = decoder.require_core()?.vhdl().is_some();
        let is_long = wave_from > 0 && !is_vhdl;
        let user_core = UserCore::of(decoder).filter(|_| bundle.back_to_back);
        let hurried = user_core.map_or(Ok(None), |it| it.on_trial_back_to_back(context))?;
        let design = targets.design(hurried.as_ref().unwrap_or(decoder))?;
        let mut testbench = Testbench {
            access: Access::Ports(self.tracing(&design, wave, is_long)?),
            judge: Judge::new(decoder, &Target::Sim, targets, context)?,
        };
        if is_long {
            context.note(format!("The run is long, so its waveform starts in cycle {wave_from}."));
        }
        for power_up in 0..if is_long || is_vhdl { 1 } else { POWER_UPS } {
            if let Some(found) = self.play(bundle, &mut testbench, power_up)? {
                return Ok(Some(found));
            }
        }
        // Only the build that `regress` used starts from the very same values.
        let build = CoreBuild::new(&design, context)?;
        testbench.access = Access::Ports(Simulator::new(build, &context.cancel));
        let found = self.play(bundle, &mut testbench, 0)?;
        if found.is_some() {
            context.warn(
                "the waveform does not show the failure, which needs other values at \
                 power-up. Look for a register that reset leaves alone.",
            );
        }
        Ok(found)
    }

    /// Writes the waveform of `frames`, offered back to back.
    pub fn trace(&self, frames: &Frames, wave: &OutputFile) -> Result<()> {
        let mut simulator = self.tracing(&self.targets.design(self.decoder)?, wave, false)?;
        let episode = Episode::steady(frames.quantised().to_vec());
        simulator.play(&Scenario::default(), &episode, true).map(drop)
    }

    fn tracing(
        &self,
        design: &Design,
        wave: &OutputFile,
        optimised: bool,
    ) -> Result<Box<Simulator>> {
        // An earlier waveform must not pass for this one, if the build fails.
        wave.write("")?;
        let build =
            CoreBuild::instrumented(design, Instrument::Waveform { optimised }, self.context)?;
        let mut simulator = Simulator::new(build, &self.context.cancel);
        simulator.wave = Some(wave.path().into());
        Ok(simulator)
    }

    /// `power_up` is added to the seed of the registers' first values.
    fn play(&self, bundle: &Bundle, bench: &mut Testbench, power_up: u32) -> Result<Reproduced> {
        let core = self.decoder.require_core()?;
        let frames = AwkwardFrames::new(&core.code, core.quant, bundle.seed, bundle.prng);
        for (first_frame, mut part) in bundle.parts(&frames) {
            part.power_up = part.power_up.wrapping_add(power_up);
            part.wave_from = bundle.scenario.wave_from;
            if let Some(failure) = bench.check(&part)?.failures.into_iter().next() {
                return Ok(Some((first_frame + failure.frame as u64, failure.what)));
            }
        }
        Ok(None)
    }
}
