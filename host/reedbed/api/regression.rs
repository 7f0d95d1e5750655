//! Hardware against the model, bit for bit.

use std::path::{Path, PathBuf};

use super::Targets;
use codes::channel::MAX_FRAMES;
use decoders::interface::Config;
use hardware::backend::Target;
use signoff::regress::{Bundle, Checker, Summary};
use system::error::{Result, refuse};
use system::{Context, json};

/// What the `regress` command does for one configuration.
///
/// ```
/// use reedbed::{Context, Regression, Targets};
///
/// // On the model, the fast path is compared with the plain one. The default target is `sim`.
/// let targets = Targets::default().on("model")?;
/// let verdict =
///     Regression::default().frames(64).run(&"--code 4,2".parse()?, &targets, &Context::default(), |_, _| {})?;
/// assert_eq!((verdict.frames(), verdict.failure()), (64, None));
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Regression {
    frames: Option<u64>,
    wait_cycles: Option<u64>,
    seed: u64,
}

const MOST_WAIT_CYCLES: u64 = 1_000_000_000;

/// From seed 1, with as many frames and as long waits as the core can be simulated for in seconds.
impl Default for Regression {
    fn default() -> Self {
        Self { frames: None, wait_cycles: None, seed: 1 }
    }
}

impl Regression {
    /// How many frames to try. On `sim` they run without a reset.
    pub fn frames(self, frames: impl Into<Option<u64>>) -> Self {
        Self { frames: frames.into(), ..self }
    }

    /// On `sim`, for how long the core's output is stalled and the core is left idle: at most 1e9.
    pub fn wait_cycles(self, wait_cycles: impl Into<Option<u64>>) -> Self {
        Self { wait_cycles: wait_cycles.into(), ..self }
    }

    /// Decides the frames, the timing and the registers' first values.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Hardware that is wrong gives a [`Verdict`] with a failure, and not an error. `progress` is
    /// told the configuration's name and the frames so far.
    pub fn run(
        &self,
        config: &Config,
        targets: &Targets,
        context: &Context,
        mut progress: impl FnMut(&str, u64),
    ) -> Result<Verdict> {
        let watch = |summary: &Summary| progress(&summary.name, summary.frames);
        let (summary, bundle) = self.checker(targets, context)?.check(config, watch)?;
        Ok(Verdict { summary, bundle })
    }

    pub(crate) fn checker<'a>(
        &self,
        targets: &'a Targets,
        context: &'a Context,
    ) -> Result<Checker<'a>> {
        let target = match &targets.on[..] {
            [] => &Target::Sim,
            [target] => target,
            _ => refuse!("a regression takes one target"),
        };
        if self.frames.is_some_and(|frames| !(1..=MAX_FRAMES).contains(&frames)) {
            refuse!("--frames must be at least 1, and at most 2^56");
        } else if self.wait_cycles > Some(MOST_WAIT_CYCLES) {
            refuse!("--wait-cycles must be at most 1e9");
        } else if *target != Target::Sim && self.wait_cycles.is_some() {
            refuse!("--wait-cycles needs --on sim, since only that can reach the core's ports");
        }
        Ok(Checker {
            target,
            frames: self.frames,
            wait_cycles: self.wait_cycles.map(|cycles| cycles as u32),
            is_suite: false,
            seed: self.seed,
            counts_coverage: false,
            targets,
            context,
        })
    }
}

/// What a [`Regression`] found.
pub struct Verdict {
    summary: Summary,
    bundle: Option<Bundle>,
}

impl Verdict {
    /// The frames that were compared.
    pub fn frames(&self) -> u64 {
        self.summary.frames
    }

    /// The first thing that was wrong, if anything was.
    pub fn failure(&self) -> Option<&str> {
        self.summary.failure.as_deref()
    }

    /// What this target cannot show.
    pub fn not_checked(&self) -> &[String] {
        &self.summary.not_checked
    }

    /// One of the `runs` of `regress --format json`.
    pub fn to_json(&self) -> String {
        json(&self.summary)
    }

    /// After a failure, writes a bundle for `reedbed replay` into `folder`, and returns its path.
    /// If the failure advises another generator, the file of that is written there too.
    pub fn save_bundle(&self, folder: impl AsRef<Path>) -> Result<Option<PathBuf>> {
        self.bundle.as_ref().map(|bundle| bundle.save(folder.as_ref())).transpose()
    }
}

impl std::fmt::Debug for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.summary.fmt(f)
    }
}
