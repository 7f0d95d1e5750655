//! The one error type, and the kinds that decide the exit status.

mod core;
mod link;
mod message;
mod tool;

use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use self::core::CoreFault;
pub use self::link::LinkError;
pub use self::message::{Mention, Message};
pub use self::message::{advise, message};
pub use self::tool::{SynthesisError, ToolError};

/// What went wrong, with a message that says where and what to do.
///
/// ```
/// use reedbed::{Code, ErrorKind};
///
/// let error = Code::new(20, 2).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Input);
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Error {
    /// The hardware and the model disagree.
    #[error("{0}")]
    Mismatch(String),
    /// An option or a value that cannot be used.
    #[error("{0}")]
    Input(String),
    /// The same, with advice that names settings.
    #[error("{0}")]
    Advised(Message),
    /// A failure that no other variant describes.
    #[error("{0}")]
    Failed(String),
    /// A file that the user named cannot be used.
    #[error("cannot {action} {}: {source}", path.display())]
    File {
        /// What was tried, as a verb.
        action: String,
        /// The file.
        path: PathBuf,
        /// Why it failed.
        source: Cause,
    },
    /// A file of our own, or a tool's, cannot be used.
    #[error("cannot use {}: {source}", path.display())]
    WorkFile {
        /// The file.
        path: PathBuf,
        /// Why it failed.
        source: Cause,
    },
    /// A core broke the rules of its ports, or its Verilog ended the simulation.
    #[error(transparent)]
    Core(#[from] CoreFault),
    /// A board cannot be reached.
    #[error(transparent)]
    Link(#[from] LinkError),
    /// Another program is missing, or failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// A design cannot become an image.
    #[error(transparent)]
    Synthesis(#[from] SynthesisError),
    /// The caller asked for the work to stop.
    #[error("interrupted")]
    Cancelled,
    /// Whoever was reading the results has left.
    #[error("the output was closed")]
    OutputClosed,
    /// Another error, and where it happened.
    #[error("{place}: {source}")]
    At {
        /// A file, a target or a step.
        place: String,
        /// What happened there.
        source: Box<Error>,
    },
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The hardware's: it disagrees with the model, or breaks its ports' rules. Exit status 1.
    Mismatch,
    /// The caller's: bad usage or input. Exit status 2.
    Input,
    /// A tool's or a link's. Exit status 3.
    Failed,
}

/// What the system or a library said. It is text, so that errors can be cloned and cross MPI ranks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[error("{0}")]
pub struct Cause(String);

impl Cause {
    #[doc(hidden)]
    pub fn of(cause: impl Display) -> Self {
        Self(cause.to_string())
    }
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        match self.root() {
            Self::Mismatch(_) | Self::Core(_) => ErrorKind::Mismatch,
            Self::Input(_) | Self::Advised(_) | Self::File { .. } => ErrorKind::Input,
            _ => ErrorKind::Failed,
        }
    }

    /// The error itself, without the places around it.
    pub fn root(&self) -> &Self {
        match self {
            Self::At { source, .. } => source.root(),
            _ => self,
        }
    }

    /// What it displays, for a front end that spells settings in its own way.
    pub fn message(&self) -> Message {
        match self {
            Self::Advised(message) => message.clone(),
            Self::At { place, source } => message![place, ": ", source.message()],
            _ => self.to_string().into(),
        }
    }

    /// The same error, with `place` in front of its message.
    #[doc(hidden)]
    pub fn at(self, place: impl Display) -> Self {
        Self::At { place: place.to_string(), source: Box::new(self) }
    }
}

/// Returns early with [`Error::Input`].
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::error::Error::Input(format!($($message)*))) };
}

/// Returns early with [`Error::Mismatch`].
#[macro_export]
macro_rules! mismatch {
    ($($message:tt)*) => { return Err($crate::error::Error::Mismatch(format!($($message)*))) };
}

/// Returns early with a typed error.
#[macro_export]
macro_rules! fail {
    ($error:expr) => {
        return Err($crate::error::Error::from($error))
    };
}

pub use crate::{fail, mismatch, refuse};

/// Names the file in an error about it.
pub trait FileContext<T> {
    /// For a file that the user named.
    fn for_user_file(self, action: &str, path: &Path) -> Result<T>;
    /// For a file of our own.
    fn for_work_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> FileContext<T> for std::result::Result<T, E> {
    fn for_user_file(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::File {
            action: action.into(),
            path: path.into(),
            source: Cause::of(cause),
        })
    }

    fn for_work_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::WorkFile { path: path.into(), source: Cause::of(cause) })
    }
}
