//! Faults seeded into a copy of the RTL, each of which `regress` must catch: `make mutants`.

use crate::support::Scratch;

const IPA: &str = "--code 4,2 --pus 2";
/// The least in which a value has to wait for the shared levels.
const LONG: &str = "--code 7,2 --pus 1 --iterations 1 --frames 40";
const ORDER_3: &str = "--code 4,3 --pus 4 --iterations 1 --crossbar-depth 1";
const LEAN: &str = "--code 4,2 --decoder lean --pus 2 --schedule 8,4";
const AED: &str = "--code 5,2 --decoder aed --list 14 --votes 5";
const PADDED: &str = "--code 6,3 --decoder aed --list 5 --votes 5";
const ML: &str = "--code nr:32,11 --pus 2";
/// It has columns that share a bin, and no codeword of all ones.
const ML_UNSIGNED: &str =
    "--code matrix:11,7,2d05ca069301740358071e00e104 --decoder ml --pus 2 --quant 2:1";
const ML_REPEATED: &str = "--code nr:45,4 --quant hard";
const HD: &str = "--code 5,2 --decoder hd-ipa --pus 8 --iterations 2";
const HD_ORDER_3: &str = "--code 4,3 --decoder hd-ipa --pus 2 --crossbar-depth 1";
const SCL: &str = "--code polar:32,12,crc=6 --list 3";
/// Its list is long enough for three forks in one node.
const SCL_WIDE: &str = "--code polar:32,16,crc=6 --list 8 --frames 5000";
/// Its LLRs and metrics often saturate.
const SCL_NARROW: &str = "--code polar:64,10,crc=6 --list 3 --quant 2:1";

macro_rules! mutants {
    ($($name:ident: $decoder:ident, $module:literal, $correct:literal => $faulty:literal;)*) => {
        /// So that an edit of the Verilog does not break the slow tests unseen.
        #[test]
        fn every_mutant_finds_its_place() {
            let scratch = Scratch::new();
            $(scratch.mutate($module, $correct, $faulty);)*
        }

        $(
        #[test]
        #[ignore = "slow"]
        fn $name() {
            let scratch = Scratch::new();
            scratch.run(&format!("regress {}", $decoder)).ok();
            scratch.mutate($module, $correct, $faulty);
            scratch.run(&format!("regress {} --rtl rtl", $decoder)).exits(1, "MISMATCH");
        }
        )*
    };
}

