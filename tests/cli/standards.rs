//! The standards' codes through the commands: scrambling, long frames, false alarms and boards.

use crate::support::{Scratch, text};

fn bits_to_hex(bits: &str) -> String {
    let byte =
        |bits: &[u8]| (0..8).fold(0, |byte, at| byte << 1 | bits.get(at).map_or(0, |it| it & 1));
    hex::encode(Vec::from_iter(bits.as_bytes().chunks(8).map(byte))) + "\n"
}

/// Standard normal values, by Box and Muller's method.
fn noise(count: usize) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(1);
    let value =
        |_| (-2.0 * (1.0 - rng.f32()).ln()).sqrt() * (std::f32::consts::TAU * rng.f32()).cos();
    (0..count).map(value).collect()
}

fn as_bytes(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

#[test]
fn pls_with_its_scrambler_gives_and_takes_the_headers_of_gnu_radio() {
    let (scratch, table) = (Scratch::new(), text("pls_headers.txt"));
    let all_hex = |rows: &[&str]| String::from_iter(rows.iter().map(|bits| bits_to_hex(bits)));
    // The headers of DVB-S2 are those whose first bit is 0, and its messages lack that bit.
    for (code, dropped, count) in [("pls:64,8", "", 56), ("pls:64,7", "0", 48)] {
        let rows = table.lines().filter_map(|line| line.strip_prefix(dropped)?.split_once(' '));
        let (messages, headers): (Vec<_>, Vec<_>) = rows.unzip();
        assert_eq!(headers.len(), count);
        scratch.write("headers.txt", headers.join("\n"));
        scratch.write("messages.txt", messages.join("\n"));
        let flags = format!("--code {code} --scrambler dvb-s2");
        assert_eq!(
            scratch.run(&format!("encode messages.txt {flags}")).ok().stdout,
            all_hex(&headers)
        );
        let decode = format!("decode headers.txt --values bits {flags}");
        let decoded = scratch.run(&format!("{decode} --emit message --expect messages.txt"));
        assert!(!decoded.stderr.contains("warning"), "{}", decoded.stderr);
        assert_eq!(decoded.exits(0, " 0 decoding errors").stdout, all_hex(&messages));
        let decoded = scratch.run(&format!("{decode} --expect headers.txt"));
        assert_eq!(decoded.exits(0, " 0 decoding errors").stdout, all_hex(&headers));
    }
    scratch.run("decode headers.txt --values bits --code pls:64,8").exits(0, "do not fit");
    scratch.run("encode messages.txt --code nr:32,7 --scrambler dvb-s2").refuses("64 bits");
    scratch.run("decode headers.txt --code nr:32,7 --scrambler dvb-s2").refuses("64 bits");
}

#[test]
fn the_longest_frame_is_decoded_far_below_the_noise() {
    let scratch = Scratch::new();
    let messages = "a5e0\n0020\nffe0\n1240\n";
    let words = scratch.pipe(messages.as_bytes(), "encode - --code nr:8192,11").ok().stdout;
    let bytes = hex::decode(words.replace('\n', "")).unwrap();
    let mut llrs = noise(4 * 8192);
    for (z, llr) in llrs.iter_mut().enumerate() {
        *llr += if bytes[z / 8] << (z % 8) >= 128 { -0.15 } else { 0.15 };
    }
    scratch.write("long.f32", as_bytes(&llrs));
    let decoded = scratch.run("decode long.f32 --code nr:8192,11 --emit message").ok();
    assert_eq!(decoded.stdout, messages);
    assert!(!decoded.stderr.contains("warning"), "{}", decoded.stderr);
    scratch.run("decode long.f32 --code nr:8192,11 --on sim").refuses("at most 1024");
    scratch.run("decode long.f32 --code nr:8192,11 --decoder osd").refuses("--decoder ml");
}

#[test]
fn noise_prints_a_dash_at_any_scale_and_gets_no_warning() {
    const FRAMES: usize = 20_000;
    let scratch = Scratch::new();
    for (code, n) in [("nr:20,3", 20), ("nr:32,11", 32), ("nr:216,7", 216)] {
        let mut llrs = noise(FRAMES * n);
        // The first frame carries the all-zero word.
        llrs[..n].iter_mut().for_each(|llr| *llr += 3.0);
        let [small, large] = [1.0 / 1024.0, 4096.0].map(|scale| {
            scratch
                .write("llrs.f32", as_bytes(&Vec::from_iter(llrs.iter().map(|llr| llr * scale))));
            scratch.run(&format!("decode llrs.f32 --code {code} --false-alarm 0.01")).ok()
        });
        assert_eq!(small.stdout, large.stdout);
        assert!(small.stdout.starts_with("000000"));
        let rejected = small.stdout.lines().filter(|&line| line == "-").count();
        assert!((120..250).contains(&(FRAMES - rejected)), "{code}: {rejected}");
        assert_eq!(small.stderr, format!("{FRAMES} frames, {rejected} taken for noise\n"));
    }
    scratch.run("decode llrs.f32 --code nr:216,7").exits(0, "do not fit");
    scratch.run("decode llrs.f32 --code nr:216,7 --false-alarm 1").refuses("between 0 and 1");
}

#[test]
fn fer_counts_missed_frames_alike_on_every_target_and_resumes() {
    let scratch = Scratch::new();
    let point = |flags: &str| {
        let line = format!("fer --code nr:32,11 --pus 2 --ebn0 3 --format json {flags}");
        scratch.run(&line).ok().json()["points"][0].clone()
    };
    let (plain, detected) = (point("--errors 20"), point("--errors 20 --false-alarm 0.01"));
    assert!(plain.get("missed_frames").is_none());
    assert_eq!(plain["failed_frames"], detected["failed_frames"]);
    assert!((0.08..0.18).contains(&detected["miss_rate"].as_f64().unwrap()), "{detected}");
    point("--errors 5 --false-alarm 0.01 --out run.json");
    for flags in ["--out run.json", "--threads 1", "--on sim-usb"] {
        let again = point(&format!("--errors 20 --false-alarm 0.01 {flags}"));
        assert_eq!(again["missed_frames"], detected["missed_frames"], "{flags}");
    }
    assert_eq!(point("--errors 20 --on sim-usb")["failed_frames"], plain["failed_frames"]);
    let other = scratch.run("fer --code nr:32,11 --ebn0 3 --out run.json");
    other.refuses("--false-alarm 0.01 rather than unset");
}

#[test]
fn ml_refuses_a_large_code_and_points_to_osd() {
    let refused = Scratch::new().run("info --code bch:63,45 --decoder ml");
    refused.refuses("at most 24 message bits").refuses("osd");
}
