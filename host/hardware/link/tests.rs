mod any_code;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::packet::{AVOIDED, BREAK, ESCAPE, Packet, Parser};
use super::session::to_wire as wire;
use super::*;
use crate::backend::{Targets, virtual_board};
use crate::gateware::{Design, Link};
use crate::parallelism::Parallelism;
use crate::sim::{Host, SimulatedBoard};
use crate::transport::{Faults, SimulatedLink, uart};
use codes::Code;
use codes::channel::ChipThresholds;
use decoders::interface::{BoardCode, Core, Engine, Frames, Pipeline};
use decoders::testing::decoder;
use system::error::LinkError;
use system::fuzz::fuzz;
use verilog::FileSet;

fn parse(bytes: &[u8]) -> Vec<Packet> {
    Parser::default().parse(bytes)
}

fn packets() -> impl Strategy<Value = Packet> {
    let payload = prop_oneof![
        vec(any::<u8>(), 0..600),
        vec(1..=255u8, 240..520),
        vec(0..2u8, 0..40),
        vec(select(&[0, 0x18, 0x98, 0x38, 0xb8]), 0..40)
    ];
    let fields = (1..=255u8, any::<u32>(), payload);
    fields.prop_map(|(kind, sequence, payload)| Packet { kind, sequence, payload })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn packets_lack_the_avoided_byte_and_are_found_among_junk(sent in vec((vec(any::<u8>(), 0..50), packets()), 1..4)) {
        prop_assert!(sent.iter().all(|(_, packet)| !packet.to_wire().contains(&AVOIDED)));
        let wire: Vec<u8> = sent.iter().flat_map(|(junk, packet)| [junk.clone(), packet.to_wire()].concat()).collect();
        prop_assert_eq!(parse(&wire), sent.into_iter().map(|(_, packet)| packet).collect::<Vec<_>>());
    }

    #[test]
    fn damage_never_makes_another_packet_nor_costs_the_next(first in packets(), next in packets(), at: prop::sample::Index, kind in 0..4, flip in 1..=255u8) {
        let mut wire = first.to_wire();
        let at = at.index(wire.len() - 1);
        match kind {
            0 => drop(wire.remove(at)),
            1 => wire[at] ^= flip,
            2 => wire.insert(at, wire[at]),
            _ => wire.swap(at, at + 1),
        }
        let found = parse(&[wire, next.to_wire()].concat());
        prop_assert!(found == [next.clone()] || found == [first, next]);
    }
}

#[test]
fn the_examples_in_the_protocol_page_are_right() {
    for sequence in [1, 0x18] {
        let wire = Packet { kind: 1, sequence, payload: Vec::new() }.to_wire();
        let text: Vec<String> = wire.iter().map(|byte| format!("{byte:02x}")).collect();
        assert!(include_str!("../../../docs/protocol.md").contains(&text.join(" ")), "{text:?}");
    }
}

const DECODER: &str = "--code 4,2";

fn board_of(flags: &str, link: Link, faults: Faults) -> SimulatedLink {
    let targets = Targets { faults, ..Targets::default() };
    virtual_board(&decoder(flags), link, &targets, &Default::default()).unwrap()
}

fn board(link: Link) -> SimulatedLink {
    board_of(DECODER, link, Faults::default())
}

type Opened = std::result::Result<Session, Unanswered>;

fn open(link: impl Transport + 'static) -> Opened {
    Session::open(Box::new(link), &Default::default())
}

fn open_firmware(core: &Core, files: FileSet) -> Opened {
    let board = SimulatedBoard::of_firmware(core, files, Link::Usb, &Default::default()).unwrap();
    open(SimulatedLink::new(board, Faults::default()))
}

fn reply_to(session: &mut Session, request: Request) -> Vec<u8> {
    session.submit(0, request).unwrap();
    std::iter::repeat_with(|| session.poll().unwrap()).flatten().next().unwrap().1
}

