//! What the user says about the numbers that are to be decoded.

use super::{Modulation, Values};
use codes::Scrambler;
use system::error::{Mention, Result, advise};

const LONGEST_STRIDE: usize = 1024;

/// What numbers stand for, and how they make frames: the flags of `decode` under "Input" that do
/// not concern a file's format. The default takes them for LLRs in frames that lie end to end.
///
/// ```
/// use reedbed::{Code, Config, Context, DecodeOptions, Decoder, Targets, Values};
///
/// let config = Config::new(Code::new(3, 2)?);
/// let mut decoder = Decoder::open(&config, &Targets::default(), &Context::default())?;
/// let bits: [u8; 8] = [0, 1, 0, 1, 0, 1, 0, 1];
///
/// let mut options = DecodeOptions::default();
/// assert!(decoder.decode(&bits, &options).is_err());
/// options.input.values = Some(Values::Bits);
/// assert_eq!(decoder.decode(&bits, &options)?.words.to_string(), "01010101\n");
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct InputOptions {
    /// `None` takes them for LLRs, but watches for signs that they are not.
    pub values: Option<Values>,
    /// What was added to offset-binary samples. `None` goes by the first frames.
    pub offset: Option<f64>,
    /// How bits were mapped to complex samples.
    pub modulation: Option<Modulation>,
    /// The values are already quantised, and are not scaled.
    pub quantised: bool,
    /// A positive value stands for a 1, as with `--llr-sign 1`.
    pub positive_means_one: bool,
    /// Values before the first frame. With this, those after the last whole frame are left out too.
    pub skip: Option<u64>,
    /// Only one value in so many is taken, from 1 to 1,024.
    pub stride: Option<usize>,
    /// Each frame starts with its last position.
    pub reverse: bool,
    /// It must have been checked against the code.
    #[doc(hidden)]
    pub scrambler: Option<Scrambler>,
}

impl InputOptions {
    pub(super) fn check(&self) -> Result<()> {
        if self.stride.is_some_and(|stride| !(1..=LONGEST_STRIDE).contains(&stride)) {
            advise!(Mention::name("stride"), format!(" must be from 1 to {LONGEST_STRIDE}"));
        } else if self.offset.is_some_and(|offset| !(offset > 0.0 && offset.is_finite())) {
            advise!(Mention::name("offset"), " must be a positive number");
        }
        match self.values {
            _ if !self.are_llrs() && self.modulation.is_some() => {
                advise!("complex samples need no ", Mention::name("values"))
            }
            Some(Values::Bits | Values::Probability) if self.quantised => {
                advise!(Mention::switch("quantised"), " is for LLRs and offset-binary samples")
            }
            Some(Values::Bits) if self.positive_means_one => {
                advise!("bits have no sign: leave out ", Mention::name("llr-sign"))
            }
            values if self.offset.is_some() && values != Some(Values::Offset) => {
                advise!(Mention::name("offset"), " needs ", Mention::word("values", "offset"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn are_llrs(&self) -> bool {
        self.values.is_none_or(|values| values == Values::Llr)
    }

    /// The real numbers that are stored for each value: BPSK has an imaginary part beside it.
    pub(super) fn numbers_per_value(&self) -> usize {
        1 + usize::from(self.modulation == Some(Modulation::Bpsk))
    }
}
