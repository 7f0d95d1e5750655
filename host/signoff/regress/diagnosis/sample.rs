//! The frames on which causes are tried.

use crate::regress::known::{self, KnownFrames};
use codes::BitMatrix;
use decoders::interface::Core;
use hardware::sim::{Episode, Scenario};

const SINGLE_ERRORS: usize = 64;

/// Clean frames, and then some with one error each. Clean ones alone prove little, since many cores
/// pass a frame through unchanged when they can make nothing of it.
pub(super) struct Sample {
    pub episode: Episode,
    pub expected: BitMatrix,
}

/// How well a core's words agree with what was sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// Some clean frames are wrong.
    Poor,
    CleanFrames,
    /// Most single errors are corrected too. A few may not be, through a fault in the logic.
    Good,
}

impl Sample {
    pub fn new(core: &Core) -> Self {
        let mut frames = KnownFrames::new(core, 1);
        let (mut episode, more) = (frames.clean(), frames.single_errors(SINGLE_ERRORS));
        episode.llrs.extend(more.llrs);
        episode.errors.get_or_insert_default().extend(more.errors.into_iter().flatten());
        Self { expected: known::expected(&episode, core), episode }
    }

    pub fn scenario(&self) -> Scenario {
        Scenario::new(0, vec![self.episode.clone()])
    }

    /// What is expected of the clean frames.
    pub fn clean_words(&self) -> BitMatrix {
        let clean = self.expected.iter().take(self.expected.len() - SINGLE_ERRORS);
        BitMatrix::from_rows(clean, self.expected.columns())
    }
}

impl Fit {
    /// For the words of a [`Sample`].
    pub fn of(words: &BitMatrix, expected: &BitMatrix) -> Self {
        let wrong: Vec<usize> = words.differing_rows(expected).collect();
        let clean = expected.len() - SINGLE_ERRORS;
        if words.len() < expected.len() || wrong.first().is_some_and(|&frame| frame < clean) {
            Self::Poor
        } else if wrong.len() > SINGLE_ERRORS / 4 {
            Self::CleanFrames
        } else {
            Self::Good
        }
    }
}
