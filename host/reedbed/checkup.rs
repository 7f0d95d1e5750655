//! First contact with a board: its link both ways, its core and its on-chip channel, each with the
//! next step to take if it fails.

use crate::fer::{BoardMode, LocalCounter, Point, Stop};
use decoders::interface::Config;
use hardware::backend::{Target, Targets};
use hardware::link::{Request, Session};
use signoff::regress::{Bundle, Checker};
use signoff::workers;
use system::Context;
use system::error::{Error, ErrorKind, LinkError, Result, mismatch};

const ECHOES: u64 = 100;
const ECHO_BYTES: usize = 120;
const REGRESSION_FRAMES: u64 = 512;
/// Noisy enough that every decoder fails some frames, so that the reporting of failures is tried.
const EBN0_DB: f64 = 1.0;
const RUN: Stop = Stop { errors: 200, max_frames: 20_000, max_seconds: None, rare: false };
const AFTER_ANOTHER_BUILD: &str =
    "That is fine if it is meant. If a later step fails, build the image again with this host.";
const AFTER_LOSSES: &str =
    "Results stay right, but come more slowly. Try another cable, no hub, or shorter wires.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum StepResult {
    Pass,
    Warning,
    Fail,
    NotRun,
}

#[derive(Debug, serde::Serialize)]
pub(crate) struct Step {
    pub name: &'static str,
    pub verdict: StepResult,
    pub found: String,
    pub next_step: Option<&'static str>,
}

#[derive(serde::Serialize)]
pub(crate) struct Checkup {
    pub reedbed: &'static str,
    pub system: String,
    pub target: String,
    pub steps: Vec<Step>,
    /// What ended it early.
    #[serde(skip)]
    pub error: Option<Error>,
    #[serde(skip)]
    pub bundle: Option<Bundle>,
}

const STEPS: [&str; 5] =
    ["Board", "Link to the board", "Link from the board", "Core", "On-chip FER"];

