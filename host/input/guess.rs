//! What a file with no header seems to hold. Bytes read as the wrong type still give words, so
//! advice names one type, on evidence, and a choice that the evidence contradicts is challenged.

use std::collections::HashSet;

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

fn mean_size(bytes: impl Iterator<Item = u8>) -> f64 {
    let (sum, count) = bytes
        .fold((0.0, 0.0), |(sum, count), byte| (sum + f64::from(byte as i8).abs(), count + 1.0));
    sum / count
}

fn as_floats(head: &[u8]) -> Option<Format> {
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

fn as_integers(head: &[u8]) -> Option<Format> {
    let [low, high, next_low, next_high] =
        [0, 1, 2, 3].map(|offset| mean_size(lane(head, offset, 4)));
    let differ = |a: f64, b: f64| a.max(b) > 2.0 * a.min(b) + 0.5;
    // Evenly spread bytes have a mean size of 64.
    match () {
        // Wider integers, or pairs.
        _ if differ(low, next_low) || differ(high, next_high) => None,
        _ if high < 45.0 && low > 1.6 * high + 0.5 => Some(Format::I16),
        _ if low.max(high) < 48.0 => Some(Format::I8),
        _ if low.min(high) > 76.0
            && head.iter().any(|byte| (32..120).contains(byte))
            && !are_clipped(head) =>
        {
            Some(Format::U8)
        }
        _ => None,
    }
}

/// Signed bytes that pile up at their limits look like unsigned ones near their middle.
fn are_clipped(head: &[u8]) -> bool {
    head.iter().filter(|byte| (127..=129).contains(*byte)).count() * 8 > head.len()
}

fn guess(head: &[u8]) -> Option<Format> {
    (head.len() >= LEAST_BYTES && head.iter().any(|&byte| byte != 0))
        .then(|| as_floats(head).or_else(|| as_integers(head)))?
}

fn options(format: Format, request: Request) -> String {
    let more = match format {
        Format::U8 if !request.bits => " --values offset",
        Format::Cf32 if request.modulation.is_none() => " --modulation bpsk",
        _ => "",
    };
    request.way_to_say(format.raw().map_or("", |(name, _)| name)) + more
}

pub(super) fn advice(head: &[u8], request: Request) -> String {
    match guess(head) {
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
    let Some(likely) = guess(head).filter(|&likely| likely != chosen && !request.bits) else {
        return Ok(());
    };
    let instead = options(likely, request);
    match (chosen, likely) {
        // Pairs are for the modulation's check to judge.
        (Format::Cf32, Format::F32) => {}
        (Format::F32 | Format::Cf32, Format::F64) | (Format::F64, Format::F32 | Format::Cf32) => {
            refuse!("its bytes are not numbers of type {name}. Use {instead}")
        }
        (Format::F32 | Format::F64 | Format::Cf32, Format::I8 | Format::U8 | Format::I16) => {
            if !are_orderly(&values(chosen, head)) && head.len() >= 8 * LEAST_BYTES {
                request.context.note(format!(
                    "warning: the bytes do not look like {name}. Is {instead} meant?"
                ));
            }
        }
        _ => request
            .context
            .note(format!("warning: the bytes do not look like {name}. Is {instead} meant?")),
    }
    Ok(())
}
