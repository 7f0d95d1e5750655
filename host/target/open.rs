//! From `--on` to workers.

use std::path::PathBuf;
use std::time::Duration;

use super::{Place, SimulatedCore, Software, Target, Worker};
use crate::design::{Decoder, Hardware, Options, Pipeline};
use crate::error::{Error, FileContext, Result, refuse};
use crate::link::{Session, Unanswered};
use crate::model::Model;
use crate::sim::{BoardBuild, CoreBuild, Link};
use crate::synth::{Workspace, fpga};
use crate::system::{cores, interrupt};
use crate::transport::{Faults, SimulatedLink, uart, usb};
use crate::verilog::Sources;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Target")]
pub(crate) struct Settings {
    /// Threads for model and sim, 1 to 1024 [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Simulate the Verilog in this folder, laid out like rtl/, instead of the built-in copy
    #[arg(long, value_name = "DIR")]
    pub rtl: Option<PathBuf>,
    /// With sim-uart: synthesise the design for ECP5 first, and simulate the netlist
    #[arg(long)]
    pub netlist: bool,
    /// Seconds of silence after which a board counts as lost
    #[arg(long, value_name = "SECONDS", default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    pub link_timeout: u16,
    #[command(flatten)]
    pub faults: Faults,
}

impl Settings {
    pub fn threads(&self) -> usize {
        self.threads.map_or_else(cores, usize::from)
    }

    fn check(&self, places: &[Place]) -> Result<()> {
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

/// Connects to, or builds, everything in `places`. Real boards come first: they say which decoder.
pub(crate) fn open(
    places: &[Place],
    options: &Options,
    settings: &Settings,
) -> Result<(Decoder, Vec<Worker>)> {
    settings.check(places)?;
    if options.code.is_some() && places.iter().any(Place::is_port) {
        options.resolve(Pipeline::Shallow)?.hardware()?;
    }
    let mut boards = Vec::new();
    for place in places.iter().filter(|place| place.is_port()) {
        let session = connect(place, settings).map_err(|error| error.at(place))?;
        let hardware = &session.identity().hardware;
        options.check_against(hardware).map_err(|error| error.at(place))?;
        if let Some((_, first)) = boards.first() {
            let wanted = decoder_of(first).options().without_timing();
            wanted
                .check_against(hardware)
                .map_err(|error| error.at(format!("{place} differs from the first board")))?;
        }
        boards.push((place, session));
    }
    let decoder = match boards.first() {
        Some((_, session)) => decoder_of(session),
        None => options.resolve(Pipeline::Shallow)?,
    };

    let mut targets: Vec<(&Place, Box<dyn Target>)> = Vec::new();
    targets.extend(boards.into_iter().map(|(place, session)| (place, Box::new(session) as _)));
    for place in places {
        targets.extend(
            local_targets(place, &decoder, settings)?.into_iter().map(|target| (place, target)),
        );
    }
    let worker = |(place, target): (&Place, _)| {
        let hardware = decoder.hardware().ok().filter(|_| *place != Place::Model);
        Worker {
            place: place.clone(),
            target,
            reference: hardware.map(|hardware| Model::new(hardware.arithmetic.clone())),
        }
    };
    let workers = targets.into_iter().map(worker).collect();
    Ok((decoder, workers))
}

fn decoder_of(session: &Session) -> Decoder {
    Decoder::Fixed(session.identity().hardware.clone())
}

fn connect(place: &Place, settings: &Settings) -> Result<Session> {
    let timeout = Duration::from_secs(settings.link_timeout.into());
    match place {
        Place::Uart { port, baud } => uart::connect(port, *baud, timeout),
        Place::Usb { serial } => {
            // So that Ctrl-C, too, gives the kernel its driver back.
            interrupt::watch();
            usb::connect(serial.as_deref(), timeout)
        }
        _ => refuse!("it is not a port"),
    }
}

fn local_targets(
    place: &Place,
    decoder: &Decoder,
    settings: &Settings,
) -> Result<Vec<Box<dyn Target>>> {
    let threads = 0..settings.threads();
    let sources = || Sources::core(settings.rtl.as_deref());
    match (place, decoder) {
        (Place::Model, Decoder::Fixed(hardware)) => {
            Ok(threads.map(|_| Box::new(Model::new(hardware.arithmetic.clone())) as _).collect())
        }
        (Place::Model, Decoder::Software(code, algorithm)) => {
            Ok(threads.map(|_| Box::new(Software(*code, algorithm.clone())) as _).collect())
        }
        (Place::Sim, _) => {
            let build = CoreBuild::new(decoder.hardware()?, &sources()?, false)?;
            threads.map(|_| Ok(Box::new(SimulatedCore::new(build.clone())?) as _)).collect()
        }
        (Place::SimulatedBoard(link), _) => {
            let board =
                build_board(decoder.hardware()?, sources()?, *link, settings.netlist)?.power_up(0);
            match Session::open(Box::new(SimulatedLink::new(board, settings.faults))) {
                Ok(session) => Ok(vec![Box::new(session)]),
                Err(Unanswered::Failed(error)) => Err(error.at(place)),
                Err(_) => Err(Error::Failed(format!(
                    "{place}: no reply got through. Is the link's fault too severe?"
                ))),
            }
        }
        (Place::Uart { .. } | Place::Usb { .. }, _) => Ok(Vec::new()),
    }
}

fn build_board(
    hardware: &Hardware,
    core: Sources,
    link: Link,
    netlist: bool,
) -> Result<BoardBuild> {
    if !netlist {
        return BoardBuild::new(hardware, &core, link);
    }
    hardware.check_buildable()?;
    let folder = tempfile::tempdir().for_work_file(&std::env::temp_dir())?;
    let mut work = Workspace::open(folder.path(), Duration::MAX)?;
    BoardBuild::of_netlist(hardware, fpga::simulation_netlist(&mut work, hardware, core)?)
}
