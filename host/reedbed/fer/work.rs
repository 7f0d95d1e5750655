//! What passes between the ledger and those who count.

use std::ops::Range;

use codes::channel::FrameSource;
use codes::{BitMatrix, Output};
use hardware::backend::Worker;
use system::Cancel;
use system::error::Result;

/// What a worker found in the first `frames` of its range.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Tally {
    pub frames: u64,
    /// In order.
    pub failures: Vec<FrameError>,
    /// The frames that were taken for noise alone, in order.
    pub missed: Vec<u64>,
    /// The frames on which the decoder ran out of work, in order.
    pub out_of_work: Vec<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct FrameError {
    pub frame: u64,
    /// Wrong information bits.
    pub bit_errors: u32,
    /// Whether maximum likelihood is sure to fail on it too.
    pub fails_ml: bool,
    /// Whether the core said that it could not decode it.
    pub is_flagged: bool,
}

/// A worker's view of the ledger.
pub(crate) trait Work {
    /// Up to `frames` frames to decode, or `None` if there are none just now.
    fn take(&mut self, frames: u64) -> Option<Range<u64>>;
    /// Settles a range from `take`. What the tally does not cover goes back to be taken again.
    fn report(&mut self, range: Range<u64>, tally: Tally);
    /// Whether nothing more will be counted.
    fn is_over(&mut self) -> bool;
}

pub(crate) trait Counter: Send {
    fn name(&self) -> String;

    /// Counts until `work` has nothing more to hand out, or until `halt`.
    fn count(&mut self, source: &FrameSource, work: &mut dyn Work, halt: &Cancel) -> Result<()>;

    /// Requests that the link had to send again.
    fn retries(&mut self) -> u64;

    /// What can be given any frames, unless it is in another process.
    fn worker(&mut self) -> Option<&mut Worker> {
        None
    }
}

/// The frames that were decoded wrongly. `index` gives the frame's index for each row of `sent`.
pub(super) fn failures(
    source: &FrameSource,
    output: Output,
    index: impl Fn(usize) -> u64,
    sent: &BitMatrix,
    decoded: &BitMatrix,
) -> Vec<FrameError> {
    let (code, expected) = (&source.code, output.expected(&source.code, sent));
    let failure = |row| {
        let (frame, word) = (index(row), decoded.row(row).to_matrix());
        let codeword = output.codewords(code, &word);
        FrameError {
            frame,
            bit_errors: output.bit_errors(code, expected.row(row), word.row(0)),
            fails_ml: source.is_likelier(frame, sent.row(row), codeword.row(0)),
            is_flagged: output.has_failure_flag && output.is_flagged(code, word.row(0)),
        }
    };
    expected.differing_rows(decoded).map(failure).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use codes::Word;
    use codes::channel::Channel;
    use decoders::interface::Experiment;
    use decoders::testing::{all_codewords, decoder};

    #[test]
    fn brute_force_fails_on_every_frame_that_counts_as_an_ml_error() {
        for channel in [Channel::Awgn, Channel::Bsc, Channel::Rayleigh] {
            let source =
                |decoder| Experiment { channel, ..Experiment::awgn(decoder, 1) }.source(2.0);
            let weak = decoder("--code 4,2 --quant 2:1");
            let coarse = source(weak.clone());
            let (frames, sent) = coarse.frames(0..1000);
            let llrs = source(decoder("--code 4,2 --quant float")).frames(0..1000).0;
            let score = |frame: usize, word: Word| -> f64 {
                let llrs = llrs.llrs()[16 * frame..][..16].iter().enumerate();
                llrs.map(|(z, &llr)| f64::from(if word.bit(z) { -llr } else { llr })).sum()
            };
            let all = Vec::from_iter(all_codewords(&coarse.code).iter().map(|it| it.to_word()));
            let best = |frame| {
                *all.iter().max_by(|&&a, &&b| score(frame, a).total_cmp(&score(frame, b))).unwrap()
            };
            let ml_fails =
                |frame: usize| score(frame, best(frame)) > score(frame, sent.row(frame).to_word());

            let failures =
                |words| failures(&coarse, Output::default(), |row| row as u64, &sent, &words);
            let failed = failures(weak.fastest_engine().unwrap().decode(&frames).unwrap().words);
            let counted: Vec<usize> =
                failed.iter().filter(|it| it.fails_ml).map(|it| it.frame as usize).collect();
            assert!((5..failed.len()).contains(&counted.len()), "{channel:?}");
            assert!(counted.into_iter().all(ml_fails), "{channel:?}");

            // For maximum likelihood itself the bound is tight, but for ties.
            for failure in failures(BitMatrix::from_words((0..200).map(best), 16)) {
                assert_eq!(failure.fails_ml, ml_fails(failure.frame as usize), "{channel:?}");
            }
        }
    }
}
