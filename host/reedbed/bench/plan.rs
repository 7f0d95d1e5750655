//! Which measurements `reedbed bench` makes on each target.

use std::time::Duration;

use super::{Measurement, Workload};
use decoders::interface::Config;
use hardware::backend::{self, Place, Settings};
use hardware::sim;
use signoff::workers;
use system::Context;
use system::error::Result;

pub(crate) struct Benchmark {
    pub on: Option<Place>,
    pub settings: Settings,
    /// For each row that is timed by the wall clock.
    pub time: Duration,
    /// To stream to a board, or to trace.
    pub frames: u64,
    pub ebn0: Option<f64>,
    /// Whether it counts how often the core's registers change, in place of its speed.
    pub toggles: bool,
}

impl Benchmark {
    /// With no code and no board, it takes the paper's two codes.
    pub fn run(&self, config: &Config, context: &Context) -> Result<Vec<Measurement>> {
        if config.names_a_code() || self.on.as_ref().is_some_and(Place::is_port) {
            return self.measure(config, context);
        }
        let of = |code| self.measure(&config.clone().set("code", code)?, context);
        Ok(of("7,2")?.into_iter().chain(of("6,3")?).collect())
    }

    fn measure(&self, config: &Config, context: &Context) -> Result<Vec<Measurement>> {
        let (time, settings) = (self.time, &self.settings);
        let (decoder, board) = match &self.on {
            None | Some(Place::Model | Place::Sim) => {
                let place = if self.toggles { Some(Place::Sim) } else { self.on.clone() };
                (workers::resolve(place.as_slice(), config, context)?, None)
            }
            Some(place) => {
                let (decoder, mut workers) =
                    workers::open(std::slice::from_ref(place), config, settings, context)?;
                (decoder, workers.pop())
            }
        };
        let workload =
            Workload { source: decoder.typical_frames(self.ebn0), decoder: decoder.clone() };
        let usual = backend::usual_place(&decoder);
        let in_software = *self.on.as_ref().unwrap_or(&usual) == Place::Model && !self.toggles;
        // The model's speed should not need Verilator.
        if in_software && decoder.core().is_none_or(|core| core.exact_timing.is_none()) {
            return super::model(&workload, time, context);
        }
        let design = settings.design(&decoder)?;
        let core_speed = sim::core_speed(&decoder, &workload.source, &design, context)?;
        let rows = match board {
            Some(worker) => {
                let mut rows = super::board(&workload, worker, self.frames, &core_speed, context)?;
                rows.extend(super::sampled_check(&workload, time)?);
                rows
            }
            None if in_software => super::model(&workload, time, context)?,
            None if self.toggles => {
                super::toggles(&workload, &design, self.frames, &core_speed, context)?
            }
            None => vec![super::simulator(&workload, &design, time, context)?],
        };
        let timed =
            rows.into_iter().map(|row| Measurement { timing: Some(core_speed.into()), ..row });
        Ok(timed.chain(super::latencies(&workload, &core_speed)).collect())
    }
}