fn assert_decodes(session: &mut Session, count: u64) {
    let frames = decoder(DECODER).typical_frames(Some(2.0)).frames(0..count).0;
    let expected = decoder(DECODER).fastest_engine().unwrap().decode(&frames).unwrap().words;
    assert_eq!(session.decode(&frames).unwrap().words, expected);
}

/// Sends `bytes`, and returns what comes back in `steps`. That must never have the avoided byte.
fn exchange(link: &mut SimulatedLink, bytes: &[u8], steps: usize) -> Vec<Packet> {
    let mut received = Vec::new();
    link.send(bytes).unwrap();
    for _ in 0..steps {
        link.receive(&mut received).unwrap();
    }
    assert!(!received.contains(&AVOIDED));
    parse(&received)
}

fn identify(sequence: u32) -> Vec<u8> {
    wire(&Request::identify(), sequence)
}

/// A RUN in which almost every frame fails.
fn noisy_run(frames: u64) -> Vec<u8> {
    let source = decoder(DECODER).typical_frames(Some(-20.0));
    wire(&Request::run(1, 0..frames, 1000, &source.chip_thresholds().unwrap()), 1)
}

fn endless_run() -> Vec<u8> {
    let noiseless = ChipThresholds { ranks: vec![0; 30], step: 1 };
    wire(&Request::run(1, 0..u64::from(u32::MAX), u32::MAX, &noiseless), 1)
}

#[test]
fn random_bytes_cannot_hang_the_firmware() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut link = board(Link::Usb);
    for round in 0..200 {
        let (length, least) = (rng.usize(..3000), rng.u8(..2));
        let junk: Vec<u8> = (0..length).map(|_| rng.u8(least..)).collect();
        // Undamaged packets of any kind and length too; a RUN of the right length would merely be long.
        let payload = junk.iter().copied().chain([1, 1]).take(length.min(1500) | 1).collect();
        let odd = Packet { kind: rng.u8(..6), sequence: 0, payload };
        let replies = exchange(&mut link, &[junk, odd.to_wire(), identify(round)].concat(), 150);
        assert_eq!(replies.last().map(|reply| (reply.kind, reply.sequence)), Some((0x81, round)));
    }
    assert_decodes(&mut open(link).unwrap(), 200);
}

#[test]
fn long_replies_are_escaped_and_cross_the_limit_of_a_cobs_block() {
    let replies = exchange(&mut board(Link::Usb), &noisy_run(500), 200);
    let failed = RunReport::parse(&replies[0].payload).unwrap().failed;
    assert!(failed.len() > 400 && failed.contains(&AVOIDED.into()));

    // Words of all ones make a reply without a zero, here of every length around two blocks.
    let mut link = board_of("--code 3,2 --quant 2:1 --pus 8", Link::Usb, Faults::default());
    let identity = exchange(&mut link, &identify(1), 40).remove(0).payload;
    let contents = Identity::parse(&identity).unwrap().contents;
    for frames in 240..260 {
        let request = wire(&Request::decode(&contents, &vec![-3; 8 * frames]), u32::MAX);
        assert_eq!(exchange(&mut link, &request, 40)[0].payload, vec![0xff; frames]);
    }
}

#[test]
fn a_new_host_recovers_a_board_left_in_mid_packet_or_mid_run() {
    for link in [Link::Uart, Link::Usb] {
        for left in [endless_run()[..50].to_vec(), endless_run().repeat(3)] {
            let mut board = board(link);
            assert_eq!(exchange(&mut board, &left, 300), []);
            assert_decodes(&mut open(board).unwrap(), 200);
        }
    }
}

#[test]
fn eight_zeros_are_a_break_and_seven_are_not() {
    for (zeros, replies) in [(7, 0), (8, 1)] {
        let mut board = board(Link::Usb);
        exchange(&mut board, &endless_run(), 20);
        // The packets on either side supply one zero each.
        let bytes = [&BREAK[..zeros - 2], &identify(2)].concat();
        assert_eq!(exchange(&mut board, &bytes, 20).len(), replies);
    }
}

