//! The host's view of rtl/reedbed_decoder.sv, which holds any of the cascades.

use std::sync::Arc;

use serde_json::json;

use super::{Cascade, lengths};
use crate::common::{Rtl, parameters};
use crate::interface::{Block, Estimates, FixedTiming, Size};
use codes::ReedMuller;

/// Values in all first-order decoders together. Verilator needs about a quarter of an hour and
/// several gigabytes at this size, and no FPGA comes near it.
const MAX_BUILT_LANES: u64 = 1 << 14;
const INPUT_AND_OUTPUT_CYCLES: u64 = 2;

impl Cascade {
    /// The values in all first-order decoders together.
    fn lanes(&self) -> u64 {
        self.units().sum::<u64>() << (self.code.m() - self.code.r() + 1)
    }

    /// Fitted to syntheses: so much for each bit in a unit, and for each bit of a frame at each level.
    fn luts(&self) -> u64 {
        let values = self.iterations() * lengths(self.code).iter().sum::<usize>();
        (24 * self.lanes() + 13 * values as u64) * u64::from(self.quant.width())
    }

    fn size(&self) -> Size {
        let with_units = |pus: u32| Self { pus, ..self.clone() };
        let mut size = Size::by_flag("--pus", self.pus, |pus| with_units(pus).luts());
        if self.iterations() > 1 {
            let once = Self { directions: self.directions[..1].to_vec(), ..with_units(1) };
            size.smaller.push(("--pus 1 --iterations 1".into(), once.luts()));
        }
        for code in
            (3..self.code.m()).rev().flat_map(|m| ReedMuller::new(m, self.code.r().min(m - 1)))
        {
            let directions = vec![lengths(code); self.iterations()];
            let luts = Self { code, directions, ..with_units(1) }.luts();
            size.smaller.push((format!("--code {},{} --pus 1", code.m(), code.r()), luts));
        }
        size
    }

    /// `latency` is that of the iterations, to which the top adds a register for each. The caller
    /// must add the parameter that picks its core.
    pub fn rtl(&self, name: &str, blocks: &'static [Block], latency: u64) -> Rtl {
        let Self { code, quant, pus, fod_depth, crossbar_depth, .. } = *self;
        let (iterations, lanes) = (self.iterations(), self.lanes());
        let latency = latency + iterations as u64 + INPUT_AND_OUTPUT_CYCLES;
        let excess = (lanes.div_ceil(MAX_BUILT_LANES) as u32).next_power_of_two();
        let most_pus = (pus / excess).max(1);
        Rtl {
            name: format!("{name} P={pus}"),
            details: format!(
                "Q({quant}) iterations={iterations} depth={fod_depth}+{crossbar_depth}"
            ),
            top: "reedbed_decoder",
            parameters: parameters(&[
                ("M", code.m()),
                ("R", code.r()),
                ("P", pus),
                ("ITERATIONS", iterations as u32),
                ("W", quant.width()),
                ("FOD_DEPTH", fod_depth),
                ("CROSSBAR_DEPTH", crossbar_depth),
            ]),
            soft_taps: iterations,
            timing: Arc::new(FixedTiming { cycles: self.cycles_per_frame(), latency }),
            estimates: Estimates {
                blocks,
                lanes,
                too_large: (excess > 1).then(|| format!("choose --pus from 1 to {most_pus}")),
                size: self.size(),
                clock_ratio: None,
                to_speed_up: "A lower --pus may help, or a greater --fod-depth or --crossbar-depth",
                gives_codewords: false,
                picked_module: None,
                facts: vec![
                    ("pus", "Processing units P", json!(pus)),
                    ("units", "Units in each iteration", json!(self.units().collect::<Vec<_>>())),
                ],
            },
        }
    }
}
