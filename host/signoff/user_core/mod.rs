//! A user's own core, from `--core FILE.toml`.

mod adapter;
mod constant;
mod draft;
pub(crate) mod encoder;
mod hardware;
mod manifest;
mod model;
mod reference;
#[cfg(test)]
pub(crate) mod testing;

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use serde_json::json;

pub(crate) use self::adapter::keys::Role;
pub use self::draft::Draft;
use self::encoder::Encoder;
pub use self::hardware::Adapter;
use self::hardware::Hardware;
pub(crate) use self::manifest::Manifest;
use self::reference::Reference;
use codes::{Code, Output, Quant};
use decoders::interface::{
    AnyDecoder, Block, Config, Core, DecoderSpec, Engine, Estimates, Input, LlrFormat, ModelPath,
};
use system::Context;
use system::error::{FileContext, Result, refuse};

/// As much of the top's name as a board's description has room for.
const MOST_NAME_BYTES: usize = 48;
/// A reset that is taken to be long enough for any core.
pub(crate) const LONG_RESET_CYCLES: u32 = 256;

#[derive(Debug)]
pub struct UserCore {
    pub(crate) manifest: Manifest,
    quant: Quant,
    hardware: Hardware,
    reference: Option<Reference>,
}

/// The core of `config`, which must not contradict its manifest.
pub(crate) fn build(config: &Config, context: &Context) -> Result<AnyDecoder> {
    let core = reopen(config, context)?;
    let Config { code, decoder, quant, .. } = config.clone();
    let given = Config { code, decoder, quant, ..Config::default() };
    if let Some((key, given, _)) = given.first_difference(&core.config()) {
        let path = config.core.as_deref().unwrap_or_default();
        refuse!("{} {given} disagrees with {path}: leave it out", Config::flag(key));
    }
    Ok(core)
}

/// The core of `config`, as its manifest is now. If `config` was stored, then a code that was learnt
/// from an encoder stays as it was.
pub(crate) fn reopen(config: &Config, context: &Context) -> Result<AnyDecoder> {
    let Some(path) = config.core.as_deref().map(Path::new) else {
        refuse!("a user's core needs its manifest: add --core FILE.toml");
    };
    let learnt_code = config.code.clone().filter(|_| config.core_hash.is_some());
    load_file(path, |manifest| UserCore::load(manifest.with_learnt_code(learnt_code), context))
}

/// The encoder with this manifest. A decoder is refused before anything of it is read, so no chain of
/// manifests can go round in a circle.
pub(crate) fn open_encoder(path: &Path, context: &Context) -> Result<AnyDecoder> {
    load_file(path, |manifest| match manifest.is_encoder() {
        true => UserCore::load(manifest, context),
        false => refuse!("it is not the manifest of an encoder, which has kind = \"encoder\""),
    })
}

fn load_file(path: &Path, load: impl FnOnce(Manifest) -> Result<AnyDecoder>) -> Result<AnyDecoder> {
    let absolute = path.canonicalize().for_user_file("read", path)?;
    Manifest::load(&absolute).and_then(load).map_err(|error| error.at(path.display()))
}

/// `ours`, if it is the core of a board that describes itself with `board`.
pub(crate) fn match_board(board: &Config, ours: Option<AnyDecoder>) -> Result<AnyDecoder> {
    let name = |config: &Config| {
        let text = |value: &Option<String>| value.clone().unwrap_or_default();
        let code = config.code.as_ref().map_or(String::new(), ToString::to_string);
        let (top, hash) = (text(&config.top), text(&config.core_hash));
        match config.is_of_a_users_core() {
            true => format!("the core {top} for {code} (sources {hash})"),
            false => format!("reedbed's {} for {code}", text(&config.decoder)),
        }
    };
    match ours {
        None => refuse!("the board holds {}. Give its manifest with --core FILE.toml", name(board)),
        Some(ours) if board.first_difference(&ours.config()).is_some() => refuse!(
            "the board holds {}, and the manifest is of {}. Give the manifest that the image was \
             built from, or build and program an image from this one",
            name(board),
            name(&ours.config())
        ),
        Some(ours) => Ok(ours),
    }
}

impl UserCore {
    /// `None` for one of our own decoders.
    pub fn of(decoder: &AnyDecoder) -> Option<&Self> {
        (decoder.as_ref() as &dyn Any).downcast_ref()
    }

    /// What stands between the core and the eight stream ports, unless it has those itself.
    pub fn adapter(&self) -> Option<&Adapter> {
        self.hardware.adapter.as_ref()
    }

    /// The same core with frames back to back, if it has a valid input and a valid output, and the
    /// manifest leaves open whether it can take them. Each time that its output is valid then counts
    /// as a word, so that one which is busy or holds `done` high gives too few or too many.
    pub(crate) fn on_trial_back_to_back(&self, context: &Context) -> Result<Option<AnyDecoder>> {
        if !self.hardware.top.may_take_frames_back_to_back {
            return Ok(None);
        }
        let mut manifest = self.manifest.with([("back_to_back", true.into())])?;
        manifest.is_on_trial = true;
        Self::load(manifest, &context.silenced()).map(Some)
    }

