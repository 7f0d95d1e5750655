//! Finding a Verilator that is recent enough.

use std::path::PathBuf;

use crate::error::Result;
use crate::system::Context;
use crate::system::tool::{self, Tool};

const VERILATOR: Tool = Tool {
    title: "Verilator 5.006 or later",
    commands: &["verilator"],
    variable: "REEDBED_VERILATOR",
    install: "`apt install verilator`, conda-forge's `verilator` or, in a checkout, `make sim`",
};
const OLDEST_VERSION: (u32, u32) = (5, 6);
/// When 5.050 and 5.052 unroll nested loops, they can give a variable the constant that a later
/// statement assigns to it. The count of ones in reedbed_error_counter then comes out as 0.
const FIRST_TO_UNROLL_WRONGLY: (u32, u32) = (5, 50);

/// Old versions refuse a register that is assigned with both `=` and `<=`, as some people write a
/// reset. Recent ones accept it, and so does synthesis.
pub(crate) const LENIENT_FLAG: &str = "-Wno-BLKANDNBLK";

pub(crate) struct Verilator {
    pub path: PathBuf,
    /// What it prints for `--version`.
    pub version: String,
}

impl Verilator {
    pub fn find(context: &Context) -> Result<Self> {
        let recent = |path: PathBuf| {
            let version = tool::ask(context, &path, &["--version"]).ok()?;
            Some(Self { path, version }).filter(|found| found.is_at_least(OLDEST_VERSION))
        };
        let found = VERILATOR.candidates(context).into_iter().find_map(recent);
        found.ok_or_else(|| VERILATOR.missing())
    }

    pub fn unrolls_correctly(&self) -> bool {
        version_number(&self.version).is_none_or(|number| number < FIRST_TO_UNROLL_WRONGLY)
    }

    pub(super) fn is_at_least(&self, version: (u32, u32)) -> bool {
        // The Python package does not know its own number, and is recent.
        version_number(&self.version).is_none_or(|number| number >= version)
    }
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
