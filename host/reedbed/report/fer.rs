//! The results of `fer`, as a table, CSV or an AFF3CT reference trace.

use super::{grouped, or_dash, printable};
use crate::fer::{Method, Point, Reference, Run, clopper_pearson};
use decoders::interface::AnyDecoder;

/// What a column shows for a point.
type Cell<'a> = &'a dyn Fn(&Point) -> Option<String>;

/// `by_esn0` puts Es/N0 in front, for a sweep that was given in it.
pub(crate) fn table(run: &Run, decoder: &AnyDecoder, by_esn0: bool) -> String {
    let rate = |rate: f64, high: f64| {
        Some(if rate == 0.0 { format!("< {high:.2e}") } else { format!("{rate:.3e}") })
    };
    let interval = |low: f64, high: f64| {
        let low = if low == 0.0 { "0".into() } else { format!("{low:.2e}") };
        Some(format!("{low} to {high:.2e}"))
    };
    let ebn0 = |point: &Point| match by_esn0 {
        true => format!("{:.2}", point.ebn0_db),
        false => decibels(point.ebn0_db),
    };
    let reference = run.points.iter().find_map(|point| point.reference.as_ref());
    let reference_fer = |point: &Point| {
        let Reference { frames, frame_errors, .. } = *point.reference.as_ref()?;
        let (frames, errors) = (Some(frames as f64).filter(|&it| it > 0.0)?, frame_errors as f64);
        rate(errors / frames, clopper_pearson(0.0, frames).1)
    };

    let (has_flag, detects) = (decoder.output().has_failure_flag, run.false_alarm.is_some());
    let has_gain = run.points.iter().any(|point| point.gain.is_some());
    let is_users = run.points.iter().any(|point| point.verilog_frames.is_some());
    let is_compared = reference.is_some();
    let columns: [(bool, &str, Cell); _] = [
        (by_esn0, "Es/N0", &|it| Some(decibels(it.esn0_db))),
        (true, "Eb/N0", &|it| Some(ebn0(it))),
        (has_estimates(run), "Method", &|it| Some(method(it).into())),
        (true, "Frames", &|it| Some(grouped(it.frames))),
        (true, "Errors", &|it| Some(grouped(it.frame_errors))),
        (has_flag, "Not flagged", &|it| it.unflagged_errors.map(grouped)),
        (true, "FER", &|it| rate(it.rates.fer, it.rates.fer_high)),
        (true, "FER, 95%", &|it| interval(it.rates.fer_low, it.rates.fer_high)),
        (detects, "Missed", &|it| rate(it.rates.miss_rate?, it.rates.miss_rate_high?)),
        (detects, "Missed, 95%", &|it| interval(it.rates.miss_rate_low?, it.rates.miss_rate_high?)),
        (true, "BER", &|it| rate(it.rates.ber, it.rates.ber_high)),
        (true, "BER, 95%", &|it| interval(it.rates.ber_low, it.rates.ber_high)),
        (true, "ML errors", &|it| (it.ml_frames() > 0).then(|| grouped(it.ml_errors))),
        (true, "ML bound", &|it| (it.ml_errors > 0).then(|| format!("{:.2e}", it.rates.ml_bound))),
        (is_compared, "Reference FER", &reference_fer),
        (is_compared, "Loss, dB", &|it| Some(format!("{:.2}", it.reference.as_ref()?.loss_db?))),
        (has_gain, "Gain", &|it| it.gain.map(|gain| gain.to_string())),
        (is_users, "By Verilog", &|it| it.verilog_frames.map(grouped)),
        (true, "Seconds", &|it| Some(format!("{:.1}", it.seconds))),
    ];
    let shown = columns.into_iter().filter(|(is_shown, ..)| *is_shown);
    let (header, cells): (Vec<_>, Vec<_>) = shown.map(|(_, heading, cell)| (heading, cell)).unzip();
    let row = |point| cells.iter().map(|cell| or_dash(cell(point))).collect();

    let mut text = format!("{} on {}, seed {}\n\n", decoder.label(), run.channel.name(), run.seed);
    text += &super::table(&header, 0, run.points.iter().map(row));
    if let Some(Reference { decoder, .. }) = reference {
        text += &format!(
            "The reference is {}, on the same frames.\n\
             The loss is how much more Eb/N0 the core needs for the same FER.\n",
            printable(decoder)
        );
    }
    if run.points.iter().any(|point| point.method == Method::Splitting) {
        text += "Rates by splitting are estimates, which can miss a kind of failure that counting never met.\n";
    }
    for point in &run.points {
        let at = format!("At {} dB", ebn0(point));
        if point.ml_first_frame > 0 && point.ml_frames() > 0 {
            let frames = grouped(point.ml_frames());
            text += &format!("{at}, ML errors were counted over the last {frames} frames only.\n");
        }
        if let Some(cause) = point.estimate.as_ref().and_then(|it| it.rejected.as_ref()) {
            text += &format!("{at}, splitting gives no figure: {cause}.\n");
        }
        if let Some(frames @ 1..) = point.out_of_work_frames {
            let frames = grouped(frames);
            text +=
                &format!("{at}, {frames} frames ran out of work before their search was done.\n");
        }
        if let Some(partial) = point.reference.as_ref().filter(|it| it.frames < point.frames) {
            let frames = grouped(partial.frames);
            text += &format!("{at}, the reference had time for the first {frames} frames only.\n");
        }
    }
    text
}

fn has_estimates(run: &Run) -> bool {
    run.stop.rare || run.points.iter().any(|point| point.estimate.is_some())
}

