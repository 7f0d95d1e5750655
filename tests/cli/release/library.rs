//! The Rust interface of release 0.2.0, which includes that of 0.1.0. Most of this is checked by
//! being compiled.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{BitAnd, BitXor};
use std::panic::UnwindSafe;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use reedbed::{
    Arithmetic, Cancel, Cause, Channel, Choice, Code, Context, CoreFault, Decoder, Error,
    ErrorKind, Generator, LinkError, Model, NoisyFrames, Point, Progress, Quant, Rates, Regression,
    Run, Schedule, Sweep, SweepError, SynthesisError, Targets, ToolError, Verdict, Word,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::{ROOT, Scratch};

macro_rules! implements {
    ($($kind:ty),+ => $($bounds:tt)+) => {{
        fn check<T: Send + Debug + $($bounds)+>() {}
        $(check::<$kind>();)+
    }};
}

#[test]
fn types_keep_their_traits() {
    implements!(Code, Quant, Channel => Copy + Sync + Eq + FromStr + Serialize + DeserializeOwned);
    implements!(Code, Quant, Schedule => Clone + Eq + Display + FromStr + Serialize);
    implements!(Word => Copy + Default + Eq + Hash + FromIterator<bool> + BitXor + BitAnd);
    implements!(Generator, Arithmetic, Choice => Clone + Sync + Eq + UnwindSafe);
    implements!(NoisyFrames, Regression, Rates, ErrorKind, Progress<'static> => Copy + Sync);
    implements!(Choice, Targets, Context, Cancel, Regression, Quant, Rates => Clone + Default);
    implements!(Point => Clone + Default + PartialEq + Serialize + DeserializeOwned);
    implements!(Run => Clone + Sync + Serialize + DeserializeOwned);
    implements!(Sweep => Clone + Sync);
    implements!(Decoder, Verdict => Sized);
    implements!(Error, Cause, CoreFault, LinkError, ToolError, SynthesisError
        => std::error::Error + Clone + Sync + Eq + Serialize + DeserializeOwned);
    implements!(SweepError => std::error::Error + Sync + From<Error> + Into<Error>);
}

#[test]
fn codes_frames_and_models_give_the_released_values() -> Result<(), Error> {
    let code = Code::new(3, 2)?;
    let sizes: (u32, u32, usize, usize, usize) =
        (code.m(), code.r(), code.n(), code.k(), code.distance());
    assert_eq!((sizes, code.to_string().parse()?), ((3, 2, 8, 7, 2), code));
    let quant: Quant = Quant::new(3, 2)?;
    assert_eq!((quant.width(), quant.max(), quant.quantise(-1.0)), (5u32, 15i8, -4i8));

    let source = NoisyFrames::new(code, Channel::Rayleigh, 2.0, 3)?;
    let (llrs, sent): (Vec<f32>, Vec<Word>) = source.llrs(5..6)?;
    assert_eq!((llrs[0], llrs[7], sent[0].to_hex(8)), (0.8065415, -4.615793, "05".into()));
    let (values, _): (Vec<i8>, Vec<Word>) = source.quantised(quant, 5..6)?;
    assert_eq!(values, [1, 3, 0, 5, -1, -3, 6, -5]);

    let (word, mut bits) = (sent[0], Vec::<u8>::new());
    word.append_bits(8, &mut bits);
    assert_eq!((&bits[..], word.weight(), word.bit(7)), (&[0, 0, 0, 0, 0, 1, 0, 1][..], 2, true));
    assert!(code.contains(word) && code.encode(code.message(word)) == word);
    let names: [&str; 4] = Generator::NAMES;
    for name in names {
        let generator = Generator::named(name, code)?;
        assert_eq!(generator.encode(generator.message(word)), word);
        let row = |index| generator.encode((0..7).map(|bit| bit == index).collect());
        assert_eq!(Generator::from_rows(code, &Vec::from_iter((0..7).map(row)))?, generator);
    }

    for (arithmetic, name) in [
        (Arithmetic::ipa(code, quant, 2)?, "ipa"),
        (Arithmetic::lean(code, quant, Schedule::lean(code))?, "lean"),
        (Arithmetic::aed(code, quant, 4, 4)?, "aed"),
    ] {
        let choice = Choice::new(code).decoder(name).option("quant", quant)?;
        let mut decoder = Decoder::open(&choice, &Targets::default(), &Context::default())?;
        let facts: (Code, Option<Quant>, String) =
            (decoder.code(), decoder.quant(), decoder.label());
        assert_eq!((facts.0, facts.1), (code, Some(quant)));
        let words: Vec<Word> = Model::new(arithmetic).decode(&values)?;
        assert_eq!(decoder.decode_quantised(&values)?, words);
        assert_eq!(decoder.decode(&[1.0f32; 8])?, [Word::default()]);
    }
    Ok(())
}

#[test]
fn a_sweep_gives_the_points_of_a_released_run_file() -> Result<(), Error> {
    let stored = Run::load(&Path::new(ROOT).join("tests/data/release-0.2.0/run-core.json"))?;
    let (scratch, context) = (Scratch::new(), Context::with_notes(|_: &str| {}));
    let choice = Choice::default().core(format!("{ROOT}/tests/data/release-0.2.0/core/core.toml"));
    let targets = Targets::default().on("model")?.threads(1)?.link_timeout(Duration::from_secs(3));
    let sweep = Sweep::new([1.0, 2.0])?
        .errors(10)
        .max_frames(1000)
        .max_time(None)
        .channel(Channel::Awgn)
        .gain(1.5)
        .seed(7)
        .stream(false)
        .check_all(false)
        .run_file(scratch.path("run.json"));
    let watch = |Progress { point, share, .. }: Progress| assert!(point.seconds + share >= 0.0);
    let run: Run = sweep.run(Decoder::open(&choice, &targets, &context)?, watch)?;
    let counts = |point: &Point| -> ([u64; 5], Vec<u64>, [f64; 5]) {
        let Point { frames, frame_errors, bit_errors, ml_errors, ml_first_frame, .. } = *point;
        let Rates { fer, fer_low, fer_high, ber, ber_low, ber_high, .. } = point.rates;
        assert!(ber_low < ber && ber < ber_high && point.ml_frames() == frames);
        let counts = [frames, frame_errors, bit_errors, ml_errors, ml_first_frame];
        (counts, point.failed_frames.clone(), [point.ebn0_db, fer, fer_low, fer_high, ber])
    };
    assert!(run.points().iter().map(counts).eq(stored.points().iter().map(counts)));
    assert!(run.to_json().contains("\"version\": 1"));

    let cancel: &Cancel = context.cancel();
    let decoder = Decoder::open(&choice, &targets, &context)?;
    let _was_requested: bool = cancel.request();
    let SweepError { error, so_far, is_saved, .. } = sweep.run(decoder, |_| {}).unwrap_err();
    assert!(*error.root() == Error::Cancelled && so_far.is_some() && is_saved);
    cancel.withdraw();
    assert!(!cancel.is_requested());
    Ok(())
}

#[test]
fn a_regression_gives_a_verdict() -> Result<(), Error> {
    let (choice, context) = ("--code 3,2".parse::<Choice>()?, Context::default());
    let (regression, targets) = (Regression::default().frames(64).seed(2), Targets::default());
    let verdict: Verdict =
        regression.run(&choice, &targets.clone().on("model")?, &context, |_: &str, _: u64| {})?;
    let (failure, not_checked): (Option<&str>, &[String]) =
        (verdict.failure(), verdict.not_checked());
    assert_eq!((verdict.frames(), failure, not_checked), (64, None, &["the Verilog".into()][..]));
    assert!(verdict.to_json().contains("\"mismatches\": 0"));
    assert_eq!(verdict.save_bundle("unused")?, None::<PathBuf>);
    let refused = regression.run(&choice, &targets.rtl("nowhere"), &context, |_, _| {});
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Input);
    Ok(())
}
