//! From Verilog to a board's image, or as far towards it as open tools go. What differs between
//! families of FPGA is a `Flow`, in a module for each.

mod ecp5;
mod fit;
mod gowin;
mod route;
mod sdf;
mod timing;
mod xc7;

use std::collections::HashSet;

pub(crate) use self::ecp5::simulation_netlist;
use self::fit::{Costs, Fit};
pub use self::route::Routing;
use super::blocks::{Area, BlockArea, Division};
use super::board::{Board, FOLDER, Family};
use super::workspace::{NETLIST, Workspace};
use super::{Report, Subject, json};
use crate::parallelism::Parallelism;
use decoders::interface::Core;
use system::error::{FileContext, Result};
use system::tool::Tool;
use verilog::FileSet;

/// What the packer writes, until it is whole.
const PACKED: &str = "packed.tmp";
/// Joins the blocks into one module whose cells' names say where they came from.
const FLATTEN: &str = "rename -enumerate c:*\nsetattr -mod -unset keep_hierarchy\nflatten\n\
    delete t:$scopeinfo\nopt_clean -purge\nhierarchy -purge_lib\nblackbox =A:whitebox";

/// Without block RAM, a large memory stays as it was written, since it would be slow to simulate
/// in LUTs. A small one becomes LUTs, even if it asks for block RAM.
const HIDE_LARGE_RAM: &str = "setattr -unset ram_style\nmemory_collect\n\
    setattr -set submod \"large_ram\" t:$mem_v2 r:SIZE>=1024 %i\nsubmod\nsetattr -mod -set blackbox 1 *_large_ram\n";
const SHOW_LARGE_RAM: &str = "setattr -mod -unset blackbox =*_large_ram\n";

/// As in Yosys's JSON, by name.
type Cells = serde_json::Map<String, serde_json::Value>;

pub(super) struct Flow {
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
    /// What a cell of this type takes up.
    area: fn(&str, Wiring) -> Area,
    /// The name of the image's file.
    pub image: &'static str,
    /// `None` where no open tool goes on from the netlist.
    back_end: Option<BackEnd>,
}

struct BackEnd {
    nextpnr: Tool,
    /// Beyond the part's own options: where the constraints are, and where the routed design goes.
    nextpnr_options: fn(&Board, constraints: &str) -> String,
    /// Fails if a routed design cannot be trusted, as when some of it is not timed. Where nextpnr's
    /// own analysis leaves paths out, it also gives the slowest of all paths.
    check_routed: fn(sdf::Delays) -> Result<Option<timing::SlowestPath>>,
    packer: Tool,
    packer_options: fn(&Board) -> String,
}

/// What an adder's cell is joined to.
struct Wiring {
    begins_chain: bool,
    feeds_register: bool,
}

