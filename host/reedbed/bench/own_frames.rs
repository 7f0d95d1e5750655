//! The rates at which a user's own frames are decoded: read, scaled, decoded and printed.

use std::fs::File;
use std::io::{Seek, Write};
use std::time::{Duration, Instant};

use super::{Measurement, Workload};
use codes::BitMatrix;
use codes::channel::Transmission;
use decoders::interface::Engine;
use files::{FileOptions, FitCheck, InputOptions, Llrs};
use hardware::backend::Place;
use system::Context;
use system::error::{FileContext, Result};

/// Enough that opening the file counts for little.
const MOST_VALUES: usize = 1 << 22;

/// The steps of `decode` and of the libraries, one after another on one thread. Each row's share is
/// of `generated_rate`, the rate with frames from the channel.
pub(super) fn rates(
    workload: &Workload,
    engine: &mut dyn Engine,
    generated_rate: f64,
    time: Duration,
    context: &Context,
) -> Result<Vec<Measurement>> {
    let (decoder, code, quiet) = (&workload.decoder, workload.decoder.code(), context.silenced());
    let frames =
        ((generated_rate * time.as_secs_f64() / 2.0) as usize).clamp(1, MOST_VALUES / code.n());
    let source = Transmission::awgn(code.clone(), None, 1).at(workload.source.ebn0_db);
    let received = source.frames(0..frames as u64).0;
    let values = received.llrs();
    let folder = tempfile::tempdir().for_work_file(&std::env::temp_dir())?;
    let (input, output) = (folder.path().join("llrs.f32"), folder.path().join("words.hex"));
    let bytes = Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
    std::fs::write(&input, bytes).for_work_file(&input)?;
    let lines = File::create(&output).for_work_file(&output)?;

    let options = InputOptions::default();
    let print = |rows: &BitMatrix| {
        (&lines).write_all(rows.to_hex_lines().as_bytes()).for_work_file(&output)
    };
    let mut measure = |method, is_in_file: bool, deliver: &dyn Fn(&BitMatrix) -> Result<()>| {
        let (started, mut done) = (Instant::now(), 0);
        while done == 0 || started.elapsed() < time {
            (&lines).rewind().for_work_file(&output)?;
            let (fit, file) = (FitCheck::default(), FileOptions::default());
            let mut llrs = match is_in_file {
                true => Llrs::open(&input, &file, &options, decoder, fit, &quiet)?,
                false => Llrs::in_memory(values, false, &options, decoder, fit, &quiet)?,
            };
            llrs.convert_while_reading();
            while let Some(received) = llrs.read(Place::Model.batch())? {
                let words = engine.decode(&received.frames)?.words;
                deliver(&decoder.output().codewords(&code, &words))?;
            }
            done += frames;
        }
        let rate = done as f64 / started.elapsed().as_secs_f64();
        let share = Some(("of the rate with the channel", rate / generated_rate));
        Ok(Measurement { share, ..Measurement::new(workload, method, rate) })
    };
    [
        measure("words from an f32 file", true, &print),
        measure("messages from an f32 file", true, &|words| print(&code.messages(words))),
        measure("words from an f32 array", false, &|words| {
            std::hint::black_box(words.to_bits());
            Ok(())
        }),
    ]
    .into_iter()
    .collect()
}
