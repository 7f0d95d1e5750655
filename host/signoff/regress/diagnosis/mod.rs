//! Why a user's core does not give back what was sent: what was seen, the usual cause that fits,
//! and the line of the manifest that mends it.

mod change;
mod driving;
mod encoder;
mod generator;
mod remedy;
mod reset;
mod sample;
mod symptom;

pub(super) use self::driving::mend_flag;
pub(super) use self::encoder::diagnose_encoder;
use self::remedy::Search;
use self::sample::Sample;
use crate::user_core::UserCore;
use codes::BitMatrix;
use decoders::interface::AnyDecoder;
use hardware::backend::Target;
use hardware::gateware::Design;
use hardware::sim::{CoreBuild, Episode, Outcome, Scenario};
use system::Context;
use system::error::{CoreFault, Error, Result};

/// It is empty if nothing was found.
#[derive(Default)]
pub(super) struct Diagnosis {
    /// A sentence on what is wrong with the words of clean frames.
    symptom: Option<String>,
    /// Whole sentences: the cause, and what to do.
    cause: Option<String>,
    /// Whether so few words are right that the manifest is likelier to be wrong than the core.
    leads: bool,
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
        let symptom = self.symptom.clone().filter(|it| said.is_empty() || !it.contains(said));
        symptom
            .into_iter()
            .chain(self.cause.clone())
            .reduce(|symptom, cause| format!("{symptom} {cause}"))
    }

    /// The whole report of a `failure`, in which `what` was seen.
    pub fn around(&self, failure: String, what: &str) -> String {
        match self.text_after(if self.leads { "" } else { what }) {
            Some(text) if self.leads => format!("{text}\nThe first to fail was {failure}"),
            Some(text) => format!("{failure}.\n{text}"),
            None => failure,
        }
    }

    /// It comes before any that there is.
    pub fn add_cause(&mut self, sentences: Option<String>) {
        self.cause = sentences
            .into_iter()
            .chain(self.cause.take())
            .reduce(|one, next| format!("{one} {next}"));
    }
}

/// Sentences for a core that hardly works at all, and for which no remedy has been found.
fn doubts(user_core: &UserCore) -> String {
    let path = user_core.manifest.path().display();
    let opening = format!(
        "The core may be sound, and driven wrongly. Check {path} first: the role and the polarity of each \
         port, when a frame starts and ends, and the form of the data on each side."
    );
    [&[opening], user_core.idle_ports()].concat().join(" ")
}

/// Looks at what `decode` makes of clean frames on `place`, and tries the causes in the simulator.
/// One of our own decoders has no manifest, and gets no diagnosis.
pub(super) fn diagnose(
    decoder: &AnyDecoder,
    target: &Target,
    decode: impl FnOnce(&Episode) -> Result<Outcome>,
    context: &Context,
) -> Result<Diagnosis> {
    let Some(user_core) = UserCore::of(decoder) else { return Ok(Diagnosis::default()) };
    if let Some(encoder) = user_core.encoder() {
        return diagnose_encoder(user_core, encoder, context);
    }
    let core = decoder.require_core()?;
    let sample = Sample::new(&core);
    let seen = decode(&sample.episode)?;
    let mut diagnosis = symptom::describe(&core, &sample.clean_words(), &seen).unwrap_or_default();
    diagnosis.scenario = diagnosis.symptom.as_ref().map(|_| sample.scenario());
    if *target == Target::Model {
        return Ok(diagnosis);
    }
    let clean = sample.clean_words();
    let right = seen.decoded.words.iter().zip(clean.iter()).filter(|(given, sent)| given == sent);
    // Some are right by chance, or as they are the first after power-up.
    diagnosis.leads = 4 * right.count()
        <= clean.len() + (4 * clean.len()).checked_shr(core.code.k() as u32).unwrap_or(0);
    diagnosis.leads &= diagnosis.symptom.is_some();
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
    // Any other fault may have cut short a run that would have given words.
    let has_waited = matches!(
        seen.fault,
        None | Some(
            CoreFault::Stuck { .. } | CoreFault::WaitsForReady { .. } | CoreFault::StuckOnBoard
        )
    );
    let (manifest, is_silent) = (&user_core.manifest, has_waited && seen.decoded.words.is_empty());
    let search = Search {
        decoder,
        user_core,
        manifest,
        design: &design,
        sample: &sample,
        is_silent,
        context,
    };
    // A wrong latency also makes words depend on the reset, so that is tried last.
    let found = match search.run(&build)? {
        Some(found) => Some(found),
        None if is_silent => None,
        None => reset::check(&search, &build)?,
    };
    let Some(found) = found else {
        diagnosis.add_cause(diagnosis.leads.then(|| doubts(user_core)));
        return Ok(diagnosis);
    };
    Ok(Diagnosis { symptom: diagnosis.symptom, leads: diagnosis.leads, ..found })
}
