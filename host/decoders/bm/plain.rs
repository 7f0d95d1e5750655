//! The model as a textbook has it: each polynomial is evaluated term by term.

use super::algebra::{correct, root_exponent};
use super::{Bm, hard_decisions};
use crate::interface::{Decoded, Engine, Frames};
use codes::Cyclic;
use system::Cancel;
use system::error::Result;

impl Engine for Bm {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let code @ Cyclic { field, roots, layout, .. } = self.cyclic();
        let mut words = hard_decisions(frames, self.code.n());
        for row in 0..words.len() {
            self.cancel.check()?;
            let bits = |power| words.row(row).run(layout.position(power), layout.symbol_bits);
            let received =
                Vec::from_iter((0..layout.symbols).map(|it| layout.turned(bits(it)) as u16));
            let syndrome = |root| field.evaluate(received.iter().copied(), root * roots.step);
            let syndromes = Vec::from_iter((roots.first..).take(roots.count).map(syndrome));
            let chien_search = |locator: &[u16]| {
                let value =
                    |power| field.evaluate(locator.iter().copied(), root_exponent(code, power));
                (0..layout.symbols).filter(|&power| value(power) == 0).collect()
            };
            correct(code, &syndromes, chien_search, &mut words, row);
        }
        Ok(words.into())
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }
}
