//! A decoder as users write it: on the command line, in run files and in failure bundles.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::arithmetic::check_iterations;
use super::{Algorithm, Arithmetic, Decoder, Hardware, Pipeline, Quant, Rule, Schedule};
use crate::code::{Code, PolarCode};
use crate::error::{Error, Result, refuse};

/// First-order decodes in one iteration on one frame. Beyond this a frame takes many seconds.
const MAX_WORK: u64 = 1 << 22;
const MAX_LIST: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    /// The paper's decoder
    Ipa,
    /// Fewer directions, no crossbars: the same FER from far less logic
    Lean,
    /// Recursive projection-aggregation (software only)
    Rpa,
    /// Hard-decision IPA (software only)
    HdIpa,
    /// List decoding of the 5G polar code with the same n and k (software only)
    PolarScl,
    /// Permutation ensemble, close to maximum likelihood (software only)
    Ensemble,
}

#[derive(Clone, Debug, Default, PartialEq, clap::Parser, Serialize, Deserialize)]
#[command(next_help_heading = "Decoder")]
#[serde(default)]
pub(crate) struct Options {
    /// The code, as m,r in either order: 7,2 or RM(7,2). A board knows its own
    #[arg(long, value_name = "M,R")]
    pub code: Option<Code>,
    /// Which decoder [default: ipa]
    #[arg(long)]
    pub decoder: Option<Kind>,
    /// LLR format as integer:fraction bits, or float [default: 3:2]
    #[arg(long, value_name = "I:F")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quant: Option<String>,
    /// 1 to 8 [default: 2; for rpa and hd-ipa, m/2 rounded up]
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub iterations: Option<usize>,
    /// lean: directions in each iteration, as 64,16,16 or 32x16,8x8
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub schedule: Option<Schedule>,
    /// Float ipa and rpa: the projection rule [default: min-sum]
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<Rule>,
    /// polar-scl: the list size; ensemble: the permutations. 1 to 256 [default: 32]
    #[arg(long, value_name = "N", visible_alias = "permutations")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub list: Option<usize>,
    /// Processing units, a power of two. Changes speed and size, never the result
    #[arg(long, value_name = "P")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pus: Option<u32>,
    /// Registers in a first-order decoder [default: the paper's; for synth, the most]
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fod_depth: Option<u32>,
    /// Registers in a crossbar, 0 to 4 [default: 0; for synth, one every two stages]
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crossbar_depth: Option<u32>,
}

impl Options {
    /// Reads options as they would stand on a command line.
    pub fn from_flags(flags: &str) -> Result<Self> {
        let words = std::iter::once("reedbed").chain(flags.split_whitespace());
        clap::Parser::try_parse_from(words).map_err(|cause| Error::Input(cause.to_string()))
    }

    /// Checks the options and fills in the defaults.
    pub fn resolve(&self, pipeline: Pipeline) -> Result<Decoder> {
        let Some(code) = self.code else { refuse!("which code? Add, for example, --code 7,2") };
        let kind = self.decoder.unwrap_or(Kind::Ipa);
        let quant = self.fixed_point(kind)?;
        self.refuse_unused(kind, quant.is_some())?;

        let by_length = code.m().div_ceil(2) as usize;
        let iterations = self.iterations.unwrap_or(if kind == Kind::Ipa { 2 } else { by_length });
        check_iterations(iterations)?;
        let rule = self.rule.unwrap_or(Rule::MinSum);
        let list = self.list.unwrap_or(32);
        if !(1..=MAX_LIST).contains(&list) {
            refuse!("--list {list} is not supported: choose 1 to {MAX_LIST}");
        }

        let hardware = |arithmetic: Arithmetic| {
            check_work(code, &arithmetic.schedule)?;
            Hardware::new(arithmetic, self.pus, self.fod_depth, self.crossbar_depth, pipeline)
                .map(Decoder::Fixed)
        };
        let algorithm = match (kind, quant) {
            (Kind::Lean, Some(quant)) => {
                return hardware(Arithmetic::lean(code, quant, self.schedule(code)?)?);
            }
            (_, Some(quant)) => return hardware(Arithmetic::ipa(code, quant, iterations)?),
            (Kind::Ipa | Kind::Lean, None) => Algorithm::Ipa { rule, iterations },
            (Kind::Rpa, None) => Algorithm::Rpa { rule, iterations },
            (Kind::HdIpa, None) => Algorithm::HdIpa { iterations },
            (Kind::PolarScl, None) => Algorithm::PolarScl { polar: PolarCode::like(code)?, list },
            (Kind::Ensemble, None) => Algorithm::Ensemble { permutations: list },
        };
        if !matches!(kind, Kind::PolarScl | Kind::Ensemble) {
            check_work(code, &Schedule::full(code, 1))?;
        }
        Ok(Decoder::Software(code, algorithm))
    }

