//! A kind of decoder: what `--decoder` chooses among.

use super::{Config, Pipeline, Setting};
use crate::common::BuiltIn;
use codes::{Code, Quant, ReedMuller};
use system::error::Result;

pub struct Family {
    pub name: &'static str,
    pub summary: &'static str,
    /// The options that it takes. Any other is refused before it is built.
    pub settings: &'static [Setting],
    pub(crate) build: Build,
    /// Whether it decodes this code when no `--decoder` is given. The first in the list wins.
    pub is_default_for: fn(&Code) -> bool,
    /// Whether exact maximum likelihood is the default instead, for a code on which that is as fast.
    pub gives_way_to_ml: bool,
    /// Whether it reads `--quant hard` itself. Any other decoder is wrapped to take that.
    pub takes_hard_decisions: bool,
    /// The `--quant` of its core, if the family's own default is floating point.
    pub core_quant: Option<Quant>,
    /// Its configurations in `regress --suite quick`, and in `full`, as flags without `--decoder`.
    /// They are empty if it has no Verilog.
    pub quick_suite: &'static [&'static str],
    pub full_suite: &'static [&'static str],
}

/// Which codes a family takes, and how a decoder is made for one.
#[derive(Clone, Copy)]
pub(crate) enum Build {
    ReedMuller {
        lowest_order: u32,
        build: fn(ReedMuller, &Config, Pipeline) -> Result<BuiltIn>,
    },
    Block {
        /// Why it cannot take a code, as the end of "it needs ...".
        objection: fn(&Code) -> Option<String>,
        build: fn(&Code, &Config, Pipeline) -> Result<BuiltIn>,
    },
}

impl Family {
    /// One that has no Verilog, and is no code's default. It still needs its summary and settings.
    pub(crate) const fn new(name: &'static str, build: Build) -> Self {
        Self {
            name,
            summary: "",
            settings: &[],
            build,
            is_default_for: |_| false,
            gives_way_to_ml: false,
            takes_hard_decisions: false,
            core_quant: None,
            quick_suite: &[],
            full_suite: &[],
        }
    }

    /// One line of its suites.
    pub fn configured(&self, flags: &str) -> Result<Config> {
        Ok(Config { decoder: Some(self.name.into()), ..flags.parse()? })
    }

    /// Why it cannot decode `code`, as the end of "it needs ...".
    pub fn objection(&self, code: &Code) -> Option<String> {
        match (self.build, code.reed_muller()) {
            (Build::Block { objection, .. }, _) => objection(code),
            (Build::ReedMuller { .. }, None) => {
                Some("a Reed-Muller code, such as --code 7,2".into())
            }
            (Build::ReedMuller { lowest_order, .. }, Some(code)) => {
                (code.r() < lowest_order).then(|| format!("an order of {lowest_order} or more"))
            }
        }
    }
}
