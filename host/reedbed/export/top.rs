//! The Verilog of an export: tops with no parameters, over renamed copies of our modules.

use std::ops::RangeInclusive;

use super::{Bus, Field, Order, fill};
use crate::report::printable;
use codes::{BitMatrix, Bits, Code, OutputKind, ReedMuller};
use decoders::interface::Core;
use verilog::{FileSet, as_constant, as_instance};

/// The decoder or the encoder.
pub(super) struct Top {
    pub name: String,
    pub role: &'static str,
    what: String,
    in_port: &'static str,
    /// The values in a frame, and the bits of each.
    pub values: usize,
    pub width: usize,
    pub out_bits: usize,
    /// On the stream ports.
    pub latency: RangeInclusive<u64>,
    in_flight: u64,
    pub most_cycles: u64,
    /// What stands between the stream ports.
    body: String,
    /// Our modules that `body` uses.
    modules: Vec<String>,
}

impl Top {
    pub fn decoder(order: &Order, core: &Core) -> Self {
        let Order { name, encoding: code, .. } = order;
        let (n, width) = (code.n(), core.quant.width() as usize);
        let bounds = core.exact_timing.as_ref().expect("our cores have exact timing").bounds();
        // A top that picks a module names the others too, and Yosys would want their files.
        let (module, parameters) = match &core.estimates.picked_module {
            Some((module, parameters)) => (*module, parameters),
            None => (core.top.as_str(), &core.parameters),
        };
        let instance = core_instance(&format!("{name}_{}", as_instance(module, parameters)), core);
        let mut top = Self {
            name: name.clone(),
            role: "decoder",
            what: format!("A decoder: {}", printable(&order.decoder.label())),
            in_port: "in_llr_i",
            values: n,
            width,
            out_bits: if order.emit == OutputKind::Message { code.k() } else { n },
            latency: bounds.best_latency..=bounds.worst_latency,
            in_flight: bounds.in_flight,
            most_cycles: bounds.worst_cycles,
            body: without_inversions(code, width) + &instance,
            modules: vec![module.into()],
        };
        match (order.emit, code.reed_muller().filter(|_| !core.estimates.gives_codewords)) {
            (OutputKind::Message, Some(reed_muller)) => top.add_majority_logic(code, reed_muller),
            (OutputKind::Message, None) => {
                top.body += PASS_HANDSHAKE;
                top.body += &linear_map("decoded_word", code.inverse(), &[]);
            }
            _ => {
                top.body += PASS_HANDSHAKE;
                top.body += &match &code.inverted_positions()[..] {
                    [] => "  assign out_word_o    = decoded_word;\n".into(),
                    inverted => {
                        format!("  assign out_word_o    = decoded_word ^ {};\n", mask(n, inverted))
                    }
                };
            }
        }
        top
    }

