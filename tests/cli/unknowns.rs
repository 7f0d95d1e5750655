//! An X, a Z or a second driver fails a core if it reaches a word or a flag, and only then.

use crate::support::{ROOT, Scratch};

const REGRESS: &str = "regress --core core.toml --frames 256 --wait-cycles 0";
const SOURCE: &str = "secded_decoder.v";
/// A sound decoder with every kind of unknown value, none of which is ever read.
const SOUND: &str = include_str!("../data/cores/dont_cares.sv");
const MASK: &str = "(odd ? points_at : 32'd0);";

/// examples/secded, or `SOUND` in its place, with one edit.
fn secded(source: Option<&str>, old: &str, new: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.tool("cp", &format!("-r '{ROOT}/examples/secded/.' .")).ok();
    source.inspect(|source| scratch.write(SOURCE, source));
    scratch.edit(SOURCE, old, new);
    scratch
}

/// The message must have `cause`, and the line that has `text`.
#[track_caller]
fn fails(scratch: &Scratch, cause: &str, text: &str) {
    let line = 1 + scratch.read(SOURCE).lines().position(|line| line.contains(text)).unwrap();
    let said = scratch.run(REGRESS).exits(1, cause).stderr;
    assert!(said.contains(&format!("{SOURCE}:{line}")), "line {line}: {said}");
    assert_eq!(scratch.files_named("reedbed-failure").len(), 1);
    let refused = scratch.run("fer --core core.toml --ebn0 3 --out run.json").exits(1, cause);
    assert!(refused.stdout.is_empty() && !scratch.path("run.json").exists());
}

fn replays(scratch: &Scratch) {
    let bundle = &scratch.files_named("reedbed-failure")[0];
    scratch.run(&format!("replay {bundle}")).exits(1, "reproduced");
}

#[test]
fn a_flag_that_is_x_on_clean_words() {
    let flag = "(odd || syndrome != 6'd0) && !corrected_o";
    let scratch = secded(None, flag, "odd || syndrome != 6'd0 ? !corrected_o : 1'bx");
    fails(&scratch, "`uncorrectable_o` is assigned X", "1'bx");
    replays(&scratch);
}

#[test]
fn a_mask_that_is_x_or_z_when_there_is_no_error() {
    for (value, digit) in [("32'bx", 'X'), ("{32{1'bz}}", 'Z')] {
        let mask = format!("mask;\nwire [31:0] mask = odd ? points_at : {value};");
        fails(&secded(None, MASK, &mask), &format!("`mask` is assigned {digit}"), value);
    }
}

#[test]
fn a_bit_with_two_drivers() {
    let scratch = secded(None, MASK, &format!("{MASK}\nassign data_o[3] = data_i[3];"));
    fails(&scratch, "`data_o[3]` has two drivers", "data_o[3]");
    replays(&scratch);
}

#[test]
#[ignore = "slow"]
fn an_x_on_one_special_word_with_one_error_is_named() {
    let mask = "(&data_i[31:1] && points_at[0] && odd ? 'x : odd ? points_at : 32'd0);";
    let scratch = secded(None, MASK, mask);
    scratch.run(REGRESS).exits(1, "`data_o` is assigned X");
}

#[test]
fn unknown_values_that_nothing_reads_pass() {
    let said = secded(Some(SOUND), "endcase", "endcase").run(REGRESS).ok().stderr;
    assert!(!said.contains("warning"), "{said}");
}

#[test]
fn a_word_may_be_unknown_only_while_it_is_not_valid() {
    for (word, status) in [("word_q : 'z", 0), ("{word_q[15:1], word_q[0] ? 1'b1 : 1'bz} : 'z", 1)]
    {
        let scratch = Scratch::new();
        scratch.tool("cp", &format!("-r '{ROOT}/examples/flip/.' .")).ok();
        let word = format!("out_word_o = out_valid_o ? {word};");
        scratch.edit("flip_decoder.sv", "out_word_o  = word_q;", &word);
        scratch.run(REGRESS).exits(status, ["", "`out_word_o` is assigned Z"][status as usize]);
    }
}

/// Each edit of `SOUND`, what the failure says, and a piece of the line that it names.
const FAULTS: [(&str, &str, &str, &str); 13] = [
    ("(!odd, 32'd0", "(1'b0, 32'd0", "`mask` is Z while none", "wire [31:0] mask;"),
    ("d ? 1'bz : 1'b0;", "d || enable ? 1'bz : 1'b0;", "`q` is Z while none", "module gate"),
    (
        "even = 1'b1;\n    if (odd) even = 1'b0;",
        "if (odd) even = 1'b0; else even = 1'bz;",
        "`even` is assigned Z",
        "even = 1'bz",
    ),
    ("2'b00: failed = 1'b0;", "", "`failed` is assigned X", "default: failed"),
    (
        "odd ? points_at : DONT",
        "odd && !spares_data ? points_at : DONT",
        "`pointer` is assigned X",
        "DONT_CARE;",
    ),
    (".enable(1'b1)", ".enable(undriven)", "`undriven` has no driver", "wire undriven"),
    (".enable(1'b1), ", "", "the input `enable` is not connected", "u_flag"),
    (
        "nothing[{1'b0, check_i[1:0]}]",
        "nothing[check_i[2:0]]",
        "`nothing` is read out of",
        "nothing[check",
    ),
    (
        "if (odd) even",
        "if (odd ? 1'b1 : syndrome == 0 ? 1'b0 : 1'bx) even",
        "a condition for `even` is X",
        "1'bx) even",
    ),
    (
        "(odd, pointer, mask);",
        "(odd, pointer, mask);\nassign mask[7] = 1'b0;",
        "`mask[7]` has two drivers",
        "mask[7]",
    ),
    (
        "if (odd) even = 1'b0;",
        "if (odd) even = 1'b0;\nend\nalways @* begin even = !odd;",
        "`even` has two drivers",
        "even = !odd",
    ),
    ("`define ZERO 1'b0", "`define ZERO 1'bz", "`nothing` is assigned Z", "nothing = "),
    (
        "assign q = enable ? d : 'z;",
        "assign q = enable ? d : 'x;",
        "`mask` has two drivers",
        "u_pointer",
    ),
];

fn each_fails(faults: &[(&str, &str, &str, &str)]) {
    for (old, new, cause, text) in faults {
        fails(&secded(Some(SOUND), old, new), cause, text);
    }
}

#[test]
fn the_one_that_is_read_is_named_among_many() {
    each_fails(&FAULTS[..1]);
}

#[test]
#[ignore = "slow: many Verilator builds"]
fn each_other_kind_of_unknown_value_fails() {
    each_fails(&FAULTS[1..]);
}

/// A simulator that obeys the list keeps the mask of the frame before, and hardware does not.
#[test]
#[ignore = "slow"]
fn a_short_sensitivity_list_is_read_as_synthesis_reads_it() {
    let mask = "mask;\nreg [31:0] mask;\nalways @(odd) mask = odd ? points_at : 32'd0;";
    secded(None, MASK, mask).run(REGRESS).exits(0, "sensitivity list lacks points_at");
}
