//! `reedbed manifest`

use std::path::{Path, PathBuf};

use super::decoder_flags::code_help;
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
pub(crate) struct Manifest {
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

impl Manifest {
    /// Returns the manifest, unless that goes to a file.
    pub fn run(&self, context: &Context) -> Result<String> {
        let out = self.out.as_deref();
        let file = out.map(|out| OutputFile::claim(out, FileKind::Manifest)).transpose()?;
        // A manifest is there to be edited.
        let has_contents = |out: &&Path| out.metadata().is_ok_and(|about| about.len() > 0);
        if let Some(out) = out.filter(has_contents).filter(|_| !self.force) {
            refuse!("{} exists. Choose another --out, or add --force", out.display());
        }
        let folder = out.and_then(Path::parent).filter(|folder| !folder.as_os_str().is_empty());
        let draft = Draft {
            sources: &self.sources,
            code: &self.code,
            top: self.top.as_deref(),
            quant: self.quant,
            include_dirs: &self.include_dirs,
            defines: &self.defines,
            parameters: &self.parameters,
            folder: folder.unwrap_or(Path::new(".")),
        };
        let text = draft.write(context)?;
        let Some((file, out)) = file.zip(out) else { return Ok(text) };
        file.write(text)?;
        let next_step = format!("reedbed regress --core {}", out.display());
        context
            .note(format!("Wrote {}. Check its guesses, and then run: {next_step}", out.display()));
        Ok(String::new())
    }
}
