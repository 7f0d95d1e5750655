//! `reedbed replay`

use std::path::{Path, PathBuf};

use super::{TARGETS, count, print};
use crate::channel::{Frames, Source};
use crate::design::{Decoder, Hardware, Options};
use crate::error::{Error, FileContext, Result, refuse};
use crate::fer::Run;
use crate::model::Model;
use crate::regress::{Bundle, Failure, judge, reference};
use crate::sim::{CoreBuild, Episode, Scenario};
use crate::system::{note, read_json};
use crate::target::{self, Place, Settings};
use crate::verilog::Sources;

/// A build with tracing draws its registers' first values differently, so a fault that depends
/// on them may need several power-ups to show again.
const POWER_UPS: u32 = 32;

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
    settings: Settings,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    #[derive(serde::Deserialize)]
    struct Kind {
        scenario: Option<serde::de::IgnoredAny>,
    }
    let is_bundle =
        read_json::<Kind>(&arguments.file, "failure bundle or run file")?.scenario.is_some();
    let place = arguments.on.clone().unwrap_or(if is_bundle || arguments.wave.is_some() {
        Place::Sim
    } else {
        Place::Model
    });
    if arguments.wave.is_some() && place != Place::Sim {
        refuse!("--wave needs --on sim");
    }
    if is_bundle { replay_bundle(arguments, place) } else { replay_frames(arguments, place) }
}

/// A board may be more or less parallel than what made the file.
fn options_for(place: &Place, decoder: &Decoder) -> Options {
    if place.is_port() { decoder.options().without_timing() } else { decoder.options() }
}

fn replay_bundle(arguments: &Arguments, place: Place) -> Result<()> {
    if arguments.ebn0.is_some() || !arguments.frame.is_empty() || arguments.llrs {
        refuse!("--ebn0, --frame and --llrs are for run files, and this is a failure bundle");
    }
    let (bundle, hardware) = Bundle::load(&arguments.file)?;
    note!("Recorded: {}", bundle.failure.escape_debug());
    let mut settings = arguments.settings.clone();
    if let Some(folder) =
        bundle.rtl.filter(|_| settings.rtl.is_none() && place != Place::Model && !place.is_port())
    {
        note!(
            "Using the Verilog in {}, as recorded. --rtl chooses another folder.",
            folder.display()
        );
        settings.rtl = Some(folder);
    }

    let failure = if place == Place::Sim {
        let wave = arguments.wave.clone().unwrap_or_else(|| arguments.file.with_extension("vcd"));
        trace(&hardware, &settings, bundle.scenario, &wave, POWER_UPS)?
    } else {
        let options = options_for(&place, &Decoder::Fixed(hardware.clone()));
        let worker = &mut target::open(&[place], &options, &settings)?.1[0];
        let outcomes =
            worker.target.play(&bundle.scenario).map_err(|error| error.at(&worker.place))?;
        judge(reference(&mut worker.reference, &hardware), &bundle.scenario, &outcomes).1
    };
    match failure {
        Some(Failure { frame, what, .. }) => {
            Err(Error::Mismatch(format!("reproduced in the bundle's frame {frame}: {what}")))
        }
        None => print("The failure does not occur: hardware and model agree.\n"),
    }
}

/// Plays `scenario` with a waveform, from up to `power_ups` first states, until it fails.
fn trace(
    hardware: &Hardware,
    settings: &Settings,
    mut scenario: Scenario,
    wave: &Path,
    power_ups: u32,
) -> Result<Option<Failure>> {
    let sources = Sources::core(settings.rtl.as_deref())?;
    std::fs::File::create(wave).for_user_file("write", wave)?;
    let build = CoreBuild::new(hardware, &sources, true)?;
    let mut model = Model::new(hardware.arithmetic.clone());
    let mut failure = None;
    for _ in 0..power_ups {
        failure = judge(&mut model, &scenario, &build.play(&scenario, Some(wave))?).1;
        if failure.is_some() {
            break;
        }
        scenario.power_up = scenario.power_up.wrapping_add(1);
    }
    note!("Waveform: {}", wave.display());
    Ok(failure)
}

fn replay_frames(arguments: &Arguments, place: Place) -> Result<()> {
    let run = Run::load(&arguments.file)?;
    let experiment = run.experiment()?;
    let n = experiment.decoder.code().n();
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
    let options = options_for(&place, &experiment.decoder);
    let worker = &mut target::open(&[place], &options, &arguments.settings)?.1[0];

    let mut mismatches = 0;
    for point in points {
        let indices =
            if arguments.frame.is_empty() { &point.failed_frames } else { &arguments.frame };
        let (frames, sent) =
            Source::new(&experiment, point.ebn0_db).frames(indices.iter().copied());
        if arguments.llrs {
            print(&as_rows(&frames, n))?;
            continue;
        }
        let (decoded, differences) = worker.decode(&frames)?;
        for ((index, sent), word) in indices.iter().zip(sent).zip(decoded.words) {
            let (wrong, bit_errors) =
                ((sent ^ word).weight(), experiment.decoder.bit_errors(sent, word));
            let words = format!("sent {}, decoded {}", sent.to_hex(n), word.to_hex(n));
            print(&format!(
                "{} dB, frame {index}: {words}, {wrong} positions wrong, {bit_errors} bit errors\n",
                point.ebn0_db
            ))?;
        }
        differences
            .iter()
            .for_each(|found| note!("MISMATCH in frame {}: {found}", indices[found.frame]));
        mismatches += differences.len();
        if let Some(wave) = &arguments.wave {
            let scenario =
                Scenario { power_up: 0, episodes: vec![Episode::steady(frames.codes().to_vec())] };
            trace(experiment.decoder.hardware()?, &arguments.settings, scenario, wave, 1)?;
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
        .codes()
        .iter()
        .map(i8::to_string)
        .chain(frames.llrs().iter().map(f32::to_string))
        .collect();
    values.chunks(n).map(|row| row.join(" ") + "\n").collect()
}
