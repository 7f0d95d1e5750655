//! GF(2^m).

use system::error::{Result, refuse};

/// The usual primitive polynomials, for m from 2: MATLAB's, and those of Lin and Costello's table 2.7.
const USUAL_POLYNOMIALS: [usize; 15] = [
    0x7, 0xb, 0x13, 0x25, 0x43, 0x89, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x4443, 0x8003,
    0x1100b,
];

/// Tables of the powers of α. Bit i of an element is its coefficient of α^i.
pub struct Field {
    /// Two periods, and then zeros for any sum with the logarithm of 0.
    powers: Vec<u16>,
    logarithms: Vec<u32>,
}

impl Field {
    pub(super) const MOST_BITS: u32 = 16;

    pub(super) fn usual_polynomial(m: u32) -> Option<usize> {
        USUAL_POLYNOMIALS.get((m as usize).checked_sub(2)?).copied()
    }

    pub(super) fn new(polynomial: usize) -> Result<Self> {
        let size = 1 << polynomial.ilog2();
        let times_alpha =
            |x: &usize| Some(if 2 * x >= size { (2 * x) ^ polynomial } else { 2 * x });
        let powers = std::iter::successors(Some(1), times_alpha).take(2 * (size - 1));
        let mut powers = Vec::from_iter(powers.map(|power| power as u16));
        if powers[1..].iter().position(|&power| power == 1) != Some(size - 2) {
            refuse!("{polynomial:#x} is not a primitive polynomial, so it gives no such code");
        }
        let mut logarithms = vec![powers.len() as u32; size];
        (0..)
            .zip(&powers[..size - 1])
            .for_each(|(exponent, &it)| logarithms[usize::from(it)] = exponent);
        powers.resize(2 * powers.len() + 1, 0);
        Ok(Self { powers, logarithms })
    }

    /// The bits of an element.
    pub fn bits(&self) -> usize {
        self.logarithms.len().ilog2() as usize
    }

    /// The number of elements but zero.
    #[inline]
    pub fn order(&self) -> usize {
        self.logarithms.len() - 1
    }

    /// α to this power.
    #[inline]
    pub fn power(&self, exponent: usize) -> u16 {
        self.powers[exponent % self.order()]
    }

    #[inline]
    fn logarithm(&self, element: u16) -> usize {
        self.logarithms[usize::from(element)] as usize
    }

    #[inline]
    pub fn multiply(&self, a: u16, b: u16) -> u16 {
        self.powers[self.logarithm(a) + self.logarithm(b)]
    }

    /// `b` must not be zero.
    #[inline]
    pub fn divide(&self, a: u16, b: u16) -> u16 {
        self.powers[self.logarithm(a) + self.order() - self.logarithm(b)]
    }

    /// A polynomial, with its lowest coefficient first, at α^`exponent`.
    #[inline]
    pub fn evaluate(&self, polynomial: impl IntoIterator<Item = u16>, exponent: usize) -> u16 {
        let (order, step) = (self.order(), exponent % self.order());
        let add_term = |(sum, power): (u16, usize), coefficient| {
            let next = if power + step >= order { power + step - order } else { power + step };
            (sum ^ self.powers[self.logarithm(coefficient) + power], next)
        };
        polynomial.into_iter().fold((0, 0), add_term).0
    }

    /// The polynomial whose roots are α to these powers, with its lowest coefficient first.
    pub(super) fn with_roots(&self, exponents: impl IntoIterator<Item = usize>) -> Vec<u16> {
        let mut product = vec![1];
        for root in exponents.into_iter().map(|exponent| self.power(exponent)) {
            product.insert(0, 0);
            for degree in 0..product.len() - 1 {
                product[degree] ^= self.multiply(product[degree + 1], root);
            }
        }
        product
    }
}

/// In the field whose `n` elements are the positions of a Reed-Muller frame: `x` times α, a root of
/// the same primitive polynomial as in rtl/rm/reedbed_rotation.sv.
pub fn times_alpha(x: usize, n: usize) -> usize {
    let low_terms = match n {
        32 => 0x05,
        256 => 0x1d,
        _ => 0x03,
    };
    if 2 * x >= n { (2 * x) ^ n ^ low_terms } else { 2 * x }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn alpha_is_primitive() {
        for n in [8, 16, 32, 64, 128, 256] {
            let powers = std::iter::successors(Some(1), |&x| Some(times_alpha(x, n)));
            assert_eq!(powers.skip(1).position(|x| x == 1), Some(n - 2));
        }
        assert!(USUAL_POLYNOMIALS.into_iter().all(|polynomial| Field::new(polynomial).is_ok()));
    }
}
