//! What must hold for every code, and the families' known answers.

use super::*;

fn code(text: &str) -> Code {
    text.parse().unwrap()
}

fn refusal(text: &str) -> String {
    text.parse::<Code>().unwrap_err().to_string()
}

fn matrix(rows: &str) -> BitMatrix {
    let rows: Vec<&[u8]> = rows.split_whitespace().map(str::as_bytes).collect();
    BitMatrix::from_fn(rows.len(), rows[0].len(), |row, column| rows[row][column] == b'1')
}

#[test]
fn every_kind_of_code_gives_its_messages_back_and_is_rebuilt_from_its_name() {
    let mut rng = fastrand::Rng::with_seed(1);
    let named = "7,2 8,4 bch:63,45 bch:128,64 bch:60,42 bch:257,239 bch:1000,900 bch:1024,1013 \
        bch:63,45,poly=0x67 bch:100,87,poly=0x201b bch:63,44,extended hamming:7,4 hamming:72,64 \
        polar:1024,512 polar:16,8,crc=0 polar:64,20,crc=24 nr:8192,11 rs:15,11 rs:204,188,first=0 rs:544,514 \
        rs:255,223,poly=0x187,first=112,step=11 rs:9,8,m=16 bch:2047,2036 bch:2048,2025 hamming:1036,1024 \
        bch:4200,4096,message-first conv:120,40,poly=133/171/165 conv:2060,1024,poly=171/133 \
        conv:2048,1024,poly=7/5";
    let examples = FAMILIES.iter().map(|family| family.example);
    let mut codes: Vec<Code> = named.split_whitespace().chain(examples).map(code).collect();
    // With a repeated column and an all-zero one, with no checks at all, and dense.
    let dense = BitMatrix::from_fn(70, 130, |_, _| rng.bool());
    for generator in [matrix("110010 011011"), matrix("10 11"), matrix("1"), dense] {
        codes.push(Code::from_generator(generator).unwrap());
    }
    for code in codes {
        let messages = BitMatrix::from_fn(20, code.k(), |_, _| rng.bool());
        let mut words = code.encode(&messages).unwrap();
        assert_eq!(code.message(&words).unwrap(), messages, "{code}");
        assert_eq!(code.messages_of_codewords(&words), messages, "{code}");
        assert!(words.iter().all(|word| code.contains(word)), "{code}");
        if code.n() <= 2100 {
            assert_eq!(code.parity_check().len(), code.n() - code.k(), "{code}");
            let checked = Code::from_parity_check(code.parity_check()).unwrap();
            assert!(checked.k() == code.k() && words.iter().all(|word| checked.contains(word)));
        }
        assert_eq!(code.name().parse::<Code>().unwrap().generator(), code.generator());
        words.flip(0, code.n() - 1);
        assert_eq!(code.contains(words.row(0)), code.n() == code.k(), "{code}");
    }
}

#[test]
fn majority_logic_mends_up_to_half_the_distance_with_every_generator() {
    let mut rng = fastrand::Rng::with_seed(1);
    for code in ReedMuller::all().map(Code::from) {
        let message = BitMatrix::from_fn(1, code.k(), |_, _| rng.bool());
        for name in Code::GENERATORS {
            let other = code.with_named_generator(name).unwrap();
            let mut word = other.codewords(&message);
            assert!(code.contains(word.row(0)));
            for position in rng.choose_multiple(0..code.n(), code.distance_bound().correctable()) {
                word.flip(0, position);
                assert!(!code.contains(word.row(0)));
            }
            assert_eq!(other.messages(&word), message, "{code} {name}");
        }
    }
}

/// The matrices are those of komm 0.37's `BCHCode(4, 5)`, `HammingCode(3)` and `GolayCode`.
#[test]
fn generators_are_those_of_komm() {
    let bch = "100010111000000 110011100100000 011001110010000 101110000001000 010111000000100 \
               001011100000010 000101110000001";
    assert_eq!(*code("bch:15,7").generator(), matrix(bch));
    assert_eq!(*code("hamming:8,4").generator(), matrix("10001101 01001011 00100111 00011110"));
    assert_eq!(code("golay:24,12").generator().row(3).to_string(), "000100000000101101100110");
}

/// Each weight that occurs, with its number of codewords.
fn weights(text: &str) -> Vec<(usize, u64)> {
    code(text).weights().unwrap().iter().copied().enumerate().filter(|it| it.1 > 0).collect()
}

