//! Which frames of an input are checked, and what the user is told.
//!
//! The first frames are examined. After them, the few before each checkpoint are compared with
//! those, and examined only if they fit worse. Checkpoints go by the count of frames, and one ends
//! each full batch, so a slip is seen before that batch is decoded.

use super::meter::Disagreement;
use super::{Checker, Finding, FitCheck, GLANCE_FRAMES, OtherAxis, SAMPLE_FRAMES, Sample};
use crate::conversion::Converter;
use crate::{Values, values};
use system::error::{Result, advise, message};

/// Checkpoints lie close together up to a frame, and further apart after it.
const CLOSE_GAP: u64 = 64;
const LAST_CLOSE: u64 = 2048;
const WIDE_GAP: u64 = 1024;
/// The frames that are measured at a checkpoint, and those that are examined if they fit worse.
const PROBED_FRAMES: usize = 6;
const RECENT_FRAMES: usize = 32;

#[derive(Default)]
pub(crate) struct Watch<'a> {
    fit: FitCheck,
    other_axis: Option<Box<OtherAxis<'a>>>,
    /// The imaginary parts beside the first frames' values.
    pub imaginary: Vec<f64>,
    first_frames: Vec<f64>,
    recent_frames: Vec<f64>,
    frames: u64,
    /// The count of frames at the last check.
    checked: u64,
    /// That of the first frames, once it has been needed.
    usual: Option<Disagreement>,
    has_judged_start: bool,
    /// A search that finds nothing doubles the wait for the next, which bounds the work on noise.
    next_search: u64,
    wait: u64,
    has_warned: bool,
}

impl<'a> Watch<'a> {
    pub fn new(fit: FitCheck, other_axis: Box<OtherAxis<'a>>) -> Self {
        Self { fit, other_axis: Some(other_axis), wait: CLOSE_GAP, ..Self::default() }
    }

    /// Takes the values of the next whole frames.
    pub fn see(&mut self, mut values: &[f64], converter: &Converter) -> Result<()> {
        let (n, recent) = (converter.n, RECENT_FRAMES * converter.n);
        while !values.is_empty() {
            let gap = if self.frames < LAST_CLOSE { CLOSE_GAP } else { WIDE_GAP };
            let to_checkpoint = (gap - self.frames % gap) as usize * n;
            let part = values.split_off(..to_checkpoint.min(values.len())).unwrap_or_default();
            if self.frames < SAMPLE_FRAMES as u64 {
                self.first_frames.extend(part);
            }
            self.recent_frames.extend(&part[part.len().saturating_sub(recent)..]);
            self.recent_frames.drain(..self.recent_frames.len().saturating_sub(recent));
            self.frames += (part.len() / n) as u64;
            if self.frames >= SAMPLE_FRAMES as u64 && self.frames.is_multiple_of(gap) {
                self.check(converter, false)?;
            }
        }
        Ok(())
    }

    /// For frames that are about to be decoded before the first sample is full, as from a slow pipe.
    pub fn check_early(&mut self, converter: &Converter) -> Result<()> {
        if self.has_judged_start || self.frames < (2 * self.checked).max(1) {
            return Ok(());
        }
        self.checked = self.frames;
        match self.examine_start(converter) {
            finding @ (Finding::Misread(_) | Finding::NotLlrs(_)) => {
                self.tell(converter, finding, 0)
            }
            _ => Ok(()),
        }
    }

    /// At a checkpoint, and at the end of the input.
    pub fn check(&mut self, converter: &Converter, is_end: bool) -> Result<()> {
        let is_new = std::mem::replace(&mut self.checked, self.frames) < self.frames;
        if self.frames > 0 && !std::mem::replace(&mut self.has_judged_start, true) {
            self.tell(converter, self.examine_start(converter), 0)?;
            if converter.options.values.is_none() {
                values::warn_of_one_sign(&self.first_frames, converter.n, &converter.context);
            }
        } else if !is_new {
            return Ok(());
        }
        // The last frames of the first sample are probed too, since a few would hide among so many.
        let may_search = is_end || self.frames >= self.next_search;
        if self.frames < GLANCE_FRAMES as u64 || !may_search {
            return Ok(());
        }
        let fit = self.fit.clone();
        match fit.with(|checker| self.probe(checker, converter)) {
            None | Some((Finding::Fits, _)) => Ok(()),
            Some((finding, first)) => {
                (self.next_search, self.wait) = (self.frames + self.wait, 2 * self.wait);
                self.tell(converter, finding, first)
            }
        }
    }

