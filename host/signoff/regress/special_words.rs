//! The codewords that real data is full of, and that random messages never give.

use fastrand::Rng;

use codes::{BitMatrix, Code};

/// The first rows of [`special_codewords`] are those whose data is all zeros or all ones.
pub(super) const CONSTANT_WORDS: usize = 4;

/// At most `most` codewords, whose messages are constant, sparse, one field repeated, or random but
/// for a field that is constant.
pub(super) fn special_codewords(code: &Code, most: usize, rng: &mut Rng) -> BitMatrix {
    let k = code.k();
    // A long code has too many bits and fields to try them all.
    let some =
        |count: usize| (0..count).step_by(count.div_ceil(if code.is_long() { 64 } else { count }));
    let mut messages = BitMatrix::new(k);
    for fill in [false, true] {
        messages.push_bits((0..k).map(|_| fill));
    }
    for byte in 1..u8::MAX {
        messages.push_bits((0..k).map(|bit| byte >> (bit % 8) & 1 == 1));
    }
    for (odd, fill) in some(k).flat_map(|bit| [(bit, false), (bit, true)]) {
        let other = rng.usize(..k);
        messages.push_bits((0..k).map(|bit| fill != (bit == odd)));
        messages.push_bits((0..k).map(|bit| fill != (bit == odd || bit == other)));
    }
    for width in (3..).map(|power| 1 << power).take_while(|&width| width < k) {
        for (field, fill) in some(k.div_ceil(width)).flat_map(|it| [(it, false), (it, true)]) {
            messages
                .push_bits((0..k).map(|bit| if bit / width == field { fill } else { rng.bool() }));
        }
        for _ in 0..8 {
            let field = Vec::from_iter((0..width).map(|_| rng.bool()));
            messages.push_bits(field.into_iter().cycle().take(k));
        }
    }
    // A parity-check matrix does not say where the data lies, and many cores have their checks first.
    let other = if code.is_long() {
        code.codewords(&messages.mirrored())
    } else {
        code.codewords_with_message_last(&messages)
    };
    let layouts = [code.codewords(&messages), other];
    let mut rows = Vec::from_iter(
        (0..messages.len()).flat_map(|row| layouts.each_ref().map(|it| it.row(row))),
    );
    rng.shuffle(&mut rows[CONSTANT_WORDS..]);
    BitMatrix::from_rows(rows.into_iter().take(most), code.n())
}
