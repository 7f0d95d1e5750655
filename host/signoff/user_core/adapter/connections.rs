//! `[ports]` and `[tie]`, checked against the ports that the core really has.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::LazyLock;

use regex_lite::Regex;
use toml::Value;

use super::keys::Role;
use crate::user_core::constant;
use crate::user_core::manifest::{MISPLACED_KEY, Manifest, is_key};
use codes::Code;
use system::error::{Result, refuse};
use verilog::{Bounds, Direction, Port, pattern};

/// One entry of `[ports]` or `[tie]`: a port or a slice of one.
///
/// Bits are numbered as if the port were one vector from 0. An unpacked array has the element with
/// the lowest index in the lowest bits.
pub(super) struct Selection {
    /// An index into the core's ports.
    pub port: usize,
    pub bits: Range<usize>,
    pub is_inverted: bool,
}

pub(super) struct Connections<'a> {
    pub manifest: &'a Manifest,
    pub ports: &'a [Port],
    pub roles: BTreeMap<Role, Vec<Selection>>,
    /// Each with a Verilog constant.
    pub ties: Vec<(Selection, String)>,
}

impl<'a> Connections<'a> {
    pub fn new(manifest: &'a Manifest, ports: &'a [Port]) -> Result<Self> {
        let mut connections = Self { manifest, ports, roles: BTreeMap::new(), ties: Vec::new() };
        for (role, names) in manifest.port_table() {
            let selections = connections.select_role(role, names.list());
            connections.roles.insert(role, selections.map_err(|error| error.at(role))?);
        }
        for (name, value) in &manifest.tie {
            let tie = connections.select_tie(name, value).map_err(|error| error.at("tie"))?;
            connections.ties.push(tie);
        }
        for (role, what) in [(Role::InData, "takes the frame"), (Role::OutData, "gives the word")] {
            if !connections.has(role) {
                refuse!("[ports] has no {role}: name the port that {what}");
            }
        }
        connections.check_drivers()?;
        Ok(connections)
    }

    pub fn has(&self, role: Role) -> bool {
        self.roles.contains_key(&role)
    }

    pub fn has_any(&self, roles: &[Role]) -> bool {
        roles.iter().any(|&role| self.has(role))
    }

    pub fn width(&self, role: Role) -> usize {
        self.roles.get(&role).into_iter().flatten().map(|selection| selection.bits.len()).sum()
    }

    /// The outputs that no role reads, or reads only in part.
    pub fn unread_outputs(&self) -> Vec<String> {
        let unread = |(index, port): (usize, &Port)| match self.times_named(index) {
            _ if port.direction != Direction::Output => None,
            times if times.iter().all(|&times| times == 0) => Some(port.name.clone()),
            times => times.contains(&0).then(|| format!("the rest of {}", port.name)),
        };
        self.ports.iter().enumerate().filter_map(unread).collect()
    }

    /// Each with its value.
    pub fn tied_inputs(&self) -> Vec<String> {
        self.manifest
            .tie
            .iter()
            .map(|(name, value)| format!("{name} = {}", serde_json::json!(value)))
            .collect()
    }

    fn select_role(&self, role: Role, names: &[String]) -> Result<Vec<Selection>> {
        let is_data =
            matches!(role, Role::InData | Role::OutData | Role::InIndex | Role::InAddress);
        // One of our outputs can drive several ports, and any of several flags can report a failure.
        let may_be_several =
            is_data || role == Role::OutFailed || role.direction() == Direction::Input;
        if names.is_empty() || (names.len() > 1 && !may_be_several) {
            refuse!("name one port, not {}", names.len());
        }
        if names.len() > Code::SHORT_LENGTH {
            refuse!("a list can have at most {} entries", Code::SHORT_LENGTH);
        }
        let select = |name: &String| {
            let selection = self.select(name, role.direction())?;
            let bits = selection.bits.len();
            if selection.is_inverted && (is_data || bits > 1) {
                refuse!("! is for a control port of one bit. For a frame, see the key `invert`");
            }
            if bits > 1 && !is_data && role != Role::OutFailed {
                refuse!("`{name}` has {bits} bits, and must have 1. Choose one, as in name[0]");
            }
            Ok(selection)
        };
        names.iter().map(select).collect()
    }

    fn select_tie(&self, name: &str, value: &Value) -> Result<(Selection, String)> {
        if name.starts_with(['!', '~']) {
            refuse!("write the value that `{name}` should have, without the !");
        }
        if is_key(name) && self.ports.iter().all(|port| port.name != name) {
            refuse!("{} has no port `{name}`. {MISPLACED_KEY}", self.manifest.top);
        }
        let selection = self.select(name, Direction::Input)?;
        let (bits, constant) = (selection.bits.len(), constant::number(value));
        let fits = match value {
            Value::Integer(number) if bits < 63 => (-(1 << (bits - 1))..1 << bits).contains(number),
            Value::String(text) => {
                let size = text.split('\'').next().and_then(|size| size.parse().ok());
                size.is_some_and(|size| (1..=bits).contains(&size))
            }
            _ => true,
        };
        match constant {
            Some(constant) if fits => Ok((selection, format!("{bits}'({constant})"))),
            Some(_) => refuse!("the value of `{name}` does not fit its {bits} bits"),
            None => refuse!(
                "`{name}` must be a whole number, true or false, or a sized constant such as \
                 \"8'hff\""
            ),
        }
    }

