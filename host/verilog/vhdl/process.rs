//! One run of GHDL, from power-up.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use super::bench::{BENCH, Bench};
use system::error::{FileContext, Result};
use system::lock;

/// A process that loops for ever would never answer.
const PATIENCE: Duration = Duration::from_secs(120);
const LINES_KEPT: usize = 3;

pub struct Simulation {
    bench: Arc<Bench>,
    ghdl: Arc<std::sync::Mutex<Child>>,
    requests: Option<ChildStdin>,
    replies: BufReader<std::io::PipeReader>,
    /// It is odd while a request waits for its reply.
    steps: Arc<AtomicU64>,
    /// Dropping it ends the watchdog.
    _alive: Sender<()>,
    has_wave: bool,
    /// What an output that is neither 0 nor 1 is taken for.
    unknown_as: bool,
    /// The latest of each. A vector has its lowest bits in its first word.
    inputs: Vec<u32>,
    pub values: Vec<u32>,
    pub unknowns: Vec<u32>,
}

impl Simulation {
    pub fn start(bench: &Arc<Bench>, unknown_as: bool, wave: Option<&Path>) -> Result<Self> {
        let (mut command, program) = (bench.ghdl.command(BENCH), Path::new("ghdl"));
        command.args(["--unbuffered", "--assert-level=error"]);
        if let Some(wave) = wave {
            let mut option = OsString::from("--vcd=");
            option.push(std::path::absolute(wave).for_user_file("write", wave)?);
            command.arg(option);
        }
        let (replies, writer) = std::io::pipe().for_work_file(program)?;
        command
            .stdin(Stdio::piped())
            .stdout(writer.try_clone().for_work_file(program)?)
            .stderr(writer);
        let mut child = command.spawn().for_work_file(program)?;
        let (requests, ghdl) = (child.stdin.take(), Arc::new(std::sync::Mutex::new(child)));

        let (steps, (alive, ended)) = (Arc::<AtomicU64>::default(), channel());
        let (watched, victim) = (Arc::clone(&steps), Arc::clone(&ghdl));
        std::thread::spawn(move || {
            let mut before = 0;
            while ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                let now = watched.load(Ordering::Relaxed);
                if now % 2 == 1 && now == std::mem::replace(&mut before, now) {
                    let _ = lock(&victim).kill();
                }
            }
        });
        let outputs = vec![0; bench.output_bits.div_ceil(32)];
        Ok(Self {
            bench: Arc::clone(bench),
            ghdl,
            requests,
            replies: BufReader::new(replies),
            steps,
            _alive: alive,
            has_wave: wave.is_some(),
            unknown_as,
            inputs: Vec::new(),
            values: outputs.clone(),
            unknowns: outputs,
        })
    }

    pub fn input_words(&self) -> usize {
        self.bench.input_bits.div_ceil(32)
    }

    /// Brings `values` and `unknowns` up to date, or else says why GHDL has stopped.
    pub fn exchange(&mut self, inputs: &[u32]) -> std::result::Result<(), String> {
        if self.inputs == inputs {
            return Ok(());
        }
        inputs.clone_into(&mut self.inputs);
        let digit = |bit: usize| b'0' + (inputs[bit / 32] >> (bit % 32) & 1) as u8;
        let request = Vec::from_iter((0..self.bench.input_bits).map(digit).chain([b'\n']));
        self.steps.fetch_add(1, Ordering::Relaxed);
        // If this fails, the output says why.
        let _ = self.requests.as_ref().map(|mut pipe| pipe.write_all(&request));
        let reply = self.reply()?;
        self.steps.fetch_add(1, Ordering::Relaxed);
        for (word, digits) in reply.chunks(32).enumerate() {
            let where_is =
                |wanted| digits.iter().rfold(0, |bits, &it| bits << 1 | u32::from(it == wanted));
            self.unknowns[word] = where_is(b'X');
            self.values[word] = where_is(b'1') | if self.unknown_as { where_is(b'X') } else { 0 };
        }
        Ok(())
    }

    /// Whatever else the VHDL prints is passed over, unless it is its last words.
    fn reply(&mut self) -> std::result::Result<Vec<u8>, String> {
        let (mut line, mut said) = (Vec::new(), Vec::new());
        while self.replies.read_until(b'\n', &mut line).is_ok_and(|length| length > 0) {
            match line.trim_ascii_end().strip_prefix(b"@") {
                Some(digits) if digits.len() == self.bench.output_bits => return Ok(digits.into()),
                _ => said.push(String::from_utf8_lossy(line.trim_ascii()).into_owned()),
            }
            line.clear();
        }
        let is_cause = |line: &&String| line.contains("error") || line.contains("failure");
        let cause = said.iter().skip_while(|line| !is_cause(line)).take(LINES_KEPT);
        let without_program = cause.map(|line| line.rsplit(":error: ").next().unwrap_or(line));
        Err(match Vec::from_iter(without_program).join("; ") {
            cause if cause.is_empty() => {
                "GHDL gave no answer. Look for a loop that never waits".into()
            }
            cause => self.bench.ghdl.files.with_original_paths(&cause),
        })
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        // At the end of its input, GHDL finishes the waveform.
        self.requests = None;
        let mut ghdl = lock(&self.ghdl);
        if !self.has_wave {
            let _ = ghdl.kill();
        }
        let _ = ghdl.wait();
    }
}
