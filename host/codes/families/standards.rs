//! The short codes that standards derive from Reed-Muller codes. Each is a table in data/codes, with
//! a row for each message bit, whose columns are repeated or cut off to give the length.

use super::{Definition, Family, Request};
use crate::BitMatrix;
use crate::linear::right_inverse;
use system::error::{Result, refuse};

/// The longest rate matching of `nr`. It is too long to have a core.
const NR_LONGEST: usize = 8192;

const fn family(
    name: &'static str,
    title: &'static str,
    example: &'static str,
    summary: &'static str,
    build: fn(&Request) -> Result<Definition>,
) -> Family {
    Family { name, title, example, summary, options: &[], build }
}

pub(super) const NR: Family = family(
    "nr",
    "NR",
    "nr:32,11",
    "The small block code of 5G, and LTE's (32,O) code, for 3 to 11 bits. It is repeated or \
     punctured to any N up to 8,192",
    nr,
);
pub(super) const LTE: Family =
    family("lte", "LTE", "lte:20,13", "LTE's PUCCH code, lte:20,A, for 1 to 13 bits", lte);
pub(super) const TFCI: Family = family(
    "tfci",
    "TFCI",
    "tfci:32,10",
    "The TFCI code of UMTS, tfci:32,K or the uplink's tfci:30,K, for 1 to 10 bits",
    tfci,
);
pub(super) const PLS: Family = family(
    "pls",
    "PLS",
    "pls:64,7",
    "The frame headers of DVB-S2, pls:64,7, and of DVB-S2X, pls:64,8, before scrambling",
    pls,
);
pub(super) const HQC: Family = family(
    "hqc",
    "HQC",
    "hqc:384,8",
    "The inner code of HQC, hqc:384,8 or hqc:640,8, or with 1 to 8 copies of its 128 bits",
    hqc,
);
pub(super) const TETRA: Family =
    family("tetra", "TETRA", "tetra:30,14", "TETRA's access assignment code, tetra:30,14", tetra);

/// Whether the family called `name` is one of these. They check a request's sizes themselves.
pub(crate) fn is_standard(name: &str) -> bool {
    [NR, LTE, TFCI, PLS, HQC, TETRA].iter().any(|family| family.name == name)
}

fn nr(request @ &Request { n, k, .. }: &Request) -> Result<Definition> {
    const TABLE: &str = include_str!("../../../data/codes/nr_32_11.txt");
    if !(3..=11).contains(&k) {
        refuse!(
            "nr takes 3 to 11 message bits, not {k}. 5G codes 1 or 2 bits in a way that depends on \
             the modulation, and 12 or more with a polar code"
        );
    }
    let has_full_rank = |&n: &usize| right_inverse(&generator(TABLE.lines().take(k), n)).is_ok();
    let shortest = (k..).find(has_full_rank).unwrap_or(k);
    if n < shortest {
        refuse!(
            "nr:{n},{k} loses rank, so two messages would share a codeword. The shortest that \
             works is nr:{shortest},{k}"
        );
    } else if n > NR_LONGEST {
        refuse!("nr:{n},{k} is too long: the longest is nr:{NR_LONGEST},{k}");
    }
    let source = "3GPP TS 38.212, 5.3.3.3: position z is column z mod 32 of the table";
    define(request, TABLE.lines(), source)
}

fn lte(request: &Request) -> Result<Definition> {
    const TABLE: &str = include_str!("../../../data/codes/lte_20_13.txt");
    match (request.n, request.k) {
        (20, 1..=13) => define(request, TABLE.lines(), "3GPP TS 36.212, 5.2.3.3"),
        _ => request.no_such_code("lte:20,A with A from 1 to 13. LTE's (32,O) is nr:32,O"),
    }
}

fn tfci(request: &Request) -> Result<Definition> {
    const TABLE: &str = include_str!("../../../data/codes/tfci_32_10.txt");
    match (request.n, request.k) {
        (30 | 32, 1..=10) => define(request, TABLE.lines(), "3GPP TS 25.212"),
        _ => request.no_such_code("tfci:32,K or tfci:30,K with K from 1 to 10"),
    }
}

fn pls(request: &Request) -> Result<Definition> {
    let (64, k @ (7 | 8)) = (request.n, request.k) else {
        return request.no_such_code("pls:64,7 for DVB-S2, or pls:64,8 for DVB-S2X");
    };
    // S2X put its new bit in front.
    let rows = include_str!("../../../data/codes/pls_64_8.txt").lines().skip(8 - k);
    define(request, rows, "The frame header of DVB-S2 and S2X, before scrambling")
}

fn hqc(request: &Request) -> Result<Definition> {
    const TABLE: &str = include_str!("../../../data/codes/hqc_128_8.txt");
    match (request.n / 128, request.n % 128, request.k) {
        (1..=8, 0, 8) => {
            define(request, TABLE.lines(), "RM(7,1) with the generator of HQC, repeated")
        }
        _ => request.no_such_code("hqc:384,8 or hqc:640,8"),
    }
}

fn tetra(request: &Request) -> Result<Definition> {
    const TABLE: &str = include_str!("../../../data/codes/tetra_30_14.txt");
    match (request.n, request.k) {
        (30, 14) => define(request, TABLE.lines(), "RM(5,2), shortened by 2, in systematic form"),
        _ => request.no_such_code(TETRA.example),
    }
}

/// Rows of 0s and 1s, each repeated or cut off at `n` bits.
fn generator<'a>(rows: impl Iterator<Item = &'a str>, n: usize) -> BitMatrix {
    let mut generator = BitMatrix::new(n);
    rows.for_each(|row| generator.push_bits(row.bytes().cycle().map(|digit| digit == b'1')));
    generator
}

/// The code of the first k of `rows`.
fn define(
    request: &Request,
    rows: impl Iterator<Item = &'static str>,
    source: &str,
) -> Result<Definition> {
    let definition = Definition::of_generator(generator(rows.take(request.k), request.n));
    Ok(Definition { construction: Some(source.into()), ..request.family.name(definition, &[]) })
}
