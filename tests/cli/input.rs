//! The forms that files of LLRs come in.

use crate::support::{Scratch, data, text};

fn first20() -> String {
    Scratch::new().run("decode {data}/captures/first20.f32 --code 7,2").ok().stdout
}

fn cells() -> Vec<Vec<String>> {
    text("captures/first20.csv")
        .lines()
        .map(|line| line.split(',').map(String::from).collect())
        .collect()
}

fn transposed(rows: &[Vec<String>]) -> Vec<Vec<String>> {
    (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column].clone()).collect()).collect()
}

fn table(rows: &[Vec<String>], separator: &str) -> String {
    rows.iter().map(|row| row.join(separator) + "\n").collect()
}

/// As `DataFrame.to_csv` writes it.
fn pandas(rows: &[Vec<String>]) -> String {
    let header: String = (0..rows[0].len()).map(|column| format!(",{column}")).collect();
    header
        + "\n"
        + &rows
            .iter()
            .enumerate()
            .map(|(index, row)| format!("{index},{}\n", row.join(",")))
            .collect::<String>()
}

pub fn npy(descr: &str, fortran: bool, shape: &str, body: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!(
        "{:<117}\n",
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}")
    );
    [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), body].concat()
}

#[test]
fn every_capture_gives_the_same_twenty_words_from_a_file_or_a_pipe() {
    let words = first20();
    assert_eq!(words.lines().count(), 20);
    for name in ["first20.csv", "first20.mat", "first20_fortran_f8.npy"] {
        assert_eq!(
            Scratch::new().run(&format!("decode {{data}}/captures/{name} --code 7,2")).ok().stdout,
            words,
            "{name}"
        );
        assert_eq!(
            Scratch::new()
                .pipe(&data(&format!("captures/{name}")), "decode - --code 7,2")
                .ok()
                .stdout,
            words,
            "{name}"
        );
    }
}

#[test]
fn ordinary_text_reads_like_clean_text() {
    let (rows, words) = (cells(), first20());
    let clean = table(&rows, ",");
    let column: Vec<Vec<String>> = rows.concat().into_iter().map(|cell| vec![cell]).collect();
    let names = (0..128).map(|z| format!("llr {z}")).collect::<Vec<_>>().join(",");
    let quoted: Vec<Vec<String>> = rows
        .iter()
        .map(|row| row.iter().map(|cell| format!("\"{}\"", cell.replace('.', ","))).collect())
        .collect();
    let texts = [
        format!("\u{feff}{}", clean.replace('\n', "\r\n")),
        clean.replace('\n', "\r"),
        clean.trim_end().to_owned(),
        clean.replace('\n', ",\n"),
        clean.replace('-', "\u{2212}"),
        table(&rows, ", "),
        table(&rows, "\t"),
        table(&rows, "   "),
        table(&rows, " ").replace('\n', ";\n"),
        table(&rows, ";").replace('.', ","),
        table(&rows, "\t").replace('.', ","),
        table(&rows, " ").replace('.', ","),
        table(&quoted, ","),
        format!("sep=;\n{}", table(&rows, ";")),
        format!("Capture 3, at 2.0 dB\n\n{names}\n{clean},,,\n"),
        format!("# made by a script\n{}% the end\n", clean.replace('\n', "  # a frame\n\n")),
        pandas(&rows),
        format!("frame{}", pandas(&rows)),
        pandas(&transposed(&rows)),
        pandas(&column),
        format!("0\n{}", table(&column, "")),
        table(&transposed(&rows), ","),
        table(&column, ""),
        format!("llr\n{}", table(&column, "").replace('.', ",")),
        rows.concat().join(" "),
    ];
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let encoded = [
        utf16(&texts[0], u16::to_le_bytes),
        utf16(&texts[0], u16::to_be_bytes),
        [b"Me\xdfwerte\n", clean.as_bytes()].concat(),
    ];
    for (number, bytes) in texts
        .iter()
        .map(|text| text.as_bytes())
        .chain(encoded.iter().map(Vec::as_slice))
        .enumerate()
    {
        let output = Scratch::new().pipe(bytes, "decode - --code 7,2");
        assert_eq!(output.stdout, words, "variant {number}: {}", output.stderr);
    }
}

#[test]
fn long_files_and_long_lines_read_alike() {
    let rows: Vec<_> = std::iter::repeat_n(cells(), 60).flatten().collect();
    for text in [
        table(&rows, ","),
        pandas(&rows),
        table(&transposed(&rows), ";"),
        rows.concat().join(","),
        rows.concat().join("\n"),
    ] {
        assert_eq!(
            Scratch::new().pipe(text.as_bytes(), "decode - --code 7,2").ok().stdout,
            first20().repeat(60)
        );
    }
}

