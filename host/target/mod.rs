//! Anything that decodes frames: the model, the simulated core, or a board.

mod board;
mod check;
mod open;
mod place;

pub(crate) use self::check::{Difference, differences};
pub(crate) use self::open::{Settings, open};
pub(crate) use self::place::Place;
use crate::channel::Frames;
use crate::code::Code;
use crate::design::Algorithm;
use crate::error::{Error, Result};
use crate::link::Session;
use crate::model::{Decoded, Model};
use crate::sim::{Core, CoreBuild, Episode, Outcome, Scenario};

pub(crate) trait Target: Send {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded>;

    /// Plays each episode. A target whose ports are out of reach just decodes the frames.
    fn play(&mut self, scenario: &Scenario) -> Result<Vec<Outcome>> {
        let play = |episode: &Episode| match self.decode(&Frames::Codes(episode.codes.clone())) {
            Ok(decoded) => Ok(Outcome { decoded, ..Outcome::default() }),
            Err(Error::Mismatch(fault)) => Ok(Outcome { fault: Some(fault), ..Outcome::default() }),
            Err(error) => Err(error),
        };
        scenario.episodes.iter().map(play).collect()
    }

    /// The link, if this is a board.
    fn session(&mut self) -> Option<&mut Session> {
        None
    }
}

/// A target with what it takes to check it. One thread drives each.
pub(crate) struct Worker {
    pub place: Place,
    pub target: Box<dyn Target>,
    /// The model, unless the target is the model.
    pub reference: Option<Model>,
}

impl Worker {
    /// Decodes `frames`, and lists those on which the hardware disagrees with the model.
    pub fn decode(&mut self, frames: &Frames) -> Result<(Decoded, Vec<Difference>)> {
        let decoded = self.target.decode(frames).map_err(|error| error.at(&self.place))?;
        let found =
            self.reference.as_mut().map(|model| differences(model, frames.codes(), &decoded));
        Ok((decoded, found.unwrap_or_default()))
    }

    /// Requests that the link had to send again.
    pub fn retries(&mut self) -> u64 {
        self.target.session().map_or(0, |session| session.retries())
    }
}

impl Target for Model {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        Ok(self.decode_soft(frames.codes()))
    }
}

struct Software(Code, Algorithm);

impl Target for Software {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        Ok(Decoded {
            words: crate::software::decode(self.0, &self.1, frames.llrs()),
            soft: Vec::new(),
        })
    }
}

pub(crate) struct SimulatedCore {
    build: CoreBuild,
    core: Core,
}

impl SimulatedCore {
    pub fn new(build: CoreBuild) -> Result<Self> {
        Ok(Self { core: build.power_up(0, None)?, build })
    }
}

impl Target for SimulatedCore {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let outcome = self.core.play(&Episode::steady(frames.codes().to_vec()));
        outcome.fault.map_or(Ok(outcome.decoded), |fault| Err(Error::Mismatch(fault)))
    }

    fn play(&mut self, scenario: &Scenario) -> Result<Vec<Outcome>> {
        self.build.play(scenario, None)
    }
}
