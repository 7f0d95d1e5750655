//! The curves as SVG: panels side by side, each with its legend below.

use std::collections::BTreeMap;

use svg::node::element::{Group, Path, Rectangle, TSpan, Text};
use svg::{Document, Node};

use super::{Mark, Rate, Series, seen};
use crate::report::printable;
use crate::report::published::Curve;

const WIDTH: f64 = 400.0;
const HEIGHT: f64 = 340.0;
const LEFT: f64 = 66.0;
const RIGHT: f64 = 22.0;
const TOP: f64 = 16.0;
const LEGEND_TOP: f64 = HEIGHT + 62.0;
const LEGEND_ROW: f64 = 18.0;
/// Okabe and Ito's colours, which colour-blind readers can tell apart. Markers differ too.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const MARKERS: [&str; 5] = [
    "m-3.2,0a3.2,3.2 0 1 0 6.4,0a3.2,3.2 0 1 0 -6.4,0z",
    "m-2.9,-2.9h5.8v5.8h-5.8z",
    "m0,-4.1l3.8,6.6h-7.6z",
    "m0,-4.1l4.1,4.1l-4.1,4.1l-4.1,-4.1z",
    "m-3.8,-2.2h2.2v-1.6h3.2v1.6h2.2v4.4h-2.2v1.6h-3.2v-1.6h-2.2z",
];
const TICK: &str = "m-3,0h6";
const DOWN_ARROW: &str = "m-4,0h8m-4,0v11m-3,-4l3,4l3,-4";

/// More labelled decades than this would print over each other.
const MOST_LABELS: i32 = 16;
/// With more decades than this, the lines within each would merge.
const MOST_RULED_DECADES: i32 = 12;

/// About the width of a character, over the size of its font.
const CHARACTER_WIDTH: f64 = 0.56;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stroke {
    Measured,
    Published,
    MlBound,
}

/// Runs have a panel for each n and k. Another curve joins the runs of its n and k, or else the
/// run before it.
fn panels(series: &[Series]) -> Vec<Vec<&Series>> {
    let sizes = Vec::from_iter(series.iter().filter(|one| one.is_run).map(|one| one.code_size));
    let (mut panels, mut latest) = (BTreeMap::<usize, Vec<&Series>>::new(), 0);
    for one in series {
        let panel = sizes.iter().position(|size| *size == one.code_size).unwrap_or(latest);
        latest = if one.is_run { panel } else { latest };
        panels.entry(panel).or_default().push(one);
    }
    panels.into_values().collect()
}

pub(crate) fn draw(title: Option<&str>, series: &[Series], rate: Rate) -> String {
    let panels = panels(series);
    let panel_width = LEFT + WIDTH + RIGHT;
    let top = TOP + if title.is_some() { 26.0 } else { 0.0 };
    let rows = panels.iter().map(|panel| panel.len() + notes(panel).len()).max().unwrap_or(0);
    let (width, height) =
        (panel_width * panels.len() as f64, top + LEGEND_TOP + LEGEND_ROW * rows as f64);

    let mut document = Document::new()
        .set("viewBox", (0, 0, width, height))
        .set("width", width)
        .set("height", height)
        .set("font-family", "Helvetica, Arial, 'DejaVu Sans', sans-serif")
        .set("font-size", 12)
        .add(Rectangle::new().set("width", width).set("height", height).set("fill", "white"));
    if let Some(title) = title {
        let size = fitted(title, 15.0, width - RIGHT);
        document.append(text(title, width / 2.0, 24.0, "middle").set("font-size", size));
    }
    for (number, panel) in panels.iter().enumerate() {
        let shift = format!("translate({},{top})", LEFT + panel_width * number as f64);
        document.append(draw_panel(panel, rate).set("transform", shift));
    }
    format!("{document}\n")
}

struct Axes {
    decibels: (f64, f64),
    tick: f64,
    /// Powers of ten, lowest and highest.
    decades: (i32, i32),
}