#[test]
fn weights_are_the_published_ones() {
    // These codes have all ones, so the weights above half their length mirror those below.
    for (text, lower_half) in [
        ("golay:24,12", &[(8, 759), (12, 2576)][..]),
        ("nr:32,11", &[(10, 64), (12, 240), (14, 448), (16, 542)]),
        ("nr:8192,11", &[(2560, 64), (3072, 240), (3584, 448), (4096, 542)]),
        ("nr:32,10", &[(12, 240), (16, 542)]),
        ("nr:32,6", &[(16, 62)]),
        ("lte:20,13", &[(4, 77), (6, 608), (8, 1970), (10, 2880)]),
        ("tfci:32,10", &[(12, 240), (16, 542)]),
        ("pls:64,7", &[(32, 126)]),
        ("pls:64,8", &[(24, 16), (32, 222)]),
        ("hqc:384,8", &[(192, 254)]),
        ("hqc:640,8", &[(320, 254)]),
    ] {
        let (n, lower) = (code(text).n(), [&[(0, 1)], lower_half].concat());
        let upper = lower.iter().rev().skip(1).map(|&(weight, count)| (n - weight, count));
        assert_eq!(weights(text), [lower.clone(), upper.collect()].concat(), "{text}");
    }
    let tetra = [(0, 1), (8, 345), (12, 5320), (16, 8835), (20, 1848), (24, 35)];
    assert_eq!(weights("tetra:30,14"), tetra);
    assert_eq!(weights("golay:23,12")[1], (7, 253));
    assert_eq!(weights("bch:31,16")[1], (7, 155));
    assert_eq!(weights("bch:31,16,poly=x^5+x^3+1"), weights("bch:31,16"));
    assert_eq!(weights("bch:32,16"), weights("5,2"));
    assert_eq!(weights("hamming:15,11")[1], (3, 35));
    for (text, distance) in [("hamming:12,8", 3), ("hamming:22,16", 4), ("bch:26,16", 5)] {
        assert_eq!((weights(text)[1].0, code(text).distance()), (distance, Some(distance)));
    }
    assert_eq!(code("bch:127,64").distance(), None);
}

#[test]
fn a_name_says_which_code_and_how_it_is_shortened_and_extended() {
    for (text, construction) in [
        ("bch:128,64", "BCH(127,64), extended by a parity bit, over the field of 0x89"),
        ("bch:60,42", "BCH(63,45), shortened by 3, over"),
        ("bch:79,64", "BCH(127,113), shortened by 49, extended"),
        ("hamming:72,64", "Hamming(127,120), shortened by 56, extended"),
    ] {
        assert!(code(text).construction().unwrap().starts_with(construction), "{text}");
    }
    assert_eq!(code(" BCH(63, 45) "), code("bch:63,45"));
    for text in ["2,7", "RM(7,2)", " rm(2, 7) "] {
        assert_eq!(code(text), code("7,2"));
    }
    assert_eq!((code("7,2").k(), code("6,3").k()), (29, 42));
    assert_ne!(code("bch:63,45,poly=0x67").generator(), code("bch:63,45").generator());
}

