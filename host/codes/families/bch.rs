//! Primitive narrow-sense binary BCH codes, which may be shortened and extended.
//!
//! Position z is the coefficient of x^z. The checks come first and the message after them, as in
//! the komm library. Shortening drops the last message bits, and extending adds a bit at the end.
//! With `message-first` the highest power comes first, as in MATLAB, and that bit is still last.

use super::{Definition, Derivation, EXTENDED, Family, Form, Request, extended, nearest};
use crate::{BitMatrix, Distance};
use system::error::{Result, refuse};

const POLYNOMIAL: &str = "poly";
const MESSAGE_FIRST: &str = "message-first";
/// The usual primitive polynomials (Lin and Costello, table 2.7), for m from 2.
const USUAL_POLYNOMIALS: [usize; 10] =
    [0x7, 0xb, 0x13, 0x25, 0x43, 0x89, 0x11d, 0x211, 0x409, 0x805];
const LARGEST_FIELD: u32 = 16;

pub(super) const FAMILY: Family = Family {
    name: "bch",
    title: "BCH",
    example: "bch:63,45",
    summary: "BCH codes, shortened or extended to suit N. Add ,poly=0x43 to choose the field's \
              polynomial, ,extended to ask for a parity bit, or ,message-first for MATLAB's layout",
    options: &[POLYNOMIAL, EXTENDED, MESSAGE_FIRST],
    build,
};

fn build(request: &Request) -> Result<Definition> {
    let Request { n, k, .. } = *request;
    let given = request.option(POLYNOMIAL).map(read_polynomial).transpose()?;
    let mut possible = Vec::new();
    for derivation in Derivation::candidates(request, given.map(usize::ilog2))? {
        let usual = USUAL_POLYNOMIALS.get(derivation.m as usize - 2).copied();
        let Some(polynomial) = given.or(usual) else { continue };
        let (field, parity) = (Field::new(polynomial)?, usize::from(derivation.is_extended));
        let codes = field.bch_codes(n - parity);
        possible.extend(codes.iter().map(|code| n - parity - code.roots.len()));
        let checks = derivation.parent_checks(n, k);
        let Some(code) = codes.iter().find(|code| code.roots.len() == checks) else { continue };

        let is_message_first = request.flag(MESSAGE_FIRST)?;
        let cyclic = Cyclic {
            polynomial: field.polynomial_with_roots(&code.roots),
            k,
            is_message_first,
            is_extended: derivation.is_extended,
        };
        // The polynomial is named whenever it was given, since it also chooses the field.
        let mut options = Vec::from_iter(given.map(|given| format!("{POLYNOMIAL}={given:#x}")));
        options.extend(request.flag(EXTENDED)?.then(|| EXTENDED.to_owned()));
        options.extend(is_message_first.then(|| MESSAGE_FIRST.to_owned()));
        let construction = format!(
            "{}, over the field of {polynomial:#x}, with a designed distance of {}",
            derivation.describe(FAMILY.title, n, k),
            code.designed_distance + parity
        );
        return Ok(Definition {
            construction: Some(construction),
            distance: Some(Distance::designed(code.designed_distance + parity)),
            ..FAMILY.name(Definition::new(n, k, Form::Cyclic(cyclic)), &options)
        });
    }
    nearest(request, &possible)
}

/// Reads a number in hex, octal, binary or decimal, or a sum such as x^6+x+1.
fn read_polynomial(text: &str) -> Result<usize> {
    let term = |term: &str| match term.trim() {
        "1" => Some(1),
        "x" => Some(2),
        power => 1usize.checked_shl(power.strip_prefix("x^")?.parse().ok()?),
    };
    let value = match text.split_at_checked(2) {
        Some(("0x", digits)) => usize::from_str_radix(digits, 16).ok(),
        Some(("0o", digits)) => usize::from_str_radix(digits, 8).ok(),
        Some(("0b", digits)) => usize::from_str_radix(digits, 2).ok(),
        _ if text.contains('x') => text.split('+').try_fold(0, |sum, it| Some(sum ^ term(it)?)),
        _ => text.parse().ok(),
    };
    match value {
        Some(value) if (4..2 << LARGEST_FIELD).contains(&value) => Ok(value),
        _ => refuse!(
            "write the field's polynomial as {POLYNOMIAL}=0x43 or {POLYNOMIAL}=x^6+x+1, with a \
             degree from 2 to {LARGEST_FIELD}"
        ),
    }
}

