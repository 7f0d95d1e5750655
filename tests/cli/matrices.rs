//! Generator and parity-check matrices, in the forms that people keep them in.

use reedbed::{BitMatrix, Code};

use crate::input::npy;
use crate::support::{Output, Scratch, data, text};

/// Hamming(7,4)'s parity-check matrix.
const CHECKS: &str = "1 1 0 1 1 0 0\n1 0 1 1 0 1 0\n0 1 1 1 0 0 1\n";

fn parse(rows: &str) -> BitMatrix {
    let bits: Vec<u8> = rows.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect();
    BitMatrix::from_bits(&bits, bits.len() / rows.lines().count()).unwrap()
}

fn transposed(matrix: &BitMatrix) -> BitMatrix {
    BitMatrix::from_fn(matrix.columns(), matrix.len(), |row, column| matrix.row(column).bit(row))
}

fn read(contents: impl AsRef<[u8]>, code: &str) -> Output {
    let scratch = Scratch::new();
    scratch.write(code.split(':').find(|part| part.contains('.')).unwrap(), contents);
    scratch.run(&format!("matrix generator --code {code}"))
}

#[track_caller]
fn is_code_of(output: Output, checks: &BitMatrix) -> Output {
    let output = output.ok();
    assert_eq!(&parse(&output.stdout), Code::from_parity_check(checks).unwrap().generator());
    output
}

/// The lines of an alist file without padding.
fn alist(matrix: &BitMatrix) -> Vec<String> {
    let line = |numbers: Vec<usize>| Vec::from_iter(numbers.iter().map(usize::to_string)).join(" ");
    let halves = [transposed(matrix), matrix.clone()];
    let weights = |half: &BitMatrix| Vec::from_iter(half.iter().map(|row| row.weight() as usize));
    let heaviest = halves.iter().map(|half| weights(half).into_iter().max().unwrap());
    let mut lines = vec![line(vec![matrix.columns(), matrix.len()]), line(heaviest.collect())];
    lines.extend(halves.iter().map(|half| line(weights(half))));
    for row in halves.iter().flat_map(BitMatrix::iter) {
        lines.push(line((1..=row.iter().len()).filter(|at| row.bit(at - 1)).collect()));
    }
    lines
}

/// The checks of a quasi-cyclic code: three rows of five circulants. Two of them are redundant.
fn circulants(size: usize) -> BitMatrix {
    BitMatrix::from_fn(3 * size, 5 * size, |row, z| {
        (row + row / size * (z / size)) % size == z % size
    })
}

#[test]
fn alist_files_of_every_dialect_give_their_code() {
    let checks = circulants(13);
    let lines = alist(&checks);
    let each = |change: &dyn Fn(usize, &String) -> String| {
        lines.iter().enumerate().map(|(at, line)| change(at, line) + "\n").collect::<String>()
    };
    for file in [
        lines.join("\n"),
        each(&|at, line| format!("# part {at}\n  {line} ")),
        each(&|_, line| line.replace(' ', "\t") + "\r"),
        each(&|at, line| line.clone() + if at > 3 && at % 3 == 0 { " 0 0" } else { "" }),
        [&lines[..2], &lines[4..4 + 65]].concat().join("\n"),
        lines[..4 + 65].join("\n"),
    ] {
        for name in ["h.alist", "h.txt", "parity:h.alist"] {
            let output = is_code_of(read(&file, name), &checks);
            assert_eq!((output.stdout.lines().count(), output.stderr.as_str()), (65 - 37, ""));
        }
    }
    let generator = read(lines.join("\n"), "h.alist").stdout;
    assert_eq!(
        read(alist(&parse(&generator)).join("\n"), "generator:g.alist").ok().stdout,
        generator
    );
}

#[test]
fn a_matrix_is_transposed_only_if_its_rank_leaves_no_code() {
    let checks = parse(CHECKS);
    is_code_of(read(alist(&transposed(&checks)).join("\n"), "h.alist"), &checks)
        .exits(0, "it is transposed");
    let tall = parse(&CHECKS.repeat(5));
    assert_eq!(is_code_of(read(alist(&tall).join("\n"), "h.alist"), &checks).stderr, "");
    let sideways = alist(&transposed(&circulants(13))).join("\n");
    read(&sideways, "h.alist").refuses("leave k = 2");
    assert_eq!(read(&sideways, "parity:h.alist").ok().stdout.lines().count(), 2);
    assert_eq!(
        read(transposed(&checks).to_string(), "g.txt").exits(0, "transposed").stdout,
        CHECKS
    );
}

