//! The firmware around a trivial core, for codes, values and words of every shape.

use std::sync::Arc;

use super::{DECODER, open_firmware, reply_to};
use crate::gateware::Design;
use crate::link::{Request, RunReport, Session};
use crate::parallelism::Parallelism;
use codes::channel::{Channel, Transmission};
use codes::{BitMatrix, Code, Output, OutputKind, Quant};
use decoders::interface::{BoardCode, Core, Engine, Frames, TimingBounds};
use decoders::testing::decoder;
use verilog::FileSet;

const CODEWORD: Output = Output { kind: OutputKind::Codeword, has_failure_flag: false };
const MESSAGE: Output = Output { kind: OutputKind::Message, ..CODEWORD };
const FLAGGED_CODEWORD: Output = Output { has_failure_flag: true, ..CODEWORD };
const FLAGGED_MESSAGE: Output = Output { has_failure_flag: true, ..MESSAGE };

struct Slicer {
    code: Code,
    quant: Quant,
    output: Output,
    parallelism: Parallelism,
    latency: u64,
}

/// `code` is a name, or `N,K` with a leading `random:` for a dense generator.
fn slicer(code: &str, quant: &str, output: Output, lanes: u64) -> Slicer {
    let random = |sizes: &str| {
        let (n, k) = sizes.split_once(',').unwrap();
        let mut rng = fastrand::Rng::with_seed(1);
        let bit = |row, column| if column <= row { column == row } else { rng.bool() };
        Code::from_generator(BitMatrix::from_fn(k.parse().unwrap(), n.parse().unwrap(), bit))
    };
    let code = code.strip_prefix("random:").map_or_else(|| code.parse(), random).unwrap();
    Slicer {
        code,
        quant: quant.parse().unwrap(),
        output,
        parallelism: Parallelism { cores: 1, lanes },
        latency: 1,
    }
}

impl Slicer {
    fn board(&self) -> Session {
        let mut files = FileSet::default();
        files.push_unit("slicer.sv", include_str!("../../../../tests/data/cores/slicer.sv"));
        let parameters = [
            ("N", self.code.n() as u64),
            ("W", self.quant.width().into()),
            ("BITS", self.output.bits(&self.code) as u64),
            ("LATENCY", self.latency),
        ];
        let core = Core {
            code: self.code.clone(),
            quant: self.quant,
            output: self.output,
            top: "slicer".into(),
            parameters: parameters.map(|(name, value)| (name.into(), value.to_string())).into(),
            own_files: Some(Arc::new(files)),
            description: "decoder=user".into(),
            ..decoder(DECODER).core().unwrap()
        };
        let bounds = TimingBounds {
            best_cycles: 1,
            worst_cycles: 1,
            best_latency: self.latency,
            worst_latency: self.latency,
            in_flight: 2,
        };
        let design = Design::new(core, None).unwrap();
        open_firmware(&design.core, design.firmware(bounds, self.parallelism, &[])).unwrap()
    }

    fn words(&self, frames: &Frames) -> BitMatrix {
        let (n, values) = (self.code.n(), frames.quantised());
        let parity = |frame: usize, z: usize| {
            self.quant.pack(&[values[frame * n + z % n]], 1)[0].count_ones() % 2 == 1
        };
        BitMatrix::from_fn(values.len() / n, self.output.bits(&self.code), parity)
    }

