//! Feed-forward convolutional codes of rate 1/n, which end in a tail of zeros or bite their tails.
//!
//! The polynomials are those of MATLAB's `poly2trellis`: octal, with the newest bit on top. The
//! outputs of each step stand together.

use super::{Definition, Family, Form, POLYNOMIAL, Request};
use crate::definition::Structure;
use crate::{BitMatrix, Distance, DistanceSource};
use system::error::{Result, refuse};

/// A decoder keeps a bit for each of 2^10 states at each step.
const LONGEST_CONSTRAINT: u32 = 11;
const MOST_OUTPUTS: usize = 8;

pub(super) const FAMILY: Family = Family {
    name: "conv",
    title: "Conv",
    example: "conv:140,64,poly=171/133",
    summary: "Convolutional codes, with polynomials in octal. N says whether there is a tail of \
              zeros, or the code is tail-biting",
    options: &[POLYNOMIAL],
    build,
};

pub struct Trellis {
    polynomials: Vec<u32>,
    /// The bits of a state, one less than the constraint length.
    pub memory: usize,
    /// Without a tail of zeros, the encoder starts in the state in which it will end.
    pub is_tail_biting: bool,
    k: usize,
    /// For each output, the delays at which it is added in to give the message back.
    inverse: Vec<u32>,
}

fn build(request: &Request) -> Result<Definition> {
    let Request { n, k, .. } = *request;
    let octal = |digits: &str| u32::from_str_radix(digits.trim().trim_start_matches("0o"), 8).ok();
    let given = request.option(POLYNOMIAL).unwrap_or_default().split('/');
    let polynomials: Vec<u32> = given.map(octal).collect::<Option<_>>().unwrap_or_default();
    if !(2..=MOST_OUTPUTS).contains(&polynomials.len()) || polynomials.contains(&0) {
        refuse!("give 2 to {MOST_OUTPUTS} polynomials in octal, as in {}", FAMILY.example);
    }
    let memory = polynomials.iter().map(|it| it.ilog2()).max().unwrap_or(0);
    if !(1..LONGEST_CONSTRAINT).contains(&memory) {
        refuse!("the constraint length is {}, and must be 2 to {LONGEST_CONSTRAINT}", memory + 1);
    }
    let (memory, outputs) = (memory as usize, polynomials.len());
    let written = Vec::from_iter(polynomials.iter().map(|it| format!("{it:o}"))).join("/");
    let (with_tail, without) = (outputs * (k + memory), outputs * k);
    if n != with_tail && n != without {
        refuse!(
            "{k} message bits and the polynomials {written} give N = {with_tail} with a tail of \
             zeros, or N = {without} if the code is tail-biting"
        );
    }
    let by_delay = polynomials.iter().map(|it| it.reverse_bits() >> (31 - memory));
    let Some(inverse) = inverse(&Vec::from_iter(by_delay)) else {
        refuse!(
            "the polynomials {written} share a factor, so the code is catastrophic. Are they in octal?"
        );
    };
    let trellis = Trellis { polynomials, memory, is_tail_biting: n == without, k, inverse };
    let ending = if trellis.is_tail_biting { "tail-biting" } else { "with a tail of zeros" };
    let definition = Definition {
        construction: Some(format!("Rate 1/{outputs}, constraint length {}, {ending}", memory + 1)),
        distance: Some(trellis.distance()),
        ..Definition::new(n, k, Form::Convolutional(trellis))
    };
    Ok(FAMILY.name(definition, &[format!("{POLYNOMIAL}={written}")]))
}

/// Factors with which `polynomials` add up to 1, by Euclid's algorithm, unless they share a divisor.
fn inverse(polynomials: &[u32]) -> Option<Vec<u32>> {
    // Each is a sum of multiples of the polynomials, with its factors.
    let unit =
        |index: usize| Vec::from_iter((0..polynomials.len()).map(|it| u32::from(it == index)));
    let mut sums =
        Vec::from_iter(polynomials.iter().enumerate().map(|(index, &it)| (it, unit(index))));
    loop {
        sums.retain(|(sum, _)| *sum != 0);
        sums.sort();
        match &mut sums[..] {
            [(1, factors), ..] => return Some(factors.clone()),
            [(least, its_factors), (next, factors), ..] => {
                let shift = next.ilog2() - least.ilog2();
                *next ^= *least << shift;
                factors.iter_mut().zip(its_factors).for_each(|(to, from)| *to ^= *from << shift);
            }
            _ => return None,
        }
    }
}

