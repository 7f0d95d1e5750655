//! The data sheet of an export.

use super::{Bus, Order, Top, fill, work_of_a_frame};
use crate::api::{Decoder, Sweep, Targets};
use crate::fer::Point;
use crate::report::{grouped, or_dash, printable, table};
use codes::{OutputKind, Quant};
use decoders::interface::Core;
use hardware::sim::CoreSpeed;
use system::Context;
use system::error::Result;

/// A point is limited by work and not by time, so that the same command writes the same sheet.
const MOST_WORK_OF_A_POINT: u64 = 1 << 33;
const STEP_DB: f64 = 0.5;

pub(super) fn write(
    order: &Order,
    core: &Core,
    [top, encoder]: [&Top; 2],
    speed: &CoreSpeed,
    context: &Context,
) -> Result<String> {
    let (bus, code) = (order.bus, &order.encoding);
    let typical_db = order.decoder.typical_frames(None).ebn0_db;
    let frames = (MOST_WORK_OF_A_POINT / work_of_a_frame(core, speed)).clamp(1000, 1_000_000);
    let frames = frames - frames % 10u64.pow(frames.ilog10());
    let points = measure(order, typical_db, frames, context)?;
    let (first, last) = (points[0].ebn0_db, points[points.len() - 1].ebn0_db);
    let sweep = [format!("--ebn0={first}:{STEP_DB}:{last}"), format!("--max-frames={frames}")];

    let mut fields = top.fields(bus);
    let emitted = if order.emit == OutputKind::Message { "message" } else { "codeword" };
    let bytes = match top.width {
        1 => "eight hard decisions to a byte".into(),
        width => format!("one LLR a byte, which is saturated to {width} bits"),
    };
    fields.extend([("EMITTED", emitted.into()), ("BYTES", bytes)]);
    let ports = bus
        .choose(include_str!("templates/stream_ports.md"), include_str!("templates/axi_ports.md"));
    let latency = bus.latency(*top.latency.start() as f64) as u64;
    let spread = match speed.bounds.is_fixed() {
        true => String::new(),
        false => format!(
            "\nThe timing varies with the noise, and its means are at an Eb/N0 of {typical_db} dB."
        ),
    };
    fields.extend([
        ("PORTS", fill(ports, &fields)),
        ("VERSION", env!("CARGO_PKG_VERSION").into()),
        ("CODE", printable(&code.to_string())),
        ("TITLE", order.decoder.title()),
        ("N", code.n().to_string()),
        ("K", code.k().to_string()),
        ("DISTANCE", distance(order)),
        ("COMMAND", command("export", &order.decoder_flags, &order.other_flags)),
        ("NUMBERS", numbers(core.quant)),
        ("SPREAD", spread),
        ("TIMING", timing(order, [top, encoder], speed)),
        ("LATENCY", latency.to_string()),
        ("DIAGRAM", diagram(bus, latency)),
        ("FER_COMMAND", command("fer", &order.decoder_flags, &sweep)),
        ("RATES", rates(&points)),
    ]);
    Ok(fill(include_str!("templates/datasheet.md"), &fields).trim_end().to_owned() + "\n")
}

fn distance(order: &Order) -> String {
    let bound = || format!("at least {}", order.encoding.distance_bound().at_least);
    order.encoding.distance().map_or_else(bound, |exact| exact.to_string())
}

fn command(name: &str, flags: &[String], more_flags: &[String]) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.,:=/".contains(c);
    let quoted = |word: &String| match word.chars().all(is_plain) {
        true => word.clone(),
        false => shlex::try_quote(&printable(word)).unwrap_or_default().into_owned(),
    };
    let words = Vec::from_iter(flags.iter().chain(more_flags).map(quoted));
    format!("reedbed {name} {}", words.join(" "))
}

fn numbers(quant: Quant) -> String {
    if quant == Quant::HARD {
        return "The decoder takes hard decisions: one bit for each position, as it was received."
            .into();
    }
    let (width, max, steps) = (quant.width(), quant.max(), 1 << quant.fraction());
    format!(
        "An LLR has {width} bits, in two's complement, and is positive for a 0. If bits are sent as ±1, drive each position with\n\
         round(sample × gain × {steps}), saturated to ±{max}. The error rates below hold for the gains beside them.\n\
         True LLRs are usually too large for this format, Q({quant}), and raise the FER."
    )
}

