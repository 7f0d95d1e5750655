//! `reedbed replay`

use std::path::PathBuf;

use super::flags::{TARGETS, TargetFlags, count};
use super::interrupt;
use super::output::{note, print};
use crate::backend::{self, Place};
use crate::error::{Error, Result, refuse};
use crate::fer::Run;
use crate::interface::Frames;
use crate::regress::{Bundle, Replay};
use crate::report::printable;
use crate::system::{Context, FileKind, OutputFile, read_json};
use crate::workers;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed replay reedbed-failure-1a2b3c4d.json --wave failure.vcd
  reedbed replay run.json --ebn0 3 --on sim
  reedbed replay run.json --ebn0 3 --frame 1234 --llrs")]
pub(super) struct Arguments {
    /// A failure bundle from `regress`, or a run file from `fer`
    file: PathBuf,
    #[arg(long, help = format!("{TARGETS} [default: sim for a bundle, else model]"), value_name = "TARGET")]
    on: Option<Place>,
    /// With --on sim: the VCD file to write [default for a bundle: its name, with .vcd]
    #[arg(long, value_name = "FILE", alias = "vcd")]
    wave: Option<PathBuf>,
    /// Run file: only this point
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    ebn0: Option<f64>,
    /// Run file: this frame, whether it failed or not; may be repeated [default: all that failed]
    #[arg(long, value_name = "INDEX", value_parser = count)]
    frame: Vec<u64>,
    /// Run file: print the frames' LLRs, one frame a line, instead of decoding them
    #[arg(long, conflicts_with_all = ["on", "wave"])]
    llrs: bool,
    #[command(flatten)]
    target: TargetFlags,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    #[derive(serde::Deserialize)]
    struct Kind {
        scenario: Option<serde::de::IgnoredAny>,
    }
    let is_bundle =
        read_json::<Kind>(&arguments.file, "failure bundle or run file")?.scenario.is_some();
    if arguments.wave.is_some() && arguments.on.as_ref().is_some_and(|place| *place != Place::Sim) {
        refuse!("--wave needs --on sim");
    }
    interrupt::watch_if_usb(&arguments.on, context);
    if is_bundle { replay_bundle(arguments, context) } else { replay_frames(arguments, context) }
}

fn replay_bundle(arguments: &Arguments, context: &Context) -> Result<()> {
    if arguments.ebn0.is_some() || !arguments.frame.is_empty() || arguments.llrs {
        refuse!("--ebn0, --frame and --llrs are for run files, and this is a failure bundle");
    }
    let (bundle, decoder) = Bundle::load(&arguments.file, context)?;
    let place = arguments.on.clone().unwrap_or(Place::Sim);
    for (number, line) in bundle.failure.lines().enumerate() {
        note!("{}{}", if number == 0 { "Recorded: " } else { "  " }, printable(line));
    }
    let mut settings = arguments.target.settings();
    if let Some(folder) = bundle
        .rtl
        .clone()
        .filter(|_| settings.rtl.is_none() && place != Place::Model && !place.is_port())
    {
        note!(
            "Using the Verilog in {}, as recorded. --rtl chooses another folder.",
            folder.display()
        );
        settings.rtl = Some(folder);
    }

    let replay = Replay { decoder: &decoder, settings: &settings, context };
    let failure = if place == Place::Sim {
        let wave = arguments.wave.clone().unwrap_or_else(|| arguments.file.with_extension("vcd"));
        let wave = OutputFile::claim(&wave, FileKind::Waveform)?;
        let failure = replay.with_waveform(&bundle, &wave)?;
        note!("Waveform: {}", wave.path().display());
        failure
    } else {
        replay.on(&place, &bundle)?
    };
    match failure {
        Some((frame, what)) => {
            Err(Error::Mismatch(format!("reproduced in the bundle's frame {frame}: {what}")))
        }
        None if place == Place::Sim => print("The failure does not occur.\n"),
        None => print(&format!(
            "The failure does not occur on {place}, which gets the frames without their timing.\n"
        )),
    }
}

fn replay_frames(arguments: &Arguments, context: &Context) -> Result<()> {
    let wave = arguments.wave.as_deref().map(|path| OutputFile::claim(path, FileKind::Waveform));
    let wave = wave.transpose()?;
    let run = Run::load(&arguments.file)?;
    let experiment = run.experiment(context).map_err(|error| error.at(arguments.file.display()))?;
    if !run.is_of(&experiment) {
        note!("warning: the core or its model has been edited since this run");
    }
    let (code, output) = (&experiment.decoder.code(), experiment.decoder.output());
    let points: Vec<_> = run
        .points
        .iter()
        .filter(|point| arguments.ebn0.is_none_or(|wanted| wanted == point.ebn0_db))
        .collect();
    if points.is_empty() || (points.len() > 1 && !arguments.frame.is_empty()) {
        let known: Vec<f64> = run.points.iter().map(|point| point.ebn0_db).collect();
        refuse!("choose a point with --ebn0: {} has {known:?}", arguments.file.display());
    }
    if arguments.wave.is_some() && arguments.frame.is_empty() {
        refuse!("a waveform of every failed frame would be huge: choose some with --frame");
    }
    let usual = if arguments.wave.is_some() {
        Place::Sim
    } else {
        backend::usual_place(&experiment.decoder)
    };
    let (place, settings) = (arguments.on.as_ref().unwrap_or(&usual), arguments.target.settings());
    let mut worker = workers::reopen(place, &experiment.decoder, &settings, context)?;

    let mut mismatches = 0;
    for point in points {
        let indices =
            if arguments.frame.is_empty() { &point.failed_frames } else { &arguments.frame };
        let (frames, sent) =
            experiment.source_with_gain(point.ebn0_db, point.gain).frames(indices.iter().copied());
        if arguments.llrs {
            print(&as_rows(&frames, code.n()))?;
            continue;
        }
        let (decoded, differences) = worker.decode(&frames)?;
        let expected = output.expected(code, &sent);
        for ((index, sent), word) in indices.iter().zip(expected.iter()).zip(decoded.words.iter()) {
            let (wrong, bit_errors) = (sent.distance(word), output.bit_errors(code, sent, word));
            let words = format!("sent {}, decoded {}", sent.to_hex(), word.to_hex());
            print(&format!(
                "{} dB, frame {index}: {words}, {wrong} positions wrong, {bit_errors} bit errors\n",
                point.ebn0_db
            ))?;
        }
        differences
            .iter()
            .for_each(|found| note!("MISMATCH in frame {}: {found}", indices[found.frame]));
        mismatches += differences.len();
        if let Some(wave) = &wave {
            Replay { decoder: &experiment.decoder, settings: &settings, context }
                .trace(&frames, wave)?;
            note!("Waveform: {}", wave.path().display());
        }
    }
    if mismatches > 0 {
        return Err(Error::Mismatch(format!(
            "the hardware disagrees with the model on {mismatches} frames"
        )));
    }
    Ok(())
}

fn as_rows(frames: &Frames, n: usize) -> String {
    let values: Vec<String> = frames
        .quantised()
        .iter()
        .map(i8::to_string)
        .chain(frames.llrs().iter().map(f32::to_string))
        .collect();
    values.chunks(n).map(|row| row.join(" ") + "\n").collect()
}
