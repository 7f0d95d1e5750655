use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_reedbed");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// Only so that a hang fails rather than stalls.
const PATIENCE: Duration = Duration::from_secs(1800);

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    /// Whether it printed the words of tests/data/inputs, and warned of nothing.
    #[track_caller]
    pub fn gives_the_sent_words(self) -> Self {
        assert_eq!(self.stdout, text("inputs/sent.hex"), "{}", self.stderr);
        assert!(!self.stderr.contains("warning"), "{}", self.stderr);
        self.ok()
    }

    #[track_caller]
    pub fn refuses(self, message: &str) -> Self {
        assert_eq!(self.stdout, "", "{}", self.stderr);
        self.exits(2, message)
    }

    pub fn of(output: std::process::Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0, "")
    }

    #[track_caller]
    pub fn exits(self, status: i32, message: &str) -> Self {
        let as_expected = self.status == status && self.stderr.contains(message);
        assert!(
            as_expected,
            "wanted {status} and `{message}`, got {}:\n{}\n{}",
            self.status, self.stdout, self.stderr
        );
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// A scratch folder to run in. In a command line, `{data}` is tests/data.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>, line: &str) -> Command {
        let words = shlex::split(line)
            .unwrap()
            .into_iter()
            .map(|word| word.replace("{data}", &format!("{ROOT}/tests/data")));
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).args(words);
        command
    }

    pub fn tool(&self, program: impl AsRef<std::ffi::OsStr>, line: &str) -> Output {
        finish(self.command(program, line), &[])
    }

    pub fn run(&self, line: &str) -> Output {
        self.tool(BINARY, line)
    }

    pub fn pipe(&self, input: &[u8], line: &str) -> Output {
        finish(self.command(BINARY, line), input)
    }

    /// With at most `megabytes` of addresses, as a cluster's job may have.
    pub fn capped(&self, megabytes: u32, line: &str) -> Output {
        self.tool(
            "sh",
            &format!("-c 'ulimit -v {megabytes}000 && exec \"$0\" \"$@\"' '{BINARY}' {line}"),
        )
    }

    /// Decodes one of tests/data/inputs, all of which hold the same four frames.
    pub fn decode_input(&self, line: &str) -> Output {
        self.run(&format!("decode --code 5,2 {{data}}/inputs/{line}"))
    }

    pub fn spawn(&self, line: &str) -> Background {
        Background::of(self.command(BINARY, line))
    }

    /// What `fer` counts, without what may differ between targets.
    pub fn counts(&self, line: &str) -> Vec<Value> {
        counts(&self.run(&format!("fer {line} --format json")).ok().json())
    }

    /// Waits until the run file holds more than `frames` frames of its first point.
    pub fn await_frames(&self, name: &str, frames: u64) -> u64 {
        let counted = || {
            serde_json::from_slice::<Value>(&std::fs::read(self.path(name)).ok()?).ok()?["points"]
                [0]["frames"]
                .as_u64()
        };
        let started = Instant::now();
        loop {
            match counted() {
                Some(counted) if counted > frames => return counted,
                _ => assert!(
                    started.elapsed() < Duration::from_secs(120),
                    "{name} makes no progress"
                ),
            }
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// A copy of rtl/ in the folder `rtl`, with one piece of one module replaced.
    pub fn mutate(&self, module: &str, correct: &str, faulty: &str) {
        self.run("export . --force").ok();
        // A core's own modules have its name before theirs.
        let found = self.tool("find", &format!("rtl -name *_{module}.sv")).ok().stdout;
        self.edit(
            found.lines().min_by_key(|path| path.rsplit('/').next().map(str::len)).unwrap(),
            correct,
            faulty,
        );
    }

    /// Replaces a piece of text that stands once in a file.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert_eq!(text.matches(old).count(), 1, "`{old}` must stand once in {name}");
        self.write(name, text.replace(old, new));
    }

    pub fn files_named(&self, start: &str) -> Vec<String> {
        let names = std::fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names.filter(|name| name.starts_with(start)).collect()
    }

    /// Starts `reedbed board`, and returns it with its `--on` value.
    pub fn board(&self, line: &str) -> (Background, String) {
        self.board_of(BINARY.as_ref(), line)
    }

    pub fn board_of(&self, binary: &Path, line: &str) -> (Background, String) {
        let mut board = Background::of(self.command(binary, &format!("board {line}")));
        let mut port = String::new();
        BufReader::new(board.child().stdout.as_mut().unwrap()).read_line(&mut port).unwrap();
        assert!(Path::new(port.trim()).exists(), "{}", board.wait().stderr);
        (board, format!("uart:{}", port.trim()))
    }
}

pub fn finish(command: Command, input: &[u8]) -> Output {
    let name = command.get_program().to_owned();
    let output =
        assert_cmd::Command::from_std(command).timeout(PATIENCE).write_stdin(input).output();
    Output::of(output.unwrap_or_else(|cause| {
        panic!("cannot run {name:?} ({cause}); `make test` installs the tools")
    }))
}

pub fn counts(run: &Value) -> Vec<Value> {
    let keys = ["ebn0_db", "frames", "frame_errors", "bit_errors", "failed_frames"];
    run["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| keys.iter().map(|&key| point[key].clone()).collect())
        .collect()
}

pub fn data(name: &str) -> Vec<u8> {
    std::fs::read(format!("{ROOT}/tests/data/{name}")).unwrap()
}

pub fn text(name: &str) -> String {
    String::from_utf8(data(name)).unwrap()
}

/// A process that is killed when dropped.
pub struct Background(Option<Child>);

impl Background {
    pub fn of(mut command: Command) -> Self {
        Self(Some(
            command
                .stdin(Stdio::null())
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap(),
        ))
    }

    fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    pub fn signal(&mut self, signal: rustix::process::Signal) {
        rustix::process::kill_process(rustix::process::Pid::from_child(self.child()), signal)
            .unwrap();
    }

    pub fn wait(mut self) -> Output {
        Output::of(self.0.take().unwrap().wait_with_output().unwrap())
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

/// The Python that `make test` installs packages for.
pub fn python() -> PathBuf {
    which::which("reedbed-python").expect("`make test` installs the tools")
}
