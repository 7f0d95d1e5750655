//! A whole simulated board, at its UART or FIFO pins, through verilator/board_shim.cpp.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::time::Duration;

use super::verilator::{Instrument, Loaded, Recipe};
use crate::gateware::{Design, Link};
use crate::parallelism::Parallelism;
use decoders::interface::{Core, Parameters, TimingBounds};
use system::Context;
use system::error::{CoreFault, Result, fail};
use verilog::FileSet;

/// The rate that `reedbed_uart_top` has by default.
pub const SIMULATED_BAUD: u32 = 3_000_000;

/// Few cycles for each bit keep the UART's simulation quick, and make its divider work hard.
pub(crate) fn simulated_clock_hz(link: Link) -> u32 {
    match link {
        Link::Uart => 25_000_000,
        Link::Usb => 47_000_000,
    }
}

/// A wider channel that encoded a long frame with a generator matrix would be slow to build and to
/// simulate, and would fit on none of our boards.
const MOST_LANES_OF_A_LONG_MATRIX: u64 = 32;

/// What the host does at the far end of a USB FIFO. Mirrors `Host` in verilator/fifo_model.h.
#[cfg(test)]
#[derive(Clone, Copy)]
pub enum Host {
    Reading,
    NotReading,
    Gone,
}

/// Mirrors `Activity` in the shim.
#[repr(C)]
struct Activity {
    received: u64,
    unsent: u64,
    busy: u32,
    breach: u32,
    halted: u32,
}

/// Its registers start at random values, and it goes through reset when it first runs.
pub struct SimulatedBoard {
    pub link: Link,
    loaded: Loaded,
    free: unsafe extern "C" fn(*mut c_void),
    pace: unsafe extern "C" fn(*mut c_void, f64),
    send: unsafe extern "C" fn(*mut c_void, *const u8, u64),
    run: unsafe extern "C" fn(*mut c_void, u64, *mut u8, u64) -> Activity,
    handle: *mut c_void,
    cycles: u64,
    active_at: u64,
    halted: Option<CoreFault>,
}

// Safety: the shim makes the instance's context current on whichever thread calls it.
unsafe impl Send for SimulatedBoard {}

impl SimulatedBoard {
    /// The firmware around the given core.
    pub fn new(
        design: &Design,
        bounds: TimingBounds,
        link: Link,
        context: &Context,
    ) -> Result<Self> {
        design.check_for_board()?;
        let code = &design.core.code;
        let mut parallelism = Parallelism::for_one_core(code, bounds);
        if code.n() > 128 && code.reed_muller().is_none() {
            parallelism.lanes = parallelism.lanes.min(MOST_LANES_OF_A_LONG_MATRIX);
        }
        Self::of_firmware(&design.core, design.firmware(bounds, parallelism, &[]), link, context)
    }

    pub fn of_firmware(core: &Core, files: FileSet, link: Link, context: &Context) -> Result<Self> {
        let clock = vec![("CLOCK_HZ".into(), simulated_clock_hz(link).to_string())];
        Self::build(core, files, clock, link, context)
    }

    /// A synthesised UART top, together with its cells' models.
    pub fn of_netlist(core: &Core, netlist: FileSet, context: &Context) -> Result<Self> {
        Self::build(core, netlist, Vec::new(), Link::Uart, context)
    }

    fn build(
        core: &Core,
        files: FileSet,
        parameters: Parameters,
        link: Link,
        context: &Context,
    ) -> Result<Self> {
        let usb = link == Link::Usb;
        let recipe = Recipe {
            title: format!("a {} board with {}", if usb { "USB" } else { "UART" }, core.name),
            files,
            top: link.top(),
            parameters,
            shim: "board_shim.cpp",
            defines: usb.then(|| "-DLINK_USB".into()).into_iter().collect(),
            instrument: Instrument::None,
            lanes: core.estimates.lanes,
            check_header: &|_| Ok(()),
        };
        let loaded = recipe.load(context)?;
        type New = unsafe extern "C" fn(u32) -> *mut c_void;
        // Safety: these are the types of the shim's functions, and it takes any seed.
        unsafe {
            Ok(Self {
                link,
                loaded,
                free: loaded.function("reedbed_board_free")?,
                pace: loaded.function("reedbed_board_pace")?,
                send: loaded.function("reedbed_board_send")?,
                run: loaded.function("reedbed_board_run")?,
                handle: loaded.function::<New>("reedbed_board_new")?(0),
                cycles: 0,
                active_at: 0,
                halted: None,
            })
        }
    }

    fn clock_hz(&self) -> f64 {
        simulated_clock_hz(self.link).into()
    }

    /// Sets the host's baud rate, or the FIFO's clock, which the firmware knows nothing of.
    pub fn set_link_rate(&mut self, hertz: f64) {
        // Safety: the handle is live.
        unsafe { (self.pace)(self.handle, self.clock_hz() / hertz) }
    }

    #[cfg(test)]
    pub fn set_host(&mut self, host: Host) {
        type Set = unsafe extern "C" fn(*mut c_void, u32);
        // Safety: that is the function's type, and the handle is live.
        unsafe {
            self.loaded.function::<Set>("reedbed_board_host").unwrap()(self.handle, host as u32)
        }
    }

    pub fn send(&mut self, bytes: &[u8]) {
        // Safety: the shim copies the bytes during the call.
        unsafe { (self.send)(self.handle, bytes.as_ptr(), bytes.len() as u64) }
    }

    /// Runs for a few hundred cycles, and adds what the board sent to `received`.
    pub fn advance(&mut self, received: &mut Vec<u8>) -> Result<()> {
        const CYCLES: u64 = 256;
        self.halted.clone().map_or(Ok(()), Err)?;
        let mut bytes = [0; CYCLES as usize];
        // Safety: the shim writes no more than the length that it is given.
        let activity = unsafe { (self.run)(self.handle, CYCLES, bytes.as_mut_ptr(), CYCLES) };
        received.extend(&bytes[..activity.received as usize]);
        self.cycles += CYCLES;
        if activity.received > 0 || activity.unsent > 0 || activity.busy != 0 {
            self.active_at = self.cycles;
        }
        if activity.halted != 0 {
            fail!(self.halted.insert(self.loaded.halt()).clone());
        }
        let breach = match activity.breach {
            0 => return Ok(()),
            1 => "it drove the data pins while the chip did",
            2 => "it lowered RD# less than a cycle after OE#",
            _ => "it lowered WR# less than a cycle after it began to drive the data pins",
        };
        fail!(CoreFault::BusBreach(breach.into()))
    }

    /// Whether nothing has happened for so long that nothing will, until more is sent.
    pub fn is_idle(&self) -> bool {
        self.cycles - self.active_at > 2048
    }

    /// Lets time pass for an idle board without simulating it.
    pub fn skip(&mut self, time: Duration) {
        self.cycles += (time.as_secs_f64() * self.clock_hz()) as u64;
    }

    /// Simulated time since power-up.
    pub fn now(&self) -> Duration {
        Duration::from_secs_f64(self.cycles as f64 / self.clock_hz())
    }
}

impl Drop for SimulatedBoard {
    fn drop(&mut self) {
        // Safety: the handle came from `new` and is not used again.
        unsafe { (self.free)(self.handle) }
    }
}