#[test]
fn the_fifos_clock_may_stop_in_any_state() {
    for steps in 1..40 {
        let mut link = board(Link::Usb);
        exchange(&mut link, &noisy_run(100).repeat(20), steps);
        link.set_host(Host::Gone);
        assert_eq!(exchange(&mut link, &identify(7), 20), []);
        link.set_host(Host::Reading);
        assert_decodes(&mut open(link).unwrap(), 200);
    }
}

#[test]
fn a_full_fifo_chip_holds_replies_back_and_loses_none() {
    let mut link = board(Link::Usb);
    exchange(&mut link, &[], 1);
    link.set_host(Host::NotReading);
    // Far more than the chip and the board's own send buffer hold together.
    assert_eq!(exchange(&mut link, &Vec::from_iter((0..100).flat_map(identify)), 200), []);
    link.set_host(Host::Reading);
    let sequences = exchange(&mut link, &[], 400).into_iter().map(|reply| reply.sequence);
    assert_eq!(Vec::from_iter(sequences), Vec::from_iter(0..100));
}

#[test]
fn the_fifo_model_notices_data_pins_that_are_driven_late() {
    let design = Design::new(decoder(DECODER).core().unwrap(), None).unwrap();
    let mut files = design.firmware(
        design.core.exact_timing.as_ref().unwrap().bounds(),
        Parallelism { cores: 1, lanes: 4 },
        &[],
    );
    files.replace("<= state == DRIVE || ", "<= ");
    let Err(Unanswered::Failed(error)) = open_firmware(&design.core, files) else { panic!() };
    assert!(error.to_string().contains("WR# less than a cycle after"), "{error}");
}

#[test]
fn a_board_undoes_and_makes_escapes_wherever_they_fall() {
    let mut link = board(Link::Uart);
    link.send(&BREAK).unwrap();
    // Sequence numbers that need escapes, and packets whose first COBS code does.
    let cases =
        [(0x1898_1803, 0), (0x9838_b818, 0), (0x0101_0101, 0x98 - 6), (0x0101_0101, 0x18 - 6)];
    for (sequence, length) in cases {
        let request = Packet { kind: 9, sequence, payload: [vec![1; length], vec![0]].concat() };
        let mut received = Vec::new();
        link.send(&request.to_wire()).unwrap();
        (0..100).for_each(|_| link.receive(&mut received).unwrap());
        assert_eq!(received, Packet { kind: 0xff, sequence, payload: vec![] }.to_wire());
    }
}

#[test]
fn the_first_packet_needs_no_escape() {
    assert!((0..2000).all(|_| !identify(session::first_sequence()).contains(&ESCAPE)));
}

#[test]
fn only_a_bare_pair_of_keys_switches_a_bl616_off() {
    let bridged_after = |writes: [&[u8]; 2]| {
        let mut link = board_of(DECODER, Link::Usb, Faults { bl616: true, ..Faults::default() });
        writes.iter().for_each(|bytes| link.send(bytes).unwrap());
        open(link)
    };
    assert_eq!(bridged_after([&[0x18], &[0x03]]).err(), Some(Unanswered::Silence));
    let mut session = bridged_after([&[0x03, 0x18], &[0x04, 0x03]]).unwrap();
    reply_to(&mut session, Request::echo([0x18, 0x03].repeat(100)));
    assert_decodes(&mut session, 200);
}

/// A link whose bytes a test can tamper with. `outward` is told the time, and says how many to keep.
struct Tampered<O, I> {
    link: SimulatedLink,
    outward: O,
    inward: I,
}

