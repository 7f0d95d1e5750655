//! A user's VHDL, which GHDL simulates in lockstep with the Verilog around it.
//!
//! A translation into Verilog could give a false verdict, so none is made. Instead a module with the
//! entity's ports stands in for it. Whenever that module's inputs change, the host passes them to a
//! bench in GHDL, and passes back the outputs.

mod bench;
mod ghdl;
mod ports;
mod process;

use std::sync::LazyLock;

use regex_lite::Regex;

pub use self::bench::{Bench, STAND_IN};
pub use self::ghdl::Entity;
pub use self::process::Simulation;
use super::{FileSet, pattern, words};

pub fn is_source(path: &str) -> bool {
    [".vhd", ".vhdl"].iter().any(|end| path.to_ascii_lowercase().ends_with(end))
}

pub(super) fn without_comments(contents: &[u8]) -> String {
    static COMMENT: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"'.'|"[^"\n]*"|--.*|/\*(?s:.*?)\*/"#));
    COMMENT.replace_all(&String::from_utf8_lossy(contents), " ").into_owned()
}

/// The names that follow `keyword` where a design unit is declared, as they are spelt there.
fn declared(files: &FileSet, keyword: &str) -> Vec<String> {
    let declaration = pattern(&format!(r"(?i)\b{keyword}\s+(\w+)\s+is\b"));
    let names =
        |text: String| Vec::from_iter(declaration.captures_iter(&text).map(|it| it[1].into()));
    files.text().flat_map(names).collect()
}

pub fn entities(files: &FileSet) -> Vec<String> {
    declared(files, "entity")
}

/// Those that nothing instantiates.
pub fn unused_entities(files: &FileSet) -> Vec<String> {
    let instance = pattern(
        r"(?i):\s*(?:component\s+|entity\s+(?:\w+\.)?)?(\w+)\s*(?:\(\s*\w+\s*\))?\s*(?:generic|port)\s+map\b",
    );
    let used =
        |text: String| Vec::from_iter(instance.captures_iter(&text).map(|it| it[1].to_lowercase()));
    let used = Vec::from_iter(files.text().flat_map(used));
    entities(files).into_iter().filter(|name| !used.contains(&name.to_lowercase())).collect()
}

pub fn mentions(files: &FileSet, name: &str) -> bool {
    files.text().any(|text| words(&text).any(|word| word.eq_ignore_ascii_case(name)))
}
