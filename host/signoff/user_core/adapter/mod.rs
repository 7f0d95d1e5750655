//! Brings a core with any ports to the eight stream ports. The logic is in rtl/adapter. Here the
//! manifest is checked against the core's ports, and turned into that module's parameters.

mod beats;
mod connections;
pub(super) mod keys;
mod timing;
mod wiring;

use self::beats::Beats;
use self::connections::Connections;
use self::keys::{BitOrder, Invert, InvertWord, NumberFormat, OUTPUT_MARKS, Role, Start};
use self::timing::Timing;
use self::wiring::Wiring;
use super::manifest::Manifest;
use codes::{BitMatrix, Code, Output, OutputKind};
use decoders::interface::Parameters;
use system::error::{Result, refuse};
use verilog::{Port, as_instance};

#[derive(Debug)]
pub(super) struct Adapted {
    /// The name and the text of the module that has the eight stream ports.
    pub top: String,
    pub verilog: String,
    pub output: Output,
    /// How the core is driven, in a phrase for `info`.
    pub summary: String,
    pub may_take_frames_back_to_back: bool,
    pub not_checked: Vec<String>,
}

/// `parameters` and `ports` are those of the manifest's top.
pub(super) fn adapt(
    manifest: &Manifest,
    code: &Code,
    parameters: &Parameters,
    ports: &[Port],
) -> Result<Adapted> {
    let connections =
        Connections::new(&manifest.top, ports, &manifest.port_table(), &manifest.tie)?;
    let quant = manifest.quant()?;
    let input = Beats::of_input(&connections, code, quant)?;
    let (kind, output) = Beats::of_output(&connections, code, manifest.output)?;
    let timing = Timing::new(manifest, &connections, input, output)?;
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
        ("CAPACITY_LOG2", timing.capacity(manifest, &connections, input).ilog2() as usize),
    ];
    let is_msb_first = manifest.bit_order == BitOrder::MsbFirst;
    let flags = [
        ("SIGN_MAGNITUDE", manifest.input == Some(NumberFormat::SignMagnitude)),
        ("OFFSET_BINARY", manifest.input == Some(NumberFormat::Offset)),
        ("REVERSE", manifest.reverse),
        ("MSB_FIRST", is_msb_first),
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
        (
            "REFUSES_STRAYS",
            strays_unchecked(manifest, &connections).is_none() && !manifest.is_on_trial,
        ),
        ("PASSES_STRAYS", manifest.is_on_trial),
    ];
    let mut settings: Parameters = numbers.map(|(name, it)| (name.into(), it.to_string())).into();
    settings.extend(flags.map(|(name, it)| (name.into(), format!("1'b{}", u8::from(it)))));
    settings.push(("INVERT".into(), inverted_positions(manifest.invert.as_ref(), code.n())?));
    if let Some(positions) = masked {
        let digits: String = positions.iter().rev().map(|z| format!("{z:04x}")).collect();
        settings.push(("MASKED_POSITIONS".into(), format!("{}'h{digits}", 4 * digits.len())));
    }

    let top = format!("{}_adapted", manifest.top);
    let wiring = Wiring {
        name: &top,
        connections: &connections,
        core: as_instance(&manifest.top, parameters),
        adapter_parameters: &settings,
        frame_bits: code.n() * quant.width() as usize,
        word_bits: word.bits(code),
        is_msb_first,
    };
    let overlap = if timing.back_to_back { "frames back to back" } else { "one frame at a time" };
    Ok(Adapted {
        verilog: wiring.text(),
        top,
        output: word,
        summary: format!("{input} in, {output} out, {overlap}"),
        may_take_frames_back_to_back: timing.may_be_back_to_back,
        not_checked: not_checked(manifest, &connections, &timing),
    })
}

/// `INVERT`, with a bit for each position.
fn inverted_positions(invert: Option<&Invert>, n: usize) -> Result<String> {
    let positions: Vec<usize> = match invert {
        None | Some(Invert::Word(InvertWord::None)) => Vec::new(),
        Some(Invert::Word(InvertWord::All)) => (0..n).collect(),
        Some(Invert::Positions(positions)) => positions.clone(),
    };
    if let Some(position) = positions.iter().find(|&&position| position >= n) {
        refuse!("invert: positions run from 0 to {}, so there is no {position}", n - 1);
    }
    let highest_first = BitMatrix::from_fn(1, n, |_, bit| positions.contains(&(n - 1 - bit)));
    Ok(format!("{n}'b{}", highest_first.row(0)))
}

/// If the core gives an error mask: the position in the frame of each of its bits.
pub(super) fn masked_positions(
    manifest: &Manifest,
    kind: OutputKind,
    code: &Code,
) -> Result<Option<Vec<usize>>> {
    let positions = match kind {
        _ if !manifest.gives_mask() => return Ok(None),
        OutputKind::Codeword => Some((0..code.n()).collect()),
        OutputKind::Message => code.message_positions(),
    };
    let Some(positions) = positions else {
        refuse!(
            "output: a mask of the message's errors needs a systematic code, and the codewords of \
             {code} do not hold their messages"
        );
    };
    Ok(Some(positions))
}

/// Why the core cannot be held to giving only words that were asked for, if it cannot.
fn strays_unchecked(manifest: &Manifest, connections: &Connections) -> Option<&'static str> {
    let frame_marks = [Role::InValid, Role::InStart, Role::InFirst, Role::InLast];
    let reasons = [
        (manifest.stray_words, "the manifest allows them"),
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

fn not_checked(manifest: &Manifest, connections: &Connections, timing: &Timing) -> Vec<String> {
    let has = |role| connections.has(role);
    let phrases = [
        (!has(Role::Rst), "reset, as the core has none and starts from its initial values"),
        (has(Role::Rst), "that reset is synchronous, as the adapter hides that"),
        (
            has(Role::InReady) && manifest.is_relaxed(),
            "that in_ready follows no input, as the core is relaxed",
        ),
        (!has(Role::OutReady), "back-pressure, as the core has no out_ready"),
        (
            !timing.back_to_back && !timing.may_be_back_to_back,
            "frames back to back, as the core gets one at a time",
        ),
    ];
    let applying = phrases.into_iter().filter(|&(applies, _)| applies).map(|(_, it)| it.to_owned());
    let strays =
        strays_unchecked(manifest, connections).filter(|_| connections.has_any(&OUTPUT_MARKS));
    let strays = strays.map(|reason| format!("words that no frame asked for, as {reason}"));
    // A combinational core has no rules of timing to break.
    let of_timing = applying.chain(strays).filter(|_| has(Role::Clk));
    of_timing.chain(unread_outputs(&connections.unread_outputs())).collect()
}

#[cfg(test)]
mod tests;
