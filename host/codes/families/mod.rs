//! The families of codes that `--code FAMILY:N,K` names: a file each, and a line in the list here.

mod bch;
pub mod convolutional;
mod golay;
mod hamming;
pub mod polar;
mod reed_solomon;
pub(super) mod standards;

use super::definition::{Definition, Form, Naming};
use super::{BitMatrix, Code, Field};
use system::error::{Result, refuse};

pub const FAMILIES: &[Family] = &[
    bch::FAMILY,
    reed_solomon::FAMILY,
    convolutional::FAMILY,
    hamming::FAMILY,
    golay::FAMILY,
    polar::FAMILY,
    standards::NR,
    standards::LTE,
    standards::TFCI,
    standards::PLS,
    standards::HQC,
    standards::TETRA,
];

pub struct Family {
    /// In lower case, as it stands before the colon.
    pub name: &'static str,
    /// As it stands before (N,K) in a title.
    pub title: &'static str,
    pub example: &'static str,
    /// For `--help`: what the family has, and its options.
    pub summary: &'static str,
    /// The words that may follow N and K, as `word` or `word=value`.
    options: &'static [&'static str],
    /// Is given only sizes with 1 ≤ k ≤ n ≤ 65,536, unless it is a standard's.
    build: fn(&Request) -> Result<Definition>,
}

/// A family, and what follows its name.
struct Request {
    family: &'static Family,
    n: usize,
    k: usize,
    options: Vec<(String, String)>,
}

impl Request {
    fn parse(family: &'static Family, text: &str) -> Option<Self> {
        let lower = text.to_ascii_lowercase();
        let mut parts = lower.split(',').map(str::trim);
        let (n, k) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
        let option = |part: &str| {
            let (key, value) = part.split_once('=').unwrap_or((part, ""));
            (key.trim().to_owned(), value.trim().to_owned())
        };
        Some(Self { family, n, k, options: parts.map(option).collect() })
    }

    /// The option's value if it is given, which is empty for a bare word.
    fn option(&self, key: &str) -> Option<&str> {
        self.options.iter().rfind(|(given, _)| given == key).map(|(_, value)| value.as_str())
    }

    /// Whether a bare word is given.
    fn flag(&self, key: &str) -> Result<bool> {
        match self.option(key) {
            Some(value) if !value.is_empty() => refuse!("`{key}` takes no value"),
            given => Ok(given.is_some()),
        }
    }

    fn number(&self, key: &str) -> Result<Option<u32>> {
        let number = |text: &str| match text.parse() {
            Ok(number) => Ok(number),
            Err(_) => refuse!("`{key}` takes a whole number, as in {key}=8"),
        };
        self.option(key).map(number).transpose()
    }

    /// It is a number in hex, octal, binary or decimal, or a sum such as x^6+x+1.
    fn field_polynomial(&self) -> Result<Option<usize>> {
        let Some(text) = self.option(POLYNOMIAL) else { return Ok(None) };
        let term = |term: &str| match term.trim() {
            "1" => Some(1),
            "x" => Some(2),
            power => 1usize.checked_shl(power.strip_prefix("x^")?.parse().ok()?),
        };
        let value = match text.split_at_checked(2) {
            Some(("0x", digits)) => usize::from_str_radix(digits, 16).ok(),
            Some(("0o", digits)) => usize::from_str_radix(digits, 8).ok(),
            Some(("0b", digits)) => usize::from_str_radix(digits, 2).ok(),
            _ if text.contains('x') => text.split('+').try_fold(0, |sum, it| Some(sum ^ term(it)?)),
            _ => text.parse().ok(),
        };
        match value {
            Some(value) if (4..2 << Field::MOST_BITS).contains(&value) => Ok(Some(value)),
            _ => refuse!(
                "write the field's polynomial as {POLYNOMIAL}=0x43 or {POLYNOMIAL}=x^6+x+1, with a \
                 degree from 2 to {}",
                Field::MOST_BITS
            ),
        }
    }

    fn no_such_code(&self, choices: &str) -> Result<Definition> {
        let Self { family, n, k, .. } = self;
        refuse!("there is no {} code with n = {n} and k = {k}: choose {choices}", family.title)
    }
}

