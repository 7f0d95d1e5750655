//! Why a user's core does not give back what was sent: what was seen, the usual cause that fits,
//! and the line of the manifest that mends it.

mod generator;
mod remedy;
mod reset;
mod sample;
mod symptom;

use self::remedy::Search;
use self::sample::Sample;
use self::symptom::Symptom;
use codes::BitMatrix;
use decoders::interface::AnyDecoder;
use hardware::backend::Place;
use hardware::gateware::Design;
use hardware::sim::{CoreBuild, Episode, Outcome, Scenario};
use system::Context;
use system::error::{Error, Result};

/// No search finds this cause, since it would have to try every code.
const ANOTHER_CODE: &str = "The core may be for another code of the same size, such as one with its \
    check bits in other positions. Put its own parity-check matrix in a file, as rows of 0 and 1, \
    and name that in the manifest with `code = \"parity:FILE\"`.";

#[derive(Debug, Default)]
pub(super) struct Diagnosis {
    /// What is wrong with the words of clean frames, if anything is.
    symptom: Option<Symptom>,
    /// The frames among which that was seen.
    sample: Episode,
    pub cause: Option<Cause>,
}

#[derive(Debug)]
pub(super) struct Cause {
    /// Whole sentences: the cause, and what to do.
    pub text: String,
    /// One in which the core goes wrong for this cause.
    pub scenario: Scenario,
    /// A file that the text tells the user to put in the manifest: its name, and the matrix in it.
    pub generator: Option<(String, BitMatrix)>,
}

impl Diagnosis {
    /// One in which the core was seen to go wrong, if it was.
    pub fn scenario(&self) -> Option<Scenario> {
        let of_symptom = self.symptom.as_ref().map(|_| Scenario::new(0, vec![self.sample.clone()]));
        self.cause.as_ref().map(|cause| cause.scenario.clone()).or(of_symptom)
    }

    /// Whole sentences, unless nothing was found.
    pub fn text(&self) -> Option<String> {
        self.text_after("")
    }

    /// The same, but without a symptom that has been `said` already.
    pub fn text_after(&self, said: &str) -> Option<String> {
        let cause = self.cause.as_ref().map(|cause| cause.text.as_str());
        let fits_another_code = self.symptom.as_ref().is_some_and(|it| it.fits_another_code);
        let cause = cause.or(fits_another_code.then_some(ANOTHER_CODE));
        let symptom = self.symptom.as_ref().map(|symptom| &symptom.text);
        let symptom = symptom.filter(|&symptom| !said.contains(symptom));
        let Some(symptom) = symptom else { return cause.map(str::to_owned) };
        let text = format!("Clean frames do not come back as sent: {symptom}.");
        Some(cause.map_or(text.clone(), |cause| format!("{text} {cause}")))
    }
}

/// Looks at what `decode` makes of clean frames on `place`, and tries the causes in the simulator.
/// One of our own decoders has no manifest, and gets no diagnosis.
pub(super) fn diagnose(
    decoder: &AnyDecoder,
    place: &Place,
    decode: impl FnOnce(&Episode) -> Result<Outcome>,
    context: &Context,
) -> Result<Diagnosis> {
    let Some(manifest) = decoder.manifest() else { return Ok(Diagnosis::default()) };
    let core = decoder.require_core()?;
    let sample = Sample::new(&core);
    let seen = decode(&sample.episode)?;
    let symptom = symptom::describe(&core, &sample.clean_words(), &seen);
    let diagnosis = Diagnosis { symptom, sample: sample.episode.clone(), cause: None };
    if *place == Place::Model {
        return Ok(diagnosis);
    }
    let design = Design::new(core, None)?;
    let build = match CoreBuild::new(&design, false, context) {
        Ok(build) => build,
        // A real board can be used on a machine that has no Verilator.
        Err(Error::Tool(error)) if place.is_port() => {
            context.warn(format!("the core's reset was not checked, since {error}"));
            return Ok(diagnosis);
        }
        Err(error) => return Err(error),
    };
    let search = Search { decoder, manifest, sample: &sample, context };
    // A wrong latency also makes words depend on the reset, so that is tried last.
    let cause = match search.run(&build)? {
        Some(cause) => Some(cause),
        None => reset::check(&search, &design, &build)?,
    };
    Ok(Diagnosis { cause, ..diagnosis })
}
