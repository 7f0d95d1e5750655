//! What a file's numbers stand for, and the advice for files that do not say.

use crate::input::npy;
use crate::support::{Output, Scratch, data, text};

fn llrs() -> Vec<f32> {
    data("inputs/good.f32").as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
}

fn bytes<const N: usize>(of: impl Fn(f32) -> [u8; N]) -> Vec<u8> {
    llrs().into_iter().flat_map(of).collect()
}

#[test]
fn bits_offsets_and_probabilities_need_values() {
    let scratch = Scratch::new();
    scratch.decode_input("hard_bits.csv").refuses("--values bits");
    scratch.decode_input("sent.hex").refuses("--values bits");
    scratch.decode_input("hard_bits.csv --quantised").refuses("--values bits");
    scratch.decode_input("offset_u8.npy").refuses("add --values offset");
    scratch.decode_input("probabilities.npy").refuses("add --values probability");
    for line in [
        "hard_bits.csv --values bits",
        "sent.hex --values bits",
        "offset_u8.npy --values offset",
        "offset_u8.npy --values offset --offset 127.5",
        "probabilities.npy --values probability",
        "probabilities.npy --values probability --rule tanh",
    ] {
        scratch.decode_input(line).gives_the_sent_words();
    }
    for values in ["bits", "offset", "probability"] {
        scratch.decode_input(&format!("good.npy --values {values}")).refuses("Check --values");
    }
    scratch.decode_input("ascii_two.txt").refuses("from frame 4 it holds only 0 and 1");

    scratch.write("raised.f32", bytes(|llr| (llr + 90.0).to_le_bytes()));
    let refusal = scratch.run("decode raised.f32 --code 5,2").refuses("--values offset --offset");
    let advice = refusal.stderr.split("add ").nth(1).unwrap().split(". ").next().unwrap();
    scratch.run(&format!("decode raised.f32 --code 5,2 {advice}")).gives_the_sent_words();
    scratch.decode_input("probabilities.npy --values llr").exits(0, "4 frames");

    // A 12-bit converter's samples, in 16-bit words.
    scratch.write(
        "adc.npy",
        npy("<u2", false, "128,", &bytes(|llr| ((2048.0 + 40.0 * llr) as u16).to_le_bytes())),
    );
    scratch
        .run("decode adc.npy --code 5,2 --values offset")
        .gives_the_sent_words()
        .exits(0, "Taking 2048");
}

#[test]
fn signs_that_wrapped_in_an_unsigned_type_are_refused() {
    let scratch = Scratch::new();
    scratch.write("a.npy", npy("|u1", false, "128,", &bytes(|llr| [llr.signum() as i8 as u8])));
    scratch.run("decode a.npy --code 5,2").refuses("signed type");
}

#[test]
fn the_all_zero_codeword_still_decodes() {
    let scratch = Scratch::new();
    for text in ["1 1 1 1 1 1 1 1\n", "3.5 2 7 0.1 4 4 9 1\n", "0 0 0 0 0 0 0 0\n"] {
        assert_eq!(scratch.pipe(text.as_bytes(), "decode - --code 3,2").ok().stdout, "00\n");
        let told = scratch.pipe(text.as_bytes(), "decode - --code 3,2 --values llr").ok();
        assert_eq!(told.stderr, "1 frames\n");
    }
}

#[test]
fn known_bits_decode_as_infinite_ones_do() {
    let (scratch, known) = (Scratch::new(), text("inputs/known_1000.csv"));
    scratch.decode_input("known_1000.csv").gives_the_sent_words();
    for large in ["inf", "50", "1e30"] {
        scratch
            .pipe(known.replace("1000.000", large).as_bytes(), "decode - --code 5,2")
            .gives_the_sent_words();
    }
}

#[test]
fn memory_dumps_have_the_width_of_quant() {
    let scratch = Scratch::new();
    for (file, format) in [("writememb.mem", "memb"), ("writememh_5bit.hex", "memh")] {
        scratch.decode_input(file).refuses(&format!("--input-format {format}"));
        scratch.decode_input(&format!("{file} --input-format {format}")).gives_the_sent_words();
        scratch
            .decode_input(&format!("{file} --input-format {format} --quant 2:2"))
            .refuses("--quant");
    }
    scratch.decode_input("writememb.mem --input-format memb --quant 3:3").refuses("--quant");
    scratch
        .decode_input("writememh_5bit.hex --input-format memh --quant 3:3")
        .refuses("a wider type");

    let dump = text("inputs/writememh_5bit.hex");
    let extended = dump.replace("\n1", "\nf");
    for text in [format!("// 0x00000000\n@10 /* a\nb */{dump}"), dump.replace('\n', " "), extended]
    {
        scratch
            .pipe(text.as_bytes(), "decode - --code 5,2 --input-format memh")
            .gives_the_sent_words();
    }
    for (text, cause) in [("03\nxx\n", "unknown bits"), ("03\n@5\n03\n", "no gaps")] {
        scratch.pipe(text.as_bytes(), "decode - --code 5,2 --input-format memh").refuses(cause);
    }

    // Whole frames and words, as they stand on the core's ports.
    scratch.run("vectors --code 5,2 --out .").ok();
    scratch
        .run("decode llr.hex --input-format memh --code 5,2 --expect expected.hex --expect-format memh")
        .exits(0, "24 frames, 0 decoding errors");
}

