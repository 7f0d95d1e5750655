//! Polar codes with the reliability order and the CRCs of 5G (3GPP TS 38.212), without its rate
//! matching and interleaving. K does not count the CRC.

use super::{Definition, Family, Form, Request};
use crate::{BitMatrix, Code};
use system::error::{Result, refuse};

const RELIABILITY: &str = include_str!("../../../data/polar_5g_reliability.txt");
const CRC: &str = "crc";
/// Each CRC's length, and its polynomial without the leading term. That of 24 bits is CRC24C.
const CRCS: [(usize, u32); 5] = [(0, 0), (6, 0x21), (11, 0x621), (16, 0x1021), (24, 0xb2_b117)];
const USUAL_CRC_BITS: usize = 11;

pub(super) const FAMILY: Family = Family {
    name: "polar",
    title: "Polar",
    example: "polar:128,29",
    summary: "5G polar codes, with an 11-bit CRC that K does not count. Add ,crc=0 for none, or \
              choose 6, 16 or 24 bits",
    options: &[CRC],
    build,
};

/// Which inputs of Arikan's transform are not frozen.
#[derive(Clone, Debug)]
pub struct PolarLayout {
    n: usize,
    k: usize,
    /// Ascending: the message, and then its CRC.
    pub unfrozen: Vec<usize>,
    /// With its leading term, so 1 is no CRC.
    pub crc_polynomial: u32,
}

impl PolarLayout {
    pub(crate) fn generator(&self) -> BitMatrix {
        let Self { n, k, ref unfrozen, crc_polynomial } = *self;
        let crc_bits = crc_polynomial.ilog2() as usize;
        let polynomial = crc_polynomial ^ 1 << crc_bits;
        let mut generator = BitMatrix::new(n);
        for bit in 0..k {
            let crc = (bit..k).fold(0u32, |crc, step| {
                let feedback = (crc << 1 >> crc_bits & 1 == 1) != (step == bit);
                (crc << 1 & ((1 << crc_bits) - 1)) ^ if feedback { polynomial } else { 0 }
            });
            let checks = (0..crc_bits).filter(|check| crc >> (crc_bits - 1 - check) & 1 == 1);
            let inputs: Vec<usize> =
                checks.map(|check| unfrozen[k + check]).chain([unfrozen[bit]]).collect();
            let output =
                |position| inputs.iter().filter(|&&input| reaches(input, position)).count();
            generator.push_bits((0..n).map(|position| output(position) % 2 == 1));
        }
        generator
    }

    /// The transform is its own inverse, so each message bit is one of its outputs.
    pub(crate) fn inverse(&self) -> BitMatrix {
        BitMatrix::from_fn(self.n, self.k, |position, bit| reaches(position, self.unfrozen[bit]))
    }
}

/// Whether the transform adds input `from` into output `to`.
fn reaches(from: usize, to: usize) -> bool {
    from & to == to
}

/// The polar code with the usual CRC, and the n and k of `other`.
pub fn like(other: &Code) -> Result<Code> {
    let (n, k) = (other.n(), other.k());
    if k + USUAL_CRC_BITS > n {
        refuse!("{other} has no polar counterpart: {k} bits and an 11-bit CRC exceed n = {n}");
    }
    format!("polar:{n},{k}").parse()
}

fn build(request: &Request) -> Result<Definition> {
    let Request { n, k, .. } = *request;
    let wanted = match request.option(CRC) {
        None => Some(USUAL_CRC_BITS),
        Some("none" | "off") => Some(0),
        Some(text) => text.parse().ok(),
    };
    let Some((crc_bits, polynomial)) = CRCS.into_iter().find(|crc| Some(crc.0) == wanted) else {
        refuse!("a polar code's CRC has 0, 6, 11, 16 or 24 bits: write, for example, ,{CRC}=0");
    };
    if n > Code::SHORT_LENGTH {
        refuse!("the reliability order of 5G ends at n = {}", Code::SHORT_LENGTH);
    } else if !n.is_power_of_two() {
        refuse!(
            "a polar code's length is a power of two, such as {} or {}: there is no rate matching",
            n.next_power_of_two() / 2,
            n.next_power_of_two()
        );
    } else if k + crc_bits > n {
        refuse!(
            "{k} message bits and a CRC of {crc_bits} exceed n = {n}. For no CRC, write \
             polar:{n},{k},{CRC}=0"
        );
    }
    let mut unfrozen: Vec<usize> = RELIABILITY
        .lines()
        .filter(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace)
        .filter_map(|index| index.parse().ok())
        .filter(|&index| index < n)
        .skip(n - k - crc_bits)
        .collect();
    unfrozen.sort_unstable();

    let options = Vec::from_iter((crc_bits != USUAL_CRC_BITS).then(|| format!("{CRC}={crc_bits}")));
    let crc = if crc_bits == 0 { "no CRC".into() } else { format!("a CRC of {crc_bits} bits") };
    let layout = PolarLayout { n, k, unfrozen, crc_polynomial: 1 << crc_bits | polynomial };
    Ok(Definition {
        construction: Some(format!("The reliability order of 5G, and {crc}")),
        ..FAMILY.name(Definition::new(n, k, Form::Polar(layout)), &options)
    })
}
