//! Frames of which we know what was sent, so that a core can be judged without a model.

use fastrand::Rng;

use super::soft_gain::SoftGain;
use codes::channel::fixed_gain;
use codes::{BitMatrix, Bits, Code};
use decoders::interface::Core;
use hardware::sim::Episode;

const MOST_BITS_SHOWN: usize = 8;

/// Makes random codewords into frames, with errors in chosen positions.
pub(super) struct KnownFrames<'a> {
    core: &'a Core,
    pub rng: Rng,
}

impl<'a> KnownFrames<'a> {
    pub fn new(core: &'a Core, seed: u64) -> Self {
        Self { core, rng: Rng::with_seed(seed) }
    }

    /// The magnitude that the channel gives when there is no noise. In a format with no fraction that
    /// would be 1, of which an offset leaves nothing, so it is at least a quarter of the range.
    fn nominal(&self) -> i8 {
        let quarter = self.core.quant.max() / 4 + 1;
        self.core.quant.quantise(fixed_gain(&self.core.code)).max(quarter)
    }

    pub fn codewords(&mut self, count: usize) -> BitMatrix {
        let code = &self.core.code;
        code.codewords(&BitMatrix::from_fn(count, code.k(), |_, _| self.rng.bool()))
    }

    /// Frames without noise: the generator's rows, and then enough random codewords to span the code.
    /// A long code gets only random ones.
    pub fn clean(&mut self) -> Episode {
        let code = &self.core.code;
        let mut codewords = if code.has_small_generator() {
            code.generator().clone()
        } else {
            BitMatrix::new(code.n())
        };
        codewords.append(&self.codewords(codewords.len() + 64));
        self.with_errors(&codewords, vec![Vec::new(); codewords.len()])
    }

    /// Frames without errors whose LLRs are stronger than the channel's, so that sums may overflow.
    pub fn strong(&mut self) -> Episode {
        let (mut episode, nominal, max) = (self.clean(), self.nominal(), self.core.quant.max());
        for (index, frame) in episode.llrs.chunks_mut(self.core.code.n()).enumerate() {
            let least = if index % 2 == 0 { max } else { nominal };
            frame.iter_mut().for_each(|llr| *llr = llr.signum() * self.rng.i8(least..=max));
        }
        episode
    }

    /// Frames that each have the wrong sign, at the least magnitude, in one position.
    pub fn single_errors(&mut self, count: usize) -> Episode {
        let n = self.core.code.n();
        let positions: Vec<usize> = (0..count).map(|_| self.rng.usize(..n)).collect();
        let codewords = self.codewords(count);
        let mut episode =
            self.with_errors(&codewords, positions.iter().map(|&z| vec![z]).collect());
        for (frame, z) in episode.llrs.chunks_mut(n).zip(positions) {
            frame[z] = frame[z].signum();
        }
        episode
    }

    /// Frames with Gaussian noise of this `deviation`, each followed by its signs at one magnitude.
    /// They are scaled to the range of the LLRs, wherever the manifest has put the point.
    pub fn beside_their_signs(&mut self, deviation: f64, count: u64) -> Episode {
        let (nominal, max) = (self.nominal(), f64::from(self.core.quant.max()));
        let scale = 0.45 * max / deviation.hypot(1.0);
        let (mut llrs, mut errors) = (Vec::new(), Vec::new());
        for sent in self.codewords(count as usize).iter() {
            let received = |bit: bool| {
                let radius = deviation * (-2.0 * (1.0 - self.rng.f64()).ln()).sqrt();
                let noise = radius * (std::f64::consts::TAU * self.rng.f64()).cos();
                (scale * (noise + if bit { -1.0 } else { 1.0 })).round().clamp(-max, max) as i8
            };
            let frame: Vec<i8> = sent.iter().map(received).collect();
            let wrong = Vec::from_iter((0..frame.len()).filter(|&z| (frame[z] < 0) != sent.bit(z)));
            llrs.extend(&frame);
            llrs.extend(frame.iter().map(|&llr| if llr < 0 { -nominal } else { nominal }));
            errors.extend([wrong.clone(), wrong]);
        }
        Episode { errors: Some(errors), against_signs: true, ..Episode::steady(llrs) }
    }

    /// Hard decisions, all of one magnitude, with a list of wrong positions for each codeword.
    pub fn with_errors(&self, codewords: &BitMatrix, errors: Vec<Vec<usize>>) -> Episode {
        let (n, nominal) = (self.core.code.n(), self.nominal());
        let llr = |bit| if bit == 1 { -nominal } else { nominal };
        let mut llrs: Vec<i8> = codewords.to_bits().into_iter().map(llr).collect();
        for (frame, positions) in llrs.chunks_mut(n).zip(&errors) {
            positions.iter().for_each(|&z| frame[z] = -frame[z]);
        }
        Episode { errors: Some(errors), ..Episode::steady(llrs) }
    }
}