impl<O, I> Transport for Tampered<O, I>
where
    O: FnMut(usize, Duration) -> usize + Send,
    I: FnMut(&[u8]) -> Vec<u8> + Send,
{
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let kept = (self.outward)(bytes.len(), self.link.now());
        self.link.send(&bytes[..kept])
    }

    fn receive(&mut self, received: &mut Vec<u8>) -> Result<()> {
        self.link.receive(received).map(|()| *received = (self.inward)(received))
    }

    fn now(&self) -> Duration {
        self.link.now()
    }

    fn round_trip(&self) -> Duration {
        self.link.round_trip()
    }

    fn timeout(&self) -> Duration {
        self.link.timeout()
    }
}

/// A session that gets the bytes of `change` in place of each of its board's replies.
fn tampered(mut change: impl FnMut(Packet) -> Vec<u8> + Send + 'static) -> Opened {
    let mut parser = Parser::default();
    let inward =
        move |bytes: &[u8]| parser.parse(bytes).into_iter().flat_map(&mut change).collect();
    open(Tampered { link: board(Link::Usb), outward: |count, _| count, inward })
}

#[test]
fn the_host_sends_less_at_once_to_a_bridge_that_drops_bursts() {
    // The bridge has a queue of 4 KiB towards the board. What does not fit is dropped.
    let (byte_time, mut empty_at) = (Duration::from_secs(10) / uart::DEFAULT_BAUD, Duration::ZERO);
    let outward = move |count: usize, now: Duration| {
        let backlog = empty_at.saturating_sub(now);
        let room = 4096usize.saturating_sub(backlog.div_duration_f64(byte_time) as usize);
        empty_at = now + backlog + byte_time * count.min(room) as u32;
        count.min(room)
    };
    let bridge = Tampered { link: board(Link::Uart), outward, inward: <[u8]>::to_vec };
    let mut session = open(bridge).unwrap();
    // They fill 400 requests, of which the first burst alone loses over 40.
    assert_decodes(&mut session, 10_000);
    assert!((40..100).contains(&session.retries()), "{}", session.retries());
}

#[test]
fn repeated_and_overtaken_replies_are_counted_once() {
    let (mut held, mut rng) = (None, fastrand::Rng::with_seed(1));
    let reorder = move |reply: Packet| match held.take() {
        None if rng.bool() => reply.to_wire(),
        None => {
            held = Some(reply.to_wire());
            Vec::new()
        }
        Some(earlier) => [reply.to_wire(), earlier, reply.to_wire()].concat(),
    };
    let mut session = tampered(reorder).unwrap();
    assert_decodes(&mut session, 200);
    assert!(session.retries() > 0);
}

#[test]
fn an_image_of_another_version_is_refused_by_name() {
    for version in [1, 2, 3, 4, 6] {
        // Without escapes, as the earlier versions answer, and with bytes that look like some.
        let answer = move |packet: Packet| {
            let header = [&[packet.kind][..], &packet.sequence.to_le_bytes()].concat();
            let mut body = [&header[..], b"REED", &[version, ESCAPE, AVOIDED, ESCAPE]].concat();
            body.extend(crc32fast::hash(&body).to_le_bytes());
            [&[0], &cobs::encode_vec(&body)[..], &[0]].concat()
        };
        let refusal = LinkError::Version { board: version, host: identity::VERSION };
        assert!(refusal.to_string().contains("Build the image again"));
        assert_eq!(tampered(answer).err(), Some(Unanswered::Failed(refusal.into())));
    }
}

#[test]
fn a_link_that_loses_every_frame_gives_up() {
    let mut session =
        tampered(|reply| if reply.kind != 0x82 { reply.to_wire() } else { Vec::new() }).unwrap();
    let error = session.decode(&Frames::Quantised(vec![0; 16])).unwrap_err();
    assert!(error.to_string().contains("too noisy"), "{error}");
}

