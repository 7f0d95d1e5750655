//! Finding and running external tools.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::error::{Error, FileContext, Result, fail};

pub(crate) struct Tool {
    pub title: &'static str,
    /// The commands that will do, best first.
    pub commands: &'static [&'static str],
    /// An environment variable that names the program outright.
    pub variable: &'static str,
    pub install: &'static str,
}

impl Tool {
    /// Every copy there is: on the PATH, then where `make` installs tools.
    pub fn candidates(&self) -> Vec<PathBuf> {
        if let Some(chosen) = std::env::var_os(self.variable) {
            return which::which(chosen).into_iter().flat_map(std::path::absolute).collect();
        }
        let home = dirs::home_dir().map(|home| home.join(".local/share/reedbed"));
        let installed = std::env::var_os("REEDBED_TOOLS").map(PathBuf::from).or(home);
        let copies = |command: &&str| {
            let ours = installed
                .as_ref()
                .and_then(|tools| which::which(tools.join("bin").join(command)).ok());
            which::which(command).into_iter().chain(ours)
        };
        self.commands.iter().flat_map(copies).flat_map(std::path::absolute).collect()
    }

    pub fn find(&self) -> Result<PathBuf> {
        self.candidates().into_iter().next().ok_or_else(|| self.missing())
    }

    pub fn missing(&self) -> Error {
        let Self { title, install, variable, .. } = self;
        Error::Failed(format!(
            "{title} was not found. Install it with {install}, or name it in {variable}"
        ))
    }
}

/// What a quick command prints.
pub(crate) fn ask(program: &Path, arguments: &[&str]) -> Result<String> {
    let output = Command::new(program)
        .args(arguments)
        .stdin(Stdio::null())
        .output()
        .for_work_file(program)?;
    let text = String::from_utf8_lossy(if output.stdout.is_empty() {
        &output.stderr
    } else {
        &output.stdout
    });
    if !output.status.success() {
        fail!("{} {} failed: {}", program.display(), arguments.join(" "), text.trim());
    }
    Ok(text.trim().to_owned())
}

/// Runs `command` with its output in `log`. A failure quotes the lines that explain it.
pub(crate) fn run(command: &mut Command, log: &Path) -> Result<()> {
    run_watched(command, log, || Ok(()))
}

/// Like `run`, calling `watch` meanwhile. An error from that ends the command.
pub(crate) fn run_watched(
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
    let complaint = |line: &&str| {
        ["ERROR", "%Error", "error:", "Error:"].iter().any(|word| line.contains(word))
    };
    let first = lines.iter().position(complaint).unwrap_or(lines.len().saturating_sub(8));
    let quoted = lines[first..].iter().take(8).copied().collect::<Vec<_>>().join("\n");
    fail!("{} failed ({status}):\n{quoted}", program.file_name().unwrap_or_default().display())
}
