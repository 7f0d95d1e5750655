//! Puts into words how a core's answers to clean frames differ from what was sent.

use super::Diagnosis;
use crate::regress::known;
use codes::BitMatrix;
use decoders::interface::Core;
use hardware::sim::Outcome;

/// The most frames by which words are looked for before and after their turn.
const LONGEST_LAG: isize = 32;
/// No search finds this cause, since it would have to try every code.
const ANOTHER_CODE: &str = "The core may be for another code of the same size, such as one with its \
    check bits in other positions. Put its own parity-check matrix in a file, as rows of 0 and 1, \
    and name that in the manifest with `code = \"parity:FILE\"`.";

fn with_pattern(symptom: String) -> Diagnosis {
    let symptom = Some(format!("Clean frames do not come back as sent: {symptom}."));
    Diagnosis { symptom, ..Diagnosis::default() }
}

/// To the decoder of another code, clean frames look noisy, so it changes or flags many.
fn without_pattern(symptom: String, wrong: usize, count: usize) -> Diagnosis {
    Diagnosis { cause: (4 * wrong > count).then(|| ANOTHER_CODE.into()), ..with_pattern(symptom) }
}

/// `seen` starts with the core's answers to clean frames, of which `expected` are the right ones.
pub(super) fn describe(core: &Core, expected: &BitMatrix, seen: &Outcome) -> Option<Diagnosis> {
    if let Some(fault) = &seen.fault {
        return Some(with_pattern(fault.to_string()));
    }
    let (count, bits) = (expected.len(), core.output.data_bits(&core.code));
    let words = || seen.decoded.words.iter().take(count);
    let flagged = words().filter(|&word| core.output.is_flagged(&core.code, word)).count();
    let (words, expected) = (BitMatrix::from_rows(words(), bits), expected.with_columns(bits));
    let advice = if flagged == count { ". If it is active low, put ! before its name" } else { "" };
    describe_words(&words, &expected).or_else(|| {
        let text = format!("out_failed is high for {flagged} of {count}{advice}");
        match flagged {
            0 => None,
            _ if flagged == count => Some(with_pattern(text)),
            _ => Some(without_pattern(text, flagged, count)),
        }
    })
}

fn describe_words(words: &BitMatrix, expected: &BitMatrix) -> Option<Diagnosis> {
    let (wrong, bits) = (words.differing_rows(expected).count(), words.columns());
    if wrong == 0 {
        return None;
    }
    // Each row of these is one bit of the word, over all the frames.
    let (given, wanted) = (words.transposed(), expected.transposed());
    let is_inverted = |bit: usize| given.row(bit).distance(wanted.row(bit)) as usize == words.len();
    let source = |bit: usize| wanted.iter().position(|row| row == given.row(bit));
    let wrong_bits: Vec<usize> = given.differing_rows(&wanted).collect();
    let first = wrong_bits[0];
    let are_moved = || wrong_bits.iter().all(|&bit| source(bit).is_some());

    let pattern = if words.iter().all(|word| word == words.row(0)) {
        format!("the word is constant, {} whatever was sent", known::shortened(words.row(0)))
    } else if (0..bits).all(is_inverted) {
        "every bit of the word is inverted".to_owned()
    } else if (0..bits).all(|bit| given.row(bit) == wanted.row(bits - 1 - bit)) {
        "the word's bits are in reverse order".to_owned()
    } else if let Some(bit) = source(first).filter(|_| are_moved()) {
        format!("the word's bits are in another order, with bit {bit} in the place of bit {first}")
    } else if let Some(lag) = lag(words, expected) {
        let frames = if lag.abs() == 1 { "frame" } else { "frames" };
        format!("the words come {} {frames} {}", lag.abs(), if lag > 0 { "late" } else { "early" })
    } else if are_few(wrong_bits.len(), bits) {
        format!("{wrong} of {} are wrong, only in bits {wrong_bits:?} of the word", words.len())
    } else {
        let text = format!("{wrong} of {} are wrong", words.len());
        return Some(without_pattern(text, wrong, words.len()));
    };
    Some(with_pattern(pattern))
}

/// Whether `wrong` of a word's `bits` point at those bits, and not at the word as a whole.
pub(super) fn are_few(wrong: usize, bits: usize) -> bool {
    wrong <= (bits / 4).min(8)
}

/// By how many frames the words come late, or early if it is negative, if they are otherwise right.
pub(super) fn lag(words: &BitMatrix, expected: &BitMatrix) -> Option<isize> {
    let count = words.len().min(expected.len());
    let fits = |&lag: &isize| {
        let is_right = |&frame: &usize| {
            let sent = frame.checked_add_signed(-lag).filter(|&sent| sent < count);
            sent.is_none_or(|sent| words.row(frame) == expected.row(sent))
        };
        count > 2 * lag.unsigned_abs() && 4 * (0..count).filter(is_right).count() > 3 * count
    };
    (1..=LONGEST_LAG).flat_map(|lag| [lag, -lag]).find(fits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_each_kind_of_difference() {
        let mut rng = fastrand::Rng::with_seed(1);
        let sent = BitMatrix::from_fn(80, 12, |_, _| rng.bool());
        let bit = |frame: usize, z: usize| sent.row(frame % 80).bit(z);
        let seen = |word: &dyn Fn(usize, usize) -> bool| {
            describe_words(&BitMatrix::from_fn(80, 12, word), &sent)
        };
        let said = |word: &dyn Fn(usize, usize) -> bool| {
            seen(word).and_then(|diagnosis| diagnosis.symptom).unwrap_or_default()
        };
        assert_eq!(said(&bit), "");
        assert!(said(&|_, z| z == 0).contains("constant, 8000"));
        assert!(said(&|frame, z| !bit(frame, z)).contains("inverted"));
        assert!(said(&|frame, z| bit(frame, 11 - z)).contains("reverse order"));
        assert!(said(&|frame, z| bit(frame, z ^ 1)).contains("bit 1 in the place of bit 0"));
        assert!(said(&|frame, z| bit(frame + 78, z)).contains("2 frames late"));
        assert!(said(&|frame, z| bit(frame + 3, z)).contains("3 frames early"));
        assert!(said(&|frame, z| bit(frame, z) && z != 7).contains("only in bits [7]"));
        assert_eq!(
            said(&|frame, z| bit(frame, z) != (frame == 9)),
            "Clean frames do not come back as sent: 1 of 80 are wrong."
        );

        assert!(seen(&|frame, z| bit(frame, z) != (z == frame % 20)).unwrap().cause.is_some());
        assert!(seen(&|frame, z| bit(frame, z) != (frame == 9)).unwrap().cause.is_none());
        assert!(seen(&|frame, z| !bit(frame, z)).unwrap().cause.is_none());
    }
}