/// The identity of a board whose `core` takes hard bits of this code, and gives the message and a flag.
fn identity_of(name: &str, core: &str) -> Vec<u8> {
    let code: Code = name.parse().unwrap();
    let sizes = [code.n() as u8, 0, code.k() as u8, 0, 3, 1, 0, 14, 10];
    let (slowest_and_clock, build_hash) = ([1, 0, 0, 0, 0, 0, 0, 1], [0; 8]);
    let (hash, text) = (code.hash().to_le_bytes(), format!("{name} {core}"));
    let fields = [&b"REED\x05"[..], &sizes, &slowest_and_clock, &build_hash, &hash, &[1, 16, 0]];
    [&fields.concat(), text.as_bytes()].concat()
}

#[test]
fn an_identity_is_checked_and_a_named_code_against_its_hash() {
    let changed = |at: usize, byte: u8| {
        let mut identity = identity_of("hamming:7,4", "decoder=user top=x");
        identity[at] = byte;
        Identity::parse(&identity).map_err(|error| error.to_string())
    };
    let contents = changed(4, 5).unwrap().contents;
    assert_eq!((contents.code.to_string(), contents.word_bits()), ("Hamming(7,4)".into(), 5));
    assert!(changed(33, 0).unwrap_err().contains("another generator"));
    assert!(changed(41, b'j').unwrap_err().contains("no code `jamming:7,4`"));
    assert!(changed(7, 8).unwrap_err().contains("k must be"));
    assert!(changed(9, 8).unwrap_err().contains("unknown kind"));
    let unnamed = changed(41, b' ').unwrap().contents.code;
    assert!(matches!(unnamed, BoardCode::Hashed { n: 7, k: 4, .. }));
    assert_eq!([9, 10, 24, 25].map(|log2| changed(12, log2).is_ok()), [false, true, true, false]);
}

/// The identity of a board with one of our cores, for RM(4,2) at Q(3:2).
fn ours(core: &str) -> Vec<u8> {
    let mut identity = identity_of("RM(4,2)", core);
    identity[9..12].copy_from_slice(&[0, 5, 2]);
    identity
}

fn describes_a_decoder(identity: &[u8]) -> bool {
    let config = Identity::parse(identity).and_then(|it| it.contents.config());
    config.and_then(|it| decoders::built_in(&it, Pipeline::Deep)).is_ok()
}

#[test]
fn a_boards_settings_are_not_trusted() {
    let is_accepted = |setting| describes_a_decoder(&ours(&format!("decoder=ipa {setting}")));
    for (possible, impossible) in [
        ("iterations=1", "iterations=0"),
        ("iterations=8", "iterations=9"),
        ("pus=1", "pus=0"),
        ("pus=4", "pus=3"),
        ("fod_depth=1", "fod_depth=0"),
        ("fod_depth=7", "fod_depth=8"),
        ("crossbar_depth=4", "crossbar_depth=5"),
    ] {
        assert!(is_accepted(possible) && !is_accepted(impossible), "{possible}, {impossible}");
    }
}

fn fuzz_replies(test: &str, rounds: u64) {
    let ours = ours("decoder=lean iterations=2 schedule=8,4 pus=4");
    let users = identity_of("hamming:7,4", "decoder=user top=x");
    let report = [3u32, 9, 100, 2, 17, 0xabcd, 6400].map(u32::to_le_bytes).concat();
    assert!(Identity::parse(&ours).is_ok() && Identity::parse(&users).is_ok());
    assert!(RunReport::parse(&report).is_some());
    let wire = Packet { kind: 0x81, sequence: 7, payload: report.clone() }.to_wire();
    fuzz(test, rounds, &[ours, users, report, wire].map(|bytes| ((), bytes)), |(), bytes| {
        parse(&bytes);
        RunReport::parse(&bytes);
        describes_a_decoder(&bytes);
    });
}

#[test]
fn no_damaged_reply_crashes_the_host() {
    fuzz_replies("link::tests::no_damaged_reply_crashes_the_host", 20_000);
}

#[test]
#[ignore = "slow"]
fn nor_do_many_more() {
    fuzz_replies("link::tests::nor_do_many_more", 2_000_000);
}
