//! Generator matrices. All those of one code give the same codewords, but to different messages.

use super::{Code, Word};
use crate::error::{Error, refuse};

/// A generator matrix of a Reed-Muller code: which codeword each message has.
///
/// ```
/// use reedbed::{Code, Generator, Word};
///
/// let code = Code::new(5, 2)?;
/// let komm = Generator::named("komm", code)?;
/// let message: Word = (0..code.k()).map(|index| index % 3 == 0).collect();
/// assert_ne!(komm.encode(message), code.encode(message));
/// assert_eq!(komm.message(komm.encode(message)), message);
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Generator {
    code: Code,
    rows: Vec<Word>,
    /// For each of the code's own message bits, the message here that has the same codeword.
    inverse: Vec<Word>,
}

impl Generator {
    /// The names of the built-in matrices: our own, that of the komm library, that of Octave's
    /// `reedmullergen`, and the heavy rows of the polar transform.
    pub const NAMES: [&str; 4] = ["reedbed", "komm", "octave", "polar"];

    /// The built-in matrix with one of [`Self::NAMES`].
    pub fn named(name: &str, code: Code) -> Result<Self, Error> {
        let mut terms: Vec<usize> = code.rows().collect();
        // Among terms of one degree, the reversed bits fall as the lists of variables rise.
        let in_order = |term: &usize| std::cmp::Reverse(term.reverse_bits());
        match name {
            "reedbed" => {}
            "komm" => terms.sort_by_key(|term| (term.count_zeros(), in_order(term))),
            "octave" => terms.sort_by_key(|term| (term.count_ones(), in_order(term))),
            "polar" => terms.reverse(),
            _ => refuse!("there is no generator `{name}`: choose from {}", Self::NAMES.join(", ")),
        }
        // The polar transform's rows are products of the negated variables.
        let row = |&term: &usize| {
            (0..code.n()).map(|z| z & term == if name == "polar" { 0 } else { term }).collect()
        };
        Self::from_rows(code, &terms.iter().map(row).collect::<Vec<Word>>())
    }

    /// Any k independent codewords. Message bit i selects row i.
    pub fn from_rows(code: Code, rows: &[Word]) -> Result<Self, Error> {
        let k = code.k();
        if let Some(row) = rows.iter().position(|&row| !code.contains(row)) {
            refuse!(
                "it spans another code: its row {row} (from 0) is not a word of {code}. Check --code. \
                 If its columns are in another order, the LLRs' positions are too"
            );
        } else if rows.len() < k {
            refuse!(
                "it spans another code: it has {} rows, and a generator of {code} has {k}. Check --code",
                rows.len()
            );
        } else if rows.len() > k {
            refuse!(
                "it has more than the {k} rows of a generator of {code}, so they are not independent"
            );
        }
        // Gauss-Jordan elimination on each row's own message, beside the unit message that selects it.
        let unit = |row: usize| (0..k).map(|index| index == row).collect();
        let mut pairs: Vec<(Word, Word)> =
            (0..k).map(|row| (code.message(rows[row]), unit(row))).collect();
        for column in 0..k {
            let Some(found) = (column..k).find(|&row| pairs[row].0.bit(column)) else {
                refuse!("it spans another code, smaller than {code}: its rows are not independent");
            };
            pairs.swap(column, found);
            let pivot = pairs[column];
            for (row, pair) in pairs.iter_mut().enumerate() {
                if row != column && pair.0.bit(column) {
                    *pair = (pair.0 ^ pivot.0, pair.1 ^ pivot.1);
                }
            }
        }
        Ok(Self {
            code,
            rows: rows.to_vec(),
            inverse: pairs.into_iter().map(|pair| pair.1).collect(),
        })
    }

    /// Encodes the first k bits of `message`.
    pub fn encode(&self, message: Word) -> Word {
        combine(&self.rows, message)
    }

    /// The message of `word`. As with [`Code::message`], a few of its bits may be wrong.
    pub fn message(&self, word: Word) -> Word {
        combine(&self.inverse, self.code.message(word))
    }
}

fn combine(rows: &[Word], selection: Word) -> Word {
    selection
        .as_bits(256)
        .ones()
        .filter_map(|index| rows.get(index))
        .fold(Word::default(), |sum, &row| sum ^ row)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_codes, random_word};

    #[test]
    fn every_built_in_matrix_gives_its_messages_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for code in all_codes() {
            let message = random_word(&mut rng, code.k());
            for name in Generator::NAMES {
                let generator = Generator::named(name, code).unwrap();
                assert_eq!(generator.message(generator.encode(message)), message, "{code} {name}");
            }
            assert_eq!(
                Generator::named("reedbed", code).unwrap().encode(message),
                code.encode(message)
            );
        }
    }
}
