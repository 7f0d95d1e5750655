//! The elements of SVG that a plot is made of.

use svg::node::element::{Path, Text};

use crate::report::printable;

pub(super) fn outline(data: String, colour: &str) -> Path {
    Path::new().set("d", data).set("fill", "none").set("stroke", colour)
}

pub(super) fn rule(data: String, colour: &str) -> Path {
    outline(data, colour).set("stroke-width", 0.7)
}

pub(super) fn with_minus(number: impl ToString) -> String {
    number.to_string().replace('-', "−")
}

pub(super) fn text(content: &str, x: f64, y: f64, anchor: &str) -> Text {
    Text::new(printable(content)).set("x", x).set("y", y).set("text-anchor", anchor)
}

pub(super) fn hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}