    /// Whether the first frames fit beyond doubt, and as well as frames that mostly decode rightly.
    pub fn decode_cleanly(&self, converter: &Converter) -> bool {
        let judge = |Checker { meter, .. }: &mut Checker| {
            let frames = meter.scaled(&converter.llrs(&self.first_frames));
            let fit = meter.fit(&frames)?;
            let is_cleaner = |noisiest: Disagreement| fit.own.mean < noisiest.mean;
            Ok(fit.is_beyond_chance() && meter.noisiest_correct(&frames)?.is_some_and(is_cleaner))
        };
        self.fit.with(judge).unwrap_or(false)
    }

    fn examine_start(&self, converter: &Converter) -> Finding {
        let Self { first_frames: values, imaginary, other_axis, .. } = self;
        let sample =
            Sample { first: 0, values, imaginary, converter, other_axis: other_axis.as_deref() };
        self.fit.with(|checker| checker.examine(sample)).unwrap_or(Finding::Fits)
    }

    /// What the latest frames show, and the index of the first of them.
    fn probe(&mut self, checker: &mut Checker, converter: &Converter) -> Result<(Finding, u64)> {
        let (n, most) = (converter.n, RECENT_FRAMES.min(self.frames as usize / 2));
        let usual = match self.usual {
            Some(usual) => usual,
            None => checker.meter.measure(&converter.llrs(&self.first_frames[..most * n]))?,
        };
        self.usual = Some(usual);
        let latest = |count: usize| &self.recent_frames[self.recent_frames.len() - count * n..];
        let mut found = (Finding::Fits, 0);
        if !checker.meter.measure(&converter.llrs(latest(PROBED_FRAMES)))?.may_exceed(usual) {
            return Ok(found);
        }
        // The slip itself may lie among the recent frames.
        for count in [most, PROBED_FRAMES + 2] {
            let (first, values) = (self.frames - count as u64, latest(count));
            if checker.meter.measure(&converter.llrs(values))?.exceeds(usual) {
                let sample = Sample { first, values, imaginary: &[], converter, other_axis: None };
                match checker.examine(sample)? {
                    finding @ Finding::Misread(_) => return Ok((finding, first)),
                    finding if count == most => found = (finding, first),
                    _ => {}
                }
            }
        }
        Ok(found)
    }

    /// About the frames from `first` to the latest.
    fn tell(&mut self, converter: &Converter, finding: Finding, first: u64) -> Result<()> {
        let (code, count) = (&converter.code, self.frames - first);
        let which = match first {
            0 => format!("the first {count} frames"),
            _ => format!("frames {first} to {}", self.frames - 1),
        };
        let (misfit, is_late) = (format!("{which} do not fit {code}"), first > 0);
        let is_certain = !matches!(finding, Finding::Unexplained);
        let message = match finding {
            Finding::Fits | Finding::Doubtful => return Ok(()),
            Finding::Misread(advice) if is_late => {
                message![misfit, " as earlier ones do, so the input must be split. ", advice]
            }
            Finding::Misread(advice) => message![misfit, " as they are read. ", advice],
            Finding::NotLlrs(advice) => {
                message![format!("{which} hold words of {code}, but not as LLRs. "), advice]
            }
            Finding::Unexplained if is_late => {
                message![misfit, ", though earlier ones do. Did the signal end?"]
            }
            Finding::Unexplained => message![
                misfit,
                ": they are nearly as far from its codewords as random signs are. Check the code \
                 and the type of the numbers. The frames may also be interleaved, scrambled, or \
                 too noisy to decode."
            ],
        };
        match converter.options.values {
            None if is_certain => advise!(message, values::way_to_insist()),
            Some(values) if is_certain && values != Values::Llr => advise!(message),
            _ if std::mem::replace(&mut self.has_warned, true) => {}
            _ => converter.context.warn(message),
        }
        Ok(())
    }
}