impl Trellis {
    pub fn outputs(&self) -> usize {
        self.polynomials.len()
    }

    /// With those of the tail.
    pub fn steps(&self) -> usize {
        self.k + if self.is_tail_biting { 0 } else { self.memory }
    }

    /// The outputs, the first in bit 0, of a register that has the newest bit on top of the state.
    /// Without its lowest bit, the register is the next state.
    pub fn branch(&self, register: usize) -> u8 {
        let parity = |polynomial: &u32| (polynomial & register as u32).count_ones() as u8 % 2;
        self.polynomials.iter().rfold(0, |bits, polynomial| bits << 1 | parity(polynomial))
    }

    /// The step that lies `delay` before `step`, unless that is before a start from zeros.
    fn earlier(&self, step: usize, delay: usize) -> Option<usize> {
        let wrapped = || self.is_tail_biting.then(|| (step + delay * (self.k - 1)) % self.k);
        step.checked_sub(delay).or_else(wrapped)
    }

    /// The lightest path that leaves the zero state and comes back. A tail-biting word need never
    /// pass through that state, and for those there is only a bound.
    fn distance(&self) -> Distance {
        let states = 1 << self.memory;
        // The least weight in each state, one step on, of the paths that are not in the zero state.
        let advance = |weights: &Vec<u32>| {
            let by = |register: usize| match register % states {
                0 => u32::MAX,
                state => weights[state].saturating_add(self.branch(register).count_ones()),
            };
            Some(Vec::from_iter((0..states).map(|state| by(2 * state).min(by(2 * state + 1)))))
        };
        let least_outside = |weights: &[u32]| weights[1..].iter().copied().min().unwrap_or(0);

        let (mut leaving, mut free) = (vec![u32::MAX; states], u32::MAX);
        leaving[states / 2] = self.branch(states).count_ones();
        for weights in std::iter::successors(Some(leaving), advance).take(self.steps()) {
            free = free.min(weights[0]);
            if least_outside(&weights) >= free {
                break;
            }
        }
        let mut bound = free;
        if self.is_tail_biting {
            let outside = std::iter::successors(Some(vec![0; states]), advance).take(self.k + 1);
            for weights in outside {
                bound = free.min(least_outside(&weights));
                if bound == free {
                    break;
                }
            }
        }
        let source =
            if bound == free { DistanceSource::Computed } else { DistanceSource::Searched };
        Distance { at_least: bound.max(1) as usize, source }
    }
}

impl Structure for Trellis {
    fn codewords(&self, messages: &BitMatrix) -> BitMatrix {
        messages.map_slices(self.steps() * self.outputs(), |message| {
            let output = |step: usize, polynomial: u32| {
                let taps =
                    (0..=self.memory).filter(|delay| polynomial >> (self.memory - delay) & 1 == 1);
                let inputs = taps.filter_map(|delay| message.get(self.earlier(step, delay)?));
                inputs.fold(0, |sum, input| sum ^ input)
            };
            let outputs = |step| self.polynomials.iter().map(move |&it| output(step, it));
            (0..self.steps()).flat_map(outputs).collect()
        })
    }

    fn messages(&self, codewords: &BitMatrix) -> BitMatrix {
        let delays = |factor: u32| (0..32).filter(move |delay| factor >> delay & 1 == 1);
        let taps = self.inverse.iter().enumerate();
        let taps = Vec::from_iter(
            taps.flat_map(|(output, &it)| delays(it).map(move |delay| (output, delay))),
        );
        codewords.map_slices(self.k, |word| {
            let term = |step, &(output, delay)| {
                Some(word[self.earlier(step, delay)? * self.outputs() + output])
            };
            let bit =
                |step| taps.iter().filter_map(|tap| term(step, tap)).fold(0, |sum, it| sum ^ it);
            (0..self.k).map(bit).collect()
        })
    }

    fn message_positions(&self) -> Option<Vec<usize>> {
        let output = self.polynomials.iter().position(|&it| it == 1 << self.memory)?;
        Some((0..self.k).map(|step| step * self.outputs() + output).collect())
    }
}
