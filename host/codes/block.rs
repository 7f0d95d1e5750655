//! Any linear block code: what it was given as, and whatever has been worked out from that.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::definition::{Definition, Form, Naming};
use super::families::polar::PolarLayout;
use super::families::standards::is_standard;
use super::linear::{LinearMap, null_space, right_inverse, weight_distribution};
use super::sparse::SparseMatrix;
use super::{BitMatrix, Bits, Distance, ReedMuller, name};
use system::error::{Error, Result, refuse};
use system::short_digest;

/// All 2^k codewords are listed only up to this k, which takes well under a second.
const MOST_LISTED_MESSAGE_BITS: usize = 24;

/// A binary linear code of up to 1,024 bits, with the generator that gives each message its
/// codeword. It keeps what it was given, and works out the rest when asked. Cloning it is cheap.
///
/// ```
/// use reedbed::{BitMatrix, Code};
///
/// let code: Code = "hamming:7,4".parse()?;
/// let messages = BitMatrix::from_bits(&[1, 0, 1, 1], code.k())?;
/// let codewords = code.encode(&messages)?;
/// assert_eq!(codewords.to_string(), "1011010\n");
/// assert!(code.contains(codewords.row(0)));
/// assert_eq!(code.message(&codewords)?, messages);
///
/// let same = Code::from_parity_check(code.parity_check())?;
/// assert_eq!(same.generator(), code.generator());
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, serde::Serialize, serde::Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Code(Arc<Shared>);

struct Shared {
    definition: Definition,
    derived: Derived,
}

/// Each is worked out when it is first asked for.
#[derive(Default)]
struct Derived {
    matrix_name: OnceLock<String>,
    hash: OnceLock<u64>,
    generator: OnceLock<BitMatrix>,
    inverse: OnceLock<BitMatrix>,
    given_checks: OnceLock<BitMatrix>,
    independent_checks: OnceLock<BitMatrix>,
    to_codeword: OnceLock<LinearMap>,
    to_message: OnceLock<LinearMap>,
    to_syndrome: OnceLock<LinearMap>,
    weights: OnceLock<Vec<u64>>,
    distance: OnceLock<Distance>,
}

impl Code {
    /// The most bits in a codeword. Only `nr`, which repeats 32 bits, may be longer.
    pub const MAX_LENGTH: usize = 1024;

    /// The Reed-Muller code RM(m,r), for m from 3 to 8 and r from 1 to m − 1.
    pub fn new(m: u32, r: u32) -> std::result::Result<Self, Error> {
        ReedMuller::new(m, r).map(Self::from)
    }

    /// The code that these rows span. Message bit i selects row i, so they must be independent.
    pub fn from_generator(generator: BitMatrix) -> std::result::Result<Self, Error> {
        Self::check_size(generator.columns(), generator.len())?;
        Self::define(Definition::of_generator(generator))
    }

    /// The code whose words satisfy every row's check. Rows may be redundant. Its generator is
    /// systematic, with the message in the earliest positions that allow it.
    pub fn from_parity_check(checks: &BitMatrix) -> std::result::Result<Self, Error> {
        Self::from_checks(SparseMatrix::of(checks))
    }

    /// Bits in a codeword.
    pub fn n(&self) -> usize {
        self.0.definition.n
    }

    /// Bits in a message.
    pub fn k(&self) -> usize {
        self.0.definition.k
    }

    /// Bits in a symbol, which is 1 for a binary code.
    pub fn symbol_bits(&self) -> usize {
        self.0.definition.symbol_bits
    }

    /// k / n.
    pub fn rate(&self) -> f64 {
        self.k() as f64 / self.n() as f64
    }

    /// The text that `parse` turns back into this code. For a matrix, it holds all of the matrix.
    pub fn name(&self) -> &str {
        let of_matrix = || match self.form() {
            Form::Checks(checks) => name::of_checks(checks),
            _ => name::of_generator(self.generator()),
        };
        match &self.0.definition.naming {
            Some(naming) => &naming.name,
            None => self.0.derived.matrix_name.get_or_init(of_matrix),
        }
    }

    /// Identifies the generator, as docs/protocol.md defines it.
    pub fn hash(&self) -> u64 {
        let hash = || short_digest([&self.n().to_le_bytes()[..2], &self.generator().to_packed()]);
        *self.0.derived.hash.get_or_init(hash)
    }

    /// G, with a row for each message bit.
    pub fn generator(&self) -> &BitMatrix {
        self.0.derived.generator.get_or_init(|| self.form().generator())
    }

    /// H, as it was given. If it was not, it has n − k independent rows.
    pub fn parity_check(&self) -> &BitMatrix {
        match self.form() {
            Form::Checks(checks) => self.0.derived.given_checks.get_or_init(|| checks.to_dense()),
            _ => self.independent_checks(),
        }
    }

    /// The minimum distance, if it is known exactly.
    pub fn distance(&self) -> Option<usize> {
        Some(self.distance_bound()).filter(|it| it.is_exact()).map(|it| it.at_least)
    }

