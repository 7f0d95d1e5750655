//! No command replaces its own input, a file of another kind, or a file in a folder that it did not
//! write there.

use crate::support::{BINARY, ROOT, Scratch, text};

const VERILOG: &str = "module mine;\n  // <testsuites> top = 'mine' $version\nendmodule\n";
const CURVE: &str = "ebn0_db,fer\n1,0.1\n2,0.01\n";
const RUN: &str = "fer --code 4,2 --ebn0 1 --errors 5 --out run.json";
const REGRESS: &str = "regress --code 4,2 --on model --frames 16";
const VECTORS: &str = "vectors --code 3,2 --frames 2 --out out";
/// It fails at once, after it has taken its folder.
const SYNTH: &str = "synth --code 7,2 --pus 16 --board ulx3s --out out";

impl Scratch {
    /// `line` must be refused before any result is printed, and leave `file` as it was.
    #[track_caller]
    fn keeps(&self, file: &str, line: &str) {
        let before = self.read(file);
        self.run(line).refuses(file);
        assert_eq!(self.read(file), before, "{line}");
    }

    /// Puts a file that release 0.3.0 wrote at `path`.
    fn write_released(&self, path: &str) {
        let name = path.rsplit('/').next().unwrap();
        self.write(path, text(&format!("release-0.3.0/folders/{name}")));
    }
}

#[test]
fn a_file_of_another_kind_is_never_replaced() {
    let scratch = Scratch::new();
    scratch.run(RUN).ok();
    scratch.write("mine.sv", VERILOG);
    scratch.write("curve.csv", CURVE);
    // Not even if its name is that of the right kind.
    scratch.write("curve.svg", CURVE);
    scratch.write("run.vcd", scratch.read("run.json"));
    scratch.write("other.xml", "<?xml version=\"1.0\"?>\n<project/>\n");
    for file in ["run.json", "mine.sv", "curve.csv", "curve.svg", "run.vcd", "other.xml"] {
        for command in [
            "replay run.json --frame 0 --wave",
            "replay run.vcd --frame 0 --wave",
            "regress --code 4,2 --junit",
            "regress --frames none --junit",
            "regress --code 4,2 --coverage",
            "regress --code 4,2 --bundles",
            "check --code 4,2 --on sim-usb --bundles",
            "plot run.json --out",
            "plot curve.svg --out",
            "manifest mine.sv --code 4,2 --force --out",
            "vectors --code 4,2 --out",
            "export --force",
        ] {
            scratch.keeps(file, &format!("{command} {file}"));
        }
        if !file.starts_with("run") {
            scratch.keeps(file, &format!("fer --code 4,2 --ebn0 1 --out {file}"));
        }
    }
    scratch.run("regress --code 4,2 --junit both --coverage both").refuses("not a coverage file");
    scratch.run(&format!("{REGRESS} --junit nowhere/r.xml")).refuses("cannot write");
}

#[test]
fn an_empty_file_or_one_of_the_same_kind_is_replaced() {
    let scratch = Scratch::new();
    for (command, file) in [
        ("fer --code 4,2 --ebn0 1 --errors 5 --out", "run.json"),
        ("plot run.json --out", "a.svg"),
        ("plot run.json --out", "a.png"),
        ("plot run.json --out", "a.pdf"),
        ("replay run.json --frame 0 --wave", "a.vcd"),
        (&format!("{REGRESS} --junit"), "a.xml"),
        ("regress --code 4,2 --frames 16 --wait-cycles 0 --coverage", "a.info"),
        (
            &format!(
                "manifest '{ROOT}/examples/secded/secded_decoder.v' --code hamming:39,32 --force --out"
            ),
            "a.toml",
        ),
    ] {
        scratch.write(file, "");
        for _ in 0..2 {
            scratch.run(&format!("{command} {file}")).ok();
            assert!(scratch.path(file).metadata().unwrap().len() > 0, "{file}");
        }
    }
    let source = "a.info.sources/rtl/reedbed_decoder.sv";
    scratch.write(source, VERILOG);
    scratch.keeps(source, "regress --code 4,2 --coverage a.info");
}

#[test]
fn in_a_folder_only_the_commands_own_files_are_replaced() {
    for (file, line) in [
        ("out/files.f", VECTORS),
        ("out/expected.hex", VECTORS),
        ("out/rtl/reedbed_decoder.sv", VECTORS),
        ("out/LICENSE-MIT", "export out"),
    ] {
        let scratch = Scratch::new();
        scratch.write(file, "mine");
        scratch.keeps(file, line);
        scratch.keeps(file, &format!("{line} --force"));
        assert!(
            !scratch.path("out/llr.hex").exists() && !scratch.path("out/reedbed.core").exists()
        );

        std::fs::remove_file(scratch.path(file)).unwrap();
        scratch.write("out/notes.txt", "mine");
        scratch.run(line).ok();
        scratch.run(line).ok();
        let written = scratch.read(file);
        scratch.write(file, "edited");
        scratch.keeps(file, line);
        scratch.run(&format!("{line} --force")).ok();
        assert_eq!((scratch.read(file), scratch.read("out/notes.txt")), (written, "mine".into()));
    }
    let scratch = Scratch::new();
    scratch.run("export out").ok();
    scratch.keeps("out/files.f", VECTORS);
}

