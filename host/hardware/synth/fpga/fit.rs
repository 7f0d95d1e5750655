//! Whether a design fits its board, how many cores and how wide a channel the chip has room for, and
//! what would fit instead.

use crate::parallelism::{FEWEST_LANES, Parallelism};
use crate::synth::blocks::{CHANNEL, LINK};
use crate::synth::{Area, Board, Report};
use decoders::interface::Core;
use system::error::{Result, SynthesisError, fail};

/// On a fuller chip the placer runs on without converging.
const USABLE_PERCENT: u64 = 95;
/// The channel is kept narrow enough to stay within this, since wires run out before LUTs do.
const COMFORTABLE_PERCENT: u64 = 80;
/// They run out sooner on a larger chip, whose nets are longer. An LFE5U-45F did not route at 79%.
const LARGE_CHIP_LUTS: u64 = 30_000;
const COMFORTABLE_PERCENT_IF_LARGE: u64 = 72;
/// Further cores are added only within this, since each frame's wires must reach them all.
const SHARED_PERCENT: u64 = 60;
/// A design that has been synthesised may exceed those by this much. The count of LUTs moves with
/// Yosys's version, and a narrower channel halves the rate.
const TOLERANCE_PERCENT: u64 = 2;
/// Up to this many cores are added without being asked for.
const MOST_CORES: u64 = 8;
/// More hardware must raise the rate by this factor.
const WORTHWHILE_GAIN: f64 = 1.1;
/// Rough costs, for use before there is a netlist.
const LINK_LUTS: u64 = 2700;
const LUTS_A_LANE: u64 = 250;
/// What a channel of any width needs, such as its Threefry, costs about as much as this many lanes.
const FIXED_LANES: u64 = 8;
const FIRMWARE_LUTS: u64 = LINK_LUTS + (FIXED_LANES + FEWEST_LANES) * LUTS_A_LANE;

const RAM: &str = "blocks of RAM";

