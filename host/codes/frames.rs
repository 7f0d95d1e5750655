//! Frames of LLRs.

/// Frames laid end to end, in the number format that their decoder takes.
#[derive(Clone, Debug, PartialEq)]
pub enum Frames {
    /// In a [`Quant`](super::Quant)'s steps. Hard decisions are +1 for a 0 and −1 for a 1.
    Quantised(Vec<i8>),
    Llrs(Vec<f32>),
}

impl Frames {
    pub fn is_empty(&self) -> bool {
        self.quantised().is_empty() && self.llrs().is_empty()
    }

    /// A line for each frame of `n` values.
    pub fn to_rows(&self, n: usize) -> String {
        let quantised = self.quantised().iter().map(i8::to_string);
        let values = Vec::from_iter(quantised.chain(self.llrs().iter().map(f32::to_string)));
        values.chunks(n).map(|row| row.join(" ") + "\n").collect()
    }

    /// The quantised values. Frames for a floating-point decoder have none.
    pub fn quantised(&self) -> &[i8] {
        match self {
            Self::Quantised(values) => values,
            Self::Llrs(_) => &[],
        }
    }

    /// The floating-point LLRs. Frames for a fixed-point decoder have none.
    pub fn llrs(&self) -> &[f32] {
        match self {
            Self::Quantised(_) => &[],
            Self::Llrs(llrs) => llrs,
        }
    }
}
