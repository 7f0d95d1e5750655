//! The ways in which a board can be out of reach.
#![allow(missing_docs, reason = "each variant's message says what it is")]

use serde::{Deserialize, Serialize};

use super::Cause;

/// A failure of a port, a cable or the protocol.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LinkError {
    // Opening a port.
    #[error("no such port. `reedbed devices` lists those there are")]
    NoSuchPort,
    #[error("no such FT232H or FT2232H is plugged in. `reedbed devices` lists those that are")]
    NoSuchChip,
    #[error(
        "the only FTDI chip here looks like a board's JTAG chip, and was left alone. Use the board's \
         serial port or, if the chip is wired as a FIFO, name it with usb:SERIAL (`reedbed devices`)"
    )]
    OnlyJtag,
    #[error(
        "no permission to open the port. Join the group dialout, or install firmware/70-reedbed.rules"
    )]
    PortDenied,
    #[error(
        "no permission to open the device. Install firmware/70-reedbed.rules and plug it in again"
    )]
    ChipDenied,
    #[error("it is in use. Close the other program that has it open")]
    InUse,
    #[error("it cannot be opened as a serial port ({0})")]
    NotSerial(#[source] Cause),
    #[error("no USB device can be reached here ({0})")]
    NoUsb(#[source] Cause),
    #[error("the device has an FTDI chip's number, but not its endpoints")]
    NoEndpoints,

    // Meeting the board.
    #[error(
        "wrong baud rate: the board answers at {answers}, not {asked}. Use --on uart:{port}@{answers}"
    )]
    WrongBaud { port: String, asked: u32, answers: u32 },
    #[error(
        "no answer at {baud} baud, nor at other common rates. Check that the board is powered and \
         programmed (LED 0 blinks), and that this is its port (`reedbed devices`)"
    )]
    SilentPort { baud: u32 },
    #[error(
        "the chip is there, but nothing behind it answers. Check that the board is programmed \
         (LED 0 blinks), the wiring, and that the chip's EEPROM selects 245 FIFO"
    )]
    SilentChip,
    #[error("no reply got through. Is the link's fault too severe?")]
    SilentSimulation,
    #[error(
        "the device sends bytes, but not reedbed's packets: it is some other device, holds another \
         image, or is wired wrongly"
    )]
    ForeignBytes,
    #[error("the device frames its packets like a reedbed board, but is not one")]
    ForeignPackets,
    #[error(
        "the board speaks protocol version {board}, and this host speaks version {host}. Build the \
         image again with this host's `reedbed synth`, and program it"
    )]
    Version { board: u8, host: u8 },
    #[error("the board's description of itself is wrong: {0}")]
    BadIdentity(#[source] Cause),

    // At work.
    #[error("the board was unplugged or switched off, or its cable is failing")]
    Unplugged,
    #[error("the USB transfer failed ({0}). Plug the device in again")]
    Transfer(#[source] Cause),
    #[error("the board stopped answering. Check its power and its cable")]
    StoppedAnswering,
    #[error("the link is too noisy to get a request through. Check the cable and the baud rate")]
    TooNoisy,
    #[error("the board refused a request of kind {kind}: was it reprogrammed?")]
    Refused { kind: u8 },
    #[error("the board was given another image in mid-run")]
    Reprogrammed,
    #[error("the board answered {frames} frames with {bytes} bytes")]
    WrongLength { frames: usize, bytes: usize },
}
