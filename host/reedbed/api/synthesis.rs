//! The work of `reedbed synth`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use decoders::interface::{Config, Pipeline};
use hardware::gateware::Design;
use hardware::sim;
use hardware::synth::fpga::{self, Routing};
use hardware::synth::{Board, Report, Subject, Workspace, asic};
use signoff::choice;
use system::Context;
use system::error::Result;

#[derive(Clone, Copy)]
pub(crate) enum Technology<'a> {
    /// An image, or without routing only its area.
    Board(&'a Board, Option<Routing>),
    /// The core alone, in the standard cells of this Liberty file.
    Cells(&'a PathBuf),
}

pub(crate) struct Synthesis<'a> {
    pub technology: Technology<'a>,
    pub folder: &'a Path,
    /// Stands in for the built-in rtl/.
    pub rtl: Option<&'a Path>,
    pub ebn0: Option<f64>,
    pub time_limit: Duration,
}

impl Synthesis<'_> {
    /// Returns the core's name and the report. `before_tools` is called before the first tool starts.
    pub fn run(
        &self,
        config: &Config,
        context: &Context,
        before_tools: impl FnOnce(),
    ) -> Result<(String, Report)> {
        let (pipeline, board, libraries) = match self.technology {
            Technology::Board(board, _) => (Pipeline::Deep, Some(board), &[][..]),
            Technology::Cells(liberty) => (Pipeline::Shallow, None, std::slice::from_ref(liberty)),
        };
        let decoder = choice::resolve(&decoders::for_core(config), pipeline, context)?;
        let design = Design::new(decoder.require_core()?, self.rtl)?;
        design.core.check_buildable()?;
        let sources = board.iter().fold(design.files.clone(), |files, board| board.around(files));
        let mut work = Workspace::open(self.folder, &sources, libraries, self.time_limit, context)?;
        let source = decoder.typical_frames(self.ebn0);
        let core_speed = sim::core_speed(&decoder, &source, &design, context)?;
        let subject = Subject { decoder, design, core_speed, source };

        before_tools();
        let report = match self.technology {
            Technology::Board(board, routing) => fpga::build(&mut work, board, &subject, routing)?,
            Technology::Cells(liberty) => asic::build(&mut work, liberty, &subject)?,
        };
        Ok((subject.design.core.test_name, report.finish(work)?))
    }
}
