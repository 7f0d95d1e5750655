//! The bytes of a file, a pipe or a gzip stream.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, RecvTimeoutError, bounded};

use super::unreadable;
use system::error::{FileContext, Result, refuse};

/// The limit on what must be read whole, when unpacked.
pub(super) const MOST_BYTES: u64 = 4 << 30;
const CHUNK: usize = 1 << 16;
/// A pipe that keeps us waiting reports a pause this often.
const PAUSE_INTERVAL: Duration = Duration::from_millis(50);

pub(super) struct Stream {
    pub bytes: Box<dyn BufRead + Send>,
    /// Of all the bytes, if they lie in a file as they are.
    pub length: Option<u64>,
    /// Once this is set, a read from an idle pipe fails with `WouldBlock`, and can be tried again.
    pub may_pause: Arc<AtomicBool>,
}

/// All that `source` has, which may be up to `most` bytes.
pub(super) fn read_whole(source: impl Read, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(most + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len(), most).map(|()| bytes)
}

pub(super) fn check_size(bytes: usize, most: u64) -> Result<()> {
    if bytes as u64 > most {
        refuse!("it must be read whole, and has over {} MiB when unpacked", most >> 20);
    }
    Ok(())
}

/// The next bytes, or `None` while a pipe pauses. There are none at the end.
pub(super) fn at_hand(source: &mut impl BufRead) -> Result<Option<&[u8]>> {
    match source.fill_buf() {
        Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => Ok(None),
        filled => filled.map(Some).map_err(unreadable),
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
            about if about.is_file() => Ok(Self { length: Some(about.len()), ..Self::of(file) }),
            _ => Self::of_pipe(file),
        }
    }

    pub fn of(source: impl Read + Send + 'static) -> Self {
        let bytes = Box::new(BufReader::with_capacity(CHUNK, source));
        Self { bytes, length: None, may_pause: Arc::default() }
    }

    pub fn in_memory(bytes: impl AsRef<[u8]> + Send + 'static) -> Self {
        Self { bytes: Box::new(Cursor::new(bytes)), length: None, may_pause: Arc::default() }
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
        let (may_pause, chunk) = (Arc::<AtomicBool>::default(), Cursor::default());
        let pipe = Pipe { chunks, chunk, may_pause: may_pause.clone(), paused_at: Instant::now() };
        Ok(Self { may_pause, ..Self::of(pipe) })
    }

    /// The next bytes, which stay unread. From a pipe they are those that have come, or that come
    /// before `enough` is satisfied.
    pub fn peek(&mut self, enough: impl Fn(&[u8]) -> bool) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        while head.len() < CHUNK && (head.is_empty() || !enough(&head)) {
            let chunk = self.bytes.fill_buf().map_err(unreadable)?;
            let count = chunk.len().min(CHUNK);
            head.extend(&chunk[..count]);
            self.bytes.consume(count);
            if count == 0 {
                break;
            }
        }
        let rest = std::mem::replace(&mut self.bytes, Box::new(io::empty()));
        self.bytes = Box::new(Cursor::new(head.clone()).chain(rest));
        Ok(head)
    }

    pub fn gunzip(self) -> Self {
        let unpacked = Self::of(flate2::bufread::MultiGzDecoder::new(self.bytes));
        Self { may_pause: self.may_pause, ..unpacked }
    }

    /// The unread bytes.
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        check_size(self.length.unwrap_or(0) as usize, MOST_BYTES)?;
        read_whole(self.bytes, MOST_BYTES)
    }
}

struct Pipe {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
    may_pause: Arc<AtomicBool>,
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
                    if self.may_pause.load(Ordering::Relaxed) {
                        return Err(io::ErrorKind::WouldBlock.into());
                    }
                }
            }
        }
        self.chunk.read(buffer)
    }
}