#[test]
fn npy_of_any_real_type_order_and_shape() {
    let codes: Vec<i8> = text("vectors/rm_4_2.llr.txt")
        .split_whitespace()
        .map(|code| code.parse().unwrap())
        .collect();
    let by_position: Vec<i8> =
        (0..16).flat_map(|z| codes.iter().skip(z).step_by(16).copied()).collect();
    let x87 = |code: i8| {
        let (size, sign) = (u64::from(code.unsigned_abs()), u128::from(code < 0) << 79);
        let bits = if size == 0 {
            0
        } else {
            sign | u128::from(16383 + size.ilog2()) << 64 | u128::from(size << size.leading_zeros())
        };
        bits.to_le_bytes().to_vec()
    };
    type Encoder<'a> = &'a dyn Fn(i8) -> Vec<u8>;
    let types: [(&str, Encoder); 8] = [
        ("|i1", &|code| vec![code as u8]),
        (">i2", &|code| i16::from(code).to_be_bytes().into()),
        ("<i4", &|code| i32::from(code).to_le_bytes().into()),
        (">i8", &|code| i64::from(code).to_be_bytes().into()),
        ("<f2", &|code| half::f16::from(code).to_le_bytes().into()),
        (">f4", &|code| f32::from(code).to_be_bytes().into()),
        ("<f8", &|code| f64::from(code).to_le_bytes().into()),
        ("<f16", &x87),
    ];
    let shapes = [
        (false, "22, 16", &codes),
        (true, "22, 16", &by_position),
        (false, "16, 22", &by_position),
        (true, "16, 22", &codes),
        (false, "352,", &codes),
        (false, "2, 11, 1, 16", &codes),
    ];
    let scratch = Scratch::new();
    for (descr, encode) in
        types.into_iter().filter(|(descr, _)| *descr != "<f16" || cfg!(target_arch = "x86_64"))
    {
        for (fortran, shape, codes) in shapes {
            scratch.write(
                "llr.npy",
                npy(
                    descr,
                    fortran,
                    shape,
                    &codes.iter().flat_map(|&code| encode(code)).collect::<Vec<_>>(),
                ),
            );
            assert_eq!(
                scratch.run("decode llr.npy --code 4,2 --quantised").ok().stdout,
                text("vectors/rm_4_2.expected.hex"),
                "{descr} {shape}"
            );
        }
    }
    scratch.write("llr.i8", codes.iter().map(|&code| code as u8).collect::<Vec<_>>());
    assert_eq!(
        scratch.run("decode llr.i8 --code 4,2 --quantised").ok().stdout,
        text("vectors/rm_4_2.expected.hex")
    );
}

#[test]
fn a_mat_file_may_hold_other_things_too() {
    let words = text("vectors/rm_4_2.expected.hex");
    for name in ["mixed-v6.mat", "mixed-v7.mat"] {
        let line = format!("decode {{data}}/mat/{name} --code 4,2 --quantised");
        Scratch::new().run(&line).exits(2, "snr [1, 1], rows [22, 16], columns [16, 22]");
        for variable in ["rows", "columns"] {
            assert_eq!(
                Scratch::new().run(&format!("{line} --variable {variable}")).ok().stdout,
                words
            );
        }
    }
}

