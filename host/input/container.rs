//! The one rule for a file of several arrays: take the only one that can hold the frames, and say
//! so, or else list them.

use super::array::Array;
use super::{FrameReader, Request, shown};
use crate::error::{Result, refuse};

pub(super) const MOST_ENTRIES: usize = 10_000;
const MOST_LISTED: usize = 20;

pub(super) struct Entry {
    pub name: String,
    pub shape: Vec<u64>,
    pub open: Box<dyn Fn() -> Result<Array>>,
}

impl Entry {
    fn fits(&self, length: u64) -> bool {
        match self.shape.iter().filter(|&&axis| axis != 1).collect::<Vec<_>>()[..] {
            [&all] => all > 0 && all.is_multiple_of(length),
            _ => self.shape.contains(&length),
        }
    }

    /// Whether its first numbers are of the kind that is wanted. Bits beside LLRs are what was sent.
    fn suits(&self, request: Request) -> bool {
        let Ok(mut array) = (self.open)() else { return true };
        let is_bit = |&value: &f64| value == 0.0 || value == 1.0;
        let only_bits = array.sample().is_ok_and(|sample| sample.iter().all(is_bit));
        only_bits == request.bits && array.element.complex == request.modulation.is_some()
    }
}

pub(super) fn open(entries: &[Entry], request: Request) -> Result<Box<dyn FrameReader>> {
    let entry = choose(entries, request)?;
    let name = shown(&entry.name);
    if request.file.variable.is_none() && !name.is_empty() {
        request.context.note(format!("Reading the variable {name}."));
    }
    let frames = (entry.open)().and_then(|array| array.into_frames(request));
    frames
        .map_err(|error| if name.is_empty() { error } else { error.at(format!("variable {name}")) })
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
    } else if entries.is_empty() {
        refuse!("it holds no full array of numbers");
    }
    let listed = |entry: &Entry| format!("{} {:?}", shown(&entry.name), entry.shape);
    let mut all: Vec<String> = entries.iter().take(MOST_LISTED).map(listed).collect();
    all.extend((entries.len() > MOST_LISTED).then(|| "and more".into()));
    let choose =
        request.flags.map_or("keep only".into(), |flags| format!("add {} with", flags.variable));
    refuse!(
        "which variable holds the frames of {} {}? Check --code, or {choose} one of: {}",
        request.length,
        if request.bits { "bits" } else { "values" },
        all.join(", ")
    )
}
