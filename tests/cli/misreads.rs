//! Files that are easy to misread: each gives the right words, or a message that names the remedy.

use crate::input::npy;
use crate::support::{Output, Scratch, data, text};

/// Decodes one of tests/data/misreads. `{here}` is that folder.
fn decode(line: &str) -> Output {
    let line = format!("decode {{here}}/{line}").replace("{here}", "{data}/misreads");
    Scratch::new().run(&line)
}

#[track_caller]
fn gives(output: Output, words: &str) {
    assert_eq!(output.stdout, words, "{}", output.stderr);
    assert!(
        output.stderr.lines().count() == 1 && !output.stderr.contains("warning"),
        "{}",
        output.stderr
    );
    output.ok();
}

fn pipe(text: &str, flags: &str) -> Output {
    Scratch::new().pipe(text.as_bytes(), &format!("decode - {flags}"))
}

#[test]
fn a_header_that_comes_again_is_no_frame() {
    const WORDS: &str = "74\ned\n21\n8b\n";
    gives(decode("appended.csv --code 3,2"), WORDS);
    let (table, counted) = (text("misreads/appended.csv"), "0,1,2,3,4,5,6,7");
    gives(pipe(&table.replace(counted, "a,b,c,d,e,f,g,h"), "--code 3,2"), WORDS);
    gives(pipe(&table.repeat(100), "--code 3,2"), &WORDS.repeat(100));
    let indexed = table
        .lines()
        .zip(["", "0", "1"].iter().cycle())
        .map(|(line, index)| format!("{index},{line}\n"));
    gives(pipe(&indexed.collect::<String>(), "--code 3,2"), WORDS);
    let column: String = table
        .lines()
        .map(|line| if line == counted { "llr\n".into() } else { line.replace(',', "\n") + "\n" })
        .collect();
    gives(pipe(&column, "--code 3,2"), WORDS);
}

#[test]
fn a_dump_of_words_names_its_format() {
    let line = "llr.memh --code 5,2 --expect {here}/words.hex";
    decode(line).refuses("--expect-format memh");
    let words =
        decode(&format!("{line} --expect-format memh")).exits(0, " 0 decoding errors").stdout;
    decode("words.hex --code 5,2 --values bits").refuses("--input-format memh");
    gives(decode("words.hex --code 5,2 --values bits --input-format memh"), &words);

    // Without its comment, only the comparison shows that it is a dump.
    let scratch = Scratch::new();
    scratch.write("bare.hex", text("misreads/words.hex").split_once('\n').unwrap().1);
    scratch
        .run("decode {data}/misreads/llr.memh --code 5,2 --expect bare.hex")
        .refuses("--expect-format memh");
}

#[test]
fn messages_that_start_at_the_other_end_need_their_generator() {
    let scratch = Scratch::new();
    // The textbooks' order, with the highest degree first, is ours with rows and columns reversed.
    let ours = scratch.run("matrix generator --code bch:15,7").ok().stdout;
    scratch.write("theirs.txt", String::from_iter(ours.trim().chars().rev()));
    scratch.write("sent.hex", "c0\ne4\n2c\n16\n");
    scratch
        .write("words.hex", scratch.run("encode sent.hex --code generator:theirs.txt").ok().stdout);
    let line = "decode words.hex --values bits --expect sent.hex";
    scratch.run(&format!("{line} --code bch:15,7 --reverse")).refuses("bch:15,7,message-first");
    for code in ["generator:theirs.txt", "bch:15,7,message-first"] {
        scratch.run(&format!("{line} --code {code}")).exits(0, " 0 decoding errors");
    }
}

#[test]
fn an_axis_that_could_be_either_needs_layout() {
    let line = "batch.mat --code 3,2 --expect {here}/batch.sent.hex";
    decode(line).refuses("--layout");
    gives(decode(&format!("{line} --layout rows")), &text("misreads/batch.sent.hex"));
    let other = decode("batch.mat --code 3,2 --layout columns --values llr").ok();
    assert_ne!(other.stdout, text("misreads/batch.sent.hex"));
}

#[test]
fn batches_in_fortran_order_come_out_as_numpy_orders_them() {
    gives(decode("batch_fortran.npy --code 3,2"), &text("misreads/batch.sent.hex"));
}