    /// A word that is no codeword then gets the message that `Code::message` gives it.
    fn add_majority_logic(&mut self, encoding: &Code, code: ReedMuller) {
        let (name, n, m, r) = (&self.name, code.n(), code.m(), code.r());
        self.body += &format!(
            "
  // A failed frame's word may be no codeword, and majority logic then often mends it.
  logic [{n}-1:0] generator_rows;
  {name}_reedbed_majority_logic #(.M({m}), .R({r})) u_majority_logic (
      .clk_i,
      .rst_i,
      .in_valid_i(decoded_valid),
      .in_ready_o(decoded_ready),
      .in_word_i (decoded_word),
      .out_valid_o,
      .out_ready_i,
      .out_rows_o(generator_rows)
  );
"
        );
        let rows = BitMatrix::from_fn(n, n, |row, z| row.count_ones() <= r && z & row == row);
        self.body += &linear_map("generator_rows", &encoding.messages(&rows), &[]);
        self.modules.push("reedbed_majority_logic".into());
        let added = 2 * u64::from(r) + 1;
        self.latency = self.latency.start() + added..=self.latency.end() + added;
        self.in_flight += added;
    }

    pub fn encoder(order: &Order) -> Self {
        let (name, code) = (format!("{}_encoder", order.name), &order.encoding);
        // On AXI4-Stream, each word waits a little for its flag.
        let (k, depth_log2) = (code.k(), if order.bus == Bus::Stream { 1 } else { 2 });
        let queue = format!(
            "  logic queue_ready;
  logic [{k}-1:0] queued_message;
  {name}_reedbed_fifo #(.WIDTH({k}), .DEPTH_LOG2({depth_log2})) u_queue (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o(queue_ready),
      .in_data_i (in_message_i),
      .out_valid_o,
      .out_ready_i,
      .out_data_o(queued_message)
  );
  assign in_ready_o = queue_ready && !rst_i;
"
        );
        Self {
            name,
            role: "encoder",
            what: format!("An encoder of {}", printable(&code.to_string())),
            in_port: "in_message_i",
            values: k,
            width: 1,
            out_bits: code.n(),
            latency: 1..=1,
            in_flight: 1 << depth_log2,
            most_cycles: 1,
            body: queue
                + &linear_map("queued_message", code.generator(), &code.inverted_positions()),
            modules: vec!["reedbed_fifo".into()],
        }
    }

    /// The cycles for which a frame occupies the top, if it occupies what is inside for `cycles`.
    pub fn cycles(&self, bus: Bus, cycles: f64) -> f64 {
        cycles.max(bus.beats(self.values, self.width).max(bus.beats(self.out_bits, 1)) as f64)
    }

    /// What the templates ask of a top.
    pub fn fields(&self, bus: Bus) -> Vec<Field> {
        let mut fields = bus.fields();
        fields.extend([
            ("NAME", self.name.clone()),
            ("ROLE", self.role.into()),
            ("WHAT", self.what.clone()),
            ("IN_PORT", self.in_port.into()),
            ("VALUES", self.values.to_string()),
            ("W", self.width.to_string()),
            ("IN_BITS", (self.values * self.width).to_string()),
            ("OUT_BITS", self.out_bits.to_string()),
            ("IN_FLIGHT", self.in_flight.to_string()),
            ("BODY", self.body.clone()),
        ]);
        fields
    }

    /// Its sources. Each module has the top's name in front, so that it meets no other export's.
    pub fn files(&self, bus: Bus) -> FileSet {
        let mut modules = Vec::from_iter(self.modules.iter().map(String::as_str));
        modules.extend((bus != Bus::Stream).then_some("reedbed_axis_adapter"));
        let ours = FileSet::default().with_modules(&modules, &[]);
        let mut files = ours.with_prefix(&self.name, "rtl");

        let stream_top = include_str!("templates/stream_top.sv");
        let (name, fields) = (&self.name, self.fields(bus));
        if bus != Bus::Stream {
            let inner = [vec![("NAME", format!("{name}_stream"))], fields.clone()].concat();
            files.push_unit(&format!("rtl/{name}_stream.sv"), fill(stream_top, &inner));
        }
        let top = bus.choose(stream_top, include_str!("templates/axi_top.sv"));
        files.push_unit(&format!("{name}.sv"), fill(top, &fields));
        files
    }
}

const PASS_HANDSHAKE: &str = "
  assign out_valid_o   = decoded_valid;
  assign decoded_ready = out_ready_i;
";

/// Declares `core_llr`, the frame of the linear code that our cores decode.
fn without_inversions(code: &Code, width: usize) -> String {
    let (n, inverted) = (code.n(), code.inverted_positions());
    if inverted.is_empty() {
        return format!("  wire [{}-1:0] core_llr = in_llr_i;\n", n * width);
    }
    let opposite = match width {
        1 => "!llr".into(),
        _ => format!("llr == {width}'d{} ? ~llr : -llr", 1 << (width - 1)),
    };
    format!(
        "  // The code sends these positions inverted.
  localparam [{n}-1:0] INVERTED = {};
  logic [{}-1:0] core_llr;
  for (genvar z = 0; z < {n}; z++) begin : g_position
    wire [{width}-1:0] llr = in_llr_i[z*{width}+:{width}];
    assign core_llr[z*{width}+:{width}] = INVERTED[z] ? ({opposite}) : llr;
  end
",
        mask(n, &inverted),
        n * width
    )
}

fn core_instance(module: &str, core: &Core) -> String {
    let (n, taps) = (core.code.n(), core.soft_taps);
    let mut text =
        format!("  logic decoded_valid, decoded_ready;\n  logic [{n}-1:0] decoded_word;\n");
    let mut soft_ports = "";
    if taps > 0 {
        let bits = taps * n * core.quant.width() as usize;
        text += &format!(
            "  logic [{taps}-1:0] unused_soft_valid;\n  logic [{bits}-1:0] unused_soft_llr;\n"
        );
        soft_ports =
            "      .soft_valid_o(unused_soft_valid),\n      .soft_llr_o(unused_soft_llr),\n";
    }
    text + &format!(
        "
  {module} u_decoder (
{soft_ports}      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_llr_i   (core_llr),
      .out_valid_o(decoded_valid),
      .out_ready_i(decoded_ready),
      .out_word_o (decoded_word)
  );
"
    )
}

/// Drives `out_word_o` with `input` times `matrix`, and inverts the bits at `inverted`.
fn linear_map(input: &str, matrix: &BitMatrix, inverted: &[usize]) -> String {
    let line = |(bit, column): (usize, Bits)| {
        let xor = if inverted.contains(&bit) { "~^" } else { "^" };
        let column = as_constant(column.iter());
        format!("  assign out_word_o[{bit}] = {xor}({input} & {column});\n")
    };
    "\n".to_owned() + &matrix.transposed().iter().enumerate().map(line).collect::<String>()
}

fn mask(bits: usize, ones: &[usize]) -> String {
    as_constant((0..bits).map(|z| ones.contains(&z)))
}
