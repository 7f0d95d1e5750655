//! Codes from the files that hold their matrices.

use std::path::Path;

use crate::code::{self, BitMatrix, BlockCode};
use crate::error::{FileContext, Result, refuse};
use crate::system::Context;

/// What `--code` names: a family's code, or a matrix in a file, whose path starts from `folder`.
pub(crate) fn read_code(text: &str, folder: &Path, _context: &Context) -> Result<BlockCode> {
    if code::is_name(text) {
        return text.parse();
    }
    let checks = text.strip_prefix("parity:");
    let path = folder.join(checks.or(text.strip_prefix("generator:")).unwrap_or(text));
    if !path.exists() {
        refuse!(
            "`{}` is not a code, and there is no such file: give a matrix's file, or write it as {}",
            text.escape_debug(),
            code::examples()
        );
    }
    let rows = std::fs::read_to_string(&path).for_user_file("read", &path)?;
    let digits =
        |row: &str| row.chars().filter_map(|c| c.to_digit(10)).map(|bit| bit as u8).collect();
    let rows: Vec<Vec<u8>> = rows.lines().map(digits).collect();
    let matrix = BitMatrix::from_bits(&rows.concat(), rows.first().map_or(0, Vec::len));
    let code = matrix.and_then(|matrix| match checks {
        Some(_) => BlockCode::from_parity_check(&matrix),
        None => BlockCode::from_generator(matrix),
    });
    code.map_err(|error| error.at(path.display()))
}
