//! Any linear block code: what it was given as, and whatever has been worked out from that.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::definition::{Definition, Form, Naming, Structure};
use super::families::polar::PolarLayout;
use super::families::standards::is_standard;
use super::inversion::Inversion;
use super::linear::{LinearMap, right_inverse, weight_distribution};
use super::{
    BitMatrix, Bits, Cyclic, Distance, ParityChecks, ReedMuller, SparseMatrix, Trellis, name,
};
use system::error::{Error, Result, refuse};

/// All 2^k codewords are listed only up to this k and these many bits, which takes well under a second.
const MOST_LISTED_MESSAGE_BITS: usize = 24;
const MOST_LISTED_BITS: u64 = 1 << 34;
/// A generator matrix is dense, and its time and memory follow the square of its length.
const LONGEST_GENERATOR: usize = 8192;

/// A linear code of up to 65,536 bits, with the generator that gives each message its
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
pub struct Code(pub(super) Arc<Shared>, pub(super) Option<Arc<Inversion>>);

pub(super) struct Shared {
    pub definition: Definition,
    pub derived: Derived,
}

/// Each is worked out when it is first asked for.
#[derive(Default)]
pub(super) struct Derived {
    matrix_name: OnceLock<String>,
    pub hash: OnceLock<u64>,
    pub generator: OnceLock<BitMatrix>,
    pub inverse: OnceLock<BitMatrix>,
    pub given_checks: OnceLock<BitMatrix>,
    pub independent_checks: OnceLock<BitMatrix>,
    to_codeword: OnceLock<LinearMap>,
    to_message: OnceLock<LinearMap>,
    to_syndrome: OnceLock<LinearMap>,
    weights: OnceLock<Vec<u64>>,
    distance: OnceLock<Distance>,
}

impl Code {
    /// The most bits in a codeword.
    pub const MAX_LENGTH: usize = 65_536;
    /// Up to this many bits, a code is worked with through its dense matrices.
    #[doc(hidden)]
    pub const SHORT_LENGTH: usize = 1024;

    /// The Reed-Muller code RM(m,r), for m from 3 to 8 and r from 1 to m − 1.
    pub fn new(m: u32, r: u32) -> std::result::Result<Self, Error> {
        ReedMuller::new(m, r).map(Self::from)
    }

    /// The code that these rows span. Message bit i selects row i, so they must be independent.
    /// They may have up to 8,192 bits.
    pub fn from_generator(generator: BitMatrix) -> std::result::Result<Self, Error> {
        Self::check_generator_size(generator.columns(), generator.len())?;
        Self::define(Definition::of_generator(generator))
    }

    /// The code whose words satisfy every row's check. Rows may be redundant. Its generator is
    /// systematic, with the message in the earliest positions that allow it.
    pub fn from_parity_check(checks: &BitMatrix) -> std::result::Result<Self, Error> {
        Self::from_checks(SparseMatrix::of(checks), &[])
    }

    /// The same for checks that each list their columns, in ascending order. The `punctured` columns
    /// are not sent, and are no part of a codeword.
    ///
    /// ```
    /// let checks = vec![vec![0, 1, 3, 4], vec![0, 2, 3, 5], vec![1, 2, 3, 6]];
    /// let code = reedbed::Code::from_sparse_checks(checks, 7, &[0])?;
    /// assert_eq!((code.n(), code.k(), code.punctured()), (6, 4, &[0][..]));
    /// # Ok::<(), reedbed::Error>(())
    /// ```
    pub fn from_sparse_checks(
        checks: Vec<Vec<u32>>,
        columns: usize,
        punctured: &[usize],
    ) -> std::result::Result<Self, Error> {
        let Some(checks) = SparseMatrix::from_rows(checks, columns) else {
            refuse!(
                "each check must list its columns once, in ascending order, and below {columns}"
            );
        };
        Self::from_checks(checks, punctured)
    }

