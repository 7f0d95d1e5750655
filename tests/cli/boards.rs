//! The firmware, simulated at its pins: in process, and behind a real serial port.

use std::io::Write;
use std::time::Duration;

use rustix::process::Signal;
use serialport::{SerialPort, TTYPort};

use crate::release::with_released_channel;
use crate::support::{Scratch, counts, text};

fn every_target_counts_alike(decoder: &str, point: &str) {
    let scratch = Scratch::new();
    let expected = scratch.counts(&format!("{decoder} {point}"));
    assert_eq!(scratch.counts(&format!("{decoder} {point} --on sim")), expected);
    let (_board, port) = scratch.board(decoder);
    for mode in ["--check-all", "--stream"] {
        for target in [
            format!("{decoder} --on sim-uart"),
            format!("{decoder} --on sim-usb"),
            format!("--on {port} --link-timeout 20"),
        ] {
            assert_eq!(
                scratch.counts(&format!("{target} {point} {mode}")),
                expected,
                "{target} {mode}"
            );
        }
    }
}

#[test]
fn every_target_counts_alike_at_order_2() {
    every_target_counts_alike("--code 4,2", "--ebn0 -3,3 --errors 50");
}

#[test]
#[ignore = "slow"]
fn every_target_counts_alike_at_order_3() {
    every_target_counts_alike("--code 4,3 --pus 4", "--ebn0 4 --errors 15 --channel rayleigh");
}

#[test]
#[ignore = "slow"]
fn every_target_counts_alike_with_lean() {
    every_target_counts_alike(
        "--code 5,2 --decoder lean --pus 4 --quant 3:3",
        "--ebn0 3 --errors 30 --channel bsc",
    );
}

#[test]
fn a_board_is_sent_the_frames_that_it_cannot_make() {
    let (scratch, line) = (Scratch::new(), "--code 4,2 --ebn0 2 --errors 20");
    let on_board = |flags: &str| {
        let output = scratch.run(&format!("fer {flags} --on sim-usb --format json")).ok();
        (counts(&output.json()), output.stderr.contains("the host sends every frame"))
    };
    assert_eq!(on_board(line), (scratch.counts(line), false));
    let crowded = format!("{line} --gain 100");
    assert_eq!(on_board(&crowded), (scratch.counts(&crowded), true));
    let stored = || with_released_channel(&scratch, line);
    assert_eq!(on_board(&stored()), (scratch.counts(&stored()), true));
}

#[test]
fn every_target_counts_alike_with_aed() {
    every_target_counts_alike("--code 5,2 --decoder aed", "--ebn0 0,2 --errors 30");
}

#[test]
#[ignore = "slow"]
fn every_target_counts_alike_for_rm_7_2() {
    every_target_counts_alike("--code 7,2", "--ebn0 1 --errors 10");
}

#[test]
#[ignore = "slow"]
fn the_on_chip_channel_matches_at_the_extremes() {
    let scratch = Scratch::new();
    let decoders = [
        "--code 3,2 --pus 8 --quant 2:1",
        "--code 4,2 --pus 8 --quant 5:3",
        "--code 8,2 --decoder lean --pus 1 --schedule 32",
        "--code 7,2 --decoder lean",
        "--code 6,3",
        "--code 7,2 --decoder aed",
        "--code 7,1 --decoder aed --quant 2:1",
        "--code 4,1 --decoder aed",
    ];
    for decoder in decoders {
        let line = format!("{decoder} --ebn0 1 --errors 40");
        assert_eq!(
            scratch.counts(&format!("{line} --on sim-usb --check-all")),
            scratch.counts(&line),
            "{decoder}"
        );
    }
}

/// A core that takes hard bits of the code in `generator.txt`, and gives them back as they are.
fn with_slicer(generator: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("slicer.sv", text("cores/slicer.sv"));
    scratch.write("generator.txt", generator);
    scratch.write(
        "core.toml",
        "top = 'slicer'\nsources = ['slicer.sv']\ncode = 'generator.txt'\nquant = 'hard'\ncorrects = 0\n",
    );
    scratch
}

