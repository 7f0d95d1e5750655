//! Whether a core uses the magnitudes of its LLRs. It decodes each noisy frame twice, as it is and
//! from its signs alone, and must do better on the first. That needs no model and no reference.

use statrs::distribution::{Binomial, DiscreteCDF};

use super::effort::Effort;
use super::known::{self, KnownFrames};
use decoders::interface::Core;
use hardware::sim::{Episode, Outcome, fewer_if_long};
use system::error::Result;

/// A core that gains nothing passes with this chance, at each of the few looks that are taken.
const SIGNIFICANCE: f64 = 1e-7;
const SIGNS_FER: f64 = 0.1;
const FIRST_FRAMES: u64 = 256;
/// The frames in a bundle: those in which a core that is mended has most to gain.
const MOST_KEPT_PAIRS: u64 = 256;
const LEAST_KEPT_PAIRS: u64 = 64;

/// Of some frames, how many were decoded wrongly only as they are, and only from their signs.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct SoftGain {
    pub frames: u64,
    pub lost: u64,
    pub won: u64,
}

impl SoftGain {
    /// Counts more `words`, of frames that are each followed by their signs, of which `missed` were
    /// wrong.
    pub(super) fn plus(mut self, words: usize, missed: &[usize]) -> Self {
        self.frames += words as u64 / 2;
        for pair in missed.chunk_by(|a, b| a / 2 == b / 2) {
            self.lost += u64::from(matches!(pair, [only] if only % 2 == 0));
            self.won += u64::from(matches!(pair, [only] if only % 2 == 1));
        }
        self
    }

    /// By McNemar's exact test.
    fn is_certain(self) -> bool {
        Binomial::new(0.5, self.won + self.lost).is_ok_and(|it| it.cdf(self.lost) < SIGNIFICANCE)
    }

    pub(super) fn failure(self) -> Option<String> {
        let Self { lost, won, .. } = self;
        (!self.is_certain()).then(|| {
            format!(
                "the core decodes noisy frames no better than it decodes their signs alone: the \
                 magnitudes mend {won} frames and spoil {lost}. Check how it weighs its LLRs, and \
                 the manifest's `input` and `quant`. If it is meant to be a hard decoder, add \
                 `soft = false` to the manifest"
            )
        })
    }
}

/// The gain of the core that `decode` runs, or else frames that show that it has none.
pub(super) fn measure(
    core: &Core,
    effort: Effort,
    seed: u64,
    mut decode: impl FnMut(&Episode) -> Result<Outcome>,
) -> Result<std::result::Result<SoftGain, Episode>> {
    let (n, mut known) = (core.code.n(), KnownFrames::new(core, seed));
    let first_frames = fewer_if_long(FIRST_FRAMES, n);
    // Bisects for the deviation of the noise at which the signs fail often enough.
    let (mut quieter, mut noisier) = (0.1, 10.0);
    for _ in 0..7 {
        let middle = f64::sqrt(quieter * noisier);
        let episode = known.beside_their_signs(middle, first_frames / 2);
        let missed = known::missed_frames(core, &episode, &decode(&episode)?.decoded.words);
        let signs_missed = missed.iter().filter(|&frame| frame % 2 == 1).count();
        let is_too_noisy = signs_missed as f64 > SIGNS_FER * (first_frames / 2) as f64;
        *if is_too_noisy { &mut noisier } else { &mut quieter } = middle;
    }

    // A sound core is usually certain after the first frames, so even a costly one may need many.
    let most_frames = effort.frames(2, 8192, 32_768);
    let mut kept = Episode { errors: Some(Vec::new()), against_signs: true, ..Episode::default() };
    let mut gain = SoftGain::default();
    while gain.frames < most_frames {
        let episode = known.beside_their_signs(noisier, first_frames + gain.frames);
        let Outcome { decoded, fault, .. } = decode(&episode)?;
        if fault.is_some() {
            return Ok(Err(Episode::steady(episode.llrs)));
        }
        let missed = known::missed_frames(core, &episode, &decoded.words);
        gain = gain.plus(decoded.words.len(), &missed);
        if gain.is_certain() {
            return Ok(Ok(gain));
        }
        for pair in missed.chunk_by(|a, b| a / 2 == b / 2) {
            let first = pair[0] / 2 * 2;
            kept.llrs.extend(&episode.llrs[first * n..][..2 * n]);
            let errors = &known::errors(&episode)[first..][..2];
            kept.errors.get_or_insert_default().extend_from_slice(errors);
        }
        kept.keep_frames(2 * fewer_if_long(MOST_KEPT_PAIRS, n).max(LEAST_KEPT_PAIRS) as usize, n);
    }
    Ok(Err(kept))
}
