//! `fer`, `plot` and run files beyond Reed-Muller codes, and for cores that have no model.

use reedbed::{BitMatrix, Channel, Code, NoisyFrames};
use serde_json::Value;

use crate::support::{ROOT, Scratch, counts};

const HAMMING: &str = "1 0 0 0 1 1 0\n0 1 0 0 1 0 1\n0 0 1 0 0 1 1\n0 0 0 1 1 1 1\n";

fn first_point(scratch: &Scratch, line: &str) -> Value {
    scratch.run(&format!("fer {line} --format json")).ok().json()["points"][0].clone()
}

#[test]
fn a_run_of_any_decoder_replays_resumes_and_is_drawn() {
    for flags in [
        "--code 5,2 --min-fer 1e-3",
        "--code 5,2 --decoder polar-scl",
        "--code 5,2 --quant hard",
        "--code 5,2 --decoder osd",
        "--code polar:32,8",
        "--code bch:15,7 --quant 3:2",
    ] {
        let (scratch, line) = (Scratch::new(), format!("{flags} --ebn0 1"));
        let run = scratch.run(&format!("fer {line} --errors 5 --out run.json --format json"));
        assert_eq!(run.ok().json()["version"], 3, "{flags}");
        assert_eq!(scratch.run("replay run.json").ok().stdout.lines().count(), 5);
        assert_eq!(scratch.counts(&format!("{line} --out run.json")), scratch.counts(&line));
        assert!(!scratch.run("plot run.json --ber").ok().stdout.contains("gain"), "{flags}");
        scratch.edit("run.json", "\"version\": 3", "\"version\": 4");
        scratch.run("plot run.json").refuses("version 4");
    }
}

#[test]
fn a_run_file_knows_its_matrix_by_content_and_outlives_the_matrixs_file() {
    let scratch = Scratch::new();
    scratch.write("g.txt", HAMMING);
    let expected = scratch.counts("--code g.txt --ebn0 2,3");
    scratch.run("fer --code g.txt --ebn0 2 --errors 10 --out run.json").ok();

    scratch.write("same.txt", HAMMING.replace(' ', ","));
    scratch.run("fer --code generator:same.txt --ebn0 2 --errors 20 --out run.json").ok();
    scratch.edit("g.txt", "0 0 0 1 1 1 1", "0 0 0 1 1 1 0");
    let refusal = scratch.run("fer --code g.txt --ebn0 2 --out run.json").refuses("different run");
    assert_eq!(refusal.stderr.matches("Matrix(7,4)").count(), 2, "{}", refusal.stderr);

    std::fs::remove_file(scratch.path("g.txt")).unwrap();
    let resumed = scratch.run("fer --code g.txt --ebn0 2,3 --out run.json --format json");
    assert_eq!(counts(&resumed.exits(0, "there is no file g.txt").json()), expected);
    scratch.run("replay run.json").ok();
    assert!(scratch.run("plot run.json").ok().stdout.contains("Matrix(7,4)"));

    scratch.run("fer --code g.txt --ebn0 2 --out new.json").refuses("g.txt");
    scratch.run("fer --code 4,2 --ebn0 2 --out other.json").ok();
    scratch.run("fer --code g.txt --ebn0 2 --out other.json").refuses("g.txt");
}

#[test]
fn hard_decisions_on_a_perfect_code_give_the_fer_of_theory() {
    // At Es/N0 = 0 dB a bit flips with probability Q(sqrt(2)), and two flips defeat the decoder.
    let flip: f64 = 0.078_649_6;
    let theory = 1.0 - (1.0 - flip).powi(7) - 7.0 * flip * (1.0 - flip).powi(6);
    let point =
        first_point(&Scratch::new(), "--code hamming:7,4 --quant hard --esn0 0 --errors 1e4");
    assert!((point["fer"].as_f64().unwrap() / theory - 1.0).abs() < 0.03, "{point}");
}

#[test]
fn a_core_with_no_model_is_set_beside_osd_and_given_its_loss() {
    let scratch = Scratch::new();
    scratch.tool("cp", &format!("-r '{ROOT}/tests/data/release-0.2.0/core' core")).ok();
    let line = "--core core/no_model.toml --ebn0 4 --out run.json";
    let early = first_point(&scratch, &format!("{line} --errors 3"));
    assert!(early["reference"]["loss_db"].is_null(), "three errors say too little");
    let core = first_point(&scratch, &format!("{line} --errors 400"));

    let osd = "--code 4,2 --decoder osd --quant 3:2";
    let same = first_point(
        &scratch,
        &format!("{osd} --ebn0 4 --errors 0 --max-frames {}", core["frames"]),
    );
    let reference = &core["reference"];
    assert_eq!(
        ["frames", "frame_errors"].map(|key| &reference[key]),
        [&core["frames"], &same["frame_errors"]]
    );
    let loss = reference["loss_db"].as_f64().unwrap();
    let shifted = first_point(&scratch, &format!("{osd} --ebn0 {} --errors 2000", 4.0 - loss));
    let ratio = shifted["fer"].as_f64().unwrap() / core["fer"].as_f64().unwrap();
    assert!(loss > 0.2 && (0.85..1.15).contains(&ratio), "{loss} dB, {ratio}");

    let table = scratch.run(&format!("fer {line}")).ok().stdout;
    assert!(table.contains("Loss, dB") && table.contains(&format!(" {loss:.2} |")), "{table}");
    let csv = scratch.run(&format!("fer {line} --format csv")).ok().stdout;
    assert!(csv.contains(",loss_db,") && csv.contains(&format!(",{loss},")), "{csv}");
    assert!(first_point(&scratch, "--core core/core.toml --ebn0 4").get("reference").is_none());
}

#[test]
fn errors_that_a_core_did_not_flag_are_counted() {
    // The core flags a frame unless a codeword is within one flip of it.
    let code: Code = "hamming:39,32".parse().unwrap();
    let source = NoisyFrames::new(&code, Channel::Awgn, 3.0, 1).unwrap();
    let (llrs, sent) = source.llrs(0..1000).unwrap();
    let (mut errors, mut unflagged) = (0, 0);
    for (frame, sent) in llrs.chunks(39).zip(sent.iter()) {
        let with_flip = |flip| {
            let bits = Vec::from_iter((0..39).map(|z| u8::from((frame[z] < 0.0) != (z == flip))));
            BitMatrix::from_bits(&bits, 39).unwrap()
        };
        let near = (0..=39).map(with_flip).find(|word| code.contains(word.row(0)));
        let is_wrong = near.as_ref().map(|word| word.row(0).iter().ne(sent.iter()));
        errors += u64::from(is_wrong != Some(false));
        unflagged += u64::from(is_wrong == Some(true));
    }
    assert!(0 < unflagged && unflagged < errors);

    let scratch = Scratch::new();
    let line = format!("--core '{ROOT}/examples/secded/core.toml' --ebn0 3 --errors 0");
    for rest in ["--max-frames 1000 --on sim-usb", "--max-frames 1000 --out run.json"] {
        // The second run resumes this one.
        scratch.run(&format!("fer {line} --max-frames 300 --out run.json")).ok();
        let point = first_point(&scratch, &format!("{line} {rest}"));
        assert_eq!([&point["frame_errors"], &point["unflagged_errors"]], [errors, unflagged]);
    }
    let table = scratch.run(&format!("fer {line} --max-frames 1000 --out run.json")).ok().stdout;
    assert!(table.contains("Not flagged") && table.contains(&format!(" {unflagged} |")), "{table}");
}
