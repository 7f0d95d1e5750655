//! What releases 0.1.0 to 0.3.0 offered keeps working: their results, flags and files.

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::support::{ROOT, Scratch, counts, text};

const RELEASES: [&str; 2] = ["0.1.0", "0.2.0"];
/// Both releases gave the BER far too narrow an interval, and wrote an earlier version of run files.
const CORRECTED_KEYS: [&str; 3] = ["ber_low", "ber_high", "version"];
/// These are means over a few hundred frames or more of the channel, whose generator has changed.
const SAMPLED_KEYS: [&str; 4] =
    ["cycles_per_frame_mean", "latency_cycles_mean", "frames_per_second", "coded_mbit_per_second"];

fn pinned<T: serde::de::DeserializeOwned>(release: &str, name: &str) -> Vec<T> {
    serde_json::from_str(&text(&format!("release-{release}/{name}.json"))).unwrap()
}

fn pinned_by_both<T: serde::de::DeserializeOwned>(name: &str) -> impl Iterator<Item = T> {
    RELEASES.into_iter().flat_map(move |release| pinned(release, name))
}

/// A folder in which `core` holds a user's core as release 0.2.0 took it.
fn with_released_core() -> Scratch {
    let scratch = Scratch::new();
    scratch.tool("cp", &format!("-r '{ROOT}/tests/data/release-0.2.0/core' core")).ok();
    scratch
}

/// Flags that go on with a run of those releases' channel, which has yet to measure their Eb/N0.
/// It has the gain of 1.5, unless the decoder takes floats or bits, and names no generator.
pub fn with_released_channel(scratch: &Scratch, flags: &str) -> String {
    let first_frame =
        |flags| scratch.run(&format!("fer {flags} --max-frames 1 --format json")).ok().json();
    let takes_gain = first_frame(flags)["gain_by_point"] == true;
    let flags = format!("{flags} {}", if takes_gain { "--gain 1.5" } else { "" });
    let mut run = first_frame(&flags);
    run.as_object_mut().unwrap().remove("prng").unwrap();
    run["points"].as_array_mut().unwrap().truncate(1);
    run["points"][0]["ebn0_db"] = 99.into();
    scratch.write("released.json", run.to_string());
    format!("{flags} --out released.json")
}

fn sha256(text: &str) -> String {
    hex::encode(Sha256::digest(text))
}

#[test]
fn a_stored_seed_gives_its_counts_for_every_decoder_and_channel() {
    let scratch = with_released_core();
    for row in pinned_by_both::<Vec<Value>>("counts") {
        let (flags, expected) = (row[0].as_str().unwrap(), &row[1..]);
        let run =
            scratch.run(&format!("fer {} --format json", with_released_channel(&scratch, flags)));
        if flags.contains("like.toml") {
            // The release printed the counts of a decoder that this core's Verilog is not like.
            run.exits(1, "disagree");
            continue;
        }
        let run = run.ok().json();
        let point = &run["points"][0];
        let failed = point["failed_frames"].as_array().unwrap().iter();
        let index_sum = Value::from(failed.map(|index| index.as_u64().unwrap()).sum::<u64>());
        let [frames, errors, bit_errors, ml_errors] =
            ["frames", "frame_errors", "bit_errors", "ml_errors"].map(|key| point[key].clone());
        // Release 0.1.0 did not count ML errors.
        let found = [frames, errors, bit_errors, index_sum, ml_errors];
        assert_eq!(found[..expected.len()], *expected, "{flags}");
    }
}

/// Whether `new` says all that `old` does. It may have more keys, and `"*"` stands for any value.
fn covers(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => old.iter().all(|(key, old)| {
            let is_near = |new: &Value| {
                let ratio = new.as_f64().zip(old.as_f64()).map(|(new, old)| new / old);
                SAMPLED_KEYS.contains(&&**key) && ratio.is_some_and(|it| (it - 1.0).abs() < 0.15)
            };
            let is_kept =
                |new| CORRECTED_KEYS.contains(&&**key) || is_near(new) || covers(new, old);
            new.get(key).is_some_and(is_kept)
        }),
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| covers(new, old))
        }
        _ => new == old || old == "*",
    }
}

