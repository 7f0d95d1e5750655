//! Compares hardware with the model.

use std::fmt;

use decoders::interface::{Decoded, Frames};

/// The first value in which one frame differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference {
    /// Among the frames that were compared.
    pub frame: usize,
    /// From 1. `None` is the output word.
    pub iteration: Option<usize>,
    pub position: usize,
    pub hardware: i8,
    pub model: i8,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { position, hardware, model, .. } = self;
        let stage =
            self.iteration.map_or("output word".into(), |number| format!("iteration {number}"));
        write!(f, "{stage}, position {position}: hardware {hardware}, model {model}")
    }
}

/// Compares `decoded` with what the model `expected` of `frames`, for as many as it covers.
pub fn differences(frames: &Frames, decoded: &Decoded, expected: &Decoded) -> Vec<Difference> {
    let count = expected.words.len().max(1);
    let (n, soft_per_frame) = (frames.quantised().len() / count, expected.soft.len() / count);
    let compare = |frame: usize| {
        let span = frame * soft_per_frame..(frame + 1) * soft_per_frame;
        let (got, wanted) =
            (decoded.soft.get(span.clone()).unwrap_or_default(), &expected.soft[span]);
        if let Some(index) = got.iter().zip(wanted).position(|(a, b)| a != b) {
            let (iteration, position) = (Some(index / n + 1), index % n);
            let (hardware, model) = (got[index], wanted[index]);
            return Some(Difference { frame, iteration, position, hardware, model });
        }
        let (got, wanted) = (decoded.words.row(frame), expected.words.row(frame));
        let position =
            (got != wanted).then(|| got.iter().zip(wanted.iter()).position(|(a, b)| a != b))??;
        let (hardware, model) = (got.bit(position).into(), wanted.bit(position).into());
        Some(Difference { frame, iteration: None, position, hardware, model })
    };
    (0..decoded.words.len()).filter_map(compare).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use decoders::testing::decoder;

    #[test]
    fn names_the_first_difference_in_each_frame() {
        let frames = Frames::Quantised(vec![15; 24]);
        let expected = decoder("--code 3,2").fastest_engine().unwrap().decode(&frames).unwrap();
        let mut decoded = expected.clone();
        assert_eq!(differences(&frames, &decoded, &expected), []);

        decoded.soft[16 + 8 + 3] = -2;
        decoded.words.flip(1, 0);
        decoded.words.flip(2, 5);
        let [soft, word] = differences(&frames, &decoded, &expected).try_into().unwrap();
        assert_eq!((soft.frame, word.frame), (1, 2));
        assert_eq!(soft.to_string(), "iteration 2, position 3: hardware -2, model 11");
        assert_eq!(word.to_string(), "output word, position 5: hardware 1, model 0");
    }
}
