//! What several decoders share.

pub(super) mod cascade;
pub(super) mod float;
pub(super) mod simd;

use crate::code::Quant;
use crate::error::{Result, refuse};
use crate::interface::{Options, Setting};

const MAX_ITERATIONS: usize = 8;
const MAX_LIST: usize = 256;
/// The value of `--quant` that asks for floating point.
pub(super) const FLOAT: &str = "float";

pub(super) const QUANT: Setting = Setting {
    read: |text| {
        Ok(if text == FLOAT { FLOAT.into() } else { text.parse::<Quant>()?.to_string().into() })
    },
    ..Setting::number("quant", "I:F", "LLR format as integer:fraction bits, or hard [default: 3:2]")
};
/// For a decoder that is always in floating point, and lets the user say so.
pub(super) const ONLY_FLOAT: Setting = QUANT.with_help("float, or hard [default: float]");
pub(super) const ITERATIONS: Setting = Setting::number("iterations", "N", "1 to 8");
pub(super) const LIST: Setting =
    Setting { alias: Some("permutations"), ..Setting::number("list", "N", "1 to 256") };

/// The fixed-point format in `options`, for a decoder that has no other.
pub(super) fn fixed_point(options: &Options, decoder: &str) -> Result<Quant> {
    if options.text(QUANT.key).as_deref() == Some(FLOAT) {
        refuse!("the {decoder} decoder is fixed-point only: leave out --quant float");
    }
    Ok(options.get(QUANT.key)?.unwrap_or_default())
}

/// For arithmetic that needs soft values.
pub(super) fn refuse_hard(quant: Quant) -> Result<()> {
    if quant == Quant::HARD {
        refuse!("this arithmetic needs a format of 3 to 8 bits, and not hard decisions");
    }
    Ok(())
}

pub(super) fn refuse_fixed_point(options: &Options) -> Result<()> {
    match options.text(QUANT.key).filter(|text| text != FLOAT) {
        Some(text) => refuse!("--quant {text} does not suit this decoder, which is floating-point"),
        None => Ok(()),
    }
}

pub(super) fn iterations(options: &Options, default: usize) -> Result<usize> {
    check_iterations(options.get(ITERATIONS.key)?.unwrap_or(default))
}

pub(super) fn check_iterations(iterations: usize) -> Result<usize> {
    if !(1..=MAX_ITERATIONS).contains(&iterations) {
        refuse!("{iterations} iterations are not supported: choose 1 to {MAX_ITERATIONS}");
    }
    Ok(iterations)
}

pub(super) fn list(options: &Options, default: usize) -> Result<usize> {
    check_list(options.get(LIST.key)?.unwrap_or(default))
}

pub(super) fn check_list(list: usize) -> Result<usize> {
    if !(1..=MAX_LIST).contains(&list) {
        refuse!("--list {list} is not supported: choose 1 to {MAX_LIST}");
    }
    Ok(list)
}

/// Refuses the first of `settings` that is set.
pub(super) fn refuse_any<'a>(
    options: &Options,
    settings: impl IntoIterator<Item = &'a Setting>,
) -> Result<()> {
    match settings.into_iter().find(|setting| options.has(setting.key)) {
        Some(setting) => {
            refuse!("{} means nothing to this decoder: leave it out", Options::flag(setting.key))
        }
        None => Ok(()),
    }
}
