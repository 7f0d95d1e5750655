//! Codes as text: what `--code` takes, and what run files store.

use std::str::FromStr;

use super::families::{FAMILIES, Family};
use super::sparse::SparseMatrix;
use super::{BitMatrix, Code, ReedMuller};
use system::error::{Error, Result, refuse};

/// Stands in for a family's name where a code is given by its generator.
const MATRIX: &str = "matrix";
/// The same for one that is given by its parity checks.
const CHECKS: &str = "parity-checks";

/// `matrix:N,K,HEX`, with the generator's rows in order, each packed from its lowest bit.
pub(super) fn of_generator(generator: &BitMatrix) -> String {
    let rows = hex::encode(generator.to_packed());
    format!("{MATRIX}:{},{},{rows}", generator.columns(), generator.len())
}

/// `parity-checks:N,ROWS`, with the positions of each row's ones.
pub(super) fn of_checks(checks: &SparseMatrix) -> String {
    format!("{CHECKS}:{},{checks}", checks.columns())
}

/// The family's name in lower case, and what follows it: `bch:63,45` or `BCH(63,45)`.
fn split(text: &str) -> Option<(String, &str)> {
    let (family, rest) = text.trim().split_once([':', '('])?;
    Some((family.trim().to_ascii_lowercase(), rest.trim_end_matches(')')))
}

fn family(name: &str) -> Option<&'static Family> {
    FAMILIES.iter().find(|family| family.name == name)
}

/// Whether `text` is meant as a code's name, rightly or not, rather than as a file's.
pub fn is_name(text: &str) -> bool {
    let lower = text.trim().to_ascii_lowercase();
    let only_numbers = |rest: &str| rest.chars().all(|c| c.is_ascii_digit() || "(),: ".contains(c));
    only_numbers(lower.trim_start_matches("rm"))
        || split(text)
            .is_some_and(|(name, _)| name == MATRIX || name == CHECKS || family(&name).is_some())
}

/// Reads `7,2` or `RM(7,2)`, a family's code such as `bch:63,45`, or any code's [`Code::name`].
impl FromStr for Code {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, rest) = split(text).unwrap_or((String::new(), text));
        match (name.as_str(), family(&name)) {
            (_, Some(family)) => family.code(rest),
            (MATRIX, _) => read_matrix(rest),
            (CHECKS, _) => read_checks(rest),
            ("" | "rm", _) if is_name(text) && rest.contains(',') => {
                rest.parse::<ReedMuller>().map(Self::from)
            }
            _ => refuse!("`{}` is not a code: write it as {}", text.escape_debug(), examples()),
        }
    }
}

/// The ways to name a code, for messages.
pub fn examples() -> String {
    let named: Vec<&str> = FAMILIES.iter().map(|family| family.example).collect();
    format!("7,2 or RM(7,2), or as one of {}", named.join(" "))
}

fn read_matrix(text: &str) -> Result<Code> {
    let (sizes, rows) = text.rsplit_once(',').unwrap_or_default();
    let [Ok(n), Ok(k)] = Vec::from_iter(sizes.split(',').map(|it| it.trim().parse()))[..] else {
        refuse!("a stored matrix is written as {MATRIX}:N,K,HEX");
    };
    Code::check_size(n, k)?;
    match hex::decode(rows) {
        Ok(bytes) if bytes.len() == k * n.div_ceil(8) => {
            Code::from_generator(BitMatrix::from_packed(&bytes, n))
        }
        _ => refuse!("the stored matrix does not have {k} rows of {n} bits in hex"),
    }
}

fn read_checks(text: &str) -> Result<Code> {
    /// Far more than any code has, and few enough to eliminate.
    const MOST_ROWS: usize = 1 << 16;
    let sized = text.split_once(',').filter(|(_, rows)| rows.matches('/').count() <= MOST_ROWS);
    match sized.and_then(|(n, rows)| SparseMatrix::parse(rows, n.parse().ok()?)) {
        Some(checks) => Code::from_checks(checks),
        None => refuse!("stored parity checks are written as {CHECKS}:N,0.1.3/1.2/"),
    }
}

impl From<Code> for String {
    fn from(code: Code) -> Self {
        code.name().into()
    }
}

impl TryFrom<String> for Code {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}
