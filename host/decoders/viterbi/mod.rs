//! The Viterbi algorithm, for convolutional codes. Software only.
//!
//! A path's cost is the sum of the LLRs at its ones. With a tail of zeros, the cheapest path is the
//! likeliest codeword. A tail-biting frame is decoded with its own end before it and its start after it,
//! which comes very near to that.

mod fast;
mod plain;

use std::ops::Range;

use super::common::simd::Vectorised;
use super::common::{BuiltIn, FINE_FORMAT, FINE_QUANT, one_model};
use crate::interface::{Build, Config, Family, LlrFormat, Pipeline};
use codes::{Code, Trellis};
use system::Cancel;
use system::error::Result;

/// A tail-biting frame is extended by this many constraint lengths on each side.
const OVERLAP: usize = 8;

pub(super) const FAMILY: Family = Family {
    summary: "The Viterbi algorithm, for convolutional codes (software only)",
    settings: &[FINE_QUANT],
    is_default_for: |code| code.trellis().is_some(),
    takes_hard_decisions: true,
    ..Family::new("viterbi", Build::Block { objection, build })
};

#[derive(Clone)]
struct Viterbi {
    code: Code,
    /// The steps of the frame in the order in which they are taken, and those of them that give the message.
    steps: Vec<usize>,
    message: Range<usize>,
    /// [`Trellis::branch`], for each register.
    branches: Vec<u8>,
    cancel: Cancel,
}

impl Viterbi {
    fn trellis(&self) -> &Trellis {
        self.code.trellis().expect("any other code meets an objection")
    }
}

fn objection(code: &Code) -> Option<String> {
    let needs = "a convolutional code, such as --code conv:140,64,poly=171/133";
    code.trellis().is_none().then(|| needs.into())
}

fn build(code: &Code, config: &Config, _: Pipeline) -> Result<BuiltIn> {
    let trellis = code.trellis().expect("any other code meets an objection");
    let (length, overlap) =
        (trellis.steps(), if trellis.is_tail_biting { OVERLAP * (trellis.memory + 1) } else { 0 });
    let first = length - overlap % length;
    let viterbi = Viterbi {
        code: code.clone(),
        steps: (first..).take(length + 2 * overlap).map(|step| step % length).collect(),
        message: overlap..overlap + code.k(),
        branches: (0..2 << trellis.memory).map(|register| trellis.branch(register)).collect(),
        cancel: Cancel::default(),
    };
    let format = config.quant.unwrap_or(FINE_FORMAT);
    let (title, models) = match format {
        LlrFormat::Quantised(quant) => (format!("Viterbi, {}", quant.title()), viterbi.models()),
        LlrFormat::Float => ("Viterbi".into(), one_model(move || Box::new(viterbi.clone()))),
    };
    let config = Config { quant: Some(format), ..Config::of(code.clone(), FAMILY.name) };
    Ok(BuiltIn::new(code.clone(), config, title, models))
}

#[cfg(test)]
mod tests {
    use crate::interface::Frames;
    use crate::testing::{decoder, on_every_path, short_of_maximum_likelihood};

    #[test]
    fn is_maximum_likelihood_with_a_tail_and_nearly_so_without() {
        for (flags, most_short) in [
            ("conv:32,10,poly=171/133", 0),
            ("conv:32,10,poly=171/133 --quant float", 0),
            ("conv:30,8,poly=7/5/3 --quant hard", 0),
            ("conv:36,12,poly=15/17/13", 24),
        ] {
            let decoder = decoder(&format!("--code {flags}"));
            let frames = decoder.typical_frames(Some(2.0)).frames(0..200).0;
            assert!(short_of_maximum_likelihood(&decoder, &frames) <= most_short, "{flags}");
        }
    }

    #[test]
    fn every_path_equals_the_plain_model() {
        for flags in [
            "conv:140,64,poly=171/133",
            "conv:120,40,poly=133/171/165 --quant hard",
            "conv:6,3,poly=3/2",
            "conv:2064,1024,poly=753/561 --quant 3:2",
            "conv:400,40,poly=3345/3613/2671/2327/3777/3775/3773/2001 --quant 8:0",
        ] {
            let decoder = decoder(&format!("--code {flags}"));
            let all = on_every_path(
                &decoder,
                &Frames::Quantised(decoder.awkward_frames(1).frames(0..37)),
            );
            assert!(all.len() > 1 && all.iter().all(|it| *it == all[0]), "{flags}");
        }
    }
}