    /// The rules of the ports that a regression cannot try on this core, each as a phrase that can
    /// follow "Not checked: ".
    pub(crate) fn not_checked(&self) -> &[String] {
        &self.hardware.top.not_checked
    }

    /// Sentences on the ports that have no role.
    pub(crate) fn idle_ports(&self) -> &[String] {
        &self.hardware.top.idle_ports
    }

    /// In a frame and in a word.
    pub(crate) fn beats(&self) -> [usize; 2] {
        self.hardware.top.beats
    }

    /// `None` for a decoder.
    pub(crate) fn encoder(&self) -> Option<&Encoder> {
        if let Some(Reference::Encoder(encoder)) = &self.reference { Some(encoder) } else { None }
    }

    /// Reads the files that `manifest` names, and checks it against them.
    pub(crate) fn load(manifest: Manifest, context: &Context) -> Result<AnyDecoder> {
        let quant = manifest.quant()?;
        let named = manifest.read_code(context).map_err(|error| error.at("code"))?;
        let manifest = manifest.with_learnt_code(named.clone());
        let Some(code) = named.as_ref().filter(|_| !manifest.is_encoder()) else {
            let hardware = Hardware::new(&manifest, named.as_ref(), context)?;
            let mut loaded = Self { manifest, quant, hardware, reference: None };
            let encoder = Encoder::learn(&loaded.manifest, loaded.to_core(), named, context)?;
            loaded.reference = Some(Reference::Encoder(encoder));
            return Ok(Arc::new(loaded));
        };
        for (key, errors) in [("corrects", manifest.corrects), ("detects", manifest.detects)] {
            let symbols = code.n() / code.symbol_bits();
            if errors > Some(symbols) {
                refuse!("{key}: a frame of {code} has room for only {symbols} errors");
            }
        }
        if manifest.soft == Some(true) && quant == Quant::HARD {
            refuse!("soft: a core that takes bits cannot be a soft decoder");
        }
        let hardware = Hardware::new(&manifest, Some(code), context)?;
        if manifest.detects.is_some() && !hardware.top.output.has_failure_flag {
            refuse!("detects: name the core's failure flag as `out_failed`, under [ports]");
        }
        let reference = Reference::new(&manifest, code, hardware.top.output, context)?;
        Ok(Arc::new(Self { manifest, quant, hardware, reference }))
    }

    fn to_core(&self) -> Core {
        let Hardware { files, top, .. } = &self.hardware;
        let model = self.reference.as_ref().map_or("none".into(), Reference::title);
        let mut facts = vec![
            ("model", "Model", json!(model)),
            ("core_hash", "Hash of its sources", json!(self.config().core_hash)),
        ];
        facts.extend(top.summary.iter().map(|text| ("adapter", "Adapter", json!(text))));
        let (name, test_name) = match self.manifest.is_encoder() {
            true => (self.title(), self.title()),
            false => (
                format!("{} {}", top.code, self.manifest.top),
                format!("{} {}", top.code, self.title()),
            ),
        };
        Core {
            name,
            test_name,
            code: self.code(),
            quant: self.quant,
            output: self.output(),
            top: top.name.clone(),
            parameters: top.parameters.clone(),
            own_files: Some(Arc::clone(files)),
            takes_beats: top.takes_beats,
            soft_taps: 0,
            exact_timing: None,
            relaxed: self.manifest.is_relaxed(),
            description: self.config().to_description(),
            estimates: Estimates {
                blocks: if self.adapter().is_some() { &[Block::ADAPTER] } else { &[] },
                to_speed_up: "The critical path is at the end of nextpnr.log",
                facts,
                ..Estimates::default()
            },
        }
    }
}

impl DecoderSpec for UserCore {
    fn code(&self) -> Code {
        self.hardware.top.code.clone()
    }

    fn config(&self) -> Config {
        let (top, in_hex) = (&self.manifest.top, |hash: u64| format!("{hash:016x}"));
        Config {
            quant: Some(LlrFormat::Quantised(self.quant)),
            core: Some(self.manifest.path().to_string_lossy().into()),
            top: Some(top[..top.len().min(MOST_NAME_BYTES)].into()),
            core_hash: Some(in_hex(self.hardware.hash)),
            model_hash: self.reference.as_ref().map(Reference::fingerprint).map(in_hex),
            code: Some(self.code()).filter(|_| !self.manifest.is_encoder()),
            ..Config::of(self.code(), Config::USERS_CORE)
        }
    }

    fn title(&self) -> String {
        let kind = if self.manifest.is_encoder() { "encoder".into() } else { self.quant.title() };
        format!("{} {kind}", self.manifest.top)
    }

    fn input(&self) -> Input {
        Input::Quantised(self.quant)
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        self.reference.as_ref()?.engine(path)
    }

    fn output(&self) -> Output {
        self.hardware.top.output
    }

    fn core(&self) -> Option<Core> {
        Some(self.to_core())
    }
}

#[cfg(test)]
mod tests;
