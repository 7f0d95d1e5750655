//! `reedbed fer`

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use indicatif::HumanDuration;

use super::interrupt;
use super::output::{note, print, progress_bar};
use crate::api::Sweep;
use crate::commands::decoder_flags::DecoderFlags;
use crate::commands::flags::{
    Choices, TARGETS, TargetFlags, USUAL_TARGET, one_of, positive, whole_number,
};
use crate::fer::{Decibels, Progress, SweepError, Team};
use crate::report;
use codes::channel::Channel;
use hardware::backend::Target;
use system::Context;
use system::error::{Result, refuse};

const CHANNELS: Choices<Channel> = &[
    (Channel::Awgn, "awgn", "Additive white Gaussian noise"),
    (Channel::Bsc, "bsc", "Binary symmetric: hard decisions on AWGN at the same Eb/N0"),
    (Channel::Rayleigh, "rayleigh", "Independent fading of each bit, which the receiver knows"),
];

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Table,
    Json,
    Csv,
    /// AFF3CT's reference format
    Aff3ct,
}

#[derive(clap::Args)]
#[command(after_help = "\
One seed gives the same counts on any targets and any number of threads.

Examples:
  reedbed fer --code 7,2 --ebn0 1.5:0.25:4 --out run.json     run it again to resume or extend
  reedbed fer --code bch:63,45 --esn0 0:0.5:8 --min-fer 1e-4
  reedbed fer --code 7,2 --ebn0 2:1:8 --rare
  reedbed fer --core my_decoder.toml --ebn0 4,4.5 --format csv
  reedbed fer --on uart:/dev/ttyUSB0 --on model --ebn0 5.5 --max-frames 1e11 --out deep.json")]
pub(super) struct Fer {
    /// Eb/N0 in dB: one value, a list such as 2,2.5,3, or start:step:stop
    #[arg(long, value_name = "DB", allow_hyphen_values = true, required_unless_present = "esn0")]
    ebn0: Option<Decibels>,
    /// Es/N0 in dB, in place of --ebn0. It is Eb/N0 + 10 log10(k/n)
    #[arg(long, value_name = "DB", allow_hyphen_values = true, conflicts_with = "ebn0")]
    esn0: Option<Decibels>,
    /// End a point at the frame that makes this many errors; 0 for no limit
    #[arg(long, value_name = "N", default_value = "100", value_parser = whole_number)]
    errors: u64,
    /// End a point after this many frames [default: 1e9, or no limit with --max-time]
    #[arg(long, value_name = "N", value_parser = whole_number)]
    max_frames: Option<u64>,
    /// End a point after this long, resumed runs included
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    max_time: Option<f64>,
    /// End the sweep after the first point whose FER is below this
    #[arg(long, value_name = "RATE")]
    min_fer: Option<f64>,
    /// Estimate by splitting where errors are too rare to count. --max-frames is then what counts as cheap
    #[arg(long)]
    rare: bool,
    /// Also count the frames that are taken for noise alone, at this rate of false alarms
    #[arg(long, value_name = "RATE")]
    false_alarm: Option<f64>,
    /// What happens to each bit on its way to the decoder
    #[arg(long, default_value = "awgn", value_parser = one_of(CHANNELS))]
    channel: Channel,
    /// The quantiser's input is this times the channel's output [default: to suit each point]
    #[arg(long)]
    gain: Option<f64>,
    /// Decides every frame
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[arg(long, help = format!("{TARGETS}. Repeat it to share the run {USUAL_TARGET}"), value_name = "TARGET")]
    on: Vec<Target>,
    /// Keep the counts in this file as the run goes, and resume from it
    #[arg(long, value_name = "RUN.json")]
    out: Option<PathBuf>,
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    decoder: DecoderFlags,
    /// Send every frame from the host, instead of making them on the chip
    #[arg(long, help_heading = "Boards")]
    stream: bool,
    /// Check every block of on-chip frames against the model, instead of one in sixteen
    #[arg(long, help_heading = "Boards", conflicts_with = "stream")]
    check_all: bool,
    #[command(flatten)]
    target_flags: TargetFlags,
}

/// The number of ranks, if mpirun or srun started us.
fn launched_ranks() -> Option<u32> {
    let sizes = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"].map(std::env::var);
    sizes.into_iter().find_map(|size| size.ok()?.parse().ok())
}

