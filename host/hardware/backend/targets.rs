//! Where a decoder runs.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Target;
use crate::gateware::{Design, Link};
use crate::transport::Faults;
use decoders::interface::AnyDecoder;
use system::error::{Error, Result, refuse};
use system::{Context, cores, threads};

/// Where frames are decoded: the command's `--on`, and its flags under "Target".
///
/// The default is the model on every CPU core, or the simulator for a core that has no model.
///
/// ```
/// use reedbed::Targets;
///
/// let shared = Targets::default().on("model")?.on("uart:/dev/ttyUSB0")?.threads(4)?;
/// assert!(shared.on("quantum").is_err());
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Targets {
    #[doc(hidden)]
    pub on: Vec<Target>,
    #[doc(hidden)]
    pub threads: Option<u16>,
    #[doc(hidden)]
    pub rtl: Option<PathBuf>,
    #[doc(hidden)]
    pub link_timeout: Duration,
    /// Whether a simulated board is its synthesised netlist.
    #[doc(hidden)]
    pub netlist: bool,
    #[doc(hidden)]
    pub faults: Faults,
}

impl Default for Targets {
    fn default() -> Self {
        let (link_timeout, faults) = (Duration::from_secs(3), Faults::default());
        Self { on: Vec::new(), threads: None, rtl: None, link_timeout, netlist: false, faults }
    }
}

impl Targets {
    /// Adds `model`, `sim`, `sim-uart`, `sim-usb`, `uart:PORT[@BAUD]` or `usb[:SERIAL]`.
    pub fn on(mut self, target: &str) -> Result<Self> {
        self.on.push(target.parse().map_err(|error: Error| error.at(format!("`{target}`")))?);
        Ok(self)
    }

    /// Threads for `model` and `sim`, from 1 to 1024.
    pub fn threads(self, threads: usize) -> Result<Self> {
        if !(1..=1024).contains(&threads) {
            refuse!("threads must be from 1 to 1024");
        }
        Ok(Self { threads: Some(threads as u16), ..self })
    }

    /// Simulates the Verilog in `folder`, laid out like rtl/, instead of the built-in copy.
    pub fn rtl(self, folder: impl AsRef<Path>) -> Self {
        Self { rtl: Some(folder.as_ref().into()), ..self }
    }

    /// The silence after which a board counts as lost. It is kept between a second and a day.
    pub fn link_timeout(self, timeout: Duration) -> Self {
        let link_timeout = timeout.clamp(Duration::from_secs(1), Duration::from_secs(86_400));
        Self { link_timeout, ..self }
    }
}

#[doc(hidden)]
impl Targets {
    /// One target, which is run as these are.
    pub fn only(&self, target: &Target) -> Self {
        Self { on: vec![target.clone()], ..self.clone() }
    }

    pub fn thread_count(&self, context: &Context) -> usize {
        threads::that_fit(self.threads.map_or_else(cores, usize::from), context)
    }

    pub fn design(&self, decoder: &AnyDecoder) -> Result<Design> {
        Design::new(decoder.require_core()?, self.rtl.as_deref())
    }

    pub fn check(&self) -> Result<()> {
        self.faults.check()?;
        let linked = self.on.iter().any(|target| matches!(target, Target::SimulatedBoard(_)));
        if self.faults != Faults::default() && !linked {
            refuse!(
                "faults can be injected only with --on sim-uart or sim-usb, or into `reedbed board`"
            );
        }
        if self.netlist && self.on != [Target::SimulatedBoard(Link::Uart)] {
            refuse!("--netlist needs --on sim-uart");
        }
        if self.rtl.is_some() && !linked && !self.on.contains(&Target::Sim) {
            refuse!("--rtl needs a simulated target: --on sim, sim-uart or sim-usb");
        }
        Ok(())
    }
}
