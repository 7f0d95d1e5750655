//! The decoders that the paper compares with, which exist only in software.

mod ensemble;
mod polar_list;
mod projection;
mod vector;

use self::projection::{Flavour, Projector};
use crate::code::{Code, Word};
use crate::design::Algorithm;

/// Decodes frames of LLRs laid end to end. No frame's result depends on its neighbours.
pub(crate) fn decode(code: Code, algorithm: &Algorithm, llrs: &[f32]) -> Vec<Word> {
    let frames = llrs.chunks_exact(code.n());
    let project = |flavour, iterations| Projector::new(code, flavour, iterations).decode(llrs);
    match *algorithm {
        Algorithm::Ipa { rule, iterations } => project(Flavour::Ipa(rule), iterations),
        Algorithm::Rpa { rule, iterations } => project(Flavour::Rpa(rule), iterations),
        Algorithm::HdIpa { iterations } => project(Flavour::Hard, iterations),
        Algorithm::PolarScl { ref polar, list } => {
            let mut decoder = polar_list::ListDecoder::new(polar, code.n(), list);
            frames.map(|frame| decoder.decode(frame)).collect()
        }
        Algorithm::Ensemble { permutations } => {
            let mut decoder = ensemble::Ensemble::new(code, permutations);
            frames.map(|frame| decoder.decode(frame)).collect()
        }
    }
}

#[cfg(test)]
mod tests;
