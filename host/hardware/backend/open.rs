//! From a value of `--on` to a target that is ready for frames.

use std::sync::atomic::Ordering;

use super::{Device, Target, Targets, Worker};
use crate::gateware::Link;
use crate::link::{Session, Unanswered};
use crate::sim::{self, CoreBuild, SimulatedBoard};
use crate::synth;
use crate::transport::{SimulatedLink, uart, usb};
use decoders::interface::{AnyDecoder, Decoded, Engine, Frames};
use system::Context;
use system::error::{CoreFault, Error, LinkError, Result, fail, refuse};

/// The model or, for a core that has none, the simulator.
pub fn usual_target(decoder: &AnyDecoder) -> Target {
    if decoder.fastest_engine().is_some() { Target::Model } else { Target::Sim }
}

/// Opens the link to a real board.
pub fn connect(target: &Target, targets: &Targets, context: &Context) -> Result<Session> {
    let (timeout, cancel) = (targets.link_timeout, &context.cancel);
    let session = match target {
        Target::Uart { port, baud } => uart::connect(port, *baud, timeout, cancel),
        Target::Usb { serial } => usb::connect(serial.as_deref(), timeout, cancel),
        _ => refuse!("{target} is not a port"),
    };
    let session = session.map_err(|error| error.at(target))?;
    context.has_used_board.store(true, Ordering::Relaxed);
    Ok(session)
}

/// Tells the link how long its board may take over a frame.
pub fn expect_timing(session: &mut Session, decoder: &AnyDecoder) {
    if let Some(bounds) = decoder.core().and_then(|core| Some(core.exact_timing?.bounds())) {
        session.expect(bounds.worst_cycles, bounds.worst_latency);
    }
}

/// The workers of a target that is not a real board.
pub fn local_workers(
    target: &Target,
    decoder: &AnyDecoder,
    targets: &Targets,
    context: &Context,
) -> Result<Vec<Worker>> {
    let worker = |device| Worker::new(target, decoder, device, context);
    let threads = 0..targets.thread_count(context);
    match target {
        Target::Model => {
            let software = |_| match decoder.fastest_engine() {
                Some(engine) => Ok(worker(Device::Local(engine))),
                None => refuse!(
                    "{} has no model: use --on sim, or add `model` or `like` to its manifest",
                    decoder.label()
                ),
            };
            threads.map(software).collect()
        }
        Target::Sim => {
            let build = CoreBuild::new(&targets.design(decoder)?, context)?;
            threads.map(|_| Ok(worker(Device::Local(Box::new(build.power_up(0, None)?))))).collect()
        }
        Target::SimulatedBoard(link) => {
            let board = virtual_board(decoder, *link, targets, context)?;
            let device = match Session::open(Box::new(board), &context.cancel) {
                Ok(mut session) => {
                    expect_timing(&mut session, decoder);
                    Device::Board(Box::new(session))
                }
                Err(Unanswered::Failed(Error::Core(fault))) => {
                    Device::Local(Box::new(Broken(fault)))
                }
                Err(Unanswered::Failed(error)) => fail!(error.at(target)),
                Err(_) => fail!(Error::from(LinkError::SilentSimulation).at(target)),
            };
            Ok(vec![worker(device)])
        }
        Target::Uart { .. } | Target::Usb { .. } => Ok(Vec::new()),
    }
}

/// A simulated board that broke down before its first frame, and so fails on any frame.
struct Broken(CoreFault);

impl Engine for Broken {
    fn decode(&mut self, _: &Frames) -> Result<Decoded> {
        Err(self.0.clone().into())
    }
}

/// The firmware around `decoder`'s core, simulated at its pins.
pub fn virtual_board(
    decoder: &AnyDecoder,
    link: Link,
    targets: &Targets,
    context: &Context,
) -> Result<SimulatedLink> {
    targets.faults.check()?;
    let design = targets.design(decoder)?;
    let bounds = sim::bounds(decoder, &design, context)?;
    let board = if targets.netlist {
        let netlist =
            synth::simulation_netlist(&design, bounds, sim::simulated_clock_hz(link), context)?;
        SimulatedBoard::of_netlist(&design.core, netlist, context)?
    } else {
        SimulatedBoard::new(&design, bounds, link, context)?
    };
    Ok(SimulatedLink::new(board, targets.faults))
}
