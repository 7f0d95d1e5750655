//! Every 95% interval is checked against a long run, over many seeds.

use reedbed::{Context, Decoder, Point, Rates, Run, Sweep, Targets};
use serde_json::Value;

use crate::support::{Scratch, text};

const SEEDS: u64 = 300;

/// A decoder's flags, and an Eb/N0.
type Case = (&'static str, f64);

fn measure((flags, ebn0_db): Case, target: &str, adjust: impl Fn(Sweep) -> Sweep) -> Run {
    thread_local!(static CONTEXT: Context = Context::default());
    let targets = Targets::default().on(target).unwrap().threads(1).unwrap();
    let decoder = CONTEXT.with(|it| Decoder::open(&flags.parse().unwrap(), &targets, it));
    adjust(Sweep::new([ebn0_db]).unwrap()).run(decoder.unwrap(), |_| {}).unwrap()
}

/// The same run as release 0.2.0 stored it, without each frame's wrong bits.
fn with_totals_only(run: &str) -> String {
    let mut run: Value = serde_json::from_str(run).unwrap();
    for point in run["points"].as_array_mut().unwrap() {
        point.as_object_mut().unwrap().remove("failures_by_bit_errors").unwrap();
    }
    run.to_string()
}

/// Requires that the intervals of the FER, the BER, the ML bound, and the BER from the totals
/// alone each hold the true value in 92% of runs that end at 10 errors, at 100, and where only two
/// are expected.
fn assert_intervals_hold(case: Case, target: &str) {
    let truth = measure(case, "model", |sweep| sweep.errors(50_000).seed(0)).points()[0].rates;
    let scratch = Scratch::new();
    for (errors, max_frames) in [(10, None), (100, None), (0, Some((2.0 / truth.fer) as u64))] {
        let mut held = [0; 4];
        for seed in 1..=SEEDS {
            let run =
                measure(case, target, |it| it.errors(errors).max_frames(max_frames).seed(seed));
            scratch.write("old.json", with_totals_only(&run.to_json()));
            let from_totals = Run::load(&scratch.path("old.json")).unwrap().points()[0].rates;
            let rates = run.points()[0].rates;
            let holds = [
                (rates.fer_low..=rates.fer_high).contains(&truth.fer),
                (rates.ber_low..=rates.ber_high).contains(&truth.ber),
                (rates.ml_bound_low..=rates.ml_bound_high).contains(&truth.ml_bound),
                (from_totals.ber_low..=from_totals.ber_high).contains(&truth.ber),
            ];
            held.iter_mut().zip(holds).for_each(|(count, holds)| *count += u64::from(holds));
        }
        let report = format!("{case:?} on {target}, {errors} errors: {held:?} of {SEEDS}");
        println!("{report}");
        assert!(held.iter().all(|count| 100 * count >= 92 * SEEDS), "{report}");
    }
}

#[test]
fn they_hold_on_a_model() {
    assert_intervals_hold(("--code 6,2 --decoder aed", 2.0), "model");
}

#[test]
#[ignore = "slow"]
fn they_hold_for_other_decoders() {
    for case in [
        ("--code 7,2", 0.5),
        ("--code 5,2 --decoder hd-ipa", 2.0),
        ("--code 7,5 --decoder aed", 4.0),
        ("--code 6,2 --decoder polar-scl --list 2", 1.0),
        ("--code hamming:72,64 --quant hard --order 1", 4.0),
    ] {
        assert_intervals_hold(case, "model");
    }
}

#[test]
#[ignore = "slow"]
fn they_hold_on_a_board() {
    assert_intervals_hold(("--code 4,2", 1.0), "sim-usb");
}

#[test]
fn the_bers_is_little_wider_than_the_fers_and_is_the_same_on_a_board() {
    for seed in 1..=20 {
        let run = measure(("--code 6,2 --decoder aed", 2.0), "model", |sweep| sweep.seed(seed));
        let Rates { fer, fer_low, fer_high, ber, ber_low, ber_high, .. } = run.points()[0].rates;
        let ratio = (ber_high - ber_low) / ber / ((fer_high - fer_low) / fer);
        assert!((1.0..1.5).contains(&ratio), "{ratio}");
    }
    let on =
        |target| -> Point { measure(("--code 4,2", 3.0), target, |it| it).points()[0].clone() };
    assert_eq!(on("sim-usb").rates, on("model").rates);
}

fn bars(scratch: &Scratch, file: &str) -> Vec<String> {
    let plot = scratch.run(&format!("plot {file} --ber")).ok();
    plot.stdout.lines().filter(|line| line.starts_with("<path")).map(String::from).collect()
}

#[test]
fn a_run_that_stored_only_its_totals_gets_a_wider_interval() {
    let scratch = Scratch::new();
    let line = "fer --code 5,2 --ebn0 -3 --errors 500 --out run.json --format json";
    let high = || scratch.run(line).ok().json()["points"][0]["ber_high"].as_f64();
    let exact = high();
    scratch.write("run.json", with_totals_only(&scratch.read("run.json")));
    assert!(exact < high());

    let none = "\"failures_by_bit_errors\": {}";
    scratch.edit("run.json", none, &none.replace("{}", "{\"17\": 1}"));
    scratch.run("plot run.json").refuses("contradict each other");
}

#[test]
fn an_imported_ber_is_never_drawn_as_if_its_bits_were_independent() {
    let scratch = Scratch::new();
    scratch.write("gone.json", text("release-0.2.0/run-core.json"));
    let points =
        serde_json::from_str::<Value>(&scratch.read("gone.json")).unwrap()["points"].take();
    let table = |keys: &[&str]| {
        let row = |point: &Value| Vec::from_iter(keys.iter().map(|&key| point[key].to_string()));
        let rows = points.as_array().unwrap().iter().map(|point| row(point).join(",") + "\n");
        keys.join(",") + "\n" + &rows.collect::<String>()
    };
    let keys = ["ebn0_db", "frames", "bit_errors", "ber", "ber_low", "ber_high"];
    scratch.write("released.csv", table(&keys));
    scratch.write("totals.csv", table(&keys[..4]));
    let safe = bars(&scratch, "gone.json");
    assert_eq!(bars(&scratch, "released.csv"), safe);
    assert_eq!(bars(&scratch, "totals.csv"), safe);
}
