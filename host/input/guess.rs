//! What the bytes of a file with no header show of its type. The check that frames fit the code
//! is the better witness, and is asked first. But it needs several frames, and it cannot tell signed
//! bytes from offset-binary ones, since each reads as the other with all its signs turned over.

use std::collections::HashSet;

use super::binary::Number;
use super::values::is_bit;
use super::{Format, Request, modulation};
use crate::error::{Result, refuse};

/// Fewer bytes say nothing.
const LEAST_BYTES: usize = 32;
/// Real data keeps within this many powers of two of its median. Misread floats are all over.
const SPREAD: f64 = 24.0;

fn values(format: Format, head: &[u8]) -> Vec<f64> {
    format.raw().map_or(Vec::new(), |(_, element)| element.values(head).collect())
}

/// Whether nearly all of `values` are of one order of size.
fn are_orderly(values: &[f64]) -> bool {
    let mut powers: Vec<f64> = values
        .iter()
        .filter(|value| **value != 0.0 && !value.is_infinite())
        .map(|value| value.abs().log2())
        .collect();
    powers.sort_by(f64::total_cmp);
    let Some(&median) = powers.get(powers.len() / 2).filter(|median| median.abs() < 100.0) else {
        return false;
    };
    powers.iter().filter(|power| (*power - median).abs() < SPREAD).count() * 10 >= powers.len() * 9
}

/// The bytes at `offset` in each group of `stride`.
fn lane(head: &[u8], offset: usize, stride: usize) -> impl Iterator<Item = u8> {
    head.iter().skip(offset).step_by(stride).copied()
}

fn as_floats(head: &[u8]) -> Option<Format> {
    if head.len() < LEAST_BYTES {
        return None;
    }
    let distinct = |offset, stride| lane(head, offset, stride).collect::<HashSet<_>>().len();
    // A double that was once a float, or is a small integer, has these bits clear.
    let is_short = |word: &[u8]| word[..3] == [0; 3] && word[3].is_multiple_of(32);
    let widened = head.chunks_exact(8).all(is_short) && !head.chunks_exact(4).all(is_short);
    let singles = values(Format::F32, head);
    if are_orderly(&singles) && !widened {
        // A float's top byte has the sign and the exponent, and so takes few values.
        let varied = distinct(2, 8) > 2 * distinct(3, 8) || lane(head, 0, 4).all(|byte| byte == 0);
        let format = if modulation::is_bpsk(&singles) { Format::Cf32 } else { Format::F32 };
        return varied.then_some(format);
    }
    let varied = distinct(6, 8) > 2 * distinct(7, 8) || widened;
    (are_orderly(&values(Format::F64, head)) && varied).then_some(Format::F64)
}

/// The widest type in which all the numbers are 0 or 1. A narrower one would add zeros.
fn as_bits(head: &[u8]) -> Option<Format> {
    let holds_bits = |&format: &Format| {
        let values = values(format, head);
        values.contains(&1.0) && values.iter().all(|&value| is_bit(value))
    };
    // Wider integers are not read, and would pass for sparse bits.
    let is_wider = lane(head, 2, 4).chain(lane(head, 1, 2)).all(|byte| byte == 0);
    [Format::F64, Format::F32, Format::I16, Format::U8]
        .into_iter()
        .find(holds_bits)
        .filter(|_| !is_wider)
}

/// Whether single bytes gather around 0 or around 128, as signed or as offset-binary samples do.
fn kind_of_bytes(head: &[u8]) -> Option<Number> {
    let mean_size = |offset| {
        lane(head, offset, 2).map(|byte| f64::from(byte as i8).abs()).sum::<f64>()
            / (head.len() / 2) as f64
    };
    // Signed bytes that pile up at their limits look like unsigned ones near their middle.
    let are_clipped =
        head.iter().filter(|byte| (127..=129).contains(*byte)).count() * 8 > head.len();
    // Evenly spread bytes have a mean size of 64.
    match mean_size(0).min(mean_size(1)) {
        _ if head.len() < LEAST_BYTES => None,
        ..48.0 => Some(Number::Signed),
        76.0.. if !are_clipped && head.iter().any(|byte| (32..120).contains(byte)) => {
            Some(Number::Unsigned)
        }
        _ => None,
    }
}

fn options(format: Format, request: Request) -> String {
    let lacks_modulation = format == Format::Cf32 && request.modulation.is_none();
    let more = if lacks_modulation { " --modulation bpsk" } else { "" };
    request.way_to_say(format.raw().map_or("", |(name, _)| name)) + more
}

pub(super) fn advice(head: &[u8], request: Request) -> String {
    let likely = match as_floats(head) {
        _ if request.bits => as_bits(head),
        Some(Format::F32) if request.modulation.is_some() => Some(Format::Cf32),
        likely => likely,
    };
    match likely {
        Some(format) => format!("By the look of its bytes, add {}", options(format, request)),
        None => format!(
            "Nor do its bytes tell. Find out what type its maker wrote, and give that to {}",
            request.flags.map_or("the file as its extension", |flags| flags.format)
        ),
    }
}

pub(super) fn check(chosen: Format, head: &[u8], request: Request) -> Result<()> {
    let name = chosen.raw().map_or("", |(name, _)| name);
    if head.len() >= LEAST_BYTES
        && head.contains(&b'\n')
        && head.iter().all(|byte| b"0123456789+-.,;eE \t\r\n".contains(byte))
    {
        refuse!("it is text, not {name}. Add {}", request.way_to_say("text"));
    }
    let instead = match (chosen, as_floats(head), kind_of_bytes(head)) {
        _ if request.bits => return Ok(()),
        (Format::F32 | Format::Cf32, Some(likely @ Format::F64), _)
        | (Format::F64, Some(likely @ (Format::F32 | Format::Cf32)), _) => {
            refuse!("its bytes are not numbers of type {name}. Use {}", options(likely, request))
        }
        (Format::I8, None, Some(Number::Unsigned)) => "u8 --values offset",
        (Format::U8, None, Some(Number::Signed)) if head.iter().any(|&byte| byte >= 128) => "i8",
        (Format::Cs8, None, Some(Number::Unsigned)) => "cu8",
        (Format::Cu8, None, Some(Number::Signed)) => "cs8",
        _ => return Ok(()),
    };
    refuse!("its bytes are not numbers of type {name}. Use {}", request.way_to_say(instead))
}