#[test]
fn a_code_that_does_not_exist_names_the_cause_or_the_nearest() {
    for (text, message) in [
        ("bch:63,44", "The nearest are bch:63,39 and bch:63,45"),
        ("bch:63,60", "The nearest is bch:63,57"),
        ("bch:63,45,poly=0x41", "not a primitive polynomial"),
        ("bch:63,45,poly=0x13", "None has that length"),
        ("bch:63,45,poly=x^99", "degree from 2 to 16"),
        ("bch:63,45,crc=0", "no option `crc`"),
        ("bch:65537,65520", "n must be 1 to 65536"),
        ("rs:8191,8000", "n must be 1 to 65536"),
        ("rs:2040,1912,m=8", "count symbols"),
        ("rs:255,239,step=5", "shares a factor"),
        ("rs:15,11,m=5,poly=0x13", "symbols of 4 bits"),
        ("conv:130,64,poly=171/133", "N = 140"),
        ("conv:140,64", "octal"),
        ("conv:132,64,poly=6/5", "catastrophic"),
        ("hamming:16383,16369", "at most 8192"),
        ("polar:2048,1024", "1024"),
        ("bch:63", "bch:N,K"),
        ("hamming:72,60", "The nearest is hamming:72,64"),
        ("hamming:4,7", "k must be 1 to n"),
        ("golay:24,11", "golay:24,12"),
        ("polar:100,20", "64 or 128"),
        ("polar:16,8", "polar:16,8,crc=0"),
        ("polar:64,8,crc=5", "0, 6, 11, 16 or 24"),
        ("ldpc:96,48", "bch:63,45"),
        ("matrix:4,2,0f", "2 rows of 4 bits"),
        ("9,2", "m must be 3 to 8"),
    ] {
        assert!(refusal(text).contains(message), "{text}: {}", refusal(text));
    }
    let unknown = "7 7,7 7,0 7,2,1 4000000000,2 nr:32,2 nr:32,12 nr:8193,11 lte:32,11 lte:20,14 \
        lte:20,0 tfci:31,10 tfci:32,11 pls:64,6 hqc:0,8 hqc:400,8 hqc:1152,8 hqc:384,7 tetra:30,13";
    for text in unknown.split(' ') {
        assert!(text.parse::<Code>().is_err(), "{text}");
    }
    for (k, shortest) in (3..).zip([3, 5, 6, 11, 11, 11, 11, 11, 17]) {
        let works = code(&format!("nr:{shortest},{k}"));
        for n in [0, shortest - 1] {
            assert!(refusal(&format!("nr:{n},{k}")).ends_with(works.name()), "{works}");
        }
    }
    let dependent = |rows| Code::from_generator(matrix(rows)).unwrap_err().to_string();
    assert!(dependent("1100 0110 1010").contains("rank 2, so"));
    assert!(dependent("1100 0110 1010").contains("rows [0, 1, 2]"));
    assert!(dependent("1100 0000").contains("row 1 (from 0) is all zeros"));
    assert!(Code::from_parity_check(&matrix("10 01")).is_err());
    assert!(BitMatrix::from_bits(&[0, 2], 2).unwrap_err().to_string().contains("column 1"));
}

#[test]
fn no_small_name_panics() {
    for family in FAMILIES {
        for (n, k) in (0..=34).flat_map(|n| (0..=n + 1).map(move |k| (n, k))) {
            for option in ["", ",extended", ",poly=7", ",crc=0", ",poly=7/5", ",m=0", ",step=0"] {
                if let Ok(code) = format!("{}:{n},{k}{option}", family.name).parse::<Code>() {
                    assert_eq!([code.n(), code.k()], [n, k].map(|it| it * code.symbol_bits()));
                }
            }
        }
    }
}

#[test]
fn a_flagged_word_is_wrong_and_a_message_is_judged_as_a_message() {
    let code = code("bch:15,7");
    let sent = code.codewords(&matrix("1011001"));
    let output = Output { kind: OutputKind::Message, has_failure_flag: true };
    let expected = output.expected(&code, &sent);
    assert_eq!(*expected, matrix("10110010"));
    let words = matrix("10110011 00110000");
    assert!(output.is_flagged(&code, words.row(0)) && !output.is_flagged(&code, words.row(1)));
    assert_eq!(output.codewords(&code, &words).row(0), sent.row(0));
    let errors = words.iter().map(|word| output.bit_errors(&code, expected.row(0), word));
    assert_eq!(errors.collect::<Vec<_>>(), [0, 2]);
    assert_eq!(code.message_positions(), Some((8..15).collect()));
}

#[test]
fn a_code_keeps_the_checks_that_it_was_given() {
    // The last row is the sum of the first two.
    let checks = matrix("110100 011010 100011 101110");
    let given = Code::from_parity_check(&checks).unwrap();
    let stored = code(given.name());
    assert_eq!((given.k(), given.parity_check(), stored.parity_check()), (3, &checks, &checks));
    assert_eq!(stored, Code::from_generator(given.generator().clone()).unwrap());
    for damaged in ["6,0.6/", "6,1.0/", "x,0/", "2,0/1/"] {
        assert!(format!("parity-checks:{damaged}").parse::<Code>().is_err(), "{damaged}");
    }
}

#[test]
fn a_convolutional_codes_distance_is_that_of_listing_or_a_bound_on_it() {
    for (text, free) in
        [("conv:2060,1024,poly=171/133", 10), ("conv:3072,1024,poly=133/171/165", 15)]
    {
        assert_eq!(code(text).distance(), Some(free));
    }
    for (polynomials, memory) in [("7/5", 2), ("15/17", 3), ("171/133", 6)] {
        for (k, tail) in (1..15).flat_map(|k| [(k, 0), (k, memory)]) {
            let text = format!("conv:{},{k},poly={polynomials}", 2 * (k + tail));
            let (stated, listed) =
                (code(&text).0.definition.distance.unwrap(), weights(&text)[1].0);
            assert!(
                stated.at_least == listed || !stated.is_exact() && stated.at_least < listed,
                "{text}"
            );
        }
    }
}
