//! A user's own core, from `--core FILE.toml`.

mod adapter;
mod constant;
mod draft;
mod hardware;
mod manifest;
mod model;
mod reference;
#[cfg(test)]
pub(crate) mod testing;

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::json;

pub use self::draft::Draft;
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

#[derive(Debug)]
pub struct UserCore {
    pub(crate) manifest: Manifest,
    code: Code,
    quant: Quant,
    hardware: Hardware,
    reference: Option<Reference>,
}

pub fn build(config: &Config, context: &Context) -> Result<AnyDecoder> {
    let Some(path) = config.core.as_ref().map(PathBuf::from) else {
        refuse!("a user's core needs its manifest: add --core FILE.toml");
    };
    let absolute = path.canonicalize().for_user_file("read", &path)?;
    let core = Manifest::load(&absolute)
        .and_then(|manifest| UserCore::load(manifest, context))
        .map_err(|error| error.at(path.display()))?;
    let Config { code, decoder, quant, .. } = config.clone();
    let given = Config { code, decoder, quant, ..Config::default() };
    if let Some((key, given, _)) = given.first_difference(&core.config()) {
        refuse!("{} {given} disagrees with {}: leave it out", Config::flag(key), path.display());
    }
    Ok(core)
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

    /// Reads the files that `manifest` names, and checks it against them.
    pub(crate) fn load(manifest: Manifest, context: &Context) -> Result<AnyDecoder> {
        let quant = manifest.quant()?;
        let code = files::read_stored_code(&manifest.code, manifest.folder(), context)
            .map_err(|error| error.at("code"))?;
        for (key, errors) in [("corrects", manifest.corrects), ("detects", manifest.detects)] {
            let symbols = code.n() / code.symbol_bits();
            if errors > Some(symbols) {
                refuse!("{key}: a frame of {code} has room for only {symbols} errors");
            }
        }
        if manifest.soft == Some(true) && quant == Quant::HARD {
            refuse!("soft: a core that takes bits cannot be a soft decoder");
        }
        let hardware = Hardware::new(&manifest, &code, context)?;
        if manifest.detects.is_some() && !hardware.top.output.has_failure_flag {
            refuse!("detects: name the core's failure flag as `out_failed`, under [ports]");
        }
        let reference = Reference::new(&manifest, &code, hardware.top.output, context)?;
        Ok(Arc::new(Self { manifest, code, quant, hardware, reference }))
    }
}

impl DecoderSpec for UserCore {
    fn code(&self) -> Code {
        self.code.clone()
    }

    fn config(&self) -> Config {
        let (top, in_hex) = (&self.manifest.top, |hash: u64| format!("{hash:016x}"));
        Config {
            quant: Some(LlrFormat::Quantised(self.quant)),
            core: Some(self.manifest.path().to_string_lossy().into()),
            top: Some(top[..top.len().min(MOST_NAME_BYTES)].into()),
            core_hash: Some(in_hex(self.hardware.hash)),
            model_hash: self.reference.as_ref().map(Reference::fingerprint).map(in_hex),
            ..Config::of(self.code(), Config::USERS_CORE)
        }
    }

    fn title(&self) -> String {
        format!("{} {}", self.manifest.top, self.quant.title())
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
        let Hardware { files, top, .. } = &self.hardware;
        let model = self.reference.as_ref().map_or("none".into(), Reference::title);
        let mut facts = vec![
            ("model", "Model", json!(model)),
            ("core_hash", "Hash of its sources", json!(self.config().core_hash)),
        ];
        facts.extend(top.summary.iter().map(|text| ("adapter", "Adapter", json!(text))));
        Some(Core {
            name: format!("{} {}", self.code, self.manifest.top),
            test_name: format!("{} {}", self.code, self.title()),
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
        })
    }
}

#[cfg(test)]
mod tests;
