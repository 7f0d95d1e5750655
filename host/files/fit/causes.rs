//! The usual reasons why frames do not fit their code, each tried on a sample.

use super::meter::{Fit, Meter};
use super::{CLEARLY_FITS, GLANCE_FRAMES, LEAST_FRAMES};
use crate::conversion::Converter;
use crate::values::likeliest_kind;
use crate::{InputOptions, Modulation, Values, modulation};
use codes::Code;
use system::error::{Mention, Message, Result, message};

/// A reading that does no better than this, against chance, is not worth naming.
const GREATEST_RATIO: f64 = 0.8;
/// One that does no better than this on its first frames is not measured further.
const HOPELESS_RATIO: f64 = 0.9;
/// In longer frames that may be merely noisy, only the likeliest slips are tried.
const LONGEST_FULLY_SEARCHED: usize = 256;

/// Gives the values of the first frames along the input's other axis, and the way to ask for that.
pub(crate) type OtherAxis<'a> = dyn Fn() -> Option<(&'static str, Vec<f64>)> + Send + 'a;

/// Some frames that follow one another in the input.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    /// The index of the first.
    pub first: u64,
    pub values: &'a [f64],
    /// What stood beside each value, if they are the real parts of BPSK samples.
    pub imaginary: &'a [f64],
    pub converter: &'a Converter,
    pub other_axis: Option<&'a OtherAxis<'a>>,
}

/// A sample, read in another way.
struct Reading {
    /// What to tell the user, if this is how the frames fit.
    advice: Message,
    llrs: Vec<f64>,
}

fn reversed(values: &[f64], n: usize) -> Vec<f64> {
    values.chunks_exact(n).flat_map(|frame| frame.iter().rev()).copied().collect()
}

impl Sample<'_> {
    pub fn llrs(&self) -> Vec<f64> {
        self.converter.llrs(self.values)
    }

    /// Turns frames into values in the order in which they came, or back.
    fn reordered(&self, values: &[f64]) -> Vec<f64> {
        if self.converter.options.reverse {
            reversed(values, self.converter.n)
        } else {
            values.into()
        }
    }

    /// For values in the order in which they came.
    fn llrs_of(&self, values: &[f64]) -> Vec<f64> {
        self.converter.llrs(&self.reordered(values))
    }

    /// Whether every second value is the smaller, as in BPSK samples that are taken for real
    /// numbers. Among 64 pairs of like values, that happens less than once in a million times.
    pub fn looks_like_pairs(&self) -> bool {
        let values = self.reordered(&self.llrs());
        let pairs = values.as_chunks().0;
        pairs.len() >= 64
            && 5 * pairs.iter().filter(|[i, q]| i.abs() > q.abs()).count() > 4 * pairs.len()
    }

    fn mean(&self) -> f64 {
        self.values.iter().sum::<f64>() / self.values.len() as f64
    }
}

/// For values that are taken for LLRs, and give the all-zero word or its complement. Those fit
/// perfectly, so what counts is whether the values spell other codewords when taken for something else.
pub(super) fn other_kind_of_values(meter: &mut Meter, sample: Sample) -> Result<Option<Message>> {
    let (values, mean) = (sample.values, sample.mean());
    let all_within = |low, high| values.iter().all(|value| (low..=high).contains(value));
    let zero: f64 = format!("{mean:.3e}").parse().unwrap_or(mean);
    let flags = message![Mention::word("values", "offset"), " ", Mention::number("offset", zero)];
    let advice = match all_within(0.0, f64::MAX) {
        true => message![format!("For samples around {zero}, add "), flags],
        false => format!("They lie around {zero}: subtract that").into(),
    };
    let centred = (advice, values.iter().map(|value| value - zero).collect());
    let kinds = likeliest_kind(values, mean).into_iter().chain([centred]);

    for (index, (advice, values)) in kinds.enumerate() {
        let mut llrs = sample.converter.llrs(&values);
        let flipped = message![". Also use ", other_sign(&sample.converter.options)];
        for sign_advice in [Message::default(), flipped] {
            let frames = meter.scaled(&llrs);
            // So few LLRs lie from 0 to 1 that one frame is evidence enough.
            let is_likely = index == 0 && all_within(0.0, 1.0);
            let fits = |fit: Fit| {
                fit.is_beyond_chance() && fit.ratio() < GREATEST_RATIO
                    || is_likely && fit.ratio() < CLEARLY_FITS / 2.0
            };
            if signs_vary(&frames, meter.code.n()) && promising(meter, &frames)?.is_some_and(fits) {
                return Ok(Some(advice.and(sign_advice)));
            }
            llrs.iter_mut().for_each(|llr| *llr = -*llr);
        }
    }
    Ok(None)
}

