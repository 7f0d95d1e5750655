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
mod source;

// From numbers to what they mean.
mod bits;
mod conversion;
pub mod curve;
mod fit;
mod llr_file;
mod llrs;
mod matrix;
mod median;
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
pub use self::matrix::{read_code, read_code_and_prefix, read_generator, read_stored_code};
pub use self::modulation::Modulation;
pub use self::options::InputOptions;
pub use self::values::{PositiveMeans, Values};
use system::Context;
use system::error::{Error, Result};

/// Where in a file the numbers are.
#[derive(Clone, Debug, Default)]
pub struct FileOptions {
    /// `None` goes by the file's first bytes and its extension.
    pub format: Option<Format>,
    pub layout: Option<Layout>,
    /// Which array of a file that has several.
    pub variable: Option<String>,
}

/// What a format must know in order to find the frames.
#[derive(Clone, Copy)]
struct Request<'a> {
    file: &'a FileOptions,
    /// Real or complex numbers in a frame.
    length: usize,
    modulation: Option<Modulation>,
    /// Whether the numbers should all be 0 or 1.
    bits: bool,
    /// Whether they should be whole, so that a comma cannot be a decimal mark.
    whole: bool,
    /// Whether none should be negative, so that a signal in hex has no sign bit.
    unsigned: bool,
    /// Whether a single row or column may hold a part of a frame at its end.
    may_end_short: bool,
    /// The bits in each number of a memory dump, if the decoder has a width.
    width: Option<u32>,
    /// A matrix's file has none.
    flags: Option<Flags>,
    context: &'a Context,
}

/// The options that choose a file's format and its array, as messages name them.
#[derive(Clone, Copy)]
struct Flags {
    format: &'static str,
    variable: &'static str,
}

const INPUT_FLAGS: Flags = Flags { format: "--input-format", variable: "--variable" };

impl<'a> Request<'a> {
    fn for_bits(
        file: &'a FileOptions,
        length: usize,
        flags: Option<Flags>,
        context: &'a Context,
    ) -> Self {
        Self {
            file,
            length,
            modulation: None,
            bits: true,
            whole: true,
            unsigned: true,
            may_end_short: false,
            width: None,
            flags,
            context,
        }
    }

    /// What the user would add to say that the file is in `format`.
    fn way_to_say(&self, format: &str) -> String {
        match self.flags {
            Some(flags) => format!("{} {format}", flags.format),
            None => format!("the extension .{}", format.replace("text", "txt")),
        }
    }
}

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
