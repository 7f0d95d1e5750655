//! `reedbed replay`: a failure bundle, or a run file's failed frames, played again.

use std::path::PathBuf;

use super::Print;
use super::flags::{TARGETS, TargetFlags, count};
use crate::fer::{Method, Point, Run};
use crate::report::printable;
use codes::BitMatrix;
use decoders::interface::{Experiment, Frames};
use hardware::backend::{self, Target};
use signoff::regress::{self, Bundle};
use signoff::workers;
use system::error::{Result, mismatch, refuse};
use system::{Context, FileKind, OutputFile, read_json};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed replay reedbed-failure-1a2b3c4d.json --wave failure.vcd
  reedbed replay run.json --ebn0 3 --on sim
  reedbed replay run.json --ebn0 3 --frame 1234 --llrs")]
pub(crate) struct Replay {
    /// A failure bundle from `regress`, or a run file from `fer`
    file: PathBuf,
    #[arg(long, help = format!("{TARGETS} [default: sim for a bundle, else model]"), value_name = "TARGET")]
    on: Option<Target>,
    /// With --on sim: the VCD file to write [default for a bundle: its name, with .vcd]
    #[arg(long, value_name = "FILE")]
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
    target_flags: TargetFlags,
}

impl Replay {
    pub fn run(&self, context: &Context, print: Print) -> Result<()> {
        #[derive(serde::Deserialize)]
        struct Kind {
            scenario: Option<serde::de::IgnoredAny>,
        }
        let kind: Kind = read_json(&self.file, "failure bundle or run file")?;
        if self.wave.is_some() && self.on.as_ref().is_some_and(|target| *target != Target::Sim) {
            refuse!("--wave needs --on sim");
        }
        match kind.scenario {
            Some(_) => print(&self.bundle(context)?),
            None => self.failed_frames(context, print),
        }
    }

    fn bundle(&self, context: &Context) -> Result<String> {
        if self.ebn0.is_some() || !self.frame.is_empty() || self.llrs {
            refuse!("--ebn0, --frame and --llrs are for run files, and this is a failure bundle");
        }
        let (bundle, decoder) = Bundle::load(&self.file, context)?;
        let target = self.on.clone().unwrap_or(Target::Sim);
        let recorded = Vec::from_iter(bundle.failure.lines().map(printable));
        context.note(format!("Recorded: {}", recorded.join("\n  ")));
        let mut targets = self.target_flags.targets(&[]);
        let is_simulated = matches!(target, Target::Sim | Target::SimulatedBoard(_));
        if let (None, Some(folder), true) = (&targets.rtl, &bundle.rtl, is_simulated) {
            context.note(format!(
                "Using the Verilog in {}, as recorded. --rtl chooses another folder.",
                folder.display()
            ));
            targets.rtl = Some(folder.clone());
        }

        let replay = regress::Replay { decoder: &decoder, targets: &targets, context };
        let failure = if target == Target::Sim {
            let wave = self.wave.clone().unwrap_or_else(|| self.file.with_extension("vcd"));
            let wave = OutputFile::claim(&wave, FileKind::Waveform)?;
            let failure = replay.with_waveform(&bundle, &wave)?;
            context.note(format!("Waveform: {}", wave.path().display()));
            failure
        } else {
            replay.on(&target, &bundle)?
        };
        match failure {
            Some((frame, what)) => mismatch!("reproduced in the bundle's frame {frame}: {what}"),
            None if target == Target::Sim => Ok("The failure does not occur.\n".into()),
            None => Ok(format!(
                "The failure does not occur on {target}, which gets the frames without their timing.\n"
            )),
        }
    }

