//! Files of bits: messages to encode, and the words that were sent.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::framing::Framer;
use super::source::Stream;
use super::values::is_bit;
use super::{FileOptions, Format, Next, Request, in_file, name};
use codes::{BitMatrix, Code};
use system::Context;
use system::error::{Error, Result, refuse};

pub struct Words {
    path: PathBuf,
    framer: Framer<'static>,
    length: usize,
}

impl Words {
    /// For words of `length` bits. `-` is stdin.
    pub fn open(path: &Path, length: usize, file: &FileOptions, context: &Context) -> Result<Self> {
        Self::of(Stream::open(path)?, &Request::for_bits(path, file, length, context))
    }

    pub(super) fn of(stream: Stream, request: &Request) -> Result<Self> {
        Ok(Self { path: request.path.clone(), framer: request.open(stream)?, length: request.n })
    }

    /// The next word, as a batch of one.
    pub fn next_word(&mut self) -> Result<Next<BitMatrix>> {
        let (word, mut bits) = (self.framer.count, Vec::with_capacity(self.length));
        let next = self.framer.read(&mut bits, 1).map_err(in_file(&self.path))?;
        if word == 0 && matches!(next, Next::End) {
            refuse!("{}: it holds no words", name(&self.path));
        } else if let Some(position) = bits.iter().position(|&bit| !is_bit(bit)) {
            let (name, value) = (name(&self.path), bits[position]);
            refuse!(
                "{name}: word {word}, position {position} (both from 0) is {value}, but a bit is 0 or 1"
            );
        }
        next.try_map(|()| Ok(BitMatrix::from_fn(1, self.length, |_, z| bits[z] == 1.0)))
    }

    /// The next word, however long it takes to come.
    fn wait(&mut self) -> Result<Option<BitMatrix>> {
        Next::wait(|| self.next_word())
    }

    pub(super) fn up_to(mut self, most: usize) -> Result<BitMatrix> {
        let mut words = BitMatrix::new(self.length);
        while words.len() < most
            && let Some(word) = self.wait()?
        {
            words.append(&word);
        }
        Ok(words)
    }
}

/// What was sent, as codewords or as messages. All of it has been checked.
pub struct Expected {
    words: Words,
    pub are_messages: bool,
    /// The format of a memory dump, if the file can be read as one whose words are these reversed.
    pub reversing_format: Option<&'static str>,
    pub count: u64,
}

impl Expected {
    /// Some files can be read either way. Then `frames`, the input's number if known, decides, and
    /// after that whether the words are codewords.
    pub fn open(
        path: &Path,
        code: &Code,
        file: &FileOptions,
        frames: Option<u64>,
        context: &Context,
    ) -> Result<Self> {
        // It is read several times, which a pipe does not allow.
        let first = Stream::open(path)?;
        let piped = first.length.is_none().then(|| first.into_bytes().map(Arc::<[u8]>::from));
        let piped = piped.transpose().map_err(in_file(path))?;
        let stream =
            || piped.clone().map_or_else(|| Stream::open(path), |it| Ok(Stream::in_memory(it)));
        let open = |length, format, context| {
            let mut request = Request::for_bits(path, file, length, context);
            (request.format_flag, request.variable_flag) =
                (Some("--expect-format"), "--expect-variable");
            request.file.format = format;
            Words::of(stream()?, &request)
        };
        let quiet = context.silenced();
        // The number of words, and whether they are all codewords.
        let scan = |length| -> Result<(u64, bool)> {
            let (mut words, mut in_code) = (open(length, file.format, &quiet)?, true);
            while let Some(word) = words.wait()? {
                in_code &= code.contains(word.row(0));
            }
            Ok((words.framer.count, in_code))
        };
        let (n, k) = (code.n(), code.k());
        let fits = |count: u64| frames == Some(count);
        let (are_messages, count) = match scan(n) {
            Ok((count, true)) if frames.is_none() || fits(count) => (false, count),
            as_codewords => match (as_codewords, scan(k)) {
                (Ok((count, in_code)), Ok((other, _)))
                    if (fits(count), in_code) > (fits(other), false) =>
                {
                    (false, count)
                }
                (_, Ok((count, _))) => (true, count),
                (Ok((count, _)), Err(_)) => (false, count),
                (Err(first), Err(second)) if first == second => return Err(first),
                (Err(first), Err(second)) => refuse!(
                    "--expect holds neither codewords nor messages.\n  As codewords: {first}\n  As messages: {second}"
                ),
            },
        };
        if are_messages {
            context.note(format!("{} is taken as messages of {k} bits.", name(path)));
        }
        let length = if are_messages { k } else { n };
        let start = |format| open(length, format, &quiet)?.up_to(8);
        let given = start(file.format)?;
        let reversed =
            BitMatrix::from_fn(given.len(), length, |row, z| given.row(row).bit(length - 1 - z));
        let reverses = |format| start(Some(format)).is_ok_and(|dump| dump == reversed);
        let dumps = [("memh", Format::Memh), ("memb", Format::Memb)];
        let reversing_format = dumps.into_iter().find(|dump| reverses(dump.1)).map(|dump| dump.0);
        let expected = Self {
            words: open(length, file.format, context)?,
            are_messages,
            reversing_format,
            count,
        };
        match frames {
            Some(frames) if frames > count => Err(expected.too_few()),
            _ => Ok(expected),
        }
    }

    pub fn path(&self) -> &Path {
        &self.words.path
    }

    pub fn next_word(&mut self) -> Result<BitMatrix> {
        self.words.wait()?.ok_or_else(|| self.too_few())
    }

    fn too_few(&self) -> Error {
        let (name, count) = (name(self.path()), self.count);
        Error::Input(format!("{name} has only {count} words, and the input has more frames"))
    }
}