    /// Compares the board with the host on streamed frames and on those that it makes itself.
    /// Returns the cycles that it took for each of its own.
    fn check(&self, channel: Channel, ebn0_db: f64, count: u64) -> f64 {
        let (mut session, name) = (self.board(), format!("{} {}", self.code, self.quant));
        let contents = &session.identity().contents;
        assert_eq!(contents.code, BoardCode::of(&self.code));
        assert_eq!((contents.quant, contents.output), (self.quant, self.output));

        // The frame's index crosses into its upper half.
        let indices = (1 << 24) - 5..(1 << 24) - 5 + count;
        let awgn = Transmission::awgn(self.code.clone(), Some(self.quant), 1);
        let source = Transmission { channel, ..awgn }.at(ebn0_db);
        let (frames, sent) = source.frames(indices.clone());
        let (words, expected) = (self.words(&frames), self.output.expected(&self.code, &sent));
        assert!(session.decode(&frames).unwrap().words == words, "{name}");

        let reply = reply_to(
            &mut session,
            Request::run(source.key, indices, 1000, &source.chip_thresholds().unwrap()),
        );
        let report = RunReport::parse(&reply).unwrap();
        let wanted = RunReport {
            failed: expected.differing_rows(&words).map(|row| row as u32).collect(),
            frames: count as u32,
            bit_errors: expected.iter().zip(words.iter()).map(|(a, b)| a.distance(b)).sum(),
            signature: crc32fast::hash(
                &words.with_columns(session.identity().signed_bits).to_packed(),
            ),
            cycles: report.cycles,
        };
        assert_eq!(report, wanted, "{name}");
        f64::from(report.cycles) / count as f64
    }
}

#[test]
fn the_channel_equals_the_hosts_for_a_long_frame_and_three_cores() {
    let mut shape = slicer("random:777,130", "2:1", FLAGGED_MESSAGE, 4);
    shape.parallelism.cores = 3;
    shape.check(Channel::Awgn, 2.0, 20);
}

#[test]
fn the_channel_equals_the_hosts_for_a_code_that_is_encoded_as_it_is_drawn() {
    slicer("rs:150,141,m=10", "hard", FLAGGED_MESSAGE, 8).check(Channel::Awgn, 9.0, 12);
}

#[test]
#[ignore = "builds fifteen boards"]
fn the_channel_equals_the_hosts_in_every_shape() {
    let shapes = [
        slicer("random:1,1", "hard", CODEWORD, 8),
        slicer("hamming:7,4", "3:2", FLAGGED_CODEWORD, 4),
        slicer("bch:63,45", "hard", MESSAGE, 4),
        slicer("bch:63,45", "4:3", FLAGGED_CODEWORD, 8),
        slicer("random:257,256", "hard", CODEWORD, 32),
        slicer("random:1000,999", "hard", MESSAGE, 16),
        slicer("random:1024,500", "4:4", FLAGGED_CODEWORD, 4),
        slicer("random:140,130", "hard", MESSAGE, 64),
        slicer("5,2", "3:2", FLAGGED_CODEWORD, 8),
        slicer("6,1", "3:3", MESSAGE, 4),
        slicer("7,2", "3:2", CODEWORD, 64),
        slicer("8,4", "3:1", CODEWORD, 32),
        slicer("rs:204,188,first=0", "3:2", FLAGGED_CODEWORD, 4),
        slicer("bch:2047,2036,message-first", "hard", CODEWORD, 32),
        slicer("bch:8191,8087,message-first", "4:4", MESSAGE, 8),
    ];
    for shape in shapes {
        for (channel, ebn0_db) in
            [(Channel::Awgn, 4.0), (Channel::Bsc, 1.0), (Channel::Rayleigh, 25.0)]
        {
            shape.check(channel, ebn0_db, 40);
        }
    }
}

#[test]
#[ignore = "builds three boards"]
fn a_fast_core_is_kept_busy() {
    for (code, lanes, latency) in
        [("hamming:22,16", 32, 1), ("hamming:7,4", 8, 0), ("golay:24,12", 16, 1)]
    {
        let shape = Slicer { latency, ..slicer(code, "hard", CODEWORD, lanes) };
        let cycles = shape.check(Channel::Awgn, 12.0, 4000);
        assert!(
            cycles < 1.03 * shape.parallelism.channel_cycles(&shape.code).unwrap() as f64,
            "{code}: {cycles}"
        );
    }
}
