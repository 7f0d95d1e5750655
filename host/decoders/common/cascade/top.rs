//! The host's view of rtl/reedbed_decoder.sv, which holds any of the cascades.

use std::sync::Arc;

use serde_json::json;

use super::{Cascade, lengths};
use crate::interface::{Block, Config, Core, FixedTiming, LlrFormat, Rule, Size};
use codes::Output;
use codes::ReedMuller;

/// Values in all first-order decoders together. Verilator needs about a quarter of an hour and
/// several gigabytes at this size, and no FPGA comes near it.
const MAX_BUILT_LANES: u64 = 1 << 14;

/// One of the module's cores.
pub(crate) struct Variant {
    pub name: &'static str,
    /// The value of the parameter that picks it.
    pub number: u8,
    pub blocks: &'static [Block],
    pub to_speed_up: &'static str,
}

impl Cascade {
    pub fn config(&self, name: &str) -> Config {
        Config {
            quant: Some(LlrFormat::Quantised(self.quant)),
            iterations: Some(self.iterations()),
            rule: Some(Rule::MinSum),
            pus: Some(self.pus),
            fod_depth: Some(self.fod_depth),
            crossbar_depth: Some(self.crossbar_depth),
            ..Config::of(self.code, name)
        }
    }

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
        let with_units = |power: u32| Self { pus: 1 << power, ..self.clone() };
        let fewer_units = (0..self.pus.ilog2())
            .rev()
            .map(|power| (format!("--pus {}", 1 << power), with_units(power).luts()));
        let once = Self { directions: self.directions[..1].to_vec(), ..with_units(0) };
        let once =
            (self.iterations() > 1).then(|| ("--pus 1 --iterations 1".to_owned(), once.luts()));
        let shorter = (3..self.code.m()).rev().filter_map(|m| {
            let code = ReedMuller::new(m, self.code.r().min(m - 1)).ok()?;
            let smaller =
                Self { code, directions: vec![lengths(code); self.iterations()], ..with_units(0) };
            Some((format!("--code {m},{} --pus 1", code.r()), smaller.luts()))
        });
        Size { luts: self.luts(), smaller: fewer_units.chain(once).chain(shorter).collect() }
    }

    /// `config` are the whole decoder's.
    pub fn core(&self, variant: &Variant, config: Config, latency: u64) -> Core {
        let Self { code, quant, pus, fod_depth, crossbar_depth, .. } = *self;
        let iterations = self.iterations();
        let parameters = [
            ("M", code.m()),
            ("R", code.r()),
            ("P", pus),
            ("ITERATIONS", iterations as u32),
            ("W", quant.width()),
            ("FOD_DEPTH", fod_depth),
            ("CROSSBAR_DEPTH", crossbar_depth),
            ("LEAN", variant.number.into()),
        ];
        let lanes = self.lanes();
        let excess = (lanes.div_ceil(MAX_BUILT_LANES) as u32).next_power_of_two();
        let name = format!("{code} {} P={pus}", variant.name);
        Core {
            test_name: format!(
                "{name} Q({quant}) iterations={iterations} depth={fod_depth}+{crossbar_depth}"
            ),
            name,
            code: code.into(),
            quant,
            output: Output::default(),
            top: "reedbed_decoder".into(),
            parameters: parameters.map(|(name, value)| (name.into(), value.to_string())).into(),
            own_files: None,
            soft_taps: iterations,
            exact_timing: Some(Arc::new(FixedTiming { cycles: self.cycles_per_frame(), latency })),
            relaxed: false,
            description: config.to_description(),
            blocks: variant.blocks,
            lanes,
            too_large: (excess > 1)
                .then(|| format!("choose --pus from 1 to {}", (pus / excess).max(1))),
            size: self.size(),
            to_speed_up: variant.to_speed_up,
            facts: vec![
                ("pus", "Processing units P", json!(pus)),
                ("units", "Units in each iteration", json!(self.units().collect::<Vec<_>>())),
            ],
        }
    }
}
