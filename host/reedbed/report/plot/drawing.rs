//! The curves as SVG: panels side by side, each with its legend below.

use std::collections::{BTreeMap, BTreeSet};

use svg::node::element::{ClipPath, Group, Rectangle};
use svg::{Document, Node};

use super::axes::{Axes, HEIGHT, WIDTH};
use super::shapes::{hundredths, outline, text};
use super::{Mark, Rate, Series, normal_approximation, seen};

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
/// For curves that are all black.
const DASHES: [&str; 6] = ["none", "8 3", "2 2", "8 3 2 3", "13 4", "8 3 2 3 2 3"];
const CLIP: &str = "panel";
const APPROXIMATION_STEPS: u32 = 80;

/// How the curves are to be shown.
pub(crate) struct Layout<'a> {
    pub title: Option<&'a str>,
    pub rate: Rate,
    /// The ends of each axis, if they are not to follow the curves.
    pub decibels: Option<(f64, f64)>,
    pub rates: Option<(f64, f64)>,
    pub is_one_panel: bool,
    pub is_grey: bool,
    pub has_normal_approximation: bool,
}

/// What tells one curve from the others.
#[derive(Clone, Copy)]
struct Pen {
    colour: &'static str,
    marker: &'static str,
    dashes: Option<&'static str>,
}

impl Layout<'_> {
    fn pen(&self, row: usize) -> Pen {
        let colour = if self.is_grey { "#000000" } else { COLOURS[row % COLOURS.len()] };
        Pen {
            colour,
            marker: MARKERS[row % MARKERS.len()],
            dashes: self.is_grey.then(|| DASHES[row % DASHES.len()]),
        }
    }

    /// The n and k for which a panel has the normal approximation.
    fn approximated(&self, panel: &[&Series]) -> BTreeSet<(usize, usize)> {
        let wanted =
            panel.iter().filter(|series| self.has_normal_approximation && series.may_be_awgn);
        wanted.filter_map(|series| series.code_size).collect()
    }
}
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

pub(crate) fn draw(series: &[Series], layout: &Layout) -> String {
    let (title, panels) = (
        layout.title,
        if layout.is_one_panel { vec![series.iter().collect()] } else { panels(series) },
    );
    let panel_width = LEFT + WIDTH + RIGHT;
    let top = TOP + if title.is_some() { 26.0 } else { 0.0 };
    let rows =
        panels.iter().map(|panel| panel.len() + notes(panel, layout).len()).max().unwrap_or(0);
    let (width, height) =
        (panel_width * panels.len() as f64, top + LEGEND_TOP + LEGEND_ROW * rows as f64);

    let mut document = Document::new()
        .set("viewBox", (0, 0, width, height))
        .set("width", width)
        .set("height", height)
        .set("font-family", "Helvetica, Arial, 'DejaVu Sans', sans-serif")
        .set("font-size", 12)
        .add(Rectangle::new().set("width", width).set("height", height).set("fill", "white"));
    let inside = Rectangle::new().set("width", WIDTH).set("height", HEIGHT);
    document.append(ClipPath::new().set("id", CLIP).add(inside));
    if let Some(title) = title {
        let size = fitted(title, 15.0, width - RIGHT);
        document.append(text(title, width / 2.0, 24.0, "middle").set("font-size", size));
    }
    for (number, panel) in panels.iter().enumerate() {
        let shift = format!("translate({},{top})", LEFT + panel_width * number as f64);
        document.append(draw_panel(panel, layout).set("transform", shift));
    }
    format!("{document}\n")
}

