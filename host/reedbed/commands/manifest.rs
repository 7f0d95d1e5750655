//! `reedbed manifest`

use std::path::{Path, PathBuf};

use super::decoder_flags::code_help;
use codes::Quant;
use signoff::choice::ENCODER_PREFIX;
use signoff::user_core::Draft;
use system::error::{Result, refuse};
use system::{Context, FileKind, OutputFile};

#[derive(clap::Args)]
#[command(after_help = "\
The clock, reset, handshake and data are guessed from the ports' names and widths, and a comment
marks each guess. docs/manifest.md explains the keys.

Examples:
  reedbed manifest decoder.v --code hamming:39,32 --out core.toml
  reedbed manifest decoder.vhd --encoder encoder.vhd --out core.toml    with the encoder's own code
  reedbed manifest --encoder encoder.v --out encoder.toml               an encoder alone
  reedbed regress --core core.toml")]
pub(crate) struct Manifest {
    /// The decoder's Verilog, SystemVerilog or VHDL, in the order in which it must be read
    #[arg(value_name = "FILE", required_unless_present = "encoder")]
    sources: Vec<PathBuf>,
    #[arg(long, help = code_help(), value_name = "CODE", required_unless_present = "encoder")]
    code: Option<String>,
    /// The sources of an encoder, which gives the code. Beside a decoder's manifest, its own is named after its top
    #[arg(long, value_name = "FILE", num_args = 1..)]
    encoder: Vec<PathBuf>,
    /// The encoder's module or entity [default: the one that no other uses]
    #[arg(long, value_name = "MODULE", requires = "encoder")]
    encoder_top: Option<String>,
    /// The decoder's module or entity [default: the one that no other uses]
    #[arg(long, value_name = "MODULE")]
    top: Option<String>,
    /// The format of the core's input, such as 3:2 or hard [default: a guess]
    #[arg(long, value_name = "I:F")]
    quant: Option<Quant>,
    /// Set a parameter or a generic of each top that has it; may be repeated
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
    /// Overwrite manifests that exist
    #[arg(long)]
    force: bool,
}

impl Manifest {
    /// Returns the manifest, unless that goes to a file.
    pub fn run(&self, context: &Context) -> Result<String> {
        let out = self.out.as_deref();
        let file = out.map(|out| self.claim(out)).transpose()?;
        let folder = out.and_then(Path::parent).unwrap_or(Path::new(""));
        let decoder = Draft {
            is_encoder: false,
            sources: &self.sources,
            code: self.code.as_deref(),
            top: self.top.as_deref(),
            quant: self.quant,
            include_dirs: &self.include_dirs,
            defines: &self.defines,
            parameters: &self.parameters,
            folder: if folder.as_os_str().is_empty() { Path::new(".") } else { folder },
        };
        let top = self.encoder_top.as_deref();
        let encoder = Draft { is_encoder: true, sources: &self.encoder, top, ..decoder };
        let text = match (&self.sources[..], &self.encoder[..]) {
            (_, []) => decoder.write(context)?,
            ([], _) => Draft { top: top.or(decoder.top), ..encoder }.write(context)?,
            _ => self.write_both(decoder, encoder, folder, context)?,
        };
        let Some((file, out)) = file.zip(out) else { return Ok(text) };
        file.write(text)?;
        announce(out, context);
        Ok(String::new())
    }

    /// Writes the encoder's manifest in `folder`, and returns the decoder's.
    fn write_both(
        &self,
        decoder: Draft,
        encoder: Draft,
        folder: &Path,
        context: &Context,
    ) -> Result<String> {
        let (mut of_decoder, mut of_encoder) = (Vec::new(), Vec::new());
        for setting in &self.parameters {
            let is_encoders = encoder.has_parameter(setting)?;
            of_encoder.extend(is_encoders.then(|| setting.clone()));
            of_decoder
                .extend((!is_encoders || decoder.has_parameter(setting)?).then(|| setting.clone()));
        }
        let text = Draft { parameters: &of_encoder, ..encoder }.write(context)?;
        let top = encoder.top.map_or_else(|| encoder.only_top(), |top| Ok(top.into()))?;
        let path = folder.join(format!("{top}.toml"));
        if self.out.as_ref() == Some(&path) {
            refuse!("{} is for the encoder's manifest. Choose another --out", path.display());
        }
        self.claim(&path)?.write(text)?;
        announce(&path, context);
        let code = format!("{ENCODER_PREFIX}{}", path.display());
        Draft { code: Some(&code), parameters: &of_decoder, ..decoder }.write(context).inspect_err(|_| {
            context.note(format!("If the encoder's manifest needs mending, run this again afterwards with --code {code} in place of --encoder."));
        })
    }

    fn claim(&self, path: &Path) -> Result<OutputFile> {
        let file = OutputFile::claim(path, FileKind::Manifest)?;
        // A manifest is there to be edited.
        if !self.force && path.metadata().is_ok_and(|about| about.len() > 0) {
            refuse!("{} exists. Choose another --out, or add --force", path.display());
        }
        Ok(file)
    }
}

fn announce(manifest: &Path, context: &Context) {
    let path = manifest.display();
    context.note(format!(
        "Wrote {path}. Check its guesses, and then run: reedbed regress --core {path}"
    ));
}
