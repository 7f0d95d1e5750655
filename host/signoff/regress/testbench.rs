//! A target together with the judge of its words.

use super::judge::{Failure, Findings, Judge};
use super::player::Player;
use hardware::sim::{Episode, Scenario};
use system::error::Result;

/// One thread drives each.
pub(super) struct Testbench {
    pub player: Player,
    pub judge: Judge,
}

/// A scenario, and the first thing that went wrong in it.
pub(super) struct Failed {
    pub scenario: Scenario,
    pub failure: Failure,
}

impl Testbench {
    pub fn check(&mut self, scenario: &Scenario) -> Result<Findings> {
        let outcomes = self.player.play(scenario)?;
        self.judge.judge(scenario, outcomes)
    }

    pub fn first_failure(&mut self, scenario: &Scenario) -> Result<Option<Failure>> {
        Ok(self.check(scenario)?.failures.into_iter().next())
    }

    /// A smaller scenario need not be tried successfully, since the failure is known already.
    fn if_it_fails(&mut self, scenario: Scenario) -> Option<Failed> {
        let failure = self.first_failure(&scenario).ok()??;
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
