//! Keeps a curve from being measured on a user's core, or a code from being learnt from one, that is
//! not set up as its author meant.

use super::diagnosis::{diagnose, diagnose_encoder};
use super::known::{self, KnownFrames};
use super::testbench::decode_frames;
use crate::user_core::UserCore;
use codes::Code;
use decoders::interface::AnyDecoder;
use hardware::backend::{Target, Worker};
use hardware::sim::Episode;
use system::Context;
use system::error::{Result, mismatch};

/// The code that `encoder` makes, unless its words so far show that it makes none.
pub(crate) fn learnt_code(encoder: &AnyDecoder, context: &Context) -> Result<Code> {
    let user_core = UserCore::of(encoder).expect("only a user's core is an encoder");
    let learnt = user_core.encoder().expect("a decoder has been refused");
    let leak = super::unknowns::find(encoder, context)?.map(|leak| leak.text);
    let diagnosis = || diagnose_encoder(user_core, learnt, context).map(|it| it.text_after(""));
    if let Some(text) = leak.map_or_else(diagnosis, |text| Ok(Some(text)))? {
        mismatch!("no code can be learnt from {}. {text}", user_core.manifest.path().display());
    }
    Ok(learnt.code.clone()?)
}

/// Refuses a user's core that does not decode clean frames on one of `workers`, or whose words
/// change with a longer reset. The error says what to change. Our own decoders always pass.
pub fn check_before_measuring(
    decoder: &AnyDecoder,
    workers: &mut [Worker],
    context: &Context,
) -> Result<()> {
    let Some(core) = UserCore::of(decoder).and(decoder.core()) else { return Ok(()) };
    if workers.iter().any(|worker| worker.target != Target::Model)
        && let Some(leak) = super::unknowns::find(decoder, context)?
    {
        mismatch!("{} is not measured: {}", decoder.label(), leak.text);
    }
    for alike in workers.chunk_by_mut(|one, next| one.target == next.target) {
        let (worker, label) = (&mut alike[0], decoder.label());
        let target = worker.target.clone();
        let subject = match target {
            Target::Model => format!("the model of {label}"),
            _ => format!("{label} on {target}"),
        };
        let decode = |episode: &Episode| decode_frames(worker, episode);
        if let Some(text) = diagnose(decoder, &target, decode, context)?.text_after("") {
            mismatch!("{subject} is not measured. {text}");
        }
        // Any frame that this spoils counts as an error, so the curve is still the core's own.
        let strong = KnownFrames::new(&core, 1).strong();
        let words = decode_frames(worker, &strong)?.decoded.words;
        if words != known::expected(&strong, &core) {
            context.warn(format!(
                "{subject} gets some clean frames wrong when their LLRs are large. Look \
                 for a sum that overflows"
            ));
        }
    }
    Ok(())
}
