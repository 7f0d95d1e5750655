//! What the name of a port suggests that it is for.

use crate::user_core::adapter::keys::Role;
use verilog::{Direction, Port};

/// Words that are often found in the names of each kind of port.
pub(super) const ENABLE: &str = "en ena enable ce clken clkena cke";
pub(super) const DATA: &str = "d dat data din dout code codeword cw word rx received llr llrs soft \
    bit bits symbol msg message decoded dec corrected result in out q";
pub(super) const SOFT: &str = "llr llrs soft";
pub(super) const CHECKS: &str = "ecc par parity chk check checks";
pub(super) const MASK: &str = "err error errors mask loc flip";
pub(super) const INDEX: &str = "idx index addr address raddr rdaddr adr";
pub(super) const READ: &str = "rd re ren rden read en ena enable";
pub(super) const WRITTEN: &str = "wr we write waddr out dout err error";
/// What a core tells of its word, beside the word itself.
pub(super) const STATUS: &str =
    "cnt count addr address idx index raw syndrome location num iter iterations";
const BYTE_ENABLES: &str = "be keep strb";
const DONE: &str = "done finish finished complete";
const BUSY: &str = "busy full";
const ACTIVE_LOW: &str = "n ni b l low rstn rstb resetn resetb nrst nreset";

/// For ports of one bit. The first that fits wins.
const CONTROLS: [(Role, &str); 14] = [
    (Role::Clk, "clk clock ck"),
    (Role::Rst, "rst reset rstn rstb clr clear"),
    (Role::InStart, "start go begin"),
    (Role::InFirst, "first sop sof sync"),
    (Role::InLast, "last eop eof"),
    (Role::OutReady, "ready rdy ack"),
    (Role::InValid, "valid vld val dv load write wr we wren strobe stb"),
    (
        Role::OutFailed,
        "fail failed failure uncorrectable uncorr fatal double ded dbe dberr db dbit two ue",
    ),
    (Role::OutFirst, "first sop sof sync start"),
    (Role::OutLast, "last eop eof"),
    (Role::InReady, "ready rdy idle"),
    (Role::InReady, BUSY),
    (Role::OutValid, "valid vld val dv strobe stb"),
    (Role::OutValid, DONE),
];

/// Whether one of the words in the port's name is among `keywords`.
pub(super) fn suggests(port: &Port, keywords: &str) -> bool {
    words(&port.name).iter().any(|word| {
        // As in `ival`, `tready` and `aclk`. Longer keywords are safe to find anywhere.
        let unprefixed = word.strip_prefix(['i', 'o', 't', 'a', 'n']);
        keywords.split(' ').any(|keyword| match keyword.len() {
            ..3 => word == keyword,
            3..5 => word == keyword || unprefixed == Some(keyword),
            _ => word.contains(keyword),
        })
    })
}

/// The role of a control port, and whether the port is the inverse of that.
pub(super) fn control(port: &Port) -> Option<(Role, bool)> {
    let fits = |(role, keywords): &&(Role, &str)| {
        // `clk_en` is no clock.
        let is_enable = *role == Role::Clk && suggests(port, ENABLE);
        role.direction() == port.direction && suggests(port, keywords) && !is_enable
    };
    let &(role, keywords) = CONTROLS.iter().find(fits).filter(|_| port.bits() == 1)?;
    Some((role, suggests(port, ACTIVE_LOW) != (keywords == BUSY)))
}

pub(super) fn says_done(port: &Port) -> bool {
    suggests(port, DONE)
}

pub(super) fn is_active_low(port: &Port) -> bool {
    suggests(port, ACTIVE_LOW)
}

/// The value that most likely lets the core run, for an input with no role.
pub(super) fn idle_value(port: &Port) -> i8 {
    if suggests(port, BYTE_ENABLES) {
        return if port.bits() == 1 { 1 } else { -1 };
    }
    let is_ready = control(port).is_some_and(|(role, _)| role == Role::OutReady);
    let is_enable = port.direction == Direction::Input && (suggests(port, ENABLE) || is_ready);
    i8::from(port.bits() == 1 && is_enable != suggests(port, ACTIVE_LOW))
}

/// `dataIn_2` has the words `data` and `in`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, letter) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        if before.is_ascii_lowercase() && letter.is_ascii_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if letter.is_ascii_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}
