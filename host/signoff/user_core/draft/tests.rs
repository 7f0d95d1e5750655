use std::sync::{Arc, Mutex};

use super::*;

/// The draft for a module with `ports`, as one line without its comments, and any warnings.
fn draft(code: &str, ports: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let sources = [folder.path().join("dut.sv")];
    std::fs::write(&sources[0], format!("module dut ({ports}); endmodule")).unwrap();
    let notes = Arc::new(Mutex::new(String::new()));
    let heard = Arc::clone(&notes);
    let context = Context::with_notes(move |note| {
        if let system::Note::Warning(message) = note {
            heard.lock().unwrap().extend(message.to_string().strip_prefix("the manifest of dut"));
        }
    });
    let draft = Draft {
        sources: &sources,
        is_encoder: false,
        code: Some(code),
        top: None,
        quant: None,
        include_dirs: &[],
        defines: &[],
        parameters: &[],
        folder: folder.path(),
    };
    let text = draft.write(&context).unwrap();
    let guesses = text.lines().skip_while(|line| !line.starts_with("code =")).skip(1);
    let guesses = guesses.filter(|line| line.contains(" = "));
    let guesses: Vec<&str> =
        guesses.map(|line| line.split_once("# guess: ").unwrap().0.trim()).collect();
    guesses.join("; ").replace('"', "'") + notes.lock().unwrap().as_str()
}

#[test]
fn axi_stream() {
    let ports = "input aclk, aresetn, s_axis_tvalid, s_axis_tlast, m_axis_tready,
        input signed [7:0] s_axis_tdata, output s_axis_tready, m_axis_tvalid, m_axis_tlast,
        output [11:0] m_axis_tdata";
    assert_eq!(
        draft("golay:24,12", ports),
        "quant = '3:5'; output = 'message'; clk = 'aclk'; rst = '!aresetn'; \
         in_valid = 's_axis_tvalid'; in_ready = 's_axis_tready'; in_last = 's_axis_tlast'; \
         in_data = 's_axis_tdata'; out_valid = 'm_axis_tvalid'; out_ready = 'm_axis_tready'; \
         out_last = 'm_axis_tlast'; out_data = 'm_axis_tdata'"
    );
}

#[test]
fn prefixed_names_a_clock_enable_and_a_serial_input() {
    let ports = "input iclk, ireset, iclkena, isop, ival, ieop, idat, input [3:0] itag,
        output ordy, oval, odat, odecfail";
    assert_eq!(
        draft("bch:15,7", &ports.replace("odecfail", "oDecFail")),
        "input = 'bits'; output = 'codeword'; clk = 'iclk'; rst = 'ireset'; \
         in_valid = 'ival'; in_ready = 'ordy'; in_first = 'isop'; in_last = 'ieop'; \
         in_data = 'idat'; out_valid = 'oval'; out_data = 'odat'; out_failed = 'oDecFail'; \
         iclkena = 1; itag = 0"
    );
}

#[test]
fn start_and_busy_and_an_unpacked_array() {
    let ports =
        "input clock, nRST, start, input signed [5:0] y[16], output busy, done, output [4:0] m";
    assert_eq!(
        draft("4,1", ports),
        "quant = '3:3'; output = 'message'; clk = 'clock'; rst = '!nRST'; in_ready = '!busy'; \
         in_start = 'start'; in_data = 'y'; out_valid = 'done'; out_data = 'm'"
    );
}

#[test]
fn checks_on_a_port_of_their_own_a_mask_and_no_handshake() {
    let ports = "input clk, input [6:0] data, input [7:0] ecc, output [14:0] err_mask";
    assert_eq!(
        draft("bch:15,7", ports),
        "input = 'bits'; output = 'errors'; latency = 1; clk = 'clk'; \
         in_data = ['ecc', 'data']; out_data = 'err_mask'"
    );
}

#[test]
fn strobes_mark_the_frame_and_the_word() {
    let ports = "input ck, rx_stb, input [14:0] rx, output pay_stb, output [10:0] payload";
    assert_eq!(
        draft("hamming:15,11", ports),
        "input = 'bits'; output = 'message'; clk = 'ck'; in_valid = 'rx_stb'; \
         in_data = 'rx'; out_valid = 'pay_stb'; out_data = 'payload'"
    );
}

#[test]
fn the_eight_stream_ports_need_no_table() {
    let ports = "input clk_i, rst_i, in_valid_i, out_ready_i, input [79:0] in_llr_i,
        output in_ready_o, out_valid_o, output [15:0] out_word_o";
    assert_eq!(draft("4,2", ports), "quant = '3:2'; output = 'codeword'");
}

#[test]
fn a_guess_that_cannot_work_comes_with_a_warning() {
    let text = draft("hamming:7,4", "input [9:0] a, output [3:0] b");
    assert!(text.contains("needs editing before it works: in_data has 10 bits"), "{text}");
}