    /// Reads `name`, `!name`, `name[3]` or `name[6:0]`.
    fn select(&self, text: &str, direction: Direction) -> Result<Selection> {
        static FORM: LazyLock<Regex> = LazyLock::new(|| {
            pattern(r"^\s*([!~]?)\s*([^\s\[\]]+)\s*(?:\[\s*(-?\d+)\s*(?::\s*(-?\d+)\s*)?\])?\s*$")
        });
        let Some(parts) = FORM.captures(text) else {
            refuse!("write `{}` as name, !name, name[3] or name[6:0]", text.escape_debug());
        };
        let (top, name) = (&self.manifest.top, &parts[2]);
        let Some(index) =
            self.ports.iter().position(|port| self.manifest.is_same_name(&port.name, name))
        else {
            let others = self.ports.iter().filter(|port| port.direction == direction);
            let others = Vec::from_iter(others.map(|port| port.name.as_str())).join(", ");
            refuse!("{top} has no port `{}`; its {direction}s are [{others}]", name.escape_debug());
        };
        let port = &self.ports[index];
        if port.direction != direction {
            refuse!("{name} of {top} is an {}, and must be an {direction}", port.direction);
        }
        self.check_plain(port)?;
        let number = |group| parts.get(group).map(|it| it.as_str().parse().unwrap_or(i32::MAX));
        let bits = match number(3) {
            Some(left) => slice(port, Bounds { left, right: number(4).unwrap_or(left) })?,
            None => 0..port.bits(),
        };
        Ok(Selection { port: index, bits, is_inverted: !parts[1].is_empty() })
    }

    fn check_plain(&self, port: &Port) -> Result<()> {
        let (top, name) = (&self.manifest.top, &port.name);
        if port.direction == Direction::Inout || !port.is_plain() {
            refuse!(
                "{name} of {top} is not an input or an output of up to 65,536 bits, so the core \
                 needs a wrapper"
            );
        }
        Ok(())
    }

    /// How often the manifest names each bit of a port. One that is not plain has no bits to name.
    fn times_named(&self, index: usize) -> Vec<usize> {
        let port = &self.ports[index];
        let mut times = vec![0; if port.is_plain() { port.bits() } else { 0 }];
        let selections = self.roles.values().flatten().chain(self.ties.iter().map(|(it, _)| it));
        for selection in selections.filter(|selection| selection.port == index) {
            selection.bits.clone().for_each(|bit| times[bit] += 1);
        }
        times
    }

    /// Every bit of every input must be driven exactly once.
    fn check_drivers(&self) -> Result<()> {
        let inputs = self.ports.iter().enumerate();
        for (index, port) in inputs.filter(|(_, port)| port.direction != Direction::Output) {
            self.check_plain(port)?;
            let (top, name, bits) = (&self.manifest.top, &port.name, port.bits());
            let times = self.times_named(index);
            match times.iter().filter(|&&times| times == 0).count() {
                _ if times.iter().any(|&times| times > 1) => {
                    refuse!("the input {name} of {top} is driven twice: name each bit only once")
                }
                0 => {}
                undriven if undriven == bits => refuse!(
                    "nothing would drive the input {name} of {top}: name it in [ports], or give \
                     it a value in [tie]"
                ),
                undriven => refuse!(
                    "nothing would drive {undriven} of the {bits} bits of the input {name} of {top}: \
                     give that slice a value in [tie], as in \"{name}[1:0]\" = 0"
                ),
            }
        }
        Ok(())
    }
}

/// The bits of `port[left:right]`, which selects in the port's outermost dimension.
fn slice(port: &Port, wanted: Bounds) -> Result<Range<usize>> {
    let declared = port.unpacked.first().copied().unwrap_or(port.packed);
    let runs_backwards =
        wanted.count() > 1 && (wanted.left < wanted.right) != (declared.left < declared.right);
    let within = |index| declared.indices().contains(&index);
    if runs_backwards || !within(wanted.left) || !within(wanted.right) {
        refuse!("{wanted} is not a slice of {}, which is declared {declared}", port.name);
    }
    let first = match port.unpacked.is_empty() {
        true => wanted.right.abs_diff(declared.right),
        false => wanted.indices().start().abs_diff(*declared.indices().start()),
    } as usize;
    let step = port.bits() / declared.count();
    Ok(first * step..(first + wanted.count()) * step)
}
