//! The decoders, a folder each, and the one list of them.

mod aed;
mod common;
mod ensemble;
mod hard_input;
mod hd_ipa;
mod ipa;
mod lean;
mod ml;
mod osd;
mod polar_scl;
mod rpa;
mod user;

pub use self::lean::Schedule;
pub(crate) use self::user::Draft;
use std::path::Path;

use crate::code::{self, BlockCode, Quant};
use crate::error::{Cause, LinkError, Result, refuse};
use crate::input;
use crate::interface::{
    AnyDecoder, BoardCode, BoardContents, Build, Family, Options, Pipeline, Setting,
};
use crate::system::Context;

pub(crate) const FAMILIES: &[Family] = &[
    ipa::FAMILY,
    lean::FAMILY,
    aed::FAMILY,
    ml::FAMILY,
    rpa::FAMILY,
    hd_ipa::FAMILY,
    polar_scl::FAMILY,
    ensemble::FAMILY,
    // Last, since it is the default for any code that has no better decoder.
    osd::FAMILY,
];

/// The decoder that stands in for `decoder` to measure whether frames fit their code, if one should.
///
/// It must give a codeword, and be quick even on random signs. When `ipa` fails, its word is far from
/// any, and `osd` at a high order takes seconds over such frames.
pub(crate) fn for_fit(decoder: &AnyDecoder) -> Option<Options> {
    let (code, name) = (decoder.code(), decoder.options().text(Options::DECODER));
    let is = |family: Family| name.as_deref() == Some(family.name);
    let is_replaced = is(osd::FAMILY)
        || code.n() <= 128 && (is(ml::FAMILY) || decoder.fastest_engine().is_none());
    let of = |family: Family| Options::of(code.clone(), family.name);
    match code.k() {
        _ if code.reed_muller().is_some() => Some(of(aed::FAMILY)),
        ..=16 => Some(of(ml::FAMILY).with(common::QUANT.key, common::FLOAT)),
        k => is_replaced.then(|| of(osd::FAMILY).with("order", if k <= 128 { 2 } else { 1 })),
    }
}

/// Every family's settings. Those that several take come more than once.
pub(crate) fn settings() -> impl Iterator<Item = &'static Setting> {
    FAMILIES.iter().flat_map(|family| family.settings)
}

/// The top module of each family that has Verilog.
pub(crate) fn tops() -> Result<Vec<String>> {
    let top = |(family, flags): (&Family, &&str)| {
        let options = for_core(&parse_flags(flags)?.with(Options::DECODER, family.name));
        Ok(resolve_built_in(&options, Pipeline::Shallow)?.require_core()?.top)
    };
    FAMILIES
        .iter()
        .filter_map(|family| Some((family, family.quick_suite.first()?)))
        .map(top)
        .collect()
}

/// The families that have a core for `code`.
pub(crate) fn with_verilog(code: &BlockCode) -> Vec<&'static str> {
    names(|family| {
        let options = for_core(&Options::of(code.clone(), family.name));
        resolve_built_in(&options, Pipeline::Shallow)
            .is_ok_and(|decoder| decoder.code() == *code && decoder.core().is_some())
    })
}

/// Checks the options and fills in the defaults.
pub(crate) fn resolve(
    options: &Options,
    pipeline: Pipeline,
    context: &Context,
) -> Result<AnyDecoder> {
    let options = &with_code_read(options, context)?;
    if !user::is_chosen(options) {
        return resolve_built_in(&with_exact_default(options), pipeline);
    }
    refuse_unused(options, user::SETTINGS)?;
    let like = |flags: &str, known: Options| {
        resolve_built_in(&known.and(parse_flags(flags)?), Pipeline::Shallow)
    };
    user::build(options, context, like)
}

/// Where the default would be a search in software, `ml` takes its place if it is as fast. It gets
/// the same numbers, which are floats unless the options say otherwise.
fn with_exact_default(options: &Options) -> Options {
    let has_settings = settings().any(|it| it.key != common::QUANT.key && options.has(it.key));
    let is_replaced = |usual: &AnyDecoder| {
        let code = usual.code();
        usual.core().is_none() && code.reed_muller().is_none() && ml::is_quick(&code)
    };
    let is_open = !options.has(Options::DECODER) && !has_settings;
    if !is_open || !resolve_built_in(options, Pipeline::Shallow).is_ok_and(|it| is_replaced(&it)) {
        return options.clone();
    }
    let quant = options.text(common::QUANT.key).unwrap_or(common::FLOAT.into());
    options.clone().with(Options::DECODER, ml::FAMILY.name).with(common::QUANT.key, quant)
}

