//! A core's manifest, as docs/manifest.md describes it.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::{Spanned, Table, Value};

use super::adapter::keys::{
    Beat, BitOrder, Invert, Kind, Names, NumberFormat, OutputForm, PortTable, Role, STREAM_PORTS,
    Start,
};
use super::constant;
use crate::choice;
use codes::{Code, Quant};
use decoders::interface::Parameters;
use system::Context;
use system::error::{Error, FileContext, Result, refuse};
use verilog::{FileSet, Snapshot, vhdl};

const MOST_BYTES: u64 = 1 << 20;
/// The keys that only the adapter can carry out.
const ADAPTER_KEYS: [&str; 17] = [
    "ports",
    "tie",
    "invert",
    "bit_order",
    "reverse",
    "start",
    "latency",
    "reset_cycles",
    "back_to_back",
    "latency_from",
    "beat_cycles",
    "read_latency",
    "failed_at",
    "reset_each_frame",
    "flush",
    "n",
    "k",
];
const DECODER_KEYS: [&str; 8] =
    ["quant", "input", "model", "like", "corrects", "detects", "soft", "failed_at"];
const ENCODER_KEYS: [&str; 2] = ["n", "k"];
/// TOML puts every key that follows a table's header into that table.
pub(super) const MISPLACED_KEY: &str =
    "If it is meant as a key of the manifest, move it above the first [table]";

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Manifest {
    #[serde(default)]
    kind: Kind,
    pub top: String,
    sources: Names,
    /// As `--code`. A file is relative to the manifest. Only an encoder may have none.
    pub code: Option<String>,
    /// For an encoder with no code, whose ports do not show them.
    pub n: Option<usize>,
    pub k: Option<usize>,
    quant: Option<Quant>,
    model: Option<Names>,
    pub like: Option<String>,
    pub corrects: Option<usize>,
    pub detects: Option<usize>,
    pub soft: Option<bool>,
    #[serde(default)]
    pub stray_words: bool,
    #[serde(default)]
    include_dirs: Vec<PathBuf>,
    #[serde(default)]
    defines: Vec<String>,
    #[serde(default)]
    relaxed: bool,
    pub input: Option<NumberFormat>,
    pub invert: Option<Invert>,
    pub output: Option<OutputForm>,
    #[serde(default)]
    pub bit_order: BitOrder,
    #[serde(default)]
    pub reverse: bool,
    pub start: Option<Start>,
    pub latency: Option<usize>,
    pub latency_from: Option<Beat>,
    pub beat_cycles: Option<usize>,
    pub read_latency: Option<usize>,
    pub failed_at: Option<Beat>,
    pub reset_cycles: Option<usize>,
    #[serde(default)]
    pub reset_each_frame: bool,
    #[serde(default)]
    pub flush: bool,
    pub back_to_back: Option<bool>,
    #[serde(default)]
    parameters: Table,
    pub ports: Option<PortTable>,
    #[serde(default)]
    pub tie: Table,
    #[serde(skip)]
    written: Written,
    /// Whether `back_to_back` was set to find out if the core can take frames so.
    #[serde(skip)]
    pub is_on_trial: bool,
    /// What `code = "encoder:FILE"` has been found to mean.
    #[serde(skip)]
    learnt_code: Option<Code>,
}

/// A manifest as it stands in its file.
#[derive(Clone, Debug, Default)]
struct Written {
    path: PathBuf,
    values: Table,
    /// The line of each key, counted from 1.
    lines: BTreeMap<String, usize>,
}

