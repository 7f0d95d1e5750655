mod any_code;
mod defaults;
mod gains;
mod intervals;
mod rare;
mod verilog;

use rustix::process::Signal;

use crate::release::with_released_channel;
use crate::support::{Scratch, counts};

#[test]
fn q32_stays_on_the_published_curves() {
    // The points and the paper's FER there. A drift of 0.05 dB would move it by about 12%.
    for (code, ebn0_db, published) in
        [("7,2", 2.0, 0.0135465), ("7,2", 2.5, 0.00383864), ("6,3", 3.5, 0.0113631)]
    {
        let ratio = |flags: &str| {
            let run = Scratch::new()
                .run(&format!(
                    "fer --code {code} --ebn0 {ebn0_db} --errors 2000 --format json {flags}"
                ))
                .ok()
                .json();
            run["points"][0]["fer"].as_f64().unwrap() / published
        };
        assert!((0.88..1.12).contains(&ratio("")), "RM({code}): {}", ratio(""));
        assert!(
            (0.88..1.12).contains(&ratio("--decoder lean")),
            "lean RM({code}): {}",
            ratio("--decoder lean")
        );
        assert!(ratio("--gain 0.5") > 1.12, "the test must notice a worse decoder");
    }
}

#[test]
fn counts_do_not_depend_on_threads_or_on_the_sweep() {
    let scratch = Scratch::new();
    for flags in
        ["", "--channel bsc", "--channel rayleigh", "--decoder rpa", "--decoder polar-scl --list 4"]
    {
        let one = scratch.counts(&format!("--code 5,2 --ebn0 -1:2.5:4 --threads 1 {flags}"));
        assert_eq!(one, scratch.counts(&format!("--code 5,2 --ebn0 -1:2.5:4 --threads 5 {flags}")));
        assert_eq!(one[2..], scratch.counts(&format!("--code 5,2 --ebn0 4 {flags}")));
        assert_ne!(one[2..], scratch.counts(&format!("--code 5,2 --ebn0 4 --seed 2 {flags}")));
        assert_eq!(
            one[2][4][99].as_u64().unwrap() + 1,
            one[2][1],
            "the last frame makes the last error"
        );
    }
}

#[test]
fn frames_and_time_end_a_point_and_no_errors_give_a_bound() {
    let scratch = Scratch::new();
    let table = scratch.run("fer --code 5,2 --ebn0 30 --max-frames 1e4").ok().stdout;
    assert!(table.contains("10,000") && table.contains("< 3.69e-4"), "{table}");
    assert!(scratch.counts("--code 5,2 --ebn0 30 --max-time 0.2")[0][1].as_u64() > Some(0));
}

#[test]
fn a_run_resumes_after_ctrl_c_and_kill_to_the_counts_of_an_unbroken_one() {
    let scratch = Scratch::new();
    let endless = "fer --code 6,2 --ebn0 4 --errors 1e9 --threads 1 --out run.json";
    let mut interrupted = scratch.spawn(endless);
    let frames = scratch.await_frames("run.json", 0);
    interrupted.signal(Signal::INT);
    interrupted.wait().exits(130, "resumes");
    let frames = scratch.await_frames("run.json", frames - 1);

    let killed = scratch.spawn(endless);
    scratch.await_frames("run.json", frames);
    drop(killed);

    let errors =
        counts(&serde_json::from_str(&scratch.read("run.json")).unwrap())[0][2].as_u64().unwrap()
            + 20;
    let line = format!("--code 6,2 --ebn0 4,2 --errors {errors}");
    assert_eq!(scratch.counts(&format!("{line} --out run.json")), scratch.counts(&line));
}

#[test]
fn another_runs_file_is_refused_and_left_alone() {
    let scratch = Scratch::new();
    scratch.run("fer --code 4,2 --ebn0 2 --out run.json").ok();
    let stored = scratch.read("run.json");
    for other in [
        "--code 5,2",
        "--code 4,2 --seed 2",
        "--code 4,2 --iterations 3",
        "--code 4,2 --channel bsc",
        "--code 4,2 --gain 2",
        "--code 4,2 --decoder lean",
    ] {
        scratch.run(&format!("fer {other} --ebn0 2 --out run.json")).exits(2, "a different run");
    }
    scratch.run("plot run.json --out run.json").exits(2, "run.json");
    assert_eq!(scratch.read("run.json"), stored);

    scratch.run("fer --code 4,2 --ebn0 2 --out curve.csv").refuses("--format csv");
    scratch.write("notes.txt", "my notes");
    scratch.run("fer --code 4,2 --ebn0 2 --out notes.txt").exits(2, "will not overwrite");
    assert_eq!(scratch.read("notes.txt"), "my notes");

    scratch.run("fer --code 4,2 --ebn0 3 --pus 2 --out run.json").ok();
    assert_eq!(
        counts(&serde_json::from_str(&scratch.read("run.json")).unwrap()).len(),
        2,
        "other points are kept"
    );
}

