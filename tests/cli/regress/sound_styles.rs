//! Sound cores in other styles than the examples', each of which a default run must pass.

use super::case::Case;

const VALID: &str = "{out_valid, valid_q} <= rst ? '0 : {valid_q, in_valid};";

macro_rules! passing {
    ($($name:ident: $case:expr;)*) => {$(
        #[test]
        #[ignore = "slow"]
        fn $name() {
            $case.passes();
        }
    )*};
}

passing! {
    only_even_errors_are_flagged_and_their_data_is_cleared: Case::secded()
        .edit("(odd || syndrome != 6'd0) && !corrected_o", "!odd && syndrome != 0")
        .edit("data_i ^ (odd ? points_at : 32'd0)", "uncorrectable_o ? 0 : data_i ^ points_at");
    an_asynchronous_reset_and_data_that_is_zero_between_words: Case::pipeline()
        .edit(&format!("always_ff @(posedge clk) {VALID}"), "always_ff @(posedge clk or posedge rst) if (rst) {out_valid, valid_q} <= '0; else {out_valid, valid_q} <= {valid_q, in_valid};")
        .edit("received_q ^ wrong", "valid_q ? received_q ^ wrong : '0");
    a_busy_core_ignores_frames_and_reads_its_input_late: Case::pipeline()
        .edit("{valid_q, in_valid}", "{valid_q, in_valid && !valid_q}")
        .edit("received_q ^ wrong", "received ^ wrong");
    a_busy_core_complains_of_a_frame_that_comes_too_soon: Case::pipeline()
        .with("always @(posedge clk) if (!rst) assert (!(in_valid && valid_q));");
    a_busy_core_starts_again_and_holds_done_high: Case::pipeline()
        .edit("{valid_q, in_valid}", "{(valid_q || out_valid) && !in_valid, in_valid}")
        .edit("received_q ^ wrong", "received ^ wrong");
    a_pipeline_stalls_with_ready_on_both_sides: Case::pipeline()
        .edit("output logic out_valid,", "input wire out_ready,\n    output logic out_valid, in_ready,")
        .edit("always_ff @(posedge clk) begin", "assign in_ready = out_ready || !out_valid;\n  always_ff @(posedge clk) if (in_ready) begin")
        .edit(VALID, &format!("if (in_ready || rst) {VALID}"))
        .manifest("[ports]", "[ports]\nin_ready = 'in_ready'\nout_ready = 'out_ready'");
    a_reset_passes_through_registers: Case::pipeline()
        .edit("<= rst ? '0", "<= rst_q[1] ? '0")
        .with("logic [1:0] rst_q;\n  always_ff @(posedge clk) rst_q <= {rst_q[0], rst};")
        .key("reset_cycles = 3");
    done_is_high_whenever_the_core_is_idle: Case::correlator().edit("<= 2'b00;", "<= 2'b01;");
    done_is_a_pulse_and_the_last_of_equals_wins: Case::correlator()
        .edit("    if (busy_q) begin", "    done <= 1'b0;\n    if (busy_q) begin")
        .edit("cost < least_cost_q", "cost <= least_cost_q");
    one_bit_of_each_magnitude_is_used: Case::correlator()
        .edit("7'(llr[4*z+:3])", "(llr[4*z+1+:2] != 0 ? 7'd3 : 7'd1)");
    a_serial_core_has_a_synchronous_reset_and_takes_one_frame_at_a_time: Case::bch()
        .edit(" or negedge rst_n", "")
        .manifest("back_to_back = true", "");
    llrs_are_whole_numbers: Case::flip().manifest("\"3:2\"", "\"5:0\"");
}
