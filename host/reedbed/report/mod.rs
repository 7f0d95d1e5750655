//! Results in the forms that people and other programs read.

pub(crate) mod checkup;
pub(crate) mod fer;
pub(crate) mod junit;
pub(crate) mod matrix;
pub(crate) mod plot;
pub(crate) mod prove;
pub(crate) mod published;
pub(crate) mod regress;
pub(crate) mod synth;

use comfy_table::{CellAlignment, Table, presets};

use hardware::sim::Timing;

/// A table that is also valid Markdown. All columns but the first `text_columns` align right.
pub(crate) fn table(
    header: &[&str],
    text_columns: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let mut table = Table::new();
    table.load_style(presets::ASCII_MARKDOWN).set_header(header.to_vec()).add_rows(rows);
    for column in table.column_iter_mut().skip(text_columns) {
        column.set_cell_alignment(CellAlignment::Right);
    }
    format!("{table}\n")
}

/// 1234567 as 1,234,567.
pub(crate) fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

pub(crate) fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

/// Cycles a frame and latency, each as one number or, if it varies, as best / mean / worst.
pub(crate) fn timing(timing: &Timing) -> [String; 2] {
    let spread =
        |best: Option<u64>, mean: Option<f64>, worst: Option<u64>| match (best, mean, worst) {
            (Some(best), Some(mean), Some(worst)) if best != worst => {
                format!("{best} / {mean:.2} / {worst}")
            }
            _ => or_dash(worst),
        };
    [
        spread(timing.cycles_per_frame_best, timing.cycles_per_frame_mean, timing.cycles_per_frame),
        spread(timing.latency_cycles_best, timing.latency_cycles_mean, timing.latency_cycles),
    ]
}

/// Users' text on one line, without the control characters that XML forbids.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}', " ")
}
