//! What is measured, and the rows that come of it.

use std::ops::Range;
use std::time::{Duration, Instant};

use codes::channel::FrameSource;
use decoders::interface::{AnyDecoder, Engine};
use hardware::sim::Timing;
use system::Context;
use system::error::Result;

/// A decoder, and the frames to measure it on.
pub(super) struct Workload<'a> {
    pub decoder: AnyDecoder,
    pub source: FrameSource,
    /// For each row that is timed by the wall clock.
    pub time: Duration,
    pub context: &'a Context,
}

#[derive(serde::Serialize)]
pub(super) struct Measurement {
    pub decoder: String,
    pub ebn0_db: f64,
    pub method: &'static str,
    pub value: f64,
    pub unit: &'static str,
    /// A fraction, and of what.
    pub share: Option<(&'static str, f64)>,
    /// Of the decoder's core, on the same channel.
    #[serde(flatten)]
    pub timing: Option<Timing>,
}

impl Workload<'_> {
    pub fn row(&self, method: &'static str, value: f64) -> Measurement {
        let (decoder, ebn0_db) = (self.decoder.label(), self.source.ebn0_db);
        Measurement { decoder, ebn0_db, method, value, unit: "frames/s", share: None, timing: None }
    }

    /// A user's model is compiled on its first call, which must not be timed.
    pub fn warm_up(&self, mut model: Box<dyn Engine>) -> Result<Box<dyn Engine>> {
        model.decode(&self.source.frames([]).0).map(|_| model)
    }

    pub fn fastest_model(&self) -> Result<Option<Box<dyn Engine>>> {
        self.decoder.fastest_engine().map(|model| self.warm_up(model)).transpose()
    }

    /// Gives `work` batches of frame indices until the time is up. Returns frames a second.
    pub fn rate<T>(
        &self,
        batch: u64,
        mut work: impl FnMut(Range<u64>) -> Result<T>,
    ) -> Result<f64> {
        let (started, mut done) = (Instant::now(), 0);
        while done == 0 || started.elapsed() < self.time {
            std::hint::black_box(work(done..done + batch)?);
            done += batch;
        }
        Ok(done as f64 / started.elapsed().as_secs_f64())
    }
}
