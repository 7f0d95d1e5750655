//! The two matrices of a code, and the names that say which one a file holds.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Generator,
    ParityCheck,
}

impl Kind {
    pub const BOTH: [Self; 2] = [Self::Generator, Self::ParityCheck];

    pub fn prefix(self) -> &'static str {
        match self {
            Self::Generator => "generator:",
            Self::ParityCheck => "parity:",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Generator => "a generator matrix",
            Self::ParityCheck => "a parity-check matrix",
        }
    }

    /// By the first word of a variable's name: `G`, `H1`, `H_sparse`, `code.parity_check`. Stored
    /// manifests depend on this rule.
    pub fn of_variable(name: &str) -> Option<Self> {
        let name = name.rsplit('.').next()?.to_lowercase();
        Self::of_word(name.split(|c: char| !c.is_ascii_alphabetic()).next()?)
    }

    fn of_word(word: &str) -> Option<Self> {
        match word {
            "g" | "gen" | "genmat" => Some(Self::Generator),
            "h" | "pcm" | "parmat" => Some(Self::ParityCheck),
            _ if word.starts_with("generator") => Some(Self::Generator),
            _ if word.starts_with("parity") || word.starts_with("check") => Some(Self::ParityCheck),
            _ => None,
        }
    }
}

/// The kinds that the words of a name stand for, as in `BCH_15_11_H.txt` or `Gmatrix.csv`. A letter
/// that touches a digit is no word: `5G` is a standard, and `h74` a Hamming code.
pub(super) fn named(name: &str) -> Vec<Kind> {
    let name = name.to_lowercase().replace("matrix", "_");
    name.split(|c: char| !c.is_alphanumeric()).filter_map(Kind::of_word).collect()
}

/// The kind on which all the witnesses agree, if there are any.
pub(super) fn only(witnesses: impl IntoIterator<Item = Kind>) -> Option<Kind> {
    let mut witnesses = witnesses.into_iter();
    witnesses.next().filter(|&first| witnesses.all(|kind| kind == first))
}
