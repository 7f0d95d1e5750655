//! A user's Verilog as Verilator reads it: the top's ports, and whatever looks like a fault.

mod flat;
mod hazards;
mod ports;
mod signals;
mod tree;
mod unknowns;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use serde::{Deserialize, Serialize};

use self::flat::{FLAT_FILE, FlatText};
use self::hazards::Warning;
use self::ports::Types;
pub use self::ports::{Bounds, Direction, Port};
use self::tree::Tree;
pub(crate) use self::unknowns::Unknowns;
pub use self::unknowns::{Origin, Suspect};
use super::{FileSet, Verilator};
use system::error::{FileContext, Result, refuse};
use system::{Cache, Context};

const FLAGS: &str = "--prefix Vtop --Mdir obj --no-timing -Wno-fatal --unroll-count 300";
/// With these, the tree keeps every signal and every assignment as it was written.
const TREE_FLAGS: [&str; 3] = ["-O0", "-fno-dfg", "--public-flat-rw"];
/// Part of the cache's key. Raise it when this module finds or stores something new.
const REVISION: &str = "elaboration 3";
const MOST_WARNINGS_SHOWN: usize = 10;
/// The tree is as deep as the longest expression in the Verilog, and is read by recursion.
const STACK_BYTES: usize = 256 << 20;

#[derive(Debug, Serialize, Deserialize)]
pub struct Elaboration {
    pub ports: Vec<Port>,
    /// The names of the variables that clocked blocks assign with `<=`, in any module.
    pub registers: BTreeSet<String>,
    warnings: BTreeSet<Warning>,
    unknowns: Unknowns,
    /// Whether the `.v` files can be read only as Verilog-2001.
    has_keywords_as_names: bool,
}

impl Elaboration {
    /// Runs Verilator, unless its findings are cached, and passes on its warnings either way. It
    /// may respell names in `files`, so that every tool can read them, and it gives them their
    /// [`Unknowns`].
    pub fn of(
        files: &mut FileSet,
        top: &str,
        parameters: &[(String, String)],
        context: &Context,
    ) -> Result<Self> {
        let verilator = Verilator::find(context)?;
        let whole = files.clone().with_modules(&[], &[]);
        let mut flags: Vec<String> = FLAGS.split(' ').map(str::to_owned).collect();
        flags.extend(whole.verilator_options(top, parameters));

        let settings = flags.iter().chain(whole.units()).map(String::as_str);
        let settings = settings.chain([REVISION, &verilator.version]);
        let contents = whole.files().flat_map(|(path, contents)| [path.as_bytes(), contents]);
        let key = settings.map(str::as_bytes).chain(contents);
        let path = Cache::open(context)?.get(key, "found.json", |folder| {
            let found = Run { verilator: &verilator, flags: &flags, top, folder }.read(&whole)?;
            let text = serde_json::to_vec(&found).for_work_file(folder)?;
            std::fs::write(folder.join("found.json"), text).for_work_file(folder)
        })?;
        let stored = std::fs::read(&path).for_work_file(&path)?;
        let found: Self = serde_json::from_slice(&stored).for_work_file(&path)?;
        if found.has_keywords_as_names {
            files.escape_new_keywords();
        }
        files.unknowns = Some(found.unknowns.clone());
        found.show_warnings(files, context);
        Ok(found)
    }

    fn show_warnings(&self, files: &FileSet, context: &Context) {
        let line = |Warning { place, text }: &Warning| {
            files.origin(&place.file).map(|_| format!("{}: {text}", place.shown(files)))
        };
        let lines: Vec<String> = self.warnings.iter().filter_map(line).collect();
        lines.iter().take(MOST_WARNINGS_SHOWN).for_each(|line| context.warn_once(line));
        if lines.len() > MOST_WARNINGS_SHOWN {
            let more = lines.len() - MOST_WARNINGS_SHOWN;
            context.warn_once(&format!("the Verilog has {more} more such places"));
        }
    }
}