    /// The minimum distance or, where that is out of reach, a lower bound on it.
    pub fn distance_bound(&self) -> Distance {
        let Shared { definition, derived } = &*self.0;
        *derived.distance.get_or_init(|| Distance::work_out(self, definition.distance))
    }

    /// Its m and r, and its quicker arithmetic, if it was named as RM(m,r).
    pub fn reed_muller(&self) -> Option<ReedMuller> {
        if let Form::ReedMuller(code) = self.form() { Some(*code) } else { None }
    }

    /// The codeword of each row of k bits.
    pub fn encode(&self, messages: &BitMatrix) -> std::result::Result<BitMatrix, Error> {
        self.check_length(messages, self.k(), "message").map(|()| self.codewords(messages))
    }

    /// The message of each row of n bits. For a Reed-Muller code this is majority logic, which
    /// mends a few wrong bits. For any other code, it is right only for a codeword.
    pub fn message(&self, words: &BitMatrix) -> std::result::Result<BitMatrix, Error> {
        self.check_length(words, self.n(), "word").map(|()| self.messages(words))
    }

    /// Whether `word` is a codeword.
    pub fn contains(&self, word: Bits) -> bool {
        if word.iter().len() != self.n() {
            return false;
        } else if let Some(code) = self.reed_muller() {
            return code.contains(word.to_word());
        } else if self.n() > Self::MAX_LENGTH {
            // It has few message bits, and its parity checks would take megabytes.
            return self.codewords(&self.messages_of_codewords(&word.to_matrix())).row(0) == word;
        }
        let tabulate = || LinearMap::new(&self.independent_checks().transposed());
        let map = self.0.derived.to_syndrome.get_or_init(tabulate);
        map.sum_of_products([word], |syndrome| syndrome.weight() == 0)
    }

    /// Whether it belongs to no family, and is known only by its hash.
    pub fn is_matrix(&self) -> bool {
        self.0.definition.naming.is_none()
    }
}

/// For reedbed's own crates.
#[doc(hidden)]
impl Code {
    pub(super) fn from_checks(checks: SparseMatrix) -> Result<Self> {
        let (n, form) = (checks.columns(), Form::Checks(checks));
        Self::check_size(n, 1)?;
        // Only an elimination tells k, and that gives the generator too.
        let generator = form.generator();
        if generator.is_empty() {
            refuse!(
                "the checks have rank {n} on {n} bits, so only the all-zero word satisfies them"
            );
        }
        let code = Self::define(Definition::new(n, generator.len(), form))?;
        code.0.derived.generator.get_or_init(|| generator);
        Ok(code)
    }

    /// n − k checks, which depend only on the generator.
    pub fn independent_checks(&self) -> &BitMatrix {
        self.0.derived.independent_checks.get_or_init(|| {
            // With the information set as the pivots, a systematic [I | P] gives [Pᵀ | I].
            let is_information = |&position: &usize| self.inverse().row(position).weight() > 0;
            let (first, rest): (Vec<_>, Vec<_>) = (0..self.n()).partition(is_information);
            null_space(self.generator(), first.into_iter().chain(rest))
        })
    }

    /// The distance that the code's usual decoders work to. For a BCH code that is the designed one,
    /// even where the true one is greater. Those of polar and LDPC codes work to none.
    pub fn decoding_distance(&self) -> Option<Distance> {
        match self.form() {
            Form::Polar(_) => None,
            Form::Checks(checks) if checks.has_low_density() => None,
            _ => self.0.definition.distance.or_else(|| Some(self.distance_bound())),
        }
    }

    /// The codewords that hold `messages` as they are, in the latest positions that allow it.
    pub fn codewords_with_message_last(&self, messages: &BitMatrix) -> BitMatrix {
        LinearMap::new(&null_space(self.parity_check(), 0..self.n())).apply(messages)
    }

    /// Only rows that a user or a table gave can depend on each other, so only those are checked.
    pub(super) fn define(definition: Definition) -> Result<Self> {
        let mut derived = Derived::default();
        if let Form::Generator(rows) | Form::Regenerated(_, rows) = &definition.form {
            derived.inverse = match right_inverse(rows) {
                Ok(inverse) => inverse.into(),
                Err((rank, summed)) => {
                    refuse!("{}", describe_dependence(rows.len(), rank, &summed))
                }
            };
        }
        Ok(Self(Arc::new(Shared { definition, derived })))
    }

    fn form(&self) -> &Form {
        &self.0.definition.form
    }

    pub fn check_size(n: usize, k: usize) -> Result<()> {
        if !(1..=Self::MAX_LENGTH).contains(&n) {
            refuse!("a code of {n} bits is not supported: n must be 1 to {}", Self::MAX_LENGTH);
        } else if !(1..=n).contains(&k) {
            refuse!("a code of {n} bits cannot have {k} message bits: k must be 1 to n");
        }
        Ok(())
    }

    fn check_length(&self, rows: &BitMatrix, length: usize, what: &str) -> Result<()> {
        if rows.columns() != length {
            refuse!("a {what} of {self} has {length} bits, and these have {}", rows.columns());
        }
        Ok(())
    }

