//! The part of an export that checks the rest: vectors, a bench, assertions and a Makefile.

use super::bus::Beat;
use super::{Bus, Order, Top, fill};
use codes::{BitMatrix, Frames, OutputKind};
use system::error::Result;
use verilog::{FileSet, as_instance};

/// Keeps Icarus to about a minute.
const MOST_WORK: u64 = 1 << 20;
const SEED: u64 = 1;

/// For each frame, the beats that go in and those that must come out.
pub(super) struct Vectors(Vec<[Vec<Beat>; 2]>);

impl Vectors {
    /// Those of the decoder, half noisy codewords and half corner cases, and those of the encoder.
    pub fn of(order: &Order, work_of_a_frame: u64) -> Result<[Self; 2]> {
        let Order { decoder, encoding: code, bus, .. } = order;
        let frames = (MOST_WORK / work_of_a_frame).clamp(32, 256).max(code.k() as u64 / 4);
        let quant = decoder.quant().unwrap_or_default();
        let invert = |mut llrs: Vec<i8>| {
            code.invert_values(&mut llrs, |llr| llr.saturating_neg().min(quant.max()));
            llrs
        };
        let llrs = invert(decoder.awkward_frames(SEED).frames(0..frames));
        let mut model = decoder.fastest_engine().expect("our cores have models");
        let words = code.inverted(model.decode(&Frames::Quantised(invert(llrs.clone())))?.words);
        let words = if order.emit == OutputKind::Message { code.message(&words)? } else { words };
        let frame = |llrs| bus.frame(llrs, quant.width() as usize);
        let decoded = llrs.chunks(code.n()).zip(words.iter());
        let decoded = decoded.map(|(llrs, word)| [frame(llrs), bus.word(word)]);

        let mut random = fastrand::Rng::with_seed(SEED);
        let messages = BitMatrix::from_fn(frames as usize, code.k(), |_, _| random.bool());
        let codewords = code.encode(&messages)?;
        let encoded = messages.iter().zip(codewords.iter());
        let encoded =
            encoded.map(|(message, word)| [bus.packet(message.iter().collect()), bus.word(word)]);
        Ok([Self(decoded.collect()), Self(encoded.collect())])
    }

    /// For `$readmemh`: a line for each beat that goes in (0) or comes out (1), with a 1 above it.
    fn hex_lines(&self, side: usize) -> String {
        let digit = |bits: &[bool]| {
            format!("{:x}", bits.iter().rfold(0, |digit, &bit| digit << 1 | u8::from(bit)))
        };
        let line = |beat: &Beat| {
            [beat, &[true][..]].concat().chunks(4).rev().map(digit).collect::<String>() + "\n"
        };
        self.0.iter().flat_map(|frame| &frame[side]).map(line).collect()
    }
}

pub(super) fn add(files: &mut FileSet, bus: Bus, tops: [&Top; 2], vectors: [Vectors; 2]) {
    let (name, mut bench, mut trials) = (&tops[0].name, FileSet::default(), Vec::new());
    let assertions = bus.choose(
        include_str!("templates/stream_assertions.sv"),
        include_str!("templates/axi_assertions.sv"),
    );
    let trial = bus
        .choose(include_str!("templates/stream_trial.sv"), include_str!("templates/axi_trial.sv"));
    for (top, vectors) in tops.iter().zip(&vectors) {
        let paths = ["in", "out"].map(|side| format!("bench/{}_{side}.hex", top.role));
        bench.insert(&paths[0], vectors.hex_lines(0));
        bench.insert(&paths[1], vectors.hex_lines(1));
        let [frame, word] = &vectors.0[0];
        let parameters = [
            ("STIMULUS", format!("\"{}\"", paths[0])),
            ("EXPECTED", format!("\"{}\"", paths[1])),
            ("FRAMES", vectors.0.len().to_string()),
            ("IN_BITS", frame[0].len().to_string()),
            ("OUT_BITS", word[0].len().to_string()),
            ("IN_BEATS", frame.len().to_string()),
            ("OUT_BEATS", word.len().to_string()),
            ("LEAST_LATENCY", bus.latency(*top.latency.start() as f64).to_string()),
            ("MOST_LATENCY", bus.latency(*top.latency.end() as f64).to_string()),
            ("MOST_CYCLES", top.cycles(bus, top.most_cycles as f64).to_string()),
        ];
        let parameters = parameters.map(|(name, value)| (name.to_owned(), value));
        let mut fields = top.fields(bus);
        fields.push(("PLAYER", as_instance(&format!("{name}_player"), &parameters)));
        bench.push_unit(&format!("bench/{}_assertions.sv", top.name), fill(assertions, &fields));
        trials.push(fill(trial, &fields));
    }

    // By then the first word has left, and others are on their way.
    let second_reset = tops[0].latency.end() + vectors[0].0[0][0].len() as u64 + 8;
    let fields = [
        ("NAME", name.clone()),
        ("FRAMES", vectors[0].0.len().to_string()),
        ("SECOND_RESET", second_reset.to_string()),
        ("TRIALS", trials.join("\n")),
    ];
    let filled = |template| fill(template, &fields);
    bench
        .push_unit(&format!("bench/{name}_player.sv"), filled(include_str!("templates/player.sv")));
    bench.push_unit(&format!("bench/{name}_bench.sv"), filled(include_str!("templates/bench.sv")));
    bench.files().for_each(|(path, contents)| files.insert(path, contents));
    files.insert("bench/bench.f", bench.list());
    files.insert("Makefile", filled(include_str!("templates/Makefile")));
}
