//! Which decoder, and where it runs.

use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use crate::backend::{Place, Settings};
use crate::code::{BlockCode, Code};
use crate::decoders;
use crate::error::{Error, refuse};
use crate::interface::Options;

/// Which decoder: all that the command's flags under "Decoder" say.
///
/// The default chooses nothing, which suits a board, since that reports its own decoder.
///
/// ```
/// use reedbed::{Choice, Code};
///
/// let built = Choice::new(Code::new(6, 3)?).option("iterations", 3)?;
/// assert_eq!(built, "--code 6,3 --iterations 3".parse()?);
/// assert!(built.option("speed", 11).is_err());
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Choice(pub(crate) Options);

impl Choice {
    /// The default decoder, for a Reed-Muller code.
    pub fn new(code: Code) -> Self {
        Self::for_code(&code.into())
    }

    /// The default decoder, for any code.
    pub fn for_code(code: &BlockCode) -> Self {
        Self(Options::default().with(Options::CODE, code.name()))
    }

    /// Another built-in decoder, by its name for `--decoder`.
    pub fn decoder(self, name: &str) -> Self {
        Self(self.0.with(Options::DECODER, name))
    }

    /// A core of your own, by its manifest.
    pub fn core(self, manifest: impl AsRef<Path>) -> Self {
        Self(self.0.with(Options::CORE, manifest.as_ref().to_string_lossy()))
    }

    /// Sets what the flag `--name` sets. Underscores may stand for its hyphens.
    pub fn option(self, name: &str, value: impl ToString) -> Result<Self, Error> {
        decoders::with_flag(self.0, &Options::flag(name), &value.to_string()).map(Self)
    }
}

/// Reads the flags of a built-in decoder, such as `--code 7,2 --quant 3:3`.
impl FromStr for Choice {
    type Err = Error;

    fn from_str(flags: &str) -> Result<Self, Error> {
        decoders::parse_flags(flags).map(Self)
    }
}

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
