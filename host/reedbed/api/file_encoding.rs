//! The work of `reedbed encode`: a file of messages in, lines of hex out.

use std::path::Path;

use codes::{Code, Scrambler};
use files::{FileOptions, Next, Words};
use system::Context;
use system::error::Result;

const BYTES_AT_ONCE: usize = 1 << 16;

/// `code` with what `--generator` names: a built-in matrix, or a file.
pub(crate) fn with_chosen_generator(
    code: &Code,
    generator: Option<&Path>,
    context: &Context,
) -> Result<Code> {
    let Some(generator) = generator else { return Ok(code.clone()) };
    code.with_several_generators()?;
    match generator.to_str().filter(|name| Code::GENERATORS.contains(name)) {
        Some(name) => code.with_named_generator(name),
        None => files::read_generator(generator, code, context),
    }
}

/// Gives `write` the codewords as they are made, so that a pipe flows.
pub(crate) fn encode_file(
    path: &Path,
    options: &FileOptions,
    code: &Code,
    scrambler: Option<Scrambler>,
    context: &Context,
    mut write: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    scrambler.map_or(Ok(()), |scrambler| scrambler.check(code))?;
    let (mut messages, mut text) = (Words::open(path, code.k(), options, context)?, String::new());
    loop {
        match messages.next_word() {
            Ok(Next::Item(message)) => {
                let words = code.codewords(&message);
                text += &scrambler.map(|it| it.applied_to(&words)).unwrap_or(words).to_hex_lines();
                if text.len() < BYTES_AT_ONCE {
                    continue;
                }
            }
            Ok(Next::Paused) => {}
            end => return write(&text).and(end.map(drop)),
        }
        write(&std::mem::take(&mut text))?;
    }
}
