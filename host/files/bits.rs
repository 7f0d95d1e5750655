//! Files of bits: messages to encode, and the words that were sent.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::framing::short_frame;
use super::source::Stream;
use super::{
    FileOptions, Flags, Format, FrameReader, INPUT_FLAGS, Next, Request, detect, in_file, name,
};
use codes::BitMatrix;
use decoders::interface::AnyDecoder;
use system::Context;
use system::error::{Error, Result, refuse};

pub struct Words {
    path: PathBuf,
    reader: Box<dyn FrameReader>,
    bits: Vec<f64>,
    pub count: u64,
}

impl Words {
    /// For words of `length` bits. `-` is stdin.
    pub fn open(path: &Path, length: usize, file: &FileOptions, context: &Context) -> Result<Self> {
        Self::of(Stream::open(path)?, path, length, file, Some(INPUT_FLAGS), context)
    }

    pub(super) fn of(
        mut stream: Stream,
        path: &Path,
        length: usize,
        file: &FileOptions,
        flags: Option<Flags>,
        context: &Context,
    ) -> Result<Self> {
        let request = Request::for_bits(file, length, flags, context);
        let head = detect::unwrap(&mut stream, path, file).map_err(in_file(path))?;
        let reader = detect::open(stream, &head, path, request).map_err(in_file(path))?;
        Ok(Self { path: path.into(), reader, bits: vec![0.0; length], count: 0 })
    }

    /// The next word, as a batch of one.
    pub fn next_word(&mut self) -> Result<Next<BitMatrix>> {
        match self.reader.read(&mut self.bits).map_err(in_file(&self.path))? {
            Next::Item(count) if count == self.bits.len() => {}
            Next::Item(count) => {
                let short = short_frame(self.count, count as u64, self.bits.len() as u64);
                return Err(in_file(&self.path)(short));
            }
            Next::Paused => return Ok(Next::Paused),
            Next::End if self.count == 0 => refuse!("{}: it holds no words", name(&self.path)),
            Next::End => return Ok(Next::End),
        }
        if let Some(position) = self.bits.iter().position(|&bit| bit != 0.0 && bit != 1.0) {
            let (word, value) = (self.count, self.bits[position]);
            let problem = format!(
                "word {word}, position {position} (both from 0) is {value}, but a bit is 0 or 1"
            );
            return Err(in_file(&self.path)(Error::Input(problem)));
        }
        self.count += 1;
        Ok(Next::Item(BitMatrix::from_fn(1, self.bits.len(), |_, z| self.bits[z] == 1.0)))
    }

    /// The next word, however long it takes to come.
    fn wait(&mut self) -> Result<Option<BitMatrix>> {
        Next::wait(|| self.next_word())
    }

    pub(super) fn up_to(mut self, most: usize) -> Result<BitMatrix> {
        let mut words = BitMatrix::new(self.bits.len());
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
        decoder: &AnyDecoder,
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
        let flags = Some(Flags { format: "--expect-format", variable: "--expect-variable" });
        let open = |length, context| Words::of(stream()?, path, length, file, flags, context);
        let quiet = context.silenced();
        // The number of words, and whether they are all codewords.
        let scan = |length| -> Result<(u64, bool)> {
            let (mut words, mut in_code) = (open(length, &quiet)?, true);
            while let Some(word) = words.wait()? {
                in_code &= decoder.code().contains(word.row(0));
            }
            Ok((words.count, in_code))
        };
        let (n, k) = (decoder.code().n(), decoder.code().k());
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
        let start = open(length, &quiet)?.up_to(8)?;
        let reverses = |format| -> Result<bool> {
            let file = FileOptions { format: Some(format), ..file.clone() };
            let dump = Words::of(stream()?, path, length, &file, flags, &quiet)?;
            let reversed = |row, z| start.row(row).bit(length - 1 - z);
            Ok(dump.up_to(8)? == BitMatrix::from_fn(start.len(), length, reversed))
        };
        let reversing_format = [("memh", Format::Memh), ("memb", Format::Memb)]
            .into_iter()
            .find_map(|(name, format)| reverses(format).ok()?.then_some(name));
        let expected =
            Self { words: open(length, context)?, are_messages, reversing_format, count };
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
        Error::Input(format!(
            "{} has only {} words, and the input has more frames",
            name(self.path()),
            self.count
        ))
    }
}