/// The options, with the family `name` in place of the default if they leave the decoder open.
pub(crate) fn defaulting_to(name: &str, options: Options) -> Options {
    let is_open = !options.has(Options::DECODER) && !user::is_chosen(&options);
    let exact = with_exact_default(&options).text(Options::DECODER);
    if is_open && name != user::NAME && exact.as_deref() != Some(name) {
        return options.with(Options::DECODER, name);
    }
    options
}

/// The options of a command that needs Verilog: without `--quant`, it takes the core's number format.
pub(crate) fn for_core(options: &Options) -> Options {
    let code = options.get::<BlockCode>(Options::CODE).ok().flatten();
    let name = options.text(Options::DECODER);
    let is_chosen = |family: &&Family| match &name {
        Some(name) => family.name == name,
        None => code.as_ref().is_some_and(family.is_default_for),
    };
    let is_open = !options.has(common::QUANT.key) && !user::is_chosen(options);
    let of_ml = || with_exact_default(options).ne(options).then(|| Quant::default().to_string());
    let of_family = FAMILIES.iter().find(is_chosen).and_then(|family| family.core_quant);
    match of_family.map(String::from).or_else(of_ml) {
        Some(quant) if is_open => options.clone().with(common::QUANT.key, quant),
        _ => options.clone(),
    }
}

/// What a user wrote after `--code`, as it is kept in options. A file is read only later, by
/// `with_code_read`.
pub(crate) fn code_option(text: &str) -> Result<String> {
    if code::is_name(text) { text.parse::<BlockCode>().map(String::from) } else { Ok(text.into()) }
}

/// The options with a matrix's contents in place of its file's name.
pub(crate) fn with_code_read(options: &Options, context: &Context) -> Result<Options> {
    let Some(file) = options.text(Options::CODE).filter(|text| !code::is_name(text)) else {
        return Ok(options.clone());
    };
    Ok(options.clone().with(Options::CODE, input::read_code(&file, Path::new(""), context)?.name()))
}

fn resolve_built_in(options: &Options, pipeline: Pipeline) -> Result<AnyDecoder> {
    let Some(code) = options.get::<BlockCode>(Options::CODE)? else {
        refuse!("which code? Add, for example, --code 7,2");
    };
    let family = family_for(&code, options.text(Options::DECODER).as_deref())?;
    refuse_unused(options, family.settings)?;
    let build = |options: &Options| match (family.build, code.reed_muller()) {
        (Build::Block { build, .. }, _) => build(&code, options, pipeline),
        (Build::ReedMuller { build, .. }, Some(code)) => build(code, options, pipeline),
        (Build::ReedMuller { .. }, None) => refuse!("{} cannot decode {code}", family.name),
    };
    if hard_input::is_asked_for(options) && !family.takes_hard_decisions {
        return hard_input::wrap(build(&options.clone().only(|key| key != common::QUANT.key))?);
    }
    build(options)
}

/// The family called `name`, or else the code's default, if it can decode `code`.
fn family_for(code: &BlockCode, name: Option<&str>) -> Result<&'static Family> {
    let is_chosen = |family: &&Family| {
        name.map_or_else(|| (family.is_default_for)(code), |it| family.name == it)
    };
    let Some(family) = FAMILIES.iter().find(is_chosen) else {
        refuse!(
            "there is no decoder `{}`: choose from {}",
            name.unwrap_or_default(),
            names(|_| true).join(", ")
        );
    };
    if let Some(needs) = family.objection(code) {
        refuse!(
            "{} cannot decode {code}: it needs {needs}. Use --decoder {}",
            family.name,
            names(|other| other.objection(code).is_none()).join(" or ")
        );
    }
    Ok(family)
}

fn names(wanted: impl Fn(&Family) -> bool) -> Vec<&'static str> {
    FAMILIES.iter().filter(|family| wanted(family)).map(|family| family.name).collect()
}

