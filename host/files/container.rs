//! The one rule for a file of several arrays: take the only one that can hold the frames, and say
//! so, or else list them.

use super::array::Array;
use super::values::is_bit;
use super::{NumberReader, Request, shown};
use system::error::{Error, Result, refuse};

const MOST_LISTED: usize = 20;

pub(super) struct Entry {
    pub name: String,
    pub shape: Vec<u64>,
    pub numbers: Numbers,
}

pub(super) enum Numbers {
    Full(Array),
    /// The row, the column and the value of each entry, from 0. Only a code's matrix may be so.
    Sparse(Vec<[f64; 3]>),
    /// The reason is given only if this is the array that is wanted.
    Unusable(&'static str),
}

impl Entry {
    pub fn full(name: String, array: Array) -> Self {
        Self { name, shape: array.shape.clone().unwrap_or_default(), numbers: Numbers::Full(array) }
    }

    fn fits(&self, length: u64) -> bool {
        match self.shape.iter().filter(|&&axis| axis != 1).collect::<Vec<_>>()[..] {
            [&all] => all > 0 && all.is_multiple_of(length),
            _ => self.shape.contains(&length),
        }
    }

    /// Whether its first numbers are of the kind that is wanted. Bits beside LLRs are what was sent.
    fn suits(&mut self, request: &Request) -> bool {
        let Numbers::Full(array) = &mut self.numbers else { return true };
        array.sample().is_ok_and(|sample| sample.into_iter().all(is_bit)) == request.wants_bits()
            && array.element.complex == request.options.modulation.is_some()
    }
}

/// Puts a variable's name, if it has one, before a message.
pub(super) fn in_variable(name: &str) -> impl Fn(Error) -> Error {
    move |error| if name.is_empty() { error } else { error.at(format!("variable {}", shown(name))) }
}

/// The entry that the user named; or else the only one; or else the only one that `fits`; or else
/// the only one of those that `suits`. Otherwise the error asks `question`.
pub(super) fn choose(
    mut entries: Vec<Entry>,
    request: &Request,
    question: &str,
    fits: impl Fn(&Entry) -> bool,
    suits: impl FnMut(&mut Entry) -> bool,
) -> Result<Entry> {
    let describe = |entry: &Entry| format!("{} {:?}", shown(&entry.name), entry.shape);
    let mut listed = Vec::from_iter(entries.iter().take(MOST_LISTED).map(describe));
    listed.extend((entries.len() > MOST_LISTED).then(|| "and more".into()));
    match (&entries[..], &request.file.variable) {
        ([], _) => refuse!("it holds no full array of numbers"),
        ([only], _) if only.name.is_empty() => request.unnamed().map(drop)?,
        (_, Some(name)) => entries.retain(|entry| entry.name == *name),
        ([_], None) => {}
        (_, None) => entries.retain(fits),
    }
    if entries.len() > 1 {
        entries.retain_mut(suits);
    }
    let Ok([entry]) = <[Entry; 1]>::try_from(entries) else {
        refuse!("{question} Add {} with one of: {}", request.variable_flag, listed.join(", "));
    };
    Ok(entry)
}

pub(super) fn open(mut entries: Vec<Entry>, request: &Request) -> Result<Box<dyn NumberReader>> {
    entries.retain(|entry| !matches!(entry.numbers, Numbers::Sparse(_)));
    let length = request.length() as u64;
    let question = format!(
        "which variable holds the frames, if --code is right that they have length {length}?"
    );
    let Entry { name, numbers, .. } =
        choose(entries, request, &question, |it| it.fits(length), |it| it.suits(request))?;
    if request.file.variable.is_none() && !name.is_empty() {
        request.context.note(format!("Reading the variable {}.", shown(&name)));
    }
    numbers.into_array().and_then(|array| array.into_frames(request)).map_err(in_variable(&name))
}

impl Numbers {
    pub fn into_array(self) -> Result<Array> {
        match self {
            Self::Full(array) => Ok(array),
            Self::Sparse(_) => refuse!("it is sparse"),
            Self::Unusable(reason) => refuse!("{reason}"),
        }
    }

    /// From compressed columns: column j has the entries from `starts[j]` up to `starts[j + 1]`.
    /// With `by_rows`, rows and columns change places.
    pub fn compressed([starts, indices, values]: [Vec<f64>; 3], by_rows: bool) -> Self {
        let stored = indices.len().min(values.len()) as f64;
        if !starts.is_sorted() || starts.last().is_none_or(|&end| end > stored) {
            return Self::Unusable("it is damaged: the parts of its sparse matrix do not agree");
        }
        let lists = (0u32..).map(f64::from).zip(starts.array_windows());
        let places = lists.flat_map(|(list, &[start, end])| {
            (start as usize..end as usize).map(move |at| (list, at))
        });
        let entry = |(list, at): (f64, usize)| match by_rows {
            true => [list, indices[at], values[at]],
            false => [indices[at], list, values[at]],
        };
        Self::Sparse(places.map(entry).collect())
    }
}
