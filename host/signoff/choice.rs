//! From a configuration to its decoder: one of ours, a user's core, or whichever a board holds.

use std::path::Path;

use crate::regress::learnt_code;
use crate::user_core::{self, UserCore};
use codes::Code;
use decoders::interface::{AnyDecoder, BoardContents, Config, Pipeline};
use system::Context;
use system::error::{Cause, LinkError, Result, refuse};

/// In a code's name, the manifest of an encoder follows it.
pub const ENCODER_PREFIX: &str = "encoder:";

/// Checks the options and fills in the defaults.
pub fn resolve(config: &Config, pipeline: Pipeline, context: &Context) -> Result<AnyDecoder> {
    let decoder = resolve_any_core(config, pipeline, context)?;
    if let Some(core) = UserCore::of(&decoder).filter(|it| it.manifest.is_encoder()) {
        refuse!(
            "{} is an encoder. Check it with `reedbed regress --on sim`, or use its code with --code \
             {ENCODER_PREFIX}{}",
            core.manifest.top,
            config.core.as_deref().unwrap_or_default()
        );
    }
    Ok(decoder)
}

/// The same, where a user's encoder will do as well.
pub(crate) fn resolve_any_core(
    config: &Config,
    pipeline: Pipeline,
    context: &Context,
) -> Result<AnyDecoder> {
    let config = &with_code_read(config, context)?;
    if !config.is_of_a_users_core() {
        return decoders::built_in(config, pipeline);
    }
    decoders::refuse_unused(config, &[decoders::QUANT])?;
    user_core::build(config, context)
}

/// The options with a matrix's contents in place of its file's name.
pub fn with_code_read(config: &Config, context: &Context) -> Result<Config> {
    let Some(file) = &config.code_file else { return Ok(config.clone()) };
    let code = Some(read_code(file, Path::new(""), context)?);
    Ok(Config { code, code_file: None, ..config.clone() })
}

pub(crate) fn encoder_file(code: &str) -> Option<&Path> {
    code.strip_prefix(ENCODER_PREFIX).map(Path::new)
}

/// What `--code` names. A file's path starts from `folder`.
pub fn read_code(text: &str, folder: &Path, context: &Context) -> Result<Code> {
    match encoder_file(text) {
        Some(file) => learnt_code(&user_core::open_encoder(&folder.join(file), context)?, context),
        None => files::read_code(text, folder, context),
    }
}

/// The same for a manifest or a resumed run, where a matrix is read as `files::read_stored_code` says.
pub fn read_stored_code(text: &str, folder: &Path, context: &Context) -> Result<Code> {
    match encoder_file(text) {
        Some(_) => read_code(text, folder, context),
        None => files::read_stored_code(text, folder, context),
    }
}

/// The decoder that a board holds. Any of `wanted` that it contradicts is refused.
pub fn on_board(
    contents: &BoardContents,
    wanted: &Config,
    context: &Context,
) -> Result<AnyDecoder> {
    let wanted = &with_code_read(wanted, context)?;
    let users = wanted.is_of_a_users_core().then(|| resolve(wanted, Pipeline::Deep, context));
    let users = users.transpose()?;
    let given = users.as_ref().map(|decoder| decoder.code()).or(wanted.code.clone());
    let config = Config { code: Some(contents.code.recover(given)?), ..contents.config()? };

    let decoder = if users.is_some() || config.is_of_a_users_core() {
        user_core::match_board(&config, users)?
    } else {
        built_in_on_board(&config, wanted)?
    };
    if decoder.output() != contents.output {
        let cause = format!("its words are not laid out as those of {}", decoder.label());
        return Err(LinkError::BadIdentity(Cause::of(cause)).into());
    }
    Ok(decoder)
}

fn built_in_on_board(config: &Config, wanted: &Config) -> Result<AnyDecoder> {
    let decoder = decoders::built_in(config, Pipeline::Deep)
        .map_err(|error| LinkError::BadIdentity(Cause::of(error)))?;
    if let Some((key, wanted, found)) = wanted.first_difference(&decoder.config()) {
        refuse!(
            "the board was built with {} {found}, not {wanted}. Leave the option out, or program \
             another image",
            Config::flag(key)
        );
    }
    Ok(decoder)
}
