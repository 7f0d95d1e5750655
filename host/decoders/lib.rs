//! The decoders, a folder each, and the one list of them.

mod aed;
mod bm;
mod bp;
mod common;
mod ensemble;
mod function;
mod hard_input;
mod hd_ipa;
pub mod interface;
mod ipa;
mod lean;
mod ml;
mod osd;
mod polar_scl;
mod rpa;
pub mod testing;
mod viterbi;

use std::sync::Arc;

pub use self::common::QUANT;
pub use self::function::of_function;
use crate::interface::{AnyDecoder, Build, Config, Family, LlrFormat, Pipeline, Setting};
use codes::{Code, Quant};
use system::error::{Result, refuse};

pub const FAMILIES: &[Family] = &[
    ipa::FAMILY,
    lean::FAMILY,
    aed::FAMILY,
    ml::FAMILY,
    rpa::FAMILY,
    hd_ipa::FAMILY,
    polar_scl::FAMILY,
    ensemble::FAMILY,
    bm::FAMILY,
    bp::FAMILY,
    viterbi::FAMILY,
    // Last, since it is the default for any code that has no better decoder.
    osd::FAMILY,
];

/// The decoder that stands in for `decoder` to measure whether frames fit their code, if one should.
///
/// It must give a codeword, and be quick even on random signs. When `ipa` fails, its word is far from
/// any, and `osd` at a high order takes seconds over such frames.
pub fn for_fit(decoder: &AnyDecoder) -> Option<AnyDecoder> {
    let (code, name) = (decoder.code(), decoder.config().decoder);
    let is = |family: Family| name.as_deref() == Some(family.name);
    let suits_osd = is(ml::FAMILY) || is(bm::FAMILY) || is(bp::FAMILY);
    let is_replaced =
        is(osd::FAMILY) || code.n() <= 128 && (suits_osd || decoder.fastest_engine().is_none());
    let of = |family: Family| Config::of(code.clone(), family.name);
    let config = match code.k() {
        _ if code.reed_muller().is_some() => Some(of(aed::FAMILY)),
        ..=16 => Some(Config { quant: Some(LlrFormat::Float), ..of(ml::FAMILY) }),
        k => is_replaced
            .then(|| Config { order: Some(if k <= 128 { 2 } else { 1 }), ..of(osd::FAMILY) }),
    };
    built_in(&config?, Pipeline::Shallow).ok()
}

/// Whether `decoder` gives a word that is no codeword just when it knows that it has failed.
pub fn can_give_up(decoder: &AnyDecoder) -> bool {
    decoder
        .config()
        .decoder
        .is_some_and(|name| [bm::FAMILY.name, bp::FAMILY.name].contains(&&*name))
}

/// Every family's settings. Those that several take come more than once.
pub fn settings() -> impl Iterator<Item = &'static Setting> {
    FAMILIES.iter().flat_map(|family| family.settings)
}

/// The top module of each family that has Verilog.
pub fn tops() -> Result<Vec<String>> {
    let top = |family: &Family| {
        let config = for_core(&family.configured(family.quick_suite[0])?);
        Ok(resolve_built_in(&config, Pipeline::Shallow)?.require_core()?.top)
    };
    FAMILIES.iter().filter(|family| !family.quick_suite.is_empty()).map(top).collect()
}

/// The families that have a core for `code`.
pub fn with_verilog(code: &Code) -> Vec<&'static str> {
    names(|family| {
        let config = for_core(&Config::of(code.clone(), family.name));
        resolve_built_in(&config, Pipeline::Shallow)
            .is_ok_and(|decoder| decoder.code() == *code && decoder.core().is_some())
    })
}

/// One of our decoders, with its settings checked and their defaults filled in.
pub fn built_in(config: &Config, pipeline: Pipeline) -> Result<AnyDecoder> {
    match (&config.code, config.decoder.as_deref(), &config.model_hash) {
        (Some(code), Some(Config::FUNCTION), Some(_)) => Ok(function::stored(config, code)),
        _ => resolve_built_in(&with_exact_default(config), pipeline),
    }
}

/// Where the default would be a search in software, `ml` takes its place if it is as fast. It gets
/// the same numbers, which are floats unless the options say otherwise.
fn with_exact_default(config: &Config) -> Config {
    let has_settings = settings().any(|it| it.key != common::QUANT.key && config.has(it.key));
    let is_replaced = |usual: &AnyDecoder| usual.core().is_none() && ml::is_quick(&usual.code());
    let gives_way = chosen_family(config).is_some_and(|family| family.gives_way_to_ml);
    let is_open = config.decoder.is_none() && !has_settings && gives_way;
    if !is_open || !resolve_built_in(config, Pipeline::Shallow).is_ok_and(|it| is_replaced(&it)) {
        return config.clone();
    }
    let quant = config.quant.or(Some(LlrFormat::Float));
    Config { decoder: Some(ml::FAMILY.name.into()), quant, ..config.clone() }
}

