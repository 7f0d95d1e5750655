//! A simulated core, through verilator/core_shim.cpp.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_void};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::lockstep::{self, Exchange, Lockstep};
use super::verilator::{Instrument, Loaded, Recipe};
use super::{Episode, Outcome, Waits, ports};
use crate::gateware::Design;
use codes::{BitMatrix, Code};
use decoders::interface::{Core, Decoded, Engine, FrameTimes, Frames};
use system::error::{CoreFault, FileContext, Result};
use system::{Cancel, Context};
use verilog::vhdl::Simulation;

/// The most cycles between two handshakes of a core whose timing is not documented. A long code
/// gets this many for each 1,024 bits.
const LONGEST_UNDOCUMENTED_WAIT: u64 = 1_000_000;
/// The same for VHDL, whose cycles are slow to simulate.
const LONGEST_WAIT_OF_VHDL: u64 = 200_000;

/// These three mirror their namesakes in the shim, which explains them.
#[repr(u32)]
#[allow(dead_code, reason = "the shim makes these values")]
enum Status {
    Done,
    Stuck,
    StrayWord,
    StraySoft,
    Unstable,
    MissingSoft,
    Followed,
    ReadyInReset,
    Halted,
}

const PORTS: [&str; 10] = [
    "",
    "clk_i",
    "rst_i",
    "in_valid_i",
    "in_llr_i",
    "out_ready_i",
    "in_ready_o",
    "out_valid_o",
    "out_word_o",
    "soft_valid_o",
];

#[repr(C)]
#[derive(Default)]
struct Job {
    frames: *const u8,
    gaps: *const u32,
    words: *mut u8,
    soft: *mut u8,
    entered: *mut u64,
    left: *mut u64,
    cancel: *const AtomicBool,
    vhdl: *mut Lockstep,
    exchange: Option<Exchange>,
    count: u64,
    reset_cycles: u64,
    wave_from: u64,
    stall_percent: u64,
    stall_cycles: u64,
    stall_seed: u64,
    first_stall: u64,
    stop_at: u64,
    patience: u64,
    linger: u64,
    received: u64,
    model_ns: u64,
    first_cycle: u64,
    end_cycle: u64,
    waits: Waits,
    output: u32,
    input: u32,
    ready_after_valid: bool,
    probe: bool,
    relaxed: bool,
    profile: bool,
}

/// The cycles without a handshake after which `core` counts as stuck.
pub fn longest_wait(core: &Core) -> u64 {
    let documented = core.exact_timing.as_ref().map(|timing| timing.bounds().worst_latency);
    // Generous, so that a deeper pipeline is reported as late rather than as stuck.
    let usual =
        if core.vhdl().is_some() { LONGEST_WAIT_OF_VHDL } else { LONGEST_UNDOCUMENTED_WAIT };
    documented.map_or(usual * core.code.n().div_ceil(Code::SHORT_LENGTH) as u64, |latency| {
        4 * latency + 1000
    })
}

/// A compiled core, from which any number of instances can be made.
#[derive(Clone)]
pub struct CoreBuild {
    core: Core,
    loaded: Loaded,
    new: unsafe extern "C" fn(u32, *const c_char) -> *mut c_void,
    free: unsafe extern "C" fn(*mut c_void),
    run: unsafe extern "C" fn(*mut c_void, *mut Job) -> Status,
}

impl CoreBuild {
    pub fn new(design: &Design, context: &Context) -> Result<Self> {
        Self::instrumented(design, Instrument::None, context)
    }

