//! Hamming codes, which may be shortened and extended. The extended ones are the SECDED codes.
//!
//! The message comes first and the checks after it, as in the komm library. Shortening drops the
//! last message bits, and extending adds a bit at the end.

use super::{Definition, Derivation, EXTENDED, Family, Request, extended, nearest};
use crate::{BitMatrix, Code, Distance};
use system::error::Result;

pub(super) const FAMILY: Family = Family {
    name: "hamming",
    title: "Hamming",
    example: "hamming:72,64",
    summary: "Hamming codes, shortened or extended (SECDED) to suit N and K. Add ,extended to ask \
              for a parity bit",
    options: &[EXTENDED],
    build,
};

fn build(request: &Request) -> Result<Definition> {
    let Request { n, k, .. } = *request;
    Code::check_generator_size(n, k)?;
    let candidates = Derivation::candidates(request, None)?;
    let message_bits =
        |it: &Derivation| n.saturating_sub(it.m as usize + usize::from(it.is_extended));
    let Some(&derivation) = candidates.iter().find(|it| message_bits(it) == k) else {
        let possible: Vec<usize> = candidates.iter().map(message_bits).filter(|&k| k > 0).collect();
        return nearest(request, &possible);
    };

    // Each message bit has its own syndrome of two or more ones: the lightest first.
    let m = derivation.m as usize;
    let mut syndromes: Vec<usize> = (1..1usize << m).filter(|it| it.count_ones() > 1).collect();
    syndromes.sort_by_key(|syndrome| (syndrome.count_ones(), std::cmp::Reverse(*syndrome)));
    let generator = BitMatrix::from_fn(k, k + m, |row, position| match position.checked_sub(k) {
        Some(check) => syndromes[row] >> (m - 1 - check) & 1 == 1,
        None => position == row,
    });
    let generator = if derivation.is_extended { extended(&generator) } else { generator };
    let options = Vec::from_iter(request.flag(EXTENDED)?.then(|| EXTENDED.to_owned()));
    Ok(Definition {
        construction: Some(derivation.describe(FAMILY.title, n, k)),
        distance: Some(Distance::of_family(3 + usize::from(derivation.is_extended))),
        ..FAMILY.name(Definition::of_generator(generator), &options)
    })
}
