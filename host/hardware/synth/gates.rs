//! A core as simple gates and registers of one clock, for a proof.
//!
//! Nothing is optimised. An optimiser would choose values for the X's, where a proof must hold for
//! any, and would hide the XORs on which the proof rests.

use std::collections::{BTreeMap, HashMap};
use std::process::Command;

pub use super::json::Bit;
use super::json::{Cell, File, Module};
use super::workspace::{NETLIST, YOSYS};
use crate::gateware::Design;
use system::error::{Error, FileContext, Result, ToolError, refuse};
use system::{Context, tool};

const TOP: &str = "reedbed_proved_core";
/// Yosys's own reader knows less of SystemVerilog than slang, which older versions lack.
const READERS: [&str; 2] = [
    "read_verilog -defer -sv",
    "read_slang -D SYNTHESIS --ignore-timing --top reedbed_proved_core",
];
/// A select with an index that varies is kept whole, since it gives X outside its range.
const MAPPING: &str = "proc -noopt; flatten; delete t:$print t:$check t:$assert t:$assume t:$cover; \
    opt_expr -keepdc; opt_clean; memory_collect; memory_map -keepdc; async2sync; dffunmap; pmuxtree; \
    chtype -map $shiftx kept; techmap; chtype -map kept $shiftx; opt_clean";

pub enum Logic {
    Not(Bit),
    And([Bit; 2]),
    Or([Bit; 2]),
    Xor([Bit; 2]),
    Xnor([Bit; 2]),
    Mux {
        select: Bit,
        if_one: Bit,
        if_zero: Bit,
    },
    /// The bits of `data` from `index` on.
    Part {
        data: Vec<Bit>,
        index: Vec<Bit>,
        is_index_signed: bool,
    },
}

pub struct Register {
    pub input: Bit,
    pub output: Bit,
    pub initial: Option<bool>,
}

/// Only what the outputs depend on. A net that nothing here drives is undriven, or an input.
pub struct Gates {
    /// The eight stream ports.
    pub ports: BTreeMap<String, Vec<Bit>>,
    /// Each with its outputs, and after all those that it reads.
    pub logic: Vec<(Logic, Vec<Bit>)>,
    pub registers: Vec<Register>,
}

impl Gates {
    pub fn of(design: &Design, context: &Context) -> Result<Self> {
        let (yosys, mut files) = (YOSYS.find(context)?, design.files.clone());
        files.push_unit("proved_core.sv", wrapper(design));
        let folder = tempfile::tempdir().for_work_file(&std::env::temp_dir())?;
        files.write(folder.path())?;
        let sources = [files.include_options().join(" "), files.units().join(" ")].join(" ");
        let run = |reader: &str| {
            let script = format!(
                "logger -werror Resizing.cell.port; {reader} {sources}; hierarchy -check -top {TOP}; \
                 {MAPPING}; write_json {NETLIST}"
            );
            let mut command = Command::new(&yosys);
            command.current_dir(&folder).args(["-q", "-p", &script]);
            tool::run_watched(&mut command, &folder.path().join("yosys.log"), || {
                context.cancel.check()
            })
        };
        let mut ran = run(READERS[0]).or_else(|first| run(READERS[1]).map_err(|_| first));
        if let Err(Error::Tool(ToolError::Exited { output, .. })) = &mut ran {
            *output = files.with_original_paths(output);
        }
        ran?;
        let path = folder.path().join(NETLIST);
        let file: File = serde_json::from_slice(&std::fs::read(&path).for_work_file(&path)?)
            .for_work_file(&path)?;
        let module = file.modules.get(TOP).ok_or("it lacks the top").for_work_file(&path)?;
        Self::read(module, |cell| {
            let line = verilog::pattern(r"core/[^:|]+:\d+");
            let found = cell.attributes.src.as_deref().and_then(|source| line.find(source));
            found.map_or(String::new(), |it| {
                format!(" ({})", files.with_original_paths(it.as_str()))
            })
        })
    }

