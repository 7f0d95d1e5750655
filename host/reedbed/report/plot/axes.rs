//! The frame of one panel, and where in it a point lies.

use svg::Node;
use svg::node::element::{Group, TSpan};

use super::shapes::{hundredths, outline, rule, text, with_minus};
use super::{Layout, Mark, Rate, Series};
use crate::report::published::Curve;

pub(super) const WIDTH: f64 = 400.0;
pub(super) const HEIGHT: f64 = 340.0;
const DOWN_ARROW: &str = "m-4,0h8m-4,0v11m-3,-4l3,4l3,-4";

/// More labelled decades than this would print over each other.
const MOST_LABELS: i32 = 16;
/// With more decades than this, the lines within each would merge.
const MOST_RULED_DECADES: i32 = 12;

pub(super) struct Axes {
    pub decibels: (f64, f64),
    tick: f64,
    /// Powers of ten, lowest and highest.
    decades: (i32, i32),
}

impl Axes {
    pub fn around(panel: &[&Series], layout: &Layout) -> Self {
        let marks = panel.iter().flat_map(|series| series.marks.iter().chain(&series.ml_bound));
        let marks = marks.flat_map(|mark| {
            let (low, high) = mark.interval.unwrap_or_default();
            // A bound's arrow hangs below it.
            let arrow = if mark.rate == 0.0 { high / 2.0 } else { 0.0 };
            [low, mark.rate, high, arrow].map(|rate| (mark.ebn0_db, rate))
        });
        let published = panel.iter().flat_map(|series| series.published.iter().copied());
        let all: Curve = marks.chain(published).filter(|&(_, rate)| rate > 0.0).collect();
        let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (left, right) = all.iter().map(|it| it.0).fold((f64::MAX, f64::MIN), widen);
        let (bottom, top) = all.iter().map(|it| it.1.log10()).fold((f64::MAX, f64::MIN), widen);
        let (left, right) = layout.decibels.unwrap_or((left, right));
        let (bottom, top) = layout
            .rates
            .map_or((bottom, top), |(low, high)| (low.log10() + 1e-9, high.log10() - 1e-9));
        let is_sparse = |tick: &f64| (right - left) / tick <= 10.0;
        let tick = [0.25, 0.5, 1.0, 2.0, 5.0, 10.0].into_iter().find(is_sparse).unwrap_or(25.0);
        let margin = if right > left { (right - left) / 25.0 } else { tick };
        Self {
            decibels: layout.decibels.unwrap_or((left - margin, right + margin)),
            tick,
            decades: ((bottom.floor() as i32).min(top.ceil() as i32 - 1), top.ceil() as i32),
        }
    }

    fn x(&self, ebn0_db: f64) -> f64 {
        hundredths(WIDTH * (ebn0_db - self.decibels.0) / (self.decibels.1 - self.decibels.0))
    }

    fn y(&self, rate: f64) -> f64 {
        self.y_of_log(rate.log10())
    }

    fn y_of_log(&self, log_rate: f64) -> f64 {
        let (lowest, highest) = (f64::from(self.decades.0), f64::from(self.decades.1));
        hundredths(HEIGHT * (highest - log_rate) / (highest - lowest))
    }

    /// A mark's interval as a bar or, with no error seen, as an arrow.
    pub fn bar(&self, mark: &Mark) -> Option<String> {
        let (low, high) = mark.interval?;
        let (x, high) = (self.x(mark.ebn0_db), self.y(high));
        Some(match mark.rate > 0.0 {
            true => format!("M{x},{high}m-2.5,0h5m-2.5,0V{}m-2.5,0h5", self.y(low)),
            false => format!("M{x},{high}{DOWN_ARROW}"),
        })
    }

    pub fn place(&self, curve: &Curve) -> Curve {
        curve.iter().map(|&(ebn0_db, rate)| (self.x(ebn0_db), self.y(rate))).collect()
    }

    pub fn draw(&self, rate: Rate) -> Group {
        let name = if rate == Rate::Frame { "Frame error rate" } else { "Bit error rate" };
        let mut group = Group::new();
        let span = self.decades.1 - self.decades.0;
        let step = [1, 2, 5, 10].into_iter().find(|step| span <= step * MOST_LABELS).unwrap_or(25);
        let label_x = if self.decades.0 <= -10 { -39.0 } else { -34.0 };
        let multiples = if span <= MOST_RULED_DECADES { 1..10 } else { 1..2 };
        for decade in (self.decades.0..=self.decades.1).filter(|decade| decade % step == 0) {
            let y = |multiple: i32| self.y_of_log(f64::from(multiple).log10() + f64::from(decade));
            for multiple in multiples.clone().filter(|_| decade < self.decades.1) {
                let colour = if multiple == 1 { "#c4c4c4" } else { "#ededed" };
                group.append(rule(format!("M0,{}H{WIDTH}", y(multiple)), colour));
            }
            // The writer puts a line break before it, which would show as a space.
            let exponent = TSpan::new(with_minus(decade)).set("dx", -3).set("dy", -6);
            group
                .append(text("10", label_x, y(1) + 4.0, "start").add(exponent.set("font-size", 9)));
        }
        let (left, right) = self.decibels;
        for step in (left / self.tick).ceil() as i32..=(right / self.tick).floor() as i32 {
            let value = f64::from(step) * self.tick;
            group.append(rule(format!("M{},0V{HEIGHT}", self.x(value)), "#d8d8d8"));
            group.append(text(&with_minus(value), self.x(value), HEIGHT + 17.0, "middle"));
        }
        let title = |name, x, y| text(name, x, y, "middle").set("font-size", 13);
        group
            .add(outline(format!("M0,0H{WIDTH}V{HEIGHT}H0z"), "black"))
            .add(title("Eb/N0 (dB)", WIDTH / 2.0, HEIGHT + 37.0))
            .add(title(name, -HEIGHT / 2.0, -46.0).set("transform", "rotate(-90)"))
    }
}