#[test]
fn another_decoders_vectors_take_the_place_of_the_first() {
    let scratch = Scratch::new();
    scratch.run(VECTORS).ok();
    assert!(scratch.path("out/soft.hex").exists());
    scratch.run("vectors --code 4,2 --decoder aed --out out").ok();
    assert!(!scratch.path("out/soft.hex").exists() && !scratch.path("out/rtl/ipa").exists());
}

#[test]
fn a_copy_that_has_become_the_input_is_kept() {
    let scratch = Scratch::new();
    scratch.tool("cp", &format!("-r '{ROOT}/examples/secded' mine")).ok();
    scratch.run("vectors --core mine/core.toml --frames 1 --out out").ok();
    scratch.edit("mine/core.toml", "\"secded_decoder.v\"", "\"../out/core/secded_decoder.v\"");
    // The copy that `vectors` makes has no byte-order mark.
    let source = "out/core/secded_decoder.v";
    scratch.write(source, format!("\u{feff}{}", scratch.read(source)));
    scratch.keeps(source, "vectors --core mine/core.toml --frames 1 --out out --force");
}

#[test]
fn synthesis_keeps_what_a_user_put_in_its_folder() {
    let scratch = Scratch::new();
    scratch.run(SYNTH).exits(3, "does not fit");
    for file in ["out/pack.log", "out/report.json", "out/rtl/reedbed_decoder.sv"] {
        scratch.write(file, "mine");
        scratch.keeps(file, SYNTH);
        std::fs::remove_file(scratch.path(file)).unwrap();
    }
    scratch.run(SYNTH).exits(3, "does not fit");
}

#[test]
fn a_folder_of_release_0_3_0_is_written_again_but_its_edits_are_kept() {
    let module = "out/rtl/common/reedbed_signs.sv";
    let vectors = ["out/files.f", "out/vectors.svh", "out/expected.hex"];
    for (line, files) in [(VECTORS, &vectors[..]), ("export out", &["out/firmware.f"])] {
        let scratch = Scratch::new();
        files.iter().for_each(|path| scratch.write_released(path));
        scratch.write(module, "edited");
        scratch.keeps(module, line);
        scratch.write_released(module);
        scratch.run(&line.replace("--frames 2", "--frames 3")).ok();
    }
    let scratch = Scratch::new();
    for file in
        ["out/.reedbed-synth", "out/yosys.log", "out/reedbed.bit", "out/rtl/reedbed_decoder.sv"]
    {
        scratch.write(file, "as it was");
    }
    scratch.run(SYNTH).exits(3, "does not fit");
    assert!(!scratch.path("out/reedbed.bit").exists());
}

/// The report's counts of test cases and of errors, and its text.
fn junit(scratch: &Scratch) -> ([usize; 2], String) {
    let (xml, mut counts) = (scratch.read("r.xml"), [0; 2]);
    let mut reader = quick_xml::Reader::from_str(&xml);
    loop {
        use quick_xml::events::Event::{Empty, Eof, Start};
        match reader.read_event().unwrap() {
            Start(element) | Empty(element) if element.starts_with("testcase") => counts[0] += 1,
            Empty(element) if element.starts_with("error") => counts[1] += 1,
            Eof => break,
            _ => {}
        }
    }
    assert!(xml.contains(&format!("errors=\"{}\"", counts[1])), "{xml}");
    (counts, xml)
}

#[test]
fn an_error_of_any_kind_replaces_the_last_passing_report() {
    let scratch = Scratch::new();
    scratch.write("d.sv", "module d (input wire a;\nendmodule\n");
    scratch.write("d.toml", "top = 'd'\nsources = ['d.sv']\ncode = '4,2'\n");
    for (flags, cause) in [
        ("--core d.toml --junit r.xml", "syntax error"),
        ("--core missing.toml --junit r.xml", "missing.toml"),
        ("--code 4,2 --pus 3 --junit r.xml", "pus"),
        ("--frames many --junit r.xml", "many"),
        ("--junit=r.xml --no-such-flag", "no-such-flag"),
        ("--on uart:nowhere --junit r.xml", "no such port"),
    ] {
        scratch.run(&format!("{REGRESS} --junit r.xml")).ok();
        assert_eq!(junit(&scratch).0, [1, 0]);
        assert_ne!(scratch.run(&format!("regress {flags}")).status, 0);
        let (counts, xml) = junit(&scratch);
        assert!(counts == [1, 1] && xml.contains(cause), "{flags}: {xml}");
    }
}

#[test]
fn a_run_that_is_killed_leaves_no_passing_report() {
    let scratch = Scratch::new();
    let endless = scratch.spawn("regress --code 4,2 --on model --frames 1e15 --junit r.xml");
    while !scratch.path("r.xml").exists() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    drop(endless);
    assert_eq!(junit(&scratch).0, [1, 1]);
}

#[test]
fn an_error_is_reported_beside_the_configurations_that_had_passed() {
    let scratch = Scratch::new();
    let mut command = scratch.command(BINARY, "regress --on model --frames 4 --junit r.xml");
    let (reader, closed) = std::io::pipe().unwrap();
    drop(reader);
    assert!(!command.stdout(closed).output().unwrap().status.success());
    let ([cases, errors], xml) = junit(&scratch);
    assert!(cases > 2 && errors == 1 && !xml.contains("<failure"), "{xml}");
}
