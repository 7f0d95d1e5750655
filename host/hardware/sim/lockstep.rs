//! The call by which a Verilated model reaches the VHDL that one of its modules stands in for.
#![allow(unsafe_code)]

use verilog::vhdl::Simulation;

pub(super) struct Lockstep {
    pub simulation: Simulation,
    /// Why the simulation has ended, if it has.
    pub halt: Option<String>,
}

pub(super) type Exchange =
    unsafe extern "C" fn(*mut Lockstep, *const u32, *mut u32, *mut u32) -> bool;

/// # Safety
/// Nothing else may be using `lockstep`, and the vectors must be those of its stand-in.
pub(super) unsafe extern "C" fn exchange(
    lockstep: *mut Lockstep,
    inputs: *const u32,
    values: *mut u32,
    unknowns: *mut u32,
) -> bool {
    let Lockstep { simulation, halt } = unsafe { &mut *lockstep };
    let inputs = unsafe { std::slice::from_raw_parts(inputs, simulation.input_words()) };
    *halt = simulation.exchange(inputs).err();
    unsafe {
        values.copy_from(simulation.values.as_ptr(), simulation.values.len());
        unknowns.copy_from(simulation.unknowns.as_ptr(), simulation.unknowns.len());
    }
    halt.is_none()
}