    /// The columns of [`Self::parity_check`] that are not sent.
    pub fn punctured(&self) -> &[usize] {
        self.given_checks().map_or(&[], |checks| &checks.punctured)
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
        match (&self.1, &self.0.definition.naming) {
            (Some(inversion), _) => &inversion.name,
            (None, Some(naming)) => &naming.name,
            (None, None) => self.0.derived.matrix_name.get_or_init(of_matrix),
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
        self.check_length(messages, self.k(), "message")?;
        Ok(self.inverted(self.codewords(messages)))
    }

    /// The message of each row of n bits. For a Reed-Muller code this is majority logic, which
    /// mends a few wrong bits. For any other code, it is right only for a codeword.
    pub fn message(&self, words: &BitMatrix) -> std::result::Result<BitMatrix, Error> {
        self.check_length(words, self.n(), "word")?;
        Ok(self.messages(&self.inverted(words.clone())))
    }

    /// Whether `word` is a codeword.
    pub fn contains(&self, word: Bits) -> bool {
        if word.iter().len() != self.n() {
            return false;
        } else if self.1.is_some() {
            return self.linear().contains(self.inverted(word.to_matrix()).row(0));
        } else if let Some(code) = self.reed_muller() {
            return code.contains(word.to_word());
        } else if self.is_long() {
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
    pub fn from_checks(matrix: SparseMatrix, punctured: &[usize]) -> Result<Self> {
        let checks = ParityChecks::new(matrix, punctured)?;
        Self::define(Definition::new(checks.sent.len(), checks.k(), Form::Checks(checks)))
    }

    pub fn is_long(&self) -> bool {
        self.n() > Self::SHORT_LENGTH
    }

    /// What stands in for the dense matrices of a long code.
    pub(super) fn long_structure(&self) -> Option<&dyn Structure> {
        self.0.definition.structure().filter(|_| self.is_long())
    }

    pub fn given_checks(&self) -> Option<&ParityChecks> {
        if let Form::Checks(checks) = self.form() { Some(checks) } else { None }
    }

    pub fn cyclic(&self) -> Option<&Cyclic> {
        if let Form::Cyclic(cyclic) = self.form() { Some(cyclic) } else { None }
    }

    pub fn trellis(&self) -> Option<&Trellis> {
        if let Form::Convolutional(trellis) = self.form() { Some(trellis) } else { None }
    }

    /// Whether it is usually decoded by algebra, from hard decisions, up to its designed distance.
    pub fn is_algebraic(&self) -> bool {
        self.cyclic().is_some() && (self.symbol_bits() > 1 || self.is_long())
    }

    /// The distance that the code's usual decoders work to. For a BCH code that is the designed one,
    /// even where the true one is greater. Those of polar, convolutional and LDPC codes work to none.
    pub fn decoding_distance(&self) -> Option<Distance> {
        match self.form() {
            Form::Polar(_) | Form::Convolutional(_) => None,
            Form::Checks(checks) if checks.matrix.has_low_density() => None,
            _ => self.0.definition.distance.or_else(|| Some(self.distance_bound())),
        }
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
        Ok(Self(Arc::new(Shared { definition, derived }), None))
    }

    pub(super) fn form(&self) -> &Form {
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

    pub fn check_generator_size(n: usize, k: usize) -> Result<()> {
        Self::check_size(n, k)?;
        if n > LONGEST_GENERATOR {
            refuse!(
                "a code that is given by its generator may have at most {LONGEST_GENERATOR} bits, and \
                 this has {n}. Give its parity checks instead"
            );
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
        (self.k() <= MOST_LISTED_MESSAGE_BITS && (self.n() as u64) << self.k() <= MOST_LISTED_BITS)
            .then(|| &self.0.derived.weights.get_or_init(list)[..])
    }

    /// `encode`, for rows that are known to have k bits. Like all that follows, it inverts nothing.
    pub fn codewords(&self, messages: &BitMatrix) -> BitMatrix {
        if let Some(structure) = self.long_structure() {
            return structure.codewords(messages);
        }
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
        match self.long_structure() {
            Some(structure) => structure.messages(codewords),
            None => self.to_message().apply(codewords),
        }
    }

    fn to_message(&self) -> &LinearMap {
        self.0.derived.to_message.get_or_init(|| LinearMap::new(self.inverse()))
    }

    /// What the bit error rate counts: wrong message bits or, for a Reed-Muller code, wrong bits of
    /// its information set.
    pub fn bit_errors(&self, sent: Bits, decoded: Bits) -> u32 {
        if let Some(code) = self.reed_muller() {
            return code.bit_errors(sent.to_word(), decoded.to_word());
        } else if let Some(structure) = self.long_structure() {
            let messages = structure.messages(&BitMatrix::from_rows([sent, decoded], self.n()));
            return messages.row(0).distance(messages.row(1));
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
            true => {
                self.hash() == other.hash()
                    && self.inverted_positions() == other.inverted_positions()
            }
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
