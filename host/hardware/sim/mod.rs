//! The Verilog in Verilator: the bare core at its ports, or a whole board at its pins.

mod core;
mod firmware;
mod lockstep;
mod ports;
mod scenario;
mod speed;
mod toggles;
mod verilator;

pub use self::core::{CoreBuild, SimulatedCore, longest_wait};
#[cfg(test)]
pub(crate) use self::firmware::Host;
pub(crate) use self::firmware::simulated_clock_hz;
pub use self::firmware::{SIMULATED_BAUD, SimulatedBoard};
pub use self::scenario::{Episode, Outcome, Scenario, Waits};
pub use self::speed::{CoreSpeed, Timing, bounds, core_speed, fewer_if_long};
pub use self::toggles::{IsRegister, count_register_toggles};
pub use self::verilator::Instrument;
