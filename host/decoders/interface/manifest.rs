//! What the harness may ask of the manifest of a user's core.

use std::collections::BTreeSet;
use std::path::Path;

use super::AnyDecoder;
use system::Context;
use system::error::Result;

/// A key here is one of those that stand above the manifest's tables.
pub trait CoreManifest {
    fn path(&self) -> &Path;

    /// The line of `key`, counted from 1, if the manifest has it.
    fn line(&self, key: &str) -> Option<usize>;

    /// The value of `key` as it was written, if the manifest has it.
    fn value(&self, key: &str) -> Option<toml::Value>;

    /// The same core with `key` set to `value`. It is an error if that does not suit the core.
    fn with(&self, key: &str, value: toml::Value, context: &Context) -> Result<AnyDecoder>;

    fn claims(&self) -> Claims;

    /// The same core with frames back to back, if it has a valid input and a valid output, and the
    /// manifest leaves open whether it can take them. Each time that its output is valid then counts
    /// as a word, so that one which is busy or holds `done` high gives too few or too many.
    fn on_trial_back_to_back(&self, context: &Context) -> Result<Option<AnyDecoder>>;

    /// Whether the core has a reset port.
    fn has_reset(&self) -> bool;

    /// What stands between the core and the eight stream ports, unless it has those itself.
    fn adapter(&self) -> Option<&Adapter>;

    /// The rules of the ports that a regression cannot try on this core, each as a phrase that can
    /// follow "Not checked: ".
    fn not_checked(&self) -> Vec<String>;
}

/// The keys with which a manifest promises more, or less, than is required by default.
#[derive(Clone, Copy, Debug)]
pub struct Claims {
    pub corrects: Option<usize>,
    pub detects: Option<usize>,
    pub soft: bool,
}

/// What a report needs in order to tell a user's core from the adapter around it.
#[derive(Debug)]
pub struct Adapter {
    /// The names of the registers in the user's modules.
    pub core_registers: BTreeSet<String>,
}

impl Adapter {
    /// The name of the user's core in the top module.
    pub const CORE_INSTANCE: &str = "u_core";
    /// A word leaves the adapter this many cycles after the core has finished giving it.
    pub const ADDED_LATENCY: u64 = 1;
}