#[test]
fn a_board_holds_any_matrix_and_knows_it_by_its_hash() {
    let scratch = with_slicer("1101000\n0110100\n0011010\n0001101\n");
    let line = "--core core.toml --ebn0 4 --errors 300";
    let expected = scratch.counts(&format!("{line} --on sim"));
    let (_board, port) = scratch.board("--core core.toml --link usb");
    let on = format!("--on {port} --link-timeout 20");
    for target in [&on, &format!("{on} --stream"), "--on sim-usb"] {
        assert_eq!(scratch.counts(&format!("{line} {target}")), expected, "{target}");
    }
    scratch.run(&format!("check --core core.toml {on}")).ok();

    let title = |line: &str| scratch.run(&format!("info {line} --format json")).ok().json();
    assert_eq!(title(&on)["code"], title("--core core.toml")["code"]);
    scratch.run(&format!("fer --ebn0 4 {on}")).exits(2, "does not report its matrix");
    scratch.write("generator.txt", "0110100\n1101000\n0011010\n0001101\n");
    scratch.run(&format!("fer {line} {on}")).exits(2, "rows in the same order");
}

#[test]
fn damage_and_baud_error_change_nothing_but_the_retries() {
    let scratch = Scratch::new();
    let line = "fer --code 4,2 --ebn0 0 --errors 1000 --format json";
    let expected = counts(&scratch.run(line).ok().json());
    for target in ["sim-uart --baud-error 2", "sim-uart --baud-error -2", "sim-usb --baud-error 37"]
    {
        for mode in ["", "--stream"] {
            let sound = scratch.run(&format!("{line} --on {target} {mode}")).ok().json();
            let damaged = scratch
                .run(&format!("{line} --on {target} {mode} --damage 0.001"))
                .exits(0, "retries")
                .json();
            assert!(counts(&sound) == expected && counts(&damaged) == expected, "{target} {mode}");
            assert_eq!(sound["link_retries"], 0);
        }
    }
    let (_board, port) =
        scratch.board("--code 4,2 --damage 0.001 --baud-error -2 --latency-timer 1");
    assert_eq!(counts(&scratch.run(&format!("{line} --on {port}")).ok().json()), expected);
    scratch.run(&format!("regress --on {port} --frames 1000")).exits(0, "retries");
}

#[test]
fn a_hopeless_link_is_never_blamed_on_the_decoder() {
    for damage in [0.02, 0.03, 0.05, 0.2] {
        let line = format!("regress --code 4,2 --on sim-usb --frames 5000 --damage {damage}");
        Scratch::new().run(&line).exits(3, "sim-usb");
    }
}

#[test]
fn a_board_with_faulty_rtl_is_caught_in_both_modes() {
    let scratch = Scratch::new();
    scratch.mutate("average", "sum[1] | sum[0]", "sum[1]");
    let (_board, port) = scratch.board("--code 4,2 --rtl rtl");
    let advice = "another `reedbed synth --seed`";
    let on_chip = scratch.run(&format!("fer --on {port} --ebn0 3"));
    on_chip.exits(1, "mismatch in frames").exits(1, advice);
    scratch.run(&format!("fer --on {port} --ebn0 3 --stream")).exits(1, "output word, position");
    scratch.run(&format!("regress --on {port}")).exits(1, "MISMATCH").exits(1, advice);
    let simulated = scratch.run("fer --code 4,2 --rtl rtl --on sim-uart --ebn0 3");
    assert!(!simulated.exits(1, "mismatch").stderr.contains(advice));
    assert_eq!(
        scratch.run(&format!("info --on {port} --format json")).ok().json()["built_from_this_version"],
        false
    );
}

#[test]
fn a_killed_board_exits_3_and_the_run_resumes() {
    let scratch = Scratch::new();
    let (board, port) = scratch.board("--code 4,2");
    let run = scratch.spawn(&format!("fer --on {port} --ebn0 5 --errors 1e9 --out run.json"));
    scratch.await_frames("run.json", 0);
    drop(board);
    let errors = counts(
        &serde_json::from_str(&{
            run.wait().exits(3, "unplugged");
            scratch.read("run.json")
        })
        .unwrap(),
    )[0][2]
        .as_u64()
        .unwrap();

    let (_board, port) = scratch.board("--code 4,2");
    let point = format!("--ebn0 5 --errors {}", errors + 50);
    assert_eq!(
        scratch.counts(&format!("--on {port} {point} --out run.json")),
        scratch.counts(&format!("--code 4,2 {point}"))
    );
}

