//! `reedbed encode`

use std::path::{Path, PathBuf};

use super::decoder_flags::code_help;
use super::flags::{FileFlags, GENERATOR, encoding};
use super::output::print;
use crate::code::Scrambler;
use crate::error::Result;
use crate::input::{self, Next, Words};
use crate::system::Context;

const BYTES_AT_ONCE: usize = 1 << 16;

#[derive(clap::Args)]
#[command(after_help = "\
Prints one hex codeword a line, position 0 in the top bit of the first byte.

Examples:
  reedbed encode messages.hex --code bch:63,45
  reedbed encode messages.npy --code 6,3 --generator komm")]
pub(super) struct Arguments {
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

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let (code, mut text) =
        (input::read_code(&arguments.code, Path::new(""), context)?, String::new());
    let encoding = encoding(code.clone(), arguments.generator.as_deref(), context)?;
    arguments.scrambler.map_or(Ok(()), |scrambler| scrambler.check(&code))?;
    let mut messages = Words::open(&arguments.file, code.k(), &arguments.input.options(), context)?;
    loop {
        match messages.next() {
            Ok(Next::Item(message)) => {
                let mut words = encoding.codewords(&message);
                if let Some(scrambler) = arguments.scrambler {
                    words = scrambler.applied_to(&words);
                }
                text += &words.to_hex_lines();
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
