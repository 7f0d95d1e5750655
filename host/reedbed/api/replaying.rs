//! The work of `reedbed replay`: a failure bundle, or a run file's failed frames, played again.

use std::path::Path;

use crate::fer::Run;
use crate::report::printable;
use decoders::interface::Frames;
use hardware::backend::{self, Place, Settings};
use signoff::regress::{Bundle, Replay};
use signoff::workers;
use system::error::{Error, Result, refuse};
use system::{Context, FileKind, OutputFile, read_json};

pub(crate) struct StoredFailures<'a> {
    pub file: &'a Path,
    pub on: Option<&'a Place>,
    pub settings: Settings,
    pub wave: Option<&'a Path>,
    /// These three are for a run file: one point, some of its frames, and only their LLRs.
    pub ebn0: Option<f64>,
    pub frames: &'a [u64],
    pub llrs: bool,
}

impl StoredFailures<'_> {
    pub fn replay(
        &self,
        context: &Context,
        print: &mut dyn FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        #[derive(serde::Deserialize)]
        struct Kind {
            scenario: Option<serde::de::IgnoredAny>,
        }
        let is_bundle =
            read_json::<Kind>(self.file, "failure bundle or run file")?.scenario.is_some();
        if self.wave.is_some() && self.on.is_some_and(|place| *place != Place::Sim) {
            refuse!("--wave needs --on sim");
        }
        if is_bundle { self.bundle(context, print) } else { self.failed_frames(context, print) }
    }

    fn bundle(&self, context: &Context, print: &mut dyn FnMut(&str) -> Result<()>) -> Result<()> {
        if self.ebn0.is_some() || !self.frames.is_empty() || self.llrs {
            refuse!("--ebn0, --frame and --llrs are for run files, and this is a failure bundle");
        }
        let (bundle, decoder) = Bundle::load(self.file, context)?;
        let place = self.on.cloned().unwrap_or(Place::Sim);
        for (number, line) in bundle.failure.lines().enumerate() {
            context.note(format!(
                "{}{}",
                if number == 0 { "Recorded: " } else { "  " },
                printable(line)
            ));
        }
        let mut settings = self.settings.clone();
        if let Some(folder) = bundle
            .rtl
            .clone()
            .filter(|_| settings.rtl.is_none() && place != Place::Model && !place.is_port())
        {
            context.note(format!(
                "Using the Verilog in {}, as recorded. --rtl chooses another folder.",
                folder.display()
            ));
            settings.rtl = Some(folder);
        }

        let replay = Replay { decoder: &decoder, settings: &settings, context };
        let failure = if place == Place::Sim {
            let wave = self.wave.map_or_else(|| self.file.with_extension("vcd"), Path::to_owned);
            let wave = OutputFile::claim(&wave, FileKind::Waveform)?;
            let failure = replay.with_waveform(&bundle, &wave)?;
            context.note(format!("Waveform: {}", wave.path().display()));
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

    fn failed_frames(
        &self,
        context: &Context,
        print: &mut dyn FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let wave = self.wave.map(|path| OutputFile::claim(path, FileKind::Waveform));
        let wave = wave.transpose()?;
        let run = Run::load(self.file)?;
        let experiment = run.experiment(context).map_err(|error| error.at(self.file.display()))?;
        if !run.is_of(&experiment) {
            context.warn("the core or its model has been edited since this run");
        }
        let (code, output) = (&experiment.decoder.code(), experiment.decoder.output());
        let points: Vec<_> = run
            .points
            .iter()
            .filter(|point| self.ebn0.is_none_or(|wanted| wanted == point.ebn0_db))
            .collect();
        if points.is_empty() || (points.len() > 1 && !self.frames.is_empty()) {
            let known: Vec<f64> = run.points.iter().map(|point| point.ebn0_db).collect();
            refuse!("choose a point with --ebn0: {} has {known:?}", self.file.display());
        }
        if self.wave.is_some() && self.frames.is_empty() {
            refuse!("a waveform of every failed frame would be huge: choose some with --frame");
        }
        let usual = if self.wave.is_some() {
            Place::Sim
        } else {
            backend::usual_place(&experiment.decoder)
        };
        let (place, settings) = (self.on.unwrap_or(&usual), self.settings.clone());
        let mut worker = workers::reopen(place, &experiment.decoder, &settings, context)?;

        let mut mismatches = 0;
        for point in points {
            let indices = if self.frames.is_empty() { &point.failed_frames } else { self.frames };
            let (frames, sent) = experiment
                .source_with_gain(point.ebn0_db, point.gain)
                .frames(indices.iter().copied());
            if self.llrs {
                print(&as_rows(&frames, code.n()))?;
                continue;
            }
            let (decoded, differences) = worker.decode(&frames)?;
            let expected = output.expected(code, &sent);
            for ((index, sent), word) in
                indices.iter().zip(expected.iter()).zip(decoded.words.iter())
            {
                let (wrong, bit_errors) =
                    (sent.distance(word), output.bit_errors(code, sent, word));
                let words = format!("sent {}, decoded {}", sent.to_hex(), word.to_hex());
                print(&format!(
                    "{} dB, frame {index}: {words}, {wrong} positions wrong, {bit_errors} bit errors\n",
                    point.ebn0_db
                ))?;
            }
            differences.iter().for_each(|found| {
                context.note(format!("MISMATCH in frame {}: {found}", indices[found.frame]))
            });
            mismatches += differences.len();
            if let Some(wave) = &wave {
                Replay { decoder: &experiment.decoder, settings: &settings, context }
                    .trace(&frames, wave)?;
                context.note(format!("Waveform: {}", wave.path().display()));
            }
        }
        if mismatches > 0 {
            return Err(Error::Mismatch(format!(
                "the hardware disagrees with the model on {mismatches} frames"
            )));
        }
        Ok(())
    }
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
