use crate::interface::Frames;
use crate::testing::*;

#[test]
fn every_path_reproduces_the_independent_vectors() {
    for (m, r) in [(3, 2), (4, 2), (5, 2), (5, 3), (5, 4), (6, 3), (7, 2)] {
        let stem = format!("{}/../../tests/data/vectors/rm_{m}_{r}", env!("CARGO_MANIFEST_DIR"));
        let read = |end| std::fs::read_to_string(format!("{stem}.{end}")).unwrap();
        let numbers =
            |end| Vec::<i8>::from_iter(read(end).split_whitespace().map(|it| it.parse().unwrap()));
        let decoder = decoder(&format!("--code {m},{r}"));
        for decoded in on_every_path(&decoder, &Frames::Quantised(numbers("llr.txt"))) {
            let first_iteration: Vec<i8> =
                decoded.soft.chunks(1 << m).step_by(2).flatten().copied().collect();
            assert_eq!(first_iteration, numbers("iter1.txt"));
            let words: Vec<String> = decoded.words.iter().map(|word| word.to_hex()).collect();
            assert_eq!(words, read("expected.hex").lines().collect::<Vec<_>>());
        }
    }
}
