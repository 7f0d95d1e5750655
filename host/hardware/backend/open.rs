//! From a value of `--on` to a target that is ready for frames.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::{Broken, Place, Software, Target};
use crate::gateware::{Design, Link};
use crate::link::{Session, Unanswered};
use crate::sim::{self, CoreBuild, SimulatedBoard};
use crate::synth;
use crate::transport::{Faults, SimulatedLink, uart, usb};
use decoders::interface::AnyDecoder;
use system::error::{Error, LinkError, Result, fail, refuse};
use system::{Context, cores, threads};

/// How targets are run.
#[derive(Clone, Debug)]
pub struct Settings {
    /// For the model and the simulated core. `None` is one for each of the CPU's cores.
    pub threads: Option<u16>,
    /// Stands in for the built-in rtl/.
    pub rtl: Option<PathBuf>,
    /// Whether a simulated board is its synthesised netlist.
    pub netlist: bool,
    /// The silence after which a real board counts as lost.
    pub link_timeout: Duration,
    pub faults: Faults,
}

impl Default for Settings {
    fn default() -> Self {
        let link_timeout = Duration::from_secs(3);
        Self { threads: None, rtl: None, netlist: false, link_timeout, faults: Faults::default() }
    }
}

impl Settings {
    pub fn threads(&self, context: &Context) -> usize {
        threads::that_fit(self.threads.map_or_else(cores, usize::from), context)
    }

    pub fn design(&self, decoder: &AnyDecoder) -> Result<Design> {
        Design::new(decoder.require_core()?, self.rtl.as_deref())
    }

    pub fn check(&self, places: &[Place]) -> Result<()> {
        self.faults.check()?;
        let linked = places.iter().any(|place| matches!(place, Place::SimulatedBoard(_)));
        if self.faults != Faults::default() && !linked {
            refuse!(
                "faults can be injected only with --on sim-uart or sim-usb, or into `reedbed board`"
            );
        }
        if self.netlist && places != [Place::SimulatedBoard(Link::Uart)] {
            refuse!("--netlist needs --on sim-uart");
        }
        if self.rtl.is_some() && !linked && !places.contains(&Place::Sim) {
            refuse!("--rtl needs a simulated target: --on sim, sim-uart or sim-usb");
        }
        Ok(())
    }
}

/// The model or, for a core that has none, the simulator.
pub fn usual_place(decoder: &AnyDecoder) -> Place {
    if decoder.fastest_engine().is_some() { Place::Model } else { Place::Sim }
}

/// Opens the link to a real board.
pub fn connect(place: &Place, settings: &Settings, context: &Context) -> Result<Session> {
    let (timeout, cancel) = (settings.link_timeout, &context.cancel);
    let session = match place {
        Place::Uart { port, baud } => uart::connect(port, *baud, timeout, cancel),
        Place::Usb { serial } => usb::connect(serial.as_deref(), timeout, cancel),
        _ => refuse!("{place} is not a port"),
    };
    let session = session.map_err(|error| error.at(place))?;
    context.has_used_board.store(true, Ordering::Relaxed);
    Ok(session)
}

/// Tells the link how long its board may take over a frame.
pub fn expect_timing(session: &mut Session, decoder: &AnyDecoder) {
    if let Some(bounds) = decoder.core().and_then(|core| Some(core.exact_timing?.bounds())) {
        session.expect(bounds.worst_cycles, bounds.worst_latency);
    }
}

/// The targets at a place that is not a real board.
pub fn local_targets(
    place: &Place,
    decoder: &AnyDecoder,
    settings: &Settings,
    context: &Context,
) -> Result<Vec<Box<dyn Target>>> {
    let threads = || 0..settings.threads(context);
    match place {
        Place::Model => {
            let software = |_| match decoder.fastest_engine() {
                Some(engine) => Ok(Box::new(Software(engine)) as _),
                None => refuse!(
                    "{} has no model: use --on sim, or add `model` or `like` to its manifest",
                    decoder.label()
                ),
            };
            threads().map(software).collect()
        }
        Place::Sim => {
            let build = CoreBuild::new(&settings.design(decoder)?, false, context)?;
            threads().map(|_| Ok(Box::new(build.power_up(0, None)?) as _)).collect()
        }
        Place::SimulatedBoard(link) => {
            let board = virtual_board(decoder, *link, settings, context)?;
            match Session::open(Box::new(board), &context.cancel) {
                Ok(mut session) => {
                    expect_timing(&mut session, decoder);
                    Ok(vec![Box::new(session)])
                }
                Err(Unanswered::Failed(Error::Core(fault))) => Ok(vec![Box::new(Broken(fault))]),
                Err(Unanswered::Failed(error)) => Err(error.at(place)),
                Err(_) => fail!(Error::from(LinkError::SilentSimulation).at(place)),
            }
        }
        Place::Uart { .. } | Place::Usb { .. } => Ok(Vec::new()),
    }
}

/// The firmware around `decoder`'s core, simulated at its pins.
pub fn virtual_board(
    decoder: &AnyDecoder,
    link: Link,
    settings: &Settings,
    context: &Context,
) -> Result<SimulatedLink> {
    settings.faults.check()?;
    let design = settings.design(decoder)?;
    let bounds = sim::bounds(decoder, &design, context)?;
    let board = if settings.netlist {
        let netlist =
            synth::simulation_netlist(&design, bounds, sim::simulated_clock_hz(link), context)?;
        SimulatedBoard::of_netlist(&design.core, netlist, context)?
    } else {
        SimulatedBoard::new(&design, bounds, link, context)?
    };
    Ok(SimulatedLink::new(board, settings.faults))
}
