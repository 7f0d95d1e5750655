//! The simulated decoder core, through verilator/core_shim.cpp.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_void};
use std::path::Path;
use std::time::Duration;

use super::verilator::{Recipe, symbol};
use super::{Episode, Outcome, Scenario};
use crate::code::Word;
use crate::design::Hardware;
use crate::error::{FileContext, Result};
use crate::model::Decoded;
use crate::verilog::{CORE_TOP, Sources, core_parameters};

/// Mirrors `Job` in the shim.
#[repr(C)]
struct Job {
    frames: *const u8,
    gaps: *const u32,
    words: *mut u8,
    soft: *mut u8,
    entered: *mut u64,
    left: *mut u64,
    count: u64,
    stall_percent: u64,
    stall_cycles: u64,
    stall_seed: u64,
    stop_at: u64,
    patience: u64,
    linger: u64,
    received: u64,
    model_ns: u64,
    profile: u64,
}

/// A compiled core, from which any number of instances can be made.
#[derive(Clone)]
pub(crate) struct CoreBuild {
    hardware: Hardware,
    new: unsafe extern "C" fn(u32, *const c_char) -> *mut c_void,
    free: unsafe extern "C" fn(*mut c_void),
    reset: unsafe extern "C" fn(*mut c_void),
    run: unsafe extern "C" fn(*mut c_void, *mut Job) -> u32,
}

impl CoreBuild {
    /// With `trace`, its instances write waveforms and run far slower.
    pub fn new(hardware: &Hardware, sources: &Sources, trace: bool) -> Result<Self> {
        hardware.check_buildable()?;
        let arithmetic = &hardware.arithmetic;
        let word_bytes = arithmetic.code.n() / 8;
        let recipe = Recipe {
            title: hardware.describe(),
            sources: sources.clone(),
            top: CORE_TOP,
            parameters: core_parameters(hardware),
            shim: "core_shim.cpp",
            defines: vec![
                format!("-DWORD_BYTES={word_bytes}"),
                format!("-DFRAME_BYTES={}", word_bytes * arithmetic.quant.width() as usize),
                format!("-DITERATIONS={}", arithmetic.iterations()),
            ],
            trace,
            lanes: hardware.lanes(),
        };
        let library = recipe.load()?;
        // Safety: the fields' types are those of the shim's functions.
        unsafe {
            Ok(Self {
                hardware: hardware.clone(),
                new: symbol(library, "reedbed_core_new")?,
                free: symbol(library, "reedbed_core_free")?,
                reset: symbol(library, "reedbed_core_reset")?,
                run: symbol(library, "reedbed_core_run")?,
            })
        }
    }

    /// Plays a scenario on a core of its own.
    pub fn play(&self, scenario: &Scenario, wave: Option<&Path>) -> Result<Vec<Outcome>> {
        let mut core = self.power_up(scenario.power_up, wave)?;
        Ok(scenario.episodes.iter().map(|episode| core.play(episode)).collect())
    }

    /// A core with random registers. A build with tracing writes its VCD to `wave`.
    pub fn power_up(&self, seed: u32, wave: Option<&Path>) -> Result<Core> {
        let wave = wave.unwrap_or(Path::new(""));
        let path =
            CString::new(wave.as_os_str().as_encoded_bytes()).for_user_file("write", wave)?;
        // Safety: the shim reads the path only during the call.
        let handle = unsafe { (self.new)(seed, path.as_ptr()) };
        Ok(Core { build: self.clone(), handle, time_in_model: None })
    }
}

pub(crate) struct Core {
    build: CoreBuild,
    handle: *mut c_void,
    /// Set it to have the time inside the Verilated model added up.
    pub time_in_model: Option<Duration>,
}

// Safety: the shim makes the instance's context current on whichever thread calls it.
unsafe impl Send for Core {}

impl Core {
    /// Resets the core for one cycle and plays `episode`.
    pub fn play(&mut self, episode: &Episode) -> Outcome {
        let hardware = &self.build.hardware;
        let (n, quant) = (hardware.arithmetic.code.n(), hardware.arithmetic.quant);
        let iterations = hardware.arithmetic.iterations();
        let count = episode.codes.len() / n;
        let frames = quant.pack(&episode.codes);
        let mut gaps = episode.gaps.clone();
        gaps.resize(count, 0);
        let mut words = vec![0; (count + 1) * n / 8];
        let mut soft = vec![0; frames.len() * iterations];
        let (mut entered, mut left) = (vec![0; count], vec![0; count]);
        // Generous, so that someone's deeper pipeline is not taken for a stuck one.
        let patience = 4 * hardware.latency() + 1000;
        let mut job = Job {
            frames: frames.as_ptr(),
            gaps: gaps.as_ptr(),
            words: words.as_mut_ptr(),
            soft: soft.as_mut_ptr(),
            entered: entered.as_mut_ptr(),
            left: left.as_mut_ptr(),
            count: count as u64,
            stall_percent: episode.stall_percent.min(95).into(),
            stall_cycles: episode.stall_cycles.max(1).into(),
            stall_seed: episode.stall_seed.into(),
            stop_at: episode.cut_short_at.map_or(u64::MAX, u64::from),
            patience,
            linger: hardware.cycles_per_frame() + 8,
            received: 0,
            model_ns: 0,
            profile: self.time_in_model.is_some().into(),
        };
        // Safety: every buffer has room for `count` frames, and the shim takes no more outputs
        // than it has sent frames.
        let status = unsafe {
            (self.build.reset)(self.handle);
            (self.build.run)(self.handle, &mut job)
        };
        if let Some(time) = &mut self.time_in_model {
            *time += Duration::from_nanos(job.model_ns);
        }

        let received = job.received as usize;
        soft.truncate(received * iterations * n / 8 * quant.width() as usize);
        let words = words.chunks(n / 8).take(received).map(Word::from_bytes).collect();
        Outcome {
            decoded: Decoded { words, soft: quant.unpack(&soft) },
            cycles: entered.into_iter().zip(left).take(received).collect(),
            fault: match status {
                0 => None,
                1 => Some(format!("the core is stuck: no handshake for {patience} cycles")),
                2 => Some("the core gave a word when none was due".into()),
                3 => Some("the core gave a soft output when none was due".into()),
                4 => Some("the core changed or withdrew a word that was waiting".into()),
                _ => Some("the core gave a word before all its iterations had run".into()),
            },
        }
    }
}

impl Drop for Core {
    fn drop(&mut self) {
        // Safety: the handle came from `new` and is not used again.
        unsafe { (self.build.free)(self.handle) }
    }
}