    pub fn instrumented(
        design: &Design,
        instrument: Instrument,
        context: &Context,
    ) -> Result<Self> {
        let core = &design.core;
        core.check_buildable()?;
        if instrument == Instrument::Coverage {
            design.require_verilog("--coverage")?;
        }
        let recipe = Recipe {
            title: core.name.clone(),
            files: design.files.clone(),
            top: &core.top,
            parameters: core.parameters.clone(),
            shim: "core_shim.cpp",
            defines: vec![
                format!("-DWORD_BYTES={}", core.word_bits().div_ceil(8)),
                format!("-DFRAME_BITS={}", core.code.n() * core.quant.width() as usize),
                format!("-DSOFT_TAPS={}", core.soft_taps),
            ],
            // The waveform of VHDL comes from its own simulator.
            instrument: if core.vhdl().is_some() { Instrument::None } else { instrument },
            lanes: core.estimates.lanes,
            // The shim copies whole ports, so their sizes must be as it is told.
            check_header: &|header| ports::check(core, header),
        };
        let loaded = recipe.load(context)?;
        // Safety: the fields' types are those of the shim's functions.
        unsafe {
            Ok(Self {
                core: core.clone(),
                new: loaded.function("reedbed_core_new")?,
                free: loaded.function("reedbed_core_free")?,
                run: loaded.function("reedbed_core_run")?,
                loaded,
            })
        }
    }

    /// A core with random registers. A build with tracing writes its VCD to `wave`. VHDL starts from
    /// its own values instead, and `seed` decides what a handshake that is U or X is taken for.
    pub fn power_up(&self, seed: u32, wave: Option<&Path>) -> Result<SimulatedCore> {
        let path = c_path(wave.unwrap_or(Path::new("")))?;
        let simulation =
            self.core.vhdl().map(|bench| Simulation::start(bench, seed % 2 == 1, wave));
        let vhdl = simulation.transpose()?.map(|simulation| Lockstep { simulation, halt: None });
        // Safety: the shim reads the path only during the call.
        let handle = unsafe { (self.new)(seed, path.as_ptr()) };
        Ok(SimulatedCore {
            build: self.clone(),
            handle,
            vhdl,
            probed: false,
            wave_from: 0,
            patience: longest_wait(&self.core),
            halted: None,
            cancel: Cancel::default(),
            time_in_model: None,
        })
    }

    /// With [`Instrument::Coverage`]: what runs before the first clock edge, such as `initial` blocks.
    pub fn start_up_coverage(&self) -> Result<String> {
        self.read_coverage(std::ptr::null_mut())
    }

