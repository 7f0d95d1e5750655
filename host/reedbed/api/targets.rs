//! Where a decoder runs.

use std::path::Path;
use std::time::Duration;

use hardware::backend::{Place, Settings};
use system::error::{Error, refuse};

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
#[derive(Clone, Debug, Default)]
pub struct Targets {
    pub(crate) places: Vec<Place>,
    pub(crate) settings: Settings,
}

impl Targets {
    /// Adds `model`, `sim`, `sim-uart`, `sim-usb`, `uart:PORT[@BAUD]` or `usb[:SERIAL]`.
    pub fn on(mut self, target: &str) -> Result<Self, Error> {
        self.places.push(target.parse().map_err(|error: Error| error.at(format!("`{target}`")))?);
        Ok(self)
    }

    /// Threads for `model` and `sim`, from 1 to 1024.
    pub fn threads(mut self, threads: usize) -> Result<Self, Error> {
        self.settings.threads = Some(Self::checked_threads(threads)?);
        Ok(self)
    }

    pub(crate) fn checked_threads(threads: usize) -> Result<u16, Error> {
        if !(1..=1024).contains(&threads) {
            refuse!("threads must be from 1 to 1024");
        }
        Ok(threads as u16)
    }

    /// Simulates the Verilog in `folder`, laid out like rtl/, instead of the built-in copy.
    pub fn rtl(mut self, folder: impl AsRef<Path>) -> Self {
        self.settings.rtl = Some(folder.as_ref().into());
        self
    }

    /// The silence after which a board counts as lost. It is kept between a second and a day.
    pub fn link_timeout(mut self, timeout: Duration) -> Self {
        self.settings.link_timeout =
            timeout.clamp(Duration::from_secs(1), Duration::from_secs(86_400));
        self
    }
}
