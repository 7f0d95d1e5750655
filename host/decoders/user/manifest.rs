//! A core's manifest, as docs/own-core.md describes it.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Value;

use crate::code::Quant;
use crate::error::{Error, FileContext, Result, refuse};
use crate::interface::Parameters;
use crate::verilog::{FileSet, Snapshot, is_identifier, pattern};

const MOST_BYTES: u64 = 1 << 20;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Manifest {
    pub top: String,
    sources: Paths,
    /// As `--code`. A matrix's file is relative to the manifest.
    pub code: String,
    #[serde(default)]
    pub quant: Quant,
    model: Option<Paths>,
    pub like: Option<String>,
    #[serde(default)]
    include_dirs: Vec<PathBuf>,
    #[serde(default)]
    pub relaxed: bool,
    #[serde(default)]
    parameters: toml::Table,
    /// The one that it lies in, which its paths start from.
    #[serde(skip)]
    pub folder: PathBuf,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a path, or a list of paths")]
enum Paths {
    One(PathBuf),
    Several(Vec<PathBuf>),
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
        let manifest: Self = toml::from_str(&encoding_rs::UTF_8.decode(&bytes).0)
            .map_err(|cause| Error::Input(cause.to_string().trim_end().into()))?;
        check_identifier("top", &manifest.top)?;
        if manifest.model.is_some() && manifest.like.is_some() {
            refuse!("it has both `model` and `like`: keep the one that the core should be held to");
        }
        Ok(Self { folder: path.parent().unwrap_or(path).into(), ..manifest })
    }

    /// The core's Verilog, and the values of its parameters.
    pub fn verilog(&self) -> Result<(FileSet, Parameters)> {
        let search = self.search_path()?;
        let mut snapshot = Snapshot::new(&search, true);
        self.add_all(&mut snapshot, "sources", &self.sources)?;
        let defined = snapshot.set.defined();
        if !defined.contains(&self.top) {
            let names: Vec<&str> = defined.iter().map(String::as_str).take(20).collect();
            refuse!("top: the sources have no module `{}`, only [{}]", self.top, names.join(", "));
        }
        let mut parameters = Parameters::new();
        for (name, value) in &self.parameters {
            check_identifier("parameters", name)?;
            if !snapshot.set.mentions(name) {
                refuse!(
                    "parameters: the sources have no `{name}`. If it is meant as a key of the \
                     manifest, move it above [parameters]"
                );
            }
            parameters.push((name.clone(), constant(name, value, &mut snapshot)?));
        }
        Ok((snapshot.set, parameters))
    }

    /// The sources of its C or C++ model, if it has one.
    pub fn model(&self) -> Result<Option<FileSet>> {
        let Some(paths) = &self.model else { return Ok(None) };
        let search = self.search_path()?;
        let mut snapshot = Snapshot::new(&search, false);
        self.add_all(&mut snapshot, "model", paths)?;
        Ok(Some(snapshot.set))
    }

    fn add_all(&self, snapshot: &mut Snapshot, key: &str, paths: &Paths) -> Result<()> {
        let paths = match paths {
            Paths::One(path) => std::slice::from_ref(path),
            Paths::Several(paths) if paths.is_empty() => refuse!("{key}: the list is empty"),
            Paths::Several(paths) => paths,
        };
        paths.iter().try_for_each(|path| {
            snapshot.add_unit(&self.folder.join(path)).map_err(|error| error.at(key))
        })
    }

    fn search_path(&self) -> Result<Vec<PathBuf>> {
        let mut folders = vec![self.folder.clone()];
        folders.extend(self.include_dirs.iter().map(|folder| self.folder.join(folder)));
        match folders.iter().find(|folder| !folder.is_dir()) {
            Some(missing) => refuse!("include_dirs: {} is not a folder", missing.display()),
            None => Ok(folders),
        }
    }
}

/// These names go into Verilog and into tool scripts.
fn check_identifier(key: &str, name: &str) -> Result<()> {
    if !is_identifier(name) {
        refuse!("{key}: `{}` is not a plain Verilog name", name.escape_debug());
    }
    Ok(())
}

/// A parameter's value as Verilog that every tool reads alike.
fn constant(name: &str, value: &Value, snapshot: &mut Snapshot) -> Result<String> {
    let sized = pattern(r"^[0-9]+'[sS]?([bB][01_]+|[oO][0-7_]+|[dD][0-9_]+|[hH][0-9a-fA-F_]+)$");
    let harmless = |c: char| c.is_ascii_alphanumeric() || " _-+.,:/=".contains(c);
    Ok(match value {
        Value::Boolean(flag) => format!("1'b{}", u8::from(*flag)),
        Value::Integer(number) => match i32::try_from(*number) {
            Ok(small @ 0..) => small.to_string(),
            Ok(negative) => format!("32'sh{negative:x}"),
            Err(_) => format!("64'sh{number:x}"),
        },
        Value::String(text) if sized.is_match(text) => text.clone(),
        Value::String(text) => match snapshot.follow(text, None, false)? {
            Some(file) => format!("\"{file}\""),
            None if text.chars().all(harmless) => format!("\"{text}\""),
            None => {
                refuse!("parameters: {name} may hold only letters, digits, spaces and _-+.,:/=")
            }
        },
        _ => refuse!(
            "parameters: {name} must be a whole number, true or false, a sized constant such as \
             \"8'hff\", or a string"
        ),
    })
}