pub(super) fn flow(board: &Board) -> &'static Flow {
    match board.family {
        Family::Ecp5 => &ecp5::FLOW,
        Family::Gowin => &gowin::FLOW,
        Family::Xc7 => &xc7::FLOW,
    }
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
        let short = core.estimates.blocks.iter().filter(|block| block.short_adders);
        let short = short.flat_map(|block| block.modules.split(' '));
        let in_luts: String =
            short.map(|modules| format!("techmap {modules}/t:$add {modules}/t:$lt\n")).collect();
        let (hide_ram, show_ram) =
            if options.contains("-nobram") { (HIDE_LARGE_RAM, SHOW_LARGE_RAM) } else { ("", "") };
        let defines = if self.few_registers { "-DREEDBED_FEW_REGISTERS" } else { "" };
        let elaborate = format!("{settings}\n{synthesis} -top {top} -run :{label}");
        let map = format!(
            "{hints}{hide_ram}{in_luts}{synthesis} {options} -run {label}:check\n\
             {show_ram}{finish}{FLATTEN}\nwrite_json {NETLIST}"
        );
        work.yosys(files, defines, &Division { core, in_firmware: true }, &elaborate, &map)?;
        let Some(amend) = self.amend else { return Ok(()) };
        let mut netlist: serde_json::Value = work.read_json(NETLIST)?;
        let cells = netlist.pointer_mut(&format!("/modules/{top}/cells"));
        cells.and_then(serde_json::Value::as_object_mut).into_iter().for_each(amend);
        work.write(NETLIST, &netlist.to_string())
    }

    /// Synthesises `parallelism`, and again if its area shows that another suits the chip better.
    fn synthesise_to_fit(
        &self,
        work: &mut Workspace,
        subject: &Subject,
        fit: &Fit,
        mut parallelism: Parallelism,
    ) -> Result<Report> {
        let Fit { board, core, .. } = *fit;
        let half_the_buffer = [("BUFFER_LOG2", 13)];
        let extra: &[_] = if self.few_registers { &half_the_buffer } else { &[] };
        let clock = format!("chparam -set CLOCK_MHZ {} {}", board.clock_mhz, board.top);
        let mut is_first = true;
        loop {
            let firmware = subject.design.firmware(subject.core_speed.bounds, parallelism, extra);
            self.synthesise(work, &board.around(firmware), core, &board.top, &clock, "")?;
            let mut report = Report::new(subject, &board.name, self.count(work, core, &board.top)?);
            let better = fit.by_measure(&Costs::measured(parallelism, &report), is_first)?;
            let (cores, cycles) = (better.cores, better.channel_cycles(&core.code));
            if better == parallelism {
                report.set_cores(cores);
                report.channel_cycles_per_frame = cycles;
                return Ok(report);
            }
            let channel =
                cycles.map_or("be left out".into(), |it| format!("take {it} cycles a frame"));
            work.context.note(format!(
                "To suit the chip, the number of cores will be {cores}, and the on-chip channel \
                 will {channel}."
            ));
            (parallelism, is_first) = (better, false);
        }
    }

    /// The area of each block, in the netlist that `synthesise` left.
    fn count(&self, work: &Workspace, core: &Core, top: &str) -> Result<Vec<BlockArea>> {
        let top = work.read_json::<json::File>(NETLIST)?.modules.remove(top);
        let cells = top.ok_or("it has no top module").for_work_file(&work.path(NETLIST))?.cells;
        let nets_at = |port| cells.values().filter_map(move |cell| cell.connections.get(port));
        let [carries, stored]: [HashSet<_>; 2] =
            ["COUT", "D"].map(|it| nets_at(it).flatten().collect());
        let division = Division { core, in_firmware: true };
        let area = |(name, cell): (&String, &json::Cell)| {
            let begins_chain = cell.pin("CIN").is_some_and(|net| !carries.contains(&net));
            let feeds_register = cell.pin("SUM").is_some_and(|net| stored.contains(&net));
            let wiring = Wiring { begins_chain, feeds_register };
            (division.block_of(name), (self.area)(&cell.kind, wiring))
        };
        Ok(division.areas(&Vec::from_iter(cells.iter().map(area))))
    }
}

/// Synthesises for `board` and, given `routing`, places, routes and packs. Without a number of
/// `cores`, it takes as many as are of use and leave room to route.
pub fn build(
    work: &mut Workspace,
    board: &Board,
    subject: &Subject,
    cores: Option<u64>,
    routing: Option<Routing>,
) -> Result<Report> {
    let (flow, context) = (flow(board), &work.context.clone());
    let (core, core_cycles) = (&subject.design.core, subject.core_speed.mean_cycles);
    let fit = Fit { board, core, core_cycles, cores };
    subject.design.check_for_board()?;
    let first = fit.by_estimate()?;
    // Missing tools are better found before the minutes that synthesis takes.
    if let (Some(end), Some(_)) = (&flow.back_end, routing) {
        end.nextpnr.find(context).and(end.packer.find(context))?;
    }
    let mut report = flow.synthesise_to_fit(work, subject, &fit, first)?;

    match (&flow.back_end, routing) {
        (Some(end), Some(routing)) => {
            let added = report.cores.filter(|&built| cores.is_none() && built > 1);
            // Fewer cores are a better second try than another seed.
            let attempt = Routing { seed: routing.seed.or(added.map(|_| 1)), ..routing };
            match (end.route(work, board, subject, attempt, &mut report), added) {
                (Err(error), Some(built)) if route::is_too_dense(&error) => {
                    context.note(format!("With {built} cores, {error}\nTrying half as many."));
                    return build(work, board, subject, Some(built / 2), Some(routing));
                }
                (Err(error), _) if let Some(slower) = route::slower_after(&error, work, board) => {
                    let (missed, next) = (board.clock_mhz, slower.clock_mhz);
                    context.note(format!("Timing is not met at {missed} MHz. Trying {next} MHz."));
                    return build(work, &slower, subject, cores, Some(routing));
                }
                (routed, _) => routed?,
            }
            report.bitstream = Some(end.pack(work, board)?);
        }
        (Some(_), None) => {}
        (None, _) => context.note(format!(
            "Yosys has checked the design, but the bitstream needs Vivado. In {}, run:\n  \
             vivado -mode batch -source {FOLDER}/{} -tclargs {}",
            work.path("").display(),
            board.script(),
            board.clock_mhz
        )),
    }
    Ok(report)
}
