//! What a user's core must do with errors: what every sound decoder of its code does, unless its
//! manifest says otherwise.

use crate::user_core::{Manifest, UserCore};
use codes::{Distance, Quant};
use decoders::interface::Core;

/// The keys with which a manifest promises more, or less, than is required by default.
#[derive(Clone, Copy, Debug)]
pub(super) struct Claims {
    pub corrects: Option<usize>,
    pub detects: Option<usize>,
    pub soft: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Promise {
    /// It gives back what was sent, without its flag, in spite of this many errors.
    pub corrects: usize,
    /// Up to this many errors, it does that or raises its flag. If it corrects none, it must raise it.
    pub detects: usize,
    /// It decodes LLRs better than their signs alone.
    pub is_soft: bool,
    claims: Claims,
    distance: Distance,
}

impl Promise {
    pub fn of(core: &Core, user_core: &UserCore) -> Self {
        let Manifest { corrects, detects, soft, .. } = user_core.manifest;
        Self::new(core, Claims { corrects, detects, soft: soft.unwrap_or(true) })
    }

    pub fn new(core: &Core, claims: Claims) -> Self {
        let distance = core.code.decoding_distance();
        let is_soft = core.quant != Quant::HARD && claims.soft && claims.corrects != Some(0);
        // A soft decoder, such as belief propagation, need not reach half the distance.
        let working_distance = distance.filter(|_| !is_soft);
        let distance = distance.unwrap_or_else(|| core.code.distance_bound());
        let usual = working_distance.map_or(distance.correctable().min(1), Distance::correctable);
        let corrects = claims.corrects.unwrap_or(usual);
        let detects = match working_distance.map(|it| it.at_least) {
            _ if !core.output.has_failure_flag => 0,
            _ if claims.corrects == Some(0) => distance.at_least - 1,
            Some(even) if even % 2 == 0 => (corrects + 1).min(even / 2),
            _ => 0,
        };
        Self { corrects, detects: claims.detects.unwrap_or(detects), is_soft, claims, distance }
    }

    pub fn only_detects(self) -> bool {
        self.claims.corrects == Some(0)
    }

    /// Why a frame with this many errors had to be corrected or, with `or_flagged`, flagged, and the
    /// key that promises less.
    pub fn explain(self, errors: usize, or_flagged: bool) -> Option<String> {
        let (key, claimed, required, duty) = match or_flagged {
            false => ("corrects", self.claims.corrects, self.corrects, "corrects"),
            true if self.only_detects() => ("detects", self.claims.detects, self.detects, "flags"),
            true => ("detects", self.claims.detects, self.detects, "corrects or flags"),
        };
        let fewer = errors.checked_sub(1)?;
        Some(match claimed {
            Some(_) => format!("The manifest requires `{key} = {required}`"),
            None => format!(
                "The code's distance is {}, so a sound decoder {duty} {}. If this core is meant \
                 to do less, add `{key} = {fewer}` to the manifest",
                self.distance,
                count_errors(required)
            ),
        })
    }
}

pub fn count_errors(count: usize) -> String {
    format!("{count} error{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;
    use codes::{BitMatrix, Code};
    use decoders::testing::decoder;

    const NO_KEYS: Claims = Claims { corrects: None, detects: None, soft: true };

    /// What a core with a failure flag must correct and detect.
    fn promise(code: Code, quant: Quant, claims: Claims) -> (usize, usize) {
        let mut core = Core { code, quant, ..decoder("--code 3,2").core().unwrap() };
        core.output.has_failure_flag = true;
        let promise = Promise::new(&core, claims);
        (promise.corrects, promise.detects)
    }

    #[test]
    fn the_default_follows_the_code() {
        let hard = |name: &str, claims| promise(name.parse().unwrap(), Quant::HARD, claims);
        assert_eq!(hard("hamming:72,64", NO_KEYS), (1, 2));
        assert_eq!(hard("bch:31,21", NO_KEYS), (2, 0));
        assert_eq!(hard("bch:128,64", NO_KEYS), (10, 11));
        // Its true distance is 12, and its designed one 11.
        assert_eq!(hard("bch:31,10,extended", NO_KEYS), (5, 6));
        assert_eq!(hard("polar:128,29", NO_KEYS), (1, 0));
        assert_eq!(hard("golay:24,12", Claims { corrects: Some(2), ..NO_KEYS }), (2, 3));
        assert_eq!(hard("golay:24,12", Claims { corrects: Some(0), ..NO_KEYS }), (0, 7));
    }

    #[test]
    fn soft_decoders_and_those_of_sparse_codes_must_correct_one_error() {
        let golay = || "golay:24,12".parse().unwrap();
        assert_eq!(promise(golay(), Quant::default(), NO_KEYS), (1, 0));
        assert_eq!(promise(golay(), Quant::default(), Claims { soft: false, ..NO_KEYS }), (3, 4));
        // An array code, of distance 6.
        let checks = BitMatrix::from_fn(15, 25, |row, z| (z + row / 5 * (z / 5)) % 5 == row % 5);
        let ldpc = Code::from_parity_check(&checks).unwrap();
        assert_eq!((ldpc.distance(), promise(ldpc, Quant::HARD, NO_KEYS)), (Some(6), (1, 0)));
    }
}
