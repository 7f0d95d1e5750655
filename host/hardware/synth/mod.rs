//! Synthesis, for boards and for standard cells.

pub mod asic;
mod blocks;
mod board;
pub mod fpga;
pub mod gates;
mod json;
mod outcome;
mod program;
mod workspace;

pub use self::blocks::Area;
pub use self::board::Board;
pub(crate) use self::fpga::simulation_netlist;
pub use self::outcome::{Report, Subject};
pub use self::program::program;
pub use self::workspace::Workspace;
