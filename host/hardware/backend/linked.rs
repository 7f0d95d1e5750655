//! A board as a target: frames streamed over its link.

use crate::link::{Request, Session};
use codes::BitMatrix;
use decoders::interface::{Decoded, Engine, Frames};
use system::Cancel;
use system::error::{LinkError, Result, fail};

/// Long enough that framing costs 5%, short enough that most survive a bad cable. A longer frame
/// has a packet to itself.
const PAYLOAD_BYTES: usize = 256;
/// Above any frame index, which is what the on-chip counter uses for its tickets.
const FIRST_TICKET: u64 = 1 << 63;

impl Engine for Session {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let contents = self.identity().contents.clone();
        let n = contents.code.n();
        let per_request = (PAYLOAD_BYTES / contents.quant.frame_bytes(n)).max(1);
        let word_bytes = contents.word_bits().div_ceil(8);
        let mut words = vec![0; frames.quantised().len() / n * word_bytes];
        let requests =
            frames.quantised().chunks(per_request * n).map(|llrs| Request::decode(&contents, llrs));
        let mut unanswered = requests.len();
        let mut requests = (FIRST_TICKET..).zip(requests).peekable();
        let mut for_others = Vec::new();

        while unanswered > 0 {
            while let Some((ticket, request)) =
                requests.next_if(|(_, request)| self.has_room_for(request))
            {
                self.submit(ticket, request)?;
            }
            let Some((ticket, reply)) = self.poll()? else { continue };
            let Some(number) = ticket.checked_sub(FIRST_TICKET) else {
                for_others.push((ticket, reply));
                continue;
            };
            let slots =
                words.chunks_mut(per_request * word_bytes).nth(number as usize).unwrap_or_default();
            if reply.len() != slots.len() {
                fail!(LinkError::WrongLength {
                    frames: slots.len() / word_bytes,
                    bytes: reply.len()
                });
            }
            slots.copy_from_slice(&reply);
            unanswered -= 1;
        }
        self.put_back(for_others);
        Ok(BitMatrix::from_packed(&words, contents.word_bits()).into())
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.stop_on(cancel);
    }
}
