//! A board as a target: frames streamed over its link.

use super::Target;
use crate::channel::Frames;
use crate::code::Word;
use crate::error::{Result, fail};
use crate::link::{Request, Session};
use crate::model::Decoded;

/// Long enough that framing costs 5%, short enough that most survive a bad cable.
const PAYLOAD_BYTES: usize = 256;

impl Target for Session {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let arithmetic = self.identity().hardware.arithmetic.clone();
        let n = arithmetic.code.n();
        let per_request = PAYLOAD_BYTES * 8 / (n * arithmetic.quant.width() as usize);
        let mut words = vec![Word::default(); frames.codes().len() / n];
        let requests =
            frames.codes().chunks(per_request * n).map(|codes| Request::decode(&arithmetic, codes));
        let mut unanswered = requests.len();
        let mut requests = (0..).zip(requests).peekable();

        while unanswered > 0 {
            while let Some((ticket, request)) =
                requests.next_if(|(_, request)| self.has_room_for(request))
            {
                self.submit(ticket, request)?;
            }
            let Some((ticket, reply)) = self.poll()? else { continue };
            let slots = words.chunks_mut(per_request).nth(ticket as usize).unwrap_or_default();
            if reply.len() != slots.len() * n / 8 {
                fail!("the board answered {} frames with {} bytes", slots.len(), reply.len());
            }
            for (slot, bytes) in slots.iter_mut().zip(reply.chunks(n / 8)) {
                *slot = Word::from_bytes(bytes);
            }
            unanswered -= 1;
        }
        Ok(Decoded { words, soft: Vec::new() })
    }

    fn session(&mut self) -> Option<&mut Session> {
        Some(self)
    }
}
