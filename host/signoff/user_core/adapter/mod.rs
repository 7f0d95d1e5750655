//! Brings a core with any ports to the eight stream ports. The logic is in rtl/adapter. Here the
//! manifest is checked against the core's ports, and turned into that module's parameters.

mod beats;
mod connections;
pub(super) mod keys;
mod timing;
mod wiring;

use std::ops::Range;

use self::beats::Beats;
use self::connections::Connections;
use self::keys::{Beat, BitOrder, Invert, NumberFormat, OUTPUT_MARKS, Role, Start};
use self::timing::Timing;
use super::manifest::Manifest;
use codes::{BitMatrix, Bits, Code, Output, OutputKind};
use decoders::interface::Parameters;
use system::error::{Result, refuse};
use verilog::Port;

/// The module that has the eight stream ports: a user's own, or else the one around that.
#[derive(Debug)]
pub(super) struct Top {
    pub name: String,
    pub parameters: Parameters,
    /// That of its frames. An encoder's are its messages, which have no checks.
    pub code: Code,
    pub output: Output,
    /// In a frame and in a word, at the core's own ports.
    pub beats: [usize; 2],
    pub takes_beats: bool,
    /// How the adapter drives the core, in a phrase for `info`.
    pub summary: Option<String>,
    /// Whether it gets one frame at a time only because nothing says that it can take more.
    pub may_take_frames_back_to_back: bool,
    pub not_checked: Vec<String>,
    /// Sentences on the ports that have no role.
    pub idle_ports: Vec<String>,
}

/// The Verilog of a [`Top`] that is not the user's own.
pub(super) struct Wiring {
    pub text: String,
    /// The bits of the core's ports that are clocks, each with its port's number.
    pub clocks: Vec<(usize, Range<usize>)>,
}

/// The module around the manifest's top, which has these `parameters` and `ports`. Only an encoder
/// may have no `code`.
pub(super) fn adapt(
    manifest: &Manifest,
    code: Option<&Code>,
    parameters: &Parameters,
    ports: &[Port],
) -> Result<(Top, Wiring)> {
    let connections = Connections::new(manifest, ports)?;
    let quant = manifest.quant()?;
    let (code, input, (kind, output)) = &match code.filter(|_| !manifest.is_encoder()) {
        Some(code) => {
            let input = Beats::of_input(&connections, code, quant)?;
            (code.clone(), input, Beats::of_output(&connections, code)?)
        }
        None if connections.has(Role::OutFailed) => refuse!("out_failed is only for a decoder"),
        None => {
            let [(k, input), (bits, output)] = Beats::of_encoder(&connections, code)?;
            let uncoded = Code::from_sparse_checks(Vec::new(), k, &[])?;
            (uncoded, input, (OutputKind::Encoded(bits), output))
        }
    };
    let (input, kind, output) = (*input, *kind, *output);
    let timing = Timing::new(&connections, input, output)?;
    let word = Output { kind, has_failure_flag: connections.has(Role::OutFailed) };
    let masked = masked_positions(manifest, kind, code)?;

    let numbers = [
        ("N", code.n()),
        ("W", quant.width() as usize),
        ("DATA_BITS", word.data_bits(code)),
        ("MOST_BITS", if manifest.is_encoder() { word.data_bits(code) } else { code.n() }),
        ("IN_LANES", input.lanes),
        ("OUT_LANES", output.lanes),
        ("LATENCY", timing.latency),
        ("BEAT_CYCLES", timing.beat_cycles),
        ("READ_LATENCY", timing.read_latency),
        ("RESET_CYCLES", timing.reset_cycles),
        ("CAPACITY_LOG2", timing.capacity.ilog2() as usize),
    ];
    let flags = [
        ("SIGN_MAGNITUDE", manifest.input == Some(NumberFormat::SignMagnitude)),
        ("OFFSET_BINARY", manifest.input == Some(NumberFormat::Offset)),
        ("REVERSE", manifest.reverse),
        ("MSB_FIRST", manifest.bit_order == BitOrder::MsbFirst),
        ("ERROR_MASK", masked.is_some()),
        ("HAS_RESET", connections.has(Role::Rst)),
        ("HAS_IN_VALID", connections.has(Role::InValid)),
        ("HAS_IN_READY", connections.has(Role::InReady)),
        ("HAS_OUT_VALID", connections.has(Role::OutValid)),
        ("HAS_OUT_READY", connections.has(Role::OutReady)),
        ("HAS_OUT_LAST", connections.has(Role::OutLast)),
        ("HAS_FAILED", word.has_failure_flag),
        ("FETCHES", connections.has(Role::InAddress)),
        ("START_BEFORE", timing.start == Start::Before),
        ("START_AFTER", timing.start == Start::After),
        ("LATENCY_FIRST", timing.latency_from == Beat::First),
        ("FAILED_FIRST", manifest.failed_at == Some(Beat::First)),
        ("FAILED_LAST", manifest.failed_at == Some(Beat::Last)),
        ("FLUSHES", manifest.flush),
        ("RESET_EACH", manifest.reset_each_frame),
        // A relaxed core with the stream ports may itself wait for in_valid_i.
        ("VALID_WAITS", manifest.ports.is_some()),
        ("BACK_TO_BACK", timing.back_to_back),
        ("REFUSES_STRAYS", strays_unchecked(&connections).is_none() && !manifest.is_on_trial),
        ("PASSES_STRAYS", manifest.is_on_trial),
    ];
    let mut settings: Parameters = numbers.map(|(name, it)| (name.into(), it.to_string())).into();
    settings.extend(flags.map(|(name, it)| (name.into(), format!("1'b{}", u8::from(it)))));
    // An encoder's `invert` is part of its code.
    let invert = manifest.invert.as_ref().filter(|_| !manifest.is_encoder());
    let opposite = code.inverted(Invert::positions(invert, code.n())?);
    settings.push(("INVERT".into(), constant(opposite.row(0))));
    let gives_codeword = kind == OutputKind::Codeword && masked.is_none();
    let inverts_word = gives_codeword && !code.inverted_positions().is_empty();
    if inverts_word {
        let of_zeros = code.inverted(BitMatrix::zeros(1, code.n()));
        settings.push(("INVERT_WORD".into(), constant(of_zeros.row(0))));
    }
    settings.extend(["LINK_LANES", "WORD_BEATS"].map(|name| (name.into(), name.into())));
    match &masked {
        Some(positions) if positions.is_sorted_by(|a, b| a + 1 == *b) => {
            settings.push(("FIRST_MASKED".into(), positions[0].to_string()));
        }
        Some(positions) => {
            let digits: String = positions.iter().rev().map(|z| format!("{z:04x}")).collect();
            settings.push(("FIRST_MASKED".into(), "-1".into()));
            settings.push(("MASKED_POSITIONS".into(), format!("{}'h{digits}", 4 * digits.len())));
        }
        None => {}
    }

    let name = format!("{}_adapted", manifest.top);
    let port_bits = [code.n(), quant.width() as usize, word.bits(code)];
    let text = wiring::module(&name, port_bits, &connections, parameters, &settings);
    let overlap = if timing.back_to_back { "frames back to back" } else { "one frame at a time" };
    let fetches = connections.has(Role::InAddress);
    let taken = if fetches { "from a RAM" } else { "in" };
    let needs_whole_frames =
        manifest.reverse || masked.is_some() || inverts_word || fetches || manifest.flush;
    let top = Top {
        name,
        parameters: Parameters::new(),
        code: code.clone(),
        output: word,
        beats: [input.count, output.count],
        takes_beats: input.count > 1 && !needs_whole_frames,
        summary: Some(format!("{input} {taken}, {output} out, {overlap}")),
        may_take_frames_back_to_back: timing.may_be_back_to_back,
        not_checked: not_checked(&connections, &timing),
        idle_ports: idle_ports(&connections),
    };
    let clocks = connections.roles.get(&Role::Clk).into_iter().flatten();
    Ok((top, Wiring { text, clocks: clocks.map(|it| (it.port, it.bits.clone())).collect() }))
}