impl Axes {
    fn around(panel: &[&Series]) -> Self {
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
        let is_sparse = |tick: &f64| (right - left) / tick <= 10.0;
        let tick = [0.25, 0.5, 1.0, 2.0, 5.0, 10.0].into_iter().find(is_sparse).unwrap_or(25.0);
        let margin = if right > left { (right - left) / 25.0 } else { tick };
        Self {
            decibels: (left - margin, right + margin),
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
    fn bar(&self, mark: &Mark) -> Option<String> {
        let (low, high) = mark.interval?;
        let (x, high) = (self.x(mark.ebn0_db), self.y(high));
        Some(match mark.rate > 0.0 {
            true => format!("M{x},{high}m-2.5,0h5m-2.5,0V{}m-2.5,0h5", self.y(low)),
            false => format!("M{x},{high}{DOWN_ARROW}"),
        })
    }

    fn place(&self, curve: &Curve) -> Curve {
        curve.iter().map(|&(ebn0_db, rate)| (self.x(ebn0_db), self.y(rate))).collect()
    }

    fn draw(&self, rate: Rate) -> Group {
        let name = if rate == Rate::Frame { "Frame error rate" } else { "Bit error rate" };
        let mut group = Group::new();
        let span = self.decades.1 - self.decades.0;
        let step = [1, 2, 5, 10].into_iter().find(|step| span <= step * MOST_LABELS).unwrap_or(25);
        let multiples = if span <= MOST_RULED_DECADES { 1..10 } else { 1..2 };
        for decade in (self.decades.0..=self.decades.1).filter(|decade| decade % step == 0) {
            let y = |multiple: i32| self.y_of_log(f64::from(multiple).log10() + f64::from(decade));
            for multiple in multiples.clone().filter(|_| decade < self.decades.1) {
                let colour = if multiple == 1 { "#c4c4c4" } else { "#ededed" };
                group.append(rule(format!("M0,{}H{WIDTH}", y(multiple)), colour));
            }
            // The writer puts a line break before it, which would show as a space.
            let exponent = TSpan::new(with_minus(decade)).set("dx", -3).set("dy", -6);
            group.append(text("10", -34.0, y(1) + 4.0, "start").add(exponent.set("font-size", 9)));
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

fn draw_panel(panel: &[&Series], rate: Rate) -> Group {
    let axes = Axes::around(panel);
    let mut group = axes.draw(rate);
    let legend_y = |row: usize| LEGEND_TOP + LEGEND_ROW * row as f64;
    let style = |row: usize| (COLOURS[row % COLOURS.len()], MARKERS[row % MARKERS.len()]);
    for (row, series) in panel.iter().enumerate() {
        let (colour, marker) = style(row);
        group.append(trace(&axes.place(&series.published), colour, marker, Stroke::Published));
        group.append(trace(&axes.place(&seen(&series.ml_bound)), colour, marker, Stroke::MlBound));
        for bar in series.ml_bound.iter().filter_map(|mark| axes.bar(mark)) {
            group.append(outline(bar, colour).set("opacity", 0.5));
        }
    }
    for (row, series) in panel.iter().enumerate() {
        let (colour, marker) = style(row);
        for bar in series.marks.iter().filter_map(|mark| axes.bar(mark)) {
            group.append(outline(bar, colour));
        }
        group.append(trace(&axes.place(&seen(&series.marks)), colour, marker, Stroke::Measured));
        let sample = [(2.0, legend_y(row)), (26.0, legend_y(row))];
        group.append(trace(&sample, colour, marker, Stroke::Measured));
        let label = text(&series.label, 38.0, legend_y(row) + 4.0, "start");
        group.append(label.set("font-size", fitted(&series.label, 12.0, WIDTH + RIGHT - 42.0)));
    }
    for (row, note) in notes(panel).into_iter().enumerate() {
        let note = text(note, 0.0, legend_y(panel.len() + row) + 4.0, "start");
        group.append(note.set("fill", "#555555").set("font-size", 11));
    }
    group
}

fn notes(panel: &[&Series]) -> Vec<&'static str> {
    let marks = || panel.iter().flat_map(|series| &series.marks);
    let has_published = panel.iter().any(|series| !series.published.is_empty());
    let has_ml_bound = panel.iter().any(|series| !series.ml_bound.is_empty());
    let all = [
        (marks().any(|mark| mark.interval.is_some() && mark.rate > 0.0), "Bars: 95% intervals."),
        (marks().any(|mark| mark.rate == 0.0), "Arrows: upper bounds at 95%, with no error seen."),
        (has_published, "Dashed, hollow: Hashemipour-Nazari et al., arXiv 2210.11069."),
        (has_ml_bound, "Dotted: a lower bound on maximum likelihood, from that run."),
    ];
    all.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect()
}

/// The font size at which `text` is no wider than `room`.
fn fitted(text: &str, usual: f64, room: f64) -> f64 {
    hundredths(usual.min(room / (CHARACTER_WIDTH * text.chars().count() as f64)).max(5.0))
}

/// A line through `points`, with a marker on each.
fn trace(points: &[(f64, f64)], colour: &str, marker: &str, stroke: Stroke) -> Group {
    let mut group = Group::new();
    if !points.is_empty() {
        let steps: Vec<String> = points.iter().map(|(x, y)| format!("{x},{y}")).collect();
        let line = outline(format!("M{}", steps.join("L")), colour);
        group.append(match stroke {
            Stroke::Measured => line.set("stroke-width", 1.5),
            Stroke::Published => line.set("stroke-dasharray", "4 3"),
            Stroke::MlBound => line.set("stroke-dasharray", "1.5 2.5").set("stroke-width", 1.5),
        });
        let marker = if stroke == Stroke::MlBound { TICK } else { marker };
        let markers = steps.iter().map(|at| format!("M{at}{marker}")).collect();
        let fill = if stroke == Stroke::Measured { colour } else { "white" };
        group.append(outline(markers, colour).set("fill", fill));
    }
    group
}

fn outline(data: String, colour: &str) -> Path {
    Path::new().set("d", data).set("fill", "none").set("stroke", colour)
}

fn rule(data: String, colour: &str) -> Path {
    outline(data, colour).set("stroke-width", 0.7)
}

fn with_minus(number: impl ToString) -> String {
    number.to_string().replace('-', "−")
}

fn text(content: &str, x: f64, y: f64, anchor: &str) -> Text {
    Text::new(printable(content)).set("x", x).set("y", y).set("text-anchor", anchor)
}

fn hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}
