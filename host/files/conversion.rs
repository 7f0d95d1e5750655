//! From the values of whole frames to LLRs, and to what a decoder takes.

use super::scale::{Scaler, place};
use super::values::{is_bit, of_probability, usual_offset};
use super::{InputOptions, Values};
use codes::Code;
use decoders::interface::{AnyDecoder, Frames};
use system::Context;
use system::error::{Error, Mention, Result, advise, message};

#[derive(Clone)]
pub(super) struct Converter {
    pub code: Code,
    pub n: usize,
    pub options: InputOptions,
    pub context: Context,
    offset: Option<f64>,
    /// Whether the offset is taken from the first frames, which a later one may then refute.
    offset_is_guessed: bool,
    /// For each position, −1 if a positive value means 1. Empty if that is so for none.
    signs: Vec<f64>,
    scaler: Scaler,
}

impl Converter {
    pub fn new(decoder: &AnyDecoder, options: &InputOptions, context: &Context) -> Self {
        let quant = decoder.quant().filter(|_| options.quantised);
        let offset = options.offset.or(quant.map(|quant| f64::from(1 << (quant.width() - 1))));
        Self {
            code: decoder.code(),
            n: decoder.code().n(),
            options: options.clone(),
            context: context.clone(),
            offset,
            offset_is_guessed: offset.is_none() && options.values == Some(Values::Offset),
            signs: signs(&decoder.code(), options),
            scaler: Scaler::new(decoder, options.quantised),
        }
    }

    pub fn guess_offset(&mut self, first_values: &[f64]) -> Result<()> {
        if self.offset_is_guessed && first_values.iter().all(|&value| value >= 0.0) {
            let offset = *self.offset.insert(usual_offset(first_values)?);
            let taken = format!("Taking {offset} as zero. ");
            self.context.note(message![taken, Mention::name("offset"), " chooses another value."]);
        }
        Ok(())
    }

    /// The LLRs of `values`, positive for a 0, up to the first value that has none.
    pub fn llrs(&self, values: &[f64]) -> Vec<f64> {
        let llr = |&value| self.llr(value).ok();
        let mut llrs = Vec::from_iter(values.iter().map_while(llr).take_while(|llr| !llr.is_nan()));
        self.apply_signs(&mut llrs);
        llrs
    }

    /// The LLR of `value`, up to a scale, or else what it should have been.
    fn llr(&self, value: f64) -> std::result::Result<f64, &'static str> {
        match self.options.values.unwrap_or(Values::Llr) {
            Values::Llr => Ok(value),
            Values::Bits if is_bit(value) => Ok(1.0 - 2.0 * value),
            Values::Bits => Err("a bit is 0 or 1"),
            Values::Offset if value >= 0.0 => Ok(value - self.offset.unwrap_or(0.0)),
            Values::Offset => Err("an offset-binary sample is never negative"),
            Values::Probability if (0.0..=1.0).contains(&value) => Ok(of_probability(value)),
            Values::Probability => Err("a probability is from 0 to 1"),
        }
    }

    fn apply_signs(&self, llrs: &mut [f64]) {
        for frame in llrs.chunks_mut(self.n) {
            frame.iter_mut().zip(&self.signs).for_each(|(llr, sign)| *llr *= sign);
        }
    }

    /// Adds the frames of `values` up to the first bad value. `next` counts the frames.
    fn append(&mut self, next: &mut u64, values: &mut [f64], frames: &mut Frames) -> Result<()> {
        // Each group is checked and scaled while it is in the nearest cache.
        for group in values.chunks_mut(self.scaler.values_at_once()) {
            let mut valid = 0;
            let outcome = group.chunks_exact_mut(self.n).try_for_each(|frame| {
                self.make_llrs(*next + valid as u64, frame).map(|()| valid += 1)
            });
            self.scaler.append_checked(&group[..valid * self.n], frames);
            *next += valid as u64;
            outcome?;
        }
        Ok(())
    }

    fn make_llrs(&self, index: u64, frame: &mut [f64]) -> Result<()> {
        let offset = self.offset.unwrap_or(0.0);
        if !self.options.are_llrs() {
            for (position, value) in frame.iter_mut().enumerate() {
                let place = || place(index, position);
                *value = match self.llr(*value) {
                    Ok(llr) if self.offset_is_guessed && offset > 0.0 && llr >= offset => advise!(
                        format!("{} is {value}, so {offset} was not the middle. Add ", place()),
                        Mention::name("offset")
                    ),
                    Ok(llr) => llr,
                    Err(rule) => advise!(
                        format!("{} is {value}, but {rule}. Check ", place()),
                        Mention::name("values")
                    ),
                };
            }
        }
        self.scaler.check(index, frame)?;
        self.apply_signs(frame);
        Ok(())
    }
}

fn signs(code: &Code, options: &InputOptions) -> Vec<f64> {
    let mut signs = vec![if options.positive_means_one { -1.0 } else { 1.0 }; code.n()];
    code.invert_values(&mut signs, |sign: f64| -sign);
    if let Some(scrambler) = options.scrambler {
        scrambler.descramble(&mut signs);
    }
    if signs.contains(&-1.0) { signs } else { Vec::new() }
}

/// Frames that are ready for a decoder.
pub struct Received {
    pub frames: Frames,
    /// The same frames before they were scaled and quantised, if they were kept.
    pub llrs: Vec<f64>,
}

/// Whole frames as they were read, perhaps after some that have been converted already. Any thread
/// can convert them.
pub struct Batch {
    converter: Converter,
    converted: Frames,
    /// The index of the first frame in `values`.
    first: u64,
    pub(super) values: Vec<f64>,
    error: Option<Error>,
}

impl Batch {
    pub(super) fn new(converter: Converter, first: u64, values: Vec<f64>) -> Self {
        Self { converted: converter.scaler.frames(), converter, first, values, error: None }
    }

    /// Converts the values, to make room for the next. Returns whether they were all valid.
    pub(super) fn make_room(&mut self) -> bool {
        self.convert_values();
        self.values.clear();
        self.error.is_none()
    }

    /// The frames before the first bad value, and the error about that.
    pub fn convert(mut self) -> (Received, Option<Error>) {
        self.convert_values();
        (Received { frames: self.converted, llrs: self.values }, self.error)
    }

    fn convert_values(&mut self) {
        let Self { converter, converted, first, values, error } = self;
        *error = error.take().or_else(|| converter.append(first, values, converted).err());
    }
}
