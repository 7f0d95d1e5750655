//! Brings a core with any ports to the eight stream ports. The logic is in rtl/adapter. Here the
//! manifest is checked against the core's ports, and turned into that module's parameters.

mod beats;
mod connections;
pub(super) mod keys;
mod timing;
mod wiring;

use self::beats::Beats;
use self::connections::Connections;
use self::keys::{BitOrder, Invert, NumberFormat, OUTPUT_MARKS, Role, Start};
use self::timing::Timing;
use super::manifest::Manifest;
use codes::{Code, Output, OutputKind};
use decoders::interface::Parameters;
use system::error::{Result, refuse};
use verilog::Port;

/// The module that has the eight stream ports: a user's own, or else the one around that.
#[derive(Debug)]
pub(super) struct Top {
    pub name: String,
    pub parameters: Parameters,
    pub output: Output,
    pub takes_beats: bool,
    /// How the adapter drives the core, in a phrase for `info`.
    pub summary: Option<String>,
    /// Whether it gets one frame at a time only because nothing says that it can take more.
    pub may_take_frames_back_to_back: bool,
    pub not_checked: Vec<String>,
}

/// The module around the manifest's top, which has these `parameters` and `ports`, and its text.
pub(super) fn adapt(
    manifest: &Manifest,
    code: &Code,
    parameters: &Parameters,
    ports: &[Port],
) -> Result<(Top, String)> {
    let connections = Connections::new(manifest, ports)?;
    let quant = manifest.quant()?;
    let input = Beats::of_input(&connections, code, quant)?;
    let (kind, output) = Beats::of_output(&connections, code)?;
    let timing = Timing::new(&connections, input, output)?;
    let word = Output { kind, has_failure_flag: connections.has(Role::OutFailed) };
    let masked = masked_positions(manifest, kind, code)?;

    let numbers = [
        ("N", code.n()),
        ("W", quant.width() as usize),
        ("DATA_BITS", word.data_bits(code)),
        ("IN_LANES", input.lanes),
        ("OUT_LANES", output.lanes),
        ("LATENCY", timing.latency),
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
        ("START_BEFORE", manifest.start == Some(Start::Before)),
        ("START_AFTER", manifest.start == Some(Start::After)),
        // A relaxed core with the stream ports may itself wait for in_valid_i.
        ("VALID_WAITS", manifest.ports.is_some()),
        ("BACK_TO_BACK", timing.back_to_back),
        ("REFUSES_STRAYS", strays_unchecked(&connections).is_none() && !manifest.is_on_trial),
        ("PASSES_STRAYS", manifest.is_on_trial),
    ];
    let mut settings: Parameters = numbers.map(|(name, it)| (name.into(), it.to_string())).into();
    settings.extend(flags.map(|(name, it)| (name.into(), format!("1'b{}", u8::from(it)))));
    settings.push(("INVERT".into(), inverted_positions(manifest.invert.as_ref(), code.n())?));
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
    let top = Top {
        name,
        parameters: Parameters::new(),
        output: word,
        takes_beats: input.count > 1 && !manifest.reverse && masked.is_none(),
        summary: Some(format!("{input} in, {output} out, {overlap}")),
        may_take_frames_back_to_back: timing.may_be_back_to_back,
        not_checked: not_checked(&connections, &timing),
    };
    Ok((top, text))
}

/// `INVERT`, with a bit for each position.
fn inverted_positions(invert: Option<&Invert>, n: usize) -> Result<String> {
    let positions: Vec<usize> = match invert {
        None | Some(Invert::None) => Vec::new(),
        Some(Invert::All) => (0..n).collect(),
        Some(Invert::Positions(positions)) => positions.clone(),
    };
    if let Some(position) = positions.iter().find(|&&position| position >= n) {
        refuse!("invert: positions run from 0 to {}, so there is no {position}", n - 1);
    }
    let mut highest_first = vec!['0'; n];
    positions.into_iter().for_each(|position| highest_first[n - 1 - position] = '1');
    Ok(format!("{n}'b{}", String::from_iter(highest_first)))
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
        OutputKind::Message if let Some(positions) = code.message_positions() => {
            Ok(Some(positions))
        }
        OutputKind::Message => refuse!(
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
