//! The prover's answers on random mutants of small cores, against Icarus Verilog's on every message
//! and every pattern.

use std::process::Command;

use fastrand::Rng;

use super::*;
use crate::regress::Patterns;
use crate::user_core::testing::{CONTEXT, load};
use codes::{BitMatrix, Bits};
use hardware::gateware::Design;
use verilog::pattern;

/// For a word, in the prover and in the bench.
const PATIENCE: u64 = 40;
const BENCH: &str = include_str!("../../../tests/data/mutants/bench.sv");
const CORES: [&str; 5] = [
    include_str!("../../../tests/data/mutants/secded.v"),
    include_str!("../../../tests/data/mutants/pipeline.v"),
    include_str!("../../../tests/data/mutants/serial.v"),
    include_str!("../../../tests/data/mutants/search.v"),
    include_str!("../../../tests/data/mutants/encoder.v"),
];

/// A message, and the positions of its errors.
type Frame = (BitMatrix, Vec<usize>);

/// A core's manifest is in its lines that start with `//:`. Only those that end in `//` are mutated.
fn mutated(core: &str, rng: &mut Rng) -> String {
    let token = pattern(r"\d'd\d+|\[\d\]| (?:\^|&&?|\|\|?|[=!]=|[-+<>]) |\bdin\[\d\]");
    let mut lines = Vec::from_iter(core.lines().map(String::from));
    let open = Vec::from_iter((0..lines.len()).filter(|&at| lines[at].ends_with("//")));
    let line = &mut lines[*rng.choice(&open).unwrap()];
    // Another target would leave a bit undriven. The prover gives that any value, and Icarus's `case` none.
    let is_read = |found: &regex_lite::Match| !line[found.end()..].starts_with(" <= ");
    let found = rng.choice(Vec::from_iter(token.find_iter(line).filter(is_read))).unwrap();
    let other = match found.as_str() {
        text if let Some((bits, _)) = text.split_once("'d") => {
            format!("{bits}'d{}", rng.u32(..1 << bits.parse::<u32>().unwrap()))
        }
        text if text.starts_with('[') => format!("[{}]", rng.u8(..3)),
        // This one shows on few messages, or on none that is a frame.
        text if text.starts_with("din") => format!("({text} ^ (din == {}))", rng.u8(..128)),
        _ => format!(" {} ", rng.choice(["^", "&", "|", "==", "!=", "+", "-", "<", ">"]).unwrap()),
    };
    line.replace_range(found.range(), &other);
    lines.join("\n")
}

