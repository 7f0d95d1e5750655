//! `reedbed export`

use std::path::{Path, PathBuf};

use super::decoder_flags::DecoderFlags;
use super::encode::with_chosen_generator;
use super::flags::{GENERATOR, one_of};
use crate::export::{self, Bus, Order};
use codes::OutputKind;
use decoders::interface::{AnyDecoder, Config, Pipeline};
use hardware::gateware;
use signoff::choice;
use system::error::{Result, refuse};
use system::{Context, OutputFolder, WrittenFiles};

const USUAL_DATA_WIDTH: usize = 32;

#[derive(clap::Args)]
#[command(after_help = "\
With --code, NAME.f lists the sources of the top NAME, datasheet.md describes it, and `make test` checks it.

Without --code, DIR gets all of our Verilog, with its parameters. files.f lists reedbed_decoder, and
firmware.f that with its link. Any other core, and the AXI4-Stream wrapper, has a list named after its top.

Examples:
  reedbed export uci --code nr:32,11 --emit message --name uci_decoder && make -C uci test
  reedbed export rm --code 7,2 --pus 4 --axi --data-width 64
  reedbed export verilog && cd verilog && verilator --lint-only -Wall -f files.f")]
pub(crate) struct Export {
    /// The folder to write
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The top module, whose name every other module also starts with [default: from the code and the decoder]
    #[arg(long, value_name = "TOP", requires = "code", value_parser = export::checked_name)]
    name: Option<String>,
    /// What the decoder gives [default: codeword]
    #[arg(long, requires = "code", value_parser = one_of(&[(OutputKind::Codeword, "codeword", ""), (OutputKind::Message, "message", "")]))]
    emit: Option<OutputKind>,
    #[arg(long, help = GENERATOR, value_name = "NAME|FILE", requires = "code")]
    generator: Option<PathBuf>,
    /// Give the tops AXI4-Stream, in place of our own stream ports
    #[arg(long, requires = "code")]
    axi: bool,
    /// Bits of tdata: a multiple of 8, up to 8,192 [default: 32]
    #[arg(long, value_name = "BITS", requires = "axi", value_parser = data_width)]
    data_width: Option<usize>,
    /// Also replace files that were edited after `export` wrote them
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    decoder: DecoderFlags,
}

impl Export {
    pub fn run(&self, context: &Context) -> Result<()> {
        let path = &self.folder;
        let mut folder = OutputFolder::open(path, "export", || exported_without_record(path))?;
        folder.force = Some(self.force);
        let path = path.display();
        if self.decoder.0 == Config::default() {
            folder.write(gateware::everything(&decoders::tops()?).files())?;
            context.note(format!(
                "Wrote the Verilog to {path}. files.f lists reedbed_decoder. Each other core has a \
                 list named after its top."
            ));
        } else {
            let order = self.order(context)?;
            order.write(&mut folder, context)?;
            context.note(format!(
                "Wrote {} to {path}. There, datasheet.md describes it, and `make test` checks it.",
                order.name
            ));
        }
        Ok(())
    }

    fn order(&self, context: &Context) -> Result<Order> {
        if self.decoder.0.is_of_a_users_core() {
            refuse!(
                "export writes reedbed's cores. For a bench of yours, use `reedbed vectors --core`"
            );
        }
        let config = decoders::for_core(&choice::with_code_read(&self.decoder.0, context)?);
        let decoder = choice::resolve(&config, Pipeline::Shallow, context)?;
        let name = self.name.clone().unwrap_or_else(|| export::default_name(&decoder));
        let emit = self.emit.unwrap_or(OutputKind::Codeword);
        let data_width = self.data_width.unwrap_or(USUAL_DATA_WIDTH);

        let mut other_flags = vec!["--name".into(), name.clone()];
        let mut add = |flags: &[&str]| other_flags.extend(flags.iter().map(|&it| it.to_owned()));
        if emit == OutputKind::Message {
            add(&["--emit", "message"]);
        }
        if let Some(generator) = &self.generator {
            add(&["--generator", &generator.to_string_lossy()]);
        }
        if self.axi {
            add(&["--axi", "--data-width", &data_width.to_string()]);
        }
        add(&[&self.folder.to_string_lossy()]);
        Ok(Order {
            encoding: with_chosen_generator(&decoder.code(), self.generator.as_deref(), context)?,
            bus: if self.axi { Bus::Axi { lanes: data_width / 8 } } else { Bus::Stream },
            decoder_flags: self.decoder_flags(&decoder),
            name,
            decoder,
            emit,
            other_flags,
        })
    }

    /// With every default written out, so that they give this core in a later release too.
    fn decoder_flags(&self, decoder: &AnyDecoder) -> Vec<String> {
        let code = self.decoder.0.code_file.clone().unwrap_or_else(|| decoder.code().name().into());
        let settings = Config { code: None, ..decoder.config() };
        let flags =
            settings.entries().flat_map(|(key, value)| [Config::flag(key), value.to_string()]);
        ["--code".into(), code].into_iter().chain(flags).collect()
    }
}

fn data_width(text: &str) -> Result<usize> {
    match text.parse::<usize>() {
        Ok(bits @ 8..=8192) if bits.is_multiple_of(8) => Ok(bits),
        _ => refuse!("it must be a multiple of 8, from 8 to 8192"),
    }
}

/// What release 0.3.0 wrote in `folder`. A checkout of reedbed has the same files, but not the lists.
fn exported_without_record(folder: &Path) -> WrittenFiles {
    let list = std::fs::read_to_string(folder.join("firmware.f")).unwrap_or_default();
    let is_export = list.contains("reedbed_uart_top.sv");
    if is_export { OutputFolder::exported_without_record() } else { WrittenFiles::new() }
}
