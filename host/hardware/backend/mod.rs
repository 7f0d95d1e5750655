//! The targets of `--on`: anything that decodes frames, be it a model, a simulated core or a board.

mod check;
mod linked;
mod open;
mod place;

pub use self::check::{Difference, differences};
pub use self::open::{Settings, connect, expect_timing, local_targets, usual_place, virtual_board};
pub use self::place::Place;
use crate::link::Session;
use crate::sim::SimulatedCore;
use codes::Output;
use decoders::interface::{Decoded, Engine, Frames};
use system::error::{CoreFault, Result};
use system::{Cancel, Context};

pub fn note_retries(retries: u64, context: &Context) {
    if retries > 0 {
        context.note(format!("Link retries: {retries}. They do not affect the results."));
    }
}

pub trait Target: Engine {
    /// The link, if this is a board.
    fn session(&mut self) -> Option<&mut Session> {
        None
    }
}

/// A target with what it takes to check it. One thread drives each.
pub struct Worker {
    pub place: Place,
    /// The form of the words that it gives.
    pub output: Output,
    pub target: Box<dyn Target>,
    /// The model, unless the target is the model or the core has none.
    pub reference: Option<Box<dyn Engine>>,
}

impl Worker {
    /// Decodes `frames`, and lists those on which the hardware disagrees with the model.
    pub fn decode(&mut self, frames: &Frames) -> Result<(Decoded, Vec<Difference>)> {
        let decoded = self.target.decode(frames).map_err(|error| error.at(&self.place))?;
        let expected = self.reference.as_mut().map(|model| model.decode(frames)).transpose()?;
        let found = expected.map(|expected| differences(frames, &decoded, &expected));
        Ok((decoded, found.unwrap_or_default()))
    }

    /// Makes the target and its model give up soon after `cancel` is requested.
    pub fn cancel_with(&mut self, cancel: &Cancel) {
        self.target.cancel_with(cancel);
        self.reference.iter_mut().for_each(|model| model.cancel_with(cancel));
    }

    /// Forgets any requests that a board has not answered.
    pub fn abandon(&mut self) -> Result<()> {
        self.target
            .session()
            .map_or(Ok(()), Session::abandon)
            .map_err(|error| error.at(&self.place))
    }

    /// Requests that the link had to send again.
    pub fn retries(&mut self) -> u64 {
        self.target.session().map_or(0, |session| session.retries())
    }
}

struct Software(Box<dyn Engine>);

impl Engine for Software {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        self.0.decode(frames)
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.0.cancel_with(cancel);
    }
}

impl Target for Software {}

impl Target for SimulatedCore {}

/// A simulated board that broke down before its first frame, and so fails on any frame.
struct Broken(CoreFault);

impl Engine for Broken {
    fn decode(&mut self, _: &Frames) -> Result<Decoded> {
        Err(self.0.clone().into())
    }
}

impl Target for Broken {}
