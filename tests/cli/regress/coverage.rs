//! `regress --coverage`

use super::{CORE, example};
use crate::support::Scratch;

#[test]
fn a_branch_that_nothing_reaches_is_named() {
    let scratch = example("flip");
    let dead = "if (state_q == 7 && !rst_i)\n word_q <= 0;\n if (rst_i) state_q <= IDLE;";
    scratch.edit("flip_decoder.sv", "if (rst_i) state_q <= IDLE;", dead);
    let source = scratch.read("flip_decoder.sv");
    let line = 1 + source.lines().position(|line| line == " word_q <= 0;").unwrap();

    let command = format!("regress {CORE} --coverage flip.info");
    let table = scratch.run(&command).ok().stdout;
    let named = format!("flip_decoder.sv:{line}: the line was never reached: word_q <= 0;");
    assert!(table.contains(&named), "{table}");
    let coverage = &scratch.run(&format!("{command} --format json")).ok().json()["coverage"];
    let lines = coverage["unreached"].as_array().unwrap().iter().map(|place| &place["line"]);
    assert_eq!(Vec::from_iter(lines), [line - 1, line]);

    let (info, path) = (scratch.read("flip.info"), scratch.path("flip_decoder.sv"));
    assert!(info.contains(&format!("SF:{}\n", path.canonicalize().unwrap().display())));
    assert!(info.contains(&format!("\nDA:{line},0\n")), "{info}");
    scratch.run(&format!("{command} --on model")).refuses("--coverage needs --on sim");
}

#[test]
#[ignore = "slow, and needs genhtml"]
fn our_cores_reach_every_line_and_genhtml_reads_the_file() {
    let scratch = Scratch::new();
    let report = scratch.run("regress --coverage ours.info --format json").ok().json();
    let coverage = &report["coverage"];
    assert!(coverage["lines"].as_u64() > Some(300));
    assert_eq!(coverage["unreached"], serde_json::json!([]));
    let said = scratch.tool("genhtml", "--branch-coverage ours.info --output-directory html").ok();
    for what in ["lines", "branches"] {
        let reached = &coverage[format!("{what}_reached")];
        assert!(said.stdout.contains(&format!("({reached} of {} {what})", coverage[what])));
    }
}
