use crate::interface::{AnyDecoder, Config, Frames, Pipeline};
use crate::testing::{on_every_path, words};
use codes::Code;

/// A quasi-cyclic code of rate 1/2, with random shifts and three ones in each column.
fn bp(lifting: u32, punctured: &[usize], flags: &str) -> AnyDecoder {
    let mut rng = fastrand::Rng::with_seed(1);
    let block_row = |row: u32| {
        let blocks = (0..12).filter(|block| (block + 6 - row) % 6 < 3);
        let shifts = Vec::from_iter(blocks.map(|block| (block, rng.u32(..lifting))));
        (0..lifting).map(move |r| {
            shifts.iter().map(|(it, shift)| it * lifting + (r + shift) % lifting).collect()
        })
    };
    let code = Code::from_sparse_checks(
        (0..6).flat_map(block_row).collect(),
        12 * lifting as usize,
        punctured,
    );
    crate::built_in(&Config::new(code.unwrap()).and(flags.parse().unwrap()), Pipeline::Shallow)
        .unwrap()
}

#[test]
fn every_path_equals_the_plain_model() {
    for flags in
        ["", "--quant 8:0 --iterations 3", "--quant hard", "--quant float", "--rule sum-product"]
    {
        let decoder = bp(17, &[0, 5, 100], flags);
        let frames = match decoder.quant() {
            Some(_) => Frames::Quantised(decoder.awkward_frames(1).frames(0..90)),
            None => decoder.typical_frames(Some(1.5)).frames(0..90).0,
        };
        let all = on_every_path(&decoder, &frames);
        assert!(all.len() > 1 && all.iter().all(|it| *it == all[0]), "{flags}");
    }
}

#[test]
fn min_sum_is_near_sum_product_and_both_gain_from_iterations() {
    let errors = |flags: &str, ebn0_db: f64| {
        let decoder = bp(61, &[], flags);
        let (frames, sent) = decoder.typical_frames(Some(ebn0_db)).frames(0..2000);
        words(&decoder, &frames).differing_rows(&sent).count()
    };
    let exact = errors("--rule sum-product", 1.8);
    assert!((30..400).contains(&exact), "{exact}");
    assert!(errors("", 1.95) < exact && errors("--quant float", 1.95) < exact);
    assert!(
        errors("--iterations 4", 1.95) > exact
            && errors("--rule tanh --iterations 4", 1.95) > exact
    );
    assert_eq!(errors("", 60.0) + errors("--rule tanh", 60.0), 0);
}