/// The options, with the family `name` in place of the default if they leave the decoder open.
pub fn defaulting_to(name: &str, config: Config) -> Config {
    let is_open = config.decoder.is_none() && !config.is_of_a_users_core();
    let exact = with_exact_default(&config).decoder;
    if is_open && name != Config::USERS_CORE && exact.as_deref() != Some(name) {
        return Config { decoder: Some(name.into()), ..config };
    }
    config
}

/// The options of a command that needs Verilog: without `--quant`, it takes the core's number format.
pub fn for_core(config: &Config) -> Config {
    let is_open = config.quant.is_none() && !config.is_of_a_users_core();
    let of_ml = || with_exact_default(config).ne(config).then(Quant::default);
    match chosen_family(config).and_then(|family| family.core_quant).or_else(of_ml) {
        Some(quant) if is_open => {
            Config { quant: Some(LlrFormat::Quantised(quant)), ..config.clone() }
        }
        _ => config.clone(),
    }
}

fn resolve_built_in(config: &Config, pipeline: Pipeline) -> Result<AnyDecoder> {
    let Some(code) = config.code.clone() else {
        refuse!("which code? Add, for example, --code 7,2");
    };
    let family = family_for(&code, config)?;
    refuse_unused(config, family.settings)?;
    let build = |config: &Config| match (family.build, code.reed_muller()) {
        (Build::Block { build, .. }, _) => build(&code, config, pipeline),
        (Build::ReedMuller { build, .. }, Some(code)) => build(code, config, pipeline),
        (Build::ReedMuller { .. }, None) => refuse!("{} cannot decode {code}", family.name),
    };
    if config.quant == Some(LlrFormat::HARD) && !family.takes_hard_decisions {
        return Ok(Arc::new(hard_input::wrap(build(&Config { quant: None, ..config.clone() })?)?));
    }
    Ok(Arc::new(build(config)?))
}

/// The family that `config` names, or else its code's default.
fn chosen_family(config: &Config) -> Option<&'static Family> {
    FAMILIES.iter().find(|family| match &config.decoder {
        Some(name) => family.name == name,
        None => config.code.as_ref().is_some_and(family.is_default_for),
    })
}

/// The chosen family, if it can decode `code`.
fn family_for(code: &Code, config: &Config) -> Result<&'static Family> {
    let Some(family) = chosen_family(config) else {
        let name = config.decoder.as_deref().unwrap_or_default();
        refuse!("there is no decoder `{name}`: choose from {}", names(|_| true).join(", "));
    };
    if let Some(needs) = family.objection(code) {
        let advice = match names(|other| other.objection(code).is_none()).join(" or ") {
            others if others.is_empty() => {
                "Give the code by its name or by its sparse parity checks".into()
            }
            others => format!("Use --decoder {others}"),
        };
        refuse!("{} cannot decode {code}: it needs {needs}. {advice}", family.name);
    }
    Ok(family)
}

fn names(wanted: impl Fn(&Family) -> bool) -> Vec<&'static str> {
    FAMILIES.iter().filter(|family| wanted(family)).map(|family| family.name).collect()
}

pub fn refuse_unused(config: &Config, used: &[Setting]) -> Result<()> {
    let unused = settings().filter(|setting| used.iter().all(|ours| ours.key != setting.key));
    common::refuse_any(config, &Vec::from_iter(unused.copied()))
}

/// The options of a decoder that takes the same values as `decoder`, and is near maximum likelihood
/// or, where none is, the code's usual one. Some long codes that are given by a generator have neither.
pub fn reference_for(decoder: &AnyDecoder) -> Option<Config> {
    let (code, quant) = (decoder.code(), decoder.quant().map(LlrFormat::Quantised));
    let usual =
        [bm::FAMILY, bp::FAMILY, viterbi::FAMILY].into_iter().find(|it| (it.is_default_for)(&code));
    let family = usual.unwrap_or(if ml::is_quick(&code) { ml::FAMILY } else { osd::FAMILY });
    family.objection(&code).is_none().then(|| Config { quant, ..Config::of(code, family.name) })
}

#[cfg(test)]
mod tests;
