//! The speed of a decoder's models.

use std::fs::File;
use std::io::{Seek, Write};

use super::workload::{Measurement, Workload};
use codes::BitMatrix;
use codes::channel::Transmission;
use decoders::interface::{Engine, ModelPath};
use files::{FileOptions, FitCheck, InputOptions, Llrs};
use hardware::backend::Target;
use system::error::{FileContext, Result, refuse};

/// So many frames, decoded again and again, are too many for a branch predictor to learn.
const MOST_REPEATED_FRAMES: u64 = 1 << 14;
/// Enough that opening the file counts for little.
const MOST_VALUES_IN_FILE: usize = 1 << 22;

impl Workload<'_> {
    pub fn models(&self) -> Result<Vec<Measurement>> {
        let Some(mut fastest) = self.fastest_model()? else {
            refuse!("{} has no model to measure: use --on sim", self.decoder.label());
        };
        let mut rows = Vec::new();
        for path in ModelPath::ALL {
            let Some(model) = self.decoder.engine(path) else { continue };
            let mut model = self.warm_up(model)?;
            let batch = match path {
                ModelPath::Plain => 4,
                ModelPath::Only => 512,
                _ => 2048,
            };
            let rate = self.rate(batch, |indices| model.decode(&self.source.frames(indices).0))?;
            rows.push(self.row(path.name(), rate));
        }
        let best = rows[0].value;
        let batch = ((best * self.time.as_secs_f64()) as u64).clamp(1, MOST_REPEATED_FRAMES);
        let frames = self.source.frames(0..batch).0;
        let rate = self.rate(batch, |_| fastest.decode(&frames))?;
        rows.push(self.row("fastest, without the channel", rate));
        rows.extend(self.own_frames(fastest.as_mut(), best)?);
        Ok(rows)
    }

    /// A user's own frames are read, scaled, decoded and printed, one step after another on one
    /// thread. Each row's share is of `generated_rate`, the rate with frames from the channel.
    fn own_frames(&self, model: &mut dyn Engine, generated_rate: f64) -> Result<[Measurement; 3]> {
        let (decoder, code, quiet) = (&self.decoder, self.decoder.code(), self.context.silenced());
        let frames = (generated_rate * self.time.as_secs_f64() / 2.0) as usize;
        let frames = frames.clamp(1, MOST_VALUES_IN_FILE / code.n()) as u64;
        let source = Transmission::awgn(code.clone(), None, 1).at(self.source.ebn0_db);
        let received = source.frames(0..frames).0;
        let values = received.llrs();
        let folder = tempfile::tempdir().for_work_file(&std::env::temp_dir())?;
        let (input, output) = (folder.path().join("llrs.f32"), folder.path().join("words.hex"));
        let bytes = Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
        std::fs::write(&input, bytes).for_work_file(&input)?;
        let lines = File::create(&output).for_work_file(&output)?;

        let (file, options) = (FileOptions::default(), InputOptions::default());
        let print = |rows: &BitMatrix| {
            (&lines).write_all(rows.to_hex_lines().as_bytes()).for_work_file(&output)
        };
        let mut measure = |method, is_in_file: bool, deliver: &dyn Fn(&BitMatrix) -> Result<()>| {
            let rate = self.rate(frames, |_| {
                (&lines).rewind().for_work_file(&output)?;
                let fit = FitCheck::default();
                let mut llrs = match is_in_file {
                    true => Llrs::open(&input, &file, &options, decoder, fit, &quiet)?,
                    false => Llrs::in_memory(values, false, &options, decoder, fit, &quiet)?,
                };
                llrs.convert_while_reading();
                while let Some(received) = llrs.read(Target::Model.batch())? {
                    let words = model.decode(&received.frames)?.words;
                    deliver(&decoder.output().codewords(&code, &words))?;
                }
                Ok(())
            })?;
            let share = Some(("of the rate with the channel", rate / generated_rate));
            Result::Ok(Measurement { share, ..self.row(method, rate) })
        };
        Ok([
            measure("words from an f32 file", true, &print)?,
            measure("messages from an f32 file", true, &|words| print(&code.messages(words)))?,
            measure("words from an f32 array", false, &|words| {
                std::hint::black_box(words.to_bits());
                Ok(())
            })?,
        ])
    }
}