#[test]
fn every_code_comes_back_from_what_matrix_writes() {
    let scratch = Scratch::new();
    for code in ["bch:63,45", "hamming:7,4", "bch:1000,900"] {
        let write = |what: &str, name| {
            scratch.write(name, scratch.run(&format!("matrix {what} --code {code}")).ok().stdout)
        };
        write("generator", "g.txt");
        write("generator --format alist", "g.alist");
        write("parity", "h.txt");
        write("parity --format alist", "h.alist");
        for file in ["g.txt", "generator:g.alist"] {
            assert_eq!(
                scratch.run(&format!("matrix generator --code {file}")).ok().stdout,
                scratch.read("g.txt")
            );
        }
        for file in ["parity:h.txt", "h.alist"] {
            is_code_of(
                scratch.run(&format!("matrix generator --code {file}")),
                &parse(&scratch.read("h.txt")),
            );
        }
    }
}

#[test]
fn the_inverse_gives_each_row_of_the_generator_its_own_message_bit() {
    let scratch = Scratch::new();
    for code in ["nr:20,6", "bch:63,45", "polar:32,12,crc=6", "5,2"] {
        let matrix =
            |what| parse(&scratch.run(&format!("matrix {what} --code {code}")).ok().stdout);
        let (generator, inverse) = (matrix("generator"), matrix("inverse"));
        let k = generator.len();
        let bit = |i, j| {
            (0..generator.columns())
                .fold(false, |sum, z| sum ^ (generator.row(i).bit(z) & inverse.row(j).bit(z)))
        };
        assert_eq!(BitMatrix::from_fn(k, k, bit), BitMatrix::from_fn(k, k, |i, j| i == j));
    }
}

#[test]
fn a_matrix_is_g_or_h_only_where_something_says_so() {
    let checks = text("matrices/BCH_N15_K11.txt");
    let k = |contents: &str, code| read(contents, code).ok().stdout.lines().count();
    for code in ["BCH_15_11_H.txt", "parity-check.csv", "Hmatrix.txt", "parity:G.txt"] {
        assert_eq!(k(&checks, code), 11, "{code}");
    }
    for code in ["bch_G.txt", "GenMatrix.txt", "generator:H.txt"] {
        assert_eq!(k(&checks, code), 4, "{code}");
    }
    assert_eq!(k(&format!("ldpc_H =\n{checks}"), "G.txt"), 11);
    let generator = text("matrices/bch_15_11_gen_matrix.alist");
    assert_eq!(k(&generator, "5G_ldpc.alist"), 4);
    for (contents, name, [as_g, as_h]) in [
        (&checks, "BCH_N15_K11.txt", [4, 11]),
        (&checks, "5G.txt", [4, 11]),
        (&checks, "G_and_H.txt", [4, 11]),
        (&generator, "bch_15_11_gen_matrix.alist", [11, 4]),
    ] {
        let refusal = read(contents, name).refuses(name).stderr;
        for (prefix, k) in [("generator", as_g), ("parity", as_h)] {
            let shows = |line: &str| {
                line.contains(&format!("{prefix}:{name}")) && line.ends_with(&format!("k = {k}"))
            };
            assert!(refusal.lines().any(shows), "{refusal}");
        }
    }
}

#[test]
fn a_manifest_and_a_resumed_run_keep_their_reading() {
    let scratch = Scratch::new();
    scratch.write("core.v", "module core (input [6:0] d, output [6:0] q); assign q = d; endmodule");
    scratch.write("H.txt", CHECKS);
    scratch.write("mine.txt", CHECKS);
    scratch.run("manifest core.v --code H.txt --out core.toml").ok();
    let k = || scratch.run("info --core core.toml --format json").ok().json()["k"].clone();
    assert_eq!(k(), 4);
    for (drafted, stored) in [("\"parity:H.txt", "\"H.txt"), ("\"H.txt", "\"mine.txt")] {
        scratch.edit("core.toml", drafted, stored);
        assert_eq!(k(), 3);
    }
    let begun = scratch.counts("--code generator:H.txt --ebn0 2 --out run.json");
    for file in ["H.txt", "mine.txt"] {
        assert_eq!(scratch.counts(&format!("--code {file} --ebn0 2 --out run.json")), begun);
    }
    scratch.run("fer --code parity:H.txt --ebn0 2 --out run.json").refuses("different run");
}

#[test]
fn a_quasi_cyclic_file_is_lifted() {
    let rows =
        "100010100000\n010001010000\n001100001000\n001100010100\n100010001010\n010001100001\n";
    is_code_of(read("4 2 3\n\n0 1 0 -1\n2 0 1 0\n", "tiny.qc"), &parse(rows));
}

