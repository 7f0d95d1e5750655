//! The Verilog in Verilator: the bare core at its ports, or a whole board at its pins.

mod core;
mod firmware;
mod ports;
mod scenario;
mod speed;
mod toggles;
mod verilator;

pub(crate) use self::core::{CoreBuild, SimulatedCore, longest_wait};
#[cfg(test)]
pub(crate) use self::firmware::Host;
pub(crate) use self::firmware::{BoardBuild, SIMULATED_BAUD, SimulatedBoard, simulated_clock_hz};
pub(crate) use self::scenario::{Episode, Outcome, Scenario, Waits};
pub(crate) use self::speed::{CoreSpeed, Timing, bounds, core_speed};
pub(crate) use self::toggles::{IsRegister, count_register_toggles};
pub(crate) use self::verilator::Instrument;