impl Manifest {
    /// `path` must be absolute.
    pub fn load(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path)
            .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
        if read.for_user_file("read", path)? as u64 > MOST_BYTES {
            refuse!("it is over 1 MiB, so it is not a core's manifest");
        }
        Self::parse(&encoding_rs::UTF_8.decode(&bytes).0, path)
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let values: Table = text.parse().map_err(unreadable)?;
        let ports = values.get("ports").and_then(Value::as_table);
        if let Some(key) = ports.and_then(|ports| ports.keys().find(|key| is_key(key))) {
            refuse!("ports: `{key}` is not the role of a port. {MISPLACED_KEY}");
        }
        let manifest: Self = toml::from_str(text).map_err(unreadable)?;
        let keys: BTreeMap<Spanned<String>, IgnoredAny> =
            toml::from_str(text).map_err(unreadable)?;
        let line = |key: Spanned<String>| {
            let line = 1 + text.bytes().take(key.span().start).filter(|&it| it == b'\n').count();
            (key.into_inner(), line)
        };
        let lines = keys.into_keys().map(line).collect();
        manifest.checked(Written { path: path.into(), values, lines })
    }

    /// The same with some keys set.
    pub fn with<'a>(&self, keys: impl IntoIterator<Item = (&'a str, Value)>) -> Result<Self> {
        let mut written = self.written.clone();
        written.values.extend(keys.into_iter().map(|(key, value)| (key.to_owned(), value)));
        let changed = written.values.clone().try_into::<Self>().map_err(unreadable)?;
        let learnt_code = self.learnt_code.clone().filter(|_| changed.code == self.code);
        Self { learnt_code, ..changed }.checked(written)
    }

    fn checked(self, written: Written) -> Result<Self> {
        constant::check_identifier(&self.top).map_err(|error| error.at("top"))?;
        if self.model.is_some() && self.like.is_some() {
            refuse!("it has both `model` and `like`: keep the one to compare the core with");
        }
        let (foreign, other) = match self.kind {
            Kind::Decoder => (&ENCODER_KEYS[..], "an encoder, with kind = \"encoder\""),
            Kind::Encoder => (&DECODER_KEYS[..], "a decoder"),
        };
        if let Some(key) = foreign.iter().find(|&&key| written.values.contains_key(key)) {
            refuse!("`{key}` is only for {other}");
        }
        match (self.kind, self.output.unwrap_or_default()) {
            (Kind::Decoder, _) if self.code.is_none() => {
                refuse!("it has no `code`. If the core is an encoder, add kind = \"encoder\"")
            }
            (Kind::Decoder, OutputForm::Checks) => refuse!("output: `checks` is only for {other}"),
            (Kind::Decoder, _) | (_, OutputForm::Codeword | OutputForm::Checks) => {}
            _ => refuse!("output: an encoder gives the `codeword`, or only the `checks`"),
        }
        if self.is_vhdl() && !self.sources.list().iter().all(|path| vhdl::is_source(path)) {
            refuse!("sources: a core can be VHDL or Verilog, but not both");
        } else if self.is_vhdl() && !self.defines.is_empty() {
            refuse!("defines: VHDL has no macros. Set its generics under [parameters]");
        }
        Ok(Self { written, ..self })
    }

    pub fn with_learnt_code(self, code: Option<Code>) -> Self {
        let is_learnt = self.code.as_deref().and_then(choice::encoder_file).is_some();
        Self { learnt_code: code.filter(|_| is_learnt), ..self }
    }

    pub fn read_code(&self, context: &Context) -> Result<Option<Code>> {
        match &self.code {
            _ if self.learnt_code.is_some() => Ok(self.learnt_code.clone()),
            Some(text) if self.is_encoder() && choice::encoder_file(text).is_some() => {
                refuse!("an encoder is held to a code's name or matrix, and not to another encoder")
            }
            Some(text) => choice::read_stored_code(text, self.folder(), context).map(Some),
            None => Ok(None),
        }
    }

    pub fn is_encoder(&self) -> bool {
        self.kind == Kind::Encoder
    }

    pub fn is_vhdl(&self) -> bool {
        self.sources.list().iter().any(|path| vhdl::is_source(path))
    }

    /// It is absolute.
    pub fn path(&self) -> &Path {
        &self.written.path
    }

    /// The one that it lies in, which its paths start from.
    pub fn folder(&self) -> &Path {
        self.path().parent().unwrap_or(self.path())
    }

    /// What `key` is set to, unless it is left out.
    pub fn value(&self, key: &str) -> Option<&Value> {
        self.written.values.get(key)
    }

    /// Tells the user to set one key, and where.
    pub fn advice(&self, key: &str, value: &Value) -> String {
        // Numbers, booleans, strings and lists are written alike in JSON and TOML.
        let (path, value) = (self.path().display(), serde_json::json!(value));
        match self.written.lines.get(key) {
            Some(line) => format!("change line {line} of {path} to `{key} = {value}`"),
            None => format!("add `{key} = {value}` at the top of {path}"),
        }
    }

    pub fn quant(&self) -> Result<Quant> {
        let takes_bits = self.is_encoder() || self.input == Some(NumberFormat::Bits);
        let quant = self.quant.unwrap_or(if takes_bits { Quant::HARD } else { Quant::default() });
        if self.input.is_some() && takes_bits != (quant == Quant::HARD) {
            refuse!(
                "input disagrees with quant = \"{quant}\". For hard bits, write only input = \"bits\""
            );
        }
        Ok(quant)
    }

    pub fn is_relaxed(&self) -> bool {
        self.relaxed || self.ports.is_some()
    }

    pub fn gives_mask(&self) -> bool {
        self.output.is_some_and(OutputForm::is_mask)
    }

    /// Without it, the core has the eight stream ports and is used as it is.
    pub fn needs_adapter(&self) -> bool {
        ADAPTER_KEYS.iter().any(|&key| self.value(key).is_some())
            || matches!(self.input, Some(NumberFormat::SignMagnitude | NumberFormat::Offset))
            || self.gives_mask()
            || self.is_encoder()
            || self.is_vhdl()
    }

    /// The keys that decide how the adapter is built, as text to hash.
    pub fn adapter_settings(&self) -> Option<String> {
        let keys = ADAPTER_KEYS.iter().chain(&["input", "output"]);
        let values = BTreeMap::from_iter(keys.filter_map(|&key| Some((key, self.value(key)?))));
        self.needs_adapter().then(|| serde_json::json!(values).to_string())
    }

    pub fn has(&self, role: Role) -> bool {
        self.port_table().contains_key(&role)
    }

    pub fn port_table(&self) -> PortTable {
        let stream = || STREAM_PORTS.map(|(role, name)| (role, Names::One(name.into()))).into();
        self.ports.clone().unwrap_or_else(stream)
    }

    /// The core's sources, and the values of its parameters.
    pub fn design(&self) -> Result<(FileSet, Parameters)> {
        let (files, parameters) = self.sources()?;
        let (unit, mut defined) = match self.is_vhdl() {
            true => ("entity", vhdl::entities(&files)),
            false => ("module", Vec::from_iter(files.defined())),
        };
        if !defined.iter().any(|name| self.is_same_name(name, &self.top)) {
            defined.truncate(20);
            refuse!(
                "top: the sources have no {unit} `{}`, only [{}]",
                self.top,
                defined.join(", ")
            );
        }
        Ok((files, parameters))
    }

    /// VHDL pays no heed to case.
    pub fn is_same_name(&self, one: &str, other: &str) -> bool {
        one == other || self.is_vhdl() && one.eq_ignore_ascii_case(other)
    }

    /// Like `design`, whether or not the top is among them.
    pub fn sources(&self) -> Result<(FileSet, Parameters)> {
        let mut snapshot = self.snapshot("sources", &self.sources, true)?;
        let mut parameters = Parameters::new();
        for (name, value) in &self.parameters {
            let mut read = || {
                constant::check_identifier(name)?;
                if self.is_vhdl() && vhdl::mentions(&snapshot.set, name) {
                    return constant::generic(name, value, &mut snapshot);
                } else if !snapshot.set.mentions(name) {
                    refuse!("the sources have no `{name}`. {MISPLACED_KEY}");
                }
                constant::parameter(name, value, &mut snapshot)
            };
            parameters.push((name.clone(), read().map_err(|error| error.at("parameters"))?));
        }
        let mut files = snapshot.set;
        if !self.defines.is_empty() {
            let lines: Result<String> =
                self.defines.iter().map(|it| constant::define(it)).collect();
            files.push_leading_unit("manifest/defines.sv", lines.map_err(|it| it.at("defines"))?);
        }
        Ok((files, parameters))
    }

    /// The sources of its C or C++ model, if it has one.
    pub fn model(&self) -> Result<Option<FileSet>> {
        let snapshot = self.model.as_ref().map(|paths| self.snapshot("model", paths, false));
        Ok(snapshot.transpose()?.map(|snapshot| snapshot.set))
    }

    /// Copies `paths`, which are the value of `key`.
    fn snapshot(&self, key: &str, paths: &Names, takes_data: bool) -> Result<Snapshot> {
        let mut search = vec![self.folder().to_owned()];
        search.extend(self.include_dirs.iter().map(|folder| self.folder().join(folder)));
        if let Some(missing) = search.iter().find(|folder| !folder.is_dir()) {
            refuse!("include_dirs: {} is not a folder", missing.display());
        } else if paths.list().is_empty() {
            refuse!("{key}: the list is empty");
        }
        let units = Vec::from_iter(paths.list().iter().map(|path| self.folder().join(path)));
        Snapshot::of(&units, search, takes_data).map_err(|error| error.at(key))
    }
}

/// Asks serde, so that [`Manifest`] is the one list of the keys.
pub(super) fn is_key(name: &str) -> bool {
    let read = Table::from_iter([(name.to_owned(), true.into())]).try_into::<Manifest>();
    !read.is_err_and(|error| error.message().starts_with("unknown field"))
}

fn unreadable(cause: toml::de::Error) -> Error {
    Error::Input(cause.to_string().trim_end().into())
}
