//! `reedbed check` on virtual boards, sound and broken.

use serialport::{SerialPort, TTYPort};

use crate::support::{Output, Scratch};

fn verdicts(output: &Output) -> String {
    let report = output.json();
    let steps = report["steps"].as_array().unwrap();
    for step in steps {
        let is_trouble = step["verdict"] == "fail" || step["verdict"] == "warning";
        assert_eq!(step["next_step"].is_string(), is_trouble, "{step}");
    }
    steps.iter().map(|step| step["verdict"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_sound_board_passes_every_step() {
    let scratch = Scratch::new();
    let (_board, port) = scratch.board("--code 4,2");
    for target in [&port, "sim-uart --code 4,2", "sim-usb --code 5,2 --decoder aed"] {
        let output = scratch.run(&format!("check --on {target} --format json")).ok();
        assert_eq!(verdicts(&output), "pass pass pass pass pass", "{target}");
    }
    let report = scratch.run(&format!("check --on {port}")).ok().stdout;
    assert!(report.contains("RM(4,2) ipa") && report.contains("all checked"), "{report}");
    scratch.run("check --on sim --code 4,2").exits(2, "reedbed regress");
}

#[test]
fn a_tang_nanos_bridge_stays_in_uart_mode() {
    let scratch = Scratch::new();
    let (_board, port) = scratch.board("--code 4,2 --bl616");
    let output = scratch.run(&format!("check --on {port} --link-timeout 20 --format json")).ok();
    assert_eq!(verdicts(&output), "pass pass pass pass pass");
    assert!(!output.stderr.contains("0x18"), "{}", output.stderr);
}

#[test]
fn a_bad_link_is_a_warning_until_it_is_hopeless() {
    let scratch = Scratch::new();
    let line = "check --on sim-usb --code 4,2 --format json --damage";
    assert_eq!(
        verdicts(&scratch.run(&format!("{line} 0.001")).ok()),
        "pass warning warning pass pass"
    );
    assert!(verdicts(&scratch.run(&format!("{line} 0.2")).exits(3, "")).contains("fail not-run"));
}

#[test]
fn a_wrong_port_or_rate_fails_the_first_step_with_advice() {
    let scratch = Scratch::new();
    let (_board, port) = scratch.board("--code 4,2");
    let (_device, silent) = TTYPort::pair().unwrap();
    let cases = [
        ("uart:nowhere".to_owned(), "reedbed devices"),
        (format!("uart:{}", silent.name().unwrap()), "LED 0"),
        (format!("{port}@1000000"), "Use that --on"),
    ];
    for (target, advice) in cases {
        let output = scratch
            .run(&format!("check --on {target} --link-timeout 2 --format json"))
            .exits(3, "");
        assert_eq!(verdicts(&output), "fail not-run not-run not-run not-run");
        assert!(output.stdout.contains(advice), "{}", output.stdout);
    }
}

#[test]
fn a_faulty_core_or_channel_is_told_apart() {
    let faults = [
        ("average", "sum[1] | sum[0]", "sum[1]", "warning pass pass fail not-run"),
        // Only the on-chip channel encodes with this module.
        ("moebius", " ^ ", " | ", "warning pass pass pass fail"),
    ];
    for (module, sound, faulty, expected) in faults {
        let scratch = Scratch::new();
        scratch.mutate(module, sound, faulty);
        let (_board, port) = scratch.board("--code 4,2 --rtl rtl");
        let output = scratch.run(&format!("check --on {port} --format json")).exits(1, "");
        assert_eq!(verdicts(&output), expected);
        assert!(output.stdout.contains("another --seed"), "{}", output.stdout);
    }
}
