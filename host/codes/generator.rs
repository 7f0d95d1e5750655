//! Other generators of a Reed-Muller code. They give the same codewords, but to different messages.

use super::definition::{Definition, Form};
use super::{BitMatrix, Code, ReedMuller};
use system::error::{Error, Result, refuse};

impl Code {
    /// The names of the built-in generators: our own, that of the komm library, that of Octave's
    /// `reedmullergen`, and the heavy rows of the polar transform.
    pub const GENERATORS: [&str; 4] = ["reedbed", "komm", "octave", "polar"];

    /// This Reed-Muller code with one of [`Self::GENERATORS`], for `encode` and `message`.
    ///
    /// ```
    /// let code = reedbed::Code::new(5, 2)?;
    /// let komm = code.with_named_generator("komm")?;
    /// let messages = reedbed::BitMatrix::from_fn(1, code.k(), |_, bit| bit % 3 == 0);
    /// assert_ne!(komm.encode(&messages)?, code.encode(&messages)?);
    /// assert_eq!(komm.message(&komm.encode(&messages)?)?, messages);
    /// # Ok::<(), reedbed::Error>(())
    /// ```
    pub fn with_named_generator(&self, name: &str) -> std::result::Result<Self, Error> {
        if name == Self::GENERATORS[0] {
            return Ok(self.clone());
        }
        let code = self.with_several_generators()?;
        let mut terms: Vec<usize> = code.rows().collect();
        // Among terms of one degree, the reversed bits fall as the lists of variables rise.
        let in_order = |term: &usize| std::cmp::Reverse(term.reverse_bits());
        match name {
            "komm" => terms.sort_by_key(|term| (term.count_zeros(), in_order(term))),
            "octave" => terms.sort_by_key(|term| (term.count_ones(), in_order(term))),
            "polar" => terms.reverse(),
            _ => refuse!(
                "there is no generator `{name}`: choose from {}",
                Self::GENERATORS.join(", ")
            ),
        }
        // The polar transform's rows are products of the negated variables.
        self.with_generator(code.generator(terms, |term| if name == "polar" { 0 } else { term }))
    }

    /// The same with any k independent codewords. Message bit i selects row i.
    pub fn with_generator(&self, rows: BitMatrix) -> std::result::Result<Self, Error> {
        let (code, k) = (self.with_several_generators()?, self.k());
        if let Some(row) = rows.iter().position(|row| !self.contains(row)) {
            refuse!(
                "it spans another code: its row {row} (from 0) is not a word of {code}. Check the \
                 code. If its columns are in another order, the LLRs' positions are too"
            );
        } else if rows.len() < k {
            refuse!(
                "it spans another code: it has {} rows, and a generator of {code} has {k}. Check the code",
                rows.len()
            );
        } else if rows.len() > k {
            refuse!(
                "it has more than the {k} rows of a generator of {code}, so they are not independent"
            );
        }
        match Self::define(Definition::new(self.n(), k, Form::Regenerated(code, rows))) {
            Err(_) => {
                refuse!("it spans another code, smaller than {code}: its rows are not independent")
            }
            code => code,
        }
    }

    #[doc(hidden)]
    pub fn with_several_generators(&self) -> Result<ReedMuller> {
        let Some(code) = self.reed_muller().filter(|_| self.1.is_none()) else {
            refuse!(
                "a generator can be chosen only for Reed-Muller codes, and this is {self}. For \
                 another generator of it, give that matrix as the code"
            );
        };
        Ok(code)
    }
}
