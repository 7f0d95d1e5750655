//! Runs noisy frames through the netlist, gate by gate and without delays, to see how often each
//! net changes. The words are compared with the model on the way.

use super::netlist::{Net, Netlist};
use crate::sim::longest_wait;
use crate::synth::Subject;
use codes::BitMatrix;
use system::Context;
use system::error::{CoreFault, Result, fail, mismatch};

/// Counting starts with the first word, when the pipeline is full. It ends with the first word
/// that comes after both of these.
const LEAST_WORDS: usize = 8;
const LEAST_CYCLES: u64 = 1024;

pub(super) struct Activity {
    pub cycles: u64,
    /// For each net, the cycles in which it changed, and those in which it was high.
    pub changes: Vec<u32>,
    pub highs: Vec<u32>,
}

/// One table lookup: `values[target]` from the values of `sources[span]`.
struct Step<'a> {
    table: &'a [bool],
    span: std::ops::Range<u32>,
    target: u32,
}

struct Simulator<'a> {
    netlist: &'a Netlist<'a>,
    /// The nets, and then each flip-flop's state and next state.
    values: Vec<bool>,
    sources: Vec<u32>,
    steps: Vec<Step<'a>>,
}

impl<'a> Simulator<'a> {
    fn new(netlist: &'a Netlist) -> Option<Self> {
        let (mut sources, mut steps, mut last_steps) = (Vec::new(), Vec::new(), Vec::new());
        let mut slots = netlist.nets as u32;
        for gate in &netlist.gates {
            let (logic, start) = (gate.logic, sources.len() as u32);
            sources.extend(gate.inputs.iter().map(|&net| net as u32));
            sources.extend(logic.is_flip_flop.then_some(slots));
            let end = sources.len() as u32;
            let step = |table: &'a Vec<bool>, target| Step { table, span: start..end, target };
            let tables = logic.tables.as_ref()?;
            let outputs = tables.iter().zip(&gate.outputs);
            steps.extend(outputs.map(|(table, &net)| step(table, net as u32)));
            if logic.is_flip_flop {
                last_steps.push(step(tables.last()?, slots + 1));
                slots += 2;
            }
        }
        steps.extend(last_steps);
        let values = (0..slots).map(|net| net == 1).collect();
        Some(Self { netlist, values, sources, steps })
    }

    fn set(&mut self, port: &str, bit: impl Fn(usize) -> bool) {
        for (index, &net) in self.netlist.inputs.get(port).into_iter().flatten().enumerate() {
            self.values[net] = bit(index);
        }
    }

    fn get(&self, port: &str) -> BitMatrix {
        let nets: &[Net] = self.netlist.outputs.get(port).map_or(&[], |nets| nets);
        BitMatrix::from_fn(1, nets.len(), |_, bit| self.values[nets[bit]])
    }

    /// Lets the logic settle, and clocks the flip-flops. The nets keep their values from before the edge.
    fn cycle(&mut self) {
        for Step { table, span, target } in &self.steps {
            let sources = &self.sources[span.start as usize..span.end as usize];
            let index = sources
                .iter()
                .rfold(0, |index, &net| 2 * index + usize::from(self.values[net as usize]));
            self.values[*target as usize] = table[index];
        }
        for [state, next] in self.values[self.netlist.nets..].as_chunks_mut().0 {
            *state = *next;
        }
    }
}

/// `None` if the netlist has a cell that cannot be simulated here.
pub(super) fn measure(
    netlist: &Netlist,
    subject: &Subject,
    context: &Context,
) -> Result<Option<Activity>> {
    let Some(mut simulator) = Simulator::new(netlist) else { return Ok(None) };
    let (core, source) = (&subject.design.core, &subject.source);
    let mut model = subject.decoder.fastest_engine();
    let frame = |index: usize| source.frames([index as u64]).0;
    simulator.set("rst_i", |_| true);
    simulator.cycle();
    simulator.set("rst_i", |_| false);
    simulator.set("in_valid_i", |_| true);
    simulator.set("out_ready_i", |_| true);

    let zeros = vec![0; netlist.nets];
    let mut activity = Activity { cycles: 0, changes: zeros.clone(), highs: zeros };
    let (mut entered, mut left, mut waited, mut before) = (0, 0, 0, Vec::new());
    loop {
        context.cancel.check()?;
        let bytes = core.quant.pack(frame(entered).quantised(), core.code.n());
        simulator.set("in_llr_i", |bit| bytes[bit / 8] >> (bit % 8) & 1 == 1);
        before.clone_from(&simulator.values);
        simulator.cycle();
        if left > 0 {
            activity.add(&before, &simulator.values);
        }
        entered += usize::from(simulator.get("in_ready_o").row(0).bit(0));
        waited += 1;
        if simulator.get("out_valid_o").row(0).bit(0) {
            let expected = model.as_mut().map(|model| model.decode(&frame(left))).transpose()?;
            if expected.is_some_and(|expected| expected.words != simulator.get("out_word_o")) {
                mismatch!(
                    "the netlist of standard cells disagrees with the model on frame {left}. Does `reedbed regress` pass?"
                );
            }
            (left, waited) = (left + 1, 0);
            if left > LEAST_WORDS && activity.cycles >= LEAST_CYCLES {
                return Ok(Some(activity));
            }
        } else if waited > longest_wait(core) {
            fail!(CoreFault::Stuck { cycles: waited });
        }
    }
}

impl Activity {
    fn add(&mut self, before: &[bool], now: &[bool]) {
        self.cycles += 1;
        let counts = self.changes.iter_mut().zip(&mut self.highs);
        for ((changes, highs), (before, now)) in counts.zip(before.iter().zip(now)) {
            *changes += u32::from(before != now);
            *highs += u32::from(*now);
        }
    }
}
