//! A word on each line: in hex, as `decode` prints it, or as a string of zeros and ones.

use crate::lines::{Lines, Piece, without_comment};
use crate::source::Stream;
use crate::{Format, NumberReader, Request};
use system::error::{Result, refuse};
use verilog::pattern;

pub(crate) fn bare(line: &str) -> &str {
    let text = line.trim_matches(|c: char| c.is_whitespace() || "\"',;".contains(c));
    text.trim_start_matches("0x").trim_start_matches("0X")
}

/// The whole lines at the start of a file that have something on them.
fn first_lines(start: &str) -> Vec<&str> {
    let whole = start.rsplit_once('\n').map_or(start, |(whole, _)| whole);
    let lines = whole.lines().map(without_comment).map(bare);
    lines.filter(|line| !line.is_empty() && !line.starts_with('@')).collect()
}

pub(crate) fn is_hex(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(crate) fn is_binary(text: &str) -> bool {
    text.bytes().all(|byte| byte == b'0' || byte == b'1')
}

fn hex_digits(length: usize) -> usize {
    2 * length.div_ceil(8)
}

fn is_word(text: &str, length: usize) -> bool {
    // The last digit of padding may be left out, but a lone digit could be a bit.
    let is_unpadded = 4 * text.len() == length && length > 4;
    text.len() == length && is_binary(text)
        || (text.len() == hex_digits(length) || is_unpadded) && is_hex(text)
}

/// The bits of a word of `length`, unless `text` is not one. Hex is padded with zeros to whole bytes.
pub(crate) fn word(text: &str, length: usize) -> Option<Vec<bool>> {
    let digit_bits = if text.len() == length && is_binary(text) { 1 } else { 4 };
    let digits = text.chars().filter_map(|c| c.to_digit(16));
    let mut bits: Vec<bool> = digits
        .flat_map(|digit| (0..digit_bits).rev().map(move |bit| digit >> bit & 1 == 1))
        .collect();
    (is_word(text, length) && !bits.split_off(length).contains(&true)).then_some(bits)
}

pub(crate) fn not_a_word(length: usize) -> String {
    format!(
        "not a word of {length} bits, in {} hex digits or as zeros and ones",
        hex_digits(length)
    )
}

/// Whether most lines are strings of digits, rather than numbers that could be bits.
pub(crate) fn begin(start: &str, length: usize) -> bool {
    let lines = first_lines(start);
    let strings = lines.iter().filter(|line| line.len() > 1 && is_hex(line)).count();
    2 * strings > lines.len() || lines.last().is_some_and(|line| is_word(line, length))
}

/// Such strings would pass for large decimal numbers.
pub(crate) fn refuse_as_numbers(start: &str, request: &Request) -> Result<()> {
    let words = Vec::from_iter(first_lines(start).into_iter().flat_map(str::split_whitespace));
    let digits = words.first().map_or(0, |word| word.len());
    let is_unlike_a_number = |word: &&str| word.starts_with('0') || word.parse::<f64>().is_err();
    let alike = digits > 1 && words.iter().all(|word| word.len() == digits && is_hex(word));
    if alike && (digits >= 8 || words.iter().any(is_unlike_a_number)) {
        refuse!(
            "it holds strings of digits, not decimal numbers. For words of hard decisions, add \
             --values bits. For a memory dump, add {} or {}, and a --quant of its width",
            request.way_to_say("memh"),
            request.way_to_say("memb")
        );
    }
    Ok(())
}

pub(crate) fn open(
    stream: Stream,
    start: &str,
    request: &Request,
) -> Result<Box<dyn NumberReader>> {
    // Icarus Verilog and ModelSim write such comments. Which end of a word is position 0 depends on
    // how the memory was declared, and the reverse of a codeword may be a codeword too.
    let is_dump = pattern(r"(?m)^(// 0x[0-9a-f]{8}\s*$|// memory data file|@[0-9a-fA-F]+\b)");
    if request.file.format != Some(Format::Text) && is_dump.is_match(start) {
        let is_memb = first_lines(start).iter().all(|line| line.len() == request.n);
        refuse!(
            "it is a memory dump, which does not show where position 0 is. For the lowest bit, as \
             on a core's ports, add {}. For the top bit, add {}",
            request.way_to_say(if is_memb { "memb" } else { "memh" }),
            request.way_to_say("text")
        );
    }
    let (length, mut has_begun) = (request.n, false);
    let parse = move |piece: Piece, bits: &mut Vec<f64>| {
        let text = bare(&piece.text);
        let is_title = !has_begun
            && text.len() != hex_digits(length)
            && text.chars().filter(char::is_ascii_digit).count() * 2 < text.len()
            && !is_hex(text);
        if let Some(word) = word(text, length) {
            bits.extend(word.into_iter().map(f64::from));
            has_begun = true;
        } else if !text.is_empty() && !is_title {
            refuse!("line {} is {}", piece.line, not_a_word(length));
        }
        Ok(())
    };
    Ok(Box::new((Lines::new(stream), parse)))
}
