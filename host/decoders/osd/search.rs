//! The search over flips of one information set.
//!
//! A word's cost is the sum of the magnitudes of the LLRs that disagree with it. That is the cost of
//! its flips, plus the cost of the checks that those leave failing.

use super::basis::Basis;
use codes::Bits;

/// The most patterns that are tried for one frame, for a code with up to 64 checks. With more, each
/// pattern counts for more.
const MOST_PATTERNS: usize = 1 << 23;

/// One information position.
#[derive(Clone, Copy)]
struct Flip<const LIMBS: usize> {
    cost: f32,
    /// The cost of all cheaper flips together.
    cost_of_cheaper: f32,
    position: usize,
    checks: [u64; LIMBS],
}

pub(super) struct Search<const LIMBS: usize> {
    /// The cost of the cheapest word so far, and where it differs from the hard decisions.
    best_cost: f32,
    pub best_errors: Vec<usize>,
    patterns_left: usize,
    /// The cheapest first.
    flips: Vec<Flip<LIMBS>>,
    sort_keys: Vec<u64>,
    check_positions: Vec<usize>,
    /// For each eight checks, the cost of each set of them.
    check_costs: Box<[[[f32; 256]; 8]; LIMBS]>,
    syndrome: [u64; LIMBS],
    /// The flips of the pattern in hand, but for its last.
    chosen: Vec<usize>,
    /// What the checks are taken to cost at least.
    allowance: f32,
}

impl<const LIMBS: usize> Search<LIMBS> {
    pub fn new() -> Self {
        Self {
            best_cost: 0.0,
            best_errors: Vec::new(),
            patterns_left: 0,
            flips: Vec::new(),
            sort_keys: Vec::new(),
            check_positions: Vec::new(),
            check_costs: Box::new([[[0.0; 256]; 8]; LIMBS]),
            syndrome: [0; LIMBS],
            chosen: Vec::new(),
            allowance: 0.0,
        }
    }

    pub fn start_frame(&mut self) {
        self.best_cost = f32::INFINITY;
        self.patterns_left = MOST_PATTERNS / LIMBS;
    }

    pub fn is_out_of_work(&self) -> bool {
        self.patterns_left == 0
    }

    /// Takes up an information set, and tries its word of order 0.
    pub fn start_basis(&mut self, basis: &Basis, magnitudes: &[f32]) {
        self.check_positions.clone_from(&basis.checks);
        self.syndrome = basis.syndrome();
        let failing = Bits::new(&self.syndrome, basis.checks.len()).ones();
        let cost = failing.map(|check| magnitudes[basis.checks[check]]).sum();
        if cost < self.best_cost {
            self.keep(cost, None, self.syndrome);
        }
        // Positive floats sort as their bits do. A flip that costs more than the best word is of
        // no use, and in most frames that leaves few or none.
        let costs = basis.information.iter().map(|&position| magnitudes[position]).zip(0..);
        let useful = costs.filter(|&(cost, _)| cost < self.best_cost);
        self.sort_keys.clear();
        self.sort_keys
            .extend(useful.map(|(cost, column)| u64::from(cost.to_bits()) << 32 | column));
        self.sort_keys.sort_unstable();
        self.flips.clear();
        let mut cost_of_cheaper = 0.0;
        for &key in &self.sort_keys {
            let (cost, column) = (f32::from_bits((key >> 32) as u32), key as u32 as usize);
            let (position, checks) = (basis.information[column], basis.column(column));
            self.flips.push(Flip { cost, cost_of_cheaper, position, checks });
            cost_of_cheaper += cost;
        }
        if !self.flips.is_empty() {
            self.tabulate_check_costs(magnitudes);
        }
    }

