//! `encode`, `--generator` and `--expect`.

use crate::support::{ROOT, Scratch, python, text};

#[test]
fn messages_in_any_form_give_the_words_that_were_sent() {
    let (scratch, hex) = (Scratch::new(), text("inputs/message.hex"));
    let strings: Vec<String> = hex
        .lines()
        .map(|line| format!("{:016b}", u16::from_str_radix(line, 16).unwrap()))
        .collect();
    let cells = |separator| {
        strings
            .iter()
            .map(|bits| Vec::from_iter(bits.chars().map(String::from)).join(separator) + "\n")
            .collect::<String>()
    };
    for text in [
        hex.clone(),
        format!("message\n{}", hex.to_uppercase()),
        cells(""),
        cells(","),
        cells(" "),
        cells("\n"),
    ] {
        scratch.pipe(text.as_bytes(), "encode - --code 5,2").gives_the_sent_words();
        scratch.write("sent.txt", text);
        scratch
            .decode_input("good.npy --expect sent.txt")
            .exits(0, "taken as messages")
            .exits(0, " 0 decoding errors");
    }
    scratch.pipe(b"7324\n732\n", "encode - --code 5,2").exits(2, "line 2 is not a word of 16 bits");
    scratch.pipe(b"ff\n", "encode - --code 3,2").refuses("not a word of 7 bits");
    scratch.run("encode {data}/inputs/good.npy --code 5,2").refuses("4 rows of 32 values");
    scratch.pipe(b"0 1 1 0 1 2 1\n", "encode - --code 3,2").refuses("position 5");
}

#[test]
fn expect_takes_codewords_or_messages_and_is_checked_first() {
    let scratch = Scratch::new();
    for file in [
        "hard_bits.csv",
        "sent.npy",
        "sent.hex",
        "message.hex",
        "struct_and_sent.mat",
        "octave_two.mat",
    ] {
        let line = format!("good.npy --expect {{data}}/inputs/{file}");
        scratch.decode_input(&line).gives_the_sent_words().exits(0, "4 frames, 0 decoding errors");
    }
    let sent = text("inputs/sent.hex");
    for (words, cause) in
        [(&sent[..27], "has only 3 words"), (&sent[..33], "line 4 is not a word"), ("", "no row")]
    {
        scratch.write("sent.hex", words);
        scratch.decode_input("llr.csv.gz --expect sent.hex").refuses(cause);
    }
    scratch.decode_input("good.npy --expect {data}/inputs/good.f32").refuses("a bit is 0 or 1");
    scratch
        .decode_input("good.npy --llr-sign 1 --expect {data}/inputs/message.hex")
        .refuses("opposite sign");
    scratch.write("sent.hex", text("inputs/message.hex").replace("cf90", "cf91"));
    scratch.decode_input("good.npy --expect sent.hex").exits(0, "1 decoding errors");
}

#[test]
fn other_encoders_messages_need_their_generator() {
    let scratch = Scratch::new();
    for name in ["komm", "octave", "polar"] {
        let line = format!("from_{name}.csv --expect {{data}}/inputs/message.hex");
        scratch.decode_input(&line).refuses(&format!("Use --generator {name}"));
        let output = scratch.decode_input(&format!("{line} --generator {name} --emit message"));
        assert_eq!(output.exits(0, " 0 decoding errors").stdout, text("inputs/message.hex"));
    }
}

/// `folder` has what tests/encoders/run_NAME made for each of `codes`.
fn agrees_with(scratch: &Scratch, name: &str, folder: &str, codes: &[&str]) {
    for code in codes {
        let stem = format!("{folder}/{name}-{}", code.replace(',', "-"));
        let words = scratch
            .run(&format!("decode '{stem}.words.txt' --values bits --code {code} --decoder aed"))
            .ok()
            .stdout;
        for generator in [name.to_owned(), format!("'{stem}.generator.txt'")] {
            let flags = format!("--code {code} --generator {generator}");
            assert_eq!(
                scratch.run(&format!("encode '{stem}.messages.txt' {flags}")).ok().stdout,
                words,
                "{flags}"
            );
            let line = format!(
                "decode '{stem}.words.txt' --values bits --decoder aed --emit message {flags}"
            );
            let messages = scratch.run(&line).ok().stdout;
            let theirs =
                std::fs::read_to_string(scratch.path("").join(format!("{stem}.messages.txt")))
                    .unwrap();
            assert_eq!(messages.lines().count(), theirs.lines().count());
            for (hex, bits) in messages.lines().zip(theirs.lines()) {
                let ours: String =
                    hex::decode(hex).unwrap().iter().map(|byte| format!("{byte:08b}")).collect();
                assert!(ours.starts_with(&bits.replace(' ', "")), "{flags}");
            }
        }
    }
}

