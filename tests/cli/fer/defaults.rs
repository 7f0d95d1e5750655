//! The default gain and decoder give right error rates, and a stored run keeps its own.

use reedbed::{Channel, Code, Config, Context, Decoder, NoisyFrames, Quant, Targets};
use serde_json::Value;

use crate::release::with_released_channel;
use crate::support::{Scratch, counts, text};

fn run(flags: &str) -> Value {
    Scratch::new().run(&format!("fer {flags} --format json")).ok().json()
}

fn fer(flags: &str) -> f64 {
    run(flags)["points"][0]["fer"].as_f64().unwrap()
}

#[test]
fn faded_values_are_not_rounded_into_a_floor() {
    let line = "--code nr:20,11 --channel rayleigh --max-frames 1e6 --ebn0";
    assert!((1.5e-5..5e-5).contains(&fer(&format!("{line} 14"))));
    assert!(fer(&format!("{line} 20")) <= 3e-6);
    assert!(fer(&format!("{line} 20 --gain 1.22")) > 2e-4, "a fixed gain has the floor");
    let at_8_db = |flags| fer(&format!("{line} 8 --errors 1000 {flags}"));
    assert!(at_8_db("") < 1.1 * at_8_db("--quant float"));
}

#[test]
fn reed_muller_codes_of_low_rate_are_not_clipped() {
    let first_order = fer("--code 8,1 --decoder ml --ebn0 3 --errors 1000");
    assert!((2.9e-3..3.4e-3).contains(&first_order), "{first_order}");
    let second_order = fer("--code 8,2 --decoder aed --ebn0 2 --errors 400");
    assert!((1.1e-3..1.55e-3).contains(&second_order), "{second_order}");
}

#[test]
fn the_recorded_gain_is_the_one_that_was_used() {
    let (scratch, line) = (Scratch::new(), "--code 5,2 --channel rayleigh --errors 20 --ebn0");
    let table = scratch.run(&format!("fer {line} 2,9 --out run.json")).ok().stdout;
    let stored: Value = serde_json::from_str(&scratch.read("run.json")).unwrap();
    assert!(stored["gain"].is_null(), "the points differ");
    for (index, expected) in counts(&stored).into_iter().enumerate() {
        let (ebn0_db, gain) = (&expected[0], stored["points"][index]["gain"].as_f64().unwrap());
        assert!(table.contains(&format!(" {gain} |")), "{table}");
        assert_eq!(scratch.counts(&format!("{line} {ebn0_db} --gain {gain}")), [expected]);
    }

    let source = NoisyFrames::new(&Code::new(5, 2).unwrap(), Channel::Rayleigh, 9.0, 1).unwrap();
    let (values, _) = source.quantised(Quant::default(), 0..1).unwrap();
    let replayed = scratch.run("replay run.json --ebn0 9 --frame 0 --llrs").ok().stdout;
    assert!(replayed.split_whitespace().eq(values.iter().map(i8::to_string)));
}

#[test]
fn a_stored_point_keeps_a_gain_that_is_not_the_default() {
    let (scratch, line) = (Scratch::new(), "--code 5,2 --ebn0 3");
    scratch.run(&format!("fer {line} --gain 0.3 --errors 20 --out run.json")).ok();
    scratch.edit("run.json", "\"gain_by_point\": false", "\"gain_by_point\": true");
    assert!(!scratch.run("replay run.json").ok().stdout.contains(" 0 positions wrong"));
    let resumed = scratch.counts(&format!("{line} --out run.json"));
    assert_eq!(resumed, scratch.counts(&format!("{line} --gain 0.3")));
}

