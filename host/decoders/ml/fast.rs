//! The fast model: a frame in each lane, and short transforms whose inputs come from the tables
//! that `tables` plans. The search keeps only the height of each mask's peak. The winning mask is
//! then transformed again, to find where its peak stands.

use std::array::from_fn;

use super::Ml;
use super::integers::IntegerFrames;
use super::sums::{Sums, Sums16, Sums32};
use super::tables::{BIN_BITS, BINS, LOW_MASKS, Layer, MOST_ENTRIES, Plan};
use crate::common::simd::{Lanes, Vectorised};
use crate::interface::{Decoded, Engine};
use codes::{Frames, Quant};
use system::Cancel;
use system::error::Result;

const MOST_LANES: usize = 32;

/// A layer's tables. The spare entries keep them from falling on the same sets of the cache.
type Tables<V> = [[V; MOST_ENTRIES + 16]; BINS];

struct Fast<S: Sums> {
    sums: S,
    ml: Ml,
    plan: Plan,
    /// One frame, a value for each column.
    frame: Vec<i32>,
    /// A batch of frames: for each column, a value for each lane.
    grid: Vec<S::Value>,
    tables: Vec<Tables<S::Vector>>,
    /// For each lane, a vector with a 1 there and 0 elsewhere.
    selectors: Vec<S::Vector>,
}

impl Vectorised for Ml {
    fn fast<L: Lanes>(&self, lanes: L) -> Box<dyn Engine> {
        let highest_correlation = |quant: Quant| self.candidates.code.n() * quant.max() as usize;
        match self.quant.is_some_and(|quant| highest_correlation(quant) <= i16::MAX as usize) {
            true => Box::new(Fast::new(Sums16(lanes), self.clone())),
            false => Box::new(Fast::new(Sums32(lanes), self.clone())),
        }
    }
}

impl<S: Sums> Engine for Fast<S> {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let frames = IntegerFrames::new(frames, self.ml.candidates.code.n(), self.ml.quant);
        let mut messages = vec![0; frames.count()];
        for (first, batch) in (0..).step_by(S::LANES).zip(messages.chunks_mut(S::LANES)) {
            self.ml.cancel.check()?;
            self.sums.enter(
                #[inline(always)]
                || {
                    self.deal(&frames, first, batch.len());
                    self.fill_tables();
                    match self.ml.candidates.uses_sign() {
                        true => self.search::<true>(batch),
                        false => self.search::<false>(batch),
                    }
                },
            );
        }
        Ok(self.ml.candidates.codewords(messages).into())
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.ml.cancel_with(cancel);
    }
}

impl<S: Sums> Fast<S> {
    fn new(sums: S, ml: Ml) -> Self {
        let (plan, columns) = (Plan::of(&ml.candidates), ml.candidates.columns.len());
        let selector =
            |lane| sums.load(&from_fn::<_, MOST_LANES, _>(|it| S::value((it == lane).into())));
        Self {
            sums,
            ml,
            frame: vec![0; columns],
            grid: vec![S::Value::default(); columns * S::LANES],
            tables: vec![[[sums.splat(0); _]; BINS]; plan.layers.len()],
            selectors: (0..S::LANES).map(selector).collect(),
            plan,
        }
    }

    /// Gives `count` frames a lane each. The other lanes keep earlier frames, which does no harm.
    #[inline(always)]
    fn deal(&mut self, frames: &IntegerFrames, first: usize, count: usize) {
        for lane in 0..count.min(S::LANES) {
            frames.add_repeats(first + lane, &mut self.frame);
            for (row, &value) in self.grid.chunks_exact_mut(S::LANES).zip(&self.frame) {
                row[lane] = S::value(value);
            }
        }
    }

    #[inline(always)]
    fn fill_tables(&mut self) {
        let sums = self.sums;
        for (layer, tables) in self.plan.layers.iter().zip(&mut self.tables) {
            for (table, &entries) in tables.iter_mut().zip(&layer.entries) {
                table[..entries].fill(sums.splat(0));
            }
        }
        for (place, row) in self.plan.places.iter().zip(self.grid.chunks_exact(S::LANES)) {
            let entry = &mut self.tables[place.layer][place.bin][usize::from(place.entry)];
            *entry = sums.add(*entry, sums.load(row));
        }
        for (layer, tables) in self.plan.layers.iter().zip(&mut self.tables) {
            for (table, &entries) in tables.iter_mut().zip(&layer.entries) {
                self.sums.transform(&mut table[..entries]);
            }
        }
    }

