//! The one habit of the Tang Nano 20K's USB bridge, a BL616, that matters to the link.

/// Ctrl-X and then Ctrl-C. Sipeed's wiki gives this as the way into the chip's own shell.
const SHELL_KEYS: [u8; 2] = [0x18, 0x03];

/// Carries bytes until the host sends `SHELL_KEYS`, and none from then on.
#[derive(Default)]
pub(super) struct Bl616 {
    previous: u8,
    pub is_in_shell: bool,
}

impl Bl616 {
    /// Those of the host's bytes that reach the board.
    pub fn pass<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let is_carried = |&&byte: &&u8| {
            self.is_in_shell |= [std::mem::replace(&mut self.previous, byte), byte] == SHELL_KEYS;
            !self.is_in_shell
        };
        &bytes[..bytes.iter().take_while(is_carried).count()]
    }
}
