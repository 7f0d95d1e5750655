//! Numbers in brackets: JSON arrays, and lists and arrays as Python and MATLAB print them.
//!
//! One reader takes them all, as Python writes `Infinity` in JSON, and NumPy leaves out the commas.

use super::dialect::number;
use crate::array::Array;
use crate::lines::without_comment;
use crate::shown;
use system::error::{Result, refuse};
use verilog::pattern;

const DEEPEST: usize = 32;

/// A list on each line is an ordinary table.
pub(crate) fn begins(start: &str) -> bool {
    let start = Vec::from_iter(start.lines().map(without_comment)).join("\n");
    let called_or_wrapped = pattern(r"(?i)(array|tensor)\(\s*\[|^\s*\[[-+.,\deE \t]*\n");
    let lists_of_lists = pattern(r#"\[\s*\[\s*([-+.\w\[]|["'][-+.\d])"#);
    !start.contains(';') && (lists_of_lists.is_match(&start) || called_or_wrapped.is_match(&start))
}

/// Whether a file starts as `[1 2 3; 4 5 6]` does. The first row may be long, so this takes all of
/// the file's head. In `[1,5;2,5]` the commas could be decimal marks, so a row needs three numbers.
pub(crate) fn is_matlab(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(head);
    let first_row = text.split_once('[').and_then(|(_, rest)| rest.split_once(';'));
    first_row.is_some_and(|(row, _)| {
        let cells = || row.split([' ', '\t', ',']).filter(|cell| !cell.trim().is_empty());
        cells().count() > 2 && cells().all(|cell| number(cell.trim()).is_some())
    })
}

/// Gathers an array, works out its shape from its brackets, and sees that it is not ragged.
#[derive(Default)]
pub(super) struct Brackets {
    pub numbers: Vec<f64>,
    /// The members so far of each list that is open.
    open: Vec<u64>,
    /// The length of the lists at each depth, once one has closed.
    lengths: Vec<Option<u64>>,
    /// Outermost lists, which are stacked.
    lists: u64,
}

impl Brackets {
    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn count_member(&mut self) {
        *self.open.last_mut().unwrap_or(&mut self.lists) += 1;
    }

    pub fn open(&mut self) -> Result<()> {
        self.count_member();
        self.open.push(0);
        if self.open.len() > self.lengths.len() {
            self.lengths.push(None);
            if !self.numbers.is_empty() || self.open.len() > DEEPEST {
                refuse!("its brackets are not all equally deep, or are too deep");
            }
        }
        Ok(())
    }

    pub fn number(&mut self, value: f64) -> Result<()> {
        self.count_member();
        self.numbers.push(value);
        if self.open.len() != self.lengths.len() {
            refuse!("its brackets are not all equally deep");
        }
        Ok(())
    }

    pub fn close(&mut self) -> Result<()> {
        let Some(found) = self.open.pop() else { refuse!("a bracket closes that was not opened") };
        let earlier = *self.lengths[self.open.len()].get_or_insert(found);
        if earlier != found {
            refuse!("a list has {found} members, but an earlier one has {earlier}");
        }
        Ok(())
    }

    pub fn into_array(self) -> Array {
        let outer = Some(self.lists).filter(|&lists| lists > 1);
        Array::of(self.numbers, [outer].into_iter().chain(self.lengths).flatten().collect())
    }
}

/// With `is_matlab`, a semicolon or the end of a line ends a row.
pub(crate) fn read(text: &str, is_matlab: bool) -> Result<Array> {
    let mut reader = Reader { is_matlab, ..Reader::default() };
    for (line, text) in (1u64..).zip(text.lines()) {
        let parts = [without_comment(text), if is_matlab { ";" } else { "" }];
        let read = parts.into_iter().try_for_each(|part| reader.read_piece(part));
        read.map_err(|error| error.at(format!("line {line}")))?;
    }
    if reader.brackets.is_open() {
        refuse!("it ends inside a bracket: is it cut off?");
    }
    Ok(reader.brackets.into_array())
}

#[derive(Default)]
struct Reader {
    brackets: Brackets,
    /// The parentheses that are open around the brackets, as in `tensor([1, 2], device='cpu')`.
    calls: usize,
    is_matlab: bool,
}

impl Reader {
    fn read_piece(&mut self, text: &str) -> Result<()> {
        let is_matlab = self.is_matlab;
        let is_mark = |c: char| c.is_whitespace() || ",[]()".contains(c) || is_matlab && c == ';';
        for part in text.split_inclusive(is_mark) {
            let word = part.trim_matches(is_mark).trim_matches(['"', '\'']);
            let mark = part.chars().next_back();
            self.read_word(word, mark)?;
            let in_row = self.is_matlab && self.brackets.open.len() == 2;
            if in_row && matches!(mark, Some(';' | ']')) {
                self.brackets.close()?;
            }
            match mark {
                Some('[') => self.brackets.open()?,
                Some(']') => self.brackets.close()?,
                Some('(') => self.calls += 1,
                Some(')') => self.calls = self.calls.saturating_sub(1),
                _ => {}
            }
        }
        Ok(())
    }

    fn read_word(&mut self, word: &str, mark: Option<char>) -> Result<()> {
        let value = match word {
            "true" | "True" => Some(1.0),
            "false" | "False" => Some(0.0),
            "null" | "None" => Some(f64::NAN),
            _ => number(word),
        };
        match value {
            Some(value) if self.brackets.is_open() => {
                if self.is_matlab && self.brackets.open.len() == 1 {
                    self.brackets.open()?;
                }
                self.brackets.number(value)
            }
            _ if word == "..." => {
                refuse!("most of the array was left out when it was printed. Use numpy.save")
            }
            // A title, `llr =`, or a keyword such as `dtype=int8`.
            _ if self.brackets.lists == 0 || self.calls > 0 && !self.brackets.is_open() => Ok(()),
            // Such as `array(` and `np.float64(`, or what ends TensorFlow's output.
            None if ["", ">"].contains(&word) || mark == Some('(') => Ok(()),
            None if word.starts_with("dtype=") || self.calls > 0 && word.contains('=') => Ok(()),
            _ => refuse!("`{}` is not a number in brackets", shown(word)),
        }
    }
}
