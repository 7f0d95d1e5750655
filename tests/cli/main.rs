//! End-to-end tests of the `reedbed` command. The ignored ones are slow, or need more tools:
//! `make test-full` runs them.

mod adapted_cores;
mod axi;
mod baselines;
mod boards;
mod check;
mod codes;
mod containers;
mod decode;
mod encode;
mod fer;
mod input;
mod install;
mod layout;
mod long_codes;
mod manual;
mod matrices;
mod misreads;
mod mpi;
mod mutants;
mod overwrites;
mod own_core;
mod plot;
mod ports;
mod regress;
mod release;
mod standards;
mod support;
mod synth;
mod timing;
mod unknowns;
mod usage;
mod usb;
mod values;
mod verilog;
mod versions;
