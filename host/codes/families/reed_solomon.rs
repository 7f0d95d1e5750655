//! Reed-Solomon codes, which may be shortened. N and K count symbols.
//!
//! The message comes first, from the highest power, and each symbol's top bit first, as in MATLAB.

use super::{Definition, Family, Form, POLYNOMIAL, Request};
use crate::cyclic::{Cyclic, Layout, Roots};
use crate::{Code, Distance, Field};
use system::error::{Result, refuse};

const SYMBOL_BITS: &str = "m";
const FIRST: &str = "first";
const STEP: &str = "step";

pub(super) const FAMILY: Family = Family {
    name: "rs",
    title: "RS",
    example: "rs:255,239",
    summary: "Reed-Solomon codes, whose N and K count symbols. Add ,m=8 for a symbol's bits, \
              ,poly=0x187 for the field's polynomial, or ,first=0 and ,step=11 for the roots",
    options: &[SYMBOL_BITS, POLYNOMIAL, FIRST, STEP],
    build,
};

fn build(request: &Request) -> Result<Definition> {
    let Request { n, k, .. } = *request;
    let (given, least) = (request.field_polynomial()?, (n + 1).next_power_of_two().ilog2().max(2));
    let m = request.number(SYMBOL_BITS)?.or(given.map(usize::ilog2)).unwrap_or(least);
    if let Some(polynomial) = given.filter(|given| given.ilog2() != m) {
        refuse!(
            "{POLYNOMIAL}={polynomial:#x} is for symbols of {} bits, not {m}",
            polynomial.ilog2()
        );
    }
    let bits = m as usize;
    Code::check_size(n * bits.max(1), 1)?;
    let Some(usual) = Field::usual_polynomial(m) else {
        refuse!("a symbol has 2 to {} bits, and not {m}", Field::MOST_BITS);
    };
    if m < least {
        refuse!(
            "symbols of {m} bits allow at most N = {}. N and K count symbols, and not bits",
            (1 << m) - 1
        );
    } else if k == n {
        refuse!("a Reed-Solomon code needs a check symbol, so K must be less than N");
    }
    let polynomial = given.unwrap_or(usual);
    let field = Field::new(polynomial)?;
    let order = field.order();
    let [first, step] =
        [request.number(FIRST)?, request.number(STEP)?].map(|it| it.unwrap_or(1) as usize % order);
    if (1..order).any(|multiple| (multiple * step).is_multiple_of(order)) {
        refuse!("{STEP}={step} shares a factor with {order}, so the roots would repeat");
    }

    let options = [
        (m != least && polynomial == usual).then(|| format!("{SYMBOL_BITS}={m}")),
        (polynomial != usual).then(|| format!("{POLYNOMIAL}={polynomial:#x}")),
        (first != 1).then(|| format!("{FIRST}={first}")),
        (step != 1).then(|| format!("{STEP}={step}")),
    ];
    let shortened = if n < order { format!(", shortened by {}", order - n) } else { String::new() };
    let construction = format!(
        "RS({order},{}){shortened}, over the field of {polynomial:#x}, with {} roots from α^{} in steps of α^{step}",
        order - (n - k),
        n - k,
        first * step % order
    );
    let generator = field.with_roots((first..first + n - k).map(|root| root * step));
    let layout =
        Layout { symbol_bits: bits, symbols: n, is_message_first: true, is_extended: false };
    let cyclic = Cyclic::new(field, Roots { first, step, count: n - k }, layout, &generator);
    let definition = Definition {
        symbol_bits: bits,
        construction: Some(construction),
        distance: Some(Distance::of_family(n - k + 1)),
        ..Definition::new(n * bits, k * bits, Form::Cyclic(cyclic))
    };
    Ok(FAMILY.name(definition, &Vec::from_iter(options.into_iter().flatten())))
}
