//! The one error type. Its variant decides the exit status.

use std::fmt::Display;
use std::path::Path;

/// What went wrong, with a message that says where and what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Error {
    /// The hardware and the model disagree. Exit status 1.
    #[error("{0}")]
    Mismatch(String),
    /// Bad usage or input. Exit status 2.
    #[error("{0}")]
    Input(String),
    /// A tool or a link failed. Exit status 3.
    #[error("{0}")]
    Failed(String),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn exit_status(&self) -> u8 {
        match self {
            Self::Mismatch(_) => 1,
            Self::Input(_) => 2,
            Self::Failed(_) => 3,
        }
    }

    /// The same error, with `place` in front of its message.
    pub(crate) fn at(self, place: impl Display) -> Self {
        match self {
            Self::Mismatch(text) => Self::Mismatch(format!("{place}: {text}")),
            Self::Input(text) => Self::Input(format!("{place}: {text}")),
            Self::Failed(text) => Self::Failed(format!("{place}: {text}")),
        }
    }
}

/// Returns early with [`Error::Input`].
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::error::Error::Input(format!($($message)*))) };
}

/// Returns early with [`Error::Failed`].
macro_rules! fail {
    ($($message:tt)*) => { return Err($crate::error::Error::Failed(format!($($message)*))) };
}

pub(crate) use {fail, refuse};

/// Names the file in an error about it.
pub(crate) trait FileContext<T> {
    /// For a file that the user named.
    fn for_user_file(self, verb: &str, path: &Path) -> Result<T>;
    /// For a file of our own.
    fn for_work_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> FileContext<T> for std::result::Result<T, E> {
    fn for_user_file(self, verb: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Input(format!("cannot {verb} {}: {cause}", path.display())))
    }

    fn for_work_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Failed(format!("cannot use {}: {cause}", path.display())))
    }
}