#[test]
fn bad_input_names_the_place_and_the_cause() {
    let row = "1.5,-2,3,4,5,6,7,8\n";
    let nan = [&[0; 40][..], &f32::NAN.to_le_bytes(), &[0; 20]].concat();
    let cases: Vec<(&str, Vec<u8>, &str)> = vec![
        ("a.csv", "t,llr\n0.1,2.5\n0.2,\n".into(), "line 3, column 2 is empty"),
        ("a.csv", "".into(), "no row of numbers"),
        ("a.csv", format!("{row}1,2,nan,4,5,6,7,8\n").into(), "line 2, column 3: it is NaN"),
        (
            "a.csv",
            format!("1,2x,3,4,5,6,7,8\n{row}").into(),
            "line 1, column 2: `2x` is not a number",
        ),
        ("a.csv", format!("{row}1,2,,4,5,6,7,8\n").into(), "line 2, column 3 is empty"),
        ("a.csv", format!("{row}#N/A,2,3,4,5,6,7,8\n").into(), "line 2, column 1"),
        ("a.csv", format!("{row}{row}1,2,3\n").into(), "line 3 has 3 values, but line 1 has 8"),
        (
            "a.csv",
            "1.5,2,3\n".repeat(300).into(),
            "line 1 has 3 values, but this code's frames have length 8",
        ),
        ("a.csv", "1.5\n".repeat(300).into(), "frame 37, is short: it has 4 of 8"),
        ("a.csv", row.repeat(8).into(), "--layout rows"),
        ("a.csv", "1,5;2;3;4;5;6;7;1.234\n".into(), "other decimal mark"),
        ("a.f32", nan, "frame 1, position 2"),
        ("a.f32", vec![0; 50], "frame 1, is short"),
        ("a.f32", vec![], "no frames"),
        ("a.bin", vec![0; 64], "--input-format"),
        ("a.csv", row.bytes().flat_map(|byte| [byte, 0]).collect(), "byte-order mark"),
        ("a.npy", npy("<f4", false, "4000000000, 4000000000, 8", &[]), "impossible size"),
        ("a.npz", b"PK\x03\x04".into(), "numpy.save"),
        ("a.npy", npy("<U1", false, "8,", &[0; 32]), "not numeric"),
        ("a.npy", npy("<c8", false, "8,", &[0; 64]), "complex samples"),
        ("a.npy", npy("<f4", false, "3, 7", &[0; 84]), "3 rows of 7 values"),
        ("a.npy", npy("<f4", false, "3, 8", &[0; 70]), "cut off in frame 2"),
        ("a.npy", npy("<f4", true, "3, 8", &[0; 70]), "cut off"),
        ("a.npy", npy("<f4", false, "1, 8", &[0; 64]), "more data follows"),
        ("a.npy", npy("<f4", false, "3, 8", &[])[..40].into(), "header is damaged"),
        ("a.mat", format!("{:<124}\0\x02IM", "MATLAB 7.3 MAT-file").into(), "'-v7'"),
        ("a.mat", data("captures/first20.mat")[..4000].into(), "damaged"),
    ];
    for (name, bytes, message) in cases {
        let scratch = Scratch::new();
        scratch.write(name, bytes);
        scratch.run(&format!("decode {name} --code 3,2")).exits(2, message).exits(2, name);
    }
    Scratch::new()
        .pipe(row.as_bytes(), "decode - --code 3,2 --quantised")
        .exits(2, "whole numbers from -16 to 15");
}

#[test]
fn scale_does_not_matter_and_infinity_saturates() {
    let output = Scratch::new().pipe(
        b"inf -1e-300 -inf 2e-300 1e-300 -1e-300 -3e-300 0\n9e9 -1 -9e9 2 1 -1 -3 0\n",
        "decode - --code 3,2",
    );
    assert_eq!(output.ok().stdout, "66\n66\n");
}

#[test]
fn times_and_indices_are_not_frames() {
    let scratch = Scratch::new();
    scratch.decode_input("pandas_twice.csv").gives_the_sent_words();
    let first = &text("inputs/sent.hex")[..9];
    assert_eq!(scratch.decode_input("time_llr.csv").exits(0, "the column llr").stdout, first);
    let timed = text("inputs/time_llr.csv");
    for (text, flags) in [
        (timed.replace("time,llr\n", ""), ""),
        (timed.replace('\n', ",ok\n"), ""),
        (timed.replace("time,llr", "t / s,soft value"), ""),
        (
            timed.replace("llr", "soft").replace('\n', ",-7\n").replacen("-7", "other", 1),
            "--variable soft",
        ),
    ] {
        assert_eq!(
            scratch.pipe(text.as_bytes(), &format!("decode - --code 5,2 {flags}")).ok().stdout,
            first
        );
    }
}

#[test]
fn a_word_follows_its_frame_while_the_pipe_stays_open() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Stdio;

    let lines = |name: &str, at_once: usize| -> Vec<Vec<u8>> {
        let text = text(&format!("inputs/{name}"));
        Vec::from_iter(text.split_inclusive('\n'))
            .chunks(at_once)
            .map(|part| part.concat().into())
            .collect()
    };
    let raw: Vec<Vec<u8>> = data("inputs/good.f32").chunks(128).map(Vec::from).collect();
    let decimal = |frame: &Vec<u8>| {
        frame
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| format!("{}\n", f32::from_le_bytes(bytes)))
            .collect::<String>()
    };
    for (line, parts) in [
        ("decode - --input-format f32", raw.clone()),
        ("decode -", raw.iter().map(|frame| decimal(frame).into()).collect()),
        ("decode -", lines("known_1000.csv", 1)),
        ("decode - --input-format memh", lines("writememh_5bit.hex", 32)),
        ("encode -", lines("message.hex", 1)),
    ] {
        let (scratch, line) = (Scratch::new(), format!("{line} --code 5,2"));
        let expected = scratch.pipe(&parts.concat(), &line).ok().stdout;
        // It would wait for ever, so `timeout` turns that into a failure.
        let mut command =
            scratch.command("timeout", &format!("60 '{}' {line}", crate::support::BINARY));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (mut input, mut words) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        for (part, word) in parts.iter().zip(expected.lines()) {
            input.write_all(part).unwrap();
            assert_eq!(words.next().expect(&line).unwrap(), word, "{line}");
        }
        drop(input);
        assert!(child.wait().unwrap().success() && expected.lines().count() == 4);
    }
}