impl Family {
    /// `text` is what follows the family's name.
    pub(super) fn code(&'static self, text: &str) -> Result<Code> {
        let Some(request) = Request::parse(self, text) else {
            refuse!("write a {} code as {}:N,K, such as {}", self.title, self.name, self.example);
        };
        let mut keys = request.options.iter().map(|(key, _)| key.as_str());
        if let Some(key) = keys.find(|key| !self.options.contains(key)) {
            refuse!("{} has no option `{}`. {}", self.name, key.escape_debug(), self.summary);
        }
        if !standards::is_standard(self.name) {
            Code::check_size(request.n, request.k)?;
        }
        Code::define((self.build)(&request)?)
    }

    /// `options` are those that differ from the defaults, as they would be written.
    fn name(&self, definition: Definition, options: &[String]) -> Definition {
        let [n, k] = [definition.n, definition.k].map(|bits| bits / definition.symbol_bits);
        let options: String = options.iter().map(|option| format!(",{option}")).collect();
        let naming = Naming {
            family: self.name,
            name: format!("{}:{n},{k}{options}", self.name),
            title: format!("{}({n},{k}{options})", self.title),
        };
        Definition { naming: Some(naming), ..definition }
    }
}

/// The rows with one more position at the end, which gives each of them even weight.
pub(super) fn extended(generator: &BitMatrix) -> BitMatrix {
    let n = generator.columns();
    let mut longer = generator.with_columns(n + 1);
    for (index, _) in generator.iter().enumerate().filter(|(_, row)| row.weight() % 2 == 1) {
        longer.flip(index, n);
    }
    longer
}

/// How a code comes from a parent of length 2^m − 1, by shortening and by extending.
#[derive(Clone, Copy)]
struct Derivation {
    m: u32,
    is_extended: bool,
}

impl Derivation {
    /// The ways to reach `request`'s length, likeliest first. `m` is the field's, if that was given.
    ///
    /// An extension is guessed at any length but 2^m − 1, where a wrong k is more often a slip.
    fn candidates(request: &Request, m: Option<u32>) -> Result<Vec<Self>> {
        let (n, is_asked) = (request.n, request.flag(EXTENDED)?);
        let least = n.next_power_of_two().ilog2().max(2);
        let fields = m.map_or(least..=(n + 1).next_power_of_two().ilog2().max(2), |m| m..=m);
        let all = fields.flat_map(|m| [false, true].map(|is_extended| Self { m, is_extended }));
        let suits = |it: &Self| match it.is_extended {
            true => n <= 1 << it.m && (is_asked || n != it.parent_length()),
            false => n <= it.parent_length() && !is_asked,
        };
        Ok(all.filter(suits).collect())
    }

    fn parent_length(self) -> usize {
        (1 << self.m) - 1
    }

    /// The parent's check bits, if the result has `n` and `k`.
    fn parent_checks(self, n: usize, k: usize) -> usize {
        (n - k).saturating_sub(self.is_extended.into())
    }

    /// In words, for a result with `n` and `k`.
    fn describe(self, title: &str, n: usize, k: usize) -> String {
        let length = self.parent_length();
        let mut text = format!("{title}({length},{})", length - self.parent_checks(n, k));
        let shortened = length + usize::from(self.is_extended) - n;
        if shortened > 0 {
            text += &format!(", shortened by {shortened}");
        }
        if self.is_extended { text + ", extended by a parity bit" } else { text }
    }
}

/// The option that asks for an overall parity bit.
const EXTENDED: &str = "extended";
const POLYNOMIAL: &str = "poly";

/// Refuses `request`, and names the nearest of `possible` k on each side.
fn nearest(request: &Request, possible: &[usize]) -> Result<Definition> {
    let Request { family, n, k, options } = request;
    let written = |(key, value): &(String, String)| match value.is_empty() {
        true => format!(",{key}"),
        false => format!(",{key}={}", value.escape_debug()),
    };
    let options: String = options.iter().map(written).collect();
    let below = possible.iter().filter(|&other| other < k).max();
    let above = possible.iter().filter(|&other| other > k).min();
    let named = below.into_iter().chain(above).map(|k| format!("{}:{n},{k}{options}", family.name));
    let advice = match &named.collect::<Vec<_>>()[..] {
        [] => "None has that length".into(),
        [only] => format!("The nearest is {only}"),
        both => format!("The nearest are {}", both.join(" and ")),
    };
    refuse!("there is no {} code with n = {n} and k = {k}. {advice}", family.title)
}