    fn read_coverage(&self, handle: *mut c_void) -> Result<String> {
        let file = tempfile::NamedTempFile::new().for_work_file(&std::env::temp_dir())?;
        let path = c_path(file.path())?;
        // Safety: that is the type of the shim's function, and the handle is null or a live core.
        unsafe {
            type Write = unsafe extern "C" fn(*mut c_void, *const c_char);
            self.loaded.function::<Write>("reedbed_core_write_coverage")?(handle, path.as_ptr());
        }
        let bytes = std::fs::read(file.path()).for_work_file(file.path())?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

fn c_path(path: &Path) -> Result<CString> {
    CString::new(path.as_os_str().as_encoded_bytes()).for_user_file("write", path)
}

pub struct SimulatedCore {
    build: CoreBuild,
    handle: *mut c_void,
    vhdl: Option<Lockstep>,
    /// Whether the rules that cost simulation time are checked too.
    pub probed: bool,
    /// The cycle, counted from power-up, in which its waveform starts.
    pub wave_from: u64,
    /// The cycles without a handshake after which it counts as stuck.
    pub patience: u64,
    halted: Option<CoreFault>,
    cancel: Cancel,
    /// Set it to have the time inside the Verilated model added up.
    pub time_in_model: Option<Duration>,
}

// Safety: the shim makes the instance's context current on whichever thread calls it.
unsafe impl Send for SimulatedCore {}

impl SimulatedCore {
    /// With [`Instrument::Coverage`]: what was reached since the first reset, in Verilator's format.
    pub fn coverage(&self) -> Result<String> {
        self.build.read_coverage(self.handle)
    }

    /// Resets the core as `episode` asks, and plays it.
    pub fn play(&mut self, episode: &Episode) -> Outcome {
        if self.halted.is_some() {
            return Outcome { fault: self.halted.clone(), ..Outcome::default() };
        }
        let core = &self.build.core;
        let (n, quant) = (core.code.n(), core.quant);
        let count = episode.llrs.len() / n;
        let frames = quant.pack(&episode.llrs, n);
        let mut gaps = episode.gaps.clone();
        gaps.resize(count, 0);
        let word_bytes = core.word_bits().div_ceil(8);
        let mut words = vec![0; (count + 1) * word_bytes];
        let mut soft = vec![0; frames.len() * core.soft_taps];
        let (mut entered, mut left) = (vec![0; count], vec![0; count]);
        let linger = if self.vhdl.is_some() { 32 } else { 256 };
        let mut job = Job {
            frames: frames.as_ptr(),
            gaps: gaps.as_ptr(),
            words: words.as_mut_ptr(),
            soft: soft.as_mut_ptr(),
            entered: entered.as_mut_ptr(),
            left: left.as_mut_ptr(),
            cancel: self.cancel.flag(),
            vhdl: self.vhdl.as_mut().map_or(std::ptr::null_mut(), std::ptr::from_mut),
            exchange: Some(lockstep::exchange),
            count: count as u64,
            reset_cycles: episode.reset_cycles.unwrap_or(1).into(),
            wave_from: self.wave_from,
            stall_percent: episode.stall_percent.min(95).into(),
            stall_cycles: episode.stall_cycles.max(1).into(),
            stall_seed: episode.stall_seed.into(),
            first_stall: episode.first_stall.into(),
            stop_at: episode.cut_short_at.map_or(u64::MAX, u64::from),
            patience: self.patience,
            linger: core.exact_timing.as_ref().map_or(linger, |it| it.bounds().worst_cycles + 8),
            ready_after_valid: episode.ready_after_valid,
            probe: self.probed,
            relaxed: core.relaxed,
            profile: self.time_in_model.is_some(),
            ..Job::default()
        };
        // Safety: every buffer has room for `count` frames, and the shim takes no more outputs
        // than it has sent frames.
        let status = unsafe { (self.build.run)(self.handle, &mut job) };
        if let Some(time) = &mut self.time_in_model {
            *time += Duration::from_nanos(job.model_ns);
        }

        let received = job.received as usize;
        soft.truncate(received * core.soft_taps * quant.frame_bytes(n));
        let words = BitMatrix::from_packed(&words[..received * word_bytes], core.word_bits());
        let frame_times =
            entered.into_iter().zip(left).map(|(entered, left)| FrameTimes { entered, left });
        Outcome {
            decoded: Decoded { soft: quant.unpack(&soft, n), ..words.into() },
            frame_times: frame_times.take(received).collect(),
            fault: self.fault(status, &job),
            waits: job.waits,
            cycles: job.first_cycle..job.end_cycle,
        }
    }

    fn fault(&mut self, status: Status, job: &Job) -> Option<CoreFault> {
        let (output, input) = (PORTS[job.output as usize].into(), PORTS[job.input as usize]);
        let cycles = job.patience;
        Some(match status {
            Status::Done => return None,
            Status::Stuck if job.ready_after_valid => CoreFault::WaitsForReady { cycles },
            Status::Stuck => CoreFault::Stuck { cycles },
            Status::StrayWord => CoreFault::StrayWord,
            Status::StraySoft => CoreFault::StraySoft,
            Status::Unstable => CoreFault::UnstableWord,
            Status::MissingSoft => CoreFault::MissingSoft,
            Status::Followed if input == "clk_i" => CoreFault::FallingEdge { output },
            Status::Followed if input == "rst_i" => CoreFault::AsynchronousReset { output },
            Status::Followed => CoreFault::Combinational { output, input: input.into() },
            Status::ReadyInReset => CoreFault::ReadyInReset,
            Status::Halted => {
                let of_vhdl = self.vhdl.as_mut().and_then(|it| it.halt.take());
                let fault = of_vhdl.map_or_else(|| self.build.loaded.halt(), CoreFault::Halted);
                self.halted.insert(fault).clone()
            }
        })
    }
}

impl Engine for SimulatedCore {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let outcome = self.play(&Episode::steady(frames.quantised().to_vec()));
        outcome.fault.map_or(Ok(()), Err)?;
        self.cancel.check().map(|()| outcome.decoded)
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }
}

impl Drop for SimulatedCore {
    fn drop(&mut self) {
        // Safety: the handle came from `new` and is not used again.
        unsafe { (self.build.free)(self.handle) }
    }
}