fn method(point: &Point) -> &'static str {
    if point.method == Method::Splitting { "splitting" } else { "count" }
}

/// Two decimals, or as many more as it has.
fn decibels(value: f64) -> String {
    Some(format!("{value:.2}"))
        .filter(|short| short.parse() == Ok(value))
        .unwrap_or_else(|| value.to_string())
}

/// Every cell is a number, a word or empty, so nothing needs quoting. A column that is empty for every
/// point is left out.
pub(crate) fn csv(run: &Run) -> String {
    let count = |count: u64| Some(count.to_string());
    let rate = |rate: f64| Some(format!("{rate:e}"));
    let columns: [(&str, Cell); _] = [
        ("ebn0_db", &|it| Some(it.ebn0_db.to_string())),
        ("frames", &|it| count(it.frames)),
        ("frame_errors", &|it| count(it.frame_errors)),
        ("bit_errors", &|it| count(it.bit_errors)),
        ("fer", &|it| rate(it.rates.fer)),
        ("fer_low", &|it| rate(it.rates.fer_low)),
        ("fer_high", &|it| rate(it.rates.fer_high)),
        ("ber", &|it| rate(it.rates.ber)),
        ("ber_low", &|it| rate(it.rates.ber_low)),
        ("ber_high", &|it| rate(it.rates.ber_high)),
        ("seconds", &|it| Some(format!("{:.3}", it.seconds))),
        ("ml_errors", &|it| count(it.ml_errors)),
        ("ml_first_frame", &|it| count(it.ml_first_frame)),
        ("esn0_db", &|it| Some(it.esn0_db.to_string())),
        ("unflagged_errors", &|it| count(it.unflagged_errors?)),
        ("missed_frames", &|it| count(it.missed_frames?)),
        ("miss_rate", &|it| rate(it.rates.miss_rate?)),
        ("miss_rate_low", &|it| rate(it.rates.miss_rate_low?)),
        ("miss_rate_high", &|it| rate(it.rates.miss_rate_high?)),
        ("reference_frames", &|it| count(it.reference.as_ref()?.frames)),
        ("reference_frame_errors", &|it| count(it.reference.as_ref()?.frame_errors)),
        ("loss_db", &|it| Some(it.reference.as_ref()?.loss_db?.to_string())),
        ("gain", &|it| Some(it.gain?.to_string())),
        ("verilog_frames", &|it| count(it.verilog_frames?)),
        ("out_of_work_frames", &|it| count(it.out_of_work_frames?)),
        ("method", &|it| has_estimates(run).then(|| method(it).into())),
        ("populations", &|it| {
            let estimate = it.estimate.as_ref().filter(|_| it.method == Method::Splitting);
            has_estimates(run).then(|| estimate.map_or(0, |it| it.populations.len()).to_string())
        }),
    ];
    let plain = Point::default();
    let is_used =
        |(_, cell): &(&str, Cell)| run.points.iter().chain([&plain]).any(|it| cell(it).is_some());
    let (header, cells): (Vec<_>, Vec<_>) = columns.into_iter().filter(is_used).unzip();
    let row = |point| Vec::from_iter(cells.iter().map(|cell| cell(point).unwrap_or_default()));
    let rows = run.points.iter().map(|point| row(point).join(",") + "\n");
    header.join(",") + "\n" + &rows.collect::<String>()
}

/// The format of github.com/aff3ct/error_rate_references.
pub(crate) fn aff3ct(run: &Run, decoder: &AnyDecoder) -> String {
    let code = decoder.code();
    let (command, title) = (printable(&run.command), decoder.label());
    let mut text = format!("[metadata]\ncommand={command}\ntitle={title}\n\n[trace]\n");
    text += "# * Simulation ------------------------------------\n";
    let header = [
        ("Type", "BFER".to_owned()),
        ("Noise type (E)", "EBN0".into()),
        ("Seed", run.seed.to_string()),
        ("Code type (C)", code.to_string()),
        ("Info. bits (K)", code.k().to_string()),
        ("Codeword size (N)", code.n().to_string()),
        ("Channel", run.channel.name().into()),
        ("Frame error count (e)", run.stop.errors.to_string()),
    ];
    for (key, value) in header {
        text += &format!("#    ** {key:<21} = {value}\n");
    }

    let line = |start: &str, cells: [String; 9]| {
        let cells = cells.map(|cell| format!("{cell:>10}"));
        format!("{start} {} || {}\n", cells[..7].join(" | "), cells[7..].join(" | "))
    };
    text += "#\n";
    let names = ["Es/N0", "Eb/N0", "FRA", "BE", "FE", "BER", "FER", "SIM_THR", "ET/RT"];
    let units = ["(dB)", "(dB)", "", "", "", "", "", "(Mb/s)", "(hhmmss)"];
    text.extend([names, units].map(|headings| line("#", headings.map(String::from))));
    for point in &run.points {
        let seconds = point.seconds as u64;
        let cells = [
            format!("{:.2}", point.esn0_db),
            decibels(point.ebn0_db),
            point.frames.to_string(),
            point.bit_errors.to_string(),
            point.frame_errors.to_string(),
            format!("{:.2e}", point.rates.ber),
            format!("{:.2e}", point.rates.fer),
            format!("{:.3}", point.frames as f64 * code.k() as f64 / point.seconds.max(1e-6) / 1e6),
            format!("{:02}h{:02}'{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60),
        ];
        if point.method == Method::Splitting {
            text += "# The next BER and FER are estimated by splitting, and not counted.\n";
        }
        text += &line(" ", cells);
    }
    text + "# End of the simulation.\n"
}