    /// The format, or `None` for floating point.
    fn fixed_point(&self, kind: Kind) -> Result<Option<Quant>> {
        let in_verilog = matches!(kind, Kind::Ipa | Kind::Lean) && self.rule != Some(Rule::Tanh);
        match self.quant.as_deref() {
            None | Some("float") if kind == Kind::Lean && (self.quant.is_some() || !in_verilog) => {
                refuse!("the lean decoder is fixed-point min-sum only")
            }
            None => Ok(in_verilog.then(Quant::default)),
            Some("float") => Ok(None),
            Some(text) if in_verilog => text.parse().map(Some),
            Some(text) => refuse!("--quant {text} suits only ipa and lean with the min-sum rule"),
        }
    }

    fn refuse_unused(&self, kind: Kind, fixed_point: bool) -> Result<()> {
        let listing = matches!(kind, Kind::PolarScl | Kind::Ensemble);
        let flags = [
            ("--iterations", self.iterations.is_some(), !listing),
            ("--schedule", self.schedule.is_some(), kind == Kind::Lean),
            ("--rule", self.rule.is_some(), !listing && kind != Kind::HdIpa),
            ("--list", self.list.is_some(), listing),
            ("--pus", self.pus.is_some(), fixed_point),
            ("--fod-depth", self.fod_depth.is_some(), fixed_point),
            ("--crossbar-depth", self.crossbar_depth.is_some(), fixed_point),
        ];
        match flags.into_iter().find(|&(_, given, used)| given && !used) {
            Some((flag, ..)) => refuse!("{flag} means nothing to this decoder: leave it out"),
            None => Ok(()),
        }
    }

    fn schedule(&self, code: Code) -> Result<Schedule> {
        let schedule = self.schedule.clone().unwrap_or_else(|| Schedule::lean(code));
        match self.iterations {
            Some(count) if self.schedule.is_none() => Ok(schedule.resized(count)),
            Some(count) if count != schedule.iterations().len() => {
                refuse!("--iterations {count} disagrees with --schedule {schedule}")
            }
            _ => Ok(schedule),
        }
    }

    /// The options that are set, as flag and value.
    pub fn flags(&self) -> Vec<(String, String)> {
        let serde_json::Value::Object(fields) = serde_json::json!(self) else { return Vec::new() };
        let flag = |(name, value): (String, serde_json::Value)| {
            let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            (format!("--{}", name.replace('_', "-")), text)
        };
        fields.into_iter().filter(|(_, value)| !value.is_null()).map(flag).collect()
    }

    /// Only what decides the output.
    pub fn without_timing(self) -> Self {
        Self { pus: None, fod_depth: None, crossbar_depth: None, ..self }
    }

    /// Refuses any option that is set and differs from what a board reports.
    pub fn check_against(&self, board: &Hardware) -> Result<()> {
        let actual = Decoder::Fixed(board.clone()).options().flags();
        let quant = self
            .quant
            .as_ref()
            .map(|text| text.parse::<Quant>().map_or(text.clone(), String::from));
        for (flag, wanted) in (Self { quant, ..self.clone() }).flags() {
            let found =
                actual.iter().find(|(name, _)| *name == flag).map(|(_, value)| value.as_str());
            if found != Some(&wanted) {
                refuse!(
                    "the board was built with {flag} {}, not {wanted}. Leave the option out, \
                     or program another image",
                    found.unwrap_or("unset")
                );
            }
        }
        Ok(())
    }
}

fn check_work(code: Code, schedule: &Schedule) -> Result<()> {
    match schedule.work().max() {
        Some(work) if work > MAX_WORK => refuse!(
            "{code} needs {work} first-order decodes an iteration, and the limit is {MAX_WORK}: \
             with every direction, r can be at most 5 for m = 7 and 4 for m = 8"
        ),
        _ => Ok(()),
    }
}
