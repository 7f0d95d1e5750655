//! Codes from files.

use std::path::Path;

use codes::Code;
use signoff::choice::read_code;
use system::Context;
use system::error::Error;

/// Anything that the command's `--code` takes: a name as for `parse`; a matrix's file, with
/// `generator:` or `parity:` before it unless its name or its format says which it is; or `encoder:`
/// and the manifest of an encoder, which is then simulated.
pub fn load_code(name_or_file: &str, context: &Context) -> Result<Code, Error> {
    read_code(name_or_file, Path::new(""), context)
}
