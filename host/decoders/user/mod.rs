//! A user's own core, from `--core FILE.toml`.

mod manifest;
mod model;

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::json;

use self::manifest::Manifest;
use self::model::Program;
use super::common::QUANT;
use crate::code::{BlockCode, Quant};
use crate::error::{FileContext, Result, refuse};
use crate::input;
use crate::interface::{
    AnyDecoder, Core, DecoderSpec, Description, Engine, Input, ModelPath, Options, Parameters,
    Setting, Size,
};
use crate::system::{Context, short_digest};
use crate::verilog::{FileSet, as_overrides};

const NAME: &str = "user";
pub(super) const SETTINGS: &[Setting] = &[QUANT];

/// These are stored beside the options, to tell one core from another.
const TOP: &str = "top";
const CORE_HASH: &str = "core_hash";
const MODEL_HASH: &str = "model_hash";
/// As much of the top's name as a board's description has room for.
const MOST_NAME_BYTES: usize = 48;

#[derive(Debug)]
enum Reference {
    Program(Arc<Program>),
    Like(AnyDecoder),
}

#[derive(Debug)]
struct UserCore {
    manifest: PathBuf,
    code: BlockCode,
    quant: Quant,
    top: String,
    files: Arc<FileSet>,
    parameters: Parameters,
    relaxed: bool,
    reference: Option<Reference>,
}

pub(super) fn is_chosen(options: &Options) -> bool {
    options.has(Options::CORE) || options.text(Options::DECODER).as_deref() == Some(NAME)
}

/// `like` makes one of our decoders from flags, and from options that the flags may leave out.
pub(super) fn build(
    options: &Options,
    context: &Context,
    like: impl Fn(&str, Options) -> Result<AnyDecoder>,
) -> Result<AnyDecoder> {
    let Some(path) = options.text(Options::CORE).map(PathBuf::from) else {
        refuse!("a user's core needs its manifest: add --core FILE.toml");
    };
    let absolute = path.canonicalize().for_user_file("read", &path)?;
    let core = load(absolute, context, like).map_err(|error| error.at(path.display()))?;
    let given =
        options.clone().only(|key| [Options::CODE, Options::DECODER, QUANT.key].contains(&key));
    if let Some((key, given, _)) = given.first_difference(&core.options()) {
        refuse!("{} {given} disagrees with {}: leave it out", Options::flag(key), path.display());
    }
    Ok(Arc::new(core))
}

fn load(
    path: PathBuf,
    context: &Context,
    like: impl Fn(&str, Options) -> Result<AnyDecoder>,
) -> Result<UserCore> {
    let manifest = Manifest::load(&path)?;
    let Manifest { quant, relaxed, .. } = manifest;
    let code = input::read_code(&manifest.code, &manifest.folder, context)
        .map_err(|error| error.at("code"))?;
    let (files, parameters) = manifest.verilog()?;
    let program = |sources| Program::new(sources, code.n(), manifest.folder.clone(), context);
    let mut reference = manifest.model()?.map(program).map(Reference::Program);
    if let Some(flags) = &manifest.like {
        let known = Options::default().with(Options::CODE, code.name());
        let ours = like(flags, known.with(QUANT.key, quant.to_string()))
            .map_err(|error| error.at("like"))?;
        if ours.code() != code || ours.quant() != Some(quant) {
            refuse!("like: {} does not have the manifest's code and quant", ours.label());
        }
        reference = Some(Reference::Like(ours));
    }
    let (top, files) = (manifest.top, Arc::new(files));
    Ok(UserCore { manifest: path, code, quant, top, files, parameters, relaxed, reference })
}

/// `ours`, if it is the core of a board that describes itself with `board`.
pub(super) fn match_board(board: &Options, ours: Option<AnyDecoder>) -> Result<AnyDecoder> {
    let name = |options: &Options| {
        let text = |key| options.text(key).unwrap_or_default();
        match is_chosen(options) {
            true => format!(
                "the core {} for {} (sources {})",
                text(TOP),
                text(Options::CODE),
                text(CORE_HASH)
            ),
            false => format!("reedbed's {} for {}", text(Options::DECODER), text(Options::CODE)),
        }
    };
    match ours {
        None => refuse!("the board holds {}. Give its manifest with --core FILE.toml", name(board)),
        Some(ours) if board.first_difference(&ours.options()).is_some() => refuse!(
            "the board holds {}, and the manifest is of {}. Give the manifest that the image was \
             built from, or build and program an image from this one",
            name(board),
            name(&ours.options())
        ),
        Some(ours) => Ok(ours),
    }
}

impl UserCore {
    /// What decides the hardware: the sources and the parameters, but not where they lie.
    fn identity(&self) -> Options {
        let parts = [
            self.files.fingerprint().to_string(),
            self.top.clone(),
            as_overrides(&self.parameters),
        ];
        let hash = short_digest(parts.iter().map(String::as_bytes));
        Options::default()
            .with(Options::DECODER, NAME)
            .with(TOP, &self.top[..self.top.len().min(MOST_NAME_BYTES)])
            .with(CORE_HASH, format!("{hash:016x}"))
    }
}

impl DecoderSpec for UserCore {
    fn code(&self) -> BlockCode {
        self.code.clone()
    }

    fn options(&self) -> Options {
        let model_hash = self.reference.as_ref().map(|reference| match reference {
            Reference::Program(program) => program.fingerprint(),
            Reference::Like(ours) => short_digest([ours.label().as_bytes()]),
        });
        Options::of(self.code(), NAME)
            .with(QUANT.key, self.quant.to_string())
            .with(Options::CORE, self.manifest.to_string_lossy())
            .and(self.identity())
            .with(MODEL_HASH, model_hash.map(|hash| format!("{hash:016x}")))
    }

    fn title(&self) -> String {
        format!("{} {}", self.top, self.quant.title())
    }

    fn input(&self) -> Input {
        Input::Quantised(self.quant)
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        match self.reference.as_ref()? {
            Reference::Program(program) => (path == ModelPath::Only).then(|| program.engine()),
            Reference::Like(ours) => ours.engine(path),
        }
    }

    fn core(&self) -> Option<Core> {
        let model = match &self.reference {
            Some(Reference::Program(_)) => "its own".into(),
            Some(Reference::Like(ours)) => ours.title(),
            None => "none".to_owned(),
        };
        Some(Core {
            name: format!("{} {}", self.code, self.top),
            test_name: format!("{} {}", self.code, self.title()),
            code: self.code(),
            quant: self.quant,
            output: self.output(),
            top: self.top.clone(),
            parameters: self.parameters.clone(),
            own_files: Some(Arc::clone(&self.files)),
            soft_taps: 0,
            timetable: None,
            relaxed: self.relaxed,
            description: Description::Text(self.identity().to_words()),
            blocks: &[],
            lanes: 0,
            too_large: None,
            size: Size::default(),
            to_speed_up: "The critical path is at the end of nextpnr.log",
            facts: vec![
                ("model", "Model", json!(model)),
                ("core_hash", "Hash of its sources", json!(self.identity().text(CORE_HASH))),
            ],
        })
    }
}