#[test]
fn a_symmetric_matrix_market_file_has_both_triangles() {
    for body in [
        "coordinate pattern symmetric\n3 3 3\n2 1\n3 1\n3 2",
        "array real symmetric\n3 3\n0\n1\n1\n0\n1\n0",
    ] {
        let output = read(format!("%%MatrixMarket matrix {body}\n"), "h.mtx");
        is_code_of(output, &parse("011\n101\n110\n"));
    }
}

#[test]
fn a_stored_false_in_a_sparse_logical_array_is_zero() {
    let field = |kind: u32, bytes: &[u8]| {
        let padding = vec![0; bytes.len().next_multiple_of(8) - bytes.len()];
        [&kind.to_le_bytes(), &(bytes.len() as u32).to_le_bytes(), bytes, &padding].concat()
    };
    let words = |kind, words: &[u32]| {
        field(kind, &Vec::from_iter(words.iter().flat_map(|it| it.to_le_bytes())))
    };
    // SciPy labels the entries as bytes, and MATLAB as doubles.
    for label in [2, 9] {
        let array = [
            words(6, &[0x205, 3]),
            words(5, &[1, 3]),
            field(1, b"G"),
            words(5, &[0, 0, 0]),
            words(5, &[0, 1, 2, 3]),
            field(label, &[1, 0, 1]),
        ];
        let header = format!("{:<124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes();
        let file = [header, field(14, &array.concat())].concat();
        assert_eq!(read(file, "a.mat").ok().stdout, "1 0 1\n");
    }
}

#[test]
fn info_names_the_decoders_that_have_verilog_when_the_chosen_one_has_none() {
    let scratch = Scratch::new();
    for (code, names) in [
        ("golay:24,12", "ml"),
        ("bch:63,45", "none"),
        ("5,2 --decoder rpa", "ipa, lean, aed, ml, hd-ipa"),
    ] {
        let info = scratch.run(&format!("info --code {code} --format json")).ok().json();
        assert_eq!(info["decoders_with_verilog"], names);
    }
}

#[test]
fn sparse_and_printed_generators_serve_as_code_and_as_generator() {
    let scratch = Scratch::new();
    scratch.write("rows.hex", "8000\n4000\n");
    for file in [
        "sparse.mat",
        "scipy_csr.npz",
        "mm_coord.mtx",
        "G_and_H.mat",
        "gap_display.txt",
        "galois_repr.txt",
        "matlab_wide.txt",
    ] {
        let rows = if file == "gap_display.txt" { "ffff\n00ff\n" } else { "ffff\n5555\n" };
        for flag in ["--code 4,2 --generator ", "--code generator:"] {
            let output =
                scratch.run(&format!("encode rows.hex {flag}{{data}}/matrices/{file}")).ok();
            assert_eq!(output.stdout, rows, "{flag} {file}");
        }
    }
    let both = "{data}/matrices/G_and_H.mat";
    for (code, k) in [
        (format!("parity:{both}"), 11),
        (format!("{both}:H"), 11),
        (format!("generator:{both}:H"), 5),
    ] {
        assert_eq!(
            scratch.run(&format!("matrix generator --code {code}")).ok().stdout.lines().count(),
            k
        );
    }
    scratch.run(&format!("matrix generator --code {both}:P")).refuses("G [11, 16]");
}

#[test]
fn tables_strings_and_arrays_give_the_same_rows() {
    let bits = parse(CHECKS).to_bits();
    let lines: Vec<String> = CHECKS.lines().map(|line| line.replace(' ', ",")).collect();
    let lists = format!("[[{}]]", lines.join("],\n ["));
    let indexed: String =
        lines.iter().enumerate().map(|(at, line)| format!("{at},{line}\n")).collect();
    let texts = [
        CHECKS.replace(' ', ""),
        CHECKS.replace(' ', ";"),
        CHECKS.replace('0', "0.0e+00").replace('1', "1.0e+00"),
        format!("3 7\n{CHECKS}"),
        format!("A Hamming code\n\n{CHECKS}# the end\n"),
        format!(",0,1,2,3,4,5,6\n{indexed}"),
        format!("G = [{}];", CHECKS.trim().replace('\n', "; ")),
        format!("G = {lists}\nH = [[1, 1, 1, 1, 1, 1, 1]]\n"),
        format!("{{\"n\": 7, \"generator\": {lists}, \"weights\": [1, 0, 7]}}"),
        lists.replace('0', "False").replace('1', "True"),
        "# n = 7\nd8\nb4\n72\n".into(),
    ];
    let arrays = [
        npy("|u1", false, "3, 7", &bits),
        npy("|b1", true, "3, 7", &transposed(&parse(CHECKS)).to_bits()),
    ];
    for (number, bytes) in texts.map(String::into_bytes).into_iter().chain(arrays).enumerate() {
        let output = read(bytes, "g.dat");
        assert_eq!(output.stdout, CHECKS, "form {number}: {}", output.stderr);
    }
    is_code_of(read(format!("H =\n{CHECKS}"), "h.txt"), &parse(CHECKS));
    read(format!("G =\n{CHECKS}"), "parity:h.txt").refuses("FILE:G");
}

#[test]
fn a_bad_matrix_is_refused_by_its_cause() {
    let lines = alist(&parse(CHECKS));
    let whole = lines.join("\n");
    let market = text("matrices/mm_coord.mtx");
    for (name, contents, cause) in [
        ("g.txt", format!("{CHECKS}0 1 1 0 1 1 0\n"), "4 rows have rank 3"),
        ("g.txt", CHECKS.repeat(3), "have rank 3"),
        ("g.txt", CHECKS.replacen('0', "2", 1), "non-binary"),
        ("g.txt", CHECKS.replacen('0', "-1", 1), "non-binary"),
        ("parity:base.txt", "17 13 10 -1\n3 11 0 10\n".into(), "lifting size"),
        ("parity:rows.txt", "1 2 4 5\n1 3 4 6\n2 3 4 7\n".into(), "lists of the positions"),
        ("h.qc", "2 1 3\n0 1\n0 2\n".into(), "punctured"),
        ("h.qc", "2 2 3\n0 1\n".into(), "row 2"),
        ("g.txt", CHECKS[..38].into(), "line 3 has 5 bits"),
        ("g.txt", CHECKS.replacen('0', "x", 1), "`x` is not a bit"),
        ("g.txt", "d8\nb4\n72\n".into(), "# n ="),
        ("g.txt", "[[1 0 ... 1]\n [0 1 ... 1]]".into(), "left out"),
        ("g.txt", String::new(), "no row of bits"),
        ("g.u8", "\0\x01\x01".into(), "where a row ends"),
        ("parity:h.txt", "1 0\n0 1\n".into(), "only the all-zero word"),
        ("h.alist", whole.replacen("7 3", "7 3 64", 1), "non-binary"),
        ("h.alist", format!("{whole}\n3 1 2\n"), "non-binary"),
        ("h.alist", lines[..lines.len() - 1].join("\n"), "cut off"),
        ("h.alist", lines[..7].join("\n"), "cut off"),
        ("h.alist", whole.replace("2 3 4 7", "2 3 4 6"), "row 3 disagrees"),
        ("g.mtx", market[..market.len() - 8].into(), "declares 72 entries"),
        ("g.mtx", market.replace("11 16 1\n", "11 17 1\n"), "outside"),
    ] {
        read(contents, name).refuses(cause).refuses(name.trim_start_matches("parity:"));
    }
    read(&data("matrices/sparse.mat")[..600], "g.mat").refuses("damaged");
}

#[test]
fn limits_are_refused_under_a_cap_on_memory() {
    let scratch = Scratch::new();
    let bomb = |filler: &str, megabytes| {
        crate::containers::gzip(filler.repeat((1 << 20) / filler.len()).as_bytes())
            .repeat(megabytes)
    };
    for (name, contents, cause) in [
        ("h.alist", "99999999999 5\n3 6\n".into(), "at most 65536"),
        ("h.alist", "1000 99999999\n3 6\n".into(), "65536 are allowed"),
        (
            "g.mtx",
            "%%MatrixMarket matrix coordinate integer general\n1e9 1000 1\n".into(),
            "65536 are allowed",
        ),
        ("g.npy", npy("|u1", false, "4000000000, 1000", &[]), "entries are allowed"),
        ("g.txt", "1".repeat(8193).into(), "at most 8192"),
        ("g.txt.gz", bomb("1 ", 2), "1 MiB in a line"),
        ("g.txt.gz", bomb("1\n", 8), "rows that are allowed"),
        ("g.txt.gz", bomb(&format!("{}\n", "0".repeat(1023)), 20), "entries that are allowed"),
        ("g.txt.gz", bomb("\n", 300), "64 MiB"),
    ] {
        scratch.write(name, contents);
        scratch.capped(200, &format!("matrix generator --code {name}")).refuses(cause);
    }
}
