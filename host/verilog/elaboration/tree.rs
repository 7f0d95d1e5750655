//! Verilator's syntax tree of an elaborated design. Old versions write it only as XML and recent
//! ones only as JSON, with nearly the same nodes. Both are read into one form.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::path::Path;

use quick_xml::events::{BytesStart, Event};
use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::flat::{FLAT_FILE, FlatText};
use crate::Verilator;
use system::error::{FileContext, Result};

/// JSON came with 5.022, but until this version it left out some types, and whether they are signed.
const FIRST_WITH_WHOLE_JSON: (u32, u32) = (5, 44);
/// The attributes that are kept: their names in XML, which are used here, and in JSON.
const ATTRIBUTES: [(&str, &str); 18] = [
    ("name", "name"),
    ("loc", "loc"),
    ("id", "addr"),
    ("dtype_id", "dtypep"),
    ("sub_dtype_id", "refDTypep"),
    ("dir", "direction"),
    ("edgeType", "edgeType"),
    ("signed", "signed"),
    ("packed", "packed"),
    // These stand in only one of the two.
    ("filename", ""),
    ("left", ""),
    ("right", ""),
    ("defName", ""),
    ("pinIndex", ""),
    ("range", "range"),
    ("module_id", "modp"),
    ("port_id", "modVarp"),
    ("select_width", "widthConst"),
];

#[derive(Default)]
pub(super) struct Node {
    /// In lower case, such as `module`, `var` or `assigndly`.
    pub kind: String,
    attributes: Vec<(&'static str, String)>,
    pub children: Vec<Node>,
}

impl Node {
    /// Empty if the node has no such attribute.
    pub fn get(&self, attribute: &str) -> &str {
        self.attributes.iter().find(|(name, _)| *name == attribute).map_or("", |(_, text)| text)
    }

    pub fn is(&self, kinds: &[&str]) -> bool {
        kinds.contains(&self.kind.as_str())
    }

    /// Its children are the right side and then the left.
    pub fn is_assignment(&self) -> bool {
        self.is(&["assign", "assigndly", "assignw", "contassign"])
    }

    /// The value of a constant, which is named like 32'sh1f.
    pub fn number(&self) -> Option<u64> {
        let (_, digits) = self.get("name").split_once('h').filter(|_| self.is(&["const"]))?;
        u64::from_str_radix(digits, 16).ok()
    }

    /// Whether it is a constant with an `x` or a `z`. Those are named in binary.
    pub fn has_digit(&self, digit: char) -> bool {
        let digits = self.get("name").split_once('b').map_or("", |(_, digits)| digits);
        self.is(&["const"])
            && digits.contains(digit)
            && digits.chars().all(|it| "01xz".contains(it))
    }

    /// How many bits or elements a select takes.
    pub fn width(&self) -> Option<u64> {
        match self.children.get(2) {
            _ if self.is(&["arraysel"]) => Some(1),
            Some(width) => width.number(),
            None => self.get("select_width").parse().ok(),
        }
    }

    /// Which ones it takes, counted from 0, unless that varies.
    pub fn selected(&self) -> Option<Range<u64>> {
        let start = self.children.get(1)?.number()?;
        Some(start..start.checked_add(self.width()?)?)
    }

    /// This node and all below it, parents first.
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        self.all_within(|_| true)
    }

    /// Like `all`, but it looks below a node only if `enter` says so.
    pub fn all_within(&self, enter: impl Fn(&Self) -> bool) -> impl Iterator<Item = &Self> {
        let mut unvisited = vec![self];
        std::iter::from_fn(move || {
            let node = unvisited.pop()?;
            if enter(node) {
                unvisited.extend(node.children.iter().rev());
            }
            Some(node)
        })
    }

    pub fn all_of<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a Self> {
        self.all().filter(move |node| node.kind == kind)
    }
}

pub(super) struct Tree {
    pub root: Node,
    /// The text that it was made from.
    pub flat: FlatText,
    /// The letters that stand for that text in a node's `loc`.
    file: Option<String>,
}