#[test]
fn stored_outputs_of_komm_and_octave_agree() {
    for name in ["komm", "octave"] {
        agrees_with(&Scratch::new(), name, &format!("{ROOT}/tests/data/encoders"), &["6,3"]);
    }
}

#[test]
#[ignore = "needs Octave"]
fn a_thousand_messages_through_the_real_komm_and_octave_agree() {
    let (scratch, codes) = (Scratch::new(), ["3,1", "4,3", "5,2", "6,3", "7,2", "8,4"]);
    for code in codes.map(|code| code.replace(',', " ")) {
        scratch.tool(python(), &format!("-B '{ROOT}/tests/encoders/run_komm.py' {code} 1000")).ok();
        scratch
            .tool("octave-cli", &format!("'{ROOT}/tests/encoders/run_octave.m' {code} 1000"))
            .ok();
    }
    ["komm", "octave"].into_iter().for_each(|name| agrees_with(&scratch, name, ".", &codes));
}

#[test]
fn a_matrix_of_another_code_is_refused() {
    let (scratch, matrix) = (Scratch::new(), text("encoders/komm-6-3.generator.txt"));
    let rows: Vec<&str> = matrix.split_inclusive('\n').collect();
    for (matrix, cause) in [
        (rows[1..].concat(), "another code: it has 41 rows"),
        (rows[..41].concat() + rows[0], "not independent"),
        (matrix.clone() + rows[0], "more than the 42 rows"),
        (matrix.replacen('0', "1", 1), "row 0 (from 0) is not a word of RM(6,3)"),
    ] {
        scratch.write("g.txt", matrix);
        scratch
            .run("encode {data}/encoders/komm-6-3.messages.txt --code 6,3 --generator g.txt")
            .refuses(cause);
    }
    scratch.write("g.u8", matrix);
    scratch.run("encode - --code 6,3 --generator g.u8").refuses("Add the extension .txt");
    scratch.run("encode - --code 6,3 --generator matlab").refuses("komm, octave and polar");
}

#[test]
fn codes_of_any_length_pass_through_encode_decode_and_expect() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(1));
    // All ones is not a word of the two shortened codes.
    for (code, n, k) in [
        ("hamming:7,4", 7, 4),
        ("bch:60,42", 60, 42),
        ("bch:63,45", 63, 45),
        ("hamming:257,248", 257, 248),
        ("bch:1000,980", 1000, 980),
    ] {
        let bits =
            |_| String::from_iter((0..k).map(|_| if random.bool() { '1' } else { '0' })) + "\n";
        scratch.write("messages.txt", String::from_iter((0..12).map(bits)));
        let words = scratch.run(&format!("encode messages.txt --code {code}")).ok().stdout;
        scratch.write("words.hex", &words);
        // Each frame has a weak value of the wrong sign.
        let llrs = words.lines().enumerate().flat_map(|(index, word)| {
            let bytes = hex::decode(word).unwrap();
            (0..n).map(move |z| {
                (1 - 2 * (bytes[z / 8] >> (7 - z % 8) & 1) as i8)
                    * if z == index % n { -3 } else { 9 }
            })
        });
        scratch.write("llr.i8", Vec::from_iter(llrs.map(|llr| llr as u8)));
        for flags in [
            "--expect words.hex",
            "--expect messages.txt --quant hard",
            "--input-format cs8 --modulation qpsk",
        ] {
            let output = scratch.run(&format!("decode llr.i8 --code {code} {flags}")).ok();
            assert_eq!(output.stdout, words, "{code} {flags}");
            let is_clean = output.stderr.lines().count() == 1
                && (!flags.contains("expect") || output.stderr.contains(" 0 decoding errors"));
            assert!(is_clean, "{code} {flags}: {}", output.stderr);
        }
        let line = format!("decode llr.i8 --code {code} --emit message");
        let messages = scratch.run(&line).ok().stdout;
        assert_eq!(
            scratch.pipe(messages.as_bytes(), &format!("encode - --code {code}")).stdout,
            words
        );
        scratch.run(&format!("{line} --llr-sign 1 --expect messages.txt")).refuses("--llr-sign 0");
    }
}
