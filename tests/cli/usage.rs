use crate::support::{BINARY, Scratch, finish};

#[test]
fn bad_usage_is_refused_with_the_valid_range() {
    let cases = [
        ("info --code 9,2", "m must be 3 to 8"),
        ("info --code 64,22", "For n = 64 and k = 22, write 6,2"),
        ("info --code 7,0", "r must be 1 to m-1"),
        (
            "info --code 7,1 --decoder ipa",
            "ipa cannot decode RM(7,1): it needs an order of 2 or more. Use --decoder aed",
        ),
        ("info --code 7,1 --decoder lean", "Use --decoder aed"),
        ("info --code 7,2 --decoder aed --list 8 --votes 9", "choose 0 to 8"),
        ("info --code 7,2 --decoder aed --list 257", "choose 1 to 256"),
        ("info --code 7,2 --decoder aed --quant float", "fixed-point"),
        ("info --code 7,2 --decoder aed --pus 2", "--pus means nothing"),
        ("info --code 7,2 --votes 2", "--votes means nothing"),
        ("info --code 8,6 --decoder ipa", "at most 5 for m = 7 and 4 for m = 8"),
        ("info", "--code 7,2"),
        ("info --code 7,2 --pus 3", "power of two from 1 to 128"),
        ("info --code 7,2 --pus 256", "power of two from 1 to 128"),
        ("info --code 7,2 --iterations 0", "choose 1 to 8"),
        ("info --code 7,2 --quant 9:9", "3 to 8 bits"),
        ("info --code 7,2 --fod-depth 14", "choose 1 to 13"),
        ("info --code 7,2 --decoder lean --schedule 48,16", "powers of two"),
        ("info --code 6,3 --decoder lean --schedule 32,8", "like 64x32"),
        ("info --code 7,2 --decoder lean --quant float", "fixed-point"),
        ("info --code 7,2 --list 4", "--list means nothing"),
        ("info --code 4,3 --decoder polar-scl", "no polar counterpart"),
        ("regress --code 6,3 --pus 2048", "too large to build: choose --pus from 1 to 512"),
        ("regress --code 4,2 --rtl nowhere", "nowhere"),
        ("regress --code 4,2 --rtl .", "laid out like rtl/"),
        ("regress --code 4,2 --frames 0", "at least 1"),
        ("regress --code 4,2 --on fpga", "sim-uart"),
        ("fer --code 7,2 --ebn0 1 --decoder rpa --on sim", "only in software"),
        ("fer --code 7,2 --ebn0 1 --quant float --on sim-uart", "only in software"),
        ("fer --code 7,2 --ebn0 1 --decoder ensemble --on uart:nowhere", "only in software"),
        ("fer --code 7,2 --ebn0 1 --errors 0", "--max-frames"),
        ("fer --code 7,2 --ebn0 4:1:1", "start to stop"),
        ("fer --code 7,2 --ebn0 1 --damage 0.1", "sim-uart"),
        ("fer --code 7,2 --ebn0 1 --out nowhere/run.json", "cannot write"),
        ("synth --code 7,2 --board papilio", "arty-a7, tang-nano-20k, ulx3s"),
        ("synth --code 7,2 --board ulx3s --clock 77", "choose from"),
        ("program --board ulx3s", "reedbed synth"),
        ("plot nowhere.json", "nowhere.json"),
    ];
    for (line, message) in cases {
        Scratch::new().run(line).exits(2, message);
    }
}

#[test]
fn a_missing_tool_is_named_with_a_way_to_install_it() {
    let cases = [
        ("regress --code 3,2", "apt install verilator"),
        ("synth --code 3,2 --board ulx3s", "pip install yowasp"),
    ];
    for (line, advice) in cases {
        let scratch = Scratch::new();
        let mut command = scratch.command(BINARY, line);
        command.env_clear().env("PATH", scratch.path("")).env("HOME", scratch.path(""));
        finish(command, &[]).exits(3, advice);
    }
}

#[test]
fn info_describes_the_code_and_its_timing() {
    let info = Scratch::new().run("info --code 2,7 --pus 4 --clock 555 --format json").ok().json();
    let numbers = ["n", "k", "distance", "cycles_per_frame", "latency_cycles"]
        .map(|key| info[key].as_u64().unwrap());
    assert_eq!(numbers, [128, 29, 32, 32, 92]);
    assert_eq!(info["coded_mbit_per_second"], 2220.0);
}

#[test]
fn every_command_has_completions_and_an_example() {
    let scratch = Scratch::new();
    let (help, script) =
        (scratch.run("--help").ok().stdout, scratch.run("completions fish").ok().stdout);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = Vec::from_iter(listed.map_while(|line| line.split_whitespace().next()));
    assert!(commands.len() > 15, "{help}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        assert!(script.contains(&format!("-a \"{command}\"")), "{command}");
        let help = scratch.run(&format!("{command} --help")).ok().stdout;
        let (_, examples) = help.split_once("\nExample").expect(command);
        assert!(examples.contains(&format!("reedbed {command}")), "{command}");
    }
}

#[test]
fn bench_reports_each_method() {
    let methods = |line: &str| {
        let runs = Scratch::new()
            .run(&format!("bench --code 4,2 --seconds 0.01 --format json {line}"))
            .ok()
            .json()["runs"]
            .clone();
        runs.as_array()
            .unwrap()
            .iter()
            .filter(|run| run["value"].as_f64() > Some(0.0))
            .map(|run| run["method"].to_string())
            .collect::<String>()
    };
    let own_frames =
        r#""words from an f32 file""messages from an f32 file""words from an f32 array""#;
    let generated = r#""portable""plain""fastest, without the channel""#;
    assert!(methods("").ends_with(&[generated, own_frames].concat()));
    assert_eq!(methods("--on sim"), r#""verilator""#);
    assert_eq!(methods("--toggles --frames 10"), r#""waveform""#);
}
