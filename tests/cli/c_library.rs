//! The C library as it is installed, from C and from SystemVerilog.

use std::path::Path;

use crate::support::{BINARY, Output, ROOT, Scratch, finish};

/// With what `make test` has built already, since a cargo of its own would build much again.
fn installed() -> Scratch {
    let (scratch, library) = (Scratch::new(), Path::new(BINARY).with_file_name("libreedbed_c.so"));
    scratch
        .tool(format!("{ROOT}/scripts/install_c.sh"), &format!("'{}' prefix", library.display()))
        .ok();
    scratch
}

fn shell(scratch: &Scratch, script: &str) -> Output {
    let mut shell = scratch.command("sh", "-c");
    let folder = Path::new(BINARY).parent().unwrap().display();
    shell.arg(script).env("PKG_CONFIG_PATH", scratch.path("prefix/lib/pkgconfig"));
    shell.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
    finish(shell, &[])
}

fn compile(scratch: &Scratch, source: &str) {
    let flags = "-std=c11 -Wall -Wextra -Werror -g -o program";
    shell(scratch, &format!("cc {flags} '{ROOT}/{source}' $(pkg-config --cflags --libs reedbed)"))
        .ok();
}

#[test]
fn every_function_works_or_says_why_not_and_gives_the_commands_bits() {
    let scratch = installed();
    compile(&scratch, "tests/data/c_checks.c");
    let messages = shell(&scratch, "./program").ok().stdout;
    assert_eq!(messages.lines().count(), 50);
    assert_eq!(messages, scratch.run("decode frames.f32 --code 5,2 --emit message").ok().stdout);
}

#[test]
fn the_example_counts_about_as_many_errors_as_fer() {
    let scratch = installed();
    compile(&scratch, "examples/c/decode_rate.c");
    let said = shell(&scratch, "./program 5,2 aed 20000").ok().stdout;
    let errors: f64 = said.split(' ').nth(3).unwrap().parse().unwrap();
    let line = "fer --code 5,2 --decoder aed --ebn0 3 --errors 0 --max-frames 20000 --format json";
    let counted = scratch.run(line).ok().json()["points"][0]["frame_errors"].as_f64().unwrap();
    assert!((errors / counted - 1.0).abs() < 0.15, "{errors}, {counted}");
    shell(&scratch, "./program 5,2 none").exits(1, "none");
}

#[test]
fn the_scoreboard_passes_a_sound_core_and_catches_a_fault() {
    let scratch = installed();
    scratch.tool("cp", &format!("-r '{ROOT}/examples/dpi/.' .")).ok();
    assert!(shell(&scratch, "make").ok().stdout.contains("PASS: 2000 words"));
    let sources = "$(pkg-config --variable svpackage reedbed) -F uci/uci_decoder.f uci_bench.sv";
    shell(&scratch, &format!("verilator --lint-only -Wall --timing {sources}")).ok();
    scratch.edit(
        "uci/rtl/uci_decoder_reedbed_ml_best.sv",
        "score_i > score_q",
        "score_i >= score_q",
    );
    let faulty = shell(&scratch, "make");
    assert!(faulty.status != 0 && faulty.stdout.contains("the model gives"), "{}", faulty.stdout);
}

#[test]
#[ignore = "slow, and needs valgrind"]
fn make_installs_it_and_it_is_clean_under_valgrind() {
    let scratch = Scratch::new();
    let prefix = scratch.path("prefix");
    scratch.tool("make", &format!("-C '{ROOT}' install-c 'PREFIX={}'", prefix.display())).ok();
    let valgrind = "valgrind -q --leak-check=full --error-exitcode=9";
    compile(&scratch, "examples/c/decode_rate.c");
    shell(&scratch, &format!("{valgrind} ./program 7,2 aed 20000")).ok();
    // In osd, the compiler branches on the unused half of a `None`, which valgrind takes for a fault.
    compile(&scratch, "tests/data/c_checks.c");
    shell(&scratch, &format!("{valgrind} --undef-value-errors=no ./program")).ok();
    scratch.write("leak.c", "#include <reedbed.h>\nint main(void) { reedbed_codec *c; for (int i = 0; i < 3; i++) reedbed_open(\"4,2\", 0, 0, &c); }");
    shell(
        &scratch,
        &format!(
            "cc -o program leak.c $(pkg-config --cflags --libs reedbed) && {valgrind} ./program"
        ),
    )
    .exits(9, "lost");
}
