//! Codes other than RM(m,r), through the commands.

use crate::support::{ROOT, Scratch, python};

#[test]
fn bch_and_golay_codes_have_the_generators_of_the_real_komm() {
    let scratch = Scratch::new();
    let script = format!("-B '{ROOT}/tests/encoders/komm_generators.py'");
    let names = scratch.tool(python(), &script).ok().stdout;
    assert_eq!(names.lines().count(), 13);
    for name in names.lines() {
        let ours = scratch.run(&format!("matrix generator --code {name}")).ok().stdout;
        assert_eq!(ours, scratch.read(name), "{name}");
    }
}

#[test]
fn messages_come_back_through_noise_at_any_length() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    for (code, n, k) in [
        ("hamming:7,4", 7, 4),
        ("bch:63,45", 63, 45),
        ("bch:257,239", 257, 239),
        ("bch:1000,900", 1000, 900),
    ] {
        let message = |_| String::from_iter((0..k).map(|_| if rng.bool() { '1' } else { '0' }));
        let messages: Vec<String> = (0..5).map(message).collect();
        scratch.write("messages.txt", messages.join("\n"));
        let words = scratch.run(&format!("encode messages.txt --code {code}")).ok().stdout;
        let bits = |hex: &str, count: usize| -> String {
            let bytes = hex::decode(hex).unwrap();
            bytes.iter().map(|byte| format!("{byte:08b}")).collect::<String>()[..count].into()
        };
        let mut llrs = String::new();
        for word in words.lines() {
            // Each frame has one wrong sign, on its weakest value.
            let wrong = rng.usize(..n);
            for (position, bit) in bits(word, n).chars().enumerate() {
                let size = if position == wrong { -0.5 } else { 1.0 + 6.0 * rng.f64() };
                llrs += &format!("{:.3} ", if bit == '1' { -size } else { size });
            }
            llrs += "\n";
        }
        scratch.write("llrs.txt", llrs);
        assert_eq!(scratch.run(&format!("decode llrs.txt --code {code}")).ok().stdout, words);
        let decoded = scratch.run(&format!("decode llrs.txt --code {code} --emit message")).ok();
        assert_eq!(Vec::from_iter(decoded.stdout.lines().map(|hex| bits(hex, k))), messages);
    }
}

#[test]
fn a_written_matrix_gives_the_same_code() {
    let scratch = Scratch::new();
    let write = |name: &str, line: &str| scratch.write(name, scratch.run(line).ok().stdout);
    write("g.txt", "matrix generator --code golay:24,12");
    write("h.txt", "matrix parity --code golay:24,12");
    write("h.alist", "matrix parity --code golay:24,12 --format alist");
    let counts = |code: &str| scratch.counts(&format!("--code {code} --ebn0 2 --errors 50"));
    for code in ["g.txt", "parity:h.txt", "h.alist"] {
        let generator = scratch.run(&format!("matrix generator --code {code}")).ok().stdout;
        assert_eq!(generator, scratch.read("g.txt"), "{code}");
        assert_eq!(counts(code), counts("golay:24,12"), "{code}");
    }
}

#[test]
fn a_decoder_that_cannot_take_a_code_names_those_that_can() {
    let refused = Scratch::new().run("info --code bch:63,45 --decoder ipa");
    refused.refuses("needs a Reed-Muller code").refuses("osd");
}

/// The published rates are from TU Kaiserslautern's database of maximum-likelihood results.
#[test]
#[ignore = "decodes two million frames"]
fn osd_is_near_the_published_maximum_likelihood() {
    for (code, ebn0_db, published) in [
        ("bch:63,36", 3.0, 3.916e-3),
        ("bch:63,45", 3.5, 7.918e-3),
        ("bch:127,92", 3.5, 1.329e-3),
        ("7,3", 3.0, 6.5e-4),
    ] {
        let line =
            format!("fer --code {code} --decoder osd --ebn0 {ebn0_db} --errors 500 --format json");
        let ratio =
            Scratch::new().run(&line).ok().json()["points"][0]["fer"].as_f64().unwrap() / published;
        assert!((1.0 / 1.35..1.35).contains(&ratio), "{code}: {ratio}");
    }
}