#[test]
fn two_boards_share_a_run_and_one_may_die() {
    let scratch = Scratch::new();
    let ((doomed, first), (_survivor, second)) =
        (scratch.board("--code 4,2"), scratch.board("--code 4,2 --link usb"));
    let mut run = scratch.spawn(&format!(
        "fer --on {first} --on {second} --ebn0 5 --errors 1e9 --out run.json --format json"
    ));
    let frames = scratch.await_frames("run.json", 0);
    drop(doomed);
    // Counting in order, the run gets this far only if the dead board's frames were done again.
    scratch.await_frames(
        "run.json",
        scratch.await_frames("run.json", scratch.await_frames("run.json", frames)),
    );
    run.signal(Signal::INT);
    let shared = counts(&run.wait().exits(130, "go to the other workers").json());
    assert_eq!(
        shared,
        scratch.counts(&format!(
            "--code 4,2 --ebn0 5 --errors 0 --threads 1 --max-frames {}",
            shared[0][1]
        ))
    );
}

#[test]
fn a_board_and_the_model_share_a_run() {
    let scratch = Scratch::new();
    let line = "--code 4,2 --ebn0 6 --errors 300";
    assert_eq!(
        scratch.counts(&format!("{line} --on model --on sim-usb --on sim")),
        scratch.counts(line)
    );
}

#[test]
fn a_port_is_held_by_one_host_and_recovered_from_a_killed_one() {
    let scratch = Scratch::new();
    let (_board, port) = scratch.board("--code 4,2");
    let killed = scratch.spawn(&format!("fer --on {port} --ebn0 5 --errors 1e9 --out run.json"));
    scratch.await_frames("run.json", 0);
    scratch.run(&format!("info --on {port}")).exits(3, "in use");
    drop(killed);
    scratch.run(&format!("regress --on {port}")).ok();
}

#[test]
fn a_frozen_board_is_given_up() {
    let scratch = Scratch::new();
    let (mut board, port) = scratch.board("--code 4,2");
    let run = scratch.spawn(&format!(
        "fer --on {port} --ebn0 5 --errors 1e9 --stream --out run.json --link-timeout 1"
    ));
    scratch.await_frames("run.json", 0);
    board.signal(Signal::STOP);
    run.wait().exits(3, "stopped answering");
}

#[test]
fn each_wrong_port_has_its_own_message() {
    let scratch = Scratch::new();
    scratch.run("info --on uart:nowhere").exits(3, "no such port");
    scratch.write("file", "");
    scratch.run("info --on uart:file").exits(3, "cannot be opened as a serial port");

    let (_board, port) = scratch.board("--code 4,2");
    scratch
        .run(&format!("info --on {port}@1000000 --link-timeout 2"))
        .exits(3, "answers at 3000000");
    scratch.run(&format!("info --on {port} --code 5,2")).exits(2, "built with --code RM(4,2)");
    scratch.run(&format!("info --on {port} --pus 2")).exits(2, "built with --pus 1");
    scratch.run(&format!("info --on {port} --code 2,4 --quant 'Q(3:2)'")).ok();

    let (mut device, port) = TTYPort::pair().unwrap();
    let line = format!("info --on uart:{} --link-timeout 1", port.name().unwrap());
    scratch.run(&line).exits(3, "no answer");
    std::thread::spawn(move || {
        while device.write_all(b"$GPGGA,123519,4807.038,N\r\n").is_ok() {
            std::thread::sleep(Duration::from_millis(50));
        }
    });
    scratch.run(&line).exits(3, "some other device");
}

/// Shares of simulated time, which no load on this machine can change.
fn shares(line: &str) -> [f64; 2] {
    let runs = Scratch::new().run(&format!("bench --on sim-uart --format json {line}")).ok().json();
    [0, 1].map(|row| runs["runs"][row]["share"][1].as_f64().unwrap())
}

#[test]
#[ignore = "slow"]
fn the_window_outlasts_a_latency_timer() {
    let [streaming, _] = shares("--code 4,2 --frames 20000 --latency-timer 16 --ebn0 8");
    assert!(streaming >= 0.85, "{streaming}");
}

#[test]
#[ignore = "slow"]
fn rm_7_2_fills_the_wire_and_keeps_the_core_busy() {
    let [streaming, on_chip] = shares("--code 7,2 --frames 1200 --ebn0 3");
    assert!(streaming >= 0.85 && on_chip >= 0.99, "{streaming}, {on_chip}");
}

#[test]
#[ignore = "slow"]
fn a_core_whose_rate_varies_is_kept_busy() {
    for line in ["--code 5,2 --frames 4000 --ebn0 4.5", "--code 7,2 --frames 4000 --ebn0 3"] {
        let [_, on_chip] = shares(&format!("--decoder aed {line}"));
        assert!(on_chip >= 0.95, "{line}: {on_chip}");
    }
}