/// A resource, with how much of it a design takes and how much it may take.
type Shortage = (&'static str, u64, u64);

/// The parts of one design, from which the area of any other follows.
#[derive(Clone, Copy)]
pub(super) struct Costs {
    parallelism: Parallelism,
    cores: Area,
    channel: Area,
    link: Area,
}

impl Costs {
    pub fn measured(parallelism: Parallelism, report: &Report) -> Self {
        let of = |is_wanted: fn(&str) -> bool| {
            report.blocks.iter().filter(|block| is_wanted(block.name)).map(|it| it.area).sum()
        };
        let cores = of(|name| name != CHANNEL && name != LINK);
        Self {
            parallelism,
            cores,
            channel: of(|name| name == CHANNEL),
            link: of(|name| name == LINK),
        }
    }

    fn estimated(core_luts: u64) -> Self {
        let [cores, channel, link] = [core_luts, FIRMWARE_LUTS - LINK_LUTS, LINK_LUTS]
            .map(|luts| Area { luts, ..Area::default() });
        Self { parallelism: Parallelism { cores: 1, lanes: FEWEST_LANES }, cores, channel, link }
    }

    fn area(&self, other: Parallelism) -> Area {
        let Parallelism { cores, lanes } = self.parallelism;
        let channel = self.channel.share(other.lanes + FIXED_LANES, lanes + FIXED_LANES);
        [self.cores.share(other.cores, cores), channel, self.link].into_iter().sum()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Fit<'a> {
    pub board: &'a Board,
    pub core: &'a Core,
    /// One core's mean cycles for a frame.
    pub core_cycles: f64,
    /// The number of cores, unless that is to fill the chip.
    pub cores: Option<u64>,
}

impl Fit<'_> {
    /// What to synthesise first.
    pub fn by_estimate(&self) -> Result<Parallelism> {
        let estimate = self.core.estimates.size.luts;
        // An estimate is not good enough to refuse on, unless it is far out.
        if estimate > self.board.luts * 3 / 2 {
            let (needed, usable) =
                (estimate + FIRMWARE_LUTS, self.board.luts * USABLE_PERCENT / 100);
            fail!(self.too_large(("LUTs, by an estimate", needed, usable), estimate));
        }
        // A core of unknown size is measured alone.
        let cores = self.cores.or((estimate == 0).then_some(1));
        Ok(Self { cores, ..*self }.fastest(&Costs::estimated(estimate)))
    }

    /// After synthesis: what to route, which is what was synthesised unless that is too large or,
    /// with `may_grow`, leaves room for more.
    pub fn by_measure(&self, costs: &Costs, may_grow: bool) -> Result<Parallelism> {
        let (built, smallest) = (costs.parallelism, self.smallest());
        let best = self.fastest(costs);
        let is_comfortable =
            self.shortage(costs.area(built), self.limit(built) + TOLERANCE_PERCENT).is_none();
        if built.lanes == 0 {
            let shortage = self.shortage(costs.area(built), USABLE_PERCENT);
            return shortage
                .map_or(Ok(built), |it| Err(self.too_large(it, costs.cores.luts).into()));
        } else if is_comfortable {
            return Ok(if may_grow && self.is_worthwhile(best, built) { best } else { built });
        }
        match self.shortage(costs.area(smallest), USABLE_PERCENT) {
            // Blocks of RAM are too few to be foretold well enough for a refusal.
            Some((RAM, ..)) if built != smallest => Ok(smallest),
            // The encoder of a long code can be the largest part of an image.
            Some(_) if self.core.code.is_long() => Ok(Parallelism { lanes: 0, ..smallest }),
            Some(shortage) if smallest.cores == 1 => {
                fail!(self.too_large(shortage, costs.cores.luts / built.cores))
            }
            Some(shortage) => fail!(self.refusal(shortage, "Ask for fewer --cores".into())),
            None => Ok(best),
        }
    }

    fn smallest(&self) -> Parallelism {
        Parallelism::narrowest(&self.core.code, self.cores.unwrap_or(1))
    }

    fn limit(&self, parallelism: Parallelism) -> u64 {
        match self.board.luts {
            _ if parallelism.cores > self.smallest().cores => SHARED_PERCENT,
            LARGE_CHIP_LUTS.. => COMFORTABLE_PERCENT_IF_LARGE,
            _ => COMFORTABLE_PERCENT,
        }
    }

    fn is_worthwhile(&self, larger: Parallelism, smaller: Parallelism) -> bool {
        let cycles = |it: Parallelism| it.cycles_per_frame(&self.core.code, self.core_cycles);
        // A channel that the cores have to wait for is worth widening for any gain.
        let gain = if larger.cores > smaller.cores { WORTHWHILE_GAIN } else { 1.0 };
        cycles(larger) * gain < cycles(smaller)
    }

    /// Of those that leave room to route, or else the smallest.
    fn fastest(&self, costs: &Costs) -> Parallelism {
        let counts = self.smallest().cores..=self.cores.unwrap_or(MOST_CORES);
        let all = counts.flat_map(|cores| Parallelism::widths(&self.core.code, cores));
        let fitting = all.filter(|&it| self.shortage(costs.area(it), self.limit(it)).is_none());
        fitting
            .fold(self.smallest(), |best, it| if self.is_worthwhile(it, best) { it } else { best })
    }

    /// The first resource that `area` takes too much of.
    fn shortage(&self, area: Area, percent: u64) -> Option<Shortage> {
        let Board { luts, flip_flops, ram_blocks, .. } = *self.board;
        let resources = [
            ("LUTs", area.luts, Some(luts * percent / 100)),
            ("flip-flops", area.flip_flops, flip_flops.map(|all| all * percent / 100)),
            (RAM, area.ram_blocks, ram_blocks),
        ];
        resources.into_iter().find_map(|(name, needed, usable)| {
            Some((name, needed, usable.filter(|&most| needed > most)?))
        })
    }

    /// `core_luts` says how far to trust the core's estimates of its smaller kin.
    fn too_large(&self, shortage: Shortage, core_luts: u64) -> SynthesisError {
        let (_, needed, usable) = shortage;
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
        self.refusal(shortage, advice)
    }

    fn refusal(&self, (resource, needed, usable): Shortage, advice: String) -> SynthesisError {
        let (design, board, resource) =
            (self.core.name.clone(), self.board.name.clone(), resource.into());
        SynthesisError::TooLarge { design, board, resource, needed, usable, advice }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use decoders::testing::decoder;

    /// What follows the synthesis of one core of `core_luts` that takes 4.5 cycles, with 16 lanes.
    fn next(core_luts: u64, cores: Option<u64>, may_grow: bool) -> Result<(u64, u64)> {
        let board = Board::find("ulx3s-25f".as_ref(), None).unwrap();
        let core = decoder("--code 6,3 --decoder aed").core().unwrap();
        let luts = |luts| Area { luts, ..Area::default() };
        let parallelism = Parallelism { cores: 1, lanes: 16 };
        let costs =
            Costs { parallelism, cores: luts(core_luts), channel: luts(4800), link: luts(2000) };
        let fit = Fit { board: &board, core: &core, core_cycles: 4.5, cores };
        fit.by_measure(&costs, may_grow).map(|it| (it.cores, it.lanes))
    }

    #[test]
    fn the_channel_is_narrowed_only_if_the_chip_is_clearly_too_full() {
        // The chip has 24,288 LUTs, so these fill 81%, 84% and 110% of it.
        assert_eq!(next(12_900, None, true), Ok((1, 16)));
        assert_eq!(next(13_600, None, true), Ok((1, 8)));
        assert!(next(19_900, None, true).is_err());
    }

    #[test]
    fn cores_are_added_while_they_fit_and_the_channel_can_feed_them() {
        assert_eq!(next(2000, None, true), Ok((2, 32)));
        assert_eq!(next(2000, None, false), Ok((1, 16)));
        assert_eq!(next(2000, Some(1), true), Ok((1, 16)));
        assert_eq!(next(3500, None, true), Ok((2, 16)));
        assert_eq!(next(5000, None, true), Ok((1, 16)));
    }
}