    /// Whether it is one of the short codes that 5G, LTE, UMTS, DVB-S2, HQC and TETRA use.
    pub fn is_from_a_standard(&self) -> bool {
        self.0.definition.naming.as_ref().is_some_and(|naming| is_standard(naming.family))
    }

    pub fn construction(&self) -> Option<&str> {
        self.0.definition.construction.as_deref()
    }

    pub fn polar(&self) -> Option<&PolarLayout> {
        if let Form::Polar(layout) = self.form() { Some(layout) } else { None }
    }

    /// How many codewords have each weight from 0 to n, if there are few enough to list.
    pub fn weights(&self) -> Option<&[u64]> {
        let list = || weight_distribution(self.generator());
        (self.k() <= MOST_LISTED_MESSAGE_BITS)
            .then(|| &self.0.derived.weights.get_or_init(list)[..])
    }

    /// For a systematic code, the position that holds each message bit.
    pub fn message_positions(&self) -> Option<Vec<usize>> {
        let columns = self.generator().transposed();
        let position = |bit| columns.iter().position(|column| column.ones().eq([bit]));
        (0..self.k()).map(position).collect()
    }

    /// `encode`, for rows that are known to have k bits.
    pub fn codewords(&self, messages: &BitMatrix) -> BitMatrix {
        let map = self.0.derived.to_codeword.get_or_init(|| LinearMap::new(self.generator()));
        map.apply(messages)
    }

    /// `message`, for rows that are known to have n bits.
    pub fn messages(&self, words: &BitMatrix) -> BitMatrix {
        if let Form::Regenerated(code, _) = self.form() {
            let own = Self::from(*code);
            return self.messages_of_codewords(&own.codewords(&own.messages(words)));
        }
        let mut messages = self.messages_of_codewords(words);
        if let Some(code) = self.reed_muller() {
            for (row, word) in words.iter().map(Bits::to_word).enumerate() {
                if !code.contains(word) {
                    messages.set_row(row, code.message(word).as_bits(self.k()));
                }
            }
        }
        messages
    }

    /// Quicker than `messages` for a Reed-Muller code, since it mends nothing.
    pub fn messages_of_codewords(&self, codewords: &BitMatrix) -> BitMatrix {
        self.to_message().apply(codewords)
    }

    /// The n by k matrix by which a codeword is multiplied to give its message.
    pub fn inverse(&self) -> &BitMatrix {
        self.0.derived.inverse.get_or_init(|| match self.form() {
            Form::Polar(layout) => layout.inverse(),
            _ => right_inverse(self.generator()).expect("a family's rows are independent"),
        })
    }

    fn to_message(&self) -> &LinearMap {
        self.0.derived.to_message.get_or_init(|| LinearMap::new(self.inverse()))
    }

    /// What the bit error rate counts: wrong message bits or, for a Reed-Muller code, wrong bits of
    /// its information set.
    pub fn bit_errors(&self, sent: Bits, decoded: Bits) -> u32 {
        if let Some(code) = self.reed_muller() {
            return code.bit_errors(sent.to_word(), decoded.to_word());
        }
        self.to_message().sum_of_products([sent, decoded], |difference| difference.weight())
    }
}

fn describe_dependence(k: usize, rank: usize, rows: &[usize]) -> String {
    const MOST_SHOWN: usize = 12;
    let cause = match rows {
        [row] => format!("row {row} (from 0) is all zeros"),
        [first, second] => format!("rows {first} and {second} (from 0) are the same"),
        _ if rows.len() > MOST_SHOWN => format!("{} of them add up to zero", rows.len()),
        _ => format!("rows {rows:?} (from 0) add up to zero"),
    };
    format!(
        "the generator's {k} rows have rank {rank}, so two messages would share a codeword: \
         {cause}. Remove the rows that depend on others or, if this is a parity-check matrix, say so"
    )
}

impl From<ReedMuller> for Code {
    fn from(code: ReedMuller) -> Self {
        // Decoders keep only their `ReedMuller`, and ask for this often.
        static BUILT: [[OnceLock<Code>; 8]; 9] = [const { [const { OnceLock::new() }; 8] }; 9];
        let build = || {
            let naming = Naming { family: "rm", name: code.to_string(), title: code.to_string() };
            let definition = Definition {
                naming: Some(naming),
                distance: Some(Distance::of_family(code.distance())),
                ..Definition::new(code.n(), code.k(), Form::ReedMuller(code))
            };
            Self::define(definition).expect("only a given generator can be refused")
        };
        BUILT[code.m() as usize][code.r() as usize].get_or_init(build).clone()
    }
}

/// Two matrices are equal if they come to the same generator, and other codes if they have one name.
impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        match self.is_matrix() && other.is_matrix() {
            true => self.hash() == other.hash(),
            false => self.name() == other.name(),
        }
    }
}

impl Eq for Code {}

/// A short title, such as `BCH(63,45)`.
impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.definition.naming {
            Some(naming) => f.write_str(&naming.title),
            None => write!(f, "Matrix({},{}) {:08x}", self.n(), self.k(), self.hash() >> 32),
        }
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Code").field(&self.to_string()).finish()
    }
}
