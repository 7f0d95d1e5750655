//! A user's C or C++ model, run as a process of its own by verilator/model_server.cpp.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use codes::BitMatrix;
use decoders::interface::{Decoded, Engine, Frames};
use system::error::{Error, FileContext, Result, ToolError};
use system::tool::{self, COMPILER};
use system::{Cache, Cancel, Context};
use verilog::{FileSet, SHIMS};

/// A model that works on one frame for this long, or up to twice this, is given up.
const HANG_SECONDS: u32 = 10;
const HANG_STATUS: i32 = 124;
/// An exchange with the model cannot be cancelled, so each is sized to take about this long.
const EXCHANGE_TIME: Duration = Duration::from_millis(20);

#[derive(Debug)]
pub(super) struct Program {
    pub sources: FileSet,
    pub n: usize,
    /// In each word that it gives.
    pub word_bits: usize,
    /// A model gives an error mask if its core does. This has the position of each of its bits.
    pub masked_positions: Vec<usize>,
    /// Where it runs, so that it finds any file that it opens.
    pub folder: PathBuf,
    pub context: Context,
    /// It is compiled when it is first needed.
    pub built: OnceLock<Result<PathBuf>>,
}

impl Program {
    pub fn engine(self: &Arc<Self>) -> Box<dyn Engine> {
        let program = Arc::clone(self);
        Box::new(Process { program, child: None, at_once: 1, cancel: Cancel::default() })
    }

    fn build(&self) -> Result<PathBuf> {
        let compiler = COMPILER.find(&self.context)?;
        let version = tool::ask(&self.context, &compiler, &["--version"])?;
        let defines = [
            format!("-DN={}", self.n),
            format!("-DWORD_BITS={}", self.word_bits),
            format!("-DHANG_SECONDS={HANG_SECONDS}"),
            format!("-DHANG_STATUS={HANG_STATUS}"),
        ];
        let sources = self.sources.clone().with_folder(&SHIMS);
        let settings =
            defines.iter().chain([&version]).chain(sources.units()).map(String::as_bytes);
        let inputs = settings.chain(sources.files().map(|(_, contents)| contents));
        let compiler_in = |folder: &Path| {
            let mut command = Command::new(&compiler);
            command.current_dir(folder).args(["-O2", "-I."]);
            command
        };
        Cache::open(&self.context)?.get(inputs, "model", |folder| {
            sources.write(folder)?;
            let (log, mut link) = (folder.join("compiler.log"), compiler_in(folder));
            link.args(["verilator/model_server.cpp", "-o", "model"]).args(&defines);
            for unit in sources.units() {
                let language = if unit.ends_with(".c") { "c" } else { "c++" };
                let (object, mut compile) = (format!("{unit}.o"), compiler_in(folder));
                compile.args(["-include", "verilator/reedbed_model.h", "-x", language]);
                tool::run(compile.args(["-c", unit, "-o", &object]), &log)?;
                link.arg(object);
            }
            tool::run(&mut link, &log)
        })
    }

    fn start(&self) -> Result<Child> {
        let path = self.built.get_or_init(|| self.build()).clone()?;
        let mut command = Command::new(&path);
        command.current_dir(&self.folder).stdin(Stdio::piped()).stdout(Stdio::piped());
        command.spawn().for_work_file(&path)
    }
}

struct Process {
    program: Arc<Program>,
    child: Option<Child>,
    /// Frames in an exchange.
    at_once: usize,
    cancel: Cancel,
}

impl Engine for Process {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let Program { n, word_bits, ref masked_positions, .. } = *self.program;
        let child = match &mut self.child {
            Some(child) => child,
            None => self.child.insert(self.program.start()?),
        };
        let total = frames.quantised().len() / n;
        let mut bits = vec![0; total * word_bits];
        let mut done = 0;
        while done < total {
            self.cancel.check()?;
            let (count, started) = (self.at_once.min(total - done), Instant::now());
            let llrs = &frames.quantised()[done * n..][..count * n];
            let words = &mut bits[done * word_bits..][..count * word_bits];
            if exchange(child, count as u32, llrs, words).is_none() {
                return Err(ending(child));
            }
            let fitting = count as f64 * EXCHANGE_TIME.div_duration_f64(started.elapsed());
            self.at_once = (fitting as usize).clamp(1, 8 * count.max(self.at_once / 8));
            done += count;
        }
        // The failure flag comes after a mask, and has no position.
        let received = |frame: usize, bit: usize| {
            masked_positions.get(bit).is_some_and(|z| frames.quantised()[frame * n + z] < 0)
        };
        let bit = |frame, bit| (bits[frame * word_bits + bit] != 0) != received(frame, bit);
        Ok(BitMatrix::from_fn(total, word_bits, bit).into())
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }
}

fn exchange(child: &mut Child, count: u32, llrs: &[i8], bits: &mut [u8]) -> Option<()> {
    let requests = child.stdin.as_mut()?;
    requests.write_all(&count.to_le_bytes()).ok()?;
    requests.write_all(bytemuck::cast_slice(llrs)).ok()?;
    child.stdout.as_mut()?.read_exact(bits).ok()
}

fn ending(child: &mut Child) -> Error {
    let how = match child.wait() {
        Ok(status) if status.code() == Some(HANG_STATUS) => format!("spent over {HANG_SECONDS} s"),
        Ok(status) => format!("ended ({status})"),
        Err(cause) => format!("was lost ({cause})"),
    };
    ToolError::ModelEnded { how }.into()
}

impl Drop for Process {
    fn drop(&mut self) {
        // Waiting closes its input, at the end of which it leaves.
        self.child.as_mut().map(Child::wait);
    }
}
