//! The rules of docs/architecture.md that the crates' boundaries cannot keep.

use std::path::Path;

use regex_lite::Regex;

use crate::support::ROOT;

/// The paths and texts of the files under `folder`, without their unit tests.
fn sources(folder: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap().flatten() {
        let path = format!("{folder}/{}", entry.file_name().display());
        if path.ends_with("/tests") {
            continue;
        } else if entry.path().is_dir() {
            found.extend(sources(&path));
        } else if !path.ends_with("/tests.rs") && !path.ends_with("/testing.rs") {
            let text = std::fs::read_to_string(entry.path()).unwrap();
            found.push((path, text.split("#[cfg(test)]\nmod tests").next().unwrap().to_owned()));
        }
    }
    found
}

fn offenders(
    files: &[(String, String)],
    pattern: &str,
    allowed: impl Fn(&str) -> bool,
) -> Vec<String> {
    let pattern = Regex::new(pattern).unwrap();
    let checked = files.iter().filter(|(path, _)| !allowed(path));
    checked
        .filter_map(|(path, text)| Some(format!("{path}: {}", pattern.find(text)?.as_str())))
        .collect()
}

#[test]
fn only_its_own_folder_and_the_list_name_a_decoder() {
    let files = ["host", "rtl", "firmware", "verilator"].map(sources).concat();
    // After the host's list: the released module that picks one of two cores by a parameter, the
    // place that passes that parameter on, and the library's example.
    let lists = [
        "host/decoders/lib.rs",
        "rtl/reedbed_decoder.sv",
        "host/decoders/common/cascade/top.rs",
        "host/reedbed/lib.rs",
    ];
    let folders = std::fs::read_dir(format!("{ROOT}/host/decoders")).unwrap().flatten();
    let names: Vec<String> =
        folders.map(|entry| entry.file_name().into_string().unwrap()).collect();
    let names: Vec<&String> = names
        .iter()
        .filter(|name| !name.contains('.') && !["common", "interface"].contains(&name.as_str()))
        .collect();
    assert!(names.len() >= 6);
    for name in &names {
        let pattern = match name.as_str() {
            // ML also stands for maximum likelihood itself, as in the ML bound of any decoder.
            "ml" => r#""ml"|`ml`|\bml::|reedbed_ml|\bMl\b"#.into(),
            _ => format!(r"(?i)(\b|_){}(\b|_)", name.replace('_', "[-_ ]")),
        };
        let in_any_decoder =
            |path: &str| names.iter().any(|name| path.contains(&format!("/{name}/")));
        assert_eq!(
            offenders(&files, &pattern, |path| lists.contains(&path) || in_any_decoder(path)),
            [""; 0]
        );
        assert!(!offenders(&files, &pattern, |_| false).is_empty(), "the pattern must find {name}");
    }
}

#[test]
fn only_the_command_line_parses_flags_prints_or_reads_the_environment() {
    let files = sources("host");
    // A command's options derive `clap::Args` where they are used, but only `cli` gives clap words.
    let pattern = r"clap::Parser|(parse|matches)_from|get_matches|e?print(ln)?!|io::std(out|err)|env::(var|args)|ProgressBar|ctrlc|static mut|static \w+: Atomic";
    let allowed = |path: &str| {
        path.starts_with("host/reedbed/cli/")
            || ["host/system/context.rs", "host/verilog/build.rs", "host/system/fuzz.rs"]
                .contains(&path)
    };
    assert_eq!(offenders(&files, pattern, allowed), [""; 0]);
    let has_flags = |path: &str| allowed(path) || path.starts_with("host/reedbed/commands/");
    assert_eq!(offenders(&files, "clap::", has_flags), [""; 0]);
    assert!(!offenders(&files, pattern, |_| false).is_empty());
}