fn refuse_unused(options: &Options, used: &[Setting]) -> Result<()> {
    let mut unused = settings().filter(|setting| used.iter().all(|ours| ours.key != setting.key));
    common::refuse_any(options, &mut unused)
}

/// Reads options that are written as on a command line, as a manifest and the suites write them.
pub(crate) fn parse_flags(flags: &str) -> Result<Options> {
    // A value may hold `=` too, as in polar:32,12,crc=6.
    let parts = |word: &str| if word.starts_with("--") { 2 } else { 1 };
    let mut words = flags.split_whitespace().flat_map(|word| word.splitn(parts(word), '='));
    let mut options = Options::default();
    while let Some(flag) = words.next() {
        let Some(text) = words.next() else { refuse!("{flag} needs a value") };
        options = with_flag(options, flag, text)?;
    }
    Ok(options)
}

pub(crate) fn with_flag(options: Options, flag: &str, text: &str) -> Result<Options> {
    let is = |key: &str| Options::flag(key) == flag;
    Ok(match settings().find(|setting| is(setting.key) || setting.alias.is_some_and(is)) {
        Some(setting) => {
            options.with(setting.key, (setting.read)(text).map_err(|error| error.at(flag))?)
        }
        None if is(Options::CODE) => options.with(Options::CODE, code_option(text)?),
        None if is(Options::DECODER) => options.with(Options::DECODER, text),
        None => refuse!("{flag} is not an option of any decoder"),
    })
}

/// The options without those that change only speed and size.
pub(crate) fn without_timing(options: Options) -> Options {
    options.only(|key| settings().all(|setting| setting.key != key || setting.decides_output))
}

/// Only the options that decide the words: a manifest's path does not, though its contents do.
pub(crate) fn deciding(options: Options) -> Options {
    without_timing(options).only(|key| key != Options::CORE)
}

/// The options that a board's description of itself stands for, without a code that it only hashes.
pub(crate) fn options_of(contents: &BoardContents) -> Options {
    let code = if let BoardCode::Named(code) = &contents.code { Some(code) } else { None };
    // A board must not be able to name a file of ours.
    let rest = Options::from_words(&contents.core)
        .only(|key| key != Options::CORE && key != Options::CODE);
    let known = Options::default().with(Options::CODE, code.map(BlockCode::name));
    known.and(rest).with(common::QUANT.key, contents.quant.to_string())
}

/// The decoder that a board holds. Any of `wanted` that it contradicts is refused.
pub(crate) fn on_board(
    contents: &BoardContents,
    wanted: &Options,
    context: &Context,
) -> Result<AnyDecoder> {
    let wanted = &with_code_read(wanted, context)?;
    let users = user::is_chosen(wanted).then(|| resolve(wanted, Pipeline::Deep, context));
    let users = users.transpose()?;
    let given = users.as_ref().map(|decoder| decoder.code()).or(wanted.get(Options::CODE)?);
    let options = options_of(contents).with(Options::CODE, contents.code.recover(given)?.name());

    let decoder = if users.is_some() || user::is_chosen(&options) {
        user::match_board(&options, users)?
    } else {
        built_in_on_board(&options, wanted)?
    };
    if decoder.output() != contents.output {
        let cause = format!("its words are not laid out as those of {}", decoder.label());
        return Err(LinkError::BadIdentity(Cause::of(cause)).into());
    }
    Ok(decoder)
}

fn built_in_on_board(options: &Options, wanted: &Options) -> Result<AnyDecoder> {
    let decoder = resolve_built_in(options, Pipeline::Deep)
        .map_err(|error| LinkError::BadIdentity(Cause::of(error)))?;
    if let Some((key, wanted, found)) = wanted.first_difference(&decoder.options()) {
        refuse!(
            "the board was built with {} {found}, not {wanted}. Leave the option out, or program \
             another image",
            Options::flag(key)
        );
    }
    Ok(decoder)
}

/// The options of a decoder near maximum likelihood that takes the same values as `decoder`.
pub(crate) fn reference_for(decoder: &AnyDecoder) -> Options {
    let quant = decoder.quant().map(|quant| quant.to_string());
    let family = if ml::is_quick(&decoder.code()) { ml::FAMILY } else { osd::FAMILY };
    Options::of(decoder.code(), family.name).with(common::QUANT.key, quant)
}

#[cfg(test)]
mod tests;