/// The wrong positions of each frame, if `episode` says where they are.
pub(super) fn errors(episode: &Episode) -> &[Vec<usize>] {
    episode.errors.as_deref().unwrap_or_default()
}

/// The symbols that these ascending positions lie in.
pub(super) fn symbols(positions: &[usize], code: &Code) -> Vec<usize> {
    let mut symbols =
        Vec::from_iter(positions.iter().map(|position| position / code.symbol_bits()));
    symbols.dedup();
    symbols
}

/// How many errors they are.
pub(super) fn weight(positions: &[usize], code: &Code) -> usize {
    symbols(positions, code).len()
}

/// The codewords behind those frames.
pub(super) fn sent(episode: &Episode, n: usize) -> BitMatrix {
    let errors = errors(episode);
    let mut sent = BitMatrix::from_fn(errors.len(), n, |frame, z| episode.llrs[frame * n + z] < 0);
    for (frame, positions) in errors.iter().enumerate() {
        positions.iter().for_each(|&z| sent.flip(frame, z));
    }
    sent
}

/// The words of a core that corrects those errors.
pub(super) fn expected(episode: &Episode, core: &Core) -> BitMatrix {
    core.output.expected(&core.code, &sent(episode, core.code.n())).into_owned()
}

/// The frames whose `words` are not what was sent, if `episode` requires that.
pub(super) fn missed_frames(core: &Core, episode: &Episode, words: &BitMatrix) -> Vec<usize> {
    let Some(errors) = &episode.errors else { return Vec::new() };
    let expected = expected(episode, core);
    let is_missed = |&frame: &usize| {
        let is_flagged = core.output.is_flagged(&core.code, words.row(frame));
        match errors[frame].is_empty() {
            false if episode.must_flag => !is_flagged,
            false if episode.may_flag && is_flagged => false,
            _ => words.row(frame) != expected.row(frame),
        }
    };
    (0..words.len()).filter(is_missed).collect()
}

/// Those frames, and how each word differs from what was sent.
pub(super) fn misses(core: &Core, episode: &Episode, words: &BitMatrix) -> Vec<(usize, String)> {
    let missed = missed_frames(core, episode, words);
    if episode.against_signs {
        let gain = SoftGain::default().plus(words.len(), &missed);
        return Vec::from_iter(gain.failure().map(|what| (0, what)));
    } else if missed.is_empty() {
        return Vec::new();
    }
    let expected = expected(episode, core);
    let pair = |frame| [words.row(frame), expected.row(frame)];
    missed.into_iter().map(|frame| (frame, describe(core, episode, frame, pair(frame)))).collect()
}

/// `pair` is the word that the core gave for `frame`, and the one that was due.
fn describe(core: &Core, episode: &Episode, frame: usize, pair: [Bits; 2]) -> String {
    let (n, errors) = (core.code.n(), &errors(episode)[frame][..]);
    let largest = episode.llrs[frame * n..][..n].iter().map(|llr| llr.unsigned_abs()).max();
    let wrong = symbols(errors, &core.code);
    let list = Vec::from_iter(wrong.iter().map(usize::to_string)).join(", ");
    let place = if core.code.symbol_bits() > 1 { "in symbol" } else { "at position" };
    let given = match (&wrong[..], largest) {
        ([], Some(largest @ 2..)) => format!("a clean frame, with LLRs of up to ±{largest},"),
        ([], _) => "a clean frame".to_owned(),
        ([_], _) => format!("a frame with an error {place} {list}"),
        _ => format!("a frame with errors {place}s {list}"),
    };
    let is_flagged = core.output.is_flagged(&core.code, pair[0]);
    let words = BitMatrix::from_rows(pair, core.output.data_bits(&core.code));
    let (word, sent) = (words.row(0), words.row(1));
    if is_flagged || episode.may_flag && !errors.is_empty() {
        let flagged = match (is_flagged, episode.must_flag) {
            (true, _) => "flagged",
            (false, true) => "not flagged",
            (false, false) => "neither corrected nor flagged",
        };
        return format!("{given} was {flagged} as failed, when {} was sent", shortened(sent));
    }
    let wrong_bits = Vec::from_iter((0..words.columns()).filter(|&z| word.bit(z) != sent.bit(z)));
    let difference = match wrong_bits.len() {
        ..=MOST_BITS_SHOWN => format!("bits {wrong_bits:?}"),
        count => format!("{count} bits"),
    };
    format!(
        "{given} gave {}, but {} was sent. They differ in {difference}, where bit 0 is the \
         leftmost",
        shortened(word),
        shortened(sent)
    )
}

/// In hex, without the middle of a long word. The failure's bundle has all of it.
pub(super) fn shortened(word: Bits) -> String {
    const SHOWN_AT_EACH_END: usize = 16;
    let hex = word.to_hex();
    match hex.len() {
        ..=256 => hex,
        length => format!("{}…{}", &hex[..SHOWN_AT_EACH_END], &hex[length - SHOWN_AT_EACH_END..]),
    }
}
