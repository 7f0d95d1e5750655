//! The signals of a design: what drives each, and what each depends on. All the instances of a
//! module share its signals.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::tree::{Node, Tree};

/// An index into [`Signals::all`].
pub(super) type SignalId = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Drive {
    /// An `assign`, a gate, an instance's output, or `<=`.
    Lasting,
    /// `=` in an `always` block, which may only be working out a value for that block.
    Blocking,
    /// One that may stand beside any other: an initial value, a task, or an instance's input.
    Shared,
}

pub(super) struct Driver<'a> {
    pub drive: Drive,
    /// The block, the `assign` or the pin.
    pub process: &'a Node,
    /// The assignment or the pin.
    pub node: &'a Node,
    /// The elements and then the bits that it drives, with `None` for a select that varies.
    pub part: Vec<Option<Range<u64>>>,
    /// Whether it gives a constant with a Z.
    pub gives_z: bool,
    /// The signals that it passes on unchanged, and so with any Z of theirs.
    pub passes: Vec<SignalId>,
}

impl Driver<'_> {
    /// Whether both surely drive some bit.
    pub fn overlaps(&self, other: &Self) -> bool {
        let meet = |parts: (&Option<Range<u64>>, &Option<Range<u64>>)| match parts {
            (Some(one), Some(other)) => one.start < other.end && other.start < one.end,
            _ => false,
        };
        !std::ptr::eq(self.process, other.process) && self.part.iter().zip(&other.part).all(meet)
    }
}

/// A variable or a net. A function or a task counts as one too, which depends on all that it names.
pub(super) struct Signal<'a> {
    pub declaration: &'a Node,
    pub drivers: Vec<Driver<'a>>,
    /// The processes that name it.
    pub users: Vec<&'a Node>,
    depends_on: BTreeSet<SignalId>,
}

/// An expression, and the signals whose values it helps to decide.
pub(super) struct Use<'a> {
    /// The assignment or the pin that holds it, or else the expression itself.
    pub statement: &'a Node,
    pub value: &'a Node,
    pub targets: Vec<SignalId>,
}

#[derive(Default)]
pub(super) struct Signals<'a> {
    pub all: Vec<Signal<'a>>,
    pub uses: Vec<Use<'a>>,
    /// Each instance's input that is connected to nothing, and its pin.
    pub open_inputs: Vec<(SignalId, &'a Node)>,
    ids: HashMap<*const Node, SignalId>,
    by_name: HashMap<&'a str, Vec<SignalId>>,
    /// The names that can be seen from the node that is being read, innermost last.
    scopes: Vec<HashMap<&'a str, SignalId>>,
    modules: Vec<&'a Node>,
}

impl<'a> Signals<'a> {
    pub fn of(tree: &'a Tree) -> Self {
        let modules = tree.root.all().filter(|node| node.is(&["module", "package", "iface"]));
        let mut signals = Self { modules: modules.collect(), ..Self::default() };
        for (id, declaration) in tree.root.all().filter(|node| declares(node)).enumerate() {
            let (drivers, users, depends_on) = Default::default();
            signals.all.push(Signal { declaration, drivers, users, depends_on });
            signals.ids.insert(declaration, id);
            signals.by_name.entry(declaration.get("name")).or_default().push(id);
        }
        for module in signals.modules.clone() {
            signals.read_items(module);
        }
        signals
    }

    pub fn id(&self, declaration: &Node) -> SignalId {
        self.ids[&std::ptr::from_ref(declaration)]
    }

    /// `signal`, and every one that its value can depend on.
    pub fn cone(&self, signal: SignalId) -> BTreeSet<SignalId> {
        closure([signal], |id| self.all[id].depends_on.iter().copied())
    }

    /// Reads a module or a generate block.
    fn read_items(&mut self, block: &'a Node) {
        self.enter(block.children.iter());
        for item in &block.children {
            match item.kind.as_str() {
                "begin" | "genblock" => self.read_items(item),
                "instance" | "cell" => self.read_instance(item),
                "var" => {}
                _ => self.read_process(item),
            }
        }
        self.scopes.pop();
    }

