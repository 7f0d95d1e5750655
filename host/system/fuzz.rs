//! A fuzzer, for the tests of every crate that parses something.

/// Tries `parse` on damaged copies of `samples`. `test` is the caller's own name: it is run again
/// in a process of its own, under a cap on memory, where any panic or abort fails it.
pub fn fuzz<T>(
    test: &str,
    rounds: u64,
    samples: &[(T, Vec<u8>)],
    mut parse: impl FnMut(&T, Vec<u8>),
) {
    const CAPPED: &str = "REEDBED_TEST_IS_CAPPED";
    if std::env::var_os(CAPPED).is_none() {
        let output = std::process::Command::new("sh")
            .args(["-c", "ulimit -v 500000 && exec \"$0\" --exact --include-ignored \"$1\""])
            .arg(std::env::current_exe().unwrap())
            .arg(test)
            .env(CAPPED, "1")
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        return assert!(output.status.success() && said.contains("1 passed"), "{said}");
    }
    for round in 0..rounds {
        let mut rng = fastrand::Rng::with_seed(round);
        let (kind, original) = &samples[round as usize % samples.len()];
        let mut bytes = original.clone();
        for _ in 0..rng.u8(1..5) {
            let other = &samples[rng.usize(..samples.len())].1;
            damage(&mut bytes, other, &mut rng);
        }
        parse(kind, bytes);
    }
}

fn damage(bytes: &mut Vec<u8>, other: &[u8], rng: &mut fastrand::Rng) {
    const AWKWARD: [&[u8]; 14] = [
        b"\xff\xff\xff\x7f",
        b"\xff\xff\xff\xff",
        b"\0\0\0\0",
        b"99999999999999999",
        b"0",
        b"-",
        b"[",
        b"]",
        b"\n",
        b",",
        b"\"",
        b"1e999",
        b"\xc3\xa9",
        b"|",
    ];
    // Headers come first, so the start is damaged most.
    let reach = [64, 256, usize::MAX][rng.usize(..3)].min(bytes.len());
    let at = rng.usize(..=reach);
    let (span, awkward) =
        (at..bytes.len().min(at + rng.usize(1..40)), AWKWARD[rng.usize(..AWKWARD.len())]);
    match rng.u8(..7) {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(span)),
        2 => drop(bytes.splice(at..at, awkward.iter().copied())),
        3 => drop(
            bytes.splice(at..at, other.iter().copied().skip(rng.usize(..=other.len())).take(60)),
        ),
        4 => bytes[at & !3..].iter_mut().zip(awkward).for_each(|(to, &from)| *to = from),
        _ => bytes[span].iter_mut().take(1).for_each(|byte| *byte ^= 1 << rng.u8(..8)),
    }
}