fn other_sign(options: &InputOptions) -> Mention {
    Mention::number("llr-sign", u8::from(!options.positive_means_one))
}

/// Known or repeated bits make some positions large in every frame, in a pattern that may be near
/// a codeword. Signs that carry messages differ between frames.
fn signs_vary(frames: &[f32], n: usize) -> bool {
    let pairs = frames.iter().zip(frames.get(n..).unwrap_or_default());
    frames.len() == n || 5 * pairs.clone().filter(|(a, b)| *a * *b < 0.0).count() > pairs.count()
}

/// What to say of frames that fit in another way, clearly better than they do with `given`.
pub(super) fn find(
    meter: &mut Meter,
    sample: Sample,
    given: Fit,
    is_misfit: bool,
) -> Result<Option<Message>> {
    // Half of a Reed-Muller codeword, with anything small in between, fits the code too.
    let are_pairs = sample.looks_like_pairs();
    let mut readings = rearrangements(sample);
    let other_axis = sample.other_axis.filter(|_| is_misfit).and_then(|read| read());
    readings.extend(other_axis.map(|(way, values)| Reading {
        advice: message!["They fit with ", way],
        llrs: sample.converter.llrs(&values),
    }));
    readings.extend(likeliest_slip(meter, sample, given, is_misfit)?);

    let mut best = None::<(Fit, Message)>;
    for Reading { advice, llrs } in readings {
        let frames = meter.scaled(&llrs);
        if frames.len() < LEAST_FRAMES * meter.code.n() {
            continue;
        }
        let Some(fit) = promising(meter, &frames)? else { continue };
        let is_half = are_pairs && llrs.len() < sample.values.len() * 2 / 3;
        let is_better = fit.is_clearly_better_than(given) || is_half && fit.ratio() < 0.6;
        // Equal readings have ratios that differ a little, and then the first is named.
        let limit = best.as_ref().map_or(GREATEST_RATIO, |(fit, _)| 0.9 * fit.ratio());
        if is_better && fit.ratio() < limit && fit.is_beyond_chance() {
            best = Some((fit, advice));
        }
    }
    let near = "In another order they come near to it, but some positions are still wrong in many \
                frames. So they are of a like code in another layout: give its generator matrix as the code";
    Ok(best.map(|(fit, advice)| if fit.own.has_foreign_position() { near.into() } else { advice }))
}

/// The fit of frames against the same values shuffled, unless a glance shows that it is hopeless.
/// Random signs would flatter any reading that leaves most values on one side of zero.
fn promising(meter: &mut Meter, frames: &[f32]) -> Result<Option<Fit>> {
    let few = &frames[..frames.len().min(GLANCE_FRAMES * meter.code.n())];
    let is_hopeless = few.is_empty()
        || meter.disagreement(few)?.mean
            >= HOPELESS_RATIO * meter.shuffled(few, GLANCE_FRAMES)?.mean;
    if is_hopeless { Ok(None) } else { meter.fit_against_shuffles(frames).map(Some) }
}

fn rearrangements(sample: Sample) -> Vec<Reading> {
    let (options, values) = (&sample.converter.options, &sample.reordered(sample.values));
    let (skip, stride) = (options.skip.unwrap_or(0), options.stride.unwrap_or(1) as u64);
    let mut readings = Vec::new();
    let mut add = |way: Message, values: Vec<f64>| {
        readings
            .push(Reading { advice: message!["They fit ", way], llrs: sample.llrs_of(&values) });
    };
    let reverse = Mention::switch("reverse");
    let order = match format!("{},message-first", sample.converter.code.name()).parse::<Code>() {
        _ if options.reverse => message!["without ", reverse],
        Ok(other) if other != sample.converter.code => message![
            message!["with ", reverse, ". For words and messages in the input's own order, "],
            "put ,message-first after the code's name instead"
        ],
        _ => message!["with ", reverse],
    };
    add(order, reversed(values, sample.converter.n));

    let every_second = |first: usize| values.iter().skip(first).step_by(2).copied().collect();
    let with_modulation = |word| message!["with ", Mention::word("modulation", word)];
    if options.modulation == Some(Modulation::Qpsk) {
        add(with_modulation("bpsk"), every_second(0));
    } else {
        let wider = || message!["with ", Mention::number("stride", 2 * stride)];
        add(wider().and(", so the values may be I and Q in turn"), every_second(0));
        let later = Mention::number("skip", skip.saturating_add(stride));
        add(message![wider(), " ", later], every_second(1));
    }
    let parts = Vec::from_iter(values.iter().zip(sample.imaginary).flat_map(|(&i, &q)| [i, q]));
    if !parts.is_empty() {
        add("once the samples are turned onto the real axis".into(), modulation::turned(&parts));
        if stride == 1 && skip == 0 {
            add(with_modulation("qpsk"), parts);
        }
    }
    if options.are_llrs() && !options.quantised && options.modulation.is_none() {
        let mean = sample.mean();
        let centred = values.iter().map(|value| value - mean).collect();
        add(format!("once their mean, {mean:.3}, is subtracted").into(), centred);
    }
    if options.values != Some(Values::Bits) {
        let advice = message!["They fit with ", other_sign(options)];
        let llrs = sample.llrs().iter().map(|llr| -llr).collect();
        readings.insert(1, Reading { advice, llrs });
    }
    readings
}

