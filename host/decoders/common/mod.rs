//! What several decoders share.

mod built_in;
pub(super) mod cascade;
pub(super) mod float;
pub(super) mod simd;

pub(crate) use self::built_in::{BuiltIn, Models, Rtl, one_model, parameters, published_as};
use crate::interface::{Config, LlrFormat, Setting};
use codes::Quant;
use system::error::{Result, refuse};

pub(super) const MAX_ITERATIONS: usize = 8;
const MAX_LIST: usize = 256;

pub const QUANT: Setting =
    Setting::new("quant", "I:F", "LLR format as integer:fraction bits, or hard [default: 3:2]");
/// For a decoder that is always in floating point, and lets the user say so.
pub(super) const ONLY_FLOAT: Setting = QUANT.with_help("float, or hard [default: float]");
/// For a decoder that has no core, and so no reason to save bits. It loses next to nothing against floats.
pub(super) const FINE_FORMAT: LlrFormat = LlrFormat::Quantised(Quant::unchecked(4, 3));
pub(super) const FINE_QUANT: Setting =
    QUANT.with_help("integer:fraction bits, hard or float [default: 4:3]");
pub(super) const ITERATIONS: Setting = Setting::new("iterations", "N", "1 to 8");
pub(super) const LIST: Setting = Setting::new("list", "N", "1 to 256");

/// The fixed-point format in `config`, for a decoder that has no other.
pub(super) fn fixed_point(config: &Config, decoder: &str) -> Result<Quant> {
    match config.quant.map(LlrFormat::quant) {
        Some(None) => refuse!("the {decoder} decoder is fixed-point only: leave out --quant float"),
        given => Ok(given.flatten().unwrap_or_default()),
    }
}

pub(super) fn refuse_fixed_point(config: &Config) -> Result<()> {
    match config.quant.and_then(LlrFormat::quant) {
        Some(text) => refuse!("--quant {text} does not suit this decoder, which is floating-point"),
        None => Ok(()),
    }
}

pub(super) fn iterations(config: &Config, default: usize) -> Result<usize> {
    let iterations = config.iterations.unwrap_or(default);
    if !(1..=MAX_ITERATIONS).contains(&iterations) {
        refuse!("{iterations} iterations are not supported: choose 1 to {MAX_ITERATIONS}");
    }
    Ok(iterations)
}

pub(super) fn list(config: &Config, default: usize) -> Result<usize> {
    let list = config.list.unwrap_or(default);
    if !(1..=MAX_LIST).contains(&list) {
        refuse!("--list {list} is not supported: choose 1 to {MAX_LIST}");
    }
    Ok(list)
}

/// Refuses the first of `settings` that is set.
pub(super) fn refuse_any(config: &Config, settings: &[Setting]) -> Result<()> {
    if let Some(setting) = settings.iter().find(|setting| config.has(setting.key)) {
        refuse!("{} means nothing to this decoder: leave it out", Config::flag(setting.key));
    }
    Ok(())
}

/// The Hadamard transform in place. `butterfly` gives a sum and a difference.
#[inline(always)]
pub(super) fn hadamard<T: Copy>(values: &mut [T], butterfly: impl Fn(T, T) -> (T, T)) {
    for span in (0..values.len().ilog2()).map(|stage| 1 << stage) {
        for both in values.chunks_exact_mut(2 * span) {
            let (low, high) = both.split_at_mut(span);
            for (a, b) in low.iter_mut().zip(high) {
                (*a, *b) = butterfly(*a, *b);
            }
        }
    }
}
