use crate::interface::Frames;
use crate::testing::{decoder, on_every_path};
use codes::BitMatrix;

#[test]
fn corrects_up_to_half_the_distance_and_otherwise_gives_a_near_codeword_or_gives_up() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (name, corrects) in [
        ("rs:7,3", 2),
        ("rs:15,10,first=0", 2),
        ("rs:204,188,first=0", 8),
        ("rs:255,223,poly=0x187,first=112,step=11", 16),
        ("rs:544,514,first=0", 15),
        ("rs:40,30,m=16", 5),
        ("bch:63,45", 3),
        ("bch:128,64", 10),
        ("bch:4200,4096,message-first", 8),
        ("bch:2048,2025", 2),
    ] {
        let decoder = decoder(&format!("--code {name} --decoder bm"));
        let (code, bits) = (decoder.code(), decoder.code().symbol_bits());
        let sent = code.codewords(&BitMatrix::from_fn(120, code.k(), |_, _| rng.bool()));
        let (mut received, last) = (sent.clone(), code.n() / bits - 1);
        let errors = |row: usize| row % (corrects + 3);
        for row in 0..sent.len() {
            let mut symbols = rng.choose_multiple(1..last, errors(row));
            let ends = [0, last].into_iter().filter(|_| rng.bool());
            symbols.iter_mut().zip(ends).for_each(|(symbol, end)| *symbol = end);
            symbols
                .into_iter()
                .for_each(|it| received.add_run(row, it * bits, rng.u64(1..1 << bits)));
        }
        let signs = received.to_bits().into_iter().map(|bit| 1 - 2 * bit as i8);
        let all = on_every_path(&decoder, &Frames::Quantised(signs.collect()));
        assert!(all.len() > 1 && all.iter().all(|it| *it == all[0]), "{name}");
        for (row, word) in all[0].words.iter().enumerate() {
            let differs =
                |it: &usize| word.run(it * bits, bits) != received.row(row).run(it * bits, bits);
            let changed = (0..=last).filter(differs).count();
            assert_eq!(word == sent.row(row), errors(row) <= corrects, "{name}");
            assert!(changed == 0 || changed <= corrects && code.contains(word), "{name}");
        }
    }
}
