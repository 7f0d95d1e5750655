//! A simulated board behind a pseudo-terminal, where any host can open it as a serial port.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, ioctl_tiocnxcl, tcgetattr, tcsetattr};

use super::SimulatedLink;
use crate::link::Transport;
use crate::sim::SIMULATED_BAUD;
use system::error::{FileContext, Result};

pub struct VirtualPort {
    board_end: File,
    /// Held open so that the port outlives each host, and to see the baud rate that one sets.
    host_end: File,
    path: PathBuf,
}

impl VirtualPort {
    pub fn open() -> Result<Self> {
        Self::create().for_work_file(Path::new("a pseudo-terminal"))
    }

    fn create() -> std::io::Result<Self> {
        let board_end = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        grantpt(&board_end)?;
        unlockpt(&board_end)?;
        rustix::fs::fcntl_setfl(&board_end, OFlags::NONBLOCK)?;
        let path = PathBuf::from(ptsname(&board_end, Vec::new())?.to_string_lossy().into_owned());
        let host_end = rustix::fs::open(&path, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?;
        let mut settings = tcgetattr(&host_end)?;
        settings.make_raw();
        settings.set_speed(SIMULATED_BAUD)?;
        tcsetattr(&host_end, OptionalActions::Now, &settings)?;
        Ok(Self { board_end: board_end.into(), host_end: host_end.into(), path })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Carries bytes between the port and `link` until the process is ended.
    pub fn serve(mut self, mut link: SimulatedLink) -> Result<()> {
        let mut from_host = [0; 4096];
        loop {
            if link.is_idle() {
                let pause = Timespec { tv_sec: 0, tv_nsec: 50_000_000 };
                let _ = poll(&mut [PollFd::new(&self.board_end, PollFlags::IN)], Some(&pause));
            }
            // A real port forgets a killed host's exclusive hold, but ours is never closed.
            let _ = ioctl_tiocnxcl(&self.host_end);
            match self.board_end.read(&mut from_host) {
                Ok(count) => {
                    let settings = tcgetattr(&self.host_end).for_work_file(&self.path)?;
                    link.set_baud(settings.output_speed());
                    link.send(&from_host[..count])?;
                }
                Err(cause)
                    if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                Err(cause) => return Err(cause).for_work_file(&self.path),
            }
            let mut to_host = Vec::new();
            link.receive(&mut to_host)?;
            // As on a real line, what nobody reads in time is lost.
            let _ = self.board_end.write(&to_host);
        }
    }
}
