//! A user's Verilog as Verilator reads it: the top's ports, and whatever looks like a fault.

mod hazards;
mod ports;
mod tree;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use serde::{Deserialize, Serialize};

use self::hazards::Warning;
pub(crate) use self::ports::{Bounds, Direction, Port};
use self::tree::{Format, Tree};
use super::{FileSet, LENIENT_FLAG, Verilator};
use crate::error::{FileContext, Result};
use crate::system::tool;
use crate::system::{Cache, Context};

const FLAGS: &str = "--prefix Vtop --Mdir obj --no-timing -Wno-fatal --unroll-count 300";
/// Part of the cache's key. Raise it when this module finds or stores something new.
const REVISION: &str = "elaboration 1";
const MOST_WARNINGS_SHOWN: usize = 10;
/// The tree is as deep as the longest expression in the Verilog, and is read by recursion.
const STACK_BYTES: usize = 256 << 20;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Elaboration {
    pub ports: Vec<Port>,
    /// The names of the variables that clocked blocks assign with `<=`, in any module.
    pub registers: BTreeSet<String>,
    warnings: Vec<Warning>,
    /// Whether the `.v` files can be read only as Verilog-2001.
    has_keywords_as_names: bool,
}

impl Elaboration {
    /// Runs Verilator, unless its findings are cached, and passes on its warnings either way. It
    /// may respell names in `files`, so that every tool can read them.
    pub fn of(
        files: &mut FileSet,
        top: &str,
        parameters: &[(String, String)],
        context: &Context,
    ) -> Result<Self> {
        let verilator = Verilator::find(context)?;
        let whole = files.clone().with_modules(&[], &[]);
        let mut flags: Vec<String> = FLAGS.split(' ').map(str::to_owned).collect();
        flags.extend([LENIENT_FLAG, "--top-module", top].map(str::to_owned));
        flags.extend(parameters.iter().map(|(name, value)| format!("-G{name}={value}")));
        flags.extend(whole.include_options());
        flags.extend_from_slice(whole.units());

        let settings = flags.iter().map(String::as_str).chain([REVISION, &verilator.version]);
        let contents = whole.files().flat_map(|(path, contents)| [path.as_bytes(), contents]);
        let key = settings.map(str::as_bytes).chain(contents);
        let path = Cache::open(context)?.get(key, "found.json", |folder| {
            let found = Run { verilator: &verilator, flags: &flags, folder }.read(&whole, top)?;
            let text = serde_json::to_vec(&found).for_work_file(folder)?;
            std::fs::write(folder.join("found.json"), text).for_work_file(folder)
        })?;
        let stored = std::fs::read(&path).for_work_file(&path)?;
        let found: Self = serde_json::from_slice(&stored).for_work_file(&path)?;
        if found.has_keywords_as_names {
            files.escape_new_keywords();
        }
        found.show_warnings(files, context);
        Ok(found)
    }

    /// `log` is what Verilator printed when it linted the design.
    fn from_tree(tree: &Tree, top: &str, log: &str, has_keywords_as_names: bool) -> Result<Self> {
        Ok(Self {
            ports: ports::read(tree, top)?,
            registers: hazards::registers(tree),
            warnings: hazards::find(tree, log),
            has_keywords_as_names,
        })
    }

    fn show_warnings(&self, files: &FileSet, context: &Context) {
        let line = |Warning { file, line, text }: &Warning| {
            Some(format!("warning: {}:{line}: {text}", files.origin(file)?.display()))
        };
        let lines: Vec<String> = self.warnings.iter().filter_map(line).collect();
        lines.iter().take(MOST_WARNINGS_SHOWN).for_each(|line| context.note_once(line));
        if lines.len() > MOST_WARNINGS_SHOWN {
            let more = lines.len() - MOST_WARNINGS_SHOWN;
            context.note_once(&format!("warning: the Verilog has {more} more such places"));
        }
    }
}

struct Run<'a> {
    verilator: &'a Verilator,
    flags: &'a [String],
    folder: &'a Path,
}

impl Run<'_> {
    fn read(&self, files: &FileSet, top: &str) -> Result<Elaboration> {
        let (log, has_keywords_as_names) = self.lint(files)?;
        let format = Format::of(self.verilator);
        self.verilate(&[format.flag()])?;
        let examine = || {
            let tree = Tree::read(format, &self.folder.join("obj"))?;
            Elaboration::from_tree(&tree, top, &log, has_keywords_as_names)
        };
        std::thread::scope(|scope| {
            let reader = std::thread::Builder::new().stack_size(STACK_BYTES);
            let reader = reader.spawn_scoped(scope, examine).for_work_file(self.folder)?;
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Verilator's warnings, and whether it needed keywords to be escaped. A `.v` file is tried as
    /// SystemVerilog first, since many are that.
    fn lint(&self, files: &FileSet) -> Result<(String, bool)> {
        let attempt = |files: &FileSet| {
            files.write(self.folder)?;
            self.verilate(&["--lint-only", "-Wall"])
        };
        attempt(files).map(|log| (log, false)).or_else(|error| {
            let mut escaped = files.clone();
            escaped.escape_new_keywords();
            attempt(&escaped).map(|log| (log, true)).map_err(|_| error)
        })
    }

    /// Returns what it printed.
    fn verilate(&self, task: &[&str]) -> Result<String> {
        let log = self.folder.join("verilator.log");
        let mut command = Command::new(&self.verilator.path);
        tool::run(command.current_dir(self.folder).args(task).args(self.flags), &log)?;
        Ok(String::from_utf8_lossy(&std::fs::read(&log).for_work_file(&log)?).into_owned())
    }
}

#[cfg(test)]
mod tests;
