//! What is synthesised, and what comes of it.

use std::path::PathBuf;

use super::blocks::{Area, BlockArea, CHANNEL, FURTHER_CORES, LINK};
use super::workspace::{REPORT, Workspace};
use crate::gateware::Design;
use crate::sim::{CoreSpeed, Timing};
use codes::channel::FrameSource;
use decoders::interface::{AnyDecoder, Config};
use system::error::Result;
use system::json;

pub struct Subject {
    pub decoder: AnyDecoder,
    pub design: Design,
    pub core_speed: CoreSpeed,
    /// The channel on which the mean speed was measured.
    pub source: FrameSource,
}

/// Of standard cells at their highest clock rate, with frames back to back.
#[derive(Debug, serde::Serialize)]
pub struct Power {
    pub ebn0_db: f64,
    pub internal_mw: f64,
    pub switching_mw: f64,
    pub leakage_mw: f64,
    pub total_mw: f64,
    /// For each of a frame's n bits.
    pub energy_pj_per_bit: f64,
}

#[derive(Debug, Default, serde::Serialize)]
pub struct Report {
    /// The board or the cell library.
    pub target: String,
    #[serde(flatten)]
    pub decoder: Config,
    #[serde(skip_serializing_if = "Option::is_none")]
    manifest: Option<String>,
    #[serde(flatten)]
    pub total: Area,
    /// One core, without the link, the on-chip channel and the adapter of a user's core.
    pub core: Area,
    /// The copies of it in an image.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cores: Option<u64>,
    pub blocks: Vec<BlockArea>,
    /// In the cell library's unit, usually square micrometres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell_area: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub power: Option<Power>,
    #[serde(flatten)]
    pub timing: Timing,
    /// Where the means were taken, if the timing varies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ebn0_db: Option<f64>,
    /// If this is more than the cores take together, it sets the rate of a run on the chip.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel_cycles_per_frame: Option<u64>,
    /// Pads whose own registers the routed design uses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub io_registers: Option<u64>,
    /// These three are null unless the design was timed. The rate is the mean, on the chip's own frames.
    pub fmax_mhz: Option<f64>,
    pub clock_mhz: Option<f64>,
    pub frames_per_second: Option<f64>,
    pub other_clocks_fmax_mhz: Vec<f64>,
    /// The placer's seed that gave the image.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u32>,
    pub bitstream: Option<PathBuf>,
    pub tools: Vec<String>,
    pub seconds: f64,
}

impl Report {
    pub(super) fn new(subject: &Subject, target: &str, blocks: Vec<BlockArea>) -> Self {
        // The key `core` is the core's area here, so a manifest's path goes by another name.
        let mut decoder = subject.decoder.config();
        Self {
            target: target.into(),
            manifest: decoder.core.take(),
            decoder,
            total: blocks.iter().map(|block| block.area).sum(),
            core: blocks.iter().filter(|block| block.is_in_core()).map(|block| block.area).sum(),
            blocks,
            timing: subject.core_speed.into(),
            ebn0_db: (!subject.core_speed.bounds.is_fixed()).then_some(subject.source.ebn0_db),
            ..Self::default()
        }
    }

    /// The blocks were counted over all copies of the core. This leaves them those of one, and gives
    /// the other copies a block of their own.
    pub(super) fn set_cores(&mut self, cores: u64) {
        let mut further = Vec::new();
        for block in self.blocks.iter_mut().filter(|it| ![CHANNEL, LINK].contains(&it.name)) {
            further.push(block.area.share(cores - 1, cores));
            block.area = block.area.share(1, cores);
        }
        let (name, area) = (FURTHER_CORES, further.into_iter().sum());
        self.blocks.extend((cores > 1).then_some(BlockArea { name, area, critical_path_ns: None }));
        (self.core, self.cores) = (self.core.share(1, cores), Some(cores));
    }

    pub(super) fn set_speed(&mut self, fmax_mhz: f64, clock_mhz: f64, cycles_per_frame: f64) {
        (self.fmax_mhz, self.clock_mhz) = (Some(fmax_mhz), Some(clock_mhz));
        let channel = self.channel_cycles_per_frame.unwrap_or(0) as f64;
        let shared = cycles_per_frame / self.cores.unwrap_or(1) as f64;
        self.frames_per_second = Some(clock_mhz * 1e6 / shared.max(channel));
    }

    /// Notes the tools and the time, and leaves a copy in the workspace.
    pub fn finish(mut self, work: Workspace) -> Result<Self> {
        self.seconds = work.started.elapsed().as_secs_f64();
        self.tools.clone_from(&work.tool_versions);
        work.write(REPORT, &json(&self))?;
        Ok(self)
    }
}
