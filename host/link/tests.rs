mod codes;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::packet::Framing::{self, Escaped, Plain};
use super::packet::{AVOIDED, BREAK, Packet, Parser};
use super::*;
use crate::backend::{Settings, virtual_board};
use crate::code::BlockCode;
use crate::decoders;
use crate::error::LinkError;
use crate::gateware::{Design, Link};
use crate::interface::Experiment;
use crate::interface::{BoardCode, Engine, Frames, Options};
use crate::sim::{BoardBuild, Host};
use crate::testing::{context, decoder, fuzz, seeded};
use crate::transport::{Faults, SimulatedLink, uart};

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

fn framings() -> impl Strategy<Value = Framing> {
    select(&[Plain, Escaped])
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn packets_are_found_among_junk(sent in vec((vec(any::<u8>(), 0..50), packets(), framings()), 1..4)) {
        let wire: Vec<u8> = sent.iter().flat_map(|(junk, packet, framing)| [junk.clone(), packet.to_wire(*framing)].concat()).collect();
        prop_assert_eq!(parse(&wire), sent.into_iter().map(|(_, packet, _)| packet).collect::<Vec<_>>());
    }

    #[test]
    fn damage_never_makes_another_packet_nor_costs_the_next(first in packets(), next in packets(), framing in framings(), at: prop::sample::Index, kind in 0..4, flip in 1..=255u8) {
        let mut wire = first.to_wire(framing);
        let at = at.index(wire.len() - 1);
        match kind {
            0 => drop(wire.remove(at)),
            1 => wire[at] ^= flip,
            2 => wire.insert(at, wire[at]),
            _ => wire.swap(at, at + 1),
        }
        let found = parse(&[wire, next.to_wire(Plain)].concat());
        prop_assert!(found == [next.clone()] || found == [first, next]);
    }

    #[test]
    fn an_escaped_packet_never_has_the_avoided_byte(packet in packets()) {
        prop_assert!(!packet.to_wire(Escaped).contains(&AVOIDED));
    }

    #[test]
    fn no_description_of_a_board_is_trusted(version in 1..=2u8, mut fields in vec(0..9u8, 0..60), size in 9..26u8) {
        fields.iter_mut().skip(8).take(1).for_each(|buffer_log2| *buffer_log2 = size);
        if let Ok(identity) = Identity::parse(&[&b"REED"[..], &[version], &fields].concat()) {
            prop_assert!(identity.buffer_bytes >= 1024);
            if let Ok(decoder) = decoders::on_board(&identity.contents, &Options::default(), &context()) {
                prop_assert!(decoder.core().unwrap().exact_timing.unwrap().bounds().best_latency > 0);
            }
        }
    }
}

#[test]
fn the_examples_in_the_protocol_page_are_right() {
    for (sequence, framing) in [(1, Plain), (0x18, Escaped)] {
        let wire = Packet { kind: 1, sequence, payload: Vec::new() }.to_wire(framing);
        let text: Vec<String> = wire.iter().map(|byte| format!("{byte:02x}")).collect();
        assert!(include_str!("../../docs/protocol.md").contains(&text.join(" ")), "{text:?}");
    }
}

const DECODER: &str = "--code 4,2";

