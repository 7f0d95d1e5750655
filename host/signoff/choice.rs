//! From a configuration to its decoder: one of ours, a user's core, or whichever a board holds.

use std::path::Path;

use crate::user_core;
use decoders::interface::{AnyDecoder, BoardContents, Config, Pipeline};
use system::Context;
use system::error::{Cause, LinkError, Result, refuse};

/// Checks the options and fills in the defaults.
pub fn resolve(config: &Config, pipeline: Pipeline, context: &Context) -> Result<AnyDecoder> {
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
    let code = Some(files::read_code(file, Path::new(""), context)?);
    Ok(Config { code, code_file: None, ..config.clone() })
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