    fn enter(&mut self, nodes: impl Iterator<Item = &'a Node>) {
        let declared = nodes.filter(|node| declares(node));
        self.scopes.push(declared.map(|node| (node.get("name"), self.id(node))).collect());
    }

    fn read_process(&mut self, process: &'a Node) {
        self.enter(process.all().skip(1));
        let named = self.named_in(process);
        named.iter().for_each(|&id| self.all[id].users.push(process));
        if declares(process) {
            let id = self.id(process);
            self.all[id].depends_on.extend(&named);
        }
        let (mut written, mut conditions) = (BTreeSet::new(), Vec::new());
        let mut unread = vec![process];
        while let Some(node) = unread.pop() {
            match &node.children[..] {
                [value, target, ..] if node.is_assignment() => {
                    written.extend(self.assign(drive(process, node), process, node, value, target));
                }
                // These may write any of their arguments.
                arguments if node.is(&["taskref", "readmem", "pull"]) => {
                    for target in arguments.iter().flat_map(|it| it.all_of("varref")) {
                        written.extend(self.assign(Drive::Shared, process, node, node, target));
                    }
                }
                _ if node.is(&["var"]) => {}
                _ if !node.all().any(|it| it.is_assignment() || it.is(&["taskref", "readmem"])) => {
                    conditions.push(node);
                }
                // An item's constants are patterns, in which X and Z are no values.
                children => {
                    unread.extend(children.iter().filter(|child| {
                        !(node.is(&["caseitem"]) && child.is(&["const", "concat"]))
                    }))
                }
            }
        }
        for value in conditions {
            self.depend(value, value, written.iter().copied().collect());
        }
        self.scopes.pop();
    }

    fn read_instance(&mut self, instance: &'a Node) {
        let key = if instance.get("defName").is_empty() { "id" } else { "name" };
        let wanted = [instance.get("defName"), instance.get("module_id")].concat();
        let Some(&module) = self.modules.iter().find(|it| it.get(key) == wanted) else { return };
        for pin in instance.children.iter().filter(|node| node.is(&["port", "pin"])) {
            let is_its_port = |port: &&Node| match pin.get("name").strip_prefix("__pinNumber") {
                _ if key == "id" => port.get("id") == pin.get("port_id"),
                Some(number) => port.get("pinIndex") == number,
                None => port.get("name") == pin.get("name"),
            };
            let mut ports = module.children.iter().filter(|node| node.is(&["var"]));
            let Some(port) = ports.find(is_its_port) else { continue };
            let (inner, direction) = (self.id(port), port.get("dir").to_ascii_lowercase());
            let Some(outer) = pin.children.first() else {
                self.open_inputs.extend((direction == "input").then_some((inner, pin)));
                continue;
            };
            self.named_in(outer).into_iter().for_each(|id| self.all[id].users.push(pin));
            if direction != "output" {
                let driver = self.driver(Drive::Shared, pin, pin, outer);
                self.all[inner].drivers.push(driver);
                self.depend(pin, outer, vec![inner]);
            }
            if direction != "input" {
                let drive = if direction == "output" { Drive::Lasting } else { Drive::Shared };
                self.assign(drive, pin, pin, port, outer);
            }
        }
    }

    /// Returns the signals that `target` writes.
    fn assign(
        &mut self,
        drive: Drive,
        process: &'a Node,
        node: &'a Node,
        value: &'a Node,
        target: &'a Node,
    ) -> Vec<SignalId> {
        let mut written = Vec::new();
        for (reference, part) in parts(target) {
            // A hierarchical name stands for every signal of that name.
            let drive = if reference.is(&["varref"]) { drive } else { Drive::Shared };
            for id in self.resolve(reference) {
                let driver = self.driver(drive, process, node, value);
                self.all[id].drivers.push(Driver { part: part.clone(), ..driver });
                let indices = self.named_in(target);
                self.all[id].depends_on.extend(indices);
                written.push(id);
            }
        }
        self.depend(node, value, written.clone());
        written
    }