fn draw_panel(panel: &[&Series], layout: &Layout) -> Group {
    let axes = Axes::around(panel, layout);
    let mut curves = Group::new().set("clip-path", format!("url(#{CLIP})"));
    for size in layout.approximated(panel) {
        let (left, right) = axes.decibels;
        let steps = (0..=APPROXIMATION_STEPS)
            .map(|step| left + (right - left) * f64::from(step) / f64::from(APPROXIMATION_STEPS));
        let curve = steps.map(|ebn0_db| (ebn0_db, normal_approximation::fer(size, ebn0_db)));
        let points = axes.place(&curve.filter(|&(_, fer)| fer > 0.0).collect());
        curves.append(outline(through(&points), "#999999").set("stroke-width", 3));
    }
    for (row, series) in panel.iter().enumerate() {
        let pen = layout.pen(row);
        curves.append(trace(&axes.place(&series.published), pen, Stroke::Published));
        curves.append(trace(&axes.place(&seen(&series.ml_bound)), pen, Stroke::MlBound));
        for bar in series.ml_bound.iter().filter_map(|mark| axes.bar(mark)) {
            curves.append(outline(bar, pen.colour).set("opacity", 0.5));
        }
    }
    let (mut legend, legend_y) = (Group::new(), |row: usize| LEGEND_TOP + LEGEND_ROW * row as f64);
    for (row, series) in panel.iter().enumerate() {
        let pen = layout.pen(row);
        for bar in series.marks.iter().filter_map(|mark| axes.bar(mark)) {
            curves.append(outline(bar, pen.colour));
        }
        curves.append(trace(&axes.place(&seen(&series.marks)), pen, Stroke::Measured));
        let estimates: Vec<Mark> =
            series.marks.iter().copied().filter(|mark| mark.is_estimate).collect();
        curves.append(markers(&axes.place(&seen(&estimates)), pen.marker, pen.colour, "white"));
        let sample = [(2.0, legend_y(row)), (26.0, legend_y(row))];
        legend.append(trace(&sample, pen, Stroke::Measured));
        let label = text(&series.label, 38.0, legend_y(row) + 4.0, "start");
        legend.append(label.set("font-size", fitted(&series.label, 12.0, WIDTH + RIGHT - 42.0)));
    }
    for (row, note) in notes(panel, layout).into_iter().enumerate() {
        let note = text(&note, 0.0, legend_y(panel.len() + row) + 4.0, "start");
        legend.append(note.set("fill", "#555555").set("font-size", 11));
    }
    axes.draw(layout.rate).add(curves).add(legend)
}

fn notes(panel: &[&Series], layout: &Layout) -> Vec<String> {
    let marks = || panel.iter().flat_map(|series| &series.marks);
    let has_published = panel.iter().any(|series| !series.published.is_empty());
    let has_ml_bound = panel.iter().any(|series| !series.ml_bound.is_empty());
    let all = [
        (marks().any(|mark| mark.interval.is_some() && mark.rate > 0.0), "Bars: 95% intervals."),
        (marks().any(|mark| mark.rate == 0.0), "Arrows: upper bounds at 95%, with no error seen."),
        (
            marks().any(|mark| mark.is_estimate),
            "Hollow, on a curve: estimated by splitting, and not counted.",
        ),
        (has_published, "Dashed, hollow: Hashemipour-Nazari et al., arXiv 2210.11069."),
        (has_ml_bound, "Dotted: a lower bound on maximum likelihood, from that run."),
    ];
    let sizes =
        Vec::from_iter(layout.approximated(panel).iter().map(|(n, k)| format!("({n},{k})")));
    let approximation = (!sizes.is_empty())
        .then(|| format!("Wide grey: the normal approximation for {}.", sizes.join(", ")));
    all.into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, note)| note.into())
        .chain(approximation)
        .collect()
}

/// The font size at which `text` is no wider than `room`.
fn fitted(text: &str, usual: f64, room: f64) -> f64 {
    hundredths(usual.min(room / (CHARACTER_WIDTH * text.chars().count() as f64)).max(5.0))
}

/// A line through `points`, with a marker on each.
fn trace(points: &[(f64, f64)], Pen { colour, marker, dashes }: Pen, stroke: Stroke) -> Group {
    if points.is_empty() {
        return Group::new();
    }
    let line = outline(through(points), colour);
    let (line, marker, fill) = match (stroke, dashes) {
        (Stroke::Measured, None) => (line.set("stroke-width", 1.5), marker, colour),
        (Stroke::Measured, Some(dashes)) => {
            (line.set("stroke-width", 1.5).set("stroke-dasharray", dashes), marker, colour)
        }
        (Stroke::Published, _) => (line.set("stroke-dasharray", "4 3"), marker, "white"),
        (Stroke::MlBound, _) => {
            (line.set("stroke-dasharray", "1.5 2.5").set("stroke-width", 1.5), TICK, "white")
        }
    };
    Group::new().add(line).add(markers(points, marker, colour, fill))
}

fn through(points: &[(f64, f64)]) -> String {
    let steps = Vec::from_iter(points.iter().map(|(x, y)| format!("{x},{y}")));
    steps.first().map_or(String::new(), |_| format!("M{}", steps.join("L")))
}

fn markers(points: &[(f64, f64)], marker: &str, colour: &str, fill: &str) -> Group {
    let data: String = points.iter().map(|(x, y)| format!("M{x},{y}{marker}")).collect();
    if points.is_empty() {
        Group::new()
    } else {
        Group::new().add(outline(data, colour).set("fill", fill))
    }
}
