//! The generator that a core was written for, worked out from its words.

use super::sample::{Fit, Sample};
use crate::regress::known;
use codes::{BitMatrix, Code, OutputKind};
use decoders::interface::Core;

/// A code that would explain the core's `words` for `sample`, if they are of the right form.
pub(super) fn infer(core: &Core, sample: &Sample, words: &BitMatrix) -> Option<Code> {
    let code = &core.code.linear();
    // The sample of a long code does not span it, and a generator's file holds no inversion.
    if words.len() < sample.expected.len() || !code.has_small_generator() || *code != core.code {
        return None;
    }
    let data = words.with_columns(core.output.data_bits(code));
    match core.output.kind {
        OutputKind::Message => {
            let theirs = giving_messages(code, &data)?;
            let sent = known::sent(&sample.episode, code.n());
            let fit = Fit::of(words, &core.output.expected(&theirs, &sent));
            (fit == Fit::Good).then_some(theirs)
        }
        _ => spanned_by(code, &data),
    }
}

/// The generator of `code` under which its present rows have the first k of `messages`.
fn giving_messages(code: &Code, messages: &BitMatrix) -> Option<Code> {
    let k = code.k();
    let ours_to_theirs = Code::from_generator(BitMatrix::from_rows(messages.iter().take(k), k));
    let identity = BitMatrix::from_fn(k, k, |row, column| row == column);
    let theirs_to_ours = ours_to_theirs.ok()?.messages_of_codewords(&identity);
    Code::from_generator(code.codewords(&theirs_to_ours)).ok()
}

/// The code that `words` span, if it is another of the size of `code`, such as that code with its
/// positions in another order.
fn spanned_by(code: &Code, words: &BitMatrix) -> Option<Code> {
    let dual = Code::from_parity_check(words).ok()?;
    let spanned = Code::from_parity_check(dual.generator()).ok()?;
    (spanned.k() == code.k() && !words.iter().all(|word| code.contains(word))).then_some(spanned)
}
