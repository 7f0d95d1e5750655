//! Files that wrap their arrays, or hold several.

use std::io::Write;

use crate::support::{Scratch, data, text};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn the_only_array_that_can_be_llrs_is_taken_and_named() {
    let scratch = Scratch::new();
    for (file, name) in [
        ("octave_two.mat", "llr"),
        ("octave_scalar.mat", "llr"),
        ("struct_and_sent.mat", "rx.llr"),
        ("llr.npz", "llr"),
        ("../encoders/octave-text.mat", "run.llr"),
        ("../encoders/octave-v7.mat", "run.llr"),
        ("../encoders/numpy.npz", "llr"),
    ] {
        scratch
            .decode_input(file)
            .gives_the_sent_words()
            .exits(0, &format!("Reading the variable {name}."));
        scratch
            .decode_input(&format!("{file} --variable other"))
            .refuses(&format!("{name} [4, 32]"));
    }
    for file in ["octave-text.mat", "octave-v7.mat", "numpy.npz"] {
        let file = format!("../encoders/{file}");
        let line = format!(
            "{file} --modulation bpsk --expect {{data}}/inputs/{file} --expect-variable sent"
        );
        scratch
            .decode_input(&line)
            .gives_the_sent_words()
            .exits(0, "variable iq.")
            .exits(0, " 0 decoding errors");
        scratch.decode_input(&format!("{file} --variable sent")).refuses("--values bits");
        scratch.decode_input(&format!("{file} --values bits")).gives_the_sent_words();
    }
    scratch
        .decode_input("../encoders/octave-integers.mat")
        .refuses("one of: bytes [4, 32], cells{1} [1, 1], cells{2} [32, 4]");
    for name in ["bytes", "cells{2}"] {
        scratch
            .decode_input(&format!("../encoders/octave-integers.mat --variable {name}"))
            .gives_the_sent_words();
    }
    scratch.decode_input("good.npy --variable llr").refuses("leave out --variable");
}

#[test]
fn brackets_give_the_shape() {
    let (scratch, columns) = (Scratch::new(), text("inputs/columns.json"));
    scratch.decode_input("columns.json").gives_the_sent_words();
    scratch.decode_input("numpy_repr.txt").gives_the_sent_words();
    let printed = text("inputs/numpy_repr.txt");
    let pretty =
        serde_json::to_string_pretty(&serde_json::from_str::<serde_json::Value>(&columns).unwrap());
    let decode = |text: &str| scratch.pipe(text.as_bytes(), "decode - --code 5,2");
    for text in [
        pretty.unwrap(),
        format!("// frames\n{columns}"),
        format!("Run 7\n```\nllr = np.{printed}\n```\n"),
        columns.replacen("4.934", "Infinity", 1),
        regex_lite::Regex::new(r"[-.\d]+").unwrap().replace_all(&columns, "\"$0\"").into(),
        printed.replace("array(", "").replace([')', ','], " "),
        printed.replace("])", "], dtype=float32)"),
        format!(r#"{{"note": "a [b", "snr": [1, 2], "rx": {{"llr": {columns}, "tags": ["x"]}}}}"#),
    ] {
        decode(&text).gives_the_sent_words();
    }
    decode(&format!(r#"{{"a": {columns}, "b": {columns}}}"#))
        .refuses("one of: a [32, 4], b [32, 4]");
    decode(&printed.replacen("-0.798", "...", 1)).refuses("numpy.save");
    decode(&columns.replacen("10.764, ", "", 1))
        .refuses("a list has 3 members, but an earlier one has 4");
    decode(&columns[..500]).refuses("cut off");
    let ragged = columns.replacen("10.764, ", "", 1);
    decode(&format!(r#"{{"llr": {ragged}, "snr": [1, 2]}}"#)).refuses("of one size");
    decode(&r#"{"a": "#.repeat(100_000)).refuses("too deeply");
}

#[test]
pub fn gzip_goes_around_any_format() {
    let scratch = Scratch::new();
    scratch.decode_input("llr.csv.gz").gives_the_sent_words();
    for name in [
        "good.f32",
        "doubles.f64",
        "good.npy",
        "llr.npz",
        "struct_and_sent.mat",
        "octave_two.mat",
        "columns.json",
    ] {
        scratch.write(&format!("{name}.gz"), gzip(&data(&format!("inputs/{name}"))));
        scratch.run(&format!("decode {name}.gz --code 5,2")).gives_the_sent_words();
    }
    let packed = data("inputs/llr.csv.gz");
    assert_eq!(
        scratch.pipe(&packed.repeat(2), "decode - --code 5,2").ok().stdout,
        text("inputs/sent.hex").repeat(2)
    );
    scratch.pipe(&packed[..300], "decode - --code 5,2").refuses("cannot read it");
}

#[test]
fn old_and_foreign_files_are_read_or_named() {
    let scratch = Scratch::new();
    scratch.decode_input("python2.npy").gives_the_sent_words();
    scratch.decode_input("llr.xlsx").refuses("Save the sheet as CSV");
    let mut damaged = data("inputs/llr.npz");
    damaged[600] ^= 1;
    scratch.pipe(&damaged, "decode - --code 5,2").exits(2, "checksum");
}

#[test]
fn neither_a_header_nor_compression_can_exhaust_memory() {
    let scratch = Scratch::new();
    scratch
        .capped(200, "decode {data}/inputs/long_header.npy --code 5,2 --threads 1")
        .refuses("header is damaged");
    // Each unpacks to more than the cap, with no end of line or of a string.
    for (start, filler) in [("", "1"), ("{\"a\": \"", "x"), ("[[", "["), ("# ", "x")] {
        scratch.write(
            "bomb.gz",
            [gzip(start.as_bytes()), gzip(filler.repeat(1 << 20).as_bytes()).repeat(220)].concat(),
        );
        scratch.capped(200, "decode bomb.gz --code 5,2 --threads 1").refuses("bomb.gz");
    }
}