/// A cyclic code, which may be shortened and extended, by its generator polynomial.
pub(crate) struct Cyclic {
    /// Its coefficients, lowest first.
    polynomial: Vec<bool>,
    k: usize,
    is_message_first: bool,
    is_extended: bool,
}

impl Cyclic {
    /// Row i is x^(r+i) plus its remainder, where r is the polynomial's degree, unless all is turned
    /// round to put the message first.
    pub fn generator(&self) -> BitMatrix {
        let (Self { polynomial, k, .. }, checks) = (self, self.polynomial.len() - 1);
        let (mut generator, n) = (BitMatrix::new(checks + k), checks + k);
        let mut remainder = polynomial[..checks].to_vec();
        for row in 0..*k {
            generator.push_bits(remainder.iter().copied().chain((0..*k).map(|bit| bit == row)));
            remainder.insert(0, false);
            if remainder.pop() == Some(true) {
                remainder.iter_mut().zip(polynomial).for_each(|(bit, term)| *bit ^= term);
            }
        }
        if self.is_message_first {
            generator =
                BitMatrix::from_fn(*k, n, |row, z| generator.row(k - 1 - row).bit(n - 1 - z));
        }
        if self.is_extended { extended(&generator) } else { generator }
    }
}

/// GF(2^m), as tables of the powers of α.
struct Field {
    powers: Vec<usize>,
    logarithms: Vec<usize>,
}

struct Roots {
    /// The powers of α at which every codeword is zero. There is one for each check bit.
    roots: Vec<usize>,
    designed_distance: usize,
}

impl Field {
    fn new(polynomial: usize) -> Result<Self> {
        let size = 1 << polynomial.ilog2();
        let times_alpha =
            |x: &usize| Some(if 2 * x >= size { (2 * x) ^ polynomial } else { 2 * x });
        let powers: Vec<usize> = std::iter::successors(Some(1), times_alpha).take(size).collect();
        if powers[1..].iter().position(|&power| power == 1) != Some(size - 2) {
            refuse!("{polynomial:#x} is not a primitive polynomial, so it gives no BCH code");
        }
        let mut logarithms = vec![0; size];
        (0..size - 1).for_each(|exponent| logarithms[powers[exponent]] = exponent);
        Ok(Self { powers: powers[..size - 1].to_vec(), logarithms })
    }

    /// Every BCH code of this field with fewer than `length` check bits.
    fn bch_codes(&self, length: usize) -> Vec<Roots> {
        let order = self.powers.len();
        let (mut codes, mut roots, mut next) = (Vec::new(), Vec::new(), 1);
        while next < order {
            // A binary polynomial with a root also has that root's square.
            let conjugate = |&root: &usize| Some(2 * root % order).filter(|&root| root != next);
            roots.extend(std::iter::successors(Some(next), conjugate));
            if roots.len() >= length {
                break;
            }
            next = (next..order).find(|root| !roots.contains(root)).unwrap_or(order);
            codes.push(Roots { roots: roots.clone(), designed_distance: next });
        }
        codes
    }

    /// Its coefficients, lowest first. They are binary, since the roots come with their squares.
    fn polynomial_with_roots(&self, roots: &[usize]) -> Vec<bool> {
        let mut product = vec![1];
        for root in roots {
            let times_root = |coefficient: usize| match coefficient {
                0 => 0,
                _ => self.powers[(self.logarithms[coefficient] + root) % self.powers.len()],
            };
            product.insert(0, 0);
            for degree in 0..product.len() - 1 {
                product[degree] ^= times_root(product[degree + 1]);
            }
        }
        product.into_iter().map(|coefficient| coefficient == 1).collect()
    }
}