struct Run<'a> {
    verilator: &'a Verilator,
    flags: &'a [String],
    top: &'a str,
    folder: &'a Path,
}

impl Run<'_> {
    /// A `.v` file is tried as SystemVerilog first, since many are that.
    fn read(&self, files: &FileSet) -> Result<Elaboration> {
        self.elaborate(files).or_else(|error| {
            let mut escaped = files.clone();
            escaped.escape_new_keywords();
            let found = self.elaborate(&escaped).map_err(|_| error)?;
            Ok(Elaboration { has_keywords_as_names: true, ..found })
        })
    }

    fn elaborate(&self, files: &FileSet) -> Result<Elaboration> {
        // Verilator's own configuration files are in another language.
        let (settings, units): (Vec<String>, Vec<String>) =
            files.units().iter().cloned().partition(|unit| unit.ends_with(".vlt"));
        files.write(self.folder)?;
        let output = self.command(&["-E"], &units).output().for_work_file(&self.verilator.path)?;
        let flat = FlatText::new(String::from_utf8_lossy(&output.stdout).into_owned());
        std::fs::write(self.folder.join(FLAT_FILE), &flat.undirected).for_work_file(self.folder)?;

        let task = [&TREE_FLAGS[..], &[Tree::flag(self.verilator)]].concat();
        let mut command = self.command(&task, &[settings, vec![FLAT_FILE.into()]].concat());
        let written = Verilator::run(&mut command, files, self.folder);
        if written.is_err() || !output.status.success() {
            // This gives the same error, with the user's own files and lines.
            self.lint(files)?;
            written?;
        }
        let examine = || self.examine(flat, units);
        let mut found = std::thread::scope(|scope| {
            let reader = std::thread::Builder::new().stack_size(STACK_BYTES);
            let reader = reader.spawn_scoped(scope, examine).for_work_file(self.folder)?;
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;

        let lint = |unknowns: &Unknowns| {
            let files = FileSet { unknowns: Some(unknowns.clone()), ..files.clone() };
            self.lint(&files.for_simulation())
        };
        let log = lint(&found.unknowns).or_else(|_| {
            // Verilator takes a weak driver only for some kinds of net.
            let buses = found.unknowns.suspects.extract_if(.., |it| it.origin == Origin::Floating);
            found.warnings.extend(buses.map(Suspect::into_warning));
            lint(&found.unknowns)
        })?;
        found.warnings.extend(hazards::linted(&log));
        Ok(found)
    }

    fn examine(&self, flat: FlatText, units: Vec<String>) -> Result<Elaboration> {
        let tree = &Tree::read(self.verilator, &self.folder.join("obj"), flat)?;
        let Some(top) = tree.root.all_of("module").find(|it| it.get("name") == self.top) else {
            refuse!("Verilator did not find a module `{}`", self.top);
        };
        let types = Types::of(tree);
        let (warnings, mut edits): (_, Vec<_>) =
            hazards::short_sensitivity_lists(tree).into_iter().unzip();
        if !self.verilator.unrolls_correctly() {
            edits.extend(hazards::safe_unrolling(tree, &types));
        }
        let suspects = unknowns::suspects(tree, &types, top);
        Ok(Elaboration {
            ports: types.ports(top),
            registers: hazards::registers(tree),
            warnings,
            unknowns: Unknowns { suspects, units, text: tree.flat.text.clone(), edits },
            has_keywords_as_names: false,
        })
    }

    /// Returns what Verilator printed.
    fn lint(&self, files: &FileSet) -> Result<String> {
        files.write(self.folder)?;
        let mut command = self.command(&["--lint-only", "-Wall"], files.units());
        Verilator::run(&mut command, files, self.folder)
    }

    fn command(&self, task: &[&str], units: &[String]) -> Command {
        let mut command = Command::new(&self.verilator.path);
        command.current_dir(self.folder).args(task).args(self.flags).args(units);
        command
    }
}

#[cfg(test)]
mod tests;
