//! The fast model's plan for a code: which table each column goes into, and where a mask looks.
//!
//! The lowest three bits of an index are tried by a transform of eight bins, and the rest are its
//! mask. A bin is a sum of columns with signs that depend on the mask. A few columns have only a few
//! patterns of signs, so each frame's sums for all of them are put in a table, once. A bin with too
//! many columns for one table has several, in layers, and adds an entry from each.

use super::candidates::{Candidates, has_odd_weight};

pub(super) const BIN_BITS: u32 = 3;
pub(super) const BINS: usize = 1 << BIN_BITS;
/// An entry's number is a byte.
pub(super) const MOST_ENTRIES: usize = 256;
/// Masks are looked up in two parts, of which the low one has this many values.
pub(super) const LOW_MASKS: usize = 256;

pub(super) struct Plan {
    pub masks: usize,
    /// For each column, the entry that holds it before the tables are transformed.
    pub places: Vec<Place>,
    pub layers: Vec<Layer>,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub layer: usize,
    pub bin: usize,
    pub entry: u8,
}

/// One table for each bin.
pub(super) struct Layer {
    /// The entries in each table: a power of two.
    pub entries: [usize; BINS],
    /// The entry of each table, a byte each, for the low part of a mask and for the high part.
    for_low: [u64; LOW_MASKS],
    for_high: Vec<u64>,
}

/// The mask bits of some columns that are independent. Bit i of an entry's number says whether the
/// mask negates column i of these, which settles the sign of every column in their span.
#[derive(Clone, Default)]
struct Span {
    basis: Vec<u32>,
    /// An echelon form of the basis, each with the set of basis vectors that it is the sum of.
    reduced: Vec<(u32, u8)>,
}

impl Span {
    /// The set of basis vectors that add up to `vector`, which joins them if it must and if there
    /// are fewer than `most`.
    fn express(&mut self, vector: u32, most: usize) -> Option<u8> {
        let reduce = |(rest, set): (u32, u8), &(row, rows): &(u32, u8)| {
            if rest ^ row < rest { (rest ^ row, set ^ rows) } else { (rest, set) }
        };
        let (rest, set) = self.reduced.iter().fold((vector, 0), reduce);
        if rest == 0 {
            return Some(set);
        } else if self.basis.len() == most {
            return None;
        }
        let own = 1 << self.basis.len();
        self.basis.push(vector);
        self.reduced.push((rest, set | own));
        Some(own)
    }

    fn entry(&self, mask: usize) -> u8 {
        let negates = |vector: &u32| u8::from(has_odd_weight(vector & mask as u32));
        self.basis.iter().rfold(0, |entry, vector| entry << 1 | negates(vector))
    }
}

impl Plan {
    /// Larger tables take longer to fill, and save layers. This takes the size that costs least.
    pub fn of(candidates: &Candidates) -> Self {
        let masks = 1usize << candidates.index_bits().saturating_sub(BIN_BITS);
        let cost = |(_, layers): &(Vec<Place>, Vec<[Span; BINS]>)| -> usize {
            let fill = |span: &Span| (span.basis.len() + 1) << span.basis.len();
            layers.as_flattened().iter().map(|span| fill(span) + masks).sum()
        };
        let sizes = 1..=MOST_ENTRIES.ilog2() as usize;
        let divisions = sizes.map(|most| divide(&candidates.columns, most));
        let (places, spans) = divisions.min_by_key(cost).unwrap_or_default();
        Self { masks, places, layers: spans.iter().map(|it| Layer::new(it, masks)).collect() }
    }
}

/// Puts each column in the first table of its bin that can take it, with `most` bits to an entry.
fn divide(columns: &[u32], most: usize) -> (Vec<Place>, Vec<[Span; BINS]>) {
    let mut layers: Vec<[Span; BINS]> = Vec::new();
    let mut places = Vec::new();
    for &column in columns {
        let bin = column as usize % BINS;
        for layer in 0.. {
            layers.resize_with(layers.len().max(layer + 1), Default::default);
            if let Some(entry) = layers[layer][bin].express(column >> BIN_BITS, most) {
                places.push(Place { layer, bin, entry });
                break;
            }
        }
    }
    (places, layers)
}

impl Layer {
    fn new(spans: &[Span; BINS], masks: usize) -> Self {
        let entries_for = |mask| u64::from_le_bytes(spans.each_ref().map(|span| span.entry(mask)));
        Self {
            entries: spans.each_ref().map(|span| 1 << span.basis.len()),
            for_low: std::array::from_fn(entries_for),
            for_high: (0..masks).step_by(LOW_MASKS).map(entries_for).collect(),
        }
    }

    /// The entry of each table for the mask with these two parts.
    #[inline(always)]
    pub fn entries_for(&self, high: usize, low: u8) -> [u8; BINS] {
        (self.for_high[high] ^ self.for_low[usize::from(low)]).to_le_bytes()
    }
}
