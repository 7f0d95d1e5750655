//! What a user's core must do with errors: what every sound decoder of its code does, unless its
//! manifest says otherwise.

use crate::user_core::Manifest;
use codes::{Distance, Quant};
use decoders::interface::Core;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Promise<'a> {
    /// It gives back what was sent, without its flag, in spite of this many errors.
    pub corrects: usize,
    /// Up to this many errors, it does that or raises its flag. If it corrects none, it must raise it.
    pub detects: usize,
    /// It raises its flag for most frames that have one error more than it corrects.
    pub flags_failures: bool,
    /// It decodes LLRs better than their signs alone.
    pub is_soft: bool,
    manifest: &'a Manifest,
    distance: Distance,
}

impl<'a> Promise<'a> {
    pub fn new(core: &Core, manifest: &'a Manifest) -> Self {
        let distance = core.code.decoding_distance();
        let is_soft = core.quant != Quant::HARD
            && manifest.soft != Some(false)
            && manifest.corrects != Some(0);
        // A soft decoder, such as belief propagation, need not reach half the distance.
        let working_distance = distance.filter(|_| !is_soft);
        let distance = distance.unwrap_or_else(|| core.code.distance_bound());
        let usual = working_distance.map_or(distance.correctable().min(1), Distance::correctable);
        let corrects = manifest.corrects.unwrap_or(usual);
        let detects = match working_distance.map(|it| it.at_least) {
            _ if !core.output.has_failure_flag => 0,
            _ if manifest.corrects == Some(0) => distance.at_least - 1,
            Some(even) if even % 2 == 0 => (corrects + 1).min(even / 2),
            _ => 0,
        };
        let flags_failures = core.output.has_failure_flag
            && core.code.is_algebraic()
            && !is_soft
            && manifest.detects.is_none()
            && corrects == usual;
        let detects = manifest.detects.unwrap_or(detects);
        Self { corrects, detects, flags_failures, is_soft, manifest, distance }
    }

    pub fn only_detects(self) -> bool {
        self.manifest.corrects == Some(0)
    }

    /// Why a frame with this many errors had to be corrected or, with `or_flagged`, flagged, and the
    /// key that promises less.
    pub fn explain(self, errors: usize, or_flagged: bool) -> Option<String> {
        let (key, claimed, required, duty) = match or_flagged {
            false => ("corrects", self.manifest.corrects, self.corrects, "corrects"),
            true if self.only_detects() => {
                ("detects", self.manifest.detects, self.detects, "flags")
            }
            true => ("detects", self.manifest.detects, self.detects, "corrects or flags"),
        };
        let fewer = errors.checked_sub(1)?;
        if or_flagged && errors > self.detects {
            return Some(format!(
                "Its flag stays low for most frames that cannot be corrected. If it is not meant to \
                 rise for those, add `detects = {fewer}` to the manifest"
            ));
        }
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
    use crate::user_core::testing::manifest;
    use codes::{BitMatrix, Code};
    use decoders::testing::decoder;

    /// What a core with a failure flag must correct and detect.
    fn promise(code: Code, quant: Quant, keys: &str) -> (usize, usize) {
        let mut core = Core { code, quant, ..decoder("--code 3,2").core().unwrap() };
        core.output.has_failure_flag = true;
        let Promise { corrects, detects, .. } = Promise::new(&core, &manifest(keys));
        (corrects, detects)
    }

    #[test]
    fn the_default_follows_the_code() {
        let hard = |name: &str, keys| promise(name.parse().unwrap(), Quant::HARD, keys);
        assert_eq!(hard("hamming:72,64", ""), (1, 2));
        assert_eq!(hard("bch:31,21", ""), (2, 0));
        assert_eq!(hard("bch:128,64", ""), (10, 11));
        // Its true distance is 12, and its designed one 11.
        assert_eq!(hard("bch:31,10,extended", ""), (5, 6));
        assert_eq!(hard("polar:128,29", ""), (1, 0));
        assert_eq!(hard("golay:24,12", "corrects = 2"), (2, 3));
        assert_eq!(hard("golay:24,12", "corrects = 0"), (0, 7));
    }

    #[test]
    fn soft_decoders_and_those_of_sparse_codes_must_correct_one_error() {
        let golay = || "golay:24,12".parse().unwrap();
        assert_eq!(promise(golay(), Quant::default(), ""), (1, 0));
        assert_eq!(promise(golay(), Quant::default(), "soft = false"), (3, 4));
        // An array code, of distance 6.
        let checks = BitMatrix::from_fn(15, 25, |row, z| (z + row / 5 * (z / 5)) % 5 == row % 5);
        let ldpc = Code::from_parity_check(&checks).unwrap();
        assert_eq!((ldpc.distance(), promise(ldpc, Quant::HARD, "")), (Some(6), (1, 0)));
    }
}
