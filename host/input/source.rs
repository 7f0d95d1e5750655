//! The bytes of a file, a pipe or a gzip stream, and temporary files for what needs two passes.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, RecvTimeoutError, bounded};

use super::unreadable;
use crate::error::{Error, FileContext, Result};
use crate::system::lock;

const CHUNK: usize = 1 << 16;
/// A pipe that keeps us waiting reports a pause this often.
const PAUSE_INTERVAL: Duration = Duration::from_millis(50);

pub(super) struct Stream {
    pub bytes: Box<dyn BufRead + Send>,
    /// The same bytes from their start, if they lie in a file.
    whole: Option<Section>,
    pub pauses: Pauses,
}

/// While this is on, a read from an idle pipe fails with `WouldBlock`, and can be tried again.
#[derive(Clone, Default)]
pub(super) struct Pauses(Arc<AtomicBool>);

impl Pauses {
    pub fn report(&self, on: bool) {
        self.0.store(on, Ordering::Relaxed);
    }
}

impl Stream {
    /// `-` is stdin.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::of_pipe(io::stdin());
        }
        let file = File::open(path).for_user_file("open", path)?;
        match file.metadata().for_user_file("read", path)? {
            about if about.is_dir() => Err("it is a folder").for_user_file("read", path),
            about if about.is_file() => Ok(Section::of(file, about.len()).into()),
            _ => Self::of_pipe(file),
        }
    }

    pub fn of(source: impl Read + Send + 'static) -> Self {
        let bytes = Box::new(BufReader::with_capacity(CHUNK, source));
        Self { bytes, whole: None, pauses: Pauses::default() }
    }

    fn of_pipe(mut source: impl Read + Send + 'static) -> Result<Self> {
        let (sender, chunks) = bounded(4);
        // Nothing can end a read from a silent pipe, so this thread is never joined.
        let pump = move || {
            let mut buffer = vec![0; CHUNK];
            loop {
                let chunk = match source.read(&mut buffer) {
                    Ok(0) => return,
                    Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|count| buffer[..count].to_vec()),
                };
                if sender.send(chunk).is_err() {
                    return;
                }
            }
        };
        std::thread::Builder::new().spawn(pump).map_err(unreadable)?;
        let (pauses, chunk) = (Pauses::default(), Cursor::default());
        let pipe = Pipe { chunks, chunk, pauses: pauses.clone(), paused_at: Instant::now() };
        Ok(Self { pauses, ..Self::of(pipe) })
    }

    /// The next bytes, which stay unread. From a pipe they are those that have come, or that come
    /// before `enough` is satisfied.
    pub fn peek(&mut self, enough: impl Fn(&[u8]) -> bool) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        while head.len() < CHUNK && (head.is_empty() || !enough(&head)) {
            let chunk = self.bytes.fill_buf().map_err(unreadable)?;
            let count = chunk.len();
            head.extend(chunk);
            self.bytes.consume(count);
            if count == 0 {
                break;
            }
        }
        let rest = std::mem::replace(&mut self.bytes, Box::new(io::empty()));
        self.bytes = Box::new(Cursor::new(head.clone()).chain(rest));
        Ok(head)
    }

    pub fn gunzip(&mut self) {
        let packed = std::mem::replace(&mut self.bytes, Box::new(io::empty()));
        let pauses = self.pauses.clone();
        *self = Self { pauses, ..Self::of(flate2::bufread::MultiGzDecoder::new(packed)) };
    }

    /// All its bytes, read or not, if they lie in a file.
    pub fn whole(&self) -> Option<Section> {
        self.whole.clone()
    }

    /// The unread bytes, to be read in any order. Unless they lie in a file, they are copied to
    /// one, up to `most` of them.
    pub fn into_rest(mut self, most: u64) -> Result<Section> {
        let Some(whole) = self.whole else {
            let mut copy = Spool::new()?;
            loop {
                let chunk = self.bytes.fill_buf().map_err(unreadable)?;
                let count = chunk.len().min((most - copy.length).try_into().unwrap_or(CHUNK));
                if count == 0 {
                    return copy.finish();
                }
                copy.write(&chunk[..count])?;
                self.bytes.consume(count);
            }
        };
        // Counting is the one way to learn what the buffers on the way have already taken.
        let length = io::copy(&mut self.bytes, &mut io::sink()).map_err(unreadable)?;
        Ok(whole.part(whole.length.saturating_sub(length), length))
    }
}

impl From<Section> for Stream {
    fn from(section: Section) -> Self {
        Self { whole: Some(section.clone()), ..Self::of(section) }
    }
}

struct Pipe {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
    pauses: Pauses,
    paused_at: Instant,
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.fill_buf()?.is_empty() {
            match self.chunks.recv_deadline(self.paused_at + PAUSE_INTERVAL) {
                Ok(chunk) => self.chunk = Cursor::new(chunk?),
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {
                    self.paused_at = Instant::now();
                    if self.pauses.0.load(Ordering::Relaxed) {
                        return Err(io::ErrorKind::WouldBlock.into());
                    }
                }
            }
        }
        self.chunk.read(buffer)
    }
}

/// A stretch of a file. Each clone has a position of its own.
#[derive(Clone)]
pub(super) struct Section {
    file: Arc<Mutex<File>>,
    start: u64,
    pub length: u64,
    position: u64,
}

impl Section {
    fn of(file: File, length: u64) -> Self {
        Self { file: Arc::new(Mutex::new(file)), start: 0, length, position: 0 }
    }

    /// Cut short where it would pass this section's end.
    pub fn part(&self, offset: u64, length: u64) -> Self {
        let offset = offset.min(self.length);
        let length = length.min(self.length - offset);
        Self { file: Arc::clone(&self.file), start: self.start + offset, length, position: 0 }
    }

    /// The bytes in each of `ranges`, in turn.
    pub fn parts(&self, ranges: impl Iterator<Item = Range<u64>> + Send + 'static) -> Stream {
        Stream::of(Parts { whole: self.clone(), ranges, current: self.part(0, 0) })
    }
}

/// Several stretches of a section, one after another.
struct Parts<R> {
    whole: Section,
    ranges: R,
    current: Section,
}

impl<R: Iterator<Item = Range<u64>>> Read for Parts<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.position == self.current.length {
            let Some(range) = self.ranges.next() else { return Ok(0) };
            self.current = self.whole.part(range.start, range.end - range.start);
        }
        self.current.read(buffer)
    }
}

impl Read for Section {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = lock(&self.file);
        file.seek(SeekFrom::Start(self.start + self.position.min(self.length)))?;
        let count = (&*file).take(self.length.saturating_sub(self.position)).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Section {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// A temporary file that is being written.
pub(super) struct Spool {
    file: BufWriter<File>,
    pub length: u64,
}

impl Spool {
    pub fn new() -> Result<Self> {
        Ok(Self { file: BufWriter::new(tempfile::tempfile().map_err(no_room)?), length: 0 })
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.length += bytes.len() as u64;
        self.file.write_all(bytes).map_err(no_room)
    }

    /// As `Element::F64` reads it.
    pub fn push(&mut self, value: f64) -> Result<()> {
        self.write(&value.to_le_bytes())
    }

    pub fn finish(self) -> Result<Section> {
        let file = self.file.into_inner().map_err(|cause| no_room(cause.into_error()))?;
        Ok(Section::of(file, self.length))
    }
}

fn no_room(cause: io::Error) -> Error {
    Error::Failed(format!(
        "cannot write a temporary file ({cause}): set TMPDIR to a folder with room"
    ))
}