fn timing(order: &Order, [top, encoder]: [&Top; 2], speed: &CoreSpeed) -> String {
    let (bus, bounds, code) = (order.bus, speed.bounds, &order.encoding);
    let row = |what: &str, top: &Top, cycles: f64, latency: f64| {
        let (cycles, latency) = (top.cycles(bus, cycles), bus.latency(latency));
        let short = |value: f64| ((value * 100.0).round() / 100.0).to_string();
        let rate = 100e6 / cycles;
        let message_mbit = short(rate * code.k() as f64 / 1e6);
        vec![what.into(), short(latency), short(cycles), grouped(rate as u64), message_mbit]
    };
    let after_core = (top.latency.start() - bounds.best_latency) as f64;
    let decoder = |what, cycles: f64, latency: f64| row(what, top, cycles, latency + after_core);
    let worst = |what| decoder(what, bounds.worst_cycles as f64, bounds.worst_latency as f64);
    let mut rows = match bounds.is_fixed() {
        true => vec![worst("Decoder")],
        false => vec![
            decoder("Decoder, at best", bounds.best_cycles as f64, bounds.best_latency as f64),
            decoder("Decoder, mean", speed.mean_cycles, speed.mean_latency),
            worst("Decoder, at worst"),
        ],
    };
    rows.push(row("Encoder", encoder, 1.0, 1.0));
    let header = ["", "Latency, cycles", "Cycles a frame", "Frames/s at 100 MHz", "Message Mbit/s"];
    table(&header, 1, rows)
}

fn diagram(bus: Bus, latency: u64) -> String {
    let names = match bus {
        Bus::Stream => {
            ["in_valid_i", "in_ready_o", "in_llr_i", "out_valid_o", "out_ready_i", "out_word_o"]
        }
        Bus::Axi { .. } => [
            "s_axis_tvalid",
            "s_axis_tready",
            "s_axis_tdata",
            "m_axis_tvalid",
            "m_axis_tready",
            "m_axis_tdata",
        ],
    };
    let (frame, word) = if bus == Bus::Stream { ("frame", "word") } else { ("last", "first") };
    let waves = [
        r"______/‾‾‾‾‾\_____ ... ________________________".into(),
        r"‾‾‾‾‾‾‾‾‾‾‾‾       ...".into(),
        format!("      |{frame:^5}|"),
        r"__________________ ... ______/‾‾‾‾‾‾‾‾‾‾‾".into(),
        r"__________________ ... ____________/‾‾‾‾‾".into(),
        format!("{:29}|{word:^11}|", ""),
    ];
    let cycles =
        format!("{:^6}{:^7}{:^5} ... {:^6}{latency:^7}{:^5}", -1, 0, 1, latency - 1, latency + 1);
    let line = |(name, wave): (&str, String)| format!("{name:<15}{}\n", wave.trim_end());
    [("cycle", cycles)].into_iter().chain(names.into_iter().zip(waves)).map(line).collect()
}

/// From where many frames fail, down to where `frames` no longer hold 100 errors.
fn measure(order: &Order, typical_db: f64, frames: u64, context: &Context) -> Result<Vec<Point>> {
    let ebn0_db = (-4..=12).map(|steps| typical_db + f64::from(steps) * STEP_DB);
    let sweep = Sweep::new(ebn0_db)?.max_frames(frames).min_fer(100.0 / frames as f64);
    // The sweep's notes speak of flags that `export` does not have.
    let quiet = context.clone().with_listener(|_| {});
    let decoder = Decoder::open(&order.decoder.config(), &Targets::default(), &quiet)?;
    Ok(sweep.run(decoder, |_| {})?.points().to_vec())
}

fn rates(points: &[Point]) -> String {
    let row = |point: &Point| {
        let rates = &point.rates;
        vec![
            format!("{:.1}", point.ebn0_db),
            or_dash(point.gain),
            grouped(point.frames),
            grouped(point.frame_errors),
            format!("{:.2e}", rates.fer),
            format!("{:.2e} to {:.2e}", rates.fer_low, rates.fer_high),
        ]
    };
    table(&["Eb/N0, dB", "Gain", "Frames", "Errors", "FER", "FER, 95%"], 0, points.iter().map(row))
}
