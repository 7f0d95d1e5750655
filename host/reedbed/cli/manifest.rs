//! `reedbed manifest`

use std::path::{Path, PathBuf};

use super::decoder_flags::code_help;
use super::output::{note, print};
use codes::Quant;
use signoff::user_core::Draft;
use system::error::{Result, refuse};
use system::{Context, FileKind, OutputFile};

#[derive(clap::Args)]
#[command(after_help = "\
The clock, reset, handshake and data are guessed from the ports' names and widths, and a comment
marks each guess. docs/manifest.md explains the keys.

Example:
  reedbed manifest decoder.v --code hamming:39,32 --out core.toml
  reedbed regress --core core.toml")]
pub(super) struct Arguments {
    /// Verilog or SystemVerilog, in the order in which it must be read
    #[arg(value_name = "FILE", required = true)]
    sources: Vec<PathBuf>,
    #[arg(long, help = code_help(), value_name = "CODE")]
    code: String,
    /// The decoder's module [default: the one that no other uses]
    #[arg(long, value_name = "MODULE")]
    top: Option<String>,
    /// The format of the core's input, such as 3:2 or hard [default: a guess]
    #[arg(long, value_name = "I:F")]
    quant: Option<Quant>,
    /// Set a parameter of the top; may be repeated
    #[arg(long = "parameter", short = 'G', value_name = "NAME=VALUE")]
    parameters: Vec<String>,
    /// Define a macro; may be repeated
    #[arg(long = "define", short = 'D', value_name = "NAME[=VALUE]")]
    defines: Vec<String>,
    /// Also look for included files here; may be repeated
    #[arg(long = "include-dir", short = 'I', value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    /// The file to write [default: print it, with paths that start from this folder]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Overwrite that file if it is a manifest
    #[arg(long, requires = "out")]
    force: bool,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let out = arguments.out.as_deref();
    let file = out.map(|out| OutputFile::claim(out, FileKind::Manifest)).transpose()?;
    // A manifest is there to be edited.
    let has_contents = |out: &&Path| out.metadata().is_ok_and(|about| about.len() > 0);
    if let Some(out) = out.filter(has_contents).filter(|_| !arguments.force) {
        refuse!("{} exists. Choose another --out, or add --force", out.display());
    }
    let folder = out.and_then(Path::parent).filter(|folder| !folder.as_os_str().is_empty());
    let draft = Draft {
        sources: &arguments.sources,
        code: &arguments.code,
        top: arguments.top.as_deref(),
        quant: arguments.quant,
        include_dirs: &arguments.include_dirs,
        defines: &arguments.defines,
        parameters: &arguments.parameters,
        folder: folder.unwrap_or(Path::new(".")),
    };
    let text = draft.write(context)?;
    let Some((file, out)) = file.zip(out) else { return print(&text) };
    file.write(text)?;
    note!("Wrote {0}. Check its guesses, and then run: reedbed regress --core {0}", out.display());
    Ok(())
}
