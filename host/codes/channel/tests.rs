use statrs::distribution::{ChiSquared, ContinuousCDF, Normal};

use super::*;

fn source(code: &str, quant: Option<Quant>, channel: Channel, ebn0_db: f64) -> FrameSource {
    let awgn = Transmission::awgn(code.parse().unwrap(), quant, 7);
    Transmission { channel, gain: Some(1.5), ..awgn }.at(ebn0_db)
}

/// How often each code from -15 to 15 is received, as if every bit had been a 0.
fn histogram(source: &FrameSource) -> Vec<f64> {
    let (frames, sent) = source.frames(0..10_000);
    let mut counts = vec![0.0; 31];
    for (index, &code) in frames.quantised().iter().enumerate() {
        counts
            [(15 + if sent.row(index / 128).bit(index % 128) { -code } else { code }) as usize] +=
            1.0;
    }
    counts
}

/// The chance of a fit this bad, if `cdf` were the distribution of the channel's output.
fn p_value(counts: &[f64], cdf: impl Fn(f64) -> f64) -> f64 {
    let below = |bin: usize| match bin {
        0 => 0.0,
        31 => 1.0,
        _ => cdf((bin as f64 - 15.5) / 6.0),
    };
    let total: f64 = counts.iter().sum();
    let term = |(bin, count): (usize, &f64)| {
        let expected = total * (below(bin + 1) - below(bin));
        (count - expected).powi(2) / expected
    };
    ChiSquared::new(30.0).unwrap().sf(counts.iter().enumerate().map(term).sum())
}

fn sigma(ebn0_db: f64) -> f64 {
    (128.0 / (2.0 * 29.0 * 10f64.powf(ebn0_db / 10.0))).sqrt()
}

#[test]
fn awgn_follows_the_normal_distribution_to_a_tenth_of_a_decibel() {
    let counts = histogram(&source("7,2", Some(Quant::default()), Channel::Awgn, 2.0));
    let fit = |ebn0_db| p_value(&counts, |y| Normal::new(1.0, sigma(ebn0_db)).unwrap().cdf(y));
    assert!(fit(2.0) > 1e-3, "{}", fit(2.0));
    assert!(fit(2.1) < 1e-9);
}

#[test]
fn rayleigh_follows_an_integral_over_the_gain() {
    let counts = histogram(&source("7,2", Some(Quant::default()), Channel::Rayleigh, 2.0));
    let cdf = |z: f64| {
        let gains = (0..6000).map(|step| (f64::from(step) + 0.5) / 1000.0);
        gains
            .map(|h| {
                2.0 * h * (-h * h).exp() * Normal::new(h * h, h * sigma(2.0)).unwrap().cdf(z)
                    / 1000.0
            })
            .sum()
    };
    assert!(p_value(&counts, cdf) > 1e-3);
}

#[test]
fn bsc_flips_as_often_as_awgn() {
    let counts = histogram(&source("7,2", Some(Quant::default()), Channel::Bsc, 2.0));
    assert_eq!(counts[15 - 6] + counts[15 + 6], 1_280_000.0);
    assert!(
        (counts[15 - 6] / 1_280_000.0 - Normal::new(1.0, sigma(2.0)).unwrap().cdf(0.0)).abs()
            < 0.001
    );
}

#[test]
fn float_and_fixed_point_see_the_same_noise() {
    for channel in [Channel::Awgn, Channel::Rayleigh] {
        let (codes, sent) = source("7,2", Some(Quant::default()), channel, 2.0).frames(0..100);
        let (llrs, also_sent) = source("7,2", None, channel, 2.0).frames(0..100);
        assert_eq!(sent, also_sent);
        let quantise =
            |&llr: &f32| Quant::default().quantise(1.5 * f64::from(llr) * sigma(2.0).powi(2) / 2.0);
        assert_eq!(llrs.llrs().iter().map(quantise).collect::<Vec<_>>(), codes.quantised());
    }
}

