//! A board on a serial port.

use std::io::ErrorKind;
use std::time::Duration;

use serialport::{SerialPortInfo, SerialPortType, UsbPortInfo};

use super::usb::{FT2232H, VENDOR};
use super::{PORT_WAIT, Threaded};
use crate::link::{Session, Unanswered};
use system::Cancel;
use system::error::{Cause, LinkError, Result, fail};

pub(crate) const DEFAULT_BAUD: u32 = 3_000_000;
/// A board speaks only when spoken to, so the one way to spot a wrong rate is to try others.
const LIKELY_BAUDS: [u32; 7] =
    [DEFAULT_BAUD, 115_200, 921_600, 1_000_000, 2_000_000, 6_000_000, 12_000_000];

pub fn connect(path: &str, baud: u32, timeout: Duration, cancel: &Cancel) -> Result<Session> {
    let unanswered = match Session::open(Box::new(open(path, baud, timeout)?), cancel) {
        Ok(session) => return Ok(session),
        Err(Unanswered::Failed(error)) => return Err(error),
        Err(unanswered) => unanswered,
    };
    for other in LIKELY_BAUDS.into_iter().filter(|&other| other != baud) {
        let port = open(path, other, timeout / if other == DEFAULT_BAUD { 2 } else { 16 });
        if port.is_ok_and(|port| Session::open(Box::new(port), cancel).is_ok()) {
            fail!(LinkError::WrongBaud { port: path.into(), asked: baud, answers: other });
        }
    }
    fail!(unanswered.error(LinkError::SilentPort { baud }, LinkError::ForeignBytes))
}

fn open(path: &str, baud: u32, timeout: Duration) -> Result<Threaded> {
    let builder = serialport::new(path, baud).timeout(PORT_WAIT);
    let mut reader = builder.open().map_err(explain)?;
    let mut writer = reader.try_clone().map_err(explain)?;
    let read = move || {
        let mut bytes = vec![0; 4096];
        let count = transferred(reader.read(&mut bytes))?;
        Ok(bytes[..count].to_vec())
    };
    // A write of more than the driver has room for would block, whatever the time-out.
    let write = move |bytes: &[u8]| transferred(writer.write(&bytes[..bytes.len().min(256)]));
    // An adapter may sit on a reply for 16 ms, and a long request takes time to send.
    let round_trip =
        Duration::from_millis(40) + Duration::from_secs_f64(10.0 * 1200.0 / f64::from(baud));
    Ok(Threaded::new(read, write, round_trip, timeout.max(2 * round_trip)))
}

fn transferred(result: std::io::Result<usize>) -> Result<usize> {
    match result.map_err(|cause| cause.kind()) {
        Ok(count) if count > 0 => Ok(count),
        Err(ErrorKind::TimedOut | ErrorKind::Interrupted | ErrorKind::WouldBlock) => Ok(0),
        _ => fail!(LinkError::Unplugged),
    }
}

fn explain(cause: serialport::Error) -> LinkError {
    match cause.kind() {
        serialport::ErrorKind::Io(ErrorKind::NotFound) => LinkError::NoSuchPort,
        serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => LinkError::PortDenied,
        serialport::ErrorKind::NoDevice => LinkError::InUse,
        _ => LinkError::NotSerial(Cause::of(cause)),
    }
}

/// The `--on` value and a description of each serial port. It opens none of them.
pub fn candidates() -> Vec<(String, String)> {
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let describe = |port: SerialPortInfo| {
        let description = match &port.port_type {
            SerialPortType::UsbPort(usb) => describe_usb(usb),
            _ => "serial port".into(),
        };
        (format!("uart:{}", port.port_name), description)
    };
    serialport::available_ports().unwrap_or_default().into_iter().map(describe).collect()
}

fn describe_usb(usb: &UsbPortInfo) -> String {
    let names = [usb.manufacturer.as_deref(), usb.product.as_deref()];
    let name = Vec::from_iter(names.into_iter().flatten()).join(" ");
    let name = if name.is_empty() { "USB serial port" } else { &name };
    // The Arty's chip and the Tang Nano's each show two ports, which differ in nothing else.
    let role = match (usb.vid, usb.pid, usb.interface) {
        (VENDOR, FT2232H, Some(0)) => {
            ", first interface: on an FPGA board this is JTAG, not the UART"
        }
        (VENDOR, FT2232H, Some(_)) => ", second interface: on an FPGA board this is the UART",
        _ => "",
    };
    format!("{name} ({:04x}:{:04x}){role}", usb.vid, usb.pid)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_ports_of_a_board_are_told_apart() {
        let describe = |interface| {
            let (manufacturer, product) = (Some("SIPEED".into()), Some("USB Debugger".into()));
            let (vid, pid, serial_number) = (0x403, 0x6010, None);
            describe_usb(&UsbPortInfo { vid, pid, serial_number, manufacturer, product, interface })
        };
        assert!(describe(Some(0)).starts_with("SIPEED USB Debugger (0403:6010)"));
        assert!(describe(Some(0)).contains("is JTAG"));
        assert!(describe(Some(1)).ends_with("is the UART"));
    }

    #[test]
    fn a_denied_port_names_the_remedy() {
        let denied = serialport::Error::from(std::io::Error::from(ErrorKind::PermissionDenied));
        assert!(explain(denied).to_string().contains("70-reedbed.rules"));
    }
}
