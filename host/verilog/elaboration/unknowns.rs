//! Where an X, a Z or a second driver can enter a user's core, and a form of its Verilog in which
//! Verilator, with its two states, cannot hide one.
//!
//! Verilator can draw a value for each X at power-up. So each Z is rewritten as an X, and a
//! tri-state bus gets a weak X that shows while nothing drives it. Second drivers are found in the
//! tree.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::flat::{FLAT_FILE, SourceLine};
use super::hazards::Warning;
use super::ports::Types;
use super::signals::{Drive, Driver, Signal, SignalId, Signals, Use, closure};
use super::tree::{Node, Tree};
use crate::{FileSet, pattern};

/// Replaces a piece of the flat text.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Origin {
    /// A fault wherever it reaches an output.
    SecondDriver,
    /// An X or a Z in the text.
    Constant,
    /// A bus while none of its drivers is enabled.
    Floating,
    /// A select whose index can be out of range.
    Select,
    /// Verilator gives such a signal a value as it does a register at power-up.
    Undriven,
}

/// A signal that may take an unknown value.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Suspect {
    pub origin: Origin,
    /// The top's outputs that depend on it, or seem to.
    pub outputs: BTreeSet<String>,
    /// Set this to simulate a 0 in place of the unknown value, if `can_be_pinned`.
    pub is_pinned: bool,
    what: String,
    places: Vec<SourceLine>,
    while_varying: Vec<Edit>,
    while_pinned: Vec<Edit>,
}

impl Suspect {
    pub fn can_be_pinned(&self) -> bool {
        !self.while_pinned.is_empty()
    }

    /// As "`mask` is assigned Z (decoder.v:14)".
    pub fn describe(&self, files: &FileSet) -> String {
        let places = Vec::from_iter(self.places.iter().map(|place| place.shown(files)));
        format!("{} ({})", self.what, places.join(" and "))
    }

