//! Plays scenarios on a decoder, and has what comes of them judged.

use std::path::PathBuf;

use super::judge::{Failure, Findings, Judge};
use super::{Coverage, Summary};
use decoders::interface::{Engine, Frames};
use hardware::backend::Worker;
use hardware::sim::{CoreBuild, Episode, Outcome, Scenario, SimulatedCore};
use system::Cancel;
use system::error::{Error, Result};

/// One thread drives each.
pub(super) struct Testbench {
    pub access: Access,
    pub judge: Judge,
}

/// What a testbench can reach of a decoder.
pub(super) enum Access {
    /// Of a simulated core: every port, in every cycle.
    Ports(Box<Simulator>),
    /// Of a model or a board: only its words. So an episode's timing is left out.
    Words(Worker),
}

/// A scenario, and the first thing that went wrong in it.
pub(super) struct Failed {
    pub scenario: Scenario,
    pub failure: Failure,
}

impl Testbench {
    /// Plays `scenario` up to its first fault, with every rule of the ports checked. If it does not
    /// start with a reset, it goes on from the scenario before.
    pub fn check(&mut self, scenario: &Scenario) -> Result<Findings> {
        let mut outcomes: Vec<Outcome> = Vec::new();
        for episode in &scenario.episodes {
            outcomes.push(match &mut self.access {
                Access::Ports(simulator) => {
                    if outcomes.is_empty() && episode.has_reset() {
                        simulator.power_down()?;
                    }
                    // Probing moves rst_i between clock edges, which is a reset to some registers.
                    simulator.play(scenario, episode, episode.has_reset())?
                }
                Access::Words(worker) => decode_frames(worker, episode)?,
            });
            if outcomes.last().is_some_and(|outcome| outcome.fault.is_some()) {
                break;
            }
        }
        self.judge.judge(scenario, outcomes)
    }

    /// Plays `episode` from power-up, unjudged and without the checks of the ports that take time.
    pub fn decode(&mut self, episode: &Episode) -> Result<Outcome> {
        match &mut self.access {
            Access::Ports(simulator) => {
                simulator.power_down()?;
                simulator.play(&Scenario::default(), episode, false)
            }
            Access::Words(worker) => decode_frames(worker, episode),
        }
    }

    /// Adds to `summary` what was counted on the way.
    pub fn finish(self, summary: &mut Summary) -> Result<()> {
        match self.access {
            Access::Ports(mut simulator) => {
                simulator.power_down()?;
                summary.add_coverage(simulator.coverage);
            }
            Access::Words(mut worker) => summary.link_retries += worker.retries(),
        }
        Ok(())
    }

    /// A smaller scenario need not be tried successfully, since the failure is known already.
    fn if_it_fails(&mut self, scenario: Scenario) -> Option<Failed> {
        let failure = self.check(&scenario).ok()?.failures.into_iter().next()?;
        Some(Failed { scenario, failure })
    }

    /// The frame that failed, alone after a reset, if it fails there too. A frame has `n` LLRs.
    pub fn alone(&mut self, Failed { scenario, failure }: &Failed, n: usize) -> Option<Failed> {
        let (episode, frame) = (&scenario.episodes[failure.episode], failure.frame);
        let llrs = episode.llrs.get(frame * n..(frame + 1) * n)?.to_vec();
        let (may_flag, must_flag) = (episode.may_flag, episode.must_flag);
        let errors = episode.errors.as_ref().map(|errors| vec![errors[frame].clone()]);
        let single = Episode { errors, may_flag, must_flag, ..Episode::steady(llrs) };
        self.if_it_fails(Scenario::new(scenario.power_up, vec![single]))
    }

    /// The scenario from a reset up to the frame that failed, if it still fails.
    pub fn up_to(&mut self, Failed { scenario, failure }: &Failed, n: usize) -> Option<Failed> {
        let mut shorter = scenario.clone();
        shorter.episodes.truncate(failure.episode + 1);
        shorter.episodes[failure.episode].keep_frames(failure.frame + 1, n);
        shorter.episodes[0].reset_cycles.take_if(|cycles| *cycles == 0);
        self.if_it_fails(shorter)
    }
}

/// A build of a core, and the instance of it that is powered up.
pub(super) struct Simulator {
    build: CoreBuild,
    core: Option<SimulatedCore>,
    cancel: Cancel,
    /// Where the waveform goes, if the build has one.
    pub wave: Option<PathBuf>,
    /// What the instances before `core` have reached, if the build counts that.
    pub coverage: Option<Coverage>,
}

impl Simulator {
    pub fn new(build: CoreBuild, cancel: &Cancel) -> Box<Self> {
        Box::new(Self { build, core: None, cancel: cancel.clone(), wave: None, coverage: None })
    }

    fn power_down(&mut self) -> Result<()> {
        if let (Some(core), Some(coverage)) = (self.core.take(), &mut self.coverage) {
            coverage.add_counts(&core.coverage()?);
        }
        Ok(())
    }

    /// If there is no instance, one is powered up as `setup` says.
    pub fn play(&mut self, setup: &Scenario, episode: &Episode, probed: bool) -> Result<Outcome> {
        let core = match &mut self.core {
            Some(core) => core,
            None => self.core.insert(self.build.power_up(setup.power_up, self.wave.as_deref())?),
        };
        (core.probed, core.wave_from) = (probed, setup.wave_from);
        core.cancel_with(&self.cancel);
        let outcome = core.play(episode);
        self.cancel.check().map(|()| outcome)
    }
}

/// Gives `worker` an episode's frames, without their timing.
pub(super) fn decode_frames(worker: &mut Worker, episode: &Episode) -> Result<Outcome> {
    match worker.device.engine().decode(&Frames::Quantised(episode.llrs.clone())) {
        Ok(decoded) => Ok(Outcome { decoded, ..Outcome::default() }),
        Err(Error::Core(fault)) => Ok(Outcome { fault: Some(fault), ..Outcome::default() }),
        Err(error) => Err(error.at(&worker.target)),
    }
}
