//! The results of `fer`, as a table, CSV or an AFF3CT reference trace.

use super::{grouped, or_dash, printable};
use crate::fer::{Point, Run};
use crate::interface::AnyDecoder;

pub(crate) fn table(run: &Run, decoder: &AnyDecoder) -> String {
    let rate = |count: u64, rate: f64, low: f64, high: f64| match count {
        0 => [format!("< {high:.2e}"), format!("0 to {high:.2e}")],
        _ => [format!("{rate:.3e}"), format!("{low:.2e} to {high:.2e}")],
    };
    let row = |point: &Point| {
        let rates = &point.rates;
        let mut row =
            vec![decibels(point.ebn0_db), grouped(point.frames), grouped(point.frame_errors)];
        row.extend(rate(point.frame_errors, rates.fer, rates.fer_low, rates.fer_high));
        row.extend(rate(point.bit_errors, rates.ber, rates.ber_low, rates.ber_high));
        row.push(or_dash((point.ml_frames() > 0).then(|| grouped(point.ml_errors))));
        row.push(or_dash(
            (point.ml_errors > 0)
                .then(|| format!("{:.2e}", point.ml_errors as f64 / point.ml_frames() as f64)),
        ));
        row.push(format!("{:.1}", point.seconds));
        row
    };
    let header = [
        "Eb/N0",
        "Frames",
        "Errors",
        "FER",
        "FER, 95%",
        "BER",
        "BER, 95%",
        "ML errors",
        "ML bound",
        "Seconds",
    ];
    let title = format!("{} on {}, seed {}", decoder.label(), run.channel.name(), run.seed);
    let partly =
        run.points.iter().filter(|point| point.ml_first_frame > 0 && point.ml_frames() > 0);
    let note = |point: &Point| {
        format!(
            "At {} dB, ML errors were counted over the last {} frames only.\n",
            decibels(point.ebn0_db),
            grouped(point.ml_frames())
        )
    };
    let notes: String = partly.map(note).collect();
    format!("{title}\n\n{}{notes}", super::table(&header, 0, run.points.iter().map(row)))
}

/// Two decimals, or as many more as it has.
fn decibels(value: f64) -> String {
    Some(format!("{value:.2}"))
        .filter(|short| short.parse() == Ok(value))
        .unwrap_or_else(|| value.to_string())
}

/// Every cell is a number, so nothing needs quoting.
pub(crate) fn csv(run: &Run) -> String {
    let row = |point: &Point| {
        let Point { ebn0_db, frames, frame_errors, bit_errors, rates: r, seconds, .. } = point;
        let rates = [r.fer, r.fer_low, r.fer_high, r.ber, r.ber_low, r.ber_high]
            .map(|rate| format!("{rate:e}"));
        let ml = format!("{},{}", point.ml_errors, point.ml_first_frame);
        format!(
            "{ebn0_db},{frames},{frame_errors},{bit_errors},{},{seconds:.3},{ml}\n",
            rates.join(",")
        )
    };
    let header = "ebn0_db,frames,frame_errors,bit_errors,fer,fer_low,fer_high,ber,ber_low,ber_high,seconds,\
        ml_errors,ml_first_frame\n";
    header.to_owned() + &run.points.iter().map(row).collect::<String>()
}

/// The format of github.com/aff3ct/error_rate_references.
pub(crate) fn aff3ct(run: &Run, decoder: &AnyDecoder) -> String {
    let code = decoder.code();
    let mut text = format!(
        "[metadata]\ncommand={}\ntitle={}\n\n[trace]\n",
        printable(&run.command),
        decoder.label()
    );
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
    text += &line(
        "#",
        ["Es/N0", "Eb/N0", "FRA", "BE", "FE", "BER", "FER", "SIM_THR", "ET/RT"].map(String::from),
    );
    text +=
        &line("#", ["(dB)", "(dB)", "", "", "", "", "", "(Mb/s)", "(hhmmss)"].map(String::from));
    for point in &run.points {
        let seconds = point.seconds as u64;
        let cells = [
            format!("{:.2}", point.ebn0_db + 10.0 * code.rate().log10()),
            decibels(point.ebn0_db),
            point.frames.to_string(),
            point.bit_errors.to_string(),
            point.frame_errors.to_string(),
            format!("{:.2e}", point.rates.ber),
            format!("{:.2e}", point.rates.fer),
            format!("{:.3}", point.frames as f64 * code.k() as f64 / point.seconds.max(1e-6) / 1e6),
            format!("{:02}h{:02}'{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60),
        ];
        text += &line(" ", cells);
    }
    text + "# End of the simulation.\n"
}