#[test]
fn runs_of_release_0_3_0_go_on_with_their_own_gain_and_decoder() {
    for (name, flags, defaults_then) in [
        ("rayleigh", "--code nr:20,11 --channel rayleigh --ebn0 8,12,14", "--gain 1.33"),
        ("order-1", "--code 8,1 --decoder aed --ebn0 1,2,3", "--gain 1.5"),
        ("osd", "--code bch:31,11 --quant hard --ebn0 1,2,3", "--decoder osd"),
        ("polar", "--code polar:32,8 --ebn0 1,2,3", "--decoder polar-scl"),
    ] {
        let (scratch, stored) = (Scratch::new(), text(&format!("release-0.3.0/run-{name}.json")));
        scratch.write("run.json", &stored);
        let replayed = scratch.run("replay run.json").ok().stdout;
        assert!(
            replayed.lines().count() == 20 && !replayed.contains(" 0 positions wrong"),
            "{name}"
        );
        scratch.run("plot run.json").ok();

        let line = format!("{flags} --seed 7");
        let opened = scratch.run(&format!("fer {line} --errors 10 --out run.json --format json"));
        let (opened, stored) =
            (opened.ok().json(), serde_json::from_str::<Value>(&stored).unwrap());
        for point in 0..2 {
            for (key, value) in stored["points"][point].as_object().unwrap() {
                assert_eq!(opened["points"][point][key], *value, "{name}: {key}");
            }
        }
        let resumed = scratch.counts(&format!("{line} --errors 30 --out run.json"));
        assert_eq!(
            resumed,
            scratch.counts(&with_released_channel(
                &scratch,
                &format!("{line} --errors 30 {defaults_then}")
            )),
            "{name}"
        );
        assert_ne!(resumed, scratch.counts(&format!("{line} --errors 30")), "{name}");
    }
}

#[test]
fn every_code_has_a_default_decoder_which_is_exact_where_that_is_quick() {
    let chosen = |flags: &str| {
        let choice: Config = format!("--code {flags}").parse().unwrap();
        Decoder::open(&choice, &Targets::default(), &Context::default()).unwrap().label()
    };
    for m in 3..=8 {
        for r in 1..m {
            let label = chosen(&format!("{m},{r}"));
            let expected = match (m, r) {
                (_, 1) => " ML ",
                (7, 6) | (8, 5..) => " AED ",
                _ => " IPA ",
            };
            assert!(label.contains(expected), "{label}");
        }
    }
    for (flags, title) in [
        ("hamming:7,4", "ML float"),
        ("polar:64,10", "ML float"),
        ("bch:1023,16 --quant hard", "ML hard"),
        ("bch:63,45", "OSD"),
        ("hamming:7,4 --order 2", "OSD"),
        ("polar:64,10 --list 4", "SCL"),
        ("polar:64,10 --quant 4:2", "SCL"),
    ] {
        assert!(chosen(flags).contains(title), "{flags}: {}", chosen(flags));
    }
    assert!((1e-3..1e-2).contains(&fer("--code 7,1 --ebn0 3")));
}

#[test]
fn a_long_code_of_few_bits_is_decoded_exactly() {
    // Its FER is 2.8e-4, and a search of order 6 would fail on over 50 of these frames.
    let point = &run("--code bch:1023,16 --ebn0 3 --max-frames 2000")["points"][0];
    assert!(
        point["frame_errors"].as_u64() < Some(5) && point["ml_errors"] == point["frame_errors"]
    );
}

#[test]
fn frames_that_ran_out_of_work_are_counted() {
    let (scratch, line) =
        (Scratch::new(), "--code bch:255,71 --ebn0 1.5 --out run.json --max-frames");
    scratch.run(&format!("fer {line} 4")).ok();
    let point = &scratch.run(&format!("fer {line} 12 --format json")).ok().json()["points"][0];
    let frames = point["out_of_work_frames"].as_u64().unwrap();
    assert!((1..12).contains(&frames), "{point}");
    let said = format!("{frames} frames ran out of work");
    assert!(scratch.run(&format!("fer {line} 12")).ok().stdout.contains(&said));

    let each = (0..12).map(|frame| format!(" --frame {frame}")).collect::<String>();
    let llrs = scratch.run(&format!("replay run.json --llrs{each}")).ok().stdout;
    scratch.pipe(llrs.as_bytes(), "decode - --code bch:255,71").exits(0, &said);
    assert_eq!(run("--code bch:63,45 --ebn0 1")["points"][0]["out_of_work_frames"], 0);
}
