//! A whole simulated board, at its UART or FIFO pins, through verilator/board_shim.cpp.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::time::Duration;

use super::verilator::{Recipe, symbol};
use crate::design::Hardware;
use crate::error::{Result, fail};
use crate::verilog::{Sources, engine_parameters};

/// The rate that `reedbed_uart_top` has by default.
pub(crate) const SIMULATED_BAUD: u32 = 3_000_000;
const FIFO_CLOCK_HZ: u32 = 60_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Link {
    Uart,
    Usb,
}

impl Link {
    /// Few cycles for each bit keep the UART's simulation quick, and make its divider work hard.
    pub fn simulated_clock_hz(self) -> u32 {
        match self {
            Self::Uart => 25_000_000,
            Self::Usb => 47_000_000,
        }
    }

    pub fn top(self) -> &'static str {
        match self {
            Self::Uart => "reedbed_uart_top",
            Self::Usb => "reedbed_usb_top",
        }
    }
}

/// Mirrors `Activity` in the shim.
#[repr(C)]
struct Activity {
    received: u64,
    unsent: u64,
    busy: u32,
    breach: u32,
}

#[derive(Clone)]
pub(crate) struct BoardBuild {
    link: Link,
    new: unsafe extern "C" fn(u32) -> *mut c_void,
    free: unsafe extern "C" fn(*mut c_void),
    pace: unsafe extern "C" fn(*mut c_void, f64),
    send: unsafe extern "C" fn(*mut c_void, *const u8, u64),
    run: unsafe extern "C" fn(*mut c_void, u64, *mut u8, u64) -> Activity,
}

impl BoardBuild {
    /// The firmware around the given core.
    pub fn new(hardware: &Hardware, core: &Sources, link: Link) -> Result<Self> {
        hardware.check_buildable()?;
        let sources = core.clone().with_firmware();
        let parameters = engine_parameters(hardware, sources.build_hash());
        let clock = vec![("CLOCK_HZ", link.simulated_clock_hz().to_string())];
        Self::build(hardware, sources.with_engine_parameters(&parameters), clock, link)
    }

    /// A synthesised UART top, together with its cells' models.
    pub fn of_netlist(hardware: &Hardware, netlist: Sources) -> Result<Self> {
        Self::build(hardware, netlist, Vec::new(), Link::Uart)
    }

    fn build(
        hardware: &Hardware,
        sources: Sources,
        parameters: Vec<(&str, String)>,
        link: Link,
    ) -> Result<Self> {
        let usb = link == Link::Usb;
        let recipe = Recipe {
            title: format!(
                "a {} board with {}",
                if usb { "USB" } else { "UART" },
                hardware.describe()
            ),
            sources,
            top: link.top(),
            parameters,
            shim: "board_shim.cpp",
            defines: usb.then(|| "-DLINK_USB".into()).into_iter().collect(),
            trace: false,
            lanes: hardware.lanes(),
        };
        let library = recipe.load()?;
        // Safety: the fields' types are those of the shim's functions.
        unsafe {
            Ok(Self {
                link,
                new: symbol(library, "reedbed_board_new")?,
                free: symbol(library, "reedbed_board_free")?,
                pace: symbol(library, "reedbed_board_pace")?,
                send: symbol(library, "reedbed_board_send")?,
                run: symbol(library, "reedbed_board_run")?,
            })
        }
    }

    /// A board with random registers, just out of reset.
    pub fn power_up(&self, seed: u32) -> SimulatedBoard {
        // Safety: the shim takes any seed.
        let handle = unsafe { (self.new)(seed) };
        let mut board = SimulatedBoard { build: self.clone(), handle, cycles: 0, active_at: 0 };
        board.set_link_rate(board.nominal_link_rate());
        board
    }
}

pub(crate) struct SimulatedBoard {
    build: BoardBuild,
    handle: *mut c_void,
    cycles: u64,
    active_at: u64,
}

// Safety: the shim makes the instance's context current on whichever thread calls it.
unsafe impl Send for SimulatedBoard {}

impl SimulatedBoard {
    pub fn link(&self) -> Link {
        self.build.link
    }

    /// The baud rate, or the FIFO's clock.
    pub fn nominal_link_rate(&self) -> f64 {
        f64::from(if self.link() == Link::Uart { SIMULATED_BAUD } else { FIFO_CLOCK_HZ })
    }

    /// Sets the rate of the host's side of the link, which the gateware knows nothing of.
    pub fn set_link_rate(&mut self, hertz: f64) {
        // Safety: the handle is live.
        unsafe {
            (self.build.pace)(self.handle, f64::from(self.link().simulated_clock_hz()) / hertz)
        }
    }

    pub fn send(&mut self, bytes: &[u8]) {
        // Safety: the shim copies the bytes during the call.
        unsafe { (self.build.send)(self.handle, bytes.as_ptr(), bytes.len() as u64) }
    }

    /// Runs for a few hundred cycles, and adds what the board sent to `received`.
    pub fn advance(&mut self, received: &mut Vec<u8>) -> Result<()> {
        const CYCLES: u64 = 256;
        let mut bytes = [0; CYCLES as usize];
        // Safety: the shim writes no more than the length that it is given.
        let activity = unsafe { (self.build.run)(self.handle, CYCLES, bytes.as_mut_ptr(), CYCLES) };
        received.extend(&bytes[..activity.received as usize]);
        self.cycles += CYCLES;
        if activity.received > 0 || activity.unsent > 0 || activity.busy != 0 {
            self.active_at = self.cycles;
        }
        match activity.breach {
            0 => Ok(()),
            1 => fail!("the gateware drove the FIFO's data pins while the chip did"),
            2 => fail!("the gateware lowered RD# less than a cycle after OE#"),
            _ => fail!("the gateware lowered WR# without driving the data pins"),
        }
    }

    /// Whether nothing has happened for so long that nothing will, until more is sent.
    pub fn is_idle(&self) -> bool {
        self.cycles - self.active_at > 2048
    }

    /// Lets time pass for an idle board without simulating it.
    pub fn skip(&mut self, time: Duration) {
        self.cycles += (time.as_secs_f64() * f64::from(self.link().simulated_clock_hz())) as u64;
    }

    /// Simulated time since power-up.
    pub fn now(&self) -> Duration {
        Duration::from_secs_f64(self.cycles as f64 / f64::from(self.link().simulated_clock_hz()))
    }
}

impl Drop for SimulatedBoard {
    fn drop(&mut self) {
        // Safety: the handle came from `new` and is not used again.
        unsafe { (self.build.free)(self.handle) }
    }
}
