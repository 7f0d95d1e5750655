//! The Verilog in Verilator: the bare core at its ports, or a whole board at its pins.

mod board;
mod cache;
mod core;
mod scenario;
mod toggles;
mod verilator;

pub(crate) use self::board::{BoardBuild, Link, SIMULATED_BAUD, SimulatedBoard};
pub(crate) use self::core::{Core, CoreBuild};
pub(crate) use self::scenario::{Episode, Outcome, Scenario};
pub(crate) use self::toggles::count_register_toggles;