    fn failed_frames(&self, context: &Context, print: Print) -> Result<()> {
        let wave = self.wave.as_ref().map(|path| OutputFile::claim(path, FileKind::Waveform));
        let (wave, mut run) = (wave.transpose()?, Run::load(&self.file)?);
        let experiment = run.experiment(context).map_err(|error| error.at(self.file.display()))?;
        if !run.is_of(&experiment) {
            context.warn("the core or its model has been edited since this run");
        }
        let known: Vec<f64> = run.points.iter().map(|point| point.ebn0_db).collect();
        run.points.retain(|point| self.ebn0.is_none_or(|wanted| wanted == point.ebn0_db));
        if run.points.is_empty() || (run.points.len() > 1 && !self.frame.is_empty()) {
            refuse!("choose a point with --ebn0: {} has {known:?}", self.file.display());
        } else if wave.is_some() && self.frame.is_empty() {
            refuse!("a waveform of every failed frame would be huge: choose some with --frame");
        }
        let (decoder, targets) = (&experiment.decoder, &self.target_flags.targets(&[]));
        let (code, output) = (&decoder.code(), decoder.output());
        let usual = if wave.is_some() { Target::Sim } else { backend::usual_target(decoder) };
        let target = self.on.as_ref().unwrap_or(&usual);
        let open = || workers::reopen(target, decoder, targets, context);
        let mut worker = (!self.llrs).then(open).transpose()?;

        let mut mismatches = 0;
        for point in &run.points {
            let (names, frames, sent) = self.frames_of(point, &experiment)?;
            let Some(worker) = &mut worker else {
                print(&frames.to_rows(code.n()))?;
                continue;
            };
            let (decoded, differences) = worker.decode(&frames)?;
            let expected = output.expected(code, &sent);
            for (name, (sent, word)) in names.iter().zip(expected.iter().zip(decoded.words.iter()))
            {
                let (wrong, bits) = (sent.distance(word), output.bit_errors(code, sent, word));
                let words = format!("sent {}, decoded {}", sent.to_hex(), word.to_hex());
                let errors = format!("{wrong} positions wrong, {bits} bit errors");
                print(&format!("{} dB, {name}: {words}, {errors}\n", point.ebn0_db))?;
            }
            for found in differences {
                context.note(format!("MISMATCH in {}: {found}", names[found.frame]));
                mismatches += 1;
            }
            if let Some(wave) = &wave {
                regress::Replay { decoder, targets, context }.trace(&frames, wave)?;
                context.note(format!("Waveform: {}", wave.path().display()));
            }
        }
        if mismatches > 0 {
            mismatch!("the hardware disagrees with the model on {mismatches} frames");
        }
        Ok(())
    }

    /// The frames that are asked for, with their names and the codewords that were sent. Those of an
    /// estimated point are its populations', and `--frame` then chooses among them.
    fn frames_of(
        &self,
        point: &Point,
        experiment: &Experiment,
    ) -> Result<(Vec<String>, Frames, BitMatrix)> {
        let (decoder, n) = (&experiment.decoder, experiment.decoder.code().n());
        let Some(estimate) = point.estimate.as_ref().filter(|_| point.method == Method::Splitting)
        else {
            let indices = if self.frame.is_empty() { &point.failed_frames } else { &self.frame };
            let (frames, sent) = experiment
                .source_with_gain(point.ebn0_db, point.gain)
                .frames(indices.iter().copied());
            return Ok((
                indices.iter().map(|index| format!("frame {index}")).collect(),
                frames,
                sent,
            ));
        };
        let mut chosen = estimate.clone();
        let numbers = if self.frame.is_empty() {
            Vec::from_iter(0..chosen.populations.len() as u64)
        } else {
            self.frame.clone()
        };
        let outcome = |&number: &u64| {
            estimate
                .populations
                .get(number as usize)
                .filter(|it| it.failed_frame.is_some())
                .cloned()
        };
        chosen.populations = numbers.iter().filter_map(outcome).collect();
        let fits = |frames: &Frames| {
            frames
                .quantised()
                .iter()
                .all(|&it| decoder.quant().is_some_and(|quant| quant.holds(it)))
        };
        match chosen.failed_frames(n, decoder.quant().is_some()) {
            Some((frames, sent)) if sent.len() == numbers.len() && fits(&frames) => Ok((
                numbers.iter().map(|number| format!("estimated frame {number}")).collect(),
                frames,
                sent,
            )),
            _ => refuse!(
                "the estimate at {} dB holds no such frames: it has {}",
                point.ebn0_db,
                estimate.populations.len()
            ),
        }
    }
}