    fn tabulate_check_costs(&mut self, magnitudes: &[f32]) {
        let tables = self.check_costs.as_flattened_mut();
        for (table, eight) in tables.iter_mut().zip(self.check_positions.chunks(8)) {
            let cost = |bit: usize| eight.get(bit).map_or(0.0, |&position| magnitudes[position]);
            let sums = |first: usize| {
                let mut sums = [0.0; 16];
                for set in 1..16usize {
                    sums[set] = sums[set & (set - 1)] + cost(first + set.trailing_zeros() as usize);
                }
                sums
            };
            let (low, high) = (sums(0), sums(4));
            for (sixteen, high) in table.as_chunks_mut::<16>().0.iter_mut().zip(high) {
                *sixteen = low.map(|low| low + high);
            }
        }
    }

    /// Whether any pattern of `order` flips is cheap enough to be worth trying.
    pub fn could_improve(&self, order: usize) -> bool {
        let last = self.flips.get(order - 1);
        last.is_some_and(|last| last.cost_of_cheaper + last.cost < self.best_cost)
    }

    /// Tries the patterns of `order` flips whose cost, with `allowance` for the checks, is below
    /// that of the best word. If the work runs out, the likeliest have been tried.
    pub fn try_order(&mut self, order: usize, allowance: f32) {
        self.allowance = allowance;
        self.add_flips(order, self.flips.len(), 0.0, self.syndrome);
    }

    /// Adds `count` more flips to a pattern, in every way, from among the `below` cheapest.
    fn add_flips(&mut self, count: usize, below: usize, cost: f32, failing: [u64; LIMBS]) {
        if count == 1 {
            return self.add_last_flip(below, cost, failing);
        }
        for index in count - 1..below {
            let flip = self.flips[index];
            let at_least = cost + flip.cost + self.flips[count - 1].cost_of_cheaper;
            if at_least + self.allowance >= self.best_cost || self.is_out_of_work() {
                break;
            }
            self.chosen.push(flip.position);
            self.add_flips(count - 1, index, cost + flip.cost, xor(failing, flip.checks));
            self.chosen.pop();
        }
    }

    /// Nearly all of a long search is spent here.
    #[inline(always)]
    fn add_last_flip(&mut self, below: usize, cost: f32, failing: [u64; LIMBS]) {
        let mut tried = 0;
        while tried < below {
            let flip = &self.flips[tried];
            let flips_cost = cost + flip.cost;
            if flips_cost + self.allowance >= self.best_cost {
                break;
            }
            let failing = xor(failing, flip.checks);
            if let Some(cost) = self.cost_if_better(flips_cost, failing) {
                self.keep(cost, Some(flip.position), failing);
            }
            tried += 1;
        }
        self.patterns_left = self.patterns_left.saturating_sub(tried + 1);
    }

    /// A wrong word fails half of the checks, so the first 32 of them usually rule it out.
    #[inline(always)]
    fn cost_if_better(&self, mut cost: f32, failing: [u64; LIMBS]) -> Option<f32> {
        for (tables, limb) in self.check_costs.iter().zip(failing) {
            let of = |byte: usize| tables[byte][usize::from((limb >> (8 * byte)) as u8)];
            for first in [0, 4] {
                cost += (of(first) + of(first + 1)) + (of(first + 2) + of(first + 3));
                if cost >= self.best_cost {
                    return None;
                }
            }
        }
        Some(cost)
    }

    #[cold]
    fn keep(&mut self, cost: f32, last_flip: Option<usize>, failing: [u64; LIMBS]) {
        self.best_cost = cost;
        self.best_errors.clone_from(&self.chosen);
        self.best_errors.extend(last_flip);
        let failing = Bits::new(&failing, self.check_positions.len()).ones();
        self.best_errors.extend(failing.map(|check| self.check_positions[check]));
    }
}

#[inline(always)]
fn xor<const LIMBS: usize>(a: [u64; LIMBS], b: [u64; LIMBS]) -> [u64; LIMBS] {
    std::array::from_fn(|limb| a[limb] ^ b[limb])
}