/// Tries the slips on a few frames, and the best of them on more.
fn likeliest_slip(
    meter: &mut Meter,
    sample: Sample,
    given: Fit,
    is_misfit: bool,
) -> Result<Option<Reading>> {
    let (n, values) = (meter.code.n(), sample.reordered(sample.values));
    let count = values.len() / n - 1;
    let is_likely = |slip: usize| slip <= 16 || slip.is_power_of_two();
    let is_quick = meter.code.has_small_generator();
    let is_tried = |&slip: &usize| {
        is_misfit && is_quick
            || n <= LONGEST_FULLY_SEARCHED
            || is_likely(slip)
            || is_likely(n - slip)
    };
    let mut ranked = Vec::from_iter((1..n).filter(is_tried).map(|slip| (0.0, slip)));
    for (frames, kept) in [(LEAST_FRAMES, (n / 4).clamp(16, 64)), (GLANCE_FRAMES, 8), (64, 2)] {
        for (mean, slip) in &mut ranked {
            // They are spread over the sample, which may start or end with noise.
            let frames = frames.min(count);
            let spread = (0..frames).map(|at| (2 * at + 1) * count / (2 * frames) * n + *slip);
            let slipped = Vec::from_iter(spread.flat_map(|start| &values[start..][..n]).copied());
            *mean = meter.measure(&sample.llrs_of(&slipped))?.mean;
        }
        ranked.retain(|(mean, _)| frames == LEAST_FRAMES || *mean < given.own.mean);
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.truncate(kept);
    }
    let Some(&(mean, slip)) = ranked.first() else { return Ok(None) };
    let options = &sample.converter.options;
    let (skip, stride) = (options.skip.unwrap_or(0), options.stride.unwrap_or(1));
    let sound = frames_before_slip(meter, sample, &values[slip..])?;
    let first = sample.first + sound as u64;
    let later = skip.saturating_add((first * n as u64 + slip as u64) * stride as u64);
    let frame = (n * stride) as u64;
    // The runner-up must contradict the worth of one more value, or it could as well be the one.
    let advice =
        if ranked.get(1).is_some_and(|(next, _)| (next - mean) * ((count * n) as f64) < 0.5) {
            "They have slipped, but these frames do not show how far".into()
        } else if first > 0 {
            let lost = format!("Values were lost or added by frame {first}. The rest fits with ");
            message![lost, Mention::number("skip", later)]
        } else {
            // A whole frame or more was left out on purpose.
            let skip = if skip < frame { later % frame } else { later };
            message!["They fit with ", Mention::number("skip", skip)]
        };
    Ok(Some(Reading { advice, llrs: sample.llrs_of(&values[sound * n + slip..]) }))
}

/// How many frames of the sample come before those that fit as `slipped`, the one that slips included.
fn frames_before_slip(meter: &mut Meter, sample: Sample, slipped: &[f64]) -> Result<usize> {
    let (n, given, slipped) = (meter.code.n(), sample.llrs(), sample.llrs_of(slipped));
    // How much better the frames so far fit as they are given, and where that is greatest.
    let (mut lead, mut greatest, mut count, mut all) = (0.0, 0.0, 0, 0);
    for (given, slipped) in given.chunks_exact(n).zip(slipped.chunks_exact(n)) {
        lead += meter.measure(slipped)?.mean - meter.measure(given)?.mean;
        all += 1;
        if lead > greatest {
            (greatest, count) = (lead, all);
        }
    }
    let loss_per_frame = (greatest - lead) / (all - count) as f64;
    Ok(if greatest > (1.5 + count as f64 / 4.0) * loss_per_frame { count + 1 } else { 0 })
}