    /// A driver of the whole of a signal.
    fn driver(&self, drive: Drive, process: &'a Node, node: &'a Node, value: &Node) -> Driver<'a> {
        let given = unchanged(value);
        let gives_z = given.iter().any(|node| node.has_digit('z'));
        let passes = given.iter().flat_map(|node| self.resolve(node)).collect();
        Driver { drive, process, node, part: Vec::new(), gives_z, passes }
    }

    fn depend(&mut self, statement: &'a Node, value: &'a Node, targets: Vec<SignalId>) {
        let named = self.named_in(value);
        targets.iter().for_each(|&id| self.all[id].depends_on.extend(&named));
        self.uses.push(Use { statement, value, targets });
    }

    fn named_in(&self, node: &Node) -> BTreeSet<SignalId> {
        node.all().flat_map(|node| self.resolve(node)).collect()
    }

    /// The signals that `node` may name or declare.
    fn resolve(&self, node: &Node) -> Vec<SignalId> {
        let name = node.get("name");
        let in_scope = || self.scopes.iter().rev().find_map(|scope| scope.get(name));
        let anywhere = || self.by_name.get(name).cloned().unwrap_or_default();
        match node.kind.as_str() {
            "var" => vec![self.id(node)],
            "varref" | "funcref" | "taskref" => in_scope().map_or_else(anywhere, |&id| vec![id]),
            "varxref" | "membersel" => anywhere(),
            _ => Vec::new(),
        }
    }
}

/// The signals of `start`, and all that `next` leads to from them.
pub(super) fn closure<I: IntoIterator<Item = SignalId>>(
    start: impl IntoIterator<Item = SignalId>,
    next: impl Fn(SignalId) -> I,
) -> BTreeSet<SignalId> {
    let (mut found, mut unvisited) = (BTreeSet::new(), Vec::from_iter(start));
    while let Some(id) = unvisited.pop() {
        if found.insert(id) {
            unvisited.extend(next(id));
        }
    }
    found
}

fn declares(node: &Node) -> bool {
    node.is(&["var", "func", "task"])
}

fn drive(process: &Node, assignment: &Node) -> Drive {
    match (process.kind.as_str(), assignment.kind.as_str()) {
        (_, "contassign" | "assignw") | ("always", "assigndly") => Drive::Lasting,
        ("always", _) => Drive::Blocking,
        // Verilator turns the `assign` of a constant into an initial block at the same position.
        ("initial", _) if process.get("loc") == assignment.get("loc") => Drive::Lasting,
        _ => Drive::Shared,
    }
}

/// The references that the left side of an assignment writes, each with its [`Driver::part`].
fn parts(target: &Node) -> Vec<(&Node, Vec<Option<Range<u64>>>)> {
    let Some(from) = target.children.first() else { return vec![(target, Vec::new())] };
    let part = match target.kind.as_str() {
        "concat" => return target.children.iter().flat_map(parts).collect(),
        "sel" | "arraysel" => target.selected(),
        _ => None,
    };
    let mut found = parts(from);
    found.iter_mut().for_each(|(_, outer)| outer.push(part.clone()));
    found
}

/// The constants and references whose bits can be those of `value`, with no gate between.
fn unchanged(value: &Node) -> Vec<&Node> {
    let operands = match (value.kind.as_str(), &value.children[..]) {
        ("cond", [_, branches @ ..]) => branches,
        ("concat", all) => all,
        // Verilator makes these of `enable ? 1'b0 : 1'bz` and its like.
        ("and" | "or" | "logand" | "logor", both) if both.iter().any(|it| it.has_digit('z')) => {
            both
        }
        ("sel" | "arraysel" | "replicate" | "extend", [first, ..]) => std::slice::from_ref(first),
        _ => return vec![value],
    };
    operands.iter().flat_map(unchanged).collect()
}
