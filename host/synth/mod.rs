//! Synthesis, for boards and for standard cells.

pub(crate) mod asic;
mod blocks;
mod board;
pub(crate) mod fpga;
mod workspace;

use std::path::PathBuf;

pub(crate) use self::blocks::Area;
use self::blocks::Block;
pub(crate) use self::board::Board;
pub(crate) use self::workspace::{BITSTREAM, Workspace};
use crate::design::{Decoder, Hardware, Options};
use crate::error::Result;

const REPORT: &str = "report.json";

#[derive(Debug, serde::Serialize)]
pub(crate) struct Report {
    /// The board or the cell library.
    pub target: String,
    #[serde(flatten)]
    pub decoder: Options,
    #[serde(flatten)]
    pub total: Area,
    /// Without the link and the on-chip channel.
    pub core: Area,
    pub blocks: Vec<Block>,
    /// In the cell library's unit, usually square micrometres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell_area: Option<f64>,
    pub cycles_per_frame: u64,
    pub latency_cycles: u64,
    /// These three are null unless the design was timed.
    pub fmax_mhz: Option<f64>,
    pub clock_mhz: Option<f64>,
    pub frames_per_second: Option<f64>,
    pub other_clocks_fmax_mhz: Vec<f64>,
    pub bitstream: Option<PathBuf>,
    pub tools: Vec<String>,
    pub seconds: f64,
}

impl Report {
    fn new(hardware: &Hardware, target: &str, blocks: Vec<Block>) -> Self {
        Self {
            target: target.into(),
            decoder: Decoder::Fixed(hardware.clone()).options(),
            total: blocks.iter().map(|block| block.area).sum(),
            core: blocks.iter().filter(|block| block.is_in_core()).map(|block| block.area).sum(),
            blocks,
            cell_area: None,
            cycles_per_frame: hardware.cycles_per_frame(),
            latency_cycles: hardware.latency(),
            fmax_mhz: None,
            clock_mhz: None,
            frames_per_second: None,
            other_clocks_fmax_mhz: Vec::new(),
            bitstream: None,
            tools: Vec::new(),
            seconds: 0.0,
        }
    }

    fn set_speed(&mut self, fmax_mhz: f64, clock_mhz: f64) {
        (self.fmax_mhz, self.clock_mhz) = (Some(fmax_mhz), Some(clock_mhz));
        self.frames_per_second = Some(clock_mhz * 1e6 / self.cycles_per_frame as f64);
    }

    /// Notes the tools and the time, and leaves a copy in the workspace.
    pub fn finish(mut self, work: Workspace) -> Result<Self> {
        self.seconds = work.started.elapsed().as_secs_f64();
        self.tools.clone_from(&work.tool_versions);
        work.write(REPORT, &crate::report::json(&self))?;
        Ok(self)
    }
}
