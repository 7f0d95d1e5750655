//! The short codes that standards derive from Reed-Muller codes. Each is a table in data/codes, with
//! a row for each message bit, whose columns are repeated or cut off to give the length.

use super::{Definition, Family, Request};
use crate::BitMatrix;
use crate::linear::right_inverse;
use system::error::{Result, refuse};

/// The longest rate matching of `nr`. It is beyond `Code::MAX_LENGTH`, and so has no core.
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

fn nr(&Request { n, k, .. }: &Request) -> Result<Definition> {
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
    Ok(define(&NR, generator(TABLE.lines().take(k), n), source))
}

fn lte(request: &Request) -> Result<Definition> {
    let Request { n: 20, k: k @ 1..=13, .. } = *request else {
        return no_such_code(
            &LTE,
            request,
            "lte:20,A with A from 1 to 13. LTE's (32,O) is nr:32,O",
        );
    };
    let rows = include_str!("../../../data/codes/lte_20_13.txt").lines().take(k);
    Ok(define(&LTE, generator(rows, 20), "3GPP TS 36.212, 5.2.3.3"))
}

fn tfci(request: &Request) -> Result<Definition> {
    let Request { n: n @ (30 | 32), k: k @ 1..=10, .. } = *request else {
        return no_such_code(&TFCI, request, "tfci:32,K or tfci:30,K with K from 1 to 10");
    };
    let rows = include_str!("../../../data/codes/tfci_32_10.txt").lines().take(k);
    Ok(define(&TFCI, generator(rows, n), "3GPP TS 25.212"))
}

fn pls(request: &Request) -> Result<Definition> {
    let Request { n: 64, k: k @ (7 | 8), .. } = *request else {
        return no_such_code(&PLS, request, "pls:64,7 for DVB-S2, or pls:64,8 for DVB-S2X");
    };
    // S2X put its new bit in front.
    let rows = include_str!("../../../data/codes/pls_64_8.txt").lines().skip(8 - k);
    Ok(define(&PLS, generator(rows, 64), "The frame header of DVB-S2 and S2X, before scrambling"))
}

fn hqc(request: &Request) -> Result<Definition> {
    let Request { n, k, .. } = *request;
    if k != 8 || !n.is_multiple_of(128) || !(1..=8).contains(&(n / 128)) {
        return no_such_code(&HQC, request, "hqc:384,8 or hqc:640,8");
    }
    let rows = include_str!("../../../data/codes/hqc_128_8.txt").lines();
    Ok(define(&HQC, generator(rows, n), "RM(7,1) with the generator of HQC, repeated"))
}

fn tetra(request: &Request) -> Result<Definition> {
    let Request { n: 30, k: 14, .. } = *request else {
        return no_such_code(&TETRA, request, TETRA.example);
    };
    let rows = include_str!("../../../data/codes/tetra_30_14.txt").lines();
    Ok(define(&TETRA, generator(rows, 30), "RM(5,2), shortened by 2, in systematic form"))
}

/// Rows of 0s and 1s, each repeated or cut off at `n` bits.
fn generator<'a>(rows: impl Iterator<Item = &'a str>, n: usize) -> BitMatrix {
    let mut generator = BitMatrix::new(n);
    rows.for_each(|row| generator.push_bits(row.bytes().cycle().map(|digit| digit == b'1')));
    generator
}

fn define(family: &Family, generator: BitMatrix, construction: &str) -> Definition {
    Definition {
        construction: Some(construction.into()),
        ..family.name(Definition::of_generator(generator), &[])
    }
}

fn no_such_code(family: &Family, request: &Request, choices: &str) -> Result<Definition> {
    let Request { n, k, .. } = request;
    refuse!("there is no {} code with n = {n} and k = {k}: choose {choices}", family.title)
}

#[cfg(test)]
mod tests {
    use crate::Code;

    /// Each weight that occurs, with its number of codewords.
    fn weights(name: &str) -> Vec<(usize, u64)> {
        let code: Code = name.parse().unwrap();
        code.weights().unwrap().iter().copied().enumerate().filter(|it| it.1 > 0).collect()
    }

    #[test]
    fn each_code_has_its_weight_distribution() {
        // For a code with all ones, the weights up to half its length.
        let mirrored = |name, n: usize, half: &[(usize, u64)]| {
            let upper = half.iter().rev().skip(1).map(|&(weight, count)| (n - weight, count));
            let all = [(0, 1)].into_iter().chain(half.iter().copied()).chain(upper);
            assert_eq!(weights(name), Vec::from_iter(all.chain([(n, 1)])), "{name}");
        };
        mirrored("nr:32,11", 32, &[(10, 64), (12, 240), (14, 448), (16, 542)]);
        mirrored("nr:8192,11", 8192, &[(2560, 64), (3072, 240), (3584, 448), (4096, 542)]);
        mirrored("nr:32,10", 32, &[(12, 240), (16, 542)]);
        mirrored("nr:32,6", 32, &[(16, 62)]);
        mirrored("lte:20,13", 20, &[(4, 77), (6, 608), (8, 1970), (10, 2880)]);
        mirrored("tfci:32,10", 32, &[(12, 240), (16, 542)]);
        mirrored("pls:64,7", 64, &[(32, 126)]);
        mirrored("pls:64,8", 64, &[(24, 16), (32, 222)]);
        mirrored("hqc:384,8", 384, &[(192, 254)]);
        mirrored("hqc:640,8", 640, &[(320, 254)]);
        let tetra = [(0, 1), (8, 345), (12, 5320), (16, 8835), (20, 1848), (24, 35)];
        assert_eq!(weights("tetra:30,14"), tetra);
    }

    #[test]
    fn a_length_that_loses_rank_is_refused_with_the_shortest_that_works() {
        for (k, shortest) in (3..).zip([3, 5, 6, 11, 11, 11, 11, 11, 17]) {
            assert!(format!("nr:{shortest},{k}").parse::<Code>().is_ok());
            for n in [0, shortest - 1] {
                let error = format!("nr:{n},{k}").parse::<Code>().unwrap_err().to_string();
                assert!(error.ends_with(&format!("works is nr:{shortest},{k}")), "{error}");
            }
        }
    }

    #[test]
    fn sizes_that_no_standard_has_are_refused() {
        let names = "nr:32,2 nr:32,12 nr:8193,11 lte:32,11 lte:20,14 lte:20,0 tfci:31,10 \
                     tfci:32,11 pls:64,6 hqc:0,8 hqc:400,8 hqc:1152,8 hqc:384,7 tetra:30,13";
        for name in names.split(' ') {
            assert!(name.parse::<Code>().is_err(), "{name}");
        }
    }

    #[test]
    fn the_longest_code_knows_its_codewords() {
        let code: Code = "nr:8192,11".parse().unwrap();
        let mut words = code.generator().clone();
        words.flip(1, 8000);
        assert!(code.contains(words.row(0)) && !code.contains(words.row(1)));
    }
}
