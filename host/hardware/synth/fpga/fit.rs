//! Whether a design fits its board, how wide a channel the rest of the chip has room for, and what
//! would fit instead.

use crate::gateware::channel_cycles;
use crate::synth::{Area, Board};
use decoders::interface::{Core, TimingBounds};
use system::error::{Result, SynthesisError, fail};

/// On a fuller chip the placer runs on without converging.
const USABLE_PERCENT: u64 = 95;
/// The channel is kept narrow enough to stay within this, since wires run out before LUTs do.
const COMFORTABLE_PERCENT: u64 = 80;
/// A design that has been synthesised may exceed that by this much. The count of LUTs moves with
/// Yosys's version, and a narrower channel halves the rate.
const TOLERANCE_PERCENT: u64 = 2;
/// Rough costs, for use before there is a netlist: the link with the narrowest channel, and each
/// further position that the channel makes in a cycle.
const FIRMWARE_LUTS: u64 = 7000;
const LUTS_A_LANE: u64 = 800;
const NARROWEST_LANES: u64 = 2;

/// A resource, with how much of it a design takes and how much it may take.
type Shortage = (&'static str, u64, u64);

pub(super) struct Fit<'a> {
    pub board: &'a Board,
    pub core: &'a Core,
}

impl Fit<'_> {
    fn lanes(&self, cycles: u64) -> u64 {
        (self.core.code.n() as u64).div_ceil(cycles).max(NARROWEST_LANES)
    }

    /// The channel's cycles a frame to try first: the core's own, if that may fit.
    pub fn first_channel(&self, bounds: TimingBounds) -> Result<u64> {
        let (estimate, needed) =
            (self.core.estimates.size.luts, self.core.estimates.size.luts + FIRMWARE_LUTS);
        // An estimate is not good enough to refuse on, unless it is far out.
        if estimate > self.board.luts * 3 / 2 {
            let usable = self.board.luts * USABLE_PERCENT / 100;
            fail!(self.too_large(("LUTs, by an estimate", needed, usable), estimate));
        }
        let room = (self.board.luts * COMFORTABLE_PERCENT / 100).saturating_sub(needed);
        let mut cycles = channel_cycles(bounds);
        while (self.lanes(cycles) - NARROWEST_LANES) * LUTS_A_LANE > room {
            cycles *= 2;
        }
        Ok(cycles)
    }

    /// After synthesis: `None` if the design may be routed as it is, or else the channel to try next.
    pub fn narrower_channel(
        &self,
        total: Area,
        core: Area,
        channel: Area,
        cycles: u64,
    ) -> Result<Option<u64>> {
        if self.shortage(total, COMFORTABLE_PERCENT + TOLERANCE_PERCENT).is_none() {
            return Ok(None);
        }
        let lanes = self.lanes(cycles);
        // The generator of the message costs about as much as two lanes.
        let with_lanes = |fewer: u64| {
            let saved = |of: u64| of * (lanes - fewer) / (lanes + 2);
            Area {
                luts: total.luts - saved(channel.luts),
                flip_flops: total.flip_flops - saved(channel.flip_flops),
                ram_blocks: total.ram_blocks - saved(channel.ram_blocks),
                ..total
            }
        };
        if let Some(shortage) = self.shortage(with_lanes(NARROWEST_LANES), USABLE_PERCENT) {
            fail!(self.too_large(shortage, core.luts));
        }
        let mut slower = cycles;
        while self.lanes(slower) > NARROWEST_LANES
            && self.shortage(with_lanes(self.lanes(slower)), COMFORTABLE_PERCENT).is_some()
        {
            slower *= 2;
        }
        Ok((slower != cycles).then_some(slower))
    }

    /// The first resource that `area` takes too much of.
    fn shortage(&self, area: Area, percent: u64) -> Option<Shortage> {
        let Board { luts, flip_flops, ram_blocks, .. } = *self.board;
        let resources = [
            ("LUTs", area.luts, Some(luts * percent / 100)),
            ("flip-flops", area.flip_flops, flip_flops.map(|all| all * percent / 100)),
            ("blocks of RAM", area.ram_blocks, ram_blocks),
        ];
        resources.into_iter().find_map(|(name, needed, usable)| {
            Some((name, needed, usable.filter(|&most| needed > most)?))
        })
    }

    /// `core_luts` says how far to trust the core's estimates of its smaller kin.
    fn too_large(&self, (resource, needed, usable): Shortage, core_luts: u64) -> SynthesisError {
        let size = &self.core.estimates.size;
        let scaled = |estimate: u64| estimate * core_luts / size.luts.max(1) + FIRMWARE_LUTS;
        let holds = |board: &Board, luts: u64| luts * 100 <= board.luts * (COMFORTABLE_PERCENT + 5);
        let whole = scaled(size.luts);
        // Whichever resource ran out is taken to shrink as the LUTs do.
        let fits = |luts: u64| holds(self.board, luts) && luts * needed <= whole * usable;
        let fitting = size.smaller.iter().filter(|(_, estimate)| fits(scaled(*estimate)));
        let mut options = Vec::from_iter(fitting.take(2).map(|(flags, _)| format!("`{flags}`")));
        let boards =
            Board::names().into_iter().filter_map(|name| Board::find(name.as_ref(), None).ok());
        let larger = boards.filter(|board| board.luts > self.board.luts && holds(board, whole));
        let smallest = larger.min_by_key(|board| board.luts);
        options.extend(smallest.map(|board| format!("`--board {}`", board.name)));
        let advice = match options.is_empty() {
            true => "No board of ours has room for it".into(),
            false => format!("Any one of these should fit: {}", options.join(", ")),
        };
        let (design, board, resource) =
            (self.core.name.clone(), self.board.name.clone(), resource.into());
        SynthesisError::TooLarge { design, board, resource, needed, usable, advice }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use decoders::testing::decoder;

    #[test]
    fn the_channel_is_narrowed_only_if_the_chip_is_clearly_too_full() {
        let board = Board::find("ulx3s-25f".as_ref(), None).unwrap();
        let core = decoder("--code 6,3 --decoder aed").core().unwrap();
        let luts = |luts| Area { luts, ..Area::default() };
        let fit = Fit { board: &board, core: &core };
        let next_channel = |percent: u64| {
            fit.narrower_channel(luts(board.luts * percent / 100), luts(11_000), luts(5_700), 16)
        };
        assert_eq!(next_channel(81), Ok(None));
        assert_eq!(next_channel(84), Ok(Some(32)));
        assert!(next_channel(110).is_err());
    }
}
