//! One configured core in a folder, with all that a design needs beside it: its encoder, a bench
//! that checks both, and a data sheet.

mod bench;
mod bus;
mod datasheet;
mod top;

use self::bench::Vectors;
pub(crate) use self::bus::Bus;
use self::top::Top;
use codes::{Code, OutputKind};
use decoders::interface::{AnyDecoder, Core};
use hardware::gateware::{self, Design};
use hardware::sim::{self, CoreSpeed};
use system::error::{Result, refuse};
use system::{Context, OutputFolder};
use verilog::FileSet;

/// Verilator replaces a module's name of over 127 characters, and ours have this in front.
const LONGEST_NAME: usize = 64;

/// What a user has asked for.
pub(crate) struct Order {
    pub name: String,
    pub decoder: AnyDecoder,
    /// The decoder's code, with the generator that says which codeword a message has.
    pub encoding: Code,
    pub emit: OutputKind,
    pub bus: Bus,
    /// The flags that give the decoder, and the rest of the command.
    pub decoder_flags: Vec<String>,
    pub other_flags: Vec<String>,
}

/// The code and then the decoder, with underscores for all that is not a letter or a digit.
pub(crate) fn default_name(decoder: &AnyDecoder) -> String {
    let code = decoder.code();
    let code = match code.is_matrix() {
        true => format!("code {} {}", code.n(), code.k()),
        false => code.to_string().to_ascii_lowercase(),
    };
    let words = format!("{code} {}", decoder.config().decoder.unwrap_or_default());
    let words = words.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = Vec::from_iter(words).join("_");
    let prefix = if verilog::is_identifier(&name) { "" } else { "fec_" };
    let name = String::from_iter(prefix.chars().chain(name.chars()).take(LONGEST_NAME));
    name.trim_end_matches('_').into()
}

pub(crate) fn checked_name(name: &str) -> Result<String> {
    if !verilog::is_identifier(name) || name.len() > LONGEST_NAME {
        refuse!(
            "it must be at most {LONGEST_NAME} letters, digits and underscores, with no digit first"
        );
    } else if verilog::is_keyword(name) {
        refuse!("it is a keyword of Verilog");
    } else if name.ends_with('_') || name.contains("__") {
        // Our modules' names follow it after an underscore.
        refuse!("two underscores in a row, or one at the end, give names that Verilator misreads");
    }
    Ok(name.into())
}

impl Order {
    pub fn write(&self, folder: &mut OutputFolder, context: &Context) -> Result<()> {
        let core = self.decoder.require_core()?;
        core.check_buildable()?;
        let (decoder, encoder) = (Top::decoder(self, &core), Top::encoder(self));
        let (decoder_files, encoder_files) = (decoder.files(self.bus), encoder.files(self.bus));

        let mut files = FileSet::default();
        for (top, sources) in [(&decoder, &decoder_files), (&encoder, &encoder_files)] {
            sources.files().for_each(|(path, contents)| files.insert(path, contents));
            files.insert(&format!("{}.f", top.name), sources.list());
        }
        let fusesoc = self.fusesoc_core(&decoder_files, &encoder_files);
        files.insert(&format!("{}.core", self.name), fusesoc);
        gateware::add_licences(&mut files);
        // Before anything slow is done.
        folder.check(files.files().chain([("Makefile", &b""[..]), ("datasheet.md", b"")]))?;

        let typical = self.decoder.typical_frames(None);
        let design = Design::new(core.clone(), None)?;
        let speed = sim::core_speed(&self.decoder, &typical, &design, context)?;
        let vectors = Vectors::of(self, work_of_a_frame(&core, &speed))?;
        bench::add(&mut files, self.bus, [&decoder, &encoder], vectors);
        files.insert(
            "datasheet.md",
            datasheet::write(self, &core, [&decoder, &encoder], &speed, context)?,
        );
        folder.write(files.files())
    }

    fn fusesoc_core(&self, decoder: &FileSet, encoder: &FileSet) -> String {
        let list = |files: &FileSet| {
            files.units().iter().map(|path| format!("      - {path}\n")).collect::<String>()
        };
        // A string of JSON is one of YAML too.
        let what = serde_json::Value::from(self.decoder.label()).to_string();
        let fields = [
            ("NAME", self.name.clone()),
            ("VERSION", env!("CARGO_PKG_VERSION").into()),
            ("WHAT", what),
            ("DECODER_FILES", list(decoder)),
            ("ENCODER_FILES", list(encoder)),
        ];
        fill(include_str!("templates/fusesoc.core"), &fields)
    }
}

/// A measure of what a frame costs to simulate, in the Verilog or in its model.
fn work_of_a_frame(core: &Core, speed: &CoreSpeed) -> u64 {
    (core.estimates.lanes.max(core.code.n() as u64) as f64 * speed.mean_cycles).ceil() as u64
}

type Field = (&'static str, String);

/// `template` with a value for each `@KEY@`. The values are not searched for keys, so they stay text.
fn fill(template: &str, fields: &[Field]) -> String {
    let value = |key: &str| fields.iter().find(|field| field.0 == key).map(|field| &*field.1);
    let (mut filled, mut rest) = (String::new(), template);
    while let Some((before, after)) = rest.split_once('@') {
        let field = after.split_once('@').and_then(|(key, after)| Some((value(key)?, after)));
        let (value, after) = field.unwrap_or(("@", after));
        filled.extend([before, value]);
        rest = after;
    }
    filled + rest
}
