//! The Verilog that the binary carries, and the parameters that configure it.

mod parameters;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use include_dir::{Dir, DirEntry, include_dir};
use sha2::{Digest, Sha256};

pub(crate) use parameters::{as_overrides, core_parameters, engine_parameters};

use crate::error::{FileContext, Result, refuse};

static RTL: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/rtl");
static FIRMWARE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/firmware");
static SHIMS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/verilator");

pub(crate) const CORE_TOP: &str = "reedbed_decoder";
/// It defines a macro, so it must be read first.
const PARAMETERS_FILE: &str = "parameters.sv";

/// Files by their paths, laid out as in the repository.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(BTreeMap<String, Vec<u8>>);

impl Sources {
    /// The decoder core: the built-in copy, or the Verilog files in `folder`.
    pub fn core(folder: Option<&Path>) -> Result<Self> {
        let Some(folder) = folder else { return Ok(Self::default().with_embedded("rtl", &RTL)) };
        let mut sources = Self::default();
        for entry in std::fs::read_dir(folder).for_user_file("read the --rtl folder", folder)? {
            let path = entry.for_user_file("read", folder)?.path();
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if name.starts_with('.')
                || ![".sv", ".v", ".svh", ".vh"].iter().any(|end| name.ends_with(end))
            {
                continue;
            }
            // The names go into file lists and tool scripts.
            if !name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c)) {
                refuse!(
                    "{}: rename it with only letters, digits, '_', '-' and '.'",
                    path.display()
                );
            }
            sources
                .insert(&format!("rtl/{name}"), std::fs::read(&path).for_user_file("read", &path)?);
        }
        if !sources.0.keys().any(|path| path.starts_with(&format!("rtl/{CORE_TOP}."))) {
            refuse!(
                "{} has no {CORE_TOP}.sv: --rtl takes a folder laid out like rtl/",
                folder.display()
            );
        }
        Ok(sources)
    }

    pub fn with_firmware(self) -> Self {
        self.with_embedded("firmware", &FIRMWARE)
    }

    pub fn with_shims(self) -> Self {
        self.with_embedded("verilator", &SHIMS)
    }

    /// Adds the file that hands `parameters` to the engine inside any top.
    pub fn with_engine_parameters(mut self, parameters: &[(&str, String)]) -> Self {
        self.insert(
            PARAMETERS_FILE,
            format!("`define REEDBED_PARAMETERS {}\n", as_overrides(parameters)),
        );
        self
    }

    fn with_embedded(mut self, root: &str, folder: &Dir<'_>) -> Self {
        for entry in folder.entries() {
            match entry {
                DirEntry::Dir(inner) => self = self.with_embedded(root, inner),
                DirEntry::File(file) => {
                    self.insert(&format!("{root}/{}", file.path().display()), file.contents())
                }
            }
        }
        self
    }

    pub fn insert(&mut self, path: &str, contents: impl Into<Vec<u8>>) {
        self.0.insert(path.to_owned(), contents.into());
    }

    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.0.iter().map(|(path, contents)| (path.as_str(), contents.as_slice()))
    }

    /// The Verilog files that belong to no board, in an order that tools can read.
    pub fn verilog(&self) -> Vec<&str> {
        let wanted = |path: &&str| {
            (path.ends_with(".sv") || path.ends_with(".v")) && !path.contains("/boards/")
        };
        let mut paths: Vec<&str> = self.0.keys().map(String::as_str).filter(wanted).collect();
        paths.sort_by_key(|&path| path != PARAMETERS_FILE);
        paths
    }

    /// Names the Verilog of a board's image, whichever board and parameters it is for.
    pub fn build_hash(&self) -> u64 {
        let portable = self.verilog().into_iter().filter(|&path| path != PARAMETERS_FILE);
        let hash = digest(portable.map(|path| self.0[path].as_slice()));
        hash.iter().take(8).fold(0, |number, &byte| number << 8 | u64::from(byte))
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        for (name, contents) in self.files() {
            let path: PathBuf = folder.join(name);
            std::fs::create_dir_all(path.parent().unwrap_or(folder))
                .for_user_file("create", folder)?;
            std::fs::write(&path, contents).for_user_file("write", &path)?;
        }
        Ok(())
    }
}

/// SHA-256 of several strings, each with its length, so that their boundaries count.
pub(crate) fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize().to_vec()
}
