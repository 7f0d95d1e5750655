//! Finds GHDL, and has it read a user's entity.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::ports::Dump;
use super::{declared, entities};
use crate::{FileSet, Port, pattern, words};
use system::Context;
use system::error::{Error, FileContext, Result, ToolError};
use system::tool::Tool;

const GHDL: Tool = Tool {
    title: "GHDL, which simulates VHDL,",
    commands: &["ghdl"],
    variable: "REEDBED_GHDL",
    install: "`apt install ghdl` or, in a checkout, `scripts/setup.sh ghdl`",
};
/// VHDL-2008 reserves some words that older sources use as names.
const STANDARDS: [&str; 2] = ["--std=08", "--std=93c"];
/// With these, GHDL accepts what the vendors' tools do.
const LENIENT_FLAGS: [&str; 4] = ["-frelaxed", "-fsynopsys", "-fexplicit", "-C"];

/// A copy of the sources, and the way to run a design of them.
#[derive(Debug)]
pub(super) struct Ghdl {
    program: PathBuf,
    standard: &'static str,
    library: String,
    pub files: FileSet,
    pub folder: TempDir,
}

impl Ghdl {
    /// The caller may add options for the run.
    pub fn command(&self, top: &str) -> Command {
        let mut command = Command::new(&self.program);
        command.current_dir(&self.folder).args(["-c", self.standard]).args(LENIENT_FLAGS);
        command.arg(format!("--work={}", self.library)).args(self.files.units()).args(["-r", top]);
        command.args(["--ieee-asserts=disable", "--max-stack-alloc=0"]);
        command
    }

    /// All that `command` prints, whether or not it succeeds.
    pub fn output(&self, command: &mut Command) -> Result<String> {
        let output = command.stdin(Stdio::null()).output().for_work_file(&self.program)?;
        Ok(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
    }

    pub fn failure(&self, output: &str) -> Error {
        let is_telling = |line: &&str| !line.contains(":warning:") && line.contains(": ");
        let mut lines = Vec::from_iter(output.lines().filter(is_telling).take(8));
        if lines.iter().any(|line| line.contains("not found in library")) {
            lines.push("No source defines it. Add its file to the core's `sources`.");
        }
        let output = self.files.with_original_paths(&lines.join("\n"));
        ToolError::Exited { program: "ghdl".into(), status: "an error".into(), output }.into()
    }
}

/// The top of a user's VHDL, with its generics set.
pub struct Entity {
    pub(super) ghdl: Ghdl,
    pub(super) name: String,
    /// With their values, as VHDL.
    pub(super) generics: Vec<(String, String)>,
    pub(super) dump: Dump,
}

impl Entity {
    /// Each of `generics` has its value as GHDL's `-g` takes it, or the bits of a vector.
    pub fn read(
        files: &FileSet,
        name: &str,
        generics: &[(String, String)],
        context: &Context,
    ) -> Result<Self> {
        let (program, library) = (GHDL.find(context)?, own_library(files));
        let folder = tempfile::tempdir().for_work_file(&std::env::temp_dir())?;
        let mut ghdl = Ghdl { program, standard: "", library, files: files.clone(), folder };
        let mut errors = Vec::new();
        for standard in STANDARDS {
            (ghdl.standard, ghdl.files) = (standard, files.clone());
            files.write(ghdl.folder.path())?;
            match elaborate(&mut ghdl, name, generics)? {
                Ok((mut dump, generics)) => {
                    restore_spelling(&mut dump, files, name);
                    return Ok(Self { ghdl, name: name.into(), generics, dump });
                }
                Err(output) => errors.push(output),
            }
        }
        Err(ghdl.failure(errors.iter().min_by_key(|it| it.lines().count()).map_or("", |it| it)))
    }

    /// A record has one for each field, such as `frame.valid`.
    pub fn ports(&self) -> Vec<Port> {
        self.dump.signals.iter().map(|signal| signal.port.clone()).collect()
    }
}

/// What GHDL finds and the generic map, or else what it printed.
type Elaborated = std::result::Result<(Dump, Vec<(String, String)>), String>;

fn elaborate(ghdl: &mut Ghdl, top: &str, generics: &[(String, String)]) -> Result<Elaborated> {
    let mut settable = generics.to_vec();
    loop {
        let mut command = ghdl.command(top);
        command.args(settable.iter().map(|(name, value)| format!("-g{name}={value}")));
        let output =
            ghdl.output(command.args(["--disp-tree=port", "--dump-rti", "--stop-time=0ns"]))?;
        let is_refused =
            |name: &str| output.contains(&format!("override of '{}'", name.to_lowercase()));
        if let Some(refused) = settable.iter().position(|(name, _)| is_refused(name)) {
            // GHDL 2 cannot set a vector from its command line.
            let (name, bits) = settable.remove(refused);
            if !set_default(&mut ghdl.files, top, &name, &format!("\"{bits}\"")) {
                return Ok(Err(output));
            }
            ghdl.files.write(ghdl.folder.path())?;
            continue;
        }
        let Some(dump) = Dump::read(&output) else { return Ok(Err(output)) };
        let as_read = |(name, _): (String, _)| {
            Some((name.clone(), dump.generics.get(&name.to_lowercase())?.clone()))
        };
        let generics = settable.into_iter().filter_map(as_read).collect();
        return Ok(Ok((dump, generics)));
    }
}

/// Gives a generic another default in our copy of the sources, if it is declared on its own.
fn set_default(files: &mut FileSet, entity: &str, generic: &str, value: &str) -> bool {
    // Up to two levels of brackets may stand in its type, and in its default.
    let part = r"(?:[^;():]|\((?:[^()]|\([^()]*\))*\))*";
    let declaration = pattern(&format!(
        r"(?is)(\bentity\s+{entity}\s+is\b.*?[(;]\s*{generic}\s*:{part})(?::={part})?"
    ));
    files.files.values_mut().any(|contents| {
        let text = pattern("--.*").replace_all(&String::from_utf8_lossy(contents), "").into_owned();
        let is_here = declaration.is_match(&text);
        if is_here {
            *contents = declaration.replace(&text, format!("$1 := {value}")).into_owned().into();
        }
        is_here
    })
}

/// The library that the sources expect to be in, as in `use extras.sizing.all`.
fn own_library(files: &FileSet) -> String {
    let units = [declared(files, "package"), entities(files)].concat();
    let selected = pattern(r"(?i)\b(?:use|entity)\s+(\w+)\.(\w+)");
    let library = |text: String| {
        let is_ours = |it: &regex_lite::Captures| {
            !["work", "ieee", "std"].contains(&it[1].to_lowercase().as_str())
                && units.iter().any(|unit| unit.eq_ignore_ascii_case(&it[2]))
        };
        selected.captures_iter(&text).find(is_ours).map(|it| it[1].to_owned())
    };
    files.text().find_map(library).unwrap_or("work".into())
}

/// GHDL gives names in lower case, where `dataIn` no longer shows its words.
fn restore_spelling(dump: &mut Dump, files: &FileSet, entity: &str) {
    let text = Vec::from_iter(files.text()).join("\n");
    let start = pattern(&format!(r"(?i)\bentity\s+{entity}\s+is\b")).find(&text);
    let (before, after) = text.split_at(start.map_or(0, |it| it.end()));
    let spelt = |name: &str| {
        words(after)
            .chain(words(before))
            .find(|word| word.eq_ignore_ascii_case(name))
            .unwrap_or(name)
            .to_owned()
    };
    for signal in &mut dump.signals {
        signal.port.name = Vec::from_iter(signal.port.name.split('.').map(spelt)).join(".");
    }
}
