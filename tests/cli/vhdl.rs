//! Cores in VHDL.

use crate::regress::{CORE, example, take_bundle};
use crate::support::*;

const DECODER: &str = "cyclic_decoder.vhd";
const BRIEFLY: &str = "--frames 64 --wait-cycles 100";

#[test]
fn the_example_is_drafted_passes_and_counts_as_its_verilog_twin_does() {
    let scratch = example("vhdl");
    let draft =
        format!("manifest {DECODER} cyclic_pkg.vhd --code bch:15,11 -G checks=4 -G POLYNOMIAL=19");
    scratch.run(&format!("{draft} --out core.toml --force")).ok();
    let run = scratch.run(&format!("regress {CORE} {BRIEFLY} --format json")).ok().json();
    assert!(
        run["runs"][0]["correction"]["errors"] == 1 && run["runs"][0]["also_passed"].is_string()
    );

    scratch.run("manifest {data}/cores/vhdl/twin.sv --code bch:15,11 --out twin.toml").ok();
    let counts =
        |core| scratch.counts(&format!("--core {core}.toml --ebn0 3,5 --errors 30 --seed 7"));
    assert_eq!(counts("core"), counts("twin"));
    scratch.write("frame.txt", "0 0 0 0 0 0 1 0 0 0 0 0 0 0 0");
    assert_eq!(
        scratch.run(&format!("decode frame.txt --values bits {CORE}")).ok().stdout,
        "0000\n"
    );
}

#[test]
fn a_fault_is_caught_and_replayed_with_the_signals_of_the_vhdl() {
    let scratch = example("vhdl");
    scratch.edit(
        DECODER,
        "if syndrome = OF_POSITION(position)",
        "if syndrome = OF_POSITION(position) and position /= 9",
    );
    scratch.run(&format!("regress {CORE} {BRIEFLY}")).exits(1, "position 9");
    take_bundle(&scratch);
    scratch.run("replay bundle.json").exits(1, "reproduced");
    let wave = scratch.read("bundle.vcd");
    assert!(wave.contains("syndrome[3:0]") && wave.matches("\n#").count() > 4, "{wave}");
}

#[test]
fn an_unknown_in_a_word_fails_and_so_does_an_assertion() {
    let line = "corrected <= word;";
    for (more, said) in [
        ("if word(3) = '0' and valid = '1' then corrected(3) <= 'X'; end if;", "U, X or Z"),
        ("assert word(3) /= '1' report \"no ones\" severity error;", "no ones"),
    ] {
        let scratch = example("vhdl");
        scratch.edit(DECODER, line, &format!("{line} {more}"));
        scratch.run(&format!("fer {CORE} --ebn0 5")).exits(1, said);
    }
    let scratch = example("vhdl");
    scratch.edit(
        DECODER,
        line,
        "corrected <= word; if valid /= '1' then corrected <= (others => 'X'); end if;",
    );
    scratch.run(&format!("fer {CORE} --ebn0 3 --errors 10")).ok();
}

#[test]
fn ports_and_generics_may_have_many_types() {
    let scratch = Scratch::new();
    scratch.write("g.txt", "1 1 1");
    scratch.write("types.vhd", text("cores/vhdl/types.vhd"));
    scratch.write(
        "core.toml",
        "top = 'VOTE'\nsources = 'types.vhd'\ncode = 'generator:g.txt'\nquant = '3:1'\n\
         parameters = { FLIP = '0', is_soft = true }\n[ports]\nclk = 'clock'\nin_valid = 'FrameIn.Valid'\n\
         in_data = ['frameIn.llrs', 'third']\nout_valid = 'done'\nout_data = 'bitsOut'",
    );
    scratch.write("llrs.txt", "3 3 -7\n-2 5 -2\n-8 1 6\n");
    assert_eq!(
        scratch.run(&format!("decode llrs.txt --layout rows --quantised {CORE}")).ok().stdout,
        "e0\n00\ne0\n"
    );
}

#[test]
fn what_cannot_be_done_is_said_at_once() {
    let scratch = example("vhdl");
    for command in
        ["synth --board ulx3s", "vectors", "regress --coverage c.info", "fer --ebn0 3 --on sim-usb"]
    {
        scratch.run(&format!("{command} {CORE}")).exits(2, "VHDL");
    }
    let mut without_ghdl = scratch.command(BINARY, &format!("regress {CORE}"));
    without_ghdl.env("REEDBED_GHDL", "no-such-program");
    finish(without_ghdl, &[]).exits(3, "setup.sh ghdl");

    scratch.edit("core.toml", "\"cyclic_pkg.vhd\", ", "");
    let said = scratch.run(&format!("regress {CORE}")).exits(3, "`sources`").stderr;
    assert!(
        said.contains(scratch.path(DECODER).canonicalize().unwrap().to_str().unwrap()),
        "{said}"
    );
    scratch.edit("core.toml", "sources = [", "sources = ['other.v', ");
    scratch.run(&format!("regress {CORE}")).exits(2, "not both");
}
