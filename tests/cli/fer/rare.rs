//! `fer --rare`.

use serde_json::Value;
use statrs::distribution::{Binomial, Continuous, ContinuousCDF, Discrete, Normal};

use crate::regress::{CORE, example};
use crate::support::*;

/// A decoder, and its exact FER at an Eb/N0.
type Theory = (&'static str, fn(f64) -> f64);

const THEORIES: [Theory; 3] = [
    ("--code bch:63,45 --decoder bm", |ebn0_db| beyond_the_radius(63, 45, 3, ebn0_db)),
    ("--code golay:23,12 --channel bsc", |ebn0_db| beyond_the_radius(23, 12, 3, ebn0_db)),
    ("--code 5,1 --decoder ml --quant float", biorthogonal),
];

fn amplitude(n: u64, k: u64, ebn0_db: f64) -> f64 {
    (2.0 * k as f64 / n as f64 * 10f64.powf(ebn0_db / 10.0)).sqrt()
}

fn beyond_the_radius(n: u64, k: u64, corrects: u64, ebn0_db: f64) -> f64 {
    let errors = Binomial::new(Normal::standard().sf(amplitude(n, k, ebn0_db)), n).unwrap();
    (corrects + 1..=n).map(|count| errors.pmf(count)).sum()
}

/// RM(5,1) is right if the sent word's correlation is larger than those of 31 others, in magnitude.
fn biorthogonal(ebn0_db: f64) -> f64 {
    let (normal, mean, step) =
        (Normal::standard(), 32f64.sqrt() * amplitude(32, 6, ebn0_db), 0.002);
    let lost =
        |sent: f64| -(31.0 * (-2.0 * normal.sf(sent)).ln_1p()).exp_m1() * normal.pdf(sent - mean);
    normal.sf(mean) + (0..15_000).map(|at| lost((f64::from(at) + 0.5) * step) * step).sum::<f64>()
}

fn points(scratch: &Scratch, line: &str) -> Vec<Value> {
    scratch.run(&format!("fer {line} --format json")).ok().json()["points"]
        .as_array()
        .unwrap()
        .clone()
}

fn interval(point: &Value) -> [f64; 2] {
    ["fer_low", "fer_high"].map(|key| point[key].as_f64().unwrap())
}

/// For so many points from 1e-8 to 1e-20, each with a seed of its own: how many intervals hold the
/// truth, and the median ratio of their ends.
fn against_theory(count: usize, flags: &str) -> (usize, f64) {
    let (scratch, mut held, mut spreads) = (Scratch::new(), 0, Vec::new());
    for (seed, (decoder, theory)) in (0..count).zip(THEORIES.iter().cycle()) {
        let wanted = 10f64.powf(-8.0 - 12.0 * seed as f64 / (count - 1) as f64);
        let ebn0_db = (0..200)
            .map(|tenths| f64::from(tenths) / 10.0)
            .find(|&it| theory(it) < wanted)
            .unwrap();
        let point =
            &points(&scratch, &format!("{decoder} --ebn0 {ebn0_db} --rare --seed {seed} {flags}"))
                [0];
        let ([low, high], truth) = (interval(point), theory(ebn0_db));
        assert_eq!(point["method"], "splitting", "{point}");
        assert!(
            low < 3.0 * truth && truth < 3.0 * high,
            "{decoder}: {truth:e}, and not {low:e} to {high:e}"
        );
        held += usize::from((low..high).contains(&truth));
        spreads.push(high / low);
    }
    spreads.sort_by(f64::total_cmp);
    (held, spreads[count / 2])
}

#[test]
fn estimates_meet_exact_theory() {
    assert!(against_theory(3, "--max-frames 1e5").0 >= 2);
}

#[test]
#[ignore = "slow"]
fn of_a_hundred_intervals_ninety_hold_the_truth() {
    let (held, median_spread) = against_theory(100, "");
    println!("{held} of 100 hold, and the median's ends are {median_spread:.2} times apart");
    assert!(held >= 90 && median_spread < 3.0);
}

#[test]
#[ignore = "slow"]
fn estimates_agree_with_counts() {
    let scratch = Scratch::new();
    for decoder in [
        "--code 7,2 --ebn0 4",
        "--code 7,2 --decoder aed --ebn0 4.25",
        "--code polar:128,29 --list 4 --ebn0 4",
        "--code {data}/staircase.qc --decoder bp --ebn0 4.25",
    ] {
        let counted = &points(&scratch, decoder)[0];
        let estimated = &points(&scratch, &format!("{decoder} --rare --max-frames 2e4"))[0];
        let ([low, high], [least, most]) = (interval(estimated), interval(counted));
        println!("{decoder}: counted {least:.2e} to {most:.2e}, estimated {low:.2e} to {high:.2e}");
        assert!(estimated["method"] == "splitting" && low < most && least < high, "{decoder}");
    }
}

#[test]
fn a_point_is_the_same_in_any_sweep_on_any_target_and_after_a_kill() {
    let (scratch, run) = (Scratch::new(), "--code 4,2 --decoder aed --rare --max-frames 2000");
    let figures =
        |point: &Value| ["fer", "fer_low", "ber_high", "method"].map(|key| point[key].clone());
    let swept = points(&scratch, &format!("{run} --ebn0 2,7,8"));
    assert_eq!([&swept[0]["method"], &swept[2]["method"]], ["count", "splitting"]);
    assert_eq!(
        figures(&points(&scratch, &format!("{run} --ebn0 8 --threads 1"))[0]),
        figures(&swept[2])
    );
    assert_ne!(
        figures(&points(&scratch, &format!("{run} --ebn0 8 --seed 2"))[0]),
        figures(&swept[2])
    );
    assert_eq!(
        figures(&points(&scratch, &format!("{run} --ebn0 7 --on sim --out run.json"))[0]),
        figures(&swept[1])
    );

    let mut cut_short: Value = serde_json::from_str(&scratch.read("run.json")).unwrap();
    cut_short["points"][0]["estimate"]["populations"].as_array_mut().unwrap().truncate(5);
    scratch.write("run.json", cut_short.to_string());
    assert_eq!(
        figures(&points(&scratch, &format!("{run} --ebn0 7 --out run.json"))[0]),
        figures(&swept[1])
    );
}

#[test]
fn every_report_marks_an_estimate_and_its_frames_replay() {
    let (scratch, run) =
        (Scratch::new(), "fer --code 4,2 --ebn0 2,9 --rare --max-frames 2000 --out run.json");
    for format in ["table", "aff3ct", "csv"] {
        let report = scratch.run(&format!("{run} --format {format}")).ok().stdout;
        assert!(report.contains("splitting"), "{report}");
        scratch.write("run.csv", report);
    }
    for file in ["run.json", "run.csv"] {
        assert!(scratch.run(&format!("plot {file}")).ok().stdout.contains("splitting"));
    }
    let replayed = scratch.run("replay run.json --ebn0 9").ok().stdout;
    assert!(
        replayed.lines().count() >= 16 && !replayed.contains(" 0 positions wrong"),
        "{replayed}"
    );
    scratch.run("replay run.json --ebn0 9 --frame 9999").refuses("no such frames");
}

#[test]
fn it_gives_no_figure_where_it_has_none() {
    let scratch = Scratch::new();
    scratch.run("fer --code 4,2 --ebn0 9 --rare --channel rayleigh").refuses("fading");
    scratch.run("fer --code bch:8752,8192 --ebn0 9 --rare").refuses("8192 bits");
    let point = &points(&scratch, "--code 8,3 --decoder aed --ebn0 30 --rare --max-time 0.3")[0];
    assert!(
        point["method"] == "count"
            && point["fer"] == 0.0
            && point["estimate"]["rejected"].is_string(),
        "{point}"
    );
}

#[test]
fn a_floor_that_counting_meets_is_followed_down() {
    // An error at one position is left alone if the low bits of the word are all ones.
    let scratch = example("secded");
    scratch.edit(
        "secded_decoder.v",
        "(odd ? points_at",
        "(odd && !(points_at[20] && &data_i[5:0]) ? points_at",
    );
    let point = &points(&scratch, &format!("{CORE} --ebn0 14 --rare --max-frames 2e5"))[0];
    let floor = Normal::standard().sf(amplitude(39, 32, 14.0)) / 64.0;
    let [low, high] = interval(point);
    println!("the floor is {floor:e}; {low:e} to {high:e}");
    assert!(floor > 100.0 * beyond_the_radius(39, 32, 1, 14.0));
    assert!(point["method"] == "count" || (low / 2.0..2.0 * high).contains(&floor), "{point}");
}