impl Checkup {
    pub fn run(target: &Target, config: &Config, targets: &Targets, context: &Context) -> Self {
        let mut checkup = Self {
            reedbed: env!("CARGO_PKG_VERSION"),
            system: format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH),
            target: target.to_string(),
            steps: Vec::new(),
            error: None,
            bundle: None,
        };
        let checker = Checker::brief(target, REGRESSION_FRAMES, targets, context);
        if let Err(error) = checkup.take_steps(checker, config) {
            let advice = advice(&error, STEPS[checkup.steps.len()]);
            checkup.note(StepResult::Fail, error.to_string(), Some(advice));
            checkup.error = Some(error);
        }
        while checkup.steps.len() < STEPS.len() {
            checkup.note(StepResult::NotRun, String::new(), None);
        }
        checkup
    }

    fn note(&mut self, verdict: StepResult, found: String, next_step: Option<&'static str>) {
        self.steps.push(Step { name: STEPS[self.steps.len()], verdict, found, next_step });
    }

    fn pass(&mut self, found: String) {
        self.note(StepResult::Pass, found, None);
    }

    fn take_steps(&mut self, checker: Checker, config: &Config) -> Result<()> {
        let Checker { target, targets, context, .. } = checker;
        // A port has one user at a time, so each step opens it afresh, as the commands will.
        let open = || workers::open(config, &targets.only(target), context);
        let (decoder, mut workers) = open()?;
        let Some(session) = workers[0].device.session() else {
            mismatch!("the simulated board broke down. `reedbed regress` says how");
        };
        let (identity, design) = (session.identity(), targets.design(&decoder)?);
        let (mhz, build) = (f64::from(identity.clock_hz) / 1e6, identity.build_hash);
        let found = format!("{} at {mhz} MHz, build {build:016x}", design.core.test_name);
        if build == design.build_hash() {
            self.pass(found);
        } else {
            let found = found + ", from other Verilog than this host's";
            self.note(StepResult::Warning, found, Some(AFTER_ANOTHER_BUILD));
        }
        self.try_link(session)?;
        drop(workers);

        let (summary, bundle) = checker.check(config, |_| {})?;
        self.bundle = bundle;
        summary.failure.map_or(Ok(()), |failure| Err(Error::Mismatch(failure)))?;
        let reference =
            if decoder.fastest_engine().is_some() { "the model" } else { "the simulated core" };
        self.pass(format!("{} frames agree with {reference}", summary.frames));

        let mode = BoardMode { check_all: true, ..BoardMode::default() };
        let mut counter = LocalCounter::new(open()?.1.swap_remove(0), mode);
        let source = decoder.typical_frames(Some(EBN0_DB));
        let Point { frames, frame_errors, .. } =
            counter.count_alone(&source, RUN, &context.cancel)?;
        self.pass(format!("{frame_errors} errors in {frames} frames at {EBN0_DB} dB, all checked"));
        Ok(())
    }

    /// Every request that is lost on its way there, or whose reply is lost, is sent again. Of those,
    /// the ones whose replies arrived damaged were lost on the way back.
    fn try_link(&mut self, session: &mut Session) -> Result<()> {
        let (earlier_retries, earlier_damage) = (session.retries(), session.damaged_replies());
        let mut rng = fastrand::Rng::with_seed(1);
        let echo = |ticket| (ticket, Request::echo((0..ECHO_BYTES).map(|_| rng.u8(..)).collect()));
        let mut requests = (0..ECHOES).map(echo).peekable();
        let mut answered = 0;
        while answered < ECHOES {
            while let Some((ticket, request)) =
                requests.next_if(|(_, request)| session.has_room_for(request))
            {
                session.submit(ticket, request)?;
            }
            answered += u64::from(session.poll()?.is_some());
        }
        let retries = session.retries() - earlier_retries;
        let on_the_way_back = (session.damaged_replies() - earlier_damage).min(retries);
        for (lost, what) in [(retries - on_the_way_back, "requests"), (on_the_way_back, "replies")]
        {
            let found = format!("{lost} of {} {what} were lost", ECHOES + retries);
            match lost {
                0 => self.pass(found),
                _ => self.note(StepResult::Warning, found, Some(AFTER_LOSSES)),
            }
        }
        Ok(())
    }
}

fn advice(error: &Error, step: &str) -> &'static str {
    use LinkError::*;
    match error.root() {
        Error::Link(NoSuchPort | NoSuchChip | OnlyJtag | NotSerial(_) | NoUsb(_) | NoEndpoints) => {
            "Run `reedbed devices`, and give one of its lines to --on."
        }
        Error::Link(PortDenied | ChipDenied) => {
            "Install firmware/70-reedbed.rules, and plug the board in again."
        }
        Error::Link(InUse) => "Close the terminal program, or the other reedbed.",
        Error::Link(WrongBaud { .. }) => {
            "Use that --on from now on. Some Tang Nano firmware runs at a quarter of the rate that is asked for."
        }
        Error::Link(
            SilentPort { .. } | SilentChip | SilentSimulation | ForeignBytes | ForeignPackets,
        ) => {
            "Look at LED 0. Dark: run `reedbed program` again. Blinking: try the board's other serial port, \
             and watch LED 1, which shows an undamaged request, and LED 3, which shows a damaged one."
        }
        Error::Link(Version { .. } | BadIdentity(_) | Refused { .. } | Reprogrammed) => {
            "Build the image with this host's `reedbed synth`, and program it."
        }
        Error::Link(_) => {
            "Try another cable, and no hub. If LED 0 has stopped, the board may be short of power."
        }
        _ if error.kind() == ErrorKind::Mismatch && step == STEPS[4] => {
            "The core is right on streamed frames, so `fer --stream` will work. The chip draws more at full \
             speed: try a better supply, or an image with another --seed or a lower --clock."
        }
        _ if error.kind() == ErrorKind::Mismatch => {
            "Run `reedbed regress` with the same decoder on sim. If that fails, the Verilog is wrong. If it \
             passes, suspect the image or power: build again with another --seed, then a lower --clock."
        }
        _ => "Do as the message says, and run this again.",
    }
}
