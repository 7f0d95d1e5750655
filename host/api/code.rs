//! Codes from files.

use std::path::Path;

use crate::code::BlockCode;
use crate::error::Error;
use crate::input::read_code;
use crate::system::Context;

impl BlockCode {
    /// Anything that the command's `--code` takes: a name as for `parse`, a generator matrix's
    /// file, or `parity:` and a parity-check matrix's file.
    pub fn load(name_or_file: &str, context: &Context) -> Result<Self, Error> {
        read_code(name_or_file, Path::new(""), context)
    }
}
