//! Codes as text: what `--code` takes, and what run files store.

use std::str::FromStr;

use super::families::{FAMILIES, Family};
use super::{BitMatrix, Code, ParityChecks, ReedMuller, SparseMatrix, inversion};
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

/// `parity-checks:COLUMNS,ROWS`, with the columns of each row's ones, and then any that are punctured.
pub(super) fn of_checks(ParityChecks { matrix, punctured, .. }: &ParityChecks) -> String {
    let punctured: String = punctured.iter().map(|column| format!(",{column}")).collect();
    format!("{CHECKS}:{},{matrix}{punctured}", matrix.columns())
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
    let text = text.rsplit_once(inversion::SUFFIX).map_or(text, |(linear, _)| linear);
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
        if let Some((linear, digits)) = text.split_once(inversion::SUFFIX) {
            return linear.parse::<Self>()?.with_inverted_hex(digits);
        }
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
    Code::check_generator_size(n, k)?;
    match hex::decode(rows) {
        Ok(bytes) if bytes.len() == k * n.div_ceil(8) => {
            Code::from_generator(BitMatrix::from_packed(&bytes, n))
        }
        _ => refuse!("the stored matrix does not have {k} rows of {n} bits in hex"),
    }
}

fn read_checks(text: &str) -> Result<Code> {
    let mut parts = text.split(',');
    let mut read = || {
        let columns = parts.next()?.parse().ok()?;
        let checks = SparseMatrix::parse(parts.next()?, columns)?;
        Some((checks, parts.by_ref().map(|it| it.parse().ok()).collect::<Option<Vec<_>>>()?))
    };
    match read() {
        Some((checks, punctured)) => Code::from_checks(checks, &punctured),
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
