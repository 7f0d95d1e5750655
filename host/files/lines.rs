//! Text, whole or as pieces of bounded length without comments.

use std::io::{BufRead, BufReader};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::source::{Stream, at_hand};
use super::{Next, NumberReader};
use system::error::{Result, refuse};

/// A frame's row is far shorter. Longer lines are cut after a separator.
const LONGEST_PIECE: usize = 1 << 16;

/// A line, or a part of a long one.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub text: String,
    /// From 1.
    pub line: u64,
    pub ends_line: bool,
}

/// Obeys a byte-order mark, and is otherwise lossy UTF-8. Each line ends with a line feed.
pub(super) fn text(bytes: &[u8]) -> String {
    match plain(UTF_8.decode(bytes).0.into()) {
        text if text.contains('\r') => text.replace("\r\n", "\n").replace('\r', "\n"),
        text => text,
    }
}

pub(super) fn whole_text(stream: Stream) -> Result<String> {
    stream.into_bytes().map(|bytes| text(&bytes))
}

pub(super) fn is_text(head: &[u8]) -> bool {
    Encoding::for_bom(head).is_some()
        || head.iter().take(512).all(|byte| matches!(byte, 9..=13 | 26 | 32..))
}

/// Replaces the minus signs and spaces that word processors and spreadsheets like.
fn plain(text: String) -> String {
    if text.is_ascii() {
        return text;
    }
    text.replace(['\u{2212}', '\u{2013}'], "-")
        .replace(['\u{a0}', '\u{202f}', '\u{feff}', '\u{200b}'], " ")
}

pub(super) struct Lines {
    source: Box<dyn BufRead + Send>,
    /// The start of the next piece: a cell that the last one cut off, or what came before a pause.
    carried: Vec<u8>,
    line: u64,
    after_carriage_return: bool,
    in_comment: bool,
    in_line: bool,
    pub comment_start: fn(&str) -> Option<usize>,
}

impl Lines {
    pub fn new(stream: Stream) -> Self {
        let decoded = DecodeReaderBytesBuilder::new().strip_bom(true).build(stream.bytes);
        Self {
            source: Box::new(BufReader::with_capacity(LONGEST_PIECE, decoded)),
            carried: Vec::new(),
            line: 1,
            after_carriage_return: false,
            in_comment: false,
            in_line: false,
            comment_start,
        }
    }

    pub fn next(&mut self) -> Result<Next<Piece>> {
        let mut bytes = std::mem::take(&mut self.carried);
        let ends_line = loop {
            let Some(buffer) = at_hand(&mut self.source)? else {
                self.carried = bytes;
                return Ok(Next::Paused);
            };
            if std::mem::take(&mut self.after_carriage_return) && buffer.first() == Some(&b'\n') {
                self.source.consume(1);
                continue;
            }
            if buffer.is_empty() && bytes.is_empty() && !self.in_line {
                return Ok(Next::End);
            }
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let (taken, finished) =
                (end.unwrap_or(buffer.len()), end.is_some() || buffer.is_empty());
            self.after_carriage_return = buffer.get(taken) == Some(&b'\r');
            bytes.extend(&buffer[..taken]);
            self.source.consume(taken + usize::from(end.is_some()));
            if finished || bytes.len() > LONGEST_PIECE {
                break finished;
            }
        };
        if !ends_line && !self.in_comment {
            // A comma may be a decimal one, so it is the last resort.
            let cut = [&b";\t"[..], b" ", b","]
                .iter()
                .find_map(|marks| bytes.iter().rposition(|byte| marks.contains(byte)));
            let Some(cut) = cut else {
                refuse!("line {} has no separator in {LONGEST_PIECE} characters", self.line)
            };
            self.carried = bytes.split_off(cut + 1);
        }

        let mut text = String::from_utf8_lossy(&bytes).into_owned();
        let comment = if self.in_comment { Some(0) } else { (self.comment_start)(&text) };
        text.truncate(comment.unwrap_or(text.len()));
        let piece = Piece { text: plain(text), line: self.line, ends_line };
        (self.in_comment, self.in_line) = (comment.is_some() && !ends_line, !ends_line);
        self.line += u64::from(ends_line);
        Ok(Next::Item(piece))
    }
}

/// Lines, and a function that adds the numbers of each.
impl<F: FnMut(Piece, &mut Vec<f64>) -> Result<()> + Send> NumberReader for (Lines, F) {
    fn read(&mut self, numbers: &mut Vec<f64>, _: usize) -> Result<Next<()>> {
        let (lines, parse) = self;
        lines.next()?.try_map(|piece| parse(piece, numbers))
    }
}

pub(super) fn without_comment(line: &str) -> &str {
    &line[..comment_start(line).unwrap_or(line.len())]
}

/// A mark that touches a cell, as in `5%` or `,#N/A`, belongs to that cell.
fn comment_start(text: &str) -> Option<usize> {
    const SPREADSHEET_ERRORS: [&str; 6] =
        ["#N/A", "#NUM!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?"];
    let is_apart = |at| text[..at].chars().next_back().is_none_or(char::is_whitespace);
    text.bytes().enumerate().position(|(at, byte)| match byte {
        b'#' => is_apart(at) && !SPREADSHEET_ERRORS.iter().any(|it| text[at..].starts_with(it)),
        b'%' => is_apart(at),
        b'/' => is_apart(at) && text[at..].starts_with("//"),
        // The fence of a block that was copied from Markdown.
        b'`' => at == 0 && text.starts_with("```"),
        // DOS ends a file with this.
        _ => byte == 26,
    })
}
