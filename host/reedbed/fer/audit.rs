//! Holds the Verilog of a user's core to its model, where the model counts a point's frames.
//!
//! The Verilog decodes the point's first frames again, and then its failed ones, which are the
//! hardest. How many follows from the core's cycles and the point's counts, and never from a clock.

use super::Point;
use decoders::interface::Experiment;
use hardware::backend::{self, Target, Targets, Worker};
use hardware::sim;
use signoff::regress;
use system::Context;
use system::error::{Result, mismatch};

/// A ration of frames costs the simulator about this many cycles times positions.
const RATION_WORK: u64 = 1 << 25;
const LEAST_RATION: u64 = 128;
const MOST_RATION: u64 = 1 << 17;
const MOST_FRAMES_AT_ONCE: usize = 4096;

pub(crate) struct Audit {
    experiment: Experiment,
    worker: Worker,
    ration: u64,
}

impl Audit {
    pub fn open(experiment: &Experiment, context: &Context) -> Result<Self> {
        let decoder = &experiment.decoder;
        let targets = Targets { threads: Some(1), ..Targets::default() };
        let mut workers = backend::local_workers(&Target::Sim, decoder, &targets, context)?;
        let cycles = sim::bounds(decoder, &targets.design(decoder)?, context)?.worst_cycles;
        let ration = RATION_WORK / (cycles.max(1) * decoder.code().n() as u64);
        let ration =
            ration.clamp(sim::fewer_if_long(LEAST_RATION, decoder.code().n()), MOST_RATION);
        regress::check_before_measuring(decoder, &mut workers, context)?;
        Ok(Self { experiment: experiment.clone(), worker: workers.remove(0), ration })
    }

    /// Checks what `point` has gained since it was `earlier`, and gives its `verilog_frames`.
    pub fn check(&mut self, earlier: Option<&Point>, point: &Point) -> Result<u64> {
        let audited = earlier.filter(|earlier| earlier.verilog_frames.is_some());
        let (first_done, failures_done) =
            audited.map_or((0, 0), |it| (self.first_frames(it), it.failed_frames.len()));
        let source = self.experiment.source_with_gain(point.ebn0_db, point.gain);
        let first = self.first_frames(point);
        let later_failures = |skipped: usize| {
            let failed = point.failed_frames.iter().copied().take(self.ration as usize);
            Vec::from_iter(failed.skip(skipped).filter(|&frame| frame >= first))
        };
        let checked = first + later_failures(0).len() as u64;
        let due = Vec::from_iter((first_done..first).chain(later_failures(failures_done)));
        for indices in due.chunks(MOST_FRAMES_AT_ONCE) {
            let (_, differences) = self.worker.decode(&source.frames(indices.iter().copied()).0)?;
            if let Some(difference) = differences.first() {
                mismatch!(
                    "the Verilog and its model disagree in frame {} at {} dB, {difference}. \
                     `reedbed regress` can say more",
                    indices[difference.frame],
                    source.ebn0_db
                );
            }
        }
        let n = source.code.n();
        if point.estimate != earlier.and_then(|it| it.estimate.clone())
            && let Some((frames, _)) =
                point.estimate.as_ref().and_then(|it| it.failed_frames(n, true))
            && let Some(difference) = self.worker.decode(&frames)?.1.first()
        {
            mismatch!(
                "the Verilog and its model disagree in a frame of the splitting at {} dB, {difference}",
                source.ebn0_db
            );
        }
        Ok(checked.max(earlier.and_then(|it| it.verilog_frames).unwrap_or(0)))
    }

    /// One ration, and another each time that the point doubles in length.
    fn first_frames(&self, point: &Point) -> u64 {
        let doublings = (point.frames / self.ration).max(1).ilog2();
        point.frames.min(self.ration * u64::from(1 + doublings))
    }
}
