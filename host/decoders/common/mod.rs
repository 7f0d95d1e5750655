//! What several decoders share.

pub(super) mod cascade;
pub(super) mod float;
pub(super) mod simd;

use crate::interface::{Config, LlrFormat, Setting};
use codes::Quant;
use system::error::{Result, refuse};

const MAX_ITERATIONS: usize = 8;
const MAX_LIST: usize = 256;

pub const QUANT: Setting =
    Setting::new("quant", "I:F", "LLR format as integer:fraction bits, or hard [default: 3:2]");
/// For a decoder that is always in floating point, and lets the user say so.
pub(super) const ONLY_FLOAT: Setting = QUANT.with_help("float, or hard [default: float]");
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
    check_iterations(config.iterations.unwrap_or(default))
}

pub(super) fn check_iterations(iterations: usize) -> Result<usize> {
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
pub(super) fn refuse_any<'a>(
    config: &Config,
    settings: impl IntoIterator<Item = &'a Setting>,
) -> Result<()> {
    match settings.into_iter().find(|setting| config.has(setting.key)) {
        Some(setting) => {
            refuse!("{} means nothing to this decoder: leave it out", Config::flag(setting.key))
        }
        None => Ok(()),
    }
}
