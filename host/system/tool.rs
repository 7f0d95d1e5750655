//! Finding and running external tools.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use super::{Context, lock};
use crate::error::{Error, FileContext, Result, ToolError, fail};

pub struct Tool {
    pub title: &'static str,
    /// The commands that will do, best first.
    pub commands: &'static [&'static str],
    /// An environment variable that names the program outright.
    pub variable: &'static str,
    pub install: &'static str,
}

pub const COMPILER: Tool = Tool {
    title: "A C++ compiler",
    commands: &["g++", "clang++"],
    variable: "CXX",
    install: "`apt install g++`",
};

impl Tool {
    /// Every copy there is: on the PATH, then where `make` installs tools.
    pub fn candidates(&self, context: &Context) -> Vec<PathBuf> {
        let environment = &context.environment;
        let locate = |program: &std::ffi::OsStr| {
            let found = which::which_in(program, environment.variable("PATH"), ".").ok()?;
            std::path::absolute(found).ok()
        };
        if let Some(chosen) = environment.variable(self.variable) {
            return locate(chosen).into_iter().collect();
        }
        let home = environment.home.as_ref().map(|home| home.join(".local/share/reedbed"));
        let installed = environment.variable("REEDBED_TOOLS").map(PathBuf::from).or(home);
        let copies = |command: &&str| {
            let ours = installed.as_ref().map(|tools| tools.join("bin").join(command));
            [locate(command.as_ref()), ours.and_then(|path| locate(path.as_os_str()))]
        };
        self.commands.iter().flat_map(copies).flatten().collect()
    }

    pub fn find(&self, context: &Context) -> Result<PathBuf> {
        self.candidates(context).into_iter().next().ok_or_else(|| self.missing())
    }

    pub fn missing(&self) -> Error {
        let Self { title, install, variable, .. } = *self;
        let (title, install, variable) = (title.into(), install.into(), variable.into());
        ToolError::Missing { title, install, variable }.into()
    }
}

/// What a quick command prints. It is run only the first time that it is asked.
pub fn ask(context: &Context, program: &Path, arguments: &[&str]) -> Result<String> {
    let mut answers = lock(&context.answers);
    let answer = answers.entry(format!("{program:?} {arguments:?}"));
    answer.or_insert_with(|| output_of(program, arguments)).clone()
}

fn output_of(program: &Path, arguments: &[&str]) -> Result<String> {
    let output = Command::new(program).args(arguments).output().for_work_file(program)?;
    let said = if output.stdout.is_empty() { &output.stderr } else { &output.stdout };
    let text = String::from_utf8_lossy(said);
    if !output.status.success() {
        fail!(exited(program, output.status, text.trim().into()));
    }
    Ok(text.trim().to_owned())
}

/// Runs `command` with its output in `log`. A failure quotes the lines that explain it.
pub fn run(command: &mut Command, log: &Path) -> Result<()> {
    run_watched(command, log, || Ok(()))
}

/// Like `run`, calling `watch` meanwhile. An error from that ends the command.
pub fn run_watched(
    command: &mut Command,
    log: &Path,
    mut watch: impl FnMut() -> Result<()>,
) -> Result<()> {
    let file = File::create(log).for_work_file(log)?;
    let program = PathBuf::from(command.get_program());
    command.stdin(Stdio::null()).stdout(file.try_clone().for_work_file(log)?).stderr(file);
    let mut child = command.spawn().for_work_file(&program)?;
    let status = loop {
        if let Some(status) = child.try_wait().for_work_file(&program)? {
            break status;
        }
        if let Err(error) = watch() {
            let _ = child.kill().and_then(|()| child.wait());
            return Err(error);
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    };
    if status.success() {
        return Ok(());
    }
    let text = String::from_utf8_lossy(&std::fs::read(log).unwrap_or_default()).into_owned();
    let lines: Vec<&str> = text.lines().collect();
    let complaints = ["ERROR", "%Error", "error:", "Error:", "undefined reference"];
    let first = lines.iter().position(|line| complaints.iter().any(|word| line.contains(word)));
    let from_there = &lines[first.unwrap_or(lines.len().saturating_sub(8))..];
    let quoted = from_there[..from_there.len().min(8)].join("\n");
    fail!(exited(&program, status, quoted))
}

fn exited(program: &Path, status: ExitStatus, output: String) -> ToolError {
    let program = program.file_name().unwrap_or_default().display().to_string();
    ToolError::Exited { program, status: status.to_string(), output }
}