/// The frames of `claims` on which the core neglects its duty in Icarus.
fn failing_frames(decoder: &AnyDecoder, design: &Design, claims: &[Claim]) -> Vec<Frame> {
    let (code, output) = (&design.core.code, design.core.output);
    let messages = BitMatrix::from_fn(1 << code.k(), code.k(), |row, bit| row >> bit & 1 == 1);
    let (mut frames, mut text) = (Vec::new(), String::new());
    for (claim, message) in
        claims.iter().flat_map(|claim| messages.iter().map(move |it| (claim, it)))
    {
        for errors in Patterns::exhaustive(code).all(claim.errors) {
            let mut word = code.codewords(&message.to_matrix());
            errors.iter().for_each(|&position| word.flip(0, position));
            text += &format!("{:x}\n", word.row(0).limbs()[0]);
            frames.push((claim.duty, message.to_matrix(), errors));
        }
    }
    let (folder, mut files) = (tempfile::tempdir().unwrap(), design.files.clone());
    files.insert("frames.hex", text);
    files.push_unit("bench.sv", BENCH);
    files.write(folder.path()).unwrap();
    let run = |program: &str, flags: &str, units: &[String]| {
        let output =
            Command::new(program).current_dir(&folder).args(flags.split(' ')).args(units).output();
        let output = output.expect("`make test` installs Icarus Verilog");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let (top, n, bits, count) = (&design.core.top, code.n(), design.core.word_bits(), frames.len());
    let flags = format!(
        "-g2012 -o bench -DSYNTHESIS -DTOP={top} -DN={n} -DBITS={bits} -DFRAMES={count} -DPATIENCE={PATIENCE}"
    );
    run("iverilog", &flags, files.units());
    let said = run("vvp", "-n bench", &[]);
    assert_eq!(said.lines().filter(|line| line.starts_with('=')).count(), count, "{said}");

    let is_neglected = |duty: Duty, message: &BitMatrix, line: &str| {
        let due = match UserCore::of(decoder).unwrap().encoder() {
            Some(encoder) => encoder.model(message).unwrap(),
            None => output.expected(code, &code.codewords(message)).into_owned(),
        };
        // With an X or a dash, for no word, neither is so.
        let is_right =
            line[1..].chars().rev().eq(due.row(0).iter().map(|bit| if bit { '1' } else { '0' }));
        let is_flagged = line.starts_with("=1");
        match duty {
            Duty::Correct | Duty::Encode => !is_right,
            Duty::CorrectOrFlag => !is_right && !is_flagged,
            Duty::Flag => !is_flagged,
        }
    };
    let failing = frames
        .into_iter()
        .zip(said.lines())
        .filter(|((duty, message, _), line)| is_neglected(*duty, message, line));
    failing.map(|((_, message, errors), _)| (message, errors)).collect()
}

/// Whether the core is sound, and whether the solver was needed to prove it. A mutant that drives a
/// net twice is no circuit, and has no answer.
fn answers_agree(verilog: &str) -> Option<(bool, bool)> {
    let keys =
        Vec::from_iter(verilog.lines().filter_map(|line| line.strip_prefix("//:"))).join("\n");
    let decoder = &load(verilog, &keys).unwrap();
    let design = Design::new(decoder.require_core().unwrap(), None).unwrap();
    let (mut claims, code, cancel) = (claims(decoder).unwrap(), decoder.code(), &CONTEXT.cancel);
    let gates = match Gates::of(&design, &CONTEXT) {
        Err(error) if error.to_string().contains("two drivers") => return None,
        gates => gates.unwrap(),
    };
    let failing = failing_frames(decoder, &design, &claims);
    let mut trial = Trial::new(decoder, &gates, PATIENCE, cancel).unwrap();
    for claim in &mut claims {
        let search = Search::new(trial.breach(claim.duty), claim, &code, cancel).unwrap();
        if let Some(Counterexample { message, errors }) =
            search.run(claim, 1, |it| Ok(Some(it)), |_| {}).unwrap()
        {
            assert!(failing.contains(&(message, errors)), "a false refutation of\n{verilog}");
            return Some((false, false));
        }
        assert_eq!(claim.remaining(), 0, "no answer for\n{verilog}");
    }
    let shown = |(message, errors): &Frame| (Bits::to_hex(message.row(0)), errors.clone());
    assert_eq!(failing.first().map(shown), None, "a FALSE PROOF of\n{verilog}");
    Some((true, claims.iter().any(|claim| claim.by_solver > 0)))
}

/// Returns how many were sound, and how many of those needed the solver.
fn check_mutants(count: usize) -> (usize, usize) {
    let (mut rng, mut seen) = (Rng::with_seed(1), std::collections::HashSet::new());
    let mutants = CORES.iter().cycle().map(|core| mutated(core, &mut rng));
    let new = mutants.filter(|it| !CORES.contains(&&*format!("{it}\n")) && seen.insert(it.clone()));
    let answers = Vec::from_iter(new.filter_map(|mutant| answers_agree(&mutant)).take(count));
    (answers.iter().filter(|it| it.0).count(), answers.iter().filter(|it| it.1).count())
}

#[test]
fn the_sound_cores_are_proved_and_some_mutants_get_the_simulators_answer() {
    assert_eq!(
        CORES.map(answers_agree),
        [(true, false), (true, false), (true, false), (true, true), (true, false)].map(Some)
    );
    assert!(check_mutants(10).0 < 10);
}

#[test]
#[ignore = "slow"]
fn a_thousand_mutants_get_the_simulators_answer() {
    let (sound, by_solver) = check_mutants(1000);
    println!("{sound} of the mutants are sound, and {by_solver} of those needed the solver");
    assert!(
        (50..500).contains(&sound) && by_solver > 10,
        "{sound} sound, {by_solver} by the solver"
    );
}
