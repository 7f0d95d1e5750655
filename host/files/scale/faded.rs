//! Frames whose decoding rests on their weakest values.
//!
//! Under fading, all the positions in which two codewords differ can be weak at once. At the usual
//! scale those values round to nothing, and a decoder must guess however little noise there is. That
//! would be an error floor, so such a frame is given a larger scale.

use codes::{BitMatrix, Code, Span};

/// A quantised value is weak up to this magnitude.
const WEAK: i8 = 1;

#[derive(Clone)]
pub(super) struct Fades {
    distance: usize,
    /// The columns of G and of H, as rows.
    generator_columns: BitMatrix,
    check_columns: BitMatrix,
    weak: Vec<usize>,
    span: Span,
}

impl Fades {
    /// `None` for a long code with many message bits. There, too many positions would have to be weak.
    pub fn new(code: &Code) -> Option<Self> {
        code.has_small_generator().then(|| Self {
            distance: code.decoding_distance().map_or(1, |it| it.at_least),
            generator_columns: code.generator().transposed(),
            check_columns: code.independent_checks().transposed(),
            weak: Vec::new(),
            span: Span::default(),
        })
    }

    /// If two codewords differ only where `quantised` is weak: the least magnitude in `frame` that
    /// is the largest of such a difference. Erasures, which no scale helps, do not count.
    #[inline(always)]
    pub fn deciding_magnitude(&mut self, frame: &[f64], quantised: &[i8]) -> Option<f64> {
        let weak = quantised.iter().map(|value| u32::from(value.abs() <= WEAK)).sum::<u32>();
        if (weak as usize) < self.distance { None } else { self.search(frame, quantised) }
    }

    fn search(&mut self, frame: &[f64], quantised: &[i8]) -> Option<f64> {
        let Self { generator_columns, check_columns, weak, span, .. } = self;
        let is_weak = |&position: &usize| quantised[position].abs() <= WEAK;
        weak.clear();
        weak.extend((0..frame.len()).filter(is_weak));
        // At a low rate it is quicker to see that the strong positions settle the whole message.
        let k = generator_columns.columns();
        if k < weak.len() {
            span.clear();
            let strong = (0..frame.len()).filter(|position| !is_weak(position));
            if strong.filter(|&at| span.grows_by(generator_columns.row(at))).nth(k - 1).is_some() {
                return None;
            }
        }
        // Positions hold a codeword just when their columns of H are dependent.
        weak.sort_unstable_by_key(|&position| frame[position].abs().to_bits());
        span.clear();
        let dependent = weak.iter().filter(|&&at| !span.grows_by(check_columns.row(at)));
        dependent.map(|&position| frame[position].abs()).find(|&magnitude| magnitude > 0.0)
    }
}