/// With position 0 in its lowest bit.
fn constant(positions: Bits) -> String {
    let digits = String::from_iter(positions.iter().rev().map(|bit| if bit { '1' } else { '0' }));
    format!("{}'b{digits}", digits.len())
}

fn idle_ports(connections: &Connections) -> Vec<String> {
    let lists = [
        ("These inputs have no role, and are held", connections.tied_inputs()),
        ("No role reads these outputs", connections.unread_outputs()),
    ];
    let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
    lists.map(|(what, names)| format!("{what}: {}.", names.join(", "))).collect()
}

/// If the core gives an error mask: the position in the frame of each of its bits.
pub(super) fn masked_positions(
    manifest: &Manifest,
    kind: OutputKind,
    code: &Code,
) -> Result<Option<Vec<usize>>> {
    match kind {
        _ if !manifest.gives_mask() => Ok(None),
        OutputKind::Codeword => Ok(Some((0..code.n()).collect())),
        _ if let Some(positions) = code.message_positions() => Ok(Some(positions)),
        _ => refuse!(
            "output: a mask of the message's errors needs a systematic code, and the codewords of \
             {code} do not hold their messages"
        ),
    }
}

/// Why the core cannot be held to giving only words that were asked for, if it cannot.
fn strays_unchecked(connections: &Connections) -> Option<&'static str> {
    let frame_marks = [Role::InValid, Role::InStart, Role::InFirst, Role::InLast];
    let reasons = [
        (connections.manifest.stray_words, "the manifest allows them"),
        (connections.manifest.flush, "a filler frame is left in the core"),
        (!connections.has(Role::Rst), "the core has no reset"),
        (!connections.has_any(&frame_marks), "nothing tells the core that a frame has come"),
        (!connections.has_any(&OUTPUT_MARKS), "the core does not mark its words"),
    ];
    reasons.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
}

/// The phrase for the report, unless `names` is empty.
pub(super) fn unread_outputs(names: &[String]) -> Option<String> {
    (!names.is_empty())
        .then(|| format!("{}, which no role in the manifest reads", names.join(", ")))
}

fn not_checked(connections: &Connections, timing: &Timing) -> Vec<String> {
    let has = |role| connections.has(role);
    let is_relaxed = connections.manifest.is_relaxed();
    let overlaps = timing.back_to_back || timing.may_be_back_to_back;
    let phrases = [
        (!has(Role::Rst), "reset, as the core has none and starts from its initial values"),
        (has(Role::Rst), "that reset is synchronous, as the adapter hides that"),
        (
            has(Role::InReady) && is_relaxed,
            "that in_ready follows no input, as the core is relaxed",
        ),
        (!has(Role::OutReady), "back-pressure, as the core has no out_ready"),
        (connections.manifest.reset_each_frame, "a second frame without a reset"),
        (!overlaps, "frames back to back, as the core gets one at a time"),
    ];
    let applying = phrases.into_iter().filter(|&(applies, _)| applies).map(|(_, it)| it.to_owned());
    let strays = strays_unchecked(connections).filter(|_| connections.has_any(&OUTPUT_MARKS));
    let strays = strays.map(|reason| format!("words that no frame asked for, as {reason}"));
    // A combinational core has no rules of timing to break.
    let of_timing = applying.chain(strays).filter(|_| has(Role::Clk));
    of_timing.chain(unread_outputs(&connections.unread_outputs())).collect()
}

#[cfg(test)]
mod tests;
