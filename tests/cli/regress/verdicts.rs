//! Each rule of "What a pass means": a core that breaks it fails with no key set, and the sound core
//! passes. The examples as they are pass in adapted_cores.rs and own_core.rs.

use super::case::Case;
use crate::support::Scratch;

const DATA: &str = "data_i ^ (odd ? points_at : 32'd0)";
const FLAG: &str = "(odd || syndrome != 6'd0) && !corrected_o";
const COST: &str = "7'(llr[4*z+:3])";
const VALID: &str = "rst ? '0 : {valid_q, in_valid}";

#[test]
fn a_core_must_correct_what_the_distance_of_its_matrix_allows() {
    let case = Case::secded().manifest("hamming:39,32", "parity:H.txt");
    case.scratch.write("H.txt", case.scratch.run("matrix parity --code hamming:39,32").ok().stdout);
    assert_eq!(case.passes()["correction"]["required"], 1);
    case.edit(DATA, "data_i").edit(FLAG, "1'b0").fails("`corrects = 0`");
}

#[test]
fn a_flag_must_rise_for_one_more_error_unless_a_key_excuses_it() {
    let excused = Case::secded().edit(FLAG, "1'b0").fails("`detects = 1`").key("detects = 1");
    assert!(excused.passes()["not_checked"].to_string().contains("out_failed"));
}

#[test]
fn special_words_must_come_back_with_and_without_errors() {
    Case::secded().edit(FLAG, &format!("{FLAG} || {{data_i, check_i}} == 0")).fails("00000000");
    Case::secded().edit(DATA, &format!("&data_i ? 0 : {DATA}")).fails("ffffffff");
    Case::secded()
        .edit("(odd ? points_at", "(odd && data_i[15:0] != 0 ? points_at")
        .fails("error at");
}

#[test]
fn a_core_that_only_detects_must_flag_even_a_wrong_check_bit() {
    let detector = |flag| Case::secded().edit(DATA, "data_i").edit(FLAG, flag).key("corrects = 0");
    assert_eq!(detector("odd || syndrome != 0").passes()["correction"]["detection"]["required"], 3);
    detector("syndrome != 0").key("detects = 2").fails("position 38").replays();
}

#[test]
fn a_pipeline_must_take_frames_back_to_back_unless_a_key_excuses_it() {
    assert!(Case::pipeline().passes()["also_passed"].is_string());
    let case = Case::pipeline().edit("received_q ^ wrong", "received ^ wrong");
    let excused = case.fails("`back_to_back = false`").replays().key("back_to_back = false");
    assert!(excused.passes()["also_passed"].is_null());
}

#[test]
fn a_reset_must_leave_no_word_behind_unless_a_key_excuses_it() {
    Case::pipeline().edit(VALID, "{valid_q, in_valid}").fails("no frame asked for");
    let case = Case::pipeline().edit(VALID, "rst ? 2'b10 : {valid_q, in_valid}");
    case.fails("`stray_words = true`").replays().key("stray_words = true").passes();
}

#[test]
fn a_reset_must_reach_each_register_of_a_serial_core() {
    Case::bch().edit("      left_q <= '0;\n", "").fails("no frame asked for");
    let all = "{summed_q, searching_q, err_first} <= '0;";
    Case::bch().edit(all, "{searching_q, err_first} <= '0;").fails("no frame asked for");
}

#[test]
fn a_soft_core_must_beat_its_own_signs_unless_a_key_excuses_it() {
    assert!(Case::correlator().passes()["soft_gain"]["won"].as_u64() > Some(20));
    let hard = Case::correlator().edit(COST, "7'd1").fails("`soft = false`").replays();
    let excused = hard.key("soft = false");
    assert_eq!(excused.passes()["correction"]["required"], 3);
    excused.edit("7'd1;", &format!("{COST};")).scratch.run("replay bundle.json").ok();
}

#[test]
fn a_soft_core_must_weigh_the_right_positions_and_correct_an_error() {
    Case::correlator().edit(COST, "7'(llr[4*(14-z)+:3])").fails("`soft = false`");
    let signs = "{llr[59], llr[55], llr[51], llr[47], llr[43]}};";
    Case::correlator().edit("{cost, candidate_q};", &format!("{{cost, {signs}")).fails("error at");
}

#[test]
fn a_cheap_core_runs_past_a_counter_of_16_bits() {
    let counter =
        "always @(posedge clk_i) words_q <= rst_i ? 0 : words_q + (out_valid_o && out_ready_i);";
    for (bits, frame) in [(10, "frame 1023"), (16, "frame 65535")] {
        let word = format!("= &words_q ? 0 : word_q;\n  reg [{bits}-1:0] words_q;\n  {counter}");
        Case::flip().edit("= word_q;", &word).fails(frame);
    }
}

#[test]
fn our_own_core_is_also_tried_at_the_depth_that_synth_builds() {
    let (scratch, line) =
        (Scratch::new(), "regress --code 3,2 --iterations 1 --rtl rtl --frames 64");
    scratch.mutate("crossbar", "(k + 1) * DEPTH / STAGES - CYCLES_BEFORE", "0");
    scratch.run(&format!("{line} --crossbar-depth 0 --fod-depth 2")).ok();
    scratch.run(line).exits(1, "`synth`");
}

#[test]
fn outputs_that_no_role_reads_are_listed() {
    for (case, output) in [(Case::secded(), "corrected_o"), (Case::hsiao(), "status")] {
        let report = case.regress("--frames 8 --format json").ok().json();
        assert!(report["runs"][0]["not_checked"].to_string().contains(output), "{report}");
    }
}
