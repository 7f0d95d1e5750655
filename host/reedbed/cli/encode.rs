//! `reedbed encode`

use std::path::PathBuf;

use super::decoder_flags::code_help;
use super::flags::{FileFlags, GENERATOR};
use super::output::print;
use crate::api::{encode_file, load_code, with_chosen_generator};
use codes::Scrambler;
use system::Context;
use system::error::Result;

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
    let Arguments { file, code, generator, scrambler, input } = arguments;
    let code = with_chosen_generator(&load_code(code, context)?, generator.as_deref(), context)?;
    encode_file(file, &input.options(), &code, *scrambler, context, print)
}
