//! The file that `--junit` names.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::output::note;
use crate::report::junit::{self, Case};
use system::error::{FileContext, Result};
use system::{FileKind, OutputFile};

/// The commands that have the option.
const COMMANDS: [&str; 2] = ["regress", "prove"];

pub(super) struct JunitFile<'a> {
    command: &'a str,
    file: Option<OutputFile>,
}

impl<'a> JunitFile<'a> {
    /// Without a `path`, nothing is ever written.
    pub fn claim(command: &'a str, path: Option<&Path>) -> Result<Self> {
        let junit = Self {
            command,
            file: path.map(|it| OutputFile::claim(it, FileKind::Junit)).transpose()?,
        };
        // If this process is killed, an earlier report must not pass for its own.
        if junit.file.as_ref().is_some_and(|file| !file.is_stream()) {
            junit.write(&[], Some("the run did not finish"))?;
        }
        Ok(junit)
    }

    pub fn write(&self, cases: &[Case], error: Option<&str>) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        file.write(junit::xml(self.command, cases, error).for_user_file("write", file.path())?)
    }
}

/// Reports a command line that cannot be parsed in the `--junit` file that its `words` name, if any.
pub(super) fn report_bad_usage(words: &[OsString], error: &str) {
    let Some(command) =
        COMMANDS.into_iter().find(|&it| words.first().is_some_and(|word| word == it))
    else {
        return;
    };
    let named_at = |(at, word): (usize, &OsString)| match word.to_str()? {
        "--junit" => {
            words.get(at + 1).filter(|it| !it.to_string_lossy().starts_with('-')).map(PathBuf::from)
        }
        word => word.strip_prefix("--junit=").map(PathBuf::from),
    };
    JunitFile::claim(command, words.iter().enumerate().find_map(named_at).as_deref())
        .and_then(|junit| junit.write(&[], Some(error)))
        .unwrap_or_else(|error| note!("error: {error}"));
}
