//! Guesses the role of each of a core's ports, from its name and its width.

use std::collections::BTreeMap;

use super::names::{
    self, CHECKS, DATA, ENABLE, INDEX, MASK, READ, SOFT, STATUS, WRITTEN, suggests,
};
use crate::user_core::adapter::keys::{INPUT_MARKS, Role};
use codes::{Code, Quant};
use verilog::{Direction, Port};

/// The widths that a value can have, the most usual first.
const VALUE_BITS: [usize; 7] = [1, 8, 6, 5, 4, 3, 7];
const BY_NAME: &str = "its name";
const BY_WIDTH: &str = "its width";

pub(super) struct Connection {
    /// As they are written in `[ports]`.
    pub names: Vec<String>,
    /// What the guess rests on.
    pub reason: &'static str,
}

pub(super) struct Guess<'a> {
    pub roles: BTreeMap<Role, Connection>,
    /// Bits in each value of a frame.
    pub value_bits: usize,
    /// The value of the key `output`.
    pub output: &'static str,
    /// Whether a frame takes several beats.
    pub is_serial: bool,
    /// The ports that were given no role.
    pub others: Vec<&'a Port>,
}

impl<'a> Guess<'a> {
    pub fn of_decoder(ports: &'a [Port], code: &Code, quant: Option<Quant>) -> Self {
        let mut guess = Self::of_controls(ports, true);
        guess.value_bits = quant.map_or(1, |quant| quant.width() as usize);
        let given = [guess.value_bits];
        guess.find_input(code, if quant.is_some() { &given } else { &VALUE_BITS });
        guess.find_ram();
        guess.find_output(code);
        guess
    }

    /// The message is on the widest input with a name of data. The word is on the widest output or,
    /// if that only repeats the message, on that and the one with the checks.
    pub fn of_encoder(ports: &'a [Port], code: Option<&Code>) -> Self {
        let mut guess = Self::of_controls(ports, false);
        let Some(&input) = guess.free(Direction::Input).first() else { return guess };
        guess.connect(Role::InData, input, false, BY_WIDTH);
        guess.is_serial = code.is_some_and(|code| input.bits() < code.k());
        guess.find_ram();
        let (k, mut free) = (code.map_or(input.bits(), Code::k), guess.free(Direction::Output));
        free.sort_by_key(|port| port.bits() <= k);
        let checks = free.iter().find(|port| suggests(port, CHECKS) && port.bits() > 1);
        let given = match (free.first(), checks) {
            (Some(message), Some(checks)) if message.bits() == k && message != checks => {
                vec![*message, *checks]
            }
            (Some(first), Some(checks)) if first.bits() <= k && !guess.is_serial => vec![*checks],
            (first, _) => Vec::from_iter(first.copied()),
        };
        let bits: usize = given.iter().map(|port| port.bits()).sum();
        let is_whole = !guess.has(Role::Clk) || bits != input.bits();
        if code.map_or(bits <= k && is_whole, |code| bits == code.n() - k && is_whole) {
            guess.output = "checks";
        }
        given.into_iter().for_each(|port| guess.connect(Role::OutData, port, false, BY_WIDTH));
        guess
    }

    fn of_controls(ports: &'a [Port], may_fail: bool) -> Self {
        let mut guess = Self {
            roles: BTreeMap::new(),
            value_bits: 1,
            output: "codeword",
            is_serial: false,
            others: ports.iter().collect(),
        };
        guess.find_controls(ports, may_fail);
        guess
    }

    /// A core that is started, and is not told when its beats come, may be asking for them.
    fn find_ram(&mut self) {
        let free = self.free(Direction::Output);
        let is_address = |port: &&&Port| suggests(port, INDEX) && !suggests(port, WRITTEN);
        let is_told = self.has(Role::InValid) || self.has(Role::InIndex);
        if self.is_serial
            && self.has(Role::InStart)
            && !is_told
            && let Some(address) = free.iter().find(is_address)
        {
            self.connect(Role::InAddress, address, false, BY_NAME);
            let is_read = |port: &&&Port| {
                port.bits() == 1 && suggests(port, READ) && !suggests(port, WRITTEN)
            };
            if let Some(read) = free.iter().filter(|port| port.name != address.name).find(is_read) {
                self.connect(Role::InRead, read, names::is_active_low(read), BY_NAME);
            }
        }
    }

    pub fn has(&self, role: Role) -> bool {
        self.roles.contains_key(&role)
    }

    fn connect(&mut self, role: Role, port: &Port, is_inverted: bool, reason: &'static str) {
        let connection = self.roles.entry(role).or_insert(Connection { names: Vec::new(), reason });
        connection.names.push(format!("{}{}", if is_inverted { "!" } else { "" }, port.name));
        self.others.retain(|other| other.name != port.name);
    }