#[test]
fn two_runs_cannot_overwrite_each_others_points() {
    let scratch = Scratch::new();
    let first = scratch.spawn("fer --code 4,2 --ebn0 4 --errors 1e12 --threads 1 --out run.json");
    scratch.await_frames("run.json", 0);
    let second = "fer --code 4,2 --ebn0 5 --out run.json";
    scratch.run(second).exits(2, "another reedbed is writing");
    drop(first);
    scratch.run(second).ok();
    assert_eq!(counts(&serde_json::from_str(&scratch.read("run.json")).unwrap()).len(), 2);
}

#[test]
fn failed_frames_fail_again_on_any_target() {
    let scratch = Scratch::new();
    let point = scratch.counts("--code 4,2 --ebn0 3 --errors 10 --out run.json").remove(0);
    let replayed = scratch.run("replay run.json").ok().stdout;
    assert!(replayed.lines().count() == 10 && !replayed.contains(" 0 positions"));
    for target in ["sim", "sim-uart"] {
        assert_eq!(scratch.run(&format!("replay run.json --on {target}")).ok().stdout, replayed);
    }
    let llrs = scratch.run(&format!("replay run.json --frame {} --llrs", point[4][0])).ok().stdout;
    let word = scratch.pipe(llrs.as_bytes(), "decode - --code 4,2 --quantised").ok().stdout;
    assert!(replayed.lines().next().unwrap().contains(&format!("decoded {}", word.trim())));
}

#[test]
fn csv_and_aff3ct_carry_the_counts() {
    let scratch = Scratch::new();
    let line = "--code 5,2 --ebn0 2 --out 'a\nb.json'";
    let point = scratch.counts(line).remove(0);
    let csv = scratch.run(&format!("fer {line} --format csv")).ok().stdout;
    assert!(csv.lines().nth(1).unwrap().starts_with(&format!("2,{},100,{},", point[1], point[3])));

    let trace = scratch.run(&format!("fer {line} --format aff3ct")).ok().stdout;
    let lines: Vec<&str> = trace.lines().collect();
    assert!(
        lines[0] == "[metadata]"
            && lines[1].starts_with("command=reedbed fer")
            && lines[2].starts_with("title=RM(5,2)")
    );
    let cells = |line: &str| {
        line.replace("||", "|")
            .split('|')
            .map(|cell| cell.trim_matches(['#', ' ']).to_owned())
            .collect::<Vec<_>>()
    };
    let legend = lines.iter().position(|line| line.contains("FRA")).unwrap();
    assert_eq!(
        cells(lines[legend]),
        ["Es/N0", "Eb/N0", "FRA", "BE", "FE", "BER", "FER", "SIM_THR", "ET/RT"]
    );
    assert_eq!(
        cells(lines[legend + 2])[..5],
        ["-1.01", "2.00", &point[1].to_string(), &point[3].to_string(), "100"]
    );
}

