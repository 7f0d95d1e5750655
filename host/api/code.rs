//! Codes from files.

use std::path::Path;

use crate::code::Code;
use crate::error::Error;
use crate::input::read_code;
use crate::system::Context;

/// Anything that the command's `--code` takes: a name as for `parse`, or a matrix's file, with
/// `generator:` or `parity:` before it unless its name or its format says which it is.
pub fn load_code(name_or_file: &str, context: &Context) -> Result<Code, Error> {
    read_code(name_or_file, Path::new(""), context)
}
