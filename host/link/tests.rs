use proptest::collection::vec;
use proptest::prelude::*;

use super::packet::{BREAK, Packet, Parser};
use super::*;
use crate::decoders;
use crate::gateware::{Design, Link};
use crate::interface::Experiment;
use crate::interface::{BoardContents, BoardCore, Engine, Frames, Options};
use crate::sim::{BoardBuild, Host};
use crate::testing::{context, decoder, fuzz, seeded};
use crate::transport::SimulatedLink;

fn parse(bytes: &[u8]) -> Vec<Packet> {
    let mut parser = Parser::default();
    bytes.iter().filter_map(|&byte| parser.push(byte)).collect()
}

fn packets() -> impl Strategy<Value = Packet> {
    let payload =
        prop_oneof![vec(any::<u8>(), 0..600), vec(1..=255u8, 240..520), vec(0..2u8, 0..40)];
    (any::<u8>(), any::<u32>(), payload).prop_map(|(kind, sequence, payload)| Packet {
        kind,
        sequence,
        payload,
    })
}

proptest! {
    #![proptest_config(seeded(2000))]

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
    fn no_description_of_a_board_is_trusted(version in 1..=2u8, mut fields in vec(0..9u8, 0..60), size in 9..26u8) {
        fields.iter_mut().skip(8).take(1).for_each(|buffer_log2| *buffer_log2 = size);
        if let Ok(identity) = Identity::parse(&[&b"REED"[..], &[version], &fields].concat()) {
            prop_assert!(identity.buffer_bytes >= 1024);
            if let Ok(decoder) = decoders::on_board(&identity.contents, &Options::default(), &context()) {
                prop_assert!(decoder.core().unwrap().timetable.unwrap().bounds().best_latency > 0);
            }
        }
    }
}

#[test]
fn the_example_in_the_protocol_page_is_right() {
    let wire = Packet { kind: 1, sequence: 1, payload: Vec::new() }.to_wire();
    let text: Vec<String> = wire.iter().map(|byte| format!("{byte:02x}")).collect();
    assert!(include_str!("../../docs/protocol.md").contains(&text.join(" ")), "{text:?}");
}

const DECODER: &str = "--code 4,2";

fn board_of(flags: &str, link: Link) -> SimulatedLink {
    crate::backend::virtual_board(&decoder(flags), link, &Default::default(), &context()).unwrap()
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
    Packet { kind: request.kind, sequence, payload: request.payload.clone() }.to_wire()
}

#[test]
fn random_bytes_cannot_wedge_the_gateware() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut link = board(Link::Usb);
    for round in 0..200 {
        let (length, least) = (rng.usize(..3000), rng.u8(..2));
        let junk: Vec<u8> = (0..length).map(|_| rng.u8(least..)).collect();
        // Sound packets of any kind and length too; a RUN of the right length would merely be long.
        let odd = Packet {
            kind: rng.u8(..5),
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
    let contents = BoardContents {
        code: "3,2".parse().unwrap(),
        quant: "2:1".parse().unwrap(),
        core: BoardCore::Text(String::new()),
    };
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
    let mut files = design.firmware(design.core.timetable.as_ref().unwrap().bounds(), 16, &[]);
    files.replace("<= state == DRIVE || ", "<= ");
    let build = BoardBuild::of_firmware(&design.core, files, Link::Usb, &context()).unwrap();
    let Err(Unanswered::Failed(error)) =
        open(SimulatedLink::new(build.power_up(1), Default::default()))
    else {
        panic!()
    };
    assert!(error.to_string().contains("WR# less than a cycle after"), "{error}");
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

/// A session whose board's sound replies pass through `change`.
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
fn another_protocol_version_is_named() {
    let newer = |mut reply: Packet| {
        reply.payload[4] = 3;
        vec![reply]
    };
    let Err(Unanswered::Failed(error)) = tampered(newer) else { panic!() };
    assert!(error.to_string().contains("protocol version 3"));
}

#[test]
fn a_link_that_loses_every_frame_gives_up() {
    let mut session =
        tampered(|reply| if reply.kind == 0x81 { vec![reply] } else { Vec::new() }).unwrap();
    let error = session.decode(&Frames::Quantised(vec![0; 16])).unwrap_err();
    assert!(error.to_string().contains("too noisy"), "{error}");
}

fn fuzz_replies(test: &str, rounds: u64) {
    let mut identity = vec![0; 55];
    identity[..5].copy_from_slice(&[message::MAGIC, &[1]].concat());
    identity[5..23].copy_from_slice(&[7, 2, 2, 5, 2, 4, 0, 0, 12, 0, 1, 0, 0, 0, 0, 0, 0, 1]);
    let described =
        [&identity[..4], &[2], &identity[5..31], b"decoder=ipa iterations=3 pus=4"].concat();
    let report = [3u32, 9, 100, 2, 17, 0xabcd, 6400].map(u32::to_le_bytes).concat();
    assert!(
        Identity::parse(&identity).is_ok()
            && Identity::parse(&described).is_ok()
            && RunReport::parse(&report).is_some()
    );
    let wire = Packet { kind: 0x81, sequence: 7, payload: report.clone() }.to_wire();
    let context = context();
    fuzz(
        test,
        rounds,
        &[identity, described, report, wire].map(|bytes| ((), bytes)),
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
