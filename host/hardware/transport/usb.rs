//! A board behind an FT232H or FT2232H in synchronous FIFO mode.

use std::sync::Arc;
use std::time::Duration;

use rusb::{Context, Device, DeviceHandle, UsbContext};

use super::{PORT_WAIT, Threaded};
use crate::link::Session;
use system::Cancel;
use system::error::{Cause, Error, LinkError, Result, fail, refuse};

pub(super) const VENDOR: u16 = 0x0403;
pub(super) const FT2232H: u16 = 0x6010;
const PRODUCTS: [(u16, &str); 2] = [(0x6014, "FT232H"), (FT2232H, "FT2232H")];
/// Words in the names of boards and cables whose FT232H does JTAG.
const PROGRAMMERS: [&str; 6] = ["digilent", "xilinx", "lattice", "sipeed", "jtag", "debug"];
/// Only a chip's first interface has the synchronous FIFO.
const INTERFACE: u8 = 0;
const ENDPOINT_IN: u8 = 0x81;
const ENDPOINT_OUT: u8 = 0x02;
const STATUS_BYTES: usize = 2;
const TRANSFER_BYTES: usize = 16 * 1024;

/// Vendor requests as (request, value, high byte of the index).
type Setting = (u8, u16, u16);
const LEAVE_FIFO_MODE: Setting = (0x0b, 0x00ff, 0);
const START_UP: [Setting; 7] = [
    (0, 0, 0), // reset
    LEAVE_FIFO_MODE,
    (0x0b, 0x40ff, 0), // synchronous FIFO
    (9, 2, 0),         // latency timer, in ms
    (2, 0, 1),         // RTS/CTS flow control, which this mode needs
    (0, 1, 0),         // purge towards the chip
    (0, 2, 0),         // purge towards the host
];

struct Candidate {
    device: Device<Context>,
    chip: &'static str,
    serial: Option<String>,
    /// FIFO mode would take over the JTAG pins of such a chip, so it is used only if it is named.
    may_be_jtag: bool,
}

fn find() -> Result<Vec<Candidate>> {
    let devices = Context::new().and_then(|context| context.devices());
    let devices = devices.map_err(|cause| LinkError::NoUsb(Cause::of(cause)))?;
    let candidate = |device: Device<Context>| {
        let descriptor =
            device.device_descriptor().ok().filter(|found| found.vendor_id() == VENDOR)?;
        let &(_, chip) =
            PRODUCTS.iter().find(|(product, _)| *product == descriptor.product_id())?;
        // Opening a device and reading a string claims nothing and detaches nothing.
        let handle = device.open().ok();
        let text = |index: Option<u8>| handle.as_ref()?.read_string_descriptor_ascii(index?).ok();
        let serial = text(descriptor.serial_number_string_index());
        let names = [descriptor.manufacturer_string_index(), descriptor.product_string_index()];
        let name = names.into_iter().filter_map(text).collect::<String>().to_lowercase();
        // On nearly every FPGA board with an FT2232H, the first interface is JTAG.
        let may_be_jtag = descriptor.product_id() == FT2232H
            || PROGRAMMERS.iter().any(|word| name.contains(word));
        Some(Candidate { device, chip, serial, may_be_jtag })
    };
    Ok(devices.iter().filter_map(candidate).collect())
}

/// The `--on` value and a description of each FTDI chip that has a synchronous FIFO.
pub fn candidates() -> Vec<(String, String)> {
    let describe = |Candidate { device, chip, serial, may_be_jtag }| {
        let warning =
            if may_be_jtag { "; probably a board's JTAG chip, so use its UART" } else { "" };
        let place =
            format!("{chip} on bus {}, address {}{warning}", device.bus_number(), device.address());
        match serial {
            Some(serial) => (format!("usb:{serial}"), place),
            None => ("usb".into(), place + "; no serial number, or no permission to read it"),
        }
    };
    find().unwrap_or_default().into_iter().map(describe).collect()
}