    /// `place` says where a cell stands in the user's files.
    fn read(module: &Module, place: impl Fn(&Cell) -> String) -> Result<Self> {
        let cells = Vec::from_iter(module.cells.values());
        let mut drivers = HashMap::new();
        for (index, cell) in cells.iter().enumerate() {
            for net in pins(cell, "output") {
                if drivers.insert(net, index).is_some() || matches!(net, Bit::Constant(_)) {
                    refuse!("a net has two drivers{}", place(cell));
                }
            }
        }
        let ports = BTreeMap::from_iter(
            module.ports.iter().map(|(name, it)| (name.clone(), it.bits.clone())),
        );
        let (inputs, outputs): (Vec<_>, Vec<_>) =
            module.ports.values().partition(|it| it.is_input());
        if let Some(&index) = inputs.iter().flat_map(|it| &it.bits).find_map(|bit| drivers.get(bit))
        {
            refuse!("an input is driven from within the core{}", place(cells[index]));
        }
        let (clock, initial) = (ports["clk_i"][0], initial_values(module));
        let mut gates = Self { ports, logic: Vec::new(), registers: Vec::new() };

        #[derive(Clone, Copy, PartialEq)]
        enum Mark {
            New,
            Open,
            Listed,
        }
        let mut marks = vec![Mark::New; cells.len()];
        let mut roots = Vec::from_iter(outputs.iter().flat_map(|it| it.bits.clone()));
        while let Some(root) = roots.pop() {
            // A cell comes off the stack twice: before the cells that it reads, and after them.
            let mut stack = Vec::from_iter(drivers.get(&root).map(|&index| (index, false)));
            while let Some((index, are_inputs_listed)) = stack.pop() {
                let cell = cells[index];
                match marks[index] {
                    Mark::Listed => continue,
                    _ if cell.kind == "$_DFF_P_" && cell.pin("C") == Some(clock) => {
                        let [input, output] = ["D", "Q"].map(|pin| cell.connections[pin][0]);
                        gates.registers.push(Register {
                            input,
                            output,
                            initial: initial.get(&output).copied(),
                        });
                        roots.push(input);
                    }
                    _ if are_inputs_listed => {
                        gates
                            .logic
                            .extend(logic(cell).map(|it| (it, pins(cell, "output").collect())));
                    }
                    Mark::Open => refuse!("it has a combinational loop{}", place(cell)),
                    Mark::New if logic(cell).is_none() => {
                        refuse!("it has {}{}", describe(&cell.kind), place(cell))
                    }
                    Mark::New if pins(cell, "input").any(|bit| bit == clock) => {
                        refuse!("its clock goes through logic{}", place(cell))
                    }
                    Mark::New => {
                        marks[index] = Mark::Open;
                        stack.push((index, true));
                        stack.extend(
                            pins(cell, "input")
                                .filter_map(|bit| Some((*drivers.get(&bit)?, false))),
                        );
                        continue;
                    }
                }
                marks[index] = Mark::Listed;
            }
        }
        Ok(gates)
    }
}

/// Sets the core's parameters, and leaves any further outputs open.
fn wrapper(design: &Design) -> String {
    let core = &design.core;
    let (frame, word) = (core.code.n() * core.quant.width() as usize - 1, core.word_bits() - 1);
    format!(
        "module {TOP} (input wire clk_i, rst_i, in_valid_i, out_ready_i, input wire [{frame}:0] in_llr_i,\n  \
         output wire in_ready_o, out_valid_o, output wire [{word}:0] out_word_o);\n  \
         {} u_core (.clk_i, .rst_i, .in_valid_i, .in_ready_o, .in_llr_i, .out_valid_o, .out_ready_i, .out_word_o);\n\
         endmodule\n",
        design.module()
    )
}

fn pins<'a>(cell: &'a Cell, direction: &'a str) -> impl Iterator<Item = Bit> + 'a {
    let is_wanted =
        move |name: &String| cell.port_directions.get(name).is_some_and(|it| it == direction);
    cell.connections
        .iter()
        .filter(move |(name, _)| is_wanted(name))
        .flat_map(|(_, bits)| bits.clone())
}

fn initial_values(module: &Module) -> HashMap<Bit, bool> {
    let mut values = HashMap::new();
    for wire in module.netnames.values() {
        let digits = wire.attributes.init.iter().flat_map(|it| it.chars().rev());
        let known = wire.bits.iter().zip(digits).filter(|(_, digit)| "01".contains(*digit));
        values.extend(known.map(|(&bit, digit)| (bit, digit == '1')));
    }
    values
}

fn logic(cell: &Cell) -> Option<Logic> {
    let both = || Some([cell.pin("A")?, cell.pin("B")?]);
    Some(match cell.kind.as_str() {
        "$_NOT_" => Logic::Not(cell.pin("A")?),
        "$_AND_" => Logic::And(both()?),
        "$_OR_" => Logic::Or(both()?),
        "$_XOR_" => Logic::Xor(both()?),
        "$_XNOR_" => Logic::Xnor(both()?),
        "$_MUX_" => {
            Logic::Mux { select: cell.pin("S")?, if_one: cell.pin("B")?, if_zero: cell.pin("A")? }
        }
        "$shiftx" => Logic::Part {
            data: cell.connections.get("A")?.clone(),
            index: cell.connections.get("B")?.clone(),
            is_index_signed: cell.parameters.get("B_SIGNED")?.contains('1'),
        },
        _ => return None,
    })
}

fn describe(kind: &str) -> String {
    match kind {
        "$_DFF_P_" | "$_DFF_N_" => {
            "a register that does not take the rising edge of its clock".into()
        }
        "$_FF_" => "a latch".into(),
        _ => format!("a cell of the kind {kind}"),
    }
}
