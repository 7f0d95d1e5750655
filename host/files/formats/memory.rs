//! Verilog's `$writememh` and `$writememb` dumps.
//!
//! A word of the memory is one number in two's complement, or a whole frame as it stands on the
//! core's port, with position 0 in the lowest bits.

use crate::lines::{Lines, Piece};
use crate::source::Stream;
use crate::{Format, Layout, NumberReader, Request, shown};
use system::error::{Result, refuse};

pub(crate) fn open(stream: Stream, request: &Request) -> Result<Box<dyn NumberReader>> {
    let Some(width) = request.wants_bits().then_some(1).or(request.quant.map(|it| it.width()))
    else {
        refuse!("a memory dump is read at the width of --quant, and this decoder has none");
    };
    if request.file.layout == Some(Layout::Columns) {
        refuse!("the frames of a memory dump lie end to end: leave out --layout");
    }
    let (length, width) = (request.n, width as usize);
    let digit_bits = if request.format() == Some(Format::Memh) { 4 } else { 1 };
    let mut dump = Dump { digit_bits, width, length, ..Dump::default() };
    let parse = move |piece: Piece, values: &mut Vec<f64>| {
        let text = dump.without_comments(&(piece.text + if piece.ends_line { "\n" } else { "" }));
        let added = text.split_whitespace().try_for_each(|word| dump.add_word(word, values));
        added.map_err(|error| error.at(format!("line {}", piece.line)))
    };
    // Verilog's comments are not those of a table.
    let mut lines = Lines::new(stream);
    lines.comment_start = |_| None;
    Ok(Box::new((lines, parse)))
}

#[derive(Default)]
struct Dump {
    digit_bits: usize,
    width: usize,
    length: usize,
    /// What will end the comment that is open.
    comment_end: Option<&'static str>,
    /// Of the next word, once there has been a word or an address.
    address: Option<u64>,
    /// Whether negative numbers have ones above their width, once one has shown it.
    negatives: Option<bool>,
}

impl Dump {
    fn without_comments(&mut self, mut text: &str) -> String {
        let mut kept = String::new();
        loop {
            if let Some(end) = self.comment_end {
                let Some((_, rest)) = text.split_once(end) else { return kept };
                (text, self.comment_end) = (rest, None);
            }
            let starts = [("//", "\n"), ("/*", "*/")].into_iter();
            let found = starts.filter_map(|(start, end)| Some((text.find(start)?, end))).min();
            let Some((at, end)) = found else { return kept + text };
            kept = kept + &text[..at] + " ";
            (text, self.comment_end) = (&text[at + 2..], Some(end));
        }
    }

    fn add_word(&mut self, word: &str, values: &mut Vec<f64>) -> Result<()> {
        if let Some(address) = word.strip_prefix('@') {
            let address = u64::from_str_radix(address, 16);
            if !address.is_ok_and(|address| *self.address.get_or_insert(address) == address) {
                refuse!("`{}` is not the next address, and frames must have no gaps", shown(word));
            }
            return Ok(());
        }
        self.address = Some(self.address.unwrap_or(0).wrapping_add(1));
        let mut bits = Vec::new();
        for c in word.chars().rev().filter(|&c| c != '_') {
            match c.to_digit(1 << self.digit_bits) {
                Some(digit) => bits.extend((0..self.digit_bits).map(|bit| digit >> bit & 1 == 1)),
                None if "xXzZ".contains(c) => {
                    refuse!("`{}` has unknown bits. Was all of the memory written?", shown(word))
                }
                None => refuse!("`{}` is not a word of base {}", shown(word), 1 << self.digit_bits),
            }
        }
        let Self { width, length, .. } = *self;
        // A frame is padded with zeros to a whole digit or byte. A lone digit is a number.
        let size = length * width;
        let is_padded = bits.len() > size.max(4) && bits.len() <= size.next_multiple_of(8);
        if bits.len() == size || is_padded && !bits[size..].contains(&true) {
            bits.truncate(size);
        } else {
            if bits.len() < width && self.digit_bits == 1 {
                refuse!("`{word}` has {} bits, and --quant has {width}", bits.len());
            }
            bits.resize(bits.len().max(width), false);
            // A wider memory has zeros above every number, or else copies of the sign.
            let (negative, above) = (bits[width - 1], bits.split_off(width));
            let extended = above.contains(&true);
            let is_valid = !extended || negative && width > 1 && !above.contains(&false);
            if !is_valid || negative && *self.negatives.get_or_insert(extended) != extended {
                refuse!(
                    "`{}` is neither a number of {width} bits nor a frame of {length} such. Check --quant and --code",
                    shown(word)
                );
            }
        }
        for number in bits.chunks(width) {
            let unsigned = number.iter().rfold(0, |value, &bit| 2 * value + i32::from(bit));
            let sign = i32::from(width > 1 && number[width - 1]) << width;
            values.push(f64::from(unsigned - sign));
        }
        Ok(())
    }
}
