//! Reliable requests over an unreliable transport.
//!
//! A board keeps nothing between requests, so any of them can be sent again. It answers in
//! order, so a reply proves that every earlier request without one is lost. When the wire falls
//! silent, a cheap IDENTIFY gets such a reply; nothing depends on guessing how slow the board is.

use std::collections::VecDeque;
use std::time::Duration;

use super::message::REPLY;
use super::packet::{BREAK, ESCAPE, Packet, Parser, buffered_bytes};
use super::{Identity, Request, Transport};
use system::Cancel;
use system::error::{CoreFault, Error, LinkError, Result, fail};

const MOST_ATTEMPTS: u32 = 60;
/// Times that a board may swallow a request, yet answer after a break, before we blame it.
const MOST_STALLS: u32 = 2;
/// The part of the board's buffer that is kept for probes.
const RESERVE: usize = 512;
/// A USB bridge may drop the end of a long burst. So each loss halves the bytes that are sent ahead,
/// down to this, and each reply lets them grow by a small share of its request.
const LEAST_WINDOW: usize = 2048;
const GROWTH_DIVISOR: usize = 32;

/// Why a board could not be reached.
#[derive(Debug, PartialEq, Eq)]
pub enum Unanswered {
    Silence,
    /// Bytes came back, but no reply among them.
    Noise,
    Failed(Error),
}

impl Unanswered {
    /// The error, given what a silence and what noise mean here.
    pub fn error(self, silence: LinkError, noise: LinkError) -> Error {
        match self {
            Self::Silence => silence.into(),
            Self::Noise => noise.into(),
            Self::Failed(error) => error,
        }
    }
}

impl From<Error> for Unanswered {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

struct Pending {
    sequence: u32,
    ticket: u64,
    request: Request,
    attempts: u32,
}

/// The transport, seen as packets.
struct Wire {
    transport: Box<dyn Transport>,
    parser: Parser,
    arrived: VecDeque<Packet>,
    next_sequence: u32,
    cancel: Cancel,
}

impl Wire {
    fn send(&mut self, request: &Request) -> Result<u32> {
        let sequence = self.next_sequence;
        self.next_sequence = sequence.wrapping_add(1);
        self.transport.send(&to_wire(request, sequence))?;
        Ok(sequence)
    }

    /// Returns how many bytes came.
    fn listen(&mut self) -> Result<usize> {
        self.cancel.check()?;
        let mut bytes = Vec::new();
        self.transport.receive(&mut bytes)?;
        let packets = self.parser.parse(&bytes).into_iter();
        self.arrived.extend(packets.filter(|packet| packet.kind & REPLY != 0));
        Ok(bytes.len())
    }

    /// Sends a break, and then IDENTIFY until it is answered. Sequence numbers start afresh.
    fn identify(&mut self) -> std::result::Result<Identity, Unanswered> {
        let sequence = first_sequence();
        self.next_sequence = sequence.wrapping_add(1);
        let (start, patience) = (self.transport.now(), self.transport.timeout());
        let (mut next_break, mut next_probe, mut heard) = (Duration::ZERO, Duration::ZERO, 0);
        loop {
            let waited = self.transport.now() - start;
            if waited > patience {
                return Err(if heard == 0 { Unanswered::Silence } else { Unanswered::Noise });
            }
            if waited >= next_break {
                self.transport.send(&BREAK)?;
                next_break += patience * 3 / 5;
            }
            if waited >= next_probe {
                self.transport.send(&to_wire(&Request::identify(), sequence))?;
                next_probe = waited + self.probe_interval(waited);
            }
            heard += self.listen()?;
            while let Some(packet) = self.arrived.pop_front() {
                if packet.sequence == sequence {
                    return Ok(Identity::parse(&packet.payload)?);
                }
            }
        }
    }

