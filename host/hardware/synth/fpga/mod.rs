//! From Verilog to a board's image, or as far towards it as open tools go. What differs between
//! families of FPGA is a `Flow`, in a module for each.

mod ecp5;
mod fit;
mod gowin;
mod route;
mod sdf;
mod timing;
mod xc7;

pub(crate) use self::ecp5::simulation_netlist;
use self::fit::Fit;
pub use self::route::Routing;
use super::blocks::{self, Area, Cell, Division, Wiring};
use super::board::{Board, FOLDER, Family};
use super::workspace::{NETLIST, Workspace, flatten_and_write};
use super::{Report, Subject};
use decoders::interface::Core;
use system::error::{FileContext, Result};
use system::tool::Tool;
use verilog::FileSet;

/// What the packer writes, until it is whole.
const PACKED: &str = "packed.tmp";

/// As in Yosys's JSON, by name.
type Cells = serde_json::Map<String, serde_json::Value>;

struct Flow {
    /// Yosys's script for the family, and its first label after elaboration.
    synthesis: &'static str,
    after_elaboration: &'static str,
    /// Commands between the two.
    hints: &'static str,
    /// Commands after the family's script.
    finish: &'static str,
    /// Whether flip-flops and block RAM are scarce enough to give up speed and buffering for them.
    few_registers: bool,
    /// Changes the cells of the flat netlist.
    amend: Option<fn(&mut Cells)>,
    /// What a cell takes up.
    area: fn(&Cell, Wiring) -> Area,
    /// The name of the image's file.
    image: &'static str,
    /// `None` where no open tool goes on from the netlist.
    back_end: Option<BackEnd>,
}

struct BackEnd {
    nextpnr: Tool,
    /// Beyond the part's own options: where the constraints are, and where the routed design goes.
    nextpnr_options: fn(&Board, constraints: &str) -> Vec<String>,
    /// Fails if a routed design cannot be trusted, as when some of it is not timed. Where nextpnr's
    /// own analysis leaves paths out, it also gives the slowest of all paths.
    check_routed: fn(sdf::Delays) -> Result<Option<timing::SlowestPath>>,
    packer: Tool,
    packer_options: fn(&Board) -> Vec<String>,
}

fn flow(board: &Board) -> &'static Flow {
    match board.family {
        Family::Ecp5 => &ecp5::FLOW,
        Family::Gowin => &gowin::FLOW,
        Family::Xc7 => &xc7::FLOW,
    }
}

pub(super) fn image_name(board: &Board) -> &'static str {
    flow(board).image
}

impl Flow {
    /// Leaves the flat netlist of `top` in the workspace. `settings` come before elaboration.
    fn synthesise(
        &self,
        work: &mut Workspace,
        files: &FileSet,
        core: &Core,
        top: &str,
        settings: &str,
        options: &str,
    ) -> Result<()> {
        let Self { synthesis, after_elaboration: label, hints, finish, .. } = self;
        // A carry chain costs several LUTs before it adds anything, which is too much for a few bits.
        let short = core
            .blocks
            .iter()
            .filter(|block| block.short_adders)
            .flat_map(|block| block.modules.split(' '));
        let in_luts: String =
            short.map(|modules| format!("techmap {modules}/t:$add {modules}/t:$lt\n")).collect();
        // A memory that asks for block RAM cannot be mapped without any.
        let any_ram = if options.contains("-nobram") { "setattr -unset ram_style\n" } else { "" };
        work.yosys(
            files,
            if self.few_registers { "-DREEDBED_FEW_REGISTERS" } else { "" },
            &Division { core, in_firmware: true },
            &format!("{settings}\n{synthesis} -top {top} -run :{label}"),
            &format!(
                "{hints}{any_ram}{in_luts}{synthesis} {options} -run {label}:check\n{finish}{}",
                flatten_and_write()
            ),
        )?;
        let Some(amend) = self.amend else { return Ok(()) };
        let mut netlist: serde_json::Value =
            serde_json::from_str(&work.read(NETLIST)?).for_work_file(&work.path(NETLIST))?;
        let cells = netlist.pointer_mut(&format!("/modules/{top}/cells"));
        cells.and_then(serde_json::Value::as_object_mut).into_iter().for_each(amend);
        work.write(NETLIST, &netlist.to_string())
    }
}

/// Synthesises for `board` and, given `routing`, places, routes and packs.
pub fn build(
    work: &mut Workspace,
    board: &Board,
    subject: &Subject,
    routing: Option<Routing>,
) -> Result<Report> {
    let (flow, context) = (flow(board), &work.context.clone());
    let (core, bounds) = (&subject.design.core, subject.core_speed.bounds);
    let fit = Fit { board, core };
    let mut channel_cycles = fit.first_channel(bounds)?;
    // Missing tools are better found before the minutes that synthesis takes.
    let tools = match flow.back_end.as_ref().zip(routing) {
        Some((end, routing)) => {
            Some((end, end.nextpnr.find(context)?, end.packer.find(context)?, routing))
        }
        None => None,
    };

    let mut report = loop {
        let half_the_buffer = [("BUFFER_LOG2", 13)];
        let extra: &[_] = if flow.few_registers { &half_the_buffer } else { &[] };
        let files = board.around(subject.design.firmware(bounds, channel_cycles, extra));
        let clock = format!("chparam -set CLOCK_MHZ {} {}", board.clock_mhz, board.top);
        flow.synthesise(work, &files, core, &board.top, &clock, "")?;
        let division = Division { core, in_firmware: true };
        let blocks = blocks::count(&work.path(NETLIST), &board.top, &division, flow.area)?;
        let report = Report::new(subject, &board.name, blocks, Some(channel_cycles));
        match fit.narrower_channel(
            report.total,
            report.core,
            report.channel_area(),
            channel_cycles,
        )? {
            Some(slower) => channel_cycles = slower,
            None => break report,
        }
        context.note(format!(
            "To leave room, the on-chip channel will take {channel_cycles} cycles a frame."
        ));
    };

    if let Some((end, nextpnr, packer, routing)) = tools {
        let clocks = route::place_and_route(work, board, end, &nextpnr, routing, core.to_speed_up)?;
        report.set_speed(clocks.fmax_mhz, board.clock_mhz.into(), subject.core_speed.mean_cycles);
        (report.other_clocks_fmax_mhz, report.io_registers) =
            (clocks.others_fmax_mhz, Some(clocks.io_registers));
        let options = (end.packer_options)(board);
        work.run(
            "Packing",
            &packer,
            &options.iter().map(String::as_str).collect::<Vec<_>>(),
            "pack.log",
        )?;
        let image = work.path(flow.image);
        std::fs::rename(work.path(PACKED), &image).for_work_file(&image)?;
        report.bitstream = Some(image);
    } else if flow.back_end.is_none() {
        context.note(format!(
            "Yosys has checked the design, but the bitstream needs Vivado. In {}, run:\n  \
             vivado -mode batch -source {FOLDER}/{} -tclargs {}",
            work.path("").display(),
            board.script(),
            board.clock_mhz
        ));
    }
    Ok(report)
}
