mod any_code;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::packet::{AVOIDED, BREAK, ESCAPE, Packet, Parser};
use super::session::to_wire as wire;
use super::*;
use crate::backend::{Settings, virtual_board};
use crate::gateware::{Design, Link};
use crate::sim::{BoardBuild, Host};
use crate::transport::{Faults, SimulatedLink, uart};
use codes::Code;
use decoders::interface::Experiment;
use decoders::interface::{BoardCode, Engine, Frames, Pipeline};
use decoders::testing::decoder;
use system::error::LinkError;
use system::fuzz::fuzz;

fn parse(bytes: &[u8]) -> Vec<Packet> {
    let mut parser = Parser::default();
    bytes.iter().filter_map(|&byte| parser.push(byte)).collect()
}

fn packets() -> impl Strategy<Value = Packet> {
    let payload = prop_oneof![
        vec(any::<u8>(), 0..600),
        vec(1..=255u8, 240..520),
        vec(0..2u8, 0..40),
        vec(select(&[0, 0x18, 0x98, 0x38, 0xb8]), 0..40)
    ];
    (1..=255u8, any::<u32>(), payload).prop_map(|(kind, sequence, payload)| Packet {
        kind,
        sequence,
        payload,
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn packets_are_found_among_junk(sent in vec((vec(any::<u8>(), 0..50), packets()), 1..4)) {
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

    #[test]
    fn a_packet_never_has_the_avoided_byte(packet in packets()) {
        prop_assert!(!packet.to_wire().contains(&AVOIDED));
    }
}

#[test]
fn no_description_of_a_board_is_trusted() {
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let [iterations, pus, fod_depth, crossbar_depth] = [10, 6, 10, 6].map(|end| rng.u32(..end));
        let core = format!(
            "decoder=ipa iterations={iterations} pus={pus} fod_depth={fod_depth} crossbar_depth={crossbar_depth}"
        );
        let (mut fields, buffer_log2) = (identity_of("RM(4,2)", &core), rng.u8(8..27));
        fields[9..13].copy_from_slice(&[0, 5, 2, buffer_log2]);
        let is_possible = (1..=8).contains(&iterations)
            && pus.is_power_of_two()
            && (1..=7).contains(&fod_depth)
            && crossbar_depth <= 4
            && (10..=24).contains(&buffer_log2);
        let decoder = Identity::parse(&fields)
            .and_then(|it| decoders::built_in(&it.contents.config()?, Pipeline::Deep));
        assert_eq!(decoder.is_ok(), is_possible, "{core}, 2^{buffer_log2}");
        accepted += usize::from(is_possible);
    }
    assert!(accepted > 100);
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

fn board_of(flags: &str, link: Link) -> SimulatedLink {
    virtual_board(&decoder(flags), link, &Default::default(), &system::Context::default()).unwrap()
}

fn board(link: Link) -> SimulatedLink {
    board_of(DECODER, link)
}

fn open(link: impl Transport + 'static) -> std::result::Result<Session, Unanswered> {
    Session::open(Box::new(link), &Default::default())
}

fn assert_decodes(session: &mut Session) {
    let source = decoder(DECODER).typical_frames(Some(2.0));
    let frames = source.frames(0..200).0;
    let expected = decoder(DECODER).fastest_engine().unwrap().decode(&frames).unwrap().words;
    assert_eq!(session.decode(&frames).unwrap().words, expected);
}

/// Sends `bytes`, and returns what comes back before the board falls idle or `steps` run out.
fn exchange(link: &mut SimulatedLink, bytes: &[u8], steps: usize) -> Vec<Packet> {
    let mut received = Vec::new();
    link.send(bytes).unwrap();
    for _ in 0..steps {
        link.receive(&mut received).unwrap();
    }
    parse(&received)
}

#[test]
fn random_bytes_cannot_hang_the_firmware() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut link = board(Link::Usb);
    for round in 0..200 {
        let (length, least) = (rng.usize(..3000), rng.u8(..2));
        let junk: Vec<u8> = (0..length).map(|_| rng.u8(least..)).collect();
        // Undamaged packets of any kind and length too; a RUN of the right length would merely be long.
        let odd = Packet {
            kind: rng.u8(..6),
            sequence: 0,
            payload: junk.iter().copied().chain([1, 1]).take(length.min(1500) | 1).collect(),
        };
        let bytes = [junk.clone(), odd.to_wire(), wire(&Request::identify(), round)].concat();
        let replies = exchange(&mut link, &bytes, 150);
        assert_eq!(replies.last().map(|reply| (reply.kind, reply.sequence)), Some((0x81, round)));
    }
    assert_decodes(&mut open(link).unwrap());
}

#[test]
fn long_replies_cross_the_limit_of_a_cobs_block() {
    let mut link = board(Link::Usb);
    let source = Experiment::awgn(decoder("--code 4,2"), 1).source(-20.0);
    let replies =
        exchange(&mut link, &wire(&Request::run(1, 0..500, 1000, &source.thresholds), 1), 200);
    assert!(RunReport::parse(&replies[0].payload).unwrap().failed.len() > 400);

    // Words of all ones make a reply without a zero, here of every length around two blocks.
    let mut link = board_of("--code 3,2 --quant 2:1 --pus 8", Link::Usb);
    let identity = exchange(&mut link, &wire(&Request::identify(), 1), 40).remove(0).payload;
    let contents = Identity::parse(&identity).unwrap().contents;
    for frames in 240..260 {
        let request = Request::decode(&contents, &vec![-3; 8 * frames]);
        assert_eq!(
            exchange(&mut link, &wire(&request, u32::MAX), 40)[0].payload,
            vec![0xff; frames]
        );
    }
}

#[test]
fn a_new_host_recovers_a_board_left_in_mid_packet_or_mid_run() {
    let endless = wire(&Request::run(1, 0..u64::from(u32::MAX), u32::MAX, &[0; 30]), 1);
    for link in [Link::Uart, Link::Usb] {
        for left in [endless[..50].to_vec(), endless.repeat(3)] {
            let mut board = board(link);
            assert_eq!(exchange(&mut board, &left, 300), []);
            assert_decodes(&mut open(board).unwrap());
        }
    }
}

#[test]
fn eight_zeros_are_a_break_and_seven_are_not() {
    let endless = wire(&Request::run(1, 0..u64::from(u32::MAX), u32::MAX, &[0; 30]), 1);
    for (zeros, replies) in [(7, 0), (8, 1)] {
        let mut board = board(Link::Usb);
        exchange(&mut board, &endless, 20);
        // The packets on either side supply one zero each.
        let bytes = [&BREAK[..zeros - 2], &wire(&Request::identify(), 2)].concat();
        assert_eq!(exchange(&mut board, &bytes, 20).len(), replies);
    }
}

#[test]
fn the_fifos_clock_may_stop_in_any_state() {
    let source = Experiment::awgn(decoder(DECODER), 1).source(-20.0);
    let requests = wire(&Request::run(1, 0..100, 1000, &source.thresholds), 1).repeat(20);
    for steps in 1..40 {
        let mut link = board(Link::Usb);
        exchange(&mut link, &requests, steps);
        link.set_host(Host::Gone);
        assert_eq!(exchange(&mut link, &wire(&Request::identify(), 7), 20), []);
        link.set_host(Host::Reading);
        assert_decodes(&mut open(link).unwrap());
    }
}

#[test]
fn a_full_fifo_chip_holds_replies_back_and_loses_none() {
    let mut link = board(Link::Usb);
    exchange(&mut link, &[], 1);
    link.set_host(Host::NotReading);
    // Far more than the chip and the board's own send buffer hold together.
    let requests: Vec<u8> =
        (0..100).flat_map(|sequence| wire(&Request::identify(), sequence)).collect();
    assert_eq!(exchange(&mut link, &requests, 200), []);
    link.set_host(Host::Reading);
    let sequences: Vec<u32> =
        exchange(&mut link, &[], 400).iter().map(|reply| reply.sequence).collect();
    assert_eq!(sequences, (0..100).collect::<Vec<_>>());
}

#[test]
fn the_fifo_model_notices_data_pins_that_are_driven_late() {
    let design = Design::new(decoder(DECODER).core().unwrap(), None).unwrap();
    let mut files = design.firmware(design.core.exact_timing.as_ref().unwrap().bounds(), 16, &[]);
    files.replace("<= state == DRIVE || ", "<= ");
    let build =
        BoardBuild::of_firmware(&design.core, files, Link::Usb, &system::Context::default())
            .unwrap();
    let Err(Unanswered::Failed(error)) =
        open(SimulatedLink::new(build.power_up(1), Default::default()))
    else {
        panic!()
    };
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
    for sequence in (0..2000).map(|_| session::first_sequence()) {
        assert!(!wire(&Request::identify(), sequence).contains(&ESCAPE));
    }
}

#[test]
fn escapes_get_past_a_bl616_and_bare_bytes_do_not() {
    let settings =
        Settings { faults: Faults { bl616: true, ..Faults::default() }, ..Settings::default() };
    let bridged = || {
        virtual_board(&decoder(DECODER), Link::Usb, &settings, &system::Context::default()).unwrap()
    };
    let shell_keys = [0x18, 0x03].repeat(100);
    let mut session = open(bridged()).unwrap();
    session.submit(0, Request::echo(shell_keys.clone())).unwrap();
    while session.poll().unwrap().is_none() {}
    assert_decodes(&mut session);

    let mut link = bridged();
    link.send(&shell_keys).unwrap();
    assert_eq!(open(link).err(), Some(Unanswered::Silence));
}

#[test]
fn no_reply_in_a_session_has_the_avoided_byte() {
    let watch = |bytes: &mut Vec<u8>| assert!(!bytes.contains(&AVOIDED));
    let mut session = open(Tampered(board(Link::Usb), watch)).unwrap();
    let source = decoder(DECODER).typical_frames(Some(-20.0));
    session.submit(0, Request::run(1, 0..200, 1000, &source.thresholds)).unwrap();
    let reply = std::iter::repeat_with(|| session.poll().unwrap()).flatten().next().unwrap().1;
    assert!(reply.contains(&AVOIDED), "frame 0x18 fails, like almost all");
    assert_decodes(&mut session);
}

/// A USB bridge with a queue of 4 KiB towards the board. What does not fit is dropped.
struct SmallBridge {
    link: SimulatedLink,
    empty_at: Duration,
}

impl Transport for SmallBridge {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let byte_time = Duration::from_secs(10) / uart::DEFAULT_BAUD;
        let backlog = self.empty_at.saturating_sub(self.now());
        let room = 4096usize.saturating_sub(backlog.div_duration_f64(byte_time) as usize);
        let carried = &bytes[..bytes.len().min(room)];
        self.empty_at = self.now() + backlog + byte_time * carried.len() as u32;
        self.link.send(carried)
    }

    fn receive(&mut self, received: &mut Vec<u8>) -> Result<()> {
        self.link.receive(received)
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

#[test]
fn the_host_sends_less_at_once_to_a_bridge_that_drops_bursts() {
    let bridge = SmallBridge { link: board(Link::Uart), empty_at: Duration::ZERO };
    let mut session = open(bridge).unwrap();
    // They fill 400 requests, of which the first burst alone loses over 40.
    let frames = decoder(DECODER).typical_frames(Some(2.0)).frames(0..10_000).0;
    let expected = decoder(DECODER).fastest_engine().unwrap().decode(&frames).unwrap().words;
    assert_eq!(session.decode(&frames).unwrap().words, expected);
    assert!((40..100).contains(&session.retries()), "{}", session.retries());
}

/// A link whose replies a test can tamper with.
struct Tampered<F>(SimulatedLink, F);

impl<F: FnMut(&mut Vec<u8>) + Send> Transport for Tampered<F> {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.send(bytes)
    }

    fn receive(&mut self, received: &mut Vec<u8>) -> Result<()> {
        self.0.receive(received).map(|()| self.1(received))
    }

    fn now(&self) -> Duration {
        self.0.now()
    }

    fn round_trip(&self) -> Duration {
        self.0.round_trip()
    }

    fn timeout(&self) -> Duration {
        self.0.timeout()
    }
}

/// A session whose board's undamaged replies pass through `change`.
fn tampered(
    mut change: impl FnMut(Packet) -> Vec<Packet> + Send + 'static,
) -> std::result::Result<Session, Unanswered> {
    let mut parser = Parser::default();
    let rewrite = move |bytes: &mut Vec<u8>| {
        *bytes = bytes
            .iter()
            .filter_map(|&byte| parser.push(byte))
            .flat_map(&mut change)
            .flat_map(|packet| packet.to_wire())
            .collect();
    };
    open(Tampered(board(Link::Usb), rewrite))
}

#[test]
fn repeated_and_overtaken_replies_are_counted_once() {
    let (mut held, mut rng) = (None, fastrand::Rng::with_seed(1));
    let mut session = tampered(move |reply| match held.take() {
        None if rng.bool() => vec![reply],
        None => {
            held = Some(reply);
            Vec::new()
        }
        Some(earlier) => vec![reply.clone(), earlier, reply],
    })
    .unwrap();
    assert_decodes(&mut session);
    assert!(session.retries() > 0);
}

#[test]
fn an_image_of_another_version_is_refused_by_name() {
    for version in [1, 2, 3, 5] {
        let mut parser = Parser::default();
        // Without escapes, as the earlier versions answer, and with bytes that look like some.
        let answer = move |bytes: &mut Vec<u8>| {
            let reply = |packet: Packet| {
                let header = [&[packet.kind][..], &packet.sequence.to_le_bytes()].concat();
                let mut body = [&header[..], b"REED", &[version, ESCAPE, AVOIDED, ESCAPE]].concat();
                body.extend(crc32fast::hash(&body).to_le_bytes());
                [&[0], &cobs::encode_vec(&body)[..], &[0]].concat()
            };
            *bytes = bytes.iter().filter_map(|&byte| parser.push(byte)).flat_map(reply).collect();
        };
        let refusal = LinkError::Version { board: version, host: identity::VERSION };
        assert!(refusal.to_string().contains("Build the image again"));
        let error = open(Tampered(board(Link::Usb), answer)).err();
        assert_eq!(error, Some(Unanswered::Failed(refusal.into())));
    }
}

#[test]
fn a_link_that_loses_every_frame_gives_up() {
    let mut session =
        tampered(|reply| if reply.kind != 0x82 { vec![reply] } else { Vec::new() }).unwrap();
    let error = session.decode(&Frames::Quantised(vec![0; 16])).unwrap_err();
    assert!(error.to_string().contains("too noisy"), "{error}");
}

/// The identity of a board whose `core` takes hard bits of this code, and gives the message and a flag.
fn identity_of(name: &str, core: &str) -> Vec<u8> {
    let code: Code = name.parse().unwrap();
    let sizes = [code.n() as u8, 0, code.k() as u8, 0, 3, 1, 0, 14, 10];
    let (slowest_and_clock, build_hash) = ([1, 0, 0, 0, 0, 0, 0, 1], [0; 8]);
    let (hash, text) = (code.hash().to_le_bytes(), format!("{name} {core}"));
    [&b"REED\x04"[..], &sizes, &slowest_and_clock, &build_hash, &hash, text.as_bytes()].concat()
}

#[test]
fn a_named_code_is_checked_against_its_hash() {
    let changed = |at: usize, byte: u8| {
        let mut identity = identity_of("hamming:7,4", "decoder=user top=x");
        identity[at] = byte;
        Identity::parse(&identity).map_err(|error| error.to_string())
    };
    let contents = changed(4, 4).unwrap().contents;
    assert_eq!((contents.code.to_string(), contents.word_bits()), ("Hamming(7,4)".into(), 5));
    assert!(changed(33, 0).unwrap_err().contains("another generator"));
    assert!(changed(38, b'j').unwrap_err().contains("no code `jamming:7,4`"));
    assert!(changed(7, 8).unwrap_err().contains("k must be"));
    assert!(changed(9, 4).unwrap_err().contains("unknown kind"));
    assert!(matches!(
        changed(38, b' ').unwrap().contents.code,
        BoardCode::Hashed { n: 7, k: 4, .. }
    ));
}

fn fuzz_replies(test: &str, rounds: u64) {
    let mut ours = identity_of("RM(4,2)", "decoder=lean iterations=2 schedule=8,4 pus=4");
    ours[9..12].copy_from_slice(&[0, 5, 2]);
    let users = identity_of("hamming:7,4", "decoder=user top=x");
    let report = [3u32, 9, 100, 2, 17, 0xabcd, 6400].map(u32::to_le_bytes).concat();
    assert!(
        Identity::parse(&ours).is_ok()
            && Identity::parse(&users).is_ok()
            && RunReport::parse(&report).is_some()
    );
    let wire = Packet { kind: 0x81, sequence: 7, payload: report.clone() }.to_wire();
    fuzz(test, rounds, &[ours, users, report, wire].map(|bytes| ((), bytes)), |(), bytes| {
        parse(&bytes);
        RunReport::parse(&bytes);
        if let Ok(identity) = Identity::parse(&bytes) {
            let _ =
                identity.contents.config().and_then(|it| decoders::built_in(&it, Pipeline::Deep));
        }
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