#[test]
fn a_limit_or_ctrl_c_ends_a_frame_that_would_take_minutes() {
    let scratch = Scratch::new();
    let endless =
        "fer --code 8,4 --decoder rpa --rule tanh --iterations 8 --ebn0 -9,-8 --threads 1";
    scratch
        .run(&format!("{endless} --max-time 0.1"))
        .exits(0, "at -8 dB, --max-time passed before the first frames");
    let mut run = scratch.spawn(&format!("{endless} --out run.json"));
    while std::fs::metadata(scratch.path("run.json")).map_or(true, |file| file.len() == 0) {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    run.signal(Signal::INT);
    run.wait().exits(130, "resumes");
}

#[test]
fn a_board_that_was_stopped_in_mid_request_counts_the_next_point_rightly() {
    let scratch = Scratch::new();
    for mode in ["", "--stream"] {
        let line = format!(
            "--code 4,2 --ebn0 9,8,2 --errors 0 --max-time 0.3 --threads 1 --on sim-usb --on model {mode}"
        );
        let point = scratch.counts(&line).remove(0);
        assert_eq!(
            scratch.counts(&format!("--code 4,2 --ebn0 2 --errors 0 --max-frames {}", point[1])),
            [point]
        );
    }
}

#[test]
fn a_cap_on_memory_costs_threads_and_no_count() {
    let (scratch, line) = (Scratch::new(), "--code 7,2 --ebn0 2");
    let run = scratch.capped(1000, &format!("fer {line} --threads 1024 --format json"));
    assert_eq!(counts(&run.exits(0, "of the 1024 threads").json()), scratch.counts(line));
    scratch
        .capped(400, "decode {data}/inputs/good.npy --code 5,2 --threads 1024")
        .exits(0, "of the 1024");
}

#[test]
fn ml_errors_are_the_same_on_a_chip_and_near_the_published_rate() {
    let scratch = Scratch::new();
    let point = |line: &str| {
        scratch.run(&format!("fer {line} --format json")).ok().json()["points"][0].clone()
    };
    let on_model = point("--code 4,2 --ebn0 3")["ml_errors"].clone();
    assert!((50..100).contains(&on_model.as_u64().unwrap()));
    assert_eq!(point("--code 4,2 --ebn0 3 --on sim-usb")["ml_errors"], on_model);

    // Scholl and Helmling's figure, from TU Kaiserslautern's database of ML simulation results.
    let large =
        point("--code 7,3 --decoder aed --quant 4:4 --list 256 --votes 16 --ebn0 2.5 --errors 400");
    let bound = large["ml_errors"].as_f64().unwrap() / large["frames"].as_f64().unwrap();
    assert!((0.7..1.3).contains(&(bound / 4.03e-3)), "{bound}");
}

#[test]
fn an_old_run_counts_ml_errors_from_where_it_resumes() {
    let (scratch, line) = (Scratch::new(), "fer --code 5,2 --ebn0 2 --seed 7");
    scratch.write("run.json", crate::support::text("formats/run-v1.json"));
    scratch.run("plot run.json --ml-bound").exits(0, "no ML errors");
    let afresh = |flags: &str| {
        let flags =
            with_released_channel(&scratch, &format!("--code 5,2 --ebn0 2 --seed 7 {flags}"));
        scratch.run(&format!("fer {flags} --format json")).ok().json()["points"][0].clone()
    };
    let (early, whole) = (afresh("--errors 10"), afresh(""));
    let resumed =
        scratch.run(&format!("{line} --out run.json --format json")).ok().json()["points"][0]
            .clone();
    let ml_errors = |point: &serde_json::Value| point["ml_errors"].as_u64().unwrap();
    assert_eq!(ml_errors(&resumed), ml_errors(&whole) - ml_errors(&early));
    assert_eq!(resumed["ml_first_frame"], early["frames"]);
    assert!(
        scratch
            .run(&format!("{line} --out run.json"))
            .ok()
            .stdout
            .contains("counted over the last")
    );
}

#[test]
fn a_sweep_over_esn0_is_that_over_the_same_ebn0() {
    let scratch = Scratch::new();
    // RM(5,2) has rate 1/2, which is -3.0103 dB.
    let line = "fer --code 5,2 --esn0 -1:1:0 --out run.json";
    let run = scratch.run(&format!("{line} --format json")).ok().json();
    assert_eq!(counts(&run), scratch.counts("--code 5,2 --ebn0 2.0103,3.0103"));
    assert_eq!([0, 1].map(|at| run["points"][at]["esn0_db"].as_f64().unwrap()), [-1.0, 0.0]);
    let table = scratch.run(line).ok().stdout;
    assert!(table.contains("| Es/N0 | Eb/N0 |") && table.contains("| -1.00 |  2.01 |"), "{table}");
    scratch.run("fer --code 5,2 --esn0 1 --ebn0 1").refuses("cannot be used with");
    scratch.run("fer --code 5,2 --esn0 99").refuses("-100 to 100");
    scratch.run("fer --code 5,2").refuses("--ebn0");
}

#[test]
fn min_fer_ends_a_sweep_after_the_first_point_below_it() {
    let scratch = Scratch::new();
    let line = "--code 5,2 --min-fer 0.01";
    let expected = scratch.counts("--code 5,2 --ebn0 2,3,4");
    for _begun_and_resumed in 0..2 {
        let run = scratch.run(&format!("fer {line} --ebn0 2:1:40 --out run.json --format json"));
        assert_eq!(counts(&run.exits(0, "below --min-fer at Eb/N0 = 4 dB").json()), expected);
    }
    assert_eq!(scratch.counts(&format!("{line} --ebn0 4,3,30,2")), expected, "in any order");
    assert_eq!(scratch.counts(&format!("{line} --ebn0 30,40 --max-frames 1000")).len(), 1);
}

#[test]
fn a_bad_setting_is_refused_before_anything_is_opened_or_written() {
    let scratch = Scratch::new();
    for flag in ["--min-fer 0", "--min-fer 2", "--min-fer nan", "--gain 0", "--max-frames 0"] {
        let line = format!("fer --ebn0 1 --on uart:nowhere --out run.json {flag}");
        scratch.run(&line).refuses(&format!("{} must be", flag.split(' ').next().unwrap()));
    }
    scratch.run("fer --code 4,2 --ebn0 1 --threads 0").refuses("from 1 to 1024");
    scratch.run("fer --code 4,2 --ebn0 1 --quant hard --gain 2").refuses("leave it out");
    assert!(!scratch.path("run.json").exists());
}

#[test]
#[should_panic(expected = "in the callback")]
fn a_panic_in_the_progress_callback_reaches_the_caller() {
    use reedbed::{Context, Decoder, Sweep, Targets};
    let targets = Targets::default().threads(1).unwrap();
    let decoder = Decoder::open(&"--code 4,2".parse().unwrap(), &targets, &Context::default());
    let sweep = Sweep::new([3.0]).unwrap().errors(0).max_time(std::time::Duration::from_secs(1000));
    let _ = sweep.run(decoder.unwrap(), |it| assert!(it.point.frames == 0, "in the callback"));
}
