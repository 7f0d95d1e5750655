//! Plays scenarios on a target: at the ports of a simulated core, or as plain frames on any other.

use std::path::PathBuf;

use super::Coverage;
use decoders::interface::{Engine, Frames};
use hardware::backend::Worker;
use hardware::sim::{CoreBuild, Episode, Outcome, Scenario, SimulatedCore};
use system::error::{Error, Result};
use system::{Cancel, Context};

pub(super) enum Player {
    Simulator(Box<Simulator>),
    /// A model or a board. Its ports are out of reach, so it only decodes each episode's frames.
    Other(Worker),
}

pub(super) struct Simulator {
    build: CoreBuild,
    /// The core of the latest scenario.
    core: Option<SimulatedCore>,
    cancel: Cancel,
    /// Where the waveform goes, if the build has one.
    pub wave: Option<PathBuf>,
    /// What the cores before `core` have reached, if the build counts that.
    pub coverage: Option<Coverage>,
}

impl Player {
    /// Plays `scenario` up to its first fault, with every rule of the ports checked. If it does not
    /// start with a reset, it goes on from the scenario before.
    pub fn play(&mut self, scenario: &Scenario) -> Result<Vec<Outcome>> {
        let mut outcomes: Vec<Outcome> = Vec::new();
        for episode in &scenario.episodes {
            let outcome = match self {
                Self::Simulator(simulator) => {
                    if outcomes.is_empty() && episode.has_reset() {
                        simulator.power_down()?;
                    }
                    // Probing moves rst_i between clock edges, which is a reset to some registers.
                    simulator.play(scenario, episode, episode.has_reset())?
                }
                Self::Other(worker) => decode_frames(worker, episode)?,
            };
            let has_fault = outcome.fault.is_some();
            outcomes.push(outcome);
            if has_fault {
                break;
            }
        }
        Ok(outcomes)
    }

    /// Plays `episode` from power-up, without the checks of the ports that take time.
    pub fn decode(&mut self, episode: &Episode) -> Result<Outcome> {
        match self {
            Self::Simulator(simulator) => {
                simulator.power_down()?;
                simulator.play(&Scenario::default(), episode, false)
            }
            Self::Other(worker) => decode_frames(worker, episode),
        }
    }

    /// Requests that a board's link had to send again.
    pub fn link_retries(&mut self) -> u64 {
        if let Self::Other(worker) = self { worker.retries() } else { 0 }
    }

    /// What all the scenarios so far have reached, if that is being counted.
    pub fn take_coverage(&mut self) -> Result<Option<Coverage>> {
        let Self::Simulator(simulator) = self else { return Ok(None) };
        simulator.power_down()?;
        Ok(simulator.coverage.take())
    }
}

impl From<Simulator> for Player {
    fn from(simulator: Simulator) -> Self {
        Self::Simulator(Box::new(simulator))
    }
}

impl Simulator {
    pub fn new(build: CoreBuild, context: &Context) -> Self {
        Self { build, core: None, cancel: context.cancel.clone(), wave: None, coverage: None }
    }

    fn power_down(&mut self) -> Result<()> {
        if let (Some(core), Some(coverage)) = (self.core.take(), &mut self.coverage) {
            coverage.add_counts(&core.coverage()?);
        }
        Ok(())
    }

    /// If there is no core, one is powered up as `scenario` says.
    fn play(&mut self, scenario: &Scenario, episode: &Episode, probed: bool) -> Result<Outcome> {
        let core = match &mut self.core {
            Some(core) => core,
            None => self.core.insert(self.build.power_up(scenario.power_up, self.wave.as_deref())?),
        };
        (core.probed, core.wave_from) = (probed, scenario.wave_from);
        core.cancel_with(&self.cancel);
        let outcome = core.play(episode);
        self.cancel.check().map(|()| outcome)
    }
}

/// Gives `worker` an episode's frames, without their timing.
pub(super) fn decode_frames(worker: &mut Worker, episode: &Episode) -> Result<Outcome> {
    match worker.target.decode(&Frames::Quantised(episode.llrs.clone())) {
        Ok(decoded) => Ok(Outcome { decoded, ..Outcome::default() }),
        Err(Error::Core(fault)) => Ok(Outcome { fault: Some(fault), ..Outcome::default() }),
        Err(error) => Err(error.at(&worker.place)),
    }
}
