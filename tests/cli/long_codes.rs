//! Reed-Solomon, long BCH, convolutional and LDPC codes, and a user's core for one.

use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, Normal};

use crate::regress::{CORE, example, take_bundle};
use crate::support::*;

/// Rate 1/2, with a staircase of check bits as in DVB-S2, and three more ones in each message column.
fn staircase(lifting: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut shift = |row: usize, column: usize| match column.checked_sub(12) {
        None if (row + 12 - column).is_multiple_of(4) => rng.usize(..lifting).to_string(),
        Some(check) if check == row || check + 1 == row => "0".into(),
        _ => "-1".into(),
    };
    (0..12)
        .map(|row| Vec::from_iter((0..24).map(|column| shift(row, column))).join(" ") + "\n")
        .collect()
}

/// Each line of known.txt has a code, a message, its codeword, and that word with errors. They were made
/// with galois 0.4 and with libfec.
#[test]
fn words_are_those_of_other_libraries() {
    let scratch = Scratch::new();
    for line in text("long_codes/known.txt").lines() {
        let [code, message, codeword, received] = Vec::from_iter(line.split(' '))[..] else {
            panic!("{line}")
        };
        let encoded = scratch.pipe(message.as_bytes(), &format!("encode - --code {code}")).ok();
        assert_eq!(encoded.stdout.trim(), codeword, "{code}");
        scratch.write("received.hex", received);
        let decoded = scratch
            .run(&format!("decode received.hex --values bits --code {code} --emit message"))
            .ok();
        assert_eq!(decoded.stdout.trim(), message, "{code}");
    }
}

#[test]
fn hard_decoding_has_the_error_rate_of_theory() {
    for (code, symbols, bits, rate, corrects, ebn0_db) in [
        ("rs:204,188,first=0", 204, 8, 188.0 / 204.0, 8, 6.0),
        ("rs:15,11", 15, 4, 11.0 / 15.0, 2, 5.0),
        ("bch:4200,4096", 4200, 1, 4096.0 / 4200.0, 8, 6.6),
        ("bch:2048,2025", 2048, 1, 2025.0 / 2048.0, 2, 7.5),
    ] {
        let line = format!("fer --code {code} --ebn0 {ebn0_db} --errors 3000 --format json");
        let fer = Scratch::new().run(&line).ok().json()["points"][0]["fer"].as_f64().unwrap();
        let right = Normal::standard().cdf((2.0 * rate * 10f64.powf(ebn0_db / 10.0)).sqrt());
        let theory = Binomial::new(1.0 - right.powi(bits), symbols).unwrap().sf(corrects);
        assert!((fer / theory - 1.0).abs() < 0.07, "{code}: {fer} against {theory}");
    }
}

#[test]
fn a_base_matrix_is_lifted_and_punctured_however_it_is_written() {
    let (scratch, base) = (Scratch::new(), staircase(27));
    let marks = format!("0 0{}", " 1".repeat(22));
    scratch.write("h.qc", format!("24 12 27\n{base}\n{marks}\n"));
    scratch.write("base.txt", &base);
    scratch
        .write("printed.txt", format!("B = [{}];", base.replace("-1", "-").replace('\n', ";\r\n")));
    let info = |code: &str| scratch.run(&format!("info --format json --code {code}")).ok().json();
    let expected = info("h.qc");
    assert_eq!([&expected["n"], &expected["k"], &expected["punctured_columns"]], [594, 324, 54]);
    scratch.write(
        "h.alist",
        scratch.run("matrix parity --code h.qc --format alist").exits(0, "punctured").stdout,
    );
    for same in [
        "base.txt,lifting=27,punctured=0-53",
        "printed.txt,punctured=0-26,z=27,punctured=27-53",
        "h.alist,punctured=0-53",
    ] {
        assert_eq!(info(same), expected, "{same}");
    }
    scratch.run("info --code h.alist,punctured=0-400").refuses("too much is punctured");
    scratch.run("info --code base.txt,lifting=9999").refuses("at most 65536");

    // A run file holds the matrix and its puncturing.
    let first = scratch.counts("--code h.qc --ebn0 1.5 --errors 20 --out run.json");
    std::fs::remove_file(scratch.path("h.qc")).unwrap();
    scratch.run(&format!("replay run.json --ebn0 1.5 --frame {}", first[0][4][0])).exits(0, "");
}