#[test]
fn raw_complex_integers_are_read() {
    let (scratch, words) = (Scratch::new(), text("misreads/iq.sent.hex"));
    for format in ["cs8", "cu8", "cs16"] {
        gives(decode(&format!("iq.{format} --code 5,2 --modulation bpsk")), &words);
        decode(&format!("iq.{format} --code 5,2")).refuses("--modulation bpsk");
        scratch.write("iq.bin", data(&format!("misreads/iq.{format}")));
        let advice = format!("--input-format {format} --modulation bpsk");
        scratch.run("decode iq.bin --code 5,2").refuses("--input-format");
        gives(scratch.run(&format!("decode iq.bin --code 5,2 {advice}")), &words);
    }
    decode("iq.cs16 --code 5,2 --input-format i16").refuses("with --stride 2");
    gives(decode("iq.cs16 --code 5,2 --input-format i16 --stride 2"), &words);
}

#[test]
fn sigmf_may_name_its_samples() {
    gives(decode("elsewhere.sigmf-meta --code 5,2"), &"00ff00ff\n".repeat(4));
    let scratch = Scratch::new();
    scratch.write(
        "a.sigmf-meta",
        text("misreads/elsewhere.sigmf-meta").replace("capture", "../capture"),
    );
    scratch.run("decode a.sigmf-meta --code 5,2").refuses("same folder");
}

#[test]
fn a_logic_analysers_table_is_read_in_its_radix() {
    for flags in ["--variable 'llr[4:0]'", "--variable llr", ""] {
        gives(decode(&format!("ila.csv --code 3,2 {flags}")), "55\n");
    }
    let table = text("misreads/ila.csv");
    for (radix, digits) in
        [("HEX", ["1c", "1b", "1a", "19"]), ("UNSIGNED", ["28", "27", "26", "25"])]
    {
        let negatives = ["-4", "-5", "-6", "-7"].iter().zip(digits);
        let table = negatives
            .fold(table.replace(",SIGNED", &format!(",{radix}")), |table, (from, to)| {
                table.replace(from, to)
            });
        gives(pipe(&table, "--code 3,2"), "55\n");
    }
    pipe(&table.replace("llr", "soft"), "--code 3,2").refuses("--variable");
}

#[test]
fn messages_of_an_unknown_generator_are_not_decoding_errors() {
    decode("echelon.csv --code 4,2 --emit message --expect {here}/echelon.messages.hex")
        .exits(2, "decode cleanly")
        .exits(2, "the generator differs");
}

#[test]
fn arrays_are_read_as_programs_print_them() {
    for (file, frames) in
        [("torch.txt", 1), ("mat2str.txt", 2), ("inf.json", 1), ("records.json", 2)]
    {
        gives(decode(&format!("{file} --code 3,2")), &"55\n".repeat(frames));
    }
    let row = "[1.1, -0.9, 1.2, -1.0, 0.8, -1.1, 0.9, -1.3]";
    for text in [
        format!("{{\"llr\": {row}}}\n{{\"llr\": {row}}}\n"),
        format!("tensor([{row},\n        {row}], dtype=torch.float64, grad_fn=<MulBackward0>)"),
        format!(
            "<tf.Tensor: shape=(2, 8), dtype=float32, numpy=\narray([{row},\n{row}], dtype=float32)>"
        ),
        format!("llr = {};\n", text("misreads/mat2str.txt").trim().replace(';', ";\n")),
    ] {
        gives(pipe(&text, "--code 3,2"), "55\n55\n");
    }
    let records = text("misreads/records.json");
    gives(pipe(&format!("// two frames\n{records}"), "--code 3,2"), "55\n55\n");
    for (sound, bad) in [("1.1", "\"n/a\""), (row, "null"), ("1.1, ", "")] {
        pipe(&records.replacen(sound, bad, 1), "--code 3,2").refuses("not all arrays of numbers");
    }
}

