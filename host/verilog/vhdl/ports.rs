//! An entity's ports and generics, from what GHDL prints of its run-time information.

use std::collections::HashMap;

use crate::{Bounds, Direction, Port, pattern};

/// A port of more scalars than this is of no use, and is not listed bit by bit.
const MOST_SCALARS: usize = 1 << 16;

/// A type that can be wired to bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scalar {
    Logic,
    Bit,
    Boolean,
    Integer(Bounds),
}

impl Scalar {
    pub fn is_signed(self) -> bool {
        matches!(self, Self::Integer(range) if *range.indices().start() < 0)
    }

    pub fn bits(self) -> usize {
        let Self::Integer(range) = self else { return 1 };
        let magnitude = (!*range.indices().start()).max(*range.indices().end()).max(0) as u32;
        ((u32::BITS - magnitude.leading_zeros()) as usize + usize::from(self.is_signed())).max(1)
    }
}

#[derive(Clone)]
enum Type {
    Scalar(Scalar),
    /// Without its ranges, it is unconstrained. The flag says that it is a signed number.
    Array(Vec<Bounds>, Box<Type>, bool),
    Record(Vec<(String, Type)>),
    Other,
}

/// A port, or a field of one that is a record.
pub(super) struct Signal {
    pub port: Port,
    /// Each as a port map names it, from the lowest bit. Empty unless the port is plain.
    pub scalars: Vec<(String, Scalar)>,
}

#[derive(Default)]
pub(super) struct Dump {
    pub signals: Vec<Signal>,
    /// With their values, as VHDL.
    pub generics: HashMap<String, String>,
    /// The packages in the user's sources.
    pub packages: Vec<String>,
    types: HashMap<String, Type>,
}

impl Dump {
    /// `text` is what `--disp-tree=port --dump-rti` print. There is none without an entity in it.
    pub fn read(text: &str) -> Option<Self> {
        let mode = pattern(r"^[+`]-(\S+) \[port (\w+)\]");
        let modes = text.lines().filter_map(|line| mode.captures(line));
        let modes: HashMap<_, _> = modes.map(|it| (it[1].to_owned(), it[2].to_owned())).collect();
        let package = pattern(r"(?m)^(\w+)\.(\w+) \[package\]");
        let packages = package.captures_iter(text).filter(|it| !["std", "ieee"].contains(&&it[1]));
        let mut dump =
            Self { packages: packages.map(|it| it[2].into()).collect(), ..Self::default() };

        let entry = pattern(r"^( *)ghdl_rtik_(\w+)(?:, [^:;]*(?::\d+)?)?[:;] (\S+?)(?::| is) (.*)");
        let (mut record, mut entities) = (String::new(), 0);
        for line in text.lines() {
            entities += usize::from(line.trim_start().starts_with("ghdl_rtik_entity"));
            let Some(parts) = entry.captures(line).filter(|_| entities < 2) else { continue };
            let (name, rest) = (&parts[3], &parts[4]);
            let (subtype, value) = rest.split_once(" := ").unwrap_or((rest, ""));
            match &parts[2] {
                "generic" if entities == 1 => drop(dump.generics.insert(name.into(), value.into())),
                "port" if let Some(mode) = modes.get(name).filter(|_| parts[1].len() == 2) => {
                    dump.add_port(name, mode, &dump.subtype(subtype));
                }
                "element" => {
                    let field = (name.to_owned(), dump.subtype(subtype));
                    if let Some(Type::Record(fields)) = dump.types.get_mut(&record) {
                        fields.push(field);
                    }
                }
                kind if kind.contains("type") => {
                    record = name.into();
                    dump.types.insert(name.into(), dump.definition(name, rest));
                }
                _ => {}
            }
        }
        (entities > 0).then_some(dump)
    }

    fn definition(&self, name: &str, text: &str) -> Type {
        let array = pattern(r"^(?:array|(\w+)) (\(.*\)) of (.*)");
        match (name, array.captures(text)) {
            ("std_ulogic", _) => Type::Scalar(Scalar::Logic),
            ("bit", _) => Type::Scalar(Scalar::Bit),
            ("boolean", _) => Type::Scalar(Scalar::Boolean),
            ("integer", _) => {
                Type::Scalar(Scalar::Integer(Bounds { left: i32::MIN, right: i32::MAX }))
            }
            _ if text == "record" => Type::Record(Vec::new()),
            (_, Some(parts)) if parts.get(1).is_none_or(|base| base.as_str() == name) => {
                let is_signed = ["signed", "unresolved_signed"].contains(&name);
                Type::Array(ranges(&parts[2]), self.subtype(&parts[3]).into(), is_signed)
            }
            _ => self.subtype(text),
        }
    }