impl Fer {
    pub fn run(&self, words: &[OsString], context: &Context) -> Result<()> {
        let sweep = self.sweep(words)?;
        let open = |share_of_cores: Option<u16>| {
            let mut targets = self.target_flags.targets(&self.on);
            targets.threads = targets.threads.or(share_of_cores);
            sweep.team(sweep.open(&self.decoder.0, &targets, context)?)
        };
        match launched_ranks() {
            #[cfg(feature = "mpi")]
            Some(2..) => crate::fer::mpi::run(open, |team| self.measure(&sweep, team)),
            #[cfg(not(feature = "mpi"))]
            Some(ranks @ 2..) => refuse!(
                "started as one of {ranks} ranks, but this build has no MPI. Build it with --features mpi"
            ),
            _ => self.measure(&sweep, open(None)?),
        }
    }

    fn sweep(&self, words: &[OsString]) -> Result<Sweep> {
        if let Some(path) = &self.out
            && path.extension() == Some("csv".as_ref())
            && !path.exists()
        {
            let path = path.display();
            refuse!("--out keeps a run file, which is JSON. For CSV, use --format csv > {path}");
        }
        let values = self.ebn0.iter().chain(&self.esn0).flat_map(|given| given.0.iter().copied());
        let sweep = if self.esn0.is_some() { Sweep::over_esn0(values) } else { Sweep::new(values) };
        let mut sweep = sweep?
            .errors(self.errors)
            .max_frames(self.max_frames)
            .max_time(self.max_time.map(Duration::from_secs_f64))
            .min_fer(self.min_fer)
            .rare(self.rare)
            .false_alarm(self.false_alarm)
            .channel(self.channel)
            .gain(self.gain)
            .seed(self.seed)
            .stream(self.stream)
            .check_all(self.check_all);
        sweep.command = command_line(words);
        Ok(self.out.iter().fold(sweep, Sweep::run_file))
    }

    fn measure(&self, sweep: &Sweep, team: Team) -> Result<()> {
        interrupt::watch(&team.context);
        let (decoder, by_esn0) = (team.experiment.decoder.clone(), self.esn0.is_some());
        let (run, outcome, is_saved) = match sweep.measure(team, show_progress(by_esn0)) {
            Ok(run) => (run, Ok(()), false),
            Err(SweepError { error, so_far: Some(run), is_saved }) => (*run, Err(*error), is_saved),
            Err(never_began) => return Err(never_began.into()),
        };
        print(&match self.format {
            Format::Table => report::fer::table(&run, &decoder, by_esn0),
            Format::Json => run.to_json(),
            Format::Csv => report::fer::csv(&run),
            Format::Aff3ct => report::fer::aff3ct(&run, &decoder),
        })?;
        if let Some(path) = self.out.as_ref().filter(|_| is_saved) {
            note!("The counts so far are in {}. The same command resumes the run.", path.display());
        }
        outcome
    }
}

/// Shows how each point is getting on. The estimate is from this run's own speed.
fn show_progress(by_esn0: bool) -> impl FnMut(Progress) {
    const STEPS: f64 = 1000.0;
    let bar = progress_bar(STEPS as u64, "{prefix} dB [{bar:20}] {msg}");
    let (mut ebn0_db, mut first_frame, mut first_share) = (None, 0, 0.0);
    move |Progress { point, share }| {
        if ebn0_db.replace(point.ebn0_db) != Some(point.ebn0_db) {
            (first_frame, first_share) = (point.frames, share);
            bar.reset();
            return bar.set_prefix(if by_esn0 { point.esn0_db } else { point.ebn0_db }.to_string());
        }
        if point.estimate.is_some() {
            bar.set_position((share * STEPS) as u64);
            return bar.set_message("splitting");
        }
        let elapsed = bar.elapsed().as_secs_f64();
        let left = Duration::try_from_secs_f64(elapsed * (1.0 - share) / (share - first_share));
        bar.set_position((share * STEPS) as u64);
        bar.set_message(format!(
            "{} errors in {} frames, {}/s, ETA {}",
            point.frame_errors,
            report::grouped(point.frames),
            report::grouped(((point.frames - first_frame) as f64 / elapsed) as u64),
            left.map_or("unknown".into(), |left| format!("{:#}", HumanDuration(left)))
        ));
    }
}

/// Quoted for a shell, and without the path of this machine's binary.
fn command_line(words: &[OsString]) -> String {
    let plain = |word: &str| {
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_.,:/@".contains(c))
    };
    let quote = |word: &OsString| match word.to_string_lossy() {
        word if plain(&word) => word.into_owned(),
        word => shlex::try_quote(&word).unwrap_or_default().into_owned(),
    };
    format!("reedbed {}", Vec::from_iter(words.iter().map(quote)).join(" "))
}