#[test]
fn the_refusal_names_the_flag_that_makes_frames_fit() {
    let scratch = Scratch::new();
    let stored = data("captures/rm_7_2_2.0dB.npy");
    let llrs: Vec<[u8; 4]> = stored[stored.len() - 200 * 128 * 4..].as_chunks().0.into();
    let words = scratch.run("decode {data}/captures/rm_7_2_2.0dB.npy --code 7,2").ok().stdout;
    let by_position: Vec<[u8; 4]> =
        (0..llrs.len()).map(|at| llrs[at % 200 * 128 + at / 200]).collect();
    let with_noise: Vec<[u8; 4]> = llrs
        .iter()
        .zip(&by_position)
        .flat_map(|(&i, &q)| [i, (0.8 * f32::from_le_bytes(q)).to_le_bytes()])
        .collect();
    let slipped = [&by_position[..37], &llrs, &by_position[..91]].concat().concat();
    for (name, bytes, advice) in [
        ("slipped.f32", slipped.clone(), "--skip 37"),
        ("slipped.npy", npy("<f4", false, "201, 128", &slipped), "--skip 37"),
        ("columns.f32", by_position.concat(), "--layout columns"),
        ("pairs.f32", with_noise.concat(), "--stride 2"),
        ("pairs.npy", npy("<f4", false, "51200,", &with_noise.concat()), "--stride 2"),
    ] {
        scratch.write(name, bytes);
        let line = format!("decode {name} --code 7,2");
        scratch.run(&line).refuses(&format!("They fit with {advice}"));
        scratch.run(&format!("{line} --values llr")).exits(0, "do not fit RM(7,2)");
        gives(scratch.run(&format!("{line} {advice}")), &words);
    }

    // Values are lost in the middle. No wrong word comes out, and the advice gives the rest.
    scratch.write("lost.f32", [&llrs.repeat(8), &llrs[3..], &llrs.repeat(7)].concat().concat());
    let stopped = scratch.run("decode lost.f32 --code 7,2").exits(2, "The rest fits with --skip");
    let skip = stopped.stderr.split("--skip ").nth(1).unwrap().split('.').next().unwrap();
    let rest = scratch.run(&format!("decode lost.f32 --code 7,2 --skip {skip}")).ok().stdout;
    assert!(words.repeat(8).starts_with(&stopped.stdout) && words.repeat(8).ends_with(&rest));
    assert!(stopped.stdout.lines().count() > 1000 && rest.lines().count() > 1500);
}

#[test]
fn matlabs_bch_frames_are_refused_with_advice_that_works() {
    let line = "matlab127_llr.txt --code bch:127,71";
    decode(line).refuses("They fit with --reverse");
    let reversed = |word: &str| (u128::from_str_radix(word, 16).unwrap() >> 1).reverse_bits();
    let sent = text("misreads/matlab127_sent.hex");
    let words: String = sent.lines().map(|word| format!("{:032x}\n", reversed(word))).collect();
    gives(decode(&format!("{line} --reverse")), &words);

    let line = "matlab15_llr.txt --expect {here}/matlab15_cw.hex --emit message --code bch:15,7";
    let refusal = decode(&format!("{line} --reverse"))
        .refuses("leave out --reverse and use --code bch:15,7,message-first");
    assert!(!refusal.stderr.contains("--expect-format"), "no dump has these words");
    gives(decode(&format!("{line},message-first")), &text("misreads/matlab15_msg.hex"));
    let flags = "--values bits --code bch:31,16,message-first --emit message";
    gives(pipe("aac950ea\n", flags), "abcd\n");
}

#[test]
fn noisy_bits_of_a_cyclic_code_that_slip_by_one_are_refused() {
    let scratch = Scratch::new();
    let code: reedbed::Code = "bch:63,45".parse().unwrap();
    let source = reedbed::NoisyFrames::new(&code, reedbed::Channel::Awgn, 4.5, 1).unwrap();
    let bits = source.llrs(0..60).unwrap().0.into_iter().map(|llr| u8::from(llr < 0.0));
    scratch.write("a.u8", Vec::from_iter([0].into_iter().chain(bits)));
    let line = "decode a.u8 --code bch:63,45 --values bits";
    scratch.run(line).refuses("--skip 1");
    scratch.run(&format!("{line} --skip 1")).exits(0, "60 frames");
}

