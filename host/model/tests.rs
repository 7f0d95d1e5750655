use proptest::prelude::*;

use super::*;
use crate::code::Code;
use crate::design::{Hardware, Pipeline, Quant, Schedule};
use crate::regress::Stimulus;
use crate::testing::seeded;

fn assert_paths_agree(arithmetic: &Arithmetic, frames: u64, seed: u64) {
    let hardware = Hardware::new(arithmetic.clone(), None, None, None, Pipeline::Shallow).unwrap();
    let codes = Stimulus::new(&hardware, seed).frames(0..frames);
    let expected = Model::on_path(arithmetic.clone(), Path::Plain).unwrap().decode_soft(&codes);
    for path in [Path::Avx512, Path::Avx2, Path::Portable] {
        if let Some(mut model) = Model::on_path(arithmetic.clone(), path) {
            // Twice, so that anything left over from the first call shows.
            for _ in 0..2 {
                assert!(
                    model.decode_soft(&codes) == expected,
                    "{path:?} differs for {arithmetic:?}"
                );
            }
        }
    }
}

fn codes() -> impl Strategy<Value = Code> {
    let quick = [(3, 2), (4, 2), (4, 3), (5, 2), (5, 3), (5, 4), (6, 2), (6, 3), (7, 2), (8, 2)];
    proptest::sample::select(quick.map(|(m, r)| Code::new(m, r).unwrap()).to_vec())
}

fn quants() -> impl Strategy<Value = Quant> {
    (3..=8u32).prop_map(|width| Quant::new(3, width - 3).unwrap())
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_ipa_path_equals_the_plain_model(code in codes(), quant in quants(), iterations in 1..4usize, frames in 1..80u64, seed: u64) {
        assert_paths_agree(&Arithmetic::ipa(code, quant, iterations).unwrap(), frames, seed);
    }

    #[test]
    fn every_lean_path_equals_the_plain_model(code in codes(), quant in quants(), iterations in 1..5u32, frames in 1..150u64, seed: u64) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let levels = code.r() - 1;
        let digits: Vec<u8> = (0..iterations * levels).map(|index| rng.u32(2..=code.m() - index % levels) as u8).collect();
        assert_paths_agree(&Arithmetic::lean(code, quant, Schedule::from_digits(code, &digits)).unwrap(), frames, seed);
    }
}

#[test]
fn the_largest_values_overflow_no_path() {
    let (code, quant) = (Code::new(8, 2).unwrap(), Quant::new(8, 0).unwrap());
    assert_paths_agree(&Arithmetic::ipa(code, quant, 1).unwrap(), 24, 0);
    assert_paths_agree(&Arithmetic::lean(code, quant, "256".parse().unwrap()).unwrap(), 24, 0);
}

#[test]
fn every_path_reproduces_the_independent_vectors() {
    for (m, r) in [(3, 2), (4, 2), (5, 2), (5, 3), (5, 4), (6, 3), (7, 2)] {
        let read = |end| {
            std::fs::read_to_string(format!(
                "{}/tests/data/vectors/rm_{m}_{r}.{end}",
                env!("CARGO_MANIFEST_DIR")
            ))
            .unwrap()
        };
        let numbers = |end| {
            read(end).split_whitespace().map(|text| text.parse().unwrap()).collect::<Vec<i8>>()
        };
        let arithmetic = Arithmetic::ipa(Code::new(m, r).unwrap(), Quant::default(), 2).unwrap();
        for mut model in
            Path::ALL.into_iter().filter_map(|path| Model::on_path(arithmetic.clone(), path))
        {
            let decoded = model.decode_soft(&numbers("llr.txt"));
            let first_iteration: Vec<i8> =
                decoded.soft.chunks(1 << m).step_by(2).flatten().copied().collect();
            assert_eq!(first_iteration, numbers("iter1.txt"));
            let words: Vec<String> = decoded.words.iter().map(|word| word.to_hex(1 << m)).collect();
            assert_eq!(words, read("expected.hex").lines().collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_part_of_a_frame_is_refused() {
    let mut model =
        Model::new(Arithmetic::ipa(Code::new(3, 2).unwrap(), Quant::default(), 1).unwrap());
    assert!(model.decode(&[0; 9]).is_err());
    assert_eq!(model.decode(&[]), Ok(Vec::new()));
}
