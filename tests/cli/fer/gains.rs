//! The default gain against other gains, on the same noise.

use std::f64::consts::SQRT_2;

use reedbed::{Channel, Context, Decoder, Point, Sweep, Targets};

const MOST_RATIO: f64 = 1.3;
/// So far above the Eb/N0 for a FER of 1e-2, only a floor makes a frame fail.
const CLEAN_DB: f64 = 40.0;
const CLEAN_FRAMES: u64 = 100_000;

#[derive(Clone, Copy)]
struct Trial<'a> {
    flags: &'a str,
    channel: Channel,
    /// `None` for the default.
    gain: Option<f64>,
}

impl Trial<'_> {
    fn measure(self, ebn0_db: f64, errors: u64, max_frames: u64) -> Point {
        let (choice, context) = (self.flags.parse().unwrap(), Context::default());
        let decoder = Decoder::open(&choice, &Targets::default(), &context).unwrap();
        let sweep = Sweep::new([ebn0_db]).unwrap().channel(self.channel).gain(self.gain);
        let run = sweep.errors(errors).max_frames(max_frames).run(decoder, |_| {}).unwrap();
        run.points()[0].clone()
    }

    /// The first Eb/N0, in steps of 0.5 dB, at which the FER is below twice `fer`.
    fn ebn0_near(self, fer: f64, lowest_db: f64) -> f64 {
        let is_near =
            |&ebn0_db: &f64| self.measure(ebn0_db, 20, (10.0 / fer) as u64).frame_errors < 20;
        (0..100).map(|step| lowest_db + f64::from(step) / 2.0).find(is_near).unwrap()
    }

    /// Its FER over that of the best gain, which is sought upwards and downwards in steps of √2.
    fn ratio_to_best(self, ebn0_db: f64, errors: u64) -> f64 {
        let own = self.measure(ebn0_db, errors, u64::from(u32::MAX));
        let mut best = own.rates.fer;
        for factor in [SQRT_2, 1.0 / SQRT_2] {
            for step in 1.. {
                let gain = Some(own.gain.unwrap() * factor.powi(step));
                let fer = Self { gain, ..self }.measure(ebn0_db, errors, own.frames).rates.fer;
                if fer >= best && step > 1 {
                    break;
                }
                best = best.min(fer);
            }
        }
        let (Self { flags, channel, .. }, ratio) = (self, own.rates.fer / best);
        let (gain, fer) = (own.gain.unwrap(), own.rates.fer);
        println!(
            "{flags}, {channel:?}, {ebn0_db} dB: gain {gain}, FER {fer:.1e}, ratio {ratio:.2}"
        );
        ratio
    }

    fn has_floor(self, ebn0_db: f64) -> bool {
        self.measure(ebn0_db + CLEAN_DB, 1, CLEAN_FRAMES).frame_errors > 0
    }
}

/// Each decoder's flags come with whether it is fast enough for a FER of 1e-4.
fn the_default_is_near_the_best(decoders: impl IntoIterator<Item = (String, bool)>) {
    let mut faults = Vec::new();
    for (flags, is_fast) in decoders {
        for channel in [Channel::Awgn, Channel::Bsc, Channel::Rayleigh] {
            let trial = Trial { flags: &flags, channel, gain: None };
            let ebn0_db = trial.ebn0_near(1e-2, 0.0);
            let mut worst = trial.ratio_to_best(ebn0_db, 300);
            if is_fast {
                worst = worst.max(trial.ratio_to_best(trial.ebn0_near(1e-4, ebn0_db), 150));
            }
            let has_floor = trial.has_floor(ebn0_db);
            if worst > MOST_RATIO || has_floor {
                faults.push(format!("{flags}, {channel:?}: ratio {worst:.2}, floor {has_floor}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
#[ignore = "takes minutes"]
fn the_default_gain_is_near_the_best_for_aed() {
    let codes = (4..=8).flat_map(|m| (1..=3).map(move |r| (m, r)));
    the_default_is_near_the_best(
        codes.map(|(m, r)| (format!("--code {m},{r} --decoder aed"), m <= 6 || (m, r) == (7, 2))),
    );
}

#[test]
#[ignore = "takes minutes"]
fn the_default_gain_is_near_the_best_for_ipa() {
    the_default_is_near_the_best((4..=8).map(|m| (format!("--code {m},2"), m <= 5)));
}

#[test]
#[ignore = "takes minutes"]
fn the_default_gain_is_near_the_best_for_ml() {
    let fast =
        ["nr:20,11", "nr:32,11", "nr:32,4", "tfci:30,10", "pls:64,7"].map(|code| (code, true));
    let slow = ["nr:216,10", "lte:20,13", "hqc:384,8", "tetra:30,14"].map(|code| (code, false));
    let codes = fast.into_iter().chain(slow);
    the_default_is_near_the_best(codes.map(|(code, is_fast)| (format!("--code {code}"), is_fast)));
}

#[test]
fn the_comparison_notices_a_gain_that_clips_and_one_that_rounds_to_zero() {
    let clipping =
        Trial { flags: "--code 7,1 --decoder aed", channel: Channel::Awgn, gain: Some(2.0) };
    assert!(clipping.ratio_to_best(2.0, 100) > MOST_RATIO);
    let rounding = Trial { flags: "--code 4,2", channel: Channel::Rayleigh, gain: Some(1.5) };
    assert!(rounding.has_floor(8.0));
}