#[test]
fn a_reading_that_only_comes_near_the_code_is_not_advised() {
    let refusal = decode("pocsag_llr.txt --code bch:32,21").refuses("generator matrix");
    assert!(!refusal.stderr.contains("--reverse") && !refusal.stderr.contains("--skip"));
    let line = "pocsag_llr.txt --emit message --code {here}/pocsag_G.txt";
    gives(decode(line), &text("misreads/pocsag_msg.hex"));
}

#[test]
fn a_generator_with_its_rows_reversed_gives_the_bytes_of_hqcs_reference_code() {
    let scratch = Scratch::new();
    let rows = scratch.run("matrix generator --code hqc:384,8").ok().stdout;
    scratch.write("hqc_G.txt", String::from_iter(rows.split_inclusive('\n').rev()));
    let word = scratch.pipe(b"c1\n", "encode - --code hqc:384,8").ok().stdout;
    let line = "decode - --values bits --emit message --code hqc_G.txt --decoder ml";
    gives(scratch.pipe(word.as_bytes(), line), "83\n");
}

#[test]
fn expected_words_of_other_frames_are_not_decoding_errors() {
    let (scratch, sent) = (Scratch::new(), text("misreads/iq.sent.hex"));
    scratch.write("late.hex", sent[9..].to_owned() + &sent[..9]);
    scratch
        .run("decode {data}/misreads/iq.cs8 --code 5,2 --modulation bpsk --expect late.hex")
        .exits(2, "the same frame");
}

#[test]
fn hard_decisions_come_from_any_values() {
    let scratch = Scratch::new();
    scratch.write("bits.memb", text("inputs/hard_bits.csv").replace(',', "\n"));
    scratch.run("decode bits.memb --code 5,2 --quant hard").gives_the_sent_words();
    for line in ["hard_bits.csv --values bits", "sent.hex --values bits"] {
        scratch.decode_input(&format!("{line} --quant hard")).gives_the_sent_words();
    }
    scratch.decode_input("hard_bits.csv --quant hard --quantised").refuses("--values bits");
    gives(pipe("0.1 -9 2 -1 0 -1e-9 1 -inf\n", "--code 3,2 --quant hard"), "55\n");
    gives(pipe("1 -1 1 -1 1 -1 1 -1\n", "--code 3,2 --quant hard --quantised"), "55\n");
}

#[test]
fn numbered_columns_are_read_in_the_order_of_their_numbers() {
    let llrs = ["-2.1", "0.9", "-1.4", "0.2", "1.1", "-0.8", "1.7"];
    for order in [[0, 1, 2, 3, 4, 5, 6], [6, 5, 4, 3, 2, 1, 0], [2, 3, 4, 5, 6, 0, 1]] {
        let row = order.map(|z| llrs[z]).join(",");
        let names = |name: &dyn Fn(usize) -> String| order.map(name).join(",");
        let (plain, bits) = (names(&|z| format!("llr{z}")), names(&|z| format!("bit{z}")));
        for table in [
            format!("{plain}\n{row}\n"),
            format!("{}\n{row}\n", names(&|z| format!("y[{}]", z + 8))),
            format!("{}\n{row}\n", names(&|z| z.to_string())),
            format!("Run 3\n{plain},note\n{row},ok\n"),
            format!("snr,{plain}\ndB{}\n2.5,{row}\n", ",nats".repeat(7)),
            format!("{plain}\n\"1\",{row}\n"),
            format!("{bits},{plain}\n1,1,1,1,1,1,1,{row}\n"),
        ] {
            gives(pipe(&table, "--code hamming:7,4"), "b4\n");
        }
    }
    let row = llrs.join(",");
    gives(pipe(&format!("a2,a1,a0,b3,b2,b1,b0,note\n{row},ok\n"), "--code hamming:7,4"), "b4\n");
    let column: String = (0..7).map(|z| format!("0.{z},{}\n", llrs[z])).collect();
    gives(pipe(&format!("time,llr\ns,nats\n{column}"), "--code hamming:7,4"), "b4\n");
    pipe(&format!("y0,y1,y2,y3,y4,y5,y6\n{row}\n1,{row}\n"), "--code hamming:7,4")
        .refuses("line 3");
}