#[test]
fn the_longest_ldpc_code_works_in_little_memory() {
    let scratch = Scratch::new();
    scratch.write("h.qc", format!("24 12 2700\n{}", staircase(2700)));
    let mut rng = fastrand::Rng::with_seed(1);
    let message = hex::encode(Vec::from_iter((0..4050).map(|_| rng.u8(..)))) + "\n";
    scratch.write("message.hex", &message);
    let codeword = scratch.capped(500, "encode message.hex --code h.qc").ok().stdout;
    assert!(codeword.starts_with(message.trim()) && codeword.len() == 16_201);
    scratch.write("received.hex", format!("ffffff{}", &codeword[6..]));
    assert_eq!(scratch.run("decode received.hex --values bits --code h.qc").ok().stdout, codeword);
    let points = scratch.counts("--code h.qc --ebn0 0,5 --max-frames 16");
    assert_eq!([&points[0][2], &points[1][2]], [16, 0]);
    scratch.run("matrix generator --code h.qc").refuses("--format alist");
}

#[test]
fn the_reed_solomon_example_passes_and_counts_as_our_decoder_does_on_every_target() {
    let scratch = example("reed_solomon");
    let run = scratch.run(&format!("regress {CORE} --format json")).ok().json()["runs"][0].clone();
    let correction = &run["correction"];
    assert_eq!(
        [&correction["errors"], &correction["required"], &correction["symbol_bits"]],
        [8; 3]
    );
    assert_eq!(correction["flags_failures"], true);

    let point = "--ebn0 5.8 --errors 20";
    let ours = scratch.counts(&format!("--code rs:204,188,first=0 {point}"));
    for target in ["sim", "sim-usb", "sim-usb --stream"] {
        assert_eq!(scratch.counts(&format!("{CORE} {point} --on {target}")), ours, "{target}");
    }
    scratch.write("core.toml", format!("like = '--decoder bm'\n{}", scratch.read("core.toml")));
    scratch.run(&format!("regress {CORE} --frames 300")).ok();
}

fn assert_caught(correct: &str, faulty: &str, hint: &str) {
    let scratch = example("reed_solomon");
    scratch.edit("rs_decoder.sv", correct, faulty);
    scratch.run(&format!("regress {CORE}")).exits(1, hint);
    take_bundle(&scratch);
    scratch.run("replay bundle.json").exits(1, "reproduced");
}

#[test]
#[ignore = "slow"]
fn faults_in_the_reed_solomon_example_are_caught() {
    let mends = "is_root && !has_failed ?";
    assert_caught(mends, "is_root && !has_failed && step_q != 203 ?", "symbol 203");
    assert_caught(mends, "is_root && !has_failed && step_q != 117 ?", "symbol 117");
    assert_caught("balance_q < 0 ||", "balance_q <= 0 ||", "corrects = 7");
    assert_caught("giving_q && failed_q}", "1'b0}", "flag stays low");
    assert_caught(
        "times(evaluator_q, inverse_q)",
        "(times(evaluator_q, inverse_q) == 8'hff ? 8'hfe : times(evaluator_q, inverse_q))",
        "symbol",
    );
}

#[test]
#[ignore = "builds a board"]
fn a_board_whose_encoder_would_not_fit_is_sent_its_frames() {
    let scratch = Scratch::new();
    scratch.write("h.qc", format!("24 12 96\n{}", staircase(96)));
    scratch.write("signs.sv", data("cores/serial_signs.sv"));
    scratch.run("manifest signs.sv --code h.qc --quant 3:2 --out core.toml").ok();
    scratch.run(&format!("regress {CORE}")).exits(1, "corrects = 0");
    let line = format!("{CORE} --ebn0 12 --errors 10");
    scratch.run(&format!("fer {line} --on sim-usb")).exits(0, "host sends every frame");
    assert_eq!(scratch.counts(&format!("{line} --on sim-usb")), scratch.counts(&line));
}
