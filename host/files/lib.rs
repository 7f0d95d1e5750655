//! Frames and words from the files that people have. docs/input.md says what is accepted.
//!
//! A format yields numbers and a shape, and knows nothing of what they mean. `llrs` or `bits`
//! decides that, once, afterwards.

// From bytes to numbers.
mod array;
mod binary;
mod container;
mod detect;
mod formats;
mod framing;
mod lines;
mod request;
mod source;

// From numbers to what they mean.
mod bits;
mod conversion;
pub mod curve;
mod fit;
mod llrs;
mod matrix;
mod modulation;
mod options;
mod scale;
mod values;

use std::path::Path;

pub use self::array::Layout;
pub use self::bits::{Expected, Words};
pub use self::conversion::{Batch, Received};
pub use self::detect::Format;
pub use self::fit::FitCheck;
pub use self::llrs::Llrs;
pub use self::matrix::{
    CodeSource, read_code, read_code_and_source, read_generator, read_stored_code,
};
pub use self::modulation::Modulation;
pub use self::options::InputOptions;
pub use self::request::FileOptions;
use self::request::Request;
pub use self::values::Values;
use system::error::{Error, Result};

/// What a read comes to.
pub enum Next<T> {
    Item(T),
    /// A pipe has nothing more just now. What came before should not be kept waiting.
    Paused,
    End,
}

impl<T> Next<T> {
    /// Calls `read` until it gives an item or the end, however long that takes.
    fn wait(mut read: impl FnMut() -> Result<Self>) -> Result<Option<T>> {
        loop {
            match read()? {
                Self::Item(item) => return Ok(Some(item)),
                Self::Paused => {}
                Self::End => return Ok(None),
            }
        }
    }

    fn try_map<U>(self, convert: impl FnOnce(T) -> Result<U>) -> Result<Next<U>> {
        match self {
            Self::Item(item) => convert(item).map(Next::Item),
            Self::Paused => Ok(Next::Paused),
            Self::End => Ok(Next::End),
        }
    }
}

/// The numbers of a file, one frame after another. A complex number is two, the real part first.
trait NumberReader: Send {
    /// Adds the next to `numbers`. `wanted` is a hint: it may add fewer, or none, or a whole line.
    fn read(&mut self, numbers: &mut Vec<f64>, wanted: usize) -> Result<Next<()>>;

    /// The count of all the real numbers, if a header or the file's size gives it.
    fn total(&self) -> Option<u64> {
        None
    }
}

/// How messages refer to the input.
fn name(path: &Path) -> String {
    if path == Path::new("-") { "stdin".into() } else { path.display().to_string() }
}

/// Puts the file's name before a message that lacks it.
fn in_file(path: &Path) -> impl Fn(Error) -> Error {
    move |error| if matches!(error, Error::File { .. }) { error } else { error.at(name(path)) }
}

fn unreadable(cause: std::io::Error) -> Error {
    Error::Input(format!("cannot read it: {cause}"))
}

/// A user's text, short and harmless enough for a message.
fn shown(text: &str) -> String {
    text.chars().take(40).flat_map(char::escape_debug).collect()
}

#[cfg(test)]
mod tests;