    /// The ports with no role yet, those with the name of a data port first, and then the widest.
    fn free(&self, direction: Direction) -> Vec<&'a Port> {
        let mut free = self.others.clone();
        free.retain(|port| port.direction == direction && port.is_plain());
        free.sort_by_key(|port| {
            (
                suggests(port, STATUS),
                suggests(port, MASK),
                !suggests(port, DATA),
                std::cmp::Reverse(port.bits()),
            )
        });
        free
    }

    fn find_controls(&mut self, ports: &[Port], may_fail: bool) {
        let controls = || ports.iter().filter_map(|port| Some((port, names::control(port)?)));
        let exists = |wanted: Role| controls().any(|(_, (role, _))| role == wanted);
        // Where a core has both, `valid` marks the beats of a word and `done` only its end.
        let mut in_order = Vec::from_iter(controls());
        in_order.sort_by_key(|(port, _)| names::says_done(port));
        for (port, (role, mut is_inverted)) in in_order {
            let role = match role {
                // With nothing to say when a frame has come, `valid` can only be about the word.
                Role::OutValid if may_fail && !exists(Role::Clk) && !exists(Role::InValid) => {
                    is_inverted = !is_inverted;
                    Role::OutFailed
                }
                Role::OutReady | Role::OutLast if !exists(Role::OutValid) => continue,
                Role::OutFailed if !may_fail => continue,
                // With a start and nothing else, `ready` is how a core says that it is done.
                Role::InReady
                    if exists(Role::InStart)
                        && !exists(Role::OutValid)
                        && !exists(Role::OutFirst) =>
                {
                    Role::OutValid
                }
                _ => role,
            };
            if !self.has(role) || [Role::Clk, Role::Rst, Role::OutFailed].contains(&role) {
                self.connect(role, port, is_inverted, BY_NAME);
            }
        }
        if self.has(Role::OutValid) && !INPUT_MARKS.iter().any(|&role| self.has(role)) {
            let is_enable = |port: &&Port| port.bits() == 1 && suggests(port, ENABLE);
            if let Some(port) = self.free(Direction::Input).into_iter().find(is_enable) {
                self.connect(Role::InValid, port, names::idle_value(port) == 0, BY_NAME);
            }
        }
    }

    /// A whole frame on one port, or on one for the message and one for the checks, or else beats.
    fn find_input(&mut self, code: &Code, widths: &[usize]) {
        let (n, k, free) = (code.n(), code.k(), self.free(Direction::Input));
        let of = |bits: usize| free.iter().copied().filter(move |port| port.bits() == bits);
        let whole = |&width: &usize| Some((width, vec![of(n * width).next()?]));
        let in_two = |&width: &usize| {
            let message = of(k * width).min_by_key(|port| suggests(port, CHECKS))?;
            let checks = of((n - k) * width).find(|port| port.name != message.name)?;
            let checks_lead = code.message_positions().is_some_and(|positions| positions[0] > 0);
            Some((width, if checks_lead { vec![checks, message] } else { vec![message, checks] }))
        };
        if let Some((width, ports)) =
            widths.iter().find_map(whole).or(widths.iter().find_map(in_two))
        {
            self.value_bits = width;
            ports.into_iter().for_each(|port| self.connect(Role::InData, port, false, BY_WIDTH));
            return;
        }

        let (indices, data): (Vec<&Port>, Vec<&Port>) =
            free.iter().partition(|port| suggests(port, INDEX));
        let Some(port) = data.first() else { return };
        let is_soft = port.is_signed || suggests(port, SOFT);
        let fits = |&width: &usize| width > 1 && port.element_bits.is_multiple_of(width);
        let width = widths.iter().copied().filter(fits).min_by_key(|&it| it != port.element_bits);
        self.value_bits = width.filter(|_| is_soft).unwrap_or(self.value_bits);
        self.is_serial = true;
        self.connect(Role::InData, port, false, BY_NAME);
        indices.first().inspect(|port| self.connect(Role::InIndex, port, false, BY_NAME));
    }

    fn find_output(&mut self, code: &Code) {
        let free = self.free(Direction::Output);
        let whole = free.iter().find(|port| [code.n(), code.k()].contains(&port.bits()));
        let Some(port) = whole.or(free.first()) else { return };
        if suggests(port, MASK) {
            self.output = "errors";
        } else if port.bits() == code.k() && code.k() < code.n() {
            self.output = "message";
        }
        self.connect(Role::OutData, port, false, if whole.is_some() { BY_WIDTH } else { BY_NAME });
    }
}
