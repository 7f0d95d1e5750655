//! A code's dense matrices, and its hash. Nothing that has to serve a long code asks for the matrices.

use super::channel::fixed_random_limbs;
use super::definition::Form;
use super::linear::{LinearMap, null_space, right_inverse};
use super::{BitMatrix, Code};
use system::error::{Error, refuse};
use system::short_digest;

/// So many random codewords tell one generator from any other.
const TELLING_CODEWORDS: usize = 64;
const MOST_DENSE_ENTRIES: usize = 1 << 28;

impl Code {
    /// Identifies the generator, as docs/protocol.md defines it.
    pub fn hash(&self) -> u64 {
        let hash =
            || short_digest([&self.n().to_le_bytes()[..2], &self.telling_codewords().to_packed()]);
        *self.0.derived.hash.get_or_init(hash)
    }

    /// G, with a row for each message bit. It takes k·n bits, which is 262 MB for DVB-S2's (64800,32400).
    pub fn generator(&self) -> &BitMatrix {
        self.0.derived.generator.get_or_init(|| self.0.definition.generator())
    }

    /// H, as it was given, with any [punctured](Self::punctured) columns. If it was not given, it has
    /// n − k independent rows.
    pub fn parity_check(&self) -> &BitMatrix {
        match self.given_checks() {
            Some(checks) => self.0.derived.given_checks.get_or_init(|| checks.matrix.to_dense()),
            None => self.independent_checks(),
        }
    }
}

/// For reedbed's own crates.
#[doc(hidden)]
impl Code {
    pub fn has_small_generator(&self) -> bool {
        !self.is_long() || self.k() <= TELLING_CODEWORDS
    }

    /// The generator or, if that is large, the codewords of some fixed random messages.
    pub fn telling_codewords(&self) -> BitMatrix {
        if self.has_small_generator() {
            return self.generator().clone();
        }
        let limbs = fixed_random_limbs(TELLING_CODEWORDS * self.k().div_ceil(64));
        self.codewords(&BitMatrix::from_limbs(limbs, self.k()))
    }

    /// Refuses to make H, or else G or its inverse, if that would be huge.
    pub fn check_dense(&self, is_parity_check: bool) -> Result<(), Error> {
        let (n, k) = (self.n(), self.k());
        let rows = match self.given_checks() {
            _ if !is_parity_check => k,
            Some(checks) => checks.matrix.rows().len(),
            None if self.message_positions().is_some() => n - k,
            None => k.max(n - k),
        };
        if rows * n > MOST_DENSE_ENTRIES {
            refuse!(
                "that takes a matrix of {rows} rows of {n} bits, and one that is written out in full may \
                 have at most {MOST_DENSE_ENTRIES} entries"
            );
        }
        Ok(())
    }

    /// n − k checks, which depend only on the generator. A systematic [I | P] gives [Pᵀ | I].
    pub fn independent_checks(&self) -> &BitMatrix {
        self.0.derived.independent_checks.get_or_init(|| {
            if let Some(positions) = self.long_structure().and_then(|it| it.message_positions()) {
                return self.systematic_checks(&positions);
            }
            let is_information = |&position: &usize| self.inverse().row(position).weight() > 0;
            let (first, rest): (Vec<_>, Vec<_>) = (0..self.n()).partition(is_information);
            null_space(self.generator(), first.into_iter().chain(rest))
        })
    }

    /// The same without the whole generator, for a message in these ascending `positions`.
    fn systematic_checks(&self, positions: &[usize]) -> BitMatrix {
        let others = Vec::from_iter((0..self.n()).filter(|z| positions.binary_search(z).is_err()));
        let mut checks = BitMatrix::unit_rows(others.iter().copied(), self.n());
        for (first, positions) in (0..).step_by(64).zip(positions.chunks(64)) {
            let rows =
                self.codewords(&BitMatrix::unit_rows(first..first + positions.len(), self.k()));
            for (row, &position) in rows.iter().zip(positions) {
                let involved = (0..others.len()).filter(|&check| row.bit(others[check]));
                involved.for_each(|check| checks.flip(check, position));
            }
        }
        checks
    }

    /// The codewords that hold `messages` as they are, in the latest positions that allow it.
    pub fn codewords_with_message_last(&self, messages: &BitMatrix) -> BitMatrix {
        LinearMap::new(&null_space(self.independent_checks(), 0..self.n())).apply(messages)
    }

    /// For a systematic code, the position that holds each message bit.
    pub fn message_positions(&self) -> Option<Vec<usize>> {
        if let Some(structure) = self.long_structure() {
            return structure.message_positions();
        }
        let mut positions = vec![None; self.k()];
        for (position, column) in self.generator().transposed().iter().enumerate().rev() {
            if column.weight() == 1 {
                column.ones().for_each(|bit| positions[bit] = Some(position));
            }
        }
        positions.into_iter().collect()
    }

    /// The n by k matrix by which a codeword is multiplied to give its message.
    pub fn inverse(&self) -> &BitMatrix {
        self.0.derived.inverse.get_or_init(|| match (self.form(), self.long_structure()) {
            (Form::Polar(layout), _) => layout.inverse(),
            (_, Some(structure)) => structure.messages(&BitMatrix::identity(self.n())),
            _ => right_inverse(self.generator()).expect("a family's rows are independent"),
        })
    }
}