    /// For a bus that cannot be given a weak X.
    pub(super) fn into_warning(mut self) -> Warning {
        let text = format!("{}, which Verilator reads as 0. Declare it as a plain wire", self.what);
        Warning { place: self.places.remove(0), text }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unknowns {
    pub suspects: Vec<Suspect>,
    /// The units that `text` stands for.
    pub(super) units: Vec<String>,
    pub(super) text: String,
    /// Those that belong to no suspect.
    pub(super) edits: Vec<Edit>,
}

impl Unknowns {
    /// The flat text as it is simulated, unless that needs no edit.
    pub(super) fn edited_text(&self) -> Option<String> {
        let of_suspects = self.suspects.iter().flat_map(|suspect| match suspect.is_pinned {
            true => &suspect.while_pinned,
            false => &suspect.while_varying,
        });
        let edits = self.edits.iter().chain(of_suspects);
        let edits: BTreeSet<_> =
            edits.map(|Edit { range, text }| (range.start, range.end, text)).collect();
        let (mut edited, mut copied) = (String::new(), 0);
        for &(start, end, text) in &edits {
            if start >= copied {
                edited.extend([&self.text[copied..start], text]);
                copied = end;
            }
        }
        (!edits.is_empty()).then(|| edited + &self.text[copied..])
    }
}

impl FileSet {
    /// What Verilator is given to build a model from.
    pub fn for_simulation(mut self) -> Self {
        let Some(unknowns) = &self.unknowns else { return self };
        let Some(text) = unknowns.edited_text() else { return self };
        let first = self.units.iter().position(|unit| unknowns.units.contains(unit));
        self.units.retain(|unit| !unknowns.units.contains(unit));
        self.units.insert(first.unwrap_or(0), FLAT_FILE.into());
        self.insert(FLAT_FILE, text);
        self
    }

    /// Forgets the outputs of a user's top that nothing reads.
    pub fn keep_outputs(&mut self, is_read: impl Fn(&str) -> bool) {
        for suspect in self.unknowns.iter_mut().flat_map(|it| &mut it.suspects) {
            suspect.outputs.retain(|output| is_read(output));
        }
    }
}

pub(super) fn suspects(tree: &Tree, types: &Types, top: &Node) -> Vec<Suspect> {
    let signals = Signals::of(tree);
    let outputs = top.children.iter().filter(|it| it.get("dir").eq_ignore_ascii_case("output"));
    let cones = outputs.map(|port| (port.get("name"), signals.cone(signals.id(port)))).collect();
    let mut search = Search { tree, signals: &signals, types, cones, found: BTreeMap::new() };
    let carry_z = search.several_drivers();
    search.constants(&carry_z);
    search.selects();
    search.undriven();
    search.found.into_values().collect()
}

struct Search<'a> {
    tree: &'a Tree,
    signals: &'a Signals<'a>,
    types: &'a Types<'a>,
    /// The signals that each of the top's outputs depends on.
    cones: Vec<(&'a str, BTreeSet<SignalId>)>,
    /// By their offsets, so that the copies in a generate loop count once.
    found: BTreeMap<(Origin, usize), Suspect>,
}

impl Search<'_> {
    fn add(
        &mut self,
        origin: Origin,
        what: String,
        nodes: &[&Node],
        targets: &[SignalId],
    ) -> Option<&mut Suspect> {
        let offsets = nodes.iter().map(|node| self.tree.offset(node));
        let offsets: BTreeSet<usize> = offsets.collect::<Option<_>>()?;
        let suspect = self.found.entry((origin, *offsets.last()?)).or_insert_with(|| Suspect {
            origin,
            outputs: BTreeSet::new(),
            is_pinned: false,
            what,
            places: offsets.iter().map(|&offset| self.tree.flat.place(offset)).collect(),
            while_varying: Vec::new(),
            while_pinned: Vec::new(),
        });
        let reached = self.cones.iter().filter(|it| targets.iter().any(|id| it.1.contains(id)));
        suspect.outputs.extend(reached.map(|&(output, _)| output.to_owned()));
        Some(suspect)
    }

    fn name(&self, id: SignalId) -> &str {
        self.signals.all[id].declaration.get("name")
    }

    /// The signal's name, with the index of its `bit` if it is a plain vector.
    fn bit_name(&self, id: SignalId, bit: Option<u64>) -> String {
        let bounds = self.types.vector(self.signals.all[id].declaration);
        let Some((bounds, bit)) = bounds.zip(bit) else { return self.name(id).to_owned() };
        let step = if bounds.left < bounds.right { -1 } else { 1 };
        format!("{}[{}]", self.name(id), i64::from(bounds.right) + step * bit as i64)
    }

    /// Finds second drivers and buses. Returns the signals whose Z a bus or a pull-up resolves.
    fn several_drivers(&mut self) -> BTreeSet<SignalId> {
        let all = &self.signals.all;
        let passed = |id: SignalId| all[id].drivers.iter().flat_map(|it| it.passes.iter().copied());
        let gives_z = |driver: &Driver| {
            let is_gate = driver.node.children.first().is_some_and(|it| it.is(&["bufif1"]));
            driver.gives_z || is_gate
        };
        let may_float = |driver: &Driver| {
            let sources = closure(driver.passes.iter().copied(), passed);
            gives_z(driver) || sources.iter().any(|&id| all[id].drivers.iter().any(gives_z))
        };
        // Verilator resolves these nets as the standard says, or else refuses them.
        let keywords = pattern(
            r"\b(inout|tri[01]|(w|tri)(and|or)|pull(up|down)|(weak|pull|strong|supply|highz)[01])\b",
        );
        let (mut resolved, mut buses) = (Vec::new(), Vec::new());
        for (id, signal) in all.iter().enumerate() {
            let pairs = clashes(signal);
            let floats = signal.drivers.iter().any(may_float);
            if pairs.is_empty() && !floats {
                continue;
            }
            let nodes = signal.drivers.iter().map(|it| it.node).chain([signal.declaration]);
            let mut offsets = nodes.filter_map(|node| self.tree.offset(node));
            if offsets.any(|offset| keywords.is_match(self.tree.flat.statement(offset))) {
                resolved.push(id);
            } else if let Some([one, other]) =
                pairs.iter().find(|it| !it.map(may_float).eq(&[true; 2]))
            {
                let first_bit = |it: &Driver| Some(it.part.first()?.as_ref()?.start);
                let name = self.bit_name(id, first_bit(one).max(first_bit(other)));
                let what = format!("`{name}` has two drivers");
                self.add(Origin::SecondDriver, what, &[one.node, other.node], &[id]);
            } else if !pairs.is_empty()
                || signal.drivers.iter().any(|it| gives_z(it) && !it.gives_z)
            {
                buses.push(id);
            }
        }
        let feeding = closure(resolved.iter().chain(&buses).flat_map(|&id| passed(id)), passed);
        for &id in buses.iter().filter(|id| !feeding.contains(id)) {
            self.add_bus(id);
        }
        resolved.into_iter().chain(buses).chain(feeding).collect()
    }

    fn add_bus(&mut self, id: SignalId) -> Option<()> {
        let (declaration, name) = (self.signals.all[id].declaration, self.name(id));
        let start = self.tree.offset(declaration)?;
        let end = self.tree.flat.rest_of_statement(start).end;
        let insert = |at: usize, text: &str| Edit { range: at..at, text: text.into() };
        let mut weak_x = vec![insert(end, &format!(" assign (weak0, weak1) \\{name} = 'x;"))];
        weak_x.extend(self.missing_wire_keyword(start, name).map(|at| insert(at, " wire ")));
        let what = format!("`{name}` is Z while none of its drivers is enabled");
        let suspect = self.add(Origin::Floating, what, &[declaration], &[id])?;
        (suspect.while_varying, suspect.while_pinned) = (weak_x, vec![insert(end, "")]);
        Some(())
    }

    /// Where `wire` belongs in the declaration of `name`, which stands at `start`. Old versions
    /// take a weak driver only for a net that has it.
    fn missing_wire_keyword(&self, start: usize, name: &str) -> Option<usize> {
        let (before, after) = self.tree.flat.text.split_at(start);
        let net = pattern(&format!(r"\b(wire|tri)\b[^;=]*\b{}\b", regex_lite::escape(name)));
        let rest_of_module = after.split("endmodule").next()?.split_once(';')?.1;
        let keyword = pattern(r"\b(output|wire|tri|logic)\b");
        match Vec::from_iter(keyword.find_iter(before).map(|it| (it.as_str(), it.range())))[..] {
            [.., ("wire" | "tri", _), ("logic", _)] => None,
            [.., ("logic", ref range)] => Some(range.start),
            [.., ("output", ref range)] if !net.is_match(rest_of_module) => Some(range.end),
            _ => None,
        }
    }

    /// The tree has constants folded, so their digits are looked for in the text of the statement.
    fn constants(&mut self, carry_z: &BTreeSet<SignalId>) {
        let is_unknown = |node: &&Node| node.has_digit('x') || node.has_digit('z');
        let compares = |node: &Node| node.is(&["eqwild", "neqwild", "eqcase", "neqcase", "inside"]);
        let patterns = self.tree.root.all().filter(|node| compares(node) || node.is(&["caseitem"]));
        let wildcards = patterns.flat_map(|node| &node.children).filter(is_unknown);
        let wildcards: BTreeSet<usize> =
            wildcards.filter_map(|node| self.tree.offset(node)).collect();
        let undriven = self.signals.all.iter().filter(|signal| signal.drivers.is_empty());
        let parameters = undriven.map(|signal| signal.declaration).filter(|it| it.is(&["var"]));
        let parameters = BTreeMap::from_iter(parameters.filter_map(|it| {
            Some((it.get("name"), it.children.iter().find(is_unknown)?.get("name")))
        }));
        let token =
            pattern(r"(?:\d+\s*)?'(?:[sS]?[bodhBODH]\s*[\w?]+|[xzXZ]\b)|(?:\.|\w+::)?[A-Za-z_]\w*");

        for Use { statement, value, targets } in &self.signals.uses {
            let constants = value.all_within(|node| !compares(node) && !node.is(&["var"]));
            let constants = Vec::from_iter(constants.filter(is_unknown));
            let keeps_z = targets.iter().any(|id| carry_z.contains(id));
            let is_z = !keeps_z && constants.iter().any(|node| node.has_digit('z'));
            let is_x = constants.iter().any(|node| node.has_digit('x'));
            let (Some(&target), true) = (targets.first(), is_x || is_z) else { continue };
            // Verilator makes one assignment of both branches of an `if`.
            let nodes = constants.iter().chain([statement]);
            let offsets = BTreeSet::from_iter(nodes.filter_map(|it| self.tree.offset(it)));
            let Some((&start, &last)) = offsets.first().zip(offsets.last()) else { continue };
            let digits: &[char] = if keeps_z { &['x', 'X'] } else { &['x', 'X', 'z', 'Z', '?'] };

            let (mut while_varying, mut while_pinned) = (Vec::new(), Vec::new());
            let flat = &self.tree.flat;
            for found in token.find_iter(&flat.text[start..flat.rest_of_statement(last).end]) {
                let range = start + found.start()..start + found.end();
                let name = found.as_str().rsplit(':').next().unwrap_or_default();
                let literal = parameters.get(name).copied().unwrap_or(name);
                let is_unknown = literal.contains('\'') && literal.contains(digits);
                if is_unknown && !wildcards.contains(&range.start) {
                    let edit =
                        |digit| Edit { range: range.clone(), text: literal.replace(digits, digit) };
                    while_varying.extend(is_z.then(|| edit("x")));
                    while_pinned.push(edit("0"));
                }
            }
            let (name, digit) = (self.name(target), if is_z { 'Z' } else { 'X' });
            let what = match std::ptr::eq(*statement, *value) {
                true => format!("a condition for `{name}` is {digit}"),
                false => format!("`{name}` is assigned {digit}"),
            };
            if let Some(suspect) = self.add(Origin::Constant, what, &[statement], targets) {
                (suspect.while_varying, suspect.while_pinned) = (while_varying, while_pinned);
            }
        }
    }

    fn selects(&mut self) {
        for Use { value, targets, .. } in &self.signals.uses {
            for select in value.all().filter(|node| node.is(&["sel", "arraysel"])) {
                let [from, index, ..] = &select.children[..] else { continue };
                let Some(length) = self.types.length(from) else { continue };
                let last_start = index
                    .number()
                    .or_else(|| Some(1u64.checked_shl(self.types.length(index)? as u32)? - 1));
                let end = last_start.zip(select.width()).map(|(start, width)| start + width);
                let reference = from.all().find(|node| node.is(&["varref", "varxref"]));
                if let (Some(reference), true) = (reference, end.is_none_or(|end| end > length)) {
                    let what = format!("`{}` is read out of its range", reference.get("name"));
                    self.add(Origin::Select, what, &[select], targets);
                }
            }
        }
    }

    fn undriven(&mut self) {
        for &(id, pin) in &self.signals.open_inputs {
            let what = format!("the input `{}` is not connected", self.name(id));
            self.add(Origin::Undriven, what, &[pin], &[id]);
        }
        for (id, Signal { declaration, drivers, .. }) in self.signals.all.iter().enumerate() {
            let is_input = declaration.get("dir").eq_ignore_ascii_case("input");
            if is_input || !declaration.children.is_empty() || !declaration.is(&["var"]) {
                continue;
            }
            let drives = |driver: &Driver, bit: u64| {
                driver.part.first().and_then(Option::as_ref).is_none_or(|bits| bits.contains(&bit))
            };
            let mut parts = 0..self.types.length(declaration).unwrap_or(1);
            if let Some(bit) = parts.find(|&bit| !drivers.iter().any(|it| drives(it, bit))) {
                let name = self.bit_name(id, (!drivers.is_empty()).then_some(bit));
                let what = format!("`{name}` has no driver");
                self.add(Origin::Undriven, what, &[declaration], &[id]);
            }
        }
    }
}

/// The pairs of drivers that drive the same bit of `signal`.
fn clashes<'a>(signal: &'a Signal<'a>) -> Vec<[&'a Driver<'a>; 2]> {
    let drivers = Vec::from_iter(signal.drivers.iter().filter(|it| it.drive != Drive::Shared));
    // Several blocks often share the counter of a loop, which nothing else reads.
    let writes = |user: &&Node| drivers.iter().any(|it| std::ptr::eq(it.process, *user));
    let is_scratch = drivers.iter().all(|driver| driver.drive == Drive::Blocking)
        && !signal.declaration.get("dir").eq_ignore_ascii_case("output")
        && signal.users.iter().all(writes);
    let pairs = drivers.iter().enumerate().flat_map(|(index, &one)| {
        drivers[..index].iter().filter(|other| one.overlaps(other)).map(move |&other| [other, one])
    });
    if is_scratch { Vec::new() } else { pairs.collect() }
}
