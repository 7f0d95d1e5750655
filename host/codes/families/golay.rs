//! The binary Golay code and its extension, with the generator of the komm library.

use super::{Definition, Family, Request, extended};
use crate::{BitMatrix, Distance};
use system::error::Result;

/// The 11 check bits that follow each of the 12 message bits, the first on the left.
const CHECKS: [u16; 12] = [
    0b11111111110,
    0b00001111111,
    0b01110001111,
    0b10110110011,
    0b11011010101,
    0b11101101001,
    0b00111100101,
    0b01010111001,
    0b01101010011,
    0b10011001011,
    0b10100011101,
    0b11000100111,
];

pub(super) const FAMILY: Family = Family {
    name: "golay",
    title: "Golay",
    example: "golay:24,12",
    summary: "The Golay codes, golay:23,12 and golay:24,12",
    options: &[],
    build,
};

fn build(request: &Request) -> Result<Definition> {
    let perfect = BitMatrix::from_fn(12, 23, |row, position| match position {
        0..12 => position == row,
        _ => CHECKS[row] >> (22 - position) & 1 == 1,
    });
    let (generator, distance) = match (request.n, request.k) {
        (23, 12) => (perfect, 7),
        (24, 12) => (extended(&perfect), 8),
        _ => return request.no_such_code("golay:23,12 or golay:24,12"),
    };
    Ok(Definition {
        distance: Some(Distance::of_family(distance)),
        ..FAMILY.name(Definition::of_generator(generator), &[])
    })
}