// tests/cli/ports.rs seeds those that break a rule of the ports.
mutants! {
    rounding_down: IPA, "average", "sum[1] | sum[0]" => "sum[1]";
    tie_to_the_higher_index: IPA, "argmax", "(high) > " => "(high) >= ";
    tie_in_the_last_butterfly: IPA, "argmax", " && b_size != 0," => ",";
    no_saturation_on_entry: IPA, "stream_ports", ".SATURATE(1)" => ".SATURATE(0)";
    maximum_for_minimum: IPA, "min_sum", "a_size < b_size" => "a_size > b_size";
    borrow_crosses_butterflies: IPA, "hadamard", "(a | {SHARING{1'b1, {IN{1'b0}}}}) - b" => "(a - b) ^ {SHARING{1'b1, {IN{1'b0}}}}";
    lift_leaves_a_gap: IPA, "word_lift", "coefficients | gap &" => "coefficients & ~gap &";
    shared_levels_drop_a_value: LONG, "shared_levels", "arriving && carrying_q;" => "1'b0;";
    shared_levels_not_reset: LONG, "shared_levels", "      occupied_q <= 0;" => "";
    dummy_direction_votes: IPA, "vote", "abstain_i ? 0 : vote" => "vote";
    direction_counter_stalls: IPA, "control", "if (decoded_i) decoded" => "if (decoded_i && issue_q) decoded";
    direction_counter_not_reset: IPA, "control", "      decoded_direction_q <= 0;" => "";
    divider_not_reset: IPA, "tree_divider", "!rst_i && " => "";
    timer_not_reset: LEAN, "timer", "      left_q  <= 0;" => "";
    valid_pipeline_not_reset: IPA, "valid_delay", "rst_i ? {CYCLES{1'b0}} : " => "";
    queue_not_reset: IPA, "fifo", "      read_q  <= 0;" => "";
    queue_ignores_back_pressure: IPA, "fifo", "out_valid_o && out_ready_i" => "out_valid_o";
    queue_overflows: IPA, "admission", " && owed < NEARLY_FULL" => "";
    counter_not_reset: IPA, "up_down_counter", "if (rst_i) count_q <= 0;" => "";
    frames_admitted_too_soon: IPA, "admission", "WAIT = PERIOD - 1" => "WAIT = PERIOD - 2";
    register_array_overwritten: ORDER_3, "register_array", "DELAY - (HOPS - 1) * PERIOD" => "DELAY - (HOPS - 1) * PERIOD - 2";
    crossbar_never_flips: ORDER_3, "crossbar", "if (flip)" => "if (1'b0)";
    lean_rounds_half_towards_zero: LEAN, "accumulator", " || below_half == 0" => "";
    lean_does_not_saturate: LEAN, "accumulator", "too_large || " => "";
    lean_sums_not_reset: LEAN, "accumulator", "last || rst_i" => "last";
    lean_wrong_field: LEAN, "rotation", "'h1d : 'h03" => "'h1d : 'h09";
    lean_holds_too_much: LEAN, "codeword_hold", "high_terms_q == 0" => "high_terms_q[N-2:0] == 0";
    aed_takes_the_most_negative_code: AED, "aed_permuter", " || frame_i[z*W+:W] == MOST_NEGATIVE" => "";
    aed_resumes_with_the_wrong_permutation: AED, "aed_permuter", "= turned[(x" => "= frame_q[(x";
    aed_does_not_saturate: AED, "plotkin_split", "(W - 1) != 0" => "(W - 1) == 3";
    aed_subtracts_one_too_many: AED, "plotkin_merge", "a, 1'b1}" => "a, 1'b0}";
    aed_flips_the_last_weakest: AED, "parity_decoder", "SIZE+:SIZE] < least" => "SIZE+:SIZE] <= least";
    aed_scores_without_the_flip: AED, "parity_decoder", "least_q, 1'b0}" => "least_q}";
    aed_turns_back_too_far: AED, "aed_unpermute", "STRIDE << b" => "STRIDE * (b + 1)";
    aed_tie_to_the_later_word: AED, "aed_ballot", "score_i > score_so_far" => "score_i >= score_so_far";
    aed_counts_the_padding: PADDED, "aed_ballot", "better = counts && " => "better = ";
    aed_forgets_its_votes: AED, "aed_ballot", "resume_votes_q ? saved_votes" => "resume_votes_q ? 1";
    aed_forgets_its_best_word: AED, "aed_ballot", "resume_word_q ? saved_word" => "resume_word_q ? word_q";
    aed_stops_a_vote_early: AED, "aed_ballot", "|| votes_q == VOTES[VOTE_BITS-1:0]" => "|| votes_q + 1 >= VOTES";
    aed_new_frame_takes_a_returning_slot: AED, "aed_scheduler", "deciding && !waiting_q" => "deciding";
    aed_scheduler_not_reset: AED, "aed_scheduler", "      load_q      <= 1'b0;" => "";
    aed_ring_not_reset: AED, "ram_delay", "rst_i ? 0 : read_q" => "read_q";
    aed_reorder_buffer_overflows: AED, "reorder_buffer", "owed < NEARLY_FULL" => "1'b1";
    aed_word_leaves_unfinished: AED, "reorder_buffer", " && finished_q[oldest_q]" => "";
    aed_stale_word_leaves: AED, "reorder_buffer", " && reported != 0" => "";
    aed_ignores_back_pressure: AED, "reorder_buffer", "moving = !out_valid_q || out_ready_i" => "moving = 1'b1";
    ml_tie_to_the_later_step: ML, "ml_best", "score_i > score_q" => "score_i >= score_q";
    ml_keeps_the_last_frames_peak: ML, "ml_best", "first_i || score_i" => "score_i";
    ml_step_not_reset: ML, "ml_best", "      step_q <= 0;" => "";
    ml_tie_to_the_higher_index: ML, "ml_argmax", "SCORE] > both" => "SCORE] >= both";
    ml_tie_in_the_last_butterfly: ML, "ml_argmax", "b[W-2:0] != 0 && " => "";
    ml_takes_a_negative_peak: ML_UNSIGNED, "ml_argmax", "{W{USES_SIGN == 0}}" => "{W{1'b0}}";
    ml_takes_the_most_negative_value: ML, "ml_repeats", " | BITS'(llr == 1 << (W - 1))" => "";
    ml_ignores_a_units_mask: ML, "ml_bins", "MASK[c] ? " => "1'b0 ? ";
    ml_skips_a_mask: ML, "ml_masks", "next_step_q <= 1;" => "next_step_q <= 2;";
    ml_adds_repeats_without_sign: ML_REPEATED, "ml_adder_tree", "$signed(high[j*(BITS-1)+:BITS-1])" => "high[j*(BITS-1)+:BITS-1]";
    hd_does_not_centre_its_bits: HD, "first_order_decoder", "HALVES = 1 << (L - 2)" => "HALVES = 0";
    hd_dummy_direction_votes: HD, "hd_iteration", "u == 0 && first_step ? 0 : " => "";
    hd_keeps_the_last_frames_votes: HD, "majority", "first || UNITS == N" => "UNITS == N";
    hd_drops_a_carry: HD, "majority", "a & b | (a ^ b) & carry" => "a & b";
    hd_majority_not_reset: HD, "majority", "!rst_i && counted" => "counted";
    hd_repeats_on_the_same_word: HD, "hd_ipa", "<= word_q ^ flips;" => "<= word_q;";
    hd_projection_not_held: HD_ORDER_3, "hd_iteration", "if (projected_valid) projection_q" => "projection_q";
    scl_tie_to_the_later_candidate: SCL, "scl_sorter", "(~IS_LOWER[L-1:0])" => "(IS_LOWER[L-1:0])";
    scl_fork_keeps_its_own_pointers: SCL, "scl_path", "<= parent_pointers;" => "<= pointers_q;";
    scl_forgets_a_flipped_parity: SCL_WIDE, "scl_path", "<= parent_parity_flipped ^ is_flipped_i;" => "<= parent_parity_flipped;";
    scl_ignores_frozen_penalties: SCL_NARROW, "scl_path", "if (kind_i == reedbed_scl_pkg::RATE_0)" => "if (1'b0)";
    scl_metric_wraps: SCL_NARROW, "scl_path", " | {METRIC_BITS{carry}}" => "";
    scl_llr_wraps: SCL_NARROW, "scl_elements", "carry && !subtracts" => "1'b0";
    scl_minus_zero_is_a_one: SCL, "scl_node", " && llrs_q[k*W+:W-1] != 0" => "";
    scl_tie_to_the_higher_position: SCL, "scl_node", "+:W] < entries" => "+:W] <= entries";
    scl_ignores_the_crc: SCL, "scl_crc", "remainder == 0" => "remainder >> 1 == 0";
    scl_schedule_not_reset: SCL, "scl_control", "rst_i || fetching_last" => "fetching_last";
}
