//! Why a user's core does not give back what was sent: what was seen, the usual cause that fits,
//! and the line of the manifest that mends it.

mod generator;
mod remedy;
mod reset;
mod sample;
mod symptom;

use self::remedy::Search;
use self::sample::Sample;
use crate::user_core::UserCore;
use codes::BitMatrix;
use decoders::interface::AnyDecoder;
use hardware::backend::Target;
use hardware::gateware::Design;
use hardware::sim::{CoreBuild, Episode, Outcome, Scenario};
use system::Context;
use system::error::{Error, Result};

/// It is empty if nothing was found.
#[derive(Default)]
pub(super) struct Diagnosis {
    /// What is wrong with the words of clean frames.
    symptom: Option<String>,
    /// Whole sentences: the cause, and what to do.
    cause: Option<String>,
    /// One in which the core was seen to go wrong.
    pub scenario: Option<Scenario>,
    /// A file that `cause` tells the user to put in the manifest: its name, and the matrix in it.
    pub generator: Option<(String, BitMatrix)>,
}

impl Diagnosis {
    fn of_cause(cause: String, scenario: Scenario) -> Self {
        Self { cause: Some(cause), scenario: Some(scenario), ..Self::default() }
    }

    /// Whole sentences, but without a symptom that has been `said` already.
    pub fn text_after(&self, said: &str) -> Option<String> {
        let symptom = self.symptom.iter().filter(|&symptom| !said.contains(symptom));
        let symptom = symptom.map(|it| format!("Clean frames do not come back as sent: {it}."));
        symptom.chain(self.cause.clone()).reduce(|symptom, cause| format!("{symptom} {cause}"))
    }
}

/// Looks at what `decode` makes of clean frames on `place`, and tries the causes in the simulator.
/// One of our own decoders has no manifest, and gets no diagnosis.
pub(super) fn diagnose(
    decoder: &AnyDecoder,
    target: &Target,
    decode: impl FnOnce(&Episode) -> Result<Outcome>,
    context: &Context,
) -> Result<Diagnosis> {
    let Some(UserCore { manifest, .. }) = UserCore::of(decoder) else {
        return Ok(Diagnosis::default());
    };
    let core = decoder.require_core()?;
    let sample = Sample::new(&core);
    let seen = decode(&sample.episode)?;
    let mut diagnosis = symptom::describe(&core, &sample.clean_words(), &seen).unwrap_or_default();
    diagnosis.scenario = diagnosis.symptom.as_ref().map(|_| sample.scenario());
    if *target == Target::Model {
        return Ok(diagnosis);
    }
    let design = Design::new(core, None)?;
    let build = match CoreBuild::new(&design, context) {
        Ok(build) => build,
        // A real board can be used on a machine that has no Verilator.
        Err(Error::Tool(error)) if target.is_port() => {
            context.warn(format!("the core's reset was not checked, since {error}"));
            return Ok(diagnosis);
        }
        Err(error) => return Err(error),
    };
    let search = Search { decoder, manifest, design: &design, sample: &sample, context };
    // A wrong latency also makes words depend on the reset, so that is tried last.
    let found = match search.run(&build)? {
        Some(found) => Some(found),
        None => reset::check(&search, &build)?,
    };
    Ok(match found {
        Some(found) => Diagnosis { symptom: diagnosis.symptom, ..found },
        None => diagnosis,
    })
}