    /// Probes thin out as a silence grows, so that they cannot pile up before a slow board.
    fn probe_interval(&self, silence: Duration) -> Duration {
        self.transport.round_trip().max(silence / 2)
    }
}

pub(super) fn to_wire(request: &Request, sequence: u32) -> Vec<u8> {
    Packet { kind: request.kind, sequence, payload: request.payload.clone() }.to_wire()
}

/// A random sequence number, so that replies to an earlier host cannot pass for ours. With it,
/// IDENTIFY needs no escape, and so an image of any version answers.
pub(super) fn first_sequence() -> u32 {
    loop {
        let sequence = fastrand::u32(..);
        if !to_wire(&Request::identify(), sequence).contains(&ESCAPE) {
            return sequence;
        }
    }
}

pub struct Session {
    wire: Wire,
    identity: Identity,
    /// The most cycles that a frame takes, and that a word takes to follow its frame.
    slowest: u64,
    latency: u64,
    pending: VecDeque<Pending>,
    /// Lost requests, which wait for room in the window.
    lost: VecDeque<Pending>,
    /// The most bytes that may be unanswered.
    window: usize,
    /// The requests that were on their way when the window was last halved. Their loss is no news.
    sent_before_halving: usize,
    /// Replies that were taken from `poll` and put back.
    put_back: VecDeque<(u64, Vec<u8>)>,
    /// When the board last answered, or was given work while it had none.
    heard_at: Duration,
    probed_at: Duration,
    /// How long the last reply took, if nothing was lost on the way to it.
    usual_gap: Duration,
    stalls: u32,
    /// Whether anything was ever lost or damaged. If so, a silence may be the link's fault.
    noisy: bool,
    retries: u64,
}

impl Session {
    /// Takes the board over, in whatever state an earlier host left it.
    pub fn open(
        transport: Box<dyn Transport>,
        cancel: &Cancel,
    ) -> std::result::Result<Self, Unanswered> {
        let now = transport.now();
        let mut wire = Wire {
            transport,
            parser: Parser::default(),
            arrived: VecDeque::new(),
            next_sequence: 0,
            cancel: cancel.clone(),
        };
        let identity = wire.identify()?;
        Ok(Self {
            wire,
            // A measured time is only the worst that was seen.
            slowest: 4 * identity.slowest,
            latency: 0,
            lost: VecDeque::new(),
            window: identity.buffer_bytes,
            sent_before_halving: 0,
            identity,
            pending: VecDeque::new(),
            put_back: VecDeque::new(),
            heard_at: now,
            probed_at: now,
            usual_gap: Duration::ZERO,
            stalls: 0,
            noisy: false,
            retries: 0,
        })
    }

    /// Takes `cancel` in place of the one before. Call `abandon` after a wait that was cancelled.
    pub fn stop_on(&mut self, cancel: &Cancel) {
        self.wire.cancel = cancel.clone();
    }

    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// Says how long the core may take, so that work is not mistaken for silence.
    pub fn expect(&mut self, slowest: u64, latency: u64) {
        (self.slowest, self.latency) = (slowest, latency);
    }

    /// The most cycles that a frame is expected to take.
    pub fn slowest(&self) -> u64 {
        self.slowest
    }

    /// Stretches of bytes from the board that were not undamaged packets.
    pub fn damaged_replies(&self) -> u64 {
        self.wire.parser.damaged
    }

    /// Whether anything was ever lost or damaged.
    pub fn is_noisy(&self) -> bool {
        self.noisy
    }

    /// Makes `poll` give these replies again, for whoever is waiting for them.
    pub fn put_back(&mut self, replies: Vec<(u64, Vec<u8>)>) {
        self.put_back.extend(replies);
    }

    /// Requests that had to be sent again.
    pub fn retries(&self) -> u64 {
        self.retries
    }

    pub fn now(&self) -> Duration {
        self.wire.transport.now()
    }

    pub fn longest_wait(&self) -> Duration {
        self.wire.transport.longest_wait()
    }

    /// Whether the link and the board's buffer can take `request` behind all that is unanswered.
    pub fn has_room_for(&self, request: &Request) -> bool {
        self.lost.is_empty() && self.fits_window(request)
    }

    fn fits_window(&self, request: &Request) -> bool {
        let size = |request: &Request| buffered_bytes(request.payload.len());
        let ahead: usize = self.pending.iter().map(|pending| size(&pending.request)).sum();
        ahead == 0 || ahead + size(request) + RESERVE <= self.window
    }

    /// Sends `request`. Its reply will come from `poll` with the same `ticket`, exactly once.
    pub fn submit(&mut self, ticket: u64, request: Request) -> Result<()> {
        if self.pending.is_empty() {
            self.heard_at = self.now();
        }
        let sequence = self.wire.send(&request)?;
        self.pending.push_back(Pending { sequence, ticket, request, attempts: 1 });
        Ok(())
    }

    /// Forgets all requests, and stops the board's work on them.
    pub fn abandon(&mut self) -> Result<()> {
        self.put_back.clear();
        self.lost.clear();
        if self.pending.is_empty() {
            return Ok(());
        }
        self.reset_board()?;
        self.pending.clear();
        self.sent_before_halving = 0;
        Ok(())
    }

