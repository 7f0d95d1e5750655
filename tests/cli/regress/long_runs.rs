//! Faults that need a long run, a long stall or a long idle time to show.

use super::{CORE, example, take_bundle};
use crate::support::Scratch;

/// The example core with three faults. It spoils its words once it has been idle for 2,000 cycles,
/// and after 5,000 frames. It drops a word that has waited for 3,000 cycles.
fn faulty() -> Scratch {
    let scratch = example("flip");
    let faults = "
        integer idle_q, stalled_q, words_q;
        reg slept_q;
        always @(posedge clk_i) begin
          idle_q    <= state_q == IDLE ? idle_q + 1 : 0;
          stalled_q <= out_valid_o && !out_ready_i ? stalled_q + 1 : 0;
          if (idle_q == 2000) slept_q <= 1'b1;
          if (out_valid_o && out_ready_i) words_q <= words_q + 1;
          if (rst_i) {idle_q, stalled_q, words_q, slept_q} <= 0;
        end
        assign out_word_o = word_q ^ (slept_q || words_q >= 5000);";
    scratch.edit("flip_decoder.sv", "assign out_word_o  = word_q;", faults);
    scratch.edit("flip_decoder.sv", "if (out_ready_i)", "if (out_ready_i || stalled_q == 2999)");
    scratch
}

#[test]
fn a_pass_says_how_far_it_went() {
    let (scratch, line) = (faulty(), format!("regress {CORE} --frames 5000 --wait-cycles 1000"));
    let run = &scratch.run(&format!("{line} --format json")).ok().json()["runs"][0];
    assert_eq!([&run["frames"], &run["longest_run_frames"]], [5000, 5000]);
    for key in ["longest_stall_cycles", "longest_idle_cycles"] {
        assert!((1000..2000).contains(&run[key].as_u64().unwrap()), "{run}");
    }
    let table = scratch.run(&line).ok().stdout;
    assert!(table.contains("Longest run without a reset: 5,000 frames. Longest stall: 1,"));
    assert!(table.contains("Not checked: anything longer"));

    scratch.run(&format!("{line} --on sim-usb")).refuses("--wait-cycles needs --on sim");
    scratch.run(&format!("regress {CORE} --wait-cycles 2e9")).refuses("at most 1e9");
}

#[test]
fn long_stalls_and_idle_times_are_tried() {
    let scratch = faulty();
    for (flags, fault, circumstances) in [
        ("", "withdrew a word", "the output was stalled for 3,000 cycles"),
        ("--wait-cycles 2500", "output word, position 0", "the core was idle for 2,5"),
    ] {
        let output =
            scratch.run(&format!("regress {CORE} --frames 256 {flags}")).exits(1, circumstances);
        assert!(output.stderr.contains(fault));
        assert_eq!(take_bundle(&scratch)["version"], 3);
        let replayed = scratch.run("replay bundle.json").exits(1, "reproduced").stderr;
        assert!(replayed.lines().last().unwrap().contains(fault));
    }
}

#[test]
fn state_that_builds_up_is_caught_and_replayed() {
    let scratch = faulty();
    let fails = || {
        let line = format!("regress {CORE} --wait-cycles 0 --frames 3e4");
        scratch.run(&line).exits(1, "frames without a reset");
        let bundle = take_bundle(&scratch);
        scratch.run("replay bundle.json").exits(1, "reproduced");
        assert!(scratch.read("bundle.vcd").contains("words_q"));
        bundle
    };
    // This fault shows among frames that the bundle can hold.
    assert!(fails()["long_run"].is_null());

    // A count of the frames that need a search overflows only late in the long run.
    scratch.edit(
        "flip_decoder.sv",
        "(out_valid_o && out_ready_i) words_q",
        "(state_q == WEIGH) words_q",
    );
    let bundle = fails();
    assert!(scratch.read("bundle.json").len() < 1500);
    let first_cycle = bundle["scenario"]["wave_from"].as_u64().unwrap();
    let wave = scratch.read("bundle.vcd");
    assert_eq!(wave.lines().find(|line| line.starts_with('#')), Some(&*format!("#{first_cycle}0")));

    let stored = scratch.read("bundle.json");
    for (sound, damaged) in [
        ("\"segment_frames\": 3750", "\"segment_frames\": 0"),
        ("\"latency\": ", "\"latency\": 40000000"),
    ] {
        assert!(stored.contains(sound));
        scratch.write("damaged.json", stored.replace(sound, damaged));
        scratch.run("replay damaged.json").refuses("do not suit");
    }
}
