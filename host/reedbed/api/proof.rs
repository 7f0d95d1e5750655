//! A user's core, for every message.

use std::path::{Path, PathBuf};

use super::Targets;
use decoders::interface::Config;
use signoff::prove::{Answer, Report, prove};
use signoff::regress::Bundle;
use system::error::Result;
use system::{Context, json};

/// What the `prove` command finds.
///
/// ```no_run
/// use reedbed::{Answer, Context, Proof, Targets};
///
/// let config = "--core examples/secded/core.toml".parse()?;
/// let proof = Proof::attempt(&config, &Targets::default(), &Context::default(), |_, _| {})?;
/// assert_eq!(proof.answer(), Answer::Proved);
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Debug)]
pub struct Proof {
    pub(crate) report: Report,
    bundle: Option<Bundle>,
}

impl Proof {
    /// A core that is wrong gives [`Answer::Refuted`], and not an error. `targets` gives the threads.
    /// `progress` is told the patterns of errors that are proved, and all of them.
    pub fn attempt(
        config: &Config,
        targets: &Targets,
        context: &Context,
        progress: impl FnMut(u64, u64),
    ) -> Result<Self> {
        prove(config, targets, context, progress).map(|(report, bundle)| Self { report, bundle })
    }

    /// Only [`Answer::Proved`] is a pass.
    pub fn answer(&self) -> Answer {
        self.report.result
    }

    /// Why it is refuted, or not decided.
    pub fn failure(&self) -> Option<&str> {
        self.report.failure.as_deref()
    }

    /// What `prove --format json` prints.
    pub fn to_json(&self) -> String {
        json(&self.report)
    }

    /// If it is refuted, writes a bundle for `reedbed replay` into `folder`, and returns its path.
    pub fn save_bundle(&self, folder: impl AsRef<Path>) -> Result<Option<PathBuf>> {
        self.bundle.as_ref().map(|bundle| bundle.save(folder.as_ref())).transpose()
    }
}