    /// The inputs of the transform for one mask.
    #[inline(always)]
    fn bins(&self, high: usize, low: u8) -> [S::Vector; BINS] {
        let look_up = |layer: &Layer, tables: &Tables<S::Vector>| -> [S::Vector; BINS] {
            let entries = layer.entries_for(high, low);
            from_fn(|bin| tables[bin][usize::from(entries[bin])])
        };
        let mut bins = look_up(&self.plan.layers[0], &self.tables[0]);
        for (layer, tables) in self.plan.layers.iter().zip(&self.tables).skip(1) {
            for (bin, entry) in bins.iter_mut().zip(look_up(layer, tables)) {
                *bin = self.sums.add(*bin, entry);
            }
        }
        bins
    }

    #[inline(always)]
    fn search<const USES_SIGN: bool>(&self, messages: &mut [u64]) {
        let (sums, zero) = (self.sums, self.sums.splat(0));
        let [highs, lows] = self.best_masks::<USES_SIGN>().map(|part| self.lanes_of(part));
        let mut bins = [zero; BINS];
        for (lane, &selector) in self.selectors.iter().enumerate().take(messages.len()) {
            let own = self.bins(highs[lane] as usize, lows[lane] as u8);
            for (bin, own) in bins.iter_mut().zip(own) {
                *bin = sums.if_greater(selector, zero, own, *bin);
            }
        }
        sums.transform(&mut bins);

        let (mut best, mut peak, mut bin) = (sums.splat(S::LOWEST), zero, zero);
        for (number, correlation) in (0..).zip(bins) {
            let score = if USES_SIGN { sums.abs(correlation) } else { correlation };
            peak = sums.if_greater(score, best, correlation, peak);
            bin = sums.if_greater(score, best, sums.splat(number), bin);
            best = sums.max(score, best);
        }
        let (peaks, bins) = (self.lanes_of(peak), self.lanes_of(bin));
        for (lane, message) in messages.iter_mut().enumerate().take(S::LANES) {
            let index = (highs[lane] * LOW_MASKS as i32 + lows[lane]) << BIN_BITS | bins[lane];
            *message = self.ml.candidates.message(index as u32, USES_SIGN && peaks[lane] < 0);
        }
    }

    /// The high and the low part of the first mask with the highest peak.
    #[inline(always)]
    fn best_masks<const USES_SIGN: bool>(&self) -> [S::Vector; 2] {
        let (sums, zero, one) = (self.sums, self.sums.splat(0), self.sums.splat(1));
        let (mut best, mut best_high, mut best_low) = (sums.splat(S::LOWEST), zero, zero);
        for high in 0..self.plan.masks.div_ceil(LOW_MASKS) {
            let (earlier_best, mut lows) = (best, zero);
            for low in 0..self.plan.masks.min(LOW_MASKS) {
                let score = peak_height::<S, USES_SIGN>(sums, self.bins(high, low as u8));
                best_low = sums.if_greater(score, best, lows, best_low);
                best = sums.max(score, best);
                lows = sums.add(lows, one);
            }
            best_high = sums.if_greater(best, earlier_best, sums.splat(high as i32), best_high);
        }
        [best_high, best_low]
    }

    #[inline(always)]
    fn lanes_of(&self, vector: S::Vector) -> [i32; MOST_LANES] {
        let mut values = [S::Value::default(); MOST_LANES];
        self.sums.store(vector, &mut values);
        values.map(Into::into)
    }
}

/// The last stage of the transform is never computed: the larger of a + b and a − b is a + |b|, and
/// the larger magnitude is |a| + |b|.
#[inline(always)]
fn peak_height<S: Sums, const USES_SIGN: bool>(sums: S, mut bins: [S::Vector; BINS]) -> S::Vector {
    let (low, high) = bins.split_at_mut(BINS / 2);
    sums.transform(low);
    sums.transform(high);
    for (a, &b) in low.iter_mut().zip(&*high) {
        *a = sums.add(if USES_SIGN { sums.abs(*a) } else { *a }, sums.abs(b));
    }
    sums.max(sums.max(low[0], low[1]), sums.max(low[2], low[3]))
}
