//! Primitive narrow-sense binary BCH codes, which may be shortened and extended.
//!
//! Position z is the coefficient of x^z. The checks come first and the message after them, as in
//! the komm library. Shortening drops the last message bits, and extending adds a bit at the end.
//! With `message-first` the highest power comes first, as in MATLAB, and that bit is still last.

use super::{Definition, Derivation, EXTENDED, Family, Form, POLYNOMIAL, Request, nearest};
use crate::cyclic::{Cyclic, Layout, Roots};
use crate::{Distance, Field};
use system::error::Result;

const MESSAGE_FIRST: &str = "message-first";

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
    let given = request.field_polynomial()?;
    let mut possible = Vec::new();
    for derivation in Derivation::candidates(request, given.map(usize::ilog2))? {
        let Some(polynomial) = given.or(Field::usual_polynomial(derivation.m)) else { continue };
        let (field, parity) = (Field::new(polynomial)?, usize::from(derivation.is_extended));
        let codes = bch_codes(field.order(), n - parity);
        possible.extend(codes.iter().map(|code| n - parity - code.check_bits));
        let checks = derivation.parent_checks(n, k);
        let Some(last) = codes.iter().position(|code| code.check_bits == checks) else { continue };

        let (code, is_message_first) = (&codes[last], request.flag(MESSAGE_FIRST)?);
        let factors =
            codes[..=last].iter().map(|it| field.with_roots(it.new_roots.iter().copied()));
        let generator = factors.fold(vec![1], |product, factor| binary_product(&product, &factor));
        let roots = Roots { first: 1, step: 1, count: code.designed_distance - 1 };
        let is_extended = derivation.is_extended;
        let layout = Layout { symbol_bits: 1, symbols: n - parity, is_message_first, is_extended };
        let cyclic = Cyclic::new(field, roots, layout, &generator);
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

/// One of the nested BCH codes of a field.
struct Nested {
    /// The powers of α at which its words are zero, and those of the code before it are not.
    new_roots: Vec<usize>,
    check_bits: usize,
    designed_distance: usize,
}

/// Every BCH code with fewer than `length` check bits, in a field where α has this `order`.
fn bch_codes(order: usize, length: usize) -> Vec<Nested> {
    let (mut codes, mut is_root, mut check_bits, mut next) = (Vec::new(), vec![false; order], 0, 1);
    while next < order {
        // A binary polynomial with a root also has that root's square.
        let conjugate = |&root: &usize| Some(2 * root % order).filter(|&root| root != next);
        let new_roots = Vec::from_iter(std::iter::successors(Some(next), conjugate));
        check_bits += new_roots.len();
        if check_bits >= length {
            break;
        }
        new_roots.iter().for_each(|&root| is_root[root] = true);
        next = (next..order).find(|&root| !is_root[root]).unwrap_or(order);
        codes.push(Nested { new_roots, check_bits, designed_distance: next });
    }
    codes
}

/// Of polynomials whose coefficients are 0 and 1.
fn binary_product(long: &[u16], short: &[u16]) -> Vec<u16> {
    let mut product = vec![0; long.len() + short.len() - 1];
    for (degree, _) in short.iter().enumerate().filter(|&(_, &coefficient)| coefficient == 1) {
        product[degree..].iter_mut().zip(long).for_each(|(to, from)| *to ^= from);
    }
    product
}
