//! Where a core runs: in Verilator, or on a board behind a link. And how it gets onto that board.

pub mod backend;
pub mod gateware;
pub mod link;
pub mod parallelism;
pub mod sim;
pub mod synth;
pub mod transport;
