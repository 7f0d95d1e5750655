//! Finding a Verilator that will do, and putting its errors in terms of the user's files.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{FileSet, pattern};
use system::Context;
use system::error::{Error, FileContext, Result, ToolError};
use system::tool::{self, Tool};

const VERILATOR: Tool = Tool {
    title: "Verilator 5.006 or later, other than 5.042,",
    commands: &["verilator"],
    variable: "REEDBED_VERILATOR",
    install: "`apt install verilator`, conda-forge's `verilator` or, in a checkout, `make sim`",
};
const OLDEST_VERSION: (u32, u32) = (5, 6);
/// It leaves some of the top's ports out of its tree.
const UNUSABLE_VERSION: (u32, u32) = (5, 42);
/// When 5.050 and 5.052 unroll nested loops, they can give a variable the constant that a later
/// statement assigns to it. The count of ones in reedbed_channel_error_counter then comes out as 0.
const FIRST_TO_UNROLL_WRONGLY: (u32, u32) = (5, 50);

/// Old versions refuse a register that is assigned with both `=` and `<=`, as some people write a
/// reset. Recent ones accept it, and so does synthesis.
const LENIENT_FLAG: &str = "-Wno-BLKANDNBLK";

pub struct Verilator {
    pub path: PathBuf,
    /// What it prints for `--version`.
    pub version: String,
}

impl Verilator {
    pub fn find(context: &Context) -> Result<Self> {
        let recent = |path: PathBuf| {
            let version = tool::ask(context, &path, &["--version"]).ok()?;
            let is_usable = version_number(&version) != Some(UNUSABLE_VERSION);
            Some(Self { path, version }).filter(|it| is_usable && it.is_at_least(OLDEST_VERSION))
        };
        let found = VERILATOR.candidates(context).into_iter().find_map(recent);
        found.ok_or_else(|| VERILATOR.missing())
    }

    /// Runs `command` on the copy of `files` in `folder`, and returns what it printed.
    pub fn run(command: &mut Command, files: &FileSet, folder: &Path) -> Result<String> {
        let log = folder.join("verilator.log");
        let mut ran = tool::run(command.current_dir(folder), &log);
        if let Err(Error::Tool(ToolError::Exited { output, .. })) = &mut ran {
            *output = explain(output, files);
        }
        ran?;
        Ok(String::from_utf8_lossy(&std::fs::read(&log).for_work_file(&log)?).into_owned())
    }

    pub fn unrolls_correctly(&self) -> bool {
        !self.is_at_least(FIRST_TO_UNROLL_WRONGLY)
    }

    pub(super) fn is_at_least(&self, version: (u32, u32)) -> bool {
        // The Python package does not know its own number, and is recent.
        version_number(&self.version).is_none_or(|number| number >= version)
    }
}

impl FileSet {
    /// The options with which Verilator reads `top` from these files.
    pub fn verilator_options(&self, top: &str, parameters: &[(String, String)]) -> Vec<String> {
        let mut options = [LENIENT_FLAG, "--top-module", top].map(String::from).to_vec();
        options.extend(parameters.iter().map(|(name, value)| format!("-G{name}={value}")));
        [options, self.include_options()].concat()
    }
}

/// What to do about the errors that have these words.
const ADVICE: [(&str, &str); 4] = [
    (
        r"Cannot find (?:file containing )?(?:module|interface)",
        "No source defines it. Add its file to the core's `sources`.",
    ),
    (
        r"Cannot find include file",
        "Add its folder to `include_dirs` in the manifest, or with -I to `reedbed manifest`.",
    ),
    (
        r"(?i)package.*(?:not found|predeclared)|unexpected (?:':: *'|::)",
        "If that names a package, add its file to the core's `sources`, before those that use it.",
    ),
    (
        "BLKLOOPINIT",
        "Verilator 5.050 and later are kept from unrolling loops that also assign with `=`, since \
         they get some wrong. Give the `<=` a loop of its own, or use 5.046.",
    ),
];

/// Verilator's errors, with the user's paths for those of our copy, and with advice on the first.
fn explain(errors: &str, files: &FileSet) -> String {
    // These lines are about our copy, such as where in it Verilator has looked for a file.
    let search = pattern(
        r"(?m)^.*(?:\.\.\. Looked in:|no search path|included from expanded|^ {8,}[\w./-]+$).*\n?",
    );
    let errors = search.replace_all(errors, "");
    let first = errors.lines().next().unwrap_or_default();
    let advice = ADVICE.iter().find(|(words, _)| pattern(words).is_match(first));
    let errors = files.with_original_paths(errors.trim_end());
    advice.map_or(errors.clone(), |(_, advice)| format!("{errors}\n{advice}"))
}

fn version_number(text: &str) -> Option<(u32, u32)> {
    let (major, minor) = text.split_whitespace().nth(1)?.split_once('.')?;
    Some((major.parse().ok()?, minor.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_versions() {
        assert_eq!(
            version_number("Verilator 5.006 2023-01-22 rev (Debian 5.006-3)"),
            Some(OLDEST_VERSION)
        );
        assert!(version_number("Verilator 4.228 2022-10-01").unwrap() < OLDEST_VERSION);
        let named = |version: &str| Verilator { path: "".into(), version: version.into() };
        assert!(named("Verilator 5.046 2026-02-28").unrolls_correctly());
        assert!(!named("Verilator 5.052 2026-09-05").unrolls_correctly());
        assert_eq!(version_number("Verilator rev vUNKNOWN-built20260101"), None);
    }
}
