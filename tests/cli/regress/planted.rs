//! Faults of many kinds in the example cores, each of which a default run with no model must catch.

use super::case::Case;

const DATA: &str = "data_i ^ (odd ? points_at : 32'd0)";
const FLAG: &str = "(odd || syndrome != 6'd0) && !corrected_o";
const WORD: &str = "received_q ^ wrong";
const STATUS: &str = "syndrome_q != '0 && wrong == '0";

macro_rules! caught {
    ($($name:ident: $case:expr;)*) => {$(
        #[test]
        #[ignore = "slow"]
        fn $name() {
            $case.fails("MISMATCH").replays();
        }
    )*};
}

caught! {
    one_correction_depends_on_the_data: Case::secded()
        .edit("points_at[b] = syndrome", "points_at[b] = !(b == 9 && data_i[31:26] == 6'h2d) && syndrome");
    one_pair_of_check_bits_is_neither_corrected_nor_flagged: Case::secded()
        .edit(DATA, "data_i ^ (odd || syndrome == 6'b100001 ? points_at : 32'd0)")
        .edit(FLAG, &format!("{FLAG} && syndrome != 6'b100001"));
    a_wrong_parity_bit_is_flagged: Case::secded().edit(FLAG, &format!("{FLAG} || odd && syndrome == 0"));
    a_checkerboard_is_shifted: Case::secded().edit(DATA, &format!("({DATA}) >> (data_i == 32'haaaaaaaa)"));
    the_flag_is_masked_on_erased_flash: Case::secded().edit(FLAG, &format!("{FLAG} && !(&data_i)"));
    equal_halves_lose_a_bit: Case::secded()
        .edit(DATA, &format!("{DATA} ^ 32'(data_i[31:16] == data_i[15:0] && data_i[15:8] != data_i[7:0] && ^data_i[15:0] && $countones(data_i) > 4 && $countones(data_i) < 28)"));
    the_flag_comes_a_cycle_late: Case::hsiao().edit(STATUS, "late_q")
        .with(&format!("logic late_q;\n  always_ff @(posedge clk) late_q <= {STATUS};"));
    a_failure_stops_the_next_correction: Case::hsiao().edit(WORD, "received_q ^ (status[1] ? '0 : wrong)");
    a_repeated_word_is_not_corrected: Case::hsiao().edit(WORD, "received_q ^ (received == received_q ? '0 : wrong)");
    a_count_of_corrections_overflows_into_the_flag: Case::hsiao().edit(STATUS, &format!("{STATUS} || &count_q"))
        .with("logic [15:0] count_q = 0;\n  always @(posedge clk) count_q <= count_q + 16'(status[0]);");
    the_last_step_of_the_search_is_missing: Case::bch().edit("err <= square", "err <= step_q != 30 && square")
        .with("logic [4:0] step_q;\n  always_ff @(posedge clk) step_q <= summed_q ? '0 : step_q + 1'b1;");
    two_errors_with_no_third_syndrome_are_missed: Case::bch()
        .edit("s1_q) ^ s3_q;", "s1_q) ^ (s3_q == 5'd1 && s1_q == 5'd6 ? '0 : s3_q);");
    a_start_clears_the_search_of_the_word_before: Case::bch()
        .edit("if (summed_q) constant_term_q", "if (start && !summed_q) constant_term_q <= '0;\n    if (summed_q) constant_term_q");
    a_watchdog_starts_a_word_in_a_long_pause: Case::bch().edit("<= {left_q == 5'd1,", "<= {left_q == 5'd1 || &idle_q,")
        .with("logic [15:0] idle_q;\n  always_ff @(posedge clk) idle_q <= start || !rst_n ? '0 : idle_q + 1'b1;");
    a_flagged_word_is_marked_twice: Case::pipeline()
        .edit("{valid_q, in_valid}", "{valid_q || out_valid && status[1] && !again_q, in_valid}")
        .with("logic again_q;\n  always_ff @(posedge clk) again_q <= out_valid;");
    the_cost_overflows_only_with_errors: Case::correlator().edit("(cost < least_cost_q)", "(cost < least_cost_q && cost < 7'd4)");
    the_least_cost_outlasts_its_frame: Case::correlator()
        .edit("least_cost_q   <= '1;", "least_cost_q   <= least_cost_q | 7'h0f;");
    a_reset_is_missed_in_one_state: Case::flip().edit("if (rst_i) state_q", "if (rst_i && state_q != WEIGH) state_q");
    a_word_decays_in_a_long_stall: Case::flip().edit("= word_q;", "= word_q ^ N'(&stalled_q);")
        .with("reg [15:0] stalled_q;\n  always @(posedge clk_i) stalled_q <= out_valid_o && !rst_i ? stalled_q + 1'b1 : 0;");
    the_surest_pair_is_flipped: Case::flip().edit("? magnitudes_q[position_q*W+:W] + magnitudes_q[partner*W+:W]", "? 6'd40 - magnitudes_q[position_q*W+:W] - magnitudes_q[partner*W+:W]");
}