#[test]
fn raw_numbers_are_read_by_their_extension() {
    let scratch = Scratch::new();
    scratch.decode_input("doubles.f64").gives_the_sent_words();
    scratch.write("doubles.bin", data("inputs/doubles.f64"));
    scratch.run("decode doubles.bin --code 5,2").refuses("--input-format");
    scratch.run("decode doubles.bin --code 5,2 --input-format f64").gives_the_sent_words();
    scratch.decode_input("good.npy --input-format f32").gives_the_sent_words();
    scratch.write("a.i16", bytes(|llr| ((100.0 * llr) as i16).to_le_bytes()));
    scratch.run("decode a.i16 --code 5,2").gives_the_sent_words();
    scratch
        .run("decode a.i16 --code 5,2 --input-format i8")
        .refuses("They fit with --stride 2 --skip 1");
    scratch
        .run("decode a.i16 --code 5,2 --input-format i8 --stride 2 --skip 1")
        .gives_the_sent_words();
    scratch.write("a.u8", bytes(|llr| [(128.0 + 4.0 * llr) as u8]));
    scratch.run("decode a.u8 --code 5,2 --values offset").gives_the_sent_words();
}

#[test]
fn complex_samples_need_their_modulation() {
    let scratch = Scratch::new();
    for file in ["iq.cfile", "iq.sigmf-data", "iq.sigmf-meta"] {
        scratch.decode_input(file).refuses("Add --modulation bpsk");
        scratch.decode_input(&format!("{file} --modulation qpsk")).refuses("Use --modulation bpsk");
        scratch.decode_input(&format!("{file} --modulation bpsk")).gives_the_sent_words();
    }
    scratch.decode_input("iq.cfile --input-format f32").refuses("They fit with --stride 2");
    scratch.decode_input("good.npy --modulation bpsk").refuses("holds real numbers");

    scratch.write("qpsk.npy", npy("<c8", false, "4, 16", &data("inputs/good.f32")));
    scratch.run("decode qpsk.npy --code 5,2").refuses("--modulation qpsk");
    for shape in ["64,", "2, 32"] {
        scratch.write("pairs.npy", npy("<c8", false, shape, &data("inputs/good.f32")));
        let line = "decode pairs.npy --code 5,2 --modulation";
        scratch.run(&format!("{line} bpsk")).refuses("--modulation qpsk");
        scratch.run(&format!("{line} qpsk")).gives_the_sent_words();
    }
    scratch.run("decode qpsk.npy --code 5,2 --modulation qpsk").gives_the_sent_words();
    scratch.write("r.sigmf-data", bytes(|llr| ((50.0 * llr) as i16).to_be_bytes()));
    scratch.write("r.sigmf-meta", text("inputs/iq.sigmf-meta").replace("cf32_le", "ci16_be"));
    scratch.run("decode r.sigmf-data --code 5,2 --modulation qpsk").gives_the_sent_words();
    scratch.write("r.sigmf-data", bytes(|llr| [(128.0 + 4.0 * llr) as u8]));
    scratch.write("r.sigmf-meta", text("inputs/iq.sigmf-meta").replace("cf32_le", "cu8"));
    scratch.run("decode r.sigmf-data --code 5,2 --modulation qpsk").gives_the_sent_words();
}

/// The options with values that a message offers its reader, each as one choice.
fn advice(output: &Output) -> Vec<String> {
    let option = regex_lite::Regex::new(r"--(input-format|values|modulation) [a-z]\w+").unwrap();
    option.find_iter(&output.stderr).map(|found| found.as_str().into()).collect()
}

#[test]
fn following_the_advice_never_gives_wrong_words() {
    let files = [
        "good.f32",
        "doubles.f64",
        "iq.cfile",
        "hard_bits.csv",
        "sent.hex",
        "sent.npy",
        "writememb.mem",
        "writememh_5bit.hex",
        "good.npy",
        "llr.xlsx",
    ];
    let made = [
        bytes(|llr| f64::from(llr).to_le_bytes()),
        bytes(|llr| f64::from(llr.round()).to_le_bytes()),
        bytes(|llr| llr.round().to_le_bytes()),
        bytes(|llr| ((100.0 * llr) as i16).to_le_bytes()),
        bytes(|llr| (llr as i16).to_le_bytes()),
        bytes(|llr| [llr as i8 as u8]),
        bytes(|llr| [(128.0 + 4.0 * llr) as u8]),
        bytes(|llr| [(30.0 * llr) as i8 as u8]),
        bytes(|llr| ((1500.0 * llr) as i16).to_le_bytes()),
        bytes(|llr| ((1000.0 * llr) as i32).to_le_bytes()),
        bytes(f32::to_be_bytes),
        bytes(|llr| half::f16::from_f32(llr).to_le_bytes()),
    ];
    let (scratch, mut decoded) = (Scratch::new(), 0);
    for (number, bytes) in
        files.map(|name| data(&format!("inputs/{name}"))).into_iter().chain(made).enumerate()
    {
        scratch.write("capture.dat", bytes);
        let first = scratch.run("decode capture.dat --code 5,2");
        let followed = advice(&first).into_iter().filter(|option| option != "--values llr");
        let followed =
            followed.map(|it| scratch.run(&format!("decode capture.dat --code 5,2 {it}")));
        let outputs = Vec::from_iter(followed.chain([first]));
        let is_right = |output: &Output| output.stdout == text("inputs/sent.hex");
        let is_refused = |output: &Output| output.status == 2 && output.stdout.is_empty();
        // Where several choices are offered, one of them must be right.
        let is_decoded = outputs.iter().any(is_right);
        assert!(
            is_decoded || outputs.iter().all(is_refused),
            "file {number}: {}",
            outputs[0].stderr
        );
        decoded += u32::from(is_decoded);
    }
    assert!(decoded >= 5, "{decoded}");
}
