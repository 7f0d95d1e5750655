//! The steps that both models share. Polynomials have their lowest coefficient first.

use codes::{BitMatrix, Cyclic, Field};

/// The shortest shift register that makes the syndromes (Massey, 1969). Its length is one less than
/// the number of coefficients, of which the last may be zero.
#[inline(always)]
pub(super) fn error_locator(field: &Field, syndromes: &[u16]) -> Vec<u16> {
    let mut locator = vec![0; syndromes.len() + 1];
    locator[0] = 1;
    // The locator before the last change of length, its discrepancy then, and the steps since.
    let (mut earlier, mut earlier_discrepancy, mut shift) = (vec![1], 1, 1);
    let (mut length, mut spare) = (0, Vec::new());
    for step in 0..syndromes.len() {
        let terms = locator[..=length].iter().zip(syndromes[..=step].iter().rev());
        let discrepancy = terms.fold(0, |sum, (&a, &b)| sum ^ field.multiply(a, b));
        if discrepancy != 0 {
            let grows = 2 * length <= step;
            if grows {
                spare.clear();
                spare.extend(&locator[..=length]);
            }
            let factor = field.divide(discrepancy, earlier_discrepancy);
            for (to, &from) in locator[shift..].iter_mut().zip(&earlier) {
                *to ^= field.multiply(factor, from);
            }
            if grows {
                std::mem::swap(&mut earlier, &mut spare);
                (length, earlier_discrepancy, shift) = (step + 1 - length, discrepancy, 0);
            }
        }
        shift += 1;
    }
    locator.truncate(length + 1);
    locator
}

/// The exponent of α at which the locator is zero if the coefficient of x^`power` is wrong.
#[inline(always)]
pub(super) fn root_exponent(code: &Cyclic, power: usize) -> usize {
    let order = code.field.order();
    order - power * code.roots.step % order
}

/// Corrects `row` of `words`, given its `syndromes`, unless it has too many errors. `roots` gives
/// the powers of x at which a locator is zero.
#[inline(always)]
pub(super) fn correct(
    code: &Cyclic,
    syndromes: &[u16],
    roots: impl FnOnce(&[u16]) -> Vec<usize>,
    words: &mut BitMatrix,
    row: usize,
) {
    let (Cyclic { field, layout, .. }, locator) = (code, error_locator(&code.field, syndromes));
    let errors = locator.len() - 1;
    let has_odd_weight = layout.is_extended && words.row(row).weight() % 2 == 1;
    let is_parity_wrong = layout.is_extended && has_odd_weight != (errors % 2 == 1);
    if errors + usize::from(is_parity_wrong) > syndromes.len() / 2 {
        return;
    }
    let powers = if errors == 0 { Vec::new() } else { roots(&locator) };
    if powers.len() != errors {
        return;
    } else if is_parity_wrong {
        words.flip(row, layout.symbols);
    }
    if layout.symbol_bits == 1 {
        return powers.into_iter().for_each(|power| words.flip(row, layout.position(power)));
    }

    // Forney's formula. In this field, a derivative keeps only the terms of odd degree.
    let coefficient = |degree: usize| {
        let terms = locator.iter().zip(syndromes[..=degree].iter().rev());
        terms.fold(0, |sum, (&a, &b)| sum ^ field.multiply(a, b))
    };
    let evaluator = Vec::from_iter((0..errors).map(coefficient));
    for power in powers {
        let root = root_exponent(code, power);
        let slope = field.evaluate(locator[1..].iter().step_by(2).copied(), 2 * root);
        let scale = field.power(root * (code.roots.first + field.order() - 1));
        let value = field.multiply(scale, field.evaluate(evaluator.iter().copied(), root));
        words.add_run(
            row,
            layout.position(power),
            layout.turned(field.divide(value, slope).into()),
        );
    }
}
