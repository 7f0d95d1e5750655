//! The one rule for a file of several arrays: take the only one that can hold the frames, and say
//! so, or else list them.

use super::array::Array;
use super::{FrameReader, Request, shown};
use crate::error::{Error, Result, refuse};

pub(super) const MOST_ENTRIES: usize = 10_000;
const MOST_LISTED: usize = 20;

pub(super) struct Entry {
    pub name: String,
    pub shape: Vec<u64>,
    pub open: Box<dyn Fn() -> Result<Array>>,
    /// A sparse array is read only as a code's matrix.
    pub is_sparse: bool,
}

impl Entry {
    pub fn new(name: String, shape: Vec<u64>, open: impl Fn() -> Result<Array> + 'static) -> Self {
        Self { name, shape, open: Box::new(open), is_sparse: false }
    }

    pub fn fits(&self, length: u64) -> bool {
        match self.shape.iter().filter(|&&axis| axis != 1).collect::<Vec<_>>()[..] {
            [&all] => all > 0 && all.is_multiple_of(length),
            _ => self.shape.contains(&length),
        }
    }

    pub fn starts_with_bits(&self) -> bool {
        let sample = (self.open)().and_then(|mut array| array.sample());
        sample.is_ok_and(|sample| sample.iter().all(|&value| value == 0.0 || value == 1.0))
    }

    /// Whether its first numbers are of the kind that is wanted. Bits beside LLRs are what was sent.
    fn suits(&self, request: Request) -> bool {
        let Ok(array) = (self.open)() else { return true };
        self.starts_with_bits() == request.bits
            && array.element.complex == request.modulation.is_some()
    }

    /// Puts its name, if it has one, before a message.
    pub fn locate(&self, error: Error) -> Error {
        if self.name.is_empty() {
            error
        } else {
            error.at(format!("variable {}", shown(&self.name)))
        }
    }
}

pub(super) fn open(mut entries: Vec<Entry>, request: Request) -> Result<Box<dyn FrameReader>> {
    entries.retain(|entry| !entry.is_sparse);
    let entry = choose(&entries, request)?;
    if request.file.variable.is_none() && !entry.name.is_empty() {
        request.context.note(format!("Reading the variable {}.", shown(&entry.name)));
    }
    (entry.open)().and_then(|array| array.into_frames(request)).map_err(|it| entry.locate(it))
}

/// The names and shapes, for a user to choose from.
pub(super) fn list(entries: &[Entry]) -> Result<String> {
    if entries.is_empty() {
        refuse!("it holds no full array of numbers");
    }
    let listed = |entry: &Entry| format!("{} {:?}", shown(&entry.name), entry.shape);
    let mut all: Vec<String> = entries.iter().take(MOST_LISTED).map(listed).collect();
    all.extend((entries.len() > MOST_LISTED).then(|| "and more".into()));
    Ok(all.join(", "))
}

fn choose<'a>(entries: &'a [Entry], request: Request) -> Result<&'a Entry> {
    if entries.len() > MOST_ENTRIES {
        refuse!("it holds over {MOST_ENTRIES} arrays. Save the frames as one array");
    }
    let fitting = |entry: &&Entry| match &request.file.variable {
        Some(name) => entry.name == *name,
        None => entries.len() == 1 || entry.fits(request.length as u64),
    };
    let mut found: Vec<&Entry> = entries.iter().filter(fitting).collect();
    if found.len() > 1 {
        found.retain(|entry| entry.suits(request));
    }
    if let [entry] = found[..] {
        return Ok(entry);
    }
    let choose =
        request.flags.map_or("keep only".into(), |flags| format!("add {} with", flags.variable));
    refuse!(
        "which variable holds the frames of {} {}? Check --code, or {choose} one of: {}",
        request.length,
        if request.bits { "bits" } else { "values" },
        list(entries)?
    )
}
