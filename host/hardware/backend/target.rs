//! The values of `--on`.

use std::fmt;
use std::str::FromStr;

use crate::gateware::Link;
use crate::transport::uart::DEFAULT_BAUD;
use system::error::{Error, Result, refuse};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Model,
    Sim,
    SimulatedBoard(Link),
    Uart { port: String, baud: u32 },
    Usb { serial: Option<String> },
}

impl Target {
    /// Whether it is a board that exists already, and so has a decoder of its own.
    pub fn is_port(&self) -> bool {
        matches!(self, Self::Uart { .. } | Self::Usb { .. })
    }

    /// A good number of frames to give it at once.
    pub fn batch(&self) -> usize {
        match self {
            Self::Sim => 64,
            Self::Model | Self::SimulatedBoard(_) => 1024,
            Self::Uart { .. } | Self::Usb { .. } => 8192,
        }
    }
}

impl FromStr for Target {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(match text.split_once(':').unwrap_or((text, "")) {
            ("model", "") => Self::Model,
            ("sim", "") => Self::Sim,
            ("sim-uart", "") => Self::SimulatedBoard(Link::Uart),
            ("sim-usb", "") => Self::SimulatedBoard(Link::Usb),
            ("usb", serial) => Self::Usb { serial: (!serial.is_empty()).then(|| serial.into()) },
            ("uart", port) if !port.is_empty() => match port
                .rsplit_once('@')
                .map(|(port, baud)| (port, baud.parse()))
            {
                None => Self::Uart { port: port.into(), baud: DEFAULT_BAUD },
                Some((port, Ok(baud @ 9600..))) => Self::Uart { port: port.into(), baud },
                Some(_) => refuse!("the baud rate after @ must be a whole number, at least 9600"),
            },
            _ => refuse!("choose model, sim, sim-uart, sim-usb, uart:PORT[@BAUD] or usb[:SERIAL]"),
        })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Model => f.write_str("model"),
            Self::Sim => f.write_str("sim"),
            Self::SimulatedBoard(Link::Uart) => f.write_str("sim-uart"),
            Self::SimulatedBoard(Link::Usb) => f.write_str("sim-usb"),
            Self::Uart { port, baud: DEFAULT_BAUD } => write!(f, "uart:{port}"),
            Self::Uart { port, baud } => write!(f, "uart:{port}@{baud}"),
            Self::Usb { serial: None } => f.write_str("usb"),
            Self::Usb { serial: Some(serial) } => write!(f, "usb:{serial}"),
        }
    }
}