#[test]
fn reports_keep_their_keys_and_values() {
    let scratch = with_released_core();
    for (line, mut old) in pinned_by_both::<(String, Value)>("reports") {
        let frames = if line.starts_with("regress") { "--frames 256" } else { "" };
        let line = match line.strip_prefix("fer ") {
            Some(flags) => {
                old["command"] = "*".into();
                format!("fer {}", with_released_channel(&scratch, flags))
            }
            None => line,
        };
        let new = scratch.run(&format!("{line} {frames} --format json")).ok().json();
        assert!(covers(&new, &old), "{line}:\n{new}\n{old}");
    }
    let old = serde_json::json!({ "runs": [{ "pus": "*" }] });
    assert!(!covers(&serde_json::json!({ "runs": [{}] }), &old), "a lost key must show");
}

#[test]
fn a_file_gives_its_words_and_messages() {
    let scratch = Scratch::new();
    for (line, hash) in pinned::<(String, String)>("0.2.0", "words") {
        assert_eq!(sha256(&scratch.run(&line).ok().stdout), hash, "{line}");
    }
}

#[test]
fn a_seed_gives_its_vectors() {
    for (flags, hash) in
        pinned_by_both::<(String, String)>("vectors").chain(pinned("0.3.0", "vectors"))
    {
        let scratch = with_released_core();
        scratch.run(&format!("vectors {flags} --out vectors")).ok();
        // Only a decoder that iterates has soft.hex.
        let files = ["llr.hex", "soft.hex", "expected.hex"].map(|name| {
            std::fs::read_to_string(scratch.path("vectors").join(name)).unwrap_or_default()
        });
        assert_eq!(sha256(&files.concat()), hash, "{flags}");
    }
}

#[test]
fn their_run_files_open_whole_and_extend_to_the_counts_of_new_ones() {
    for (file, flags) in [
        ("formats/run-v1.json", "--code 5,2 --ebn0 2,3"),
        ("release-0.2.0/run-aed.json", "--code 6,2 --decoder aed --ebn0 1,2"),
        ("release-0.2.0/run-polar.json", "--code 5,2 --decoder polar-scl --list 4 --ebn0 1,2"),
        ("release-0.2.0/run-core.json", "--core core/core.toml --ebn0 1,2"),
    ] {
        let (scratch, stored) = (with_released_core(), text(file));
        scratch.write("run.json", &stored);
        let replayed = scratch.run("replay run.json").ok();
        assert_eq!(
            (replayed.stdout.lines().count(), replayed.stderr.contains("warn")),
            (20, false)
        );
        scratch.run("plot run.json").ok();
        let line = format!("{flags} --seed 7");
        assert_eq!(
            scratch.counts(&format!("{line} --errors 10 --out run.json")),
            counts(&serde_json::from_str(&stored).unwrap())
        );
        let line = format!("{line} --errors 30");
        assert_eq!(
            scratch.counts(&format!("{line} --out run.json")),
            scratch.counts(&with_released_channel(&scratch, &line))
        );
        assert!(scratch.read("run.json").contains("\"version\": 3"), "{file}");
    }
}

#[test]
fn their_bundles_open_and_unknown_ones_are_refused() {
    let scratch = with_released_core();
    for file in ["formats/bundle-v1", "release-0.2.0/bundle-aed", "release-0.2.0/bundle-core"] {
        scratch.run(&format!("replay {{data}}/{file}.json --on model")).exits(0, "Recorded: frame");
    }
    let stored = text("formats/bundle-v1.json");
    scratch.write("newer.json", stored.replace("\"version\": 1", "\"version\": 99"));
    scratch.run("replay newer.json").exits(2, "version 99");
    scratch.write("odd.json", stored.replace("\"codes\": \"", "\"codes\": \"00"));
    scratch.run("replay odd.json").exits(2, "do not suit");
}

#[test]
fn a_bundle_of_a_users_core_still_shows_its_fault() {
    let scratch = with_released_core();
    scratch.edit("core/model.c", "cost < least_cost", "cost <= least_cost");
    scratch
        .run("replay {data}/release-0.2.0/bundle-core.json --on sim-uart")
        .exits(1, "output word, position 1");
}

#[test]
fn a_bundle_of_version_2_replays_the_same_frames() {
    let scratch = Scratch::new();
    scratch.tool("cp", "-r {data}/release-0.3.0/core core").ok();
    for (name, failure) in [("errors", "position 13"), ("long-run", "frame 1277: position 0")] {
        scratch.write("bundle.json", text(&format!("release-0.3.0/bundle-{name}.json")));
        let said = scratch.run("replay bundle.json").exits(1, "reproduced").stderr;
        assert!(said.lines().last().unwrap().contains(failure), "{said}");
    }
}
