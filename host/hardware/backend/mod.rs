//! The targets of `--on`: anything that decodes frames, be it a model, a simulated core or a board.

mod check;
mod linked;
mod open;
mod target;
mod targets;

pub use self::check::{Difference, differences};
pub use self::open::{connect, expect_timing, local_workers, usual_target, virtual_board};
pub use self::target::Target;
pub use self::targets::Targets;
use crate::link::Session;
use codes::Output;
use decoders::interface::{AnyDecoder, Decoded, Engine, Frames};
use system::error::Result;
use system::{Cancel, Context};

pub fn note_retries(retries: u64, context: &Context) {
    if retries > 0 {
        context.note(format!("Link retries: {retries}. They do not affect the results."));
    }
}

/// An open target.
pub enum Device {
    /// A model or a simulated core.
    Local(Box<dyn Engine>),
    /// A board, real or simulated.
    Board(Box<Session>),
}

impl Device {
    pub fn engine(&mut self) -> &mut dyn Engine {
        match self {
            Self::Local(engine) => engine.as_mut(),
            Self::Board(session) => session.as_mut(),
        }
    }

    pub fn session(&mut self) -> Option<&mut Session> {
        if let Self::Board(session) = self { Some(session) } else { None }
    }
}

/// An open target with what it takes to check it. One thread drives each.
pub struct Worker {
    pub target: Target,
    /// The form of the words that it gives.
    pub output: Output,
    pub device: Device,
    /// The model, unless the target is the model or the core has none.
    pub reference: Option<Box<dyn Engine>>,
}

impl Worker {
    pub fn new(target: &Target, decoder: &AnyDecoder, device: Device, context: &Context) -> Self {
        let reference = if *target == Target::Model { None } else { decoder.fastest_engine() };
        let mut worker =
            Self { target: target.clone(), output: decoder.output(), device, reference };
        worker.cancel_with(&context.cancel);
        worker
    }

    /// Decodes `frames`, and lists those on which the hardware disagrees with the model.
    pub fn decode(&mut self, frames: &Frames) -> Result<(Decoded, Vec<Difference>)> {
        let decoded =
            self.device.engine().decode(frames).map_err(|error| error.at(&self.target))?;
        let expected = self.reference.as_mut().map(|model| model.decode(frames)).transpose()?;
        let found = expected.map(|expected| differences(frames, &decoded, &expected));
        Ok((decoded, found.unwrap_or_default()))
    }

    /// Makes the target and its model give up soon after `cancel` is requested.
    pub fn cancel_with(&mut self, cancel: &Cancel) {
        self.device.engine().cancel_with(cancel);
        self.reference.iter_mut().for_each(|model| model.cancel_with(cancel));
    }

    /// Forgets any requests that a board has not answered.
    pub fn abandon(&mut self) -> Result<()> {
        let Some(session) = self.device.session() else { return Ok(()) };
        session.abandon().map_err(|error| error.at(&self.target))
    }

    /// Requests that the link had to send again.
    pub fn retries(&mut self) -> u64 {
        self.device.session().map_or(0, |session| session.retries())
    }
}