fn board_of(flags: &str, link: Link) -> SimulatedLink {
    virtual_board(&decoder(flags), link, &Default::default(), &context()).unwrap()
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

fn wire(request: &Request, sequence: u32) -> Vec<u8> {
    Packet { kind: request.kind, sequence, payload: request.payload.clone() }.to_wire(Plain)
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
        let bytes = [
            junk.clone(),
            odd.to_wire([Plain, Escaped][rng.usize(..2)]),
            wire(&Request::identify(), round),
        ]
        .concat();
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
    let build = BoardBuild::of_firmware(&design.core, files, Link::Usb, &context()).unwrap();
    let Err(Unanswered::Failed(error)) =
        open(SimulatedLink::new(build.power_up(1), Default::default()))
    else {
        panic!()
    };
    assert!(error.to_string().contains("WR# less than a cycle after"), "{error}");
}

#[test]
fn a_board_answers_each_packet_in_its_own_framing() {
    let mut link = board(Link::Uart);
    link.send(&BREAK).unwrap();
    // Sequence numbers that need escapes, and a plain packet whose first COBS code looks like one.
    let cases =
        [(0x1898_1803, 0), (0x9838_b818, 0), (0x0101_0101, 0x98 - 6), (0x0101_0101, 0x18 - 6)];
    for (sequence, length) in cases {
        for framing in [Escaped, Plain] {
            let request =
                Packet { kind: 4, sequence, payload: [vec![1; length], vec![0]].concat() };
            let mut received = Vec::new();
            link.send(&request.to_wire(framing)).unwrap();
            (0..100).for_each(|_| link.receive(&mut received).unwrap());
            assert_eq!(received, Packet { kind: 0x84, sequence, payload: vec![] }.to_wire(framing));
        }
    }
}

#[test]
fn the_first_packets_never_have_the_avoided_byte() {
    let kind = Request::escapes().kind;
    for sequence in (0..2000).map(|_| session::first_sequence(kind)) {
        for kind in [kind, 0x84, 0xff] {
            assert!(!Packet { kind, sequence, payload: vec![] }.to_wire(Plain).contains(&AVOIDED));
        }
    }
}

/// Sends the bytes that open a Tang Nano's shell through its bridge.
fn echo_shell_keys(change: impl FnMut(Packet) -> Vec<Packet> + Send + 'static) -> Result<Session> {
    let settings =
        Settings { faults: Faults { bl616: true, ..Faults::default() }, ..Settings::default() };
    let link = virtual_board(&decoder(DECODER), Link::Usb, &settings, &context()).unwrap();
    let mut session = tampered_with(link, change).unwrap();
    session.submit(0, Request::echo([0x18, 0x03].repeat(100)))?;
    while session.poll()?.is_none() {}
    Ok(session)
}

#[test]
fn escapes_get_past_a_bl616_and_plain_packets_do_not() {
    assert_decodes(&mut echo_shell_keys(|reply| vec![reply]).unwrap());

    let as_an_old_board = |reply: Packet| {
        vec![Packet { kind: if reply.kind == 0x84 { 0xff } else { reply.kind }, ..reply }]
    };
    let mut session = tampered(as_an_old_board).unwrap();
    assert!(!session.is_escaped());
    assert_decodes(&mut session);
    assert_eq!(echo_shell_keys(as_an_old_board).err(), Some(LinkError::StoppedAnswering.into()));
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
    change: impl FnMut(Packet) -> Vec<Packet> + Send + 'static,
) -> std::result::Result<Session, Unanswered> {
    tampered_with(board(Link::Usb), change)
}

fn tampered_with(
    link: SimulatedLink,
    mut change: impl FnMut(Packet) -> Vec<Packet> + Send + 'static,
) -> std::result::Result<Session, Unanswered> {
    let mut parser = Parser::default();
    let rewrite = move |bytes: &mut Vec<u8>| {
        *bytes = bytes
            .iter()
            .filter_map(|&byte| parser.push(byte))
            .flat_map(&mut change)
            .flat_map(|packet| packet.to_wire(Plain))
            .collect();
    };
    open(Tampered(link, rewrite))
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
fn another_protocol_version_is_named() {
    let newer = |mut reply: Packet| {
        reply.payload.iter_mut().skip(4).take(1).for_each(|version| *version = 4);
        vec![reply]
    };
    let Err(Unanswered::Failed(error)) = tampered(newer) else { panic!() };
    assert!(error.to_string().contains("protocol version 4"));
}

#[test]
fn a_link_that_loses_every_frame_gives_up() {
    let mut session =
        tampered(|reply| if reply.kind != 0x82 { vec![reply] } else { Vec::new() }).unwrap();
    let error = session.decode(&Frames::Quantised(vec![0; 16])).unwrap_err();
    assert!(error.to_string().contains("too noisy"), "{error}");
}

/// The identity of a board with a user's core that takes hard bits of this code.
fn version_3(name: &str) -> Vec<u8> {
    let code: BlockCode = name.parse().unwrap();
    let mut identity = vec![0; 199];
    let mut put = |at: usize, bytes: &[u8]| identity[at..][..bytes.len()].copy_from_slice(bytes);
    put(0, b"REED\x03");
    put(5, &[code.n() as u8, 0, 3, 1, 0, code.k() as u8, 0, 0, 14, 10, 1, 0, 0, 0, 1]);
    put(31, b"decoder=user top=x");
    put(127, &BoardCode::hash(&code).to_le_bytes());
    put(135, name.as_bytes());
    identity
}

#[test]
fn a_named_code_is_checked_against_its_hash() {
    let changed = |at: usize, byte: u8| {
        let mut identity = version_3("hamming:7,4");
        identity[at] = byte;
        Identity::parse(&identity).map_err(|error| error.to_string())
    };
    let contents = changed(4, 3).unwrap().contents;
    assert_eq!((contents.code.to_string(), contents.word_bits()), ("Hamming(7,4)".into(), 5));
    assert!(changed(130, 0).unwrap_err().contains("another generator"));
    assert!(changed(135, b'j').unwrap_err().contains("no code `jamming:7,4`"));
    assert!(changed(10, 8).unwrap_err().contains("k must be"));
    assert!(changed(7, 4).unwrap_err().contains("unknown kind"));
    assert!(matches!(changed(135, 0).unwrap().contents.code, BoardCode::Hashed { n: 7, k: 4, .. }));
}

fn fuzz_replies(test: &str, rounds: u64) {
    let mut identity = vec![0; 55];
    identity[..5].copy_from_slice(&[identity::MAGIC, &[1]].concat());
    identity[5..23].copy_from_slice(&[7, 2, 2, 5, 2, 4, 0, 0, 12, 0, 1, 0, 0, 0, 0, 0, 0, 1]);
    let described =
        [&identity[..4], &[2], &identity[5..31], b"decoder=ipa iterations=3 pus=4"].concat();
    let report = [3u32, 9, 100, 2, 17, 0xabcd, 6400].map(u32::to_le_bytes).concat();
    assert!(
        Identity::parse(&identity).is_ok()
            && Identity::parse(&described).is_ok()
            && RunReport::parse(&report).is_some()
    );
    let wire = Packet { kind: 0x81, sequence: 7, payload: report.clone() }.to_wire(Escaped);
    let context = context();
    fuzz(
        test,
        rounds,
        &[identity, described, version_3("hamming:7,4"), report, wire].map(|bytes| ((), bytes)),
        |(), bytes| {
            parse(&bytes);
            RunReport::parse(&bytes);
            if let Ok(identity) = Identity::parse(&bytes) {
                let _ = decoders::on_board(&identity.contents, &Options::default(), &context);
            }
        },
    );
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