    /// A type's name, and any constraints after it.
    fn subtype(&self, text: &str) -> Type {
        let (name, constraints) = text.split_once(' ').unwrap_or((text, ""));
        constrained(self.types.get(name).cloned().unwrap_or(Type::Other), constraints)
    }

    /// A record's fields are ports of their own, unless one of them cannot be wired: a port map must
    /// name all of a port, or none.
    fn add_port(&mut self, name: &str, mode: &str, of: &Type) {
        let direction = match mode {
            "in" => Direction::Input,
            "out" | "buffer" => Direction::Output,
            _ => Direction::Inout,
        };
        let unwired = || vec![Signal { port: port(name, direction), scalars: Vec::new() }];
        self.signals.extend(signals(name, direction, of).unwrap_or_else(unwired));
    }
}

fn port(name: &str, direction: Direction) -> Port {
    let (name, packed) = (name.into(), Bounds::default());
    Port { name, direction, unpacked: Vec::new(), packed, element_bits: 0, is_signed: false }
}

fn ranges(text: &str) -> Vec<Bounds> {
    let range = pattern(r"(-?\d+) (to|downto) (-?\d+)");
    let bounds = |it: regex_lite::Captures| {
        let (left, right) = (it[1].parse().ok()?, it[3].parse().ok()?);
        let is_null = left != right && (left < right) != (&it[2] == "to");
        (!is_null).then_some(Bounds { left, right })
    };
    range.captures_iter(text).map(bounds).collect::<Option<_>>().unwrap_or_default()
}

/// `constraints` are a range, or a pair of brackets for each level of an array.
fn constrained(base: Type, constraints: &str) -> Type {
    match (base, constraints.split_once(')')) {
        (Type::Scalar(Scalar::Integer(_)), _) if let [range] = ranges(constraints)[..] => {
            Type::Scalar(Scalar::Integer(range))
        }
        (Type::Array(_, element, is_signed), Some((own, rest))) => {
            let element = match rest.trim().strip_prefix("of ") {
                Some(named) => constrained(*element, named.split_once(' ').map_or("", |it| it.1)),
                None => constrained(*element, rest),
            };
            Type::Array(ranges(own), element.into(), is_signed)
        }
        (base, _) => base,
    }
}

fn signals(name: &str, direction: Direction, of: &Type) -> Option<Vec<Signal>> {
    if let Type::Record(fields) = of {
        let fields =
            fields.iter().map(|(field, of)| signals(&format!("{name}.{field}"), direction, of));
        return Some(fields.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect());
    }
    let (mut port, mut names, mut of) = (port(name, direction), vec![name.to_owned()], of);
    while let Type::Array(dimensions, element, is_signed) = of {
        let is_vector =
            dimensions.len() == 1 && matches!(**element, Type::Scalar(it) if it.bits() == 1);
        let mut indices = vec![Vec::new()];
        for bounds in dimensions {
            if names.len() * indices.len() * bounds.count() > MOST_SCALARS {
                return None;
            }
            // As in Verilog, the right end of a vector is its lowest bit.
            let mut own = Vec::from_iter(bounds.indices().map(|index| index.to_string()));
            if is_vector && bounds.left < bounds.right {
                own.reverse();
            }
            let longer = |outer: &Vec<String>| {
                Vec::from_iter(own.iter().map(|it| [outer, std::slice::from_ref(it)].concat()))
            };
            indices = indices.iter().flat_map(longer).collect();
        }
        let inner = |outer: &String| {
            Vec::from_iter(indices.iter().map(|it| format!("{outer}({})", it.join(", "))))
        };
        names = names.iter().flat_map(inner).collect();
        match dimensions[..] {
            [] => return None,
            [packed] if is_vector => {
                (port.packed, port.element_bits, port.is_signed) =
                    (packed, packed.count(), *is_signed);
            }
            _ => port.unpacked.extend(dimensions),
        }
        of = element;
    }
    let &Type::Scalar(scalar) = of else { return None };
    if port.element_bits == 0 {
        port.packed = Bounds { left: scalar.bits() as i32 - 1, right: 0 };
        (port.element_bits, port.is_signed) = (scalar.bits(), scalar.is_signed());
    }
    let scalars = names.into_iter().map(|name| (name, scalar)).collect();
    port.is_plain().then(|| vec![Signal { port, scalars }])
}