#[test]
fn a_frame_depends_on_its_index_alone() {
    let source = source("8,3", Some(Quant::default()), Channel::Awgn, 1.0);
    let far = 1 << 40;
    let (frames, sent) = source.frames([3, far, far + 3]);
    assert_eq!(
        source.frames([far]),
        (Frames::Quantised(frames.quantised()[256..512].to_vec()), sent.row(1).to_matrix())
    );
    assert!(sent.row(0) != sent.row(2) && sent.iter().all(|word| source.code.contains(word)));
}

#[test]
fn the_fastest_sampler_equals_the_portable_one() {
    for (code, width) in [
        ("5,2", 3),
        ("6,2", 4),
        ("7,2", 5),
        ("8,2", 6),
        ("8,2", 7),
        ("golay:23,12", 5),
        ("bch:100,86", 5),
        ("bch:257,239", 4),
    ] {
        for (channel, ebn0_db) in [
            (Channel::Awgn, -3.0),
            (Channel::Awgn, 40.0),
            (Channel::Bsc, 2.0),
            (Channel::Rayleigh, 5.0),
        ] {
            let mut source = source(code, Quant::new(3, width - 3).ok(), channel, ebn0_db);
            let indices = || (0..500).chain([MAX_FRAMES - 1]);
            let fastest = source.frames(indices());
            source.sampler = Some(Sampler::portable(&source.thresholds));
            assert!(fastest == source.frames(indices()), "{code} {width} {channel:?}");
        }
    }
}

#[test]
fn the_quick_way_to_an_llr_changes_no_bit() {
    let mut rng = fastrand::Rng::with_seed(1);
    for ebn0_db in [-100.0, -3.0, 2.0, 5.5, 100.0] {
        let noise = super::noise::Noise::new(super::Channel::Awgn, 0.4, ebn0_db);
        for uniform in (0..400_000).map(|_| rng.u32(..)).chain([0, 1 << 31, u32::MAX]) {
            assert_eq!(noise.llr(uniform).to_bits(), noise.exact_llr(uniform).to_bits());
        }
    }
}

#[test]
fn every_format_has_the_signs_of_the_same_noise_at_any_length() {
    for code in ["hamming:7,4", "golay:23,12", "bch:63,45", "bch:257,239", "bch:1000,900", "7,2"] {
        for channel in [Channel::Awgn, Channel::Bsc, Channel::Rayleigh] {
            let frames = |quant| source(code, quant, channel, 1.0).frames(0..50);
            let ((llrs, sent), hard, soft) =
                (frames(None), frames(Some(Quant::HARD)), frames(Some(Quant::default())));
            let signs: Vec<i8> = llrs.llrs().iter().map(|llr| llr.signum() as i8).collect();
            assert!(hard == (Frames::Quantised(signs.clone()), sent), "{code} {channel:?}");
            assert!(soft.0.quantised().iter().zip(signs).all(|(value, sign)| value * sign >= 0));
        }
    }
}

#[test]
fn the_default_gain_clips_few_values_of_a_low_rate_code() {
    let awgn = Transmission::awgn("bch:1023,11".parse().unwrap(), Some(Quant::default()), 7);
    let values = awgn.at(3.0).frames(0..50).0;
    let clipped = values.quantised().iter().filter(|value| value.abs() == 15).count();
    assert!((0.01..0.04).contains(&(clipped as f64 / (50.0 * 1023.0))), "{clipped}");
}

#[test]
fn a_chip_can_make_each_point_at_its_default_gain() {
    let mut missed = Vec::new();
    for (code, quant) in ["7,2", "6,4", "nr:20,11", "bch:255,239", "nr:216,3"]
        .into_iter()
        .flat_map(|code| ["hard", "2:1", "3:2", "3:3", "4:4"].map(|quant| (code, quant)))
    {
        for channel in [Channel::Awgn, Channel::Bsc, Channel::Rayleigh] {
            let awgn = Transmission::awgn(code.parse().unwrap(), quant.parse().ok(), 1);
            let transmission = Transmission { channel, ..awgn };
            let most_db = if channel == Channel::Rayleigh { 30 } else { 12 };
            let is_missed = |&db: &i32| transmission.at(db.into()).chip_thresholds().is_none();
            missed.extend((-2..=most_db).filter(is_missed).map(|db| (code, quant, channel, db)));
        }
    }
    assert_eq!(missed, []);
}