pub fn connect(serial: Option<&str>, timeout: Duration, cancel: &Cancel) -> Result<Session> {
    let (chosen, others): (Vec<_>, Vec<_>) = find()?.into_iter().partition(|found| {
        if serial.is_some() { found.serial.as_deref() == serial } else { !found.may_be_jtag }
    });
    let chip = match &chosen[..] {
        [one] => Arc::new(Chip::claim(&one.device)?),
        [] if others.iter().any(|other| other.device.open().err() == Some(rusb::Error::Access)) => {
            return Err(explain(rusb::Error::Access));
        }
        [] if serial.is_none() && !others.is_empty() => fail!(LinkError::OnlyJtag),
        [] => fail!(LinkError::NoSuchChip),
        _ => refuse!(
            "several FTDI chips are plugged in: choose one with usb:SERIAL (`reedbed devices`)"
        ),
    };

    let reader = Arc::clone(&chip);
    let read = move || {
        let mut bytes = vec![0; TRANSFER_BYTES];
        let count = transferred(reader.handle.read_bulk(ENDPOINT_IN, &mut bytes, PORT_WAIT))?;
        Ok(without_status(&bytes[..count], reader.packet_bytes))
    };
    let write = move |bytes: &[u8]| {
        let bytes = &bytes[..bytes.len().min(TRANSFER_BYTES)];
        transferred(chip.handle.write_bulk(ENDPOINT_OUT, bytes, PORT_WAIT))
    };
    let port = Threaded::new(read, write, Duration::from_millis(25), timeout);
    Session::open(Box::new(port), cancel)
        .map_err(|why| why.error(LinkError::SilentChip, LinkError::ForeignBytes))
}

/// A claimed interface. Dropping it gives the interface back to the kernel.
struct Chip {
    handle: DeviceHandle<Context>,
    packet_bytes: usize,
    detached: bool,
    claimed: bool,
}

impl Chip {
    fn claim(device: &Device<Context>) -> Result<Self> {
        let configuration = device.config_descriptor(0).map_err(explain)?;
        let packet_bytes =
            (configuration.interfaces().flat_map(|interface| interface.descriptors()))
                .flat_map(|setting| setting.endpoint_descriptors().collect::<Vec<_>>())
                .find(|endpoint| endpoint.address() == ENDPOINT_IN)
                .map_or(0, |endpoint| usize::from(endpoint.max_packet_size()));
        if packet_bytes <= STATUS_BYTES {
            fail!(LinkError::NoEndpoints);
        }
        let handle = device.open().map_err(explain)?;
        let mut chip = Self { handle, packet_bytes, detached: false, claimed: false };
        if chip.handle.kernel_driver_active(INTERFACE) == Ok(true) {
            chip.handle.detach_kernel_driver(INTERFACE).map_err(explain)?;
            chip.detached = true;
        }
        chip.handle.claim_interface(INTERFACE).map_err(explain)?;
        chip.claimed = true;
        for setting in START_UP {
            chip.set(setting).map_err(explain)?;
        }
        Ok(chip)
    }

    fn set(&self, (request, value, high): Setting) -> rusb::Result<usize> {
        let index = high << 8 | u16::from(INTERFACE + 1);
        self.handle.write_control(0x40, request, value, index, &[], Duration::from_secs(1))
    }
}

impl Drop for Chip {
    fn drop(&mut self) {
        // These fail only if the chip has gone, and then there is nothing to give back.
        if self.claimed {
            let _ = self.set(LEAVE_FIFO_MODE);
            let _ = self.handle.release_interface(INTERFACE);
        }
        if self.detached {
            let _ = self.handle.attach_kernel_driver(INTERFACE);
        }
    }
}

/// rusb reports a time-out as an error only when no byte moved.
fn transferred(result: rusb::Result<usize>) -> Result<usize> {
    match result {
        Err(rusb::Error::Timeout | rusb::Error::Interrupted) => Ok(0),
        other => other.map_err(explain),
    }
}

/// The chip begins every USB packet with status bytes, not only the first of a transfer.
fn without_status(transfer: &[u8], packet_bytes: usize) -> Vec<u8> {
    let packets = transfer.chunks(packet_bytes);
    packets.flat_map(|packet| packet.iter().skip(STATUS_BYTES)).copied().collect()
}

fn explain(cause: rusb::Error) -> Error {
    Error::Link(match cause {
        rusb::Error::Access => LinkError::ChipDenied,
        rusb::Error::Busy => LinkError::InUse,
        rusb::Error::NoDevice | rusb::Error::Io => LinkError::Unplugged,
        other => LinkError::Transfer(Cause::of(other)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn status_is_stripped_from_every_packet_of_either_size() {
        let payload: Vec<u8> = (0..1500).map(|index| index as u8).collect();
        for size in [64, 512] {
            let transfer: Vec<u8> =
                payload.chunks(size - 2).flat_map(|data| [&[0x32, 0x60], data].concat()).collect();
            assert_eq!(without_status(&transfer, size), payload);
            assert!(without_status(&[0x32, 0x60], size).is_empty());
        }
    }
}
