//! Each rule of a core's ports, and each way for Verilog to speak up, seeded as a fault.

use crate::support::Scratch;

const OUT_VALID: &str = "assign out_valid_o = write_q != read_q;";
const READY: &str = "assign ready_o   = ready_q && !rst_i;";
const CORE: &str = "--code 3,2 --rtl rtl";

/// The fault must give an ordinary failure in every report, and a bundle that shows it again.
fn is_reported(scratch: &Scratch, flags: &str, message: &str) {
    let output = scratch
        .run(&format!("regress {CORE} {flags} --format json --junit results.xml"))
        .exits(1, message);
    assert!(output.json()["runs"][0]["failure"].as_str().unwrap().contains(message));
    let junit = scratch.read("results.xml");
    assert!(junit.contains("<failure") && junit.contains(message), "{junit}");
    let [bundle] = &scratch.files_named("reedbed-failure")[..] else { panic!() };
    let said = scratch.run(&format!("replay {bundle} {flags}")).exits(1, "reproduced").stderr;
    assert!(said[said.find("reproduced").unwrap()..].contains(message), "{said}");
}

macro_rules! faults {
    ($($(#[$slow:meta])? $name:ident: $module:literal, $correct:expr => $faulty:expr, $message:literal;)*) => {$(
        #[test]
        $(#[$slow])?
        fn $name() {
            let scratch = Scratch::new();
            scratch.mutate($module, $correct, &$faulty);
            is_reported(&scratch, "", $message);
        }
    )*};
}

/// Admission's correct line, and then `statement` in some cycle of a run.
fn in_mid_run(statement: &str) -> String {
    format!("{READY}\n  always @(posedge clk_i) if (!rst_i && owed == 3) begin {statement} end")
}

faults! {
    valid_gated_by_ready: "fifo", OUT_VALID => "assign out_valid_o = write_q != read_q && out_ready_i;",
        "out_valid_o depends on out_ready_i";
    half_the_rate: "admission", "WAIT = PERIOD - 1" => "WAIT = 2 * PERIOD - 1",
        "took its frame in cycle 16, and its documented timing says 8";
    finish: "admission", READY => in_mid_run("$finish;"), "$finish";
    error: "admission", READY => in_mid_run("$error(\"out of cheese\");"), "out of cheese";
    #[ignore = "slow"]
    valid_waits_a_cycle_for_ready: "fifo", OUT_VALID =>
        "reg asked_q; always @(posedge clk_i) asked_q <= out_ready_i || out_valid_o;
         assign out_valid_o = write_q != read_q && asked_q;",
        "a consumer that waits for out_valid_o";
    #[ignore = "slow"]
    one_cycle_late: "fifo", OUT_VALID =>
        "reg [DEPTH_LOG2:0] seen_q; always @(posedge clk_i) seen_q <= rst_i ? 0 : write_q;
         assign out_valid_o = seen_q != read_q;",
        "the word took";
    #[ignore = "slow"]
    ready_follows_valid: "admission", READY => "assign ready_o = ready_q && !rst_i && valid_i;",
        "in_ready_o depends on in_valid_i";
    #[ignore = "slow"]
    ready_in_reset: "admission", READY => "assign ready_o = ready_q;", "high during reset";
    #[ignore = "slow"]
    word_follows_the_input: "credit_queue", ".out_data_o(out_word_o)\n  );" =>
        ".out_data_o(queued));\n  wire [WIDTH-1:0] queued; assign out_word_o = in_valid_i && in_ready_o && !out_ready_i ? 0 : queued;",
        "out_word_o depends on";
    #[ignore = "slow"]
    asynchronous_reset: "fifo", "always_ff @(posedge clk_i)" => "always_ff @(posedge clk_i or posedge rst_i)",
        "reset must be synchronous";
    #[ignore = "slow"]
    falling_edge: "fifo", OUT_VALID =>
        "reg valid_q; always @(negedge clk_i) valid_q <= write_q != read_q && !rst_i; assign out_valid_o = valid_q;",
        "falling edge";
    #[ignore = "slow"]
    fatal: "admission", READY => in_mid_run("$fatal(1, \"the end\");"), "the end";
    #[ignore = "slow"]
    stop: "admission", READY => in_mid_run("$stop;"), "$stop";
    #[ignore = "slow"]
    failed_assertion: "admission", READY => in_mid_run("assert (rst_i);"), "Assertion failed";
    #[ignore = "slow"]
    oscillation: "admission", READY =>
        format!("{READY}\n  wire ring = !rst_i && entered_q && !ring; always @(posedge clk_i) if (ring) $display;"),
        "converge";
}

#[test]
fn a_simulated_board_that_halts_is_reported_too() {
    for statement in [in_mid_run("$finish;"), format!("{READY} initial $finish;")] {
        let scratch = Scratch::new();
        scratch.mutate("admission", READY, &statement.replace("owed == 3", "entered_q"));
        is_reported(&scratch, "--on sim-usb", "$finish");
    }
}

#[test]
fn whatever_the_verilog_prints_goes_to_stderr() {
    let scratch = Scratch::new();
    let chatter = r#"initial begin
        $display("one"); $fdisplay(1, "two"); $fdisplay(32'h8000_0001, "three"); $system("echo four");
        $warning("five");
    end"#;
    scratch.mutate("admission", READY, &format!("{READY} {chatter}"));
    let output = scratch.run(&format!("regress {CORE} --format json")).ok();
    assert_eq!(output.json()["runs"][0]["mismatches"], 0);
    for word in ["one", "two", "three", "four", "five"] {
        assert!(output.stderr.contains(word), "{word}");
    }
}
