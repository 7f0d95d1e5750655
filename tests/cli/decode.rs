use reedbed::{Channel, Code, Config, Context, DecodeOptions, Decoder, NoisyFrames, Targets};

use crate::support::{Scratch, data, text};

#[test]
fn model_and_rtl_reproduce_the_independent_vectors() {
    // On sim, `decode` also holds each iteration to the model, whose own test reads the iter1 files.
    for code in ["3,2", "4,2", "5,2", "5,3", "5,4", "6,3", "7,2"] {
        let stem = format!("vectors/rm_{}", code.replace(',', "_"));
        for target in ["model", "sim"] {
            let output = Scratch::new()
                .run(&format!(
                    "decode {{data}}/{stem}.llr.txt --code {code} --quantised --on {target}"
                ))
                .ok();
            assert_eq!(output.stdout, text(&format!("{stem}.expected.hex")), "{code} on {target}");
        }
    }
}

#[test]
fn captures_decode_with_few_errors_and_no_mismatch() {
    for (code, stem) in [("7,2", "rm_7_2_2.0dB"), ("6,3", "rm_6_3_3.5dB")] {
        let line = format!(
            "decode {{data}}/captures/{stem}.npy --code {code} --on sim --expect {{data}}/captures/{stem}.sent.hex"
        );
        let output = Scratch::new().run(&line).exits(0, "200 frames, 0 hardware mismatches");
        let sent = text(&format!("captures/{stem}.sent.hex"));
        let errors = output
            .stdout
            .lines()
            .zip(sent.lines())
            .filter(|(decoded, sent)| decoded != sent)
            .count();
        assert!(
            (1..=5).contains(&errors)
                && output.stderr.contains(&format!(" {errors} decoding errors"))
        );
    }
}

#[test]
fn faulty_hardware_is_a_mismatch() {
    let scratch = Scratch::new();
    scratch.mutate("average", "sum[1] | sum[0]", "sum[1]");
    scratch
        .run("decode {data}/vectors/rm_4_2.llr.txt --code 4,2 --quantised --on sim --rtl rtl")
        .exits(1, "MISMATCH in frame");
}

#[test]
fn the_opposite_llr_sign_is_named_and_can_be_undone() {
    let scratch = Scratch::new();
    let negated: Vec<u8> = data("captures/first20.f32")
        .chunks(4)
        .flat_map(|b| [b[0], b[1], b[2], b[3] ^ 0x80])
        .collect();
    scratch.write("negated.f32", negated);
    let line = "decode negated.f32 --code 7,2 --expect {data}/captures/rm_7_2_2.0dB.sent.hex";
    scratch.run(line).exits(2, "--llr-sign 1");
    assert_eq!(
        scratch.run(&format!("{line} --llr-sign 1")).ok().stdout,
        scratch.run("decode {data}/captures/first20.f32 --code 7,2").stdout
    );
}

#[test]
fn messages_are_the_coefficients_of_the_rows() {
    // Rows 0 and 3 of RM(3,2): all ones, plus the positions 3 and 7.
    let output =
        Scratch::new().pipe(b"-5 -5 -5 5 -5 -5 -5 5\n", "decode - --code 3,2 --emit message").ok();
    assert_eq!(output.stdout, "90\n");
}

#[test]
fn software_decoders_read_files_too() {
    for decoder in
        ["--quant float", "--rule tanh", "--decoder rpa", "--decoder ensemble", "--decoder lean"]
    {
        let output = Scratch::new()
            .run(&format!("decode {{data}}/captures/first20.csv --code 7,2 {decoder}"))
            .ok();
        let sent = text("captures/rm_7_2_2.0dB.sent.hex");
        assert!(
            output
                .stdout
                .lines()
                .zip(sent.lines())
                .filter(|(decoded, sent)| decoded == sent)
                .count()
                >= 18,
            "{decoder}"
        );
    }
}

/// Later batches are read in pieces, and frames that straddle a buffer take another path.
#[test]
fn a_long_file_gives_each_frame_its_own_word_and_is_sound_up_to_a_bad_value() {
    let (scratch, twenty) = (Scratch::new(), crate::support::data("captures/first20.f32"));
    let decode = |bytes: &[u8]| {
        scratch.write("llrs.f32", bytes);
        scratch.run("decode llrs.f32 --code 7,2 --decoder aed")
    };
    let words = decode(&twenty).ok().stdout.repeat(150);
    let mut long = twenty.repeat(150);
    assert_eq!(decode(&long).ok().stdout, words);
    for frame in [2815, 2304, 1300] {
        long[(frame * 128 + 9) * 4..][..4].copy_from_slice(&f32::NAN.to_le_bytes());
        let stopped = decode(&long).exits(2, &format!("frame {frame}, position 9"));
        assert_eq!(stopped.stdout, words[..frame * 33]);
    }
}

#[test]
fn faded_values_are_not_rounded_into_a_floor() {
    // At one scale for all frames, each of these has a floor, and erased positions raise it.
    let cases = [("6,4 aed", 0, 10_000), ("4,2 ipa", 0, 100_000), ("4,2 ml", 2, 20_000)];
    for (name, erased, frames) in cases {
        let (code, name) = name.split_once(' ').unwrap();
        let code: Code = code.parse().unwrap();
        let source = NoisyFrames::new(&code, Channel::Rayleigh, 24.0, 1).unwrap();
        let (mut llrs, sent) = source.llrs(0..frames).unwrap();
        llrs.chunks_mut(code.n()).for_each(|frame| frame[..erased].fill(0.0));
        let config = Config { decoder: Some(name.into()), ..Config::new(code) };
        let mut decoder = Decoder::open(&config, &Targets::default(), &Context::default()).unwrap();
        let words = decoder.decode(&llrs, &DecodeOptions::default()).unwrap().words;
        let errors = words.differing_rows(&sent).count();
        assert!(errors <= 5, "{name}: {errors}");
    }
}
