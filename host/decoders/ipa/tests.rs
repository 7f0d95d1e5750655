use proptest::prelude::*;

use crate::interface::{Frames, ModelPath};
use crate::testing::{assert_error_rate, assert_paths_agree, quants, quick_codes, seeded};
use crate::{Arithmetic, Code, Model, Quant};

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_path_equals_the_plain_model(code in quick_codes(), quant in quants(), iterations in 1..4usize, frames in 1..80u64, seed: u64) {
        assert_paths_agree(&Arithmetic::ipa(code, quant, iterations).unwrap().0, frames, seed);
    }
}

#[test]
fn the_largest_values_overflow_no_path() {
    let (code, quant) = (Code::new(8, 2).unwrap(), Quant::new(8, 0).unwrap());
    assert_paths_agree(&Arithmetic::ipa(code, quant, 1).unwrap().0, 24, 0);
}

#[test]
fn floating_point_has_the_published_error_rates() {
    assert_error_rate("--code 7,2 --quant float", 1.5, 0.03383);
    assert_error_rate("--code 7,2 --rule tanh --iterations 4", 1.5, 0.02607);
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
        for mut model in ModelPath::ALL.into_iter().filter_map(|path| arithmetic.0.engine(path)) {
            let decoded = model.decode(&Frames::Quantised(numbers("llr.txt"))).unwrap();
            let first_iteration: Vec<i8> =
                decoded.soft.chunks(1 << m).step_by(2).flatten().copied().collect();
            assert_eq!(first_iteration, numbers("iter1.txt"));
            let words: Vec<String> = decoded.words.iter().map(|word| word.to_hex()).collect();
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
