//! Which frames of an input are checked, and what the user is told.
//!
//! The first frames are examined. After them, the few before each checkpoint are compared with
//! those, and examined only if they fit worse. Checkpoints go by the count of frames, and one ends
//! each full batch, so a slip is seen before that batch is decoded.

use super::meter::Disagreement;
use super::{Checker, Finding, FitCheck, GLANCE_FRAMES, OtherAxis, SAMPLE_FRAMES, Sample};
use crate::conversion::Converter;
use crate::{InputOptions, Values, values};
use codes::Code;
use system::Context;
use system::error::{Result, advise, message};

/// Checkpoints lie close together up to a frame, and further apart after it.
const CLOSE_GAP: u64 = 64;
const LAST_CLOSE: u64 = 2048;
const WIDE_GAP: u64 = 1024;
/// The frames that are measured at a checkpoint, and those that are examined if they fit worse.
const PROBED_FRAMES: usize = 6;
const RECENT_FRAMES: usize = 32;

pub(crate) struct Watch<'a> {
    fit: FitCheck,
    code: Code,
    options: InputOptions,
    pub other_axis: Box<OtherAxis<'a>>,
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
    context: Context,
}

impl<'a> Watch<'a> {
    pub fn new(fit: FitCheck, code: Code, options: &InputOptions, context: &Context) -> Self {
        Self {
            fit,
            code,
            options: options.clone(),
            other_axis: Box::new(|| None),
            imaginary: Vec::new(),
            first_frames: Vec::new(),
            recent_frames: Vec::new(),
            frames: 0,
            checked: 0,
            usual: None,
            has_judged_start: false,
            next_search: 0,
            wait: CLOSE_GAP,
            has_warned: false,
            context: context.clone(),
        }
    }

    /// Takes the values of the next whole frames.
    pub fn see(&mut self, mut values: &[f64], converter: &Converter) -> Result<()> {
        let (n, recent) = (self.code.n(), RECENT_FRAMES * self.code.n());
        while !values.is_empty() {
            let gap = if self.frames < LAST_CLOSE { CLOSE_GAP } else { WIDE_GAP };
            let part;
            (part, values) =
                values.split_at(values.len().min((gap - self.frames % gap) as usize * n));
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
        let sample = self.sample(0, &self.first_frames, converter);
        match self.fit.with(|checker| checker.examine(sample)) {
            Some(finding @ (Finding::Misread(_) | Finding::NotLlrs(_))) => self.tell(finding, 0),
            _ => Ok(()),
        }
    }

    /// At a checkpoint, and at the end of the input.
    pub fn check(&mut self, converter: &Converter, is_end: bool) -> Result<()> {
        let is_new = std::mem::replace(&mut self.checked, self.frames) < self.frames;
        if self.frames > 0 && !std::mem::replace(&mut self.has_judged_start, true) {
            let sample = self.sample(0, &self.first_frames, converter);
            let finding = self.fit.with(|checker| checker.examine(sample));
            self.tell(finding.unwrap_or(Finding::Fits), 0)?;
            if self.options.values.is_none() {
                values::warn_of_one_sign(&self.first_frames, self.code.n(), &self.context);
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
                self.tell(finding, first)
            }
        }
    }

    /// Whether the first frames are so near to codewords that most of their words must be right.
    pub fn decode_cleanly(&self, converter: &Converter) -> bool {
        let llrs = converter.llrs(&self.first_frames);
        self.fit.with(|checker| checker.decode_cleanly(&llrs)).unwrap_or(false)
    }

    fn sample<'s>(&'s self, first: u64, values: &'s [f64], converter: &'s Converter) -> Sample<'s> {
        let Self { options, imaginary, other_axis, .. } = self;
        match first {
            0 => Sample { first, values, imaginary, options, converter, other_axis },
            _ => Sample { first, values, imaginary: &[], options, converter, other_axis: &|| None },
        }
    }

    /// What the latest frames show, and the index of the first of them.
    fn probe(&mut self, checker: &mut Checker, converter: &Converter) -> Result<(Finding, u64)> {
        let (n, most) = (self.code.n(), RECENT_FRAMES.min(self.frames as usize / 2));
        let usual = match self.usual {
            Some(usual) => usual,
            None => checker.measure(&converter.llrs(&self.first_frames[..most * n]))?,
        };
        self.usual = Some(usual);
        let latest = |count: usize| &self.recent_frames[self.recent_frames.len() - count * n..];
        let mut found = (Finding::Fits, 0);
        if !checker.measure(&converter.llrs(latest(PROBED_FRAMES)))?.may_exceed(usual) {
            return Ok(found);
        }
        // The slip itself may lie among the recent frames.
        for count in [most, PROBED_FRAMES + 2] {
            let first = self.frames - count as u64;
            if checker.measure(&converter.llrs(latest(count)))?.exceeds(usual) {
                match checker.examine(self.sample(first, latest(count), converter))? {
                    finding @ Finding::Misread(_) => return Ok((finding, first)),
                    finding if count == most => found = (finding, first),
                    _ => {}
                }
            }
        }
        Ok(found)
    }

    /// About the frames from `first` to the latest.
    fn tell(&mut self, finding: Finding, first: u64) -> Result<()> {
        let (code, count) = (&self.code, self.frames - first);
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
        match self.options.values {
            None if is_certain => advise!(message, values::way_to_insist()),
            Some(values) if is_certain && values != Values::Llr => advise!(message),
            _ if std::mem::replace(&mut self.has_warned, true) => {}
            _ => self.context.warn(message),
        }
        Ok(())
    }
}