impl Tree {
    /// The flag that has `verilator` write the tree.
    pub fn flag(verilator: &Verilator) -> &'static str {
        if verilator.is_at_least(FIRST_WITH_WHOLE_JSON) { "--json-only" } else { "--xml-only" }
    }

    /// Reads the tree of `flat` that `verilator` has written in `folder`.
    pub fn read(verilator: &Verilator, folder: &Path, flat: FlatText) -> Result<Self> {
        let read = |name: &str| -> Result<String> {
            let bytes = std::fs::read(folder.join(name)).for_work_file(&folder.join(name))?;
            Ok(String::from_utf8_lossy(&bytes).into_owned())
        };
        let (root, file) = if verilator.is_at_least(FIRST_WITH_WHOLE_JSON) {
            from_json(&read("Vtop.tree.json")?, &read("Vtop.tree.meta.json")?)
                .for_work_file(folder)?
        } else {
            from_xml(&read("Vtop.xml")?).for_work_file(folder)?
        };
        Ok(Self { root, flat, file })
    }

    /// Where `node` begins in the text, unless it is one of Verilator's own.
    pub fn offset(&self, node: &Node) -> Option<usize> {
        let mut parts = node.get("loc").split([',', ':']);
        parts.next().filter(|&file| Some(file) == self.file.as_deref())?;
        self.flat.offset(parts.next()?.parse().ok()?, parts.next()?.parse().ok()?)
    }
}

/// The root, and the letters of [`FLAT_FILE`].
fn from_json(tree: &str, meta: &str) -> serde_json::Result<(Node, Option<String>)> {
    let mut reader = serde_json::Deserializer::from_str(tree);
    reader.disable_recursion_limit();
    let mut root = Node::default();
    Field { node: &mut root, key: "" }.deserialize(&mut reader)?;
    let files = serde_json::from_str::<Value>(meta)?["files"].take();
    let files: HashMap<String, Value> = serde_json::from_value(files)?;
    Ok((root, files.into_iter().find(|(_, file)| file["filename"] == FLAT_FILE).map(|it| it.0)))
}

/// The same from XML.
fn from_xml(text: &str) -> quick_xml::Result<(Node, Option<String>)> {
    let mut reader = quick_xml::Reader::from_str(text);
    let (mut parents, mut current) = (Vec::new(), Node::default());
    loop {
        match reader.read_event()? {
            Event::Start(tag) => parents.push(std::mem::replace(&mut current, xml_node(&tag)?)),
            Event::Empty(tag) => current.children.push(xml_node(&tag)?),
            Event::End(_) => {
                let whole = std::mem::replace(&mut current, parents.pop().unwrap_or_default());
                current.children.push(whole);
            }
            Event::Eof => break,
            _ => {}
        }
    }
    let file = current.all_of("file").find(|file| file.get("filename") == FLAT_FILE);
    let letters = file.map(|file| file.get("id").to_owned());
    Ok((current, letters))
}

fn xml_node(tag: &BytesStart) -> quick_xml::Result<Node> {
    let mut node = Node { kind: tag.name().as_ref().to_owned(), ..Node::default() };
    for (name, _) in ATTRIBUTES {
        if let Some(attribute) = tag.try_get_attribute(name)? {
            node.attributes.push((name, quick_xml::escape::unescape(&attribute.value)?.into()));
        }
    }
    Ok(node)
}

/// Reads the value of one JSON key into `node`: an attribute, a child, or a list of children.
struct Field<'a> {
    node: &'a mut Node,
    key: &'a str,
}

impl<'de> DeserializeSeed<'de> for Field<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> std::result::Result<(), D::Error> {
        // Lists of children have keys that end in `p`, for pointer.
        let is_wanted = self.key.is_empty()
            || self.key == "type"
            || self.key.ends_with('p')
            || ATTRIBUTES.iter().any(|(_, key)| *key == self.key);
        match is_wanted {
            true => reader.deserialize_any(self),
            false => IgnoredAny::deserialize(reader).map(drop),
        }
    }
}

impl<'de> Visitor<'de> for Field<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a part of Verilator's tree")
    }

    fn visit_str<E>(self, text: &str) -> std::result::Result<(), E> {
        if self.key == "type" {
            self.node.kind = text.to_ascii_lowercase();
        } else if let Some((name, _)) = ATTRIBUTES.iter().find(|(_, key)| *key == self.key) {
            self.node.attributes.push((name, text.to_owned()));
        }
        Ok(())
    }

    fn visit_bool<E: serde::de::Error>(self, flag: bool) -> std::result::Result<(), E> {
        self.visit_str(if flag { "true" } else { "false" })
    }

    fn visit_u64<E: serde::de::Error>(self, number: u64) -> std::result::Result<(), E> {
        self.visit_str(&number.to_string())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<(), A::Error> {
        while list.next_element_seed(Field { node: self.node, key: "" })?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> std::result::Result<(), A::Error> {
        let mut child = Node::default();
        while let Some(key) = fields.next_key::<&str>()? {
            fields.next_value_seed(Field { node: &mut child, key })?;
        }
        self.node.children.push(child);
        Ok(())
    }
}
