use std::path::Path;

use super::UserCore;
use super::adapter::adapt;
use super::manifest::Manifest;
use super::testing::{CONTEXT, load, load_in};
use decoders::interface::{AnyDecoder, Frames};
use system::error::ErrorKind;
use system::fuzz::fuzz;
use verilog::{Bounds, Direction, Port};

const VERILOG: &str = "module dut (
    input clk, rst, go, input [1:0] mode, input [6:0] d,
    output done, output [1:0] status, output [7:0] q);
  assign {done, status, q} = {go, mode, rst, d};
endmodule";
const KEYS: &str = "code = 'hamming:7,4'
input = 'bits'
[ports]
clk = 'clk'
rst = 'rst'
in_start = 'go'
in_data = 'd'
out_valid = 'done'
out_data = 'q[6:0]'
[tie]
mode = 0
";
const INPUT: &str = "input = 'bits'";

#[test]
fn each_mistake_is_named_before_any_simulation() {
    let edits = [
        // Ports that are missing or untied
        (
            "in_data = 'd'",
            "in_data = 'din'",
            "no port `din`; its inputs are [clk, rst, go, mode, d]",
        ),
        ("in_data = 'd'", "in_data = 'q'", "q of dut is an output, and must be an input"),
        ("in_data = 'd'", "", "[ports] has no in_data"),
        ("out_data = 'q[6:0]'", "", "[ports] has no out_data"),
        ("in_data =", "in_dat =", "unknown variant `in_dat`"),
        ("mode = 0", "", "nothing would drive the input mode of dut"),
        ("mode = 0", "'mode[0]' = 0", "nothing would drive 1 of the 2 bits"),
        ("mode = 0", "mode = 0\ngo = 1", "the input go of dut is driven twice"),
        ("mode = 0", "mode = 4", "does not fit its 2 bits"),
        ("mode = 0", "mode = \"3'd1\"", "does not fit its 2 bits"),
        ("mode = 0", "mode = '0); $finish'", "must be a whole number"),
        ("mode = 0", "'!mode' = 0", "without the !"),
        ("mode = 0", "mode = 0\nreverse = true", "move it above the first [table]"),
        ("[tie]", "latency = 1\n[tie]", "move it above the first [table]"),
        // Widths
        ("q[6:0]", "q", "out_data has 8 bits, and a codeword of Hamming(7,4) has 7"),
        ("q[6:0]", "q[3:0]", "set output = \"message\""),
        ("q[6:0]", "q[8:2]", "[8:2] is not a slice of q, which is declared [7:0]"),
        ("q[6:0]", "q[0:6]", "[0:6] is not a slice of q"),
        ("q[6:0]", "q[6:0]; //", "as name, !name, name[3] or name[6:0]"),
        ("q[6:0]", "!q[6:0]", "see the key `invert`"),
        ("'done'", "'status'", "`status` has 2 bits, and must have 1"),
        ("'done'", "['done', 'status[0]']", "name one port, not 2"),
        ("'d'", &format!("[{}]", "'d',".repeat(1025)), "at most 1024 entries"),
        (INPUT, "", "If the core takes hard bits, add input = \"bits\""),
        ("hamming:7,4", "hamming:6,3", "in_data has 7 bits, and a frame of Hamming(6,3)"),
        (INPUT, "input = 'gray'", "expected one of `bits`, `twos-complement`"),
        // Timing
        ("out_valid = 'done'", "", "nothing says when the word is ready"),
        ("in_start = 'go'", "out_ready = 'go'", "nothing tells the core that a frame has come"),
        ("clk = 'clk'", "in_last = 'clk'", "in_start means nothing without clk"),
    ];
    let added_keys = [
        ("output = 'message'", "set output = \"codeword\""),
        ("quant = '3:2'", "input disagrees with quant"),
        ("invert = [7]", "positions run from 0 to 6"),
        ("invert = true", "expected \"all\", \"none\" or a list"),
        ("latency = 100001", "latency can be at most"),
        ("latency = 1001\nback_to_back = true", "latency can be at most 1000"),
        ("latency = -1", "latency"),
        ("reset_cycles = 0", "reset_cycles must be from 1 to 10000"),
        ("corrects = 8", "only 7 errors"),
        ("defines = ['A=1;']", "defines: the value of A may hold only"),
        ("defines = ['`A']", "not a plain Verilog name"),
        (&"#".repeat(1 << 20), "over 1 MiB"),
        (&format!("invert = {}", "[".repeat(100_000)), "TOML parse error"),
    ];
    load(VERILOG, KEYS).unwrap();
    let edited = edits.map(|(sound, faulty, message)| (KEYS.replace(sound, faulty), message));
    let added = added_keys.map(|(key, message)| (format!("{key}\n{KEYS}"), message));
    for (keys, message) in edited.into_iter().chain(added) {
        let error = load(VERILOG, &keys).unwrap_err();
        assert!(error.to_string().contains(message), "wanted `{message}`, got: {error}");
        assert_eq!(error.kind(), ErrorKind::Input);
    }
}

