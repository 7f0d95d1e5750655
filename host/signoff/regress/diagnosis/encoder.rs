//! Why an encoder's words are not those of a code, or not of the one that its manifest names.

use toml::Value;

use super::change::{self, Change};
use super::{Diagnosis, driving};
use crate::regress::unknowns::ZERO_SEEDS;
use crate::user_core::UserCore;
use crate::user_core::encoder::{self, Encoder};
use decoders::interface::DecoderSpec;
use hardware::gateware::Design;
use hardware::sim::CoreBuild;
use system::Context;
use system::error::Result;

/// Longer latencies that are tried, in cycles more than the manifest's.
const OTHER_LATENCIES: [i64; 5] = [1, -1, 2, 3, 4];

pub(in crate::regress) fn diagnose_encoder(
    user_core: &UserCore,
    encoder: &Encoder,
    context: &Context,
) -> Result<Diagnosis> {
    if encoder.is_right() {
        return Ok(Diagnosis::default());
    }
    let (count, manifest) = (encoder.messages.len(), &user_core.manifest);
    let wrong = count - encoder.right_words();
    let symptom = match &encoder.code {
        Err(fault) => fault.to_string(),
        Ok(code) if encoder.is_named => format!("{wrong} of {count} words are not those of {code}"),
        Ok(_) => format!("{wrong} of {count} words show that it is not linear"),
    };
    let symptom = Some(format!("The encoder does not work: {symptom}."));
    // With no code named, the words of zero and of single bits are right by definition.
    if 4 * wrong < 3 * encoder::RANDOM_MESSAGES {
        return Ok(Diagnosis { symptom, ..Diagnosis::default() });
    }

    context.note("The encoder's words are wrong. Trying the usual causes.");
    let changed = |changes: &[Change]| -> Result<Option<Encoder>> {
        let loaded = change::load(manifest, changes, context)?;
        Ok(loaded.as_ref().and_then(UserCore::of).and_then(UserCore::encoder).cloned())
    };
    let works = |changes: &[Change]| Ok(changed(changes)?.is_some_and(|it| it.is_right()));
    let mut candidates = Vec::new();
    if encoder.is_named && encoder.words.len() == count {
        let (reversal, order) = (Change::reversal(manifest), Change::other_bit_order(manifest));
        candidates =
            vec![vec![], vec![order.clone()], vec![reversal.clone()], vec![order, reversal]];
    }
    for mut changes in candidates {
        let inverted = changed(&changes)?.map_or(Vec::new(), |it| it.inverted_positions());
        if !inverted.is_empty() || manifest.invert.is_some() {
            let positions =
                Vec::from_iter(inverted.into_iter().map(|it| Value::Integer(it as i64)));
            changes.push(Change::new(manifest, "invert", positions, "inverted positions"));
        }
        if works(&changes)? {
            return Ok(Diagnosis { symptom, leads: true, ..change::advise(&[changes]) });
        }
    }
    let present = manifest.latency.map(|cycles| cycles as i64);
    let latencies = present.into_iter().flat_map(|it| OTHER_LATENCIES.map(|more| it + more));
    let latencies = latencies.map(|it| Change::new(manifest, "latency", it, "another latency"));
    let candidates = latencies.chain(Change::other_polarity(manifest)).map(|change| vec![change]);
    let mut found = driving::first_that_works(candidates, &works)?;
    if found.is_none() && carries_state(user_core, encoder, context)? {
        let cause = Some(driving::carried_state(manifest, &works)?);
        return Ok(Diagnosis { symptom, cause, leads: true, ..Diagnosis::default() });
    } else if found.is_none() {
        found = driving::other_timing(user_core, encoder.words.len() < count, &works)?;
    }
    let mut diagnosis = Diagnosis { symptom, leads: true, ..change::advise(found.as_slice()) };
    diagnosis.cause.get_or_insert_with(|| super::doubts(user_core));
    Ok(diagnosis)
}

/// Whether one message gives different words, the first and the second time after power-up.
fn carries_state(user_core: &UserCore, encoder: &Encoder, context: &Context) -> Result<bool> {
    let Some(core) = user_core.core() else { return Ok(false) };
    let last = encoder.messages.row(encoder.messages.len() - 1);
    let twice = encoder::episode(&codes::BitMatrix::from_rows([last; 2], core.code.n()));
    let build = CoreBuild::new(&Design::new(core, None)?, context)?;
    let words = build.power_up(ZERO_SEEDS, None)?.play(&twice).decoded.words;
    Ok(words.len() == 2 && words.row(0) != words.row(1))
}