    /// Waits briefly for a reply, and returns its ticket and payload.
    pub fn poll(&mut self) -> Result<Option<(u64, Vec<u8>)>> {
        if let Some(reply) = self.put_back.pop_front() {
            return Ok(Some(reply));
        }
        if self.wire.arrived.is_empty() {
            let damaged = self.wire.parser.damaged;
            self.wire.listen()?;
            self.noisy |= self.wire.parser.damaged > damaged;
        }
        while let Some(packet) = self.wire.arrived.pop_front() {
            let reply = self.accept(packet)?;
            self.resend()?;
            if reply.is_some() {
                return Ok(reply);
            }
        }
        self.break_silence()?;
        Ok(None)
    }

    fn accept(&mut self, packet: Packet) -> Result<Option<(u64, Vec<u8>)>> {
        let next = self.wire.next_sequence;
        let age = |sequence: u32| next.wrapping_sub(sequence);
        let Some(oldest) = self.pending.front() else { return Ok(None) };
        if !(1..=age(oldest.sequence)).contains(&age(packet.sequence)) {
            return Ok(None);
        }
        let gap = self.now() - self.heard_at;
        (self.heard_at, self.stalls) = (self.now(), 0);
        let lost = self.pending.partition_point(|it| age(it.sequence) > age(packet.sequence));
        self.noisy |= lost > 0;
        self.give_up_on(lost);

        let Some(answered) = self.pending.pop_front_if(|it| it.sequence == packet.sequence) else {
            // It answers a probe.
            if packet.kind == REPLY | Request::identify().kind {
                self.check_unchanged(&Identity::parse(&packet.payload)?)?;
            }
            return Ok(None);
        };
        if packet.kind != REPLY | answered.request.kind {
            fail!(LinkError::Refused { kind: answered.request.kind });
        }
        self.sent_before_halving = self.sent_before_halving.saturating_sub(1);
        let growth = buffered_bytes(answered.request.payload.len()).div_ceil(GROWTH_DIVISOR);
        self.window = (self.window + growth).min(self.identity.buffer_bytes);
        if lost == 0 {
            self.usual_gap = gap.min(self.wire.transport.timeout() / 8);
        }
        Ok(Some((answered.ticket, packet.payload)))
    }

    /// Takes the `oldest` requests for lost.
    fn give_up_on(&mut self, oldest: usize) {
        if oldest > self.sent_before_halving {
            self.window = (self.window / 2).max(LEAST_WINDOW).min(self.identity.buffer_bytes);
            self.sent_before_halving = self.pending.len();
        }
        self.sent_before_halving -= oldest;
        self.lost.extend(self.pending.drain(..oldest));
    }

    fn resend(&mut self) -> Result<()> {
        while self.lost.front().is_some_and(|lost| self.fits_window(&lost.request))
            && let Some(mut lost) = self.lost.pop_front()
        {
            if lost.attempts == MOST_ATTEMPTS {
                fail!(LinkError::TooNoisy);
            }
            lost.attempts += 1;
            lost.sequence = self.wire.send(&lost.request)?;
            self.retries += 1;
            self.pending.push_back(lost);
        }
        Ok(())
    }

    fn break_silence(&mut self) -> Result<()> {
        // Any one of them may be what the board is at, if those before it were lost.
        let Some(longest) = self.pending.iter().map(|pending| pending.request.frames).max() else {
            return Ok(());
        };
        let cycles = longest as f64 * self.slowest as f64 + self.latency as f64;
        let work = Duration::from_secs_f64(cycles / f64::from(self.identity.clock_hz));
        let now = self.now();
        let silence = (now - self.heard_at).saturating_sub(work);
        if silence > self.wire.transport.timeout() {
            self.reset_board()?;
            self.stalls += 1;
            match self.stalls {
                ..MOST_STALLS => {}
                _ if self.noisy => fail!(LinkError::TooNoisy),
                _ => fail!(CoreFault::StuckOnBoard),
            }
            self.give_up_on(self.pending.len());
            self.resend()?;
            self.heard_at = self.now();
        } else if silence > self.wire.transport.round_trip() + 2 * self.usual_gap
            && now - self.probed_at > self.wire.probe_interval(silence)
        {
            self.wire.send(&Request::identify())?;
            self.probed_at = now;
        }
        Ok(())
    }

    fn reset_board(&mut self) -> Result<()> {
        let explain = |why: Unanswered| why.error(LinkError::StoppedAnswering, LinkError::TooNoisy);
        let identity = self.wire.identify().map_err(explain)?;
        self.check_unchanged(&identity)
    }

    fn check_unchanged(&self, identity: &Identity) -> Result<()> {
        if *identity != self.identity {
            fail!(LinkError::Reprogrammed);
        }
        Ok(())
    }
}