#[test]
fn a_changed_key_gives_another_core() {
    let hash = |decoder: &AnyDecoder| decoder.config().core_hash;
    let folder = tempfile::tempdir().unwrap();
    let decoder = load_in(folder.path(), VERILOG, KEYS).unwrap();
    let manifest = &UserCore::of(&decoder).unwrap().manifest;
    let with = |key, value| UserCore::load(manifest.with([(key, value)])?, &CONTEXT);
    assert_ne!(hash(&with("reverse", true.into()).unwrap()), hash(&decoder));
    assert_eq!(hash(&with("corrects", 1.into()).unwrap()), hash(&decoder));
    assert!(with("output", "message".into()).is_err());
}

#[test]
fn a_model_sees_the_frame_unchanged_and_gives_what_the_core_does() {
    let folder = tempfile::tempdir().unwrap();
    let model = "void reedbed_decode(const int8_t *llr, uint8_t *word) {
        for (int bit = 0; bit < 8; bit++) word[bit] = llr[(bit + 1) % 7] < 0;
    }";
    std::fs::write(folder.path().join("model.c"), model).unwrap();
    let words = |keys: &str, ports: &str| {
        let keys = KEYS.replace(INPUT, &format!("{INPUT}\n{keys}")).replace("'q[6:0]'", ports);
        let decoder = load_in(folder.path(), VERILOG, &keys).map_err(|error| error.to_string())?;
        let frames = Frames::Quantised([[-1, 1, 1, 1, 1, -1, -1], [1; 7]].concat());
        let words = decoder.fastest_engine().unwrap().decode(&frames).unwrap().words;
        Ok::<_, String>(words.row(0).to_string())
    };
    let (own, flagged) =
        ("model = 'model.c'\ninvert = 'all'\nreverse = true\n", "'q[3:0]'\nout_failed = 'q[7]'");
    assert_eq!(words(&format!("{own}output = 'message'"), flagged).unwrap(), "00001");
    assert_eq!(words(&format!("{own}output = 'errors'"), flagged).unwrap(), "10001");

    // One of our decoders stands in for a core that gives the message, but it has no flag.
    let like = "like = '--decoder osd'\noutput = 'message'";
    assert_eq!(words(like, "'q[3:0]'").unwrap().len(), 4);
    assert!(words(like, flagged).unwrap_err().contains("no failure flag"));
}

#[test]
fn a_damaged_manifest_is_refused_or_used_but_never_panics() {
    let port = |(name, bits, direction): (&str, usize, Direction)| Port {
        name: name.into(),
        direction,
        unpacked: Vec::from_iter((name == "mode").then_some(Bounds { left: -1, right: 0 })),
        packed: Bounds { left: bits as i32 - 1, right: 0 },
        element_bits: bits,
        is_signed: false,
    };
    let inputs = [("clk", 1), ("rst", 1), ("go", 1), ("mode", 1), ("d", 7)];
    let inputs = inputs.map(|(name, bits)| port((name, bits, Direction::Input)));
    let outputs = [("done", 1), ("q", 8)].map(|(name, bits)| port((name, bits, Direction::Output)));
    let (ports, code) = ([&inputs[..], &outputs].concat(), "hamming:7,4".parse().unwrap());
    let use_it = |text: &str| {
        adapt(&Manifest::parse(text, Path::new("/core.toml"))?, Some(&code), &Vec::new(), &ports)
    };

    // The start is damaged most, so the tables come first.
    let keys = "ports = { out_data = ['q[1:0]', 'q[3]'], in_data = 'd[6:0]', in_valid = '!go', \
        clk = 'clk', rst = 'rst' }\ntie = { 'mode[-1]' = 1, 'mode[0]' = \"1'b0\" }\nlatency = 3\n\
        reset_cycles = 2\ninvert = [0, 6]\noutput = 'errors'\ninput = 'bits'\ncode = ''\n";
    let samples = [keys, KEYS].map(|keys| format!("top = 'dut'\nsources = ''\n{keys}"));
    samples.iter().for_each(|sample| drop(use_it(sample).unwrap()));
    fuzz(
        "user_core::tests::a_damaged_manifest_is_refused_or_used_but_never_panics",
        10_000,
        &samples.map(|sample| ((), sample.into_bytes())),
        |(), bytes| drop(use_it(&String::from_utf8_lossy(&bytes))),
    );
}
