mod case;
mod causes;
mod coverage;
mod long_runs;
mod no_model;
mod planted;
mod sound_styles;
mod verdicts;

use serde_json::Value;

use crate::support::{BINARY, Background, ROOT, Scratch, finish};

pub const CORE: &str = "--core core.toml";

/// A folder with a copy of one of the example cores in it.
pub fn example(name: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.tool("cp", &format!("-r '{ROOT}/examples/{name}/.' .")).ok();
    scratch
}

/// Renames the one failure bundle that there must be to bundle.json, and reads it.
pub fn take_bundle(scratch: &Scratch) -> Value {
    let [name] = &scratch.files_named("reedbed-failure")[..] else { panic!() };
    std::fs::rename(scratch.path(name), scratch.path("bundle.json")).unwrap();
    serde_json::from_str(&scratch.read("bundle.json")).unwrap()
}

/// Runs a suite, and holds each measured timing to what `info` says.
fn passes(suite: &str) -> Vec<Value> {
    let scratch = Scratch::new();
    let runs = scratch.run(&format!("regress --suite {suite} --format json")).ok().json()["runs"]
        .as_array()
        .unwrap()
        .clone();
    for run in &runs {
        assert!(run["frames"].as_u64() >= Some(256) && run["mismatches"] == 0, "{run}");
        assert_eq!(run["longest_run_frames"], run["frames"]);
        for key in ["longest_stall_cycles", "longest_idle_cycles"] {
            assert!(run[key].as_u64() >= Some(5000), "{run}");
        }
        // The decoder's options come first.
        let options = run.as_object().unwrap().iter().take_while(|(key, _)| *key != "target");
        let flags: String =
            options.map(|(key, value)| format!(" --{} {value}", key.replace('_', "-"))).collect();
        let info = scratch.run(&format!("info --format json{flags}")).ok().json();
        // Where the timing varies, the test's frames need not reach both of its ends.
        for key in ["latency_cycles", "cycles_per_frame"] {
            let range = |report: &Value| {
                [format!("{key}_best"), key.into()].map(|key| report[key].as_u64().unwrap())
            };
            let ([best, worst], [least, most]) = (range(run), range(&info));
            assert!(least <= best && worst <= most, "{key} of{flags}");
        }
    }
    runs
}

#[test]
fn the_quick_suite_passes() {
    let runs = passes("quick");
    assert_eq!(runs.len(), 20);

    // The ensemble's frames must stop in every round, and fill its reorder buffer.
    let run = runs.iter().find(|run| run["code"] == "RM(6,3)" && run["decoder"] == "aed").unwrap();
    assert_eq!(
        run["frames_by_cycles"].as_object().unwrap().keys().collect::<Vec<_>>(),
        ["4", "8", "12", "16"]
    );
    let info =
        Scratch::new().run("info --code 6,3 --decoder aed --list 16 --format json").ok().json();
    assert!(
        run["most_in_flight"].as_u64().unwrap() + 1 >= info["reorder_places"].as_u64().unwrap()
    );
    let fixed = runs.iter().find(|run| run["votes"] == 0).unwrap();
    assert_eq!([&fixed["cycles_per_frame_best"], &fixed["cycles_per_frame"]], [7, 7]);
    assert_eq!(fixed["latency_cycles_best"], fixed["latency_cycles"]);
}

#[test]
#[ignore = "slow"]
fn the_full_suite_passes_within_the_papers_timing() {
    let runs = passes("full");
    let paper = [
        ("RM(7,2)", 2, 64, 156),
        ("RM(7,2)", 4, 32, 92),
        ("RM(7,2)", 8, 16, 60),
        ("RM(6,3)", 16, 128, 294),
        ("RM(6,3)", 32, 64, 168),
        ("RM(6,3)", 64, 32, 106),
    ];
    for (code, pus, cycles, latency) in paper {
        let run = runs
            .iter()
            .find(|run| run["code"] == code && run["pus"] == pus && run["decoder"] == "ipa")
            .unwrap();
        assert!(
            run["cycles_per_frame"].as_u64().unwrap() <= cycles
                && run["latency_cycles"].as_u64().unwrap() <= latency,
            "{run}"
        );
    }
}

#[test]
fn a_mismatch_is_located_bundled_and_replayed_with_a_waveform() {
    let scratch = Scratch::new();
    scratch.mutate("average", "sum[1] | sum[0]", "sum[1]");
    let output = scratch
        .run("regress --code 4,2 --rtl rtl --junit results.xml")
        .exits(1, "iteration 1, position ");
    assert!(output.stdout.contains("FAIL"));
    assert!(scratch.read("results.xml").contains("<failure message=\"frame "));

    let [bundle] = &scratch.files_named("reedbed-failure")[..] else { panic!() };
    assert!(scratch.read(bundle).len() < 1000);
    let difference =
        &output.stderr[output.stderr.find("iteration 1").unwrap()..].lines().next().unwrap();
    scratch.run(&format!("replay {bundle} --wave wave.vcd")).exits(1, difference);
    assert!(scratch.read("wave.vcd").contains("mean_q"));

    scratch.run("export . --force").ok();
    assert!(scratch.run(&format!("replay {bundle}")).ok().stdout.contains("does not occur"));
}

#[test]
fn a_stuck_core_is_reported() {
    let scratch = Scratch::new();
    scratch.mutate("admission", "entered_q <= entering;", "entered_q <= 1'b0;");
    scratch.run("regress --code 3,2 --rtl rtl").exits(1, "the core is stuck");
    scratch
        .run("regress --code 3,2 --rtl rtl --on sim-usb --frames 1")
        .exits(1, "the core is stuck");
}

#[test]
fn broken_verilog_is_a_tool_failure_that_quotes_the_tool() {
    let scratch = Scratch::new();
    scratch.mutate("average", "endmodule", "");
    scratch.run("regress --code 3,2 --rtl rtl").exits(3, "syntax error");
}

#[test]
#[ignore = "slow"]
fn the_cache_survives_a_killed_build_and_builds_once_for_many() {
    let scratch = Scratch::new();
    let command = || {
        let mut command = scratch
            .command(BINARY, "regress --code 3,2 --iterations 1 --fod-depth 3 --crossbar-depth 0");
        command.env("REEDBED_CACHE", scratch.path("a cache"));
        command
    };
    let killed = Background::of(command());
    while std::fs::read_dir(scratch.path("a cache")).map_or(0, Iterator::count) < 2 {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    drop(killed);
    let together: Vec<_> = (0..4).map(|_| Background::of(command())).collect();
    assert_eq!(
        together.into_iter().filter_map(|run| run.wait().ok().stderr.find("Building")).count(),
        1
    );
    assert_eq!(finish(command(), &[]).ok().stderr, "");
}

#[test]
#[ignore = "slow"]
fn aed_with_few_registers_keeps_its_words_and_its_timing() {
    let scratch = Scratch::new();
    scratch.mutate("ram_delay", "`ifdef REEDBED_FEW", "`ifndef REEDBED_FEW");
    scratch.run("regress --code 6,3 --decoder aed --rtl rtl").ok();
}
