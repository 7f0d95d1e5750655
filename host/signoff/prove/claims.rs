//! What is to be proved of a core, and the circuit that says when it is not so.

use super::circuit::{Circuit, Cone, Input, Wire};
use super::unrolling::unroll;
use crate::regress::{Patterns, Promise};
use crate::user_core::UserCore;
use codes::{BitMatrix, Bits, Code, Quant};
use decoders::interface::{AnyDecoder, Core};
use hardware::synth::gates::Gates;
use indicatif::HumanCount;
use system::Cancel;
use system::error::{Result, refuse};

const MOST_PATTERNS: u64 = 200_000_000;

/// What a core must do with a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Duty {
    /// Give what was sent, without its flag.
    Correct,
    CorrectOrFlag,
    Flag,
    Encode,
}

/// For every message, and every pattern of so many errors.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Claim {
    pub errors: usize,
    pub duty: Duty,
    pub patterns: u64,
    /// The patterns that have been proved, in each way.
    pub by_linearity: u64,
    pub by_solver: u64,
}

impl Claim {
    pub fn remaining(&self) -> u64 {
        self.patterns - self.by_linearity - self.by_solver
    }
}

/// It is cheap to make, and refuses a core that cannot be proved for a reason that its manifest shows.
pub(super) fn claims(decoder: &AnyDecoder) -> Result<Vec<Claim>> {
    let Some(user_core) = UserCore::of(decoder) else {
        refuse!("only a core of your own can be proved: give its manifest with --core FILE.toml");
    };
    let core = decoder.require_core()?;
    if core.quant != Quant::HARD {
        refuse!("it takes LLRs, and a proof covers only patterns of wrong bits");
    } else if core.vhdl().is_some() {
        refuse!("it is VHDL, which Yosys does not read");
    } else if user_core.manifest.flush {
        refuse!("a proof gives it one frame, and with `flush` that gets no word");
    }
    Code::check_generator_size(core.code.n().max(core.word_bits() - 1), core.code.k())
        .or_else(|_| refuse!("its code is too long"))?;
    let claim =
        |errors, duty, patterns| Claim { errors, duty, patterns, by_linearity: 0, by_solver: 0 };
    if user_core.manifest.is_encoder() {
        return Ok(vec![claim(0, Duty::Encode, 1)]);
    }
    let (promise, patterns) =
        (Promise::new(&core, &user_core.manifest), Patterns::exhaustive(&core.code));
    let beyond = if promise.only_detects() { Duty::Flag } else { Duty::CorrectOrFlag };
    let (mut claims, mut total) = (Vec::new(), 0u64);
    for errors in 0..=promise.corrects.max(promise.detects) {
        let count = patterns.count(errors).unwrap_or(u64::MAX);
        total = total.saturating_add(count);
        if total > MOST_PATTERNS {
            refuse!(
                "it has over {} patterns of up to {errors} errors. To prove less, set `corrects` and \
                 `detects` below that",
                HumanCount(MOST_PATTERNS)
            );
        }
        claims.push(claim(
            errors,
            if errors <= promise.corrects { Duty::Correct } else { beyond },
            count,
        ));
    }
    Ok(claims)
}

/// One frame on its way through a core, for any message and any errors.
pub(super) struct Trial {
    circuit: Circuit,
    pub cycles: u64,
    is_given: Wire,
    is_wrong: Wire,
    is_flagged: Wire,
}

impl Trial {
    /// The core has `patience` cycles for its word.
    pub fn new(
        decoder: &AnyDecoder,
        gates: &Gates,
        patience: u64,
        cancel: &Cancel,
    ) -> Result<Self> {
        let Core { code, output, .. } = &decoder.require_core()?;
        // Both the frame and the word that is due are affine in the message, so these fix them.
        let mut messages = BitMatrix::zeros(1, code.k());
        messages.append(&BitMatrix::identity(code.k()));
        let frames = code.codewords(&messages);
        let words = match UserCore::of(decoder).and_then(UserCore::encoder) {
            Some(encoder) => encoder.model(&frames)?,
            None => output.expected(code, &frames).into_owned(),
        };

        let mut circuit = Circuit::new();
        let mut frame = affine_wires(&mut circuit, &frames);
        for (position, wire) in (0..).zip(&mut frame) {
            let error = circuit.input(Input::Error(position));
            *wire = circuit.xor(*wire, error);
        }
        let answer = unroll(gates, &mut circuit, &frame, patience, cancel)?;
        let (data, flag) = answer.word.split_at(output.data_bits(code));
        let mut is_wrong = Wire::ZERO;
        for (&given, due) in data.iter().zip(affine_wires(&mut circuit, &words)) {
            let differs = circuit.xor(given, due);
            is_wrong = circuit.or(is_wrong, differs);
        }
        let is_flagged = flag.first().copied().unwrap_or(Wire::ZERO);
        Ok(Self { circuit, cycles: answer.cycles, is_given: answer.is_given, is_wrong, is_flagged })
    }

    /// Its output is 1 where the core neglects `duty`.
    pub fn breach(&mut self, duty: Duty) -> Cone {
        let Self { circuit, is_given, is_wrong, is_flagged, .. } = self;
        let is_bad_word = match duty {
            Duty::Correct | Duty::Encode => circuit.or(*is_wrong, *is_flagged),
            Duty::CorrectOrFlag => circuit.and(*is_wrong, !*is_flagged),
            Duty::Flag => !*is_flagged,
        };
        let breach = circuit.or(is_bad_word, !*is_given);
        circuit.cone(breach)
    }
}

/// A wire for each column. `rows` has its values for the zero message, and then for each single bit.
fn affine_wires(circuit: &mut Circuit, rows: &BitMatrix) -> Vec<Wire> {
    let wire = |column: Bits| {
        let bits = (1..rows.len()).filter(|&row| column.bit(row) != column.bit(0));
        bits.fold(Wire::constant(column.bit(0)), |sum, row| {
            let bit = circuit.input(Input::Message(row as u32 - 1));
            circuit.xor(sum, bit)
        })
    };
    rows.transposed().iter().map(wire).collect()
}
