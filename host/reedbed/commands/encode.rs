//! `reedbed encode`: a file of messages in, lines of hex out.

use std::path::{Path, PathBuf};

use super::Print;
use super::decoder_flags::code_help;
use super::flags::{FileFlags, GENERATOR};
use crate::api::load_code;
use codes::{Code, Scrambler};
use files::{Next, Words};
use system::Context;
use system::error::Result;

const BYTES_AT_ONCE: usize = 1 << 16;

#[derive(clap::Args)]
#[command(after_help = "\
Prints one hex codeword a line, position 0 in the top bit of the first byte.

Examples:
  reedbed encode messages.hex --code bch:63,45
  reedbed encode messages.npy --code 6,3 --generator komm")]
pub(crate) struct Encode {
    /// Messages of k bits: hex as `decode` prints it, or bits in any format that `decode` reads; - is stdin
    file: PathBuf,
    #[arg(long, help = code_help(), value_name = "CODE")]
    code: String,
    #[arg(long, help = GENERATOR, value_name = "NAME|FILE")]
    generator: Option<PathBuf>,
    /// Scramble each codeword: dvb-s2, for the pls codes
    #[arg(long, value_name = "NAME")]
    scrambler: Option<Scrambler>,
    #[command(flatten)]
    input: FileFlags,
}

impl Encode {
    /// Prints the codewords as they are made, so that a pipe flows.
    pub fn run(&self, context: &Context, print: Print) -> Result<()> {
        let Self { file, code, generator, scrambler, input } = self;
        let code =
            with_chosen_generator(&load_code(code, context)?, generator.as_deref(), context)?;
        scrambler.map_or(Ok(()), |scrambler| scrambler.check(&code))?;
        let mut messages = Words::open(file, code.k(), &input.options(), context)?;
        let mut text = String::new();
        loop {
            match messages.next_word() {
                Ok(Next::Item(message)) => {
                    let words = code.encode(&message)?;
                    text +=
                        &scrambler.map(|it| it.applied_to(&words)).unwrap_or(words).to_hex_lines();
                    if text.len() < BYTES_AT_ONCE {
                        continue;
                    }
                }
                Ok(Next::Paused) => {}
                end => return print(&text).and(end.map(drop)),
            }
            print(&std::mem::take(&mut text))?;
        }
    }
}

/// `code` with what `--generator` names: a built-in matrix, or a file.
pub(super) fn with_chosen_generator(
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
