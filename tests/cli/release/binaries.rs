//! Each release's own command beside the new one: its image, its Verilog, and
//! the files that the new command writes.
//!
//! A release is built from git history, unless a variable such as `REEDBED_RELEASE_0_2_0` names
//! a binary of it.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::with_released_core;
use crate::support::{ROOT, Scratch};

const IPA: &str = "--code 4,2";
const LEAN: &str = "--code 4,3 --decoder lean --pus 2";
const AED: &str = "--code 4,2 --decoder aed";
const USERS_CORE: &str = "--core core/core.toml";

struct Release {
    version: &'static str,
    commit: &'static str,
    cores: &'static [&'static str],
    binary: OnceLock<PathBuf>,
}

static RELEASE_0_1_0: Release = Release {
    version: "0.1.0",
    commit: "777e7a052fb5fcfdb43f1900f7e8024e45b1ae24",
    cores: &[IPA, LEAN],
    binary: OnceLock::new(),
};

static RELEASE_0_2_0: Release = Release {
    version: "0.2.0",
    commit: "88b1bb2c70394089bd9eae0a2e87489911964865",
    cores: &[AED, USERS_CORE, IPA],
    binary: OnceLock::new(),
};

impl Release {
    fn binary(&self) -> &Path {
        self.binary.get_or_init(|| {
            let variable = format!("REEDBED_RELEASE_{}", self.version.replace('.', "_"));
            let binary = std::env::var_os(variable).map_or_else(|| self.build(), PathBuf::from);
            let version = Scratch::new().tool(&binary, "--version").ok().stdout;
            assert_eq!(version.trim(), format!("reedbed {}", self.version));
            binary
        })
    }

    fn build(&self) -> PathBuf {
        let (scratch, folder) = (Scratch::new(), format!("{ROOT}/target/release-{}", self.version));
        std::fs::create_dir_all(&folder).unwrap();
        let archive = scratch.path("release.tar");
        scratch.tool("git", &format!("-C '{ROOT}' archive -o {archive:?} {}", self.commit)).ok();
        scratch.tool("tar", &format!("-xf release.tar -C '{folder}'")).ok();
        let build = format!("build --release --locked --manifest-path '{folder}/Cargo.toml'");
        scratch.tool(env!("CARGO"), &format!("{build} --target-dir '{folder}/target'")).ok();
        PathBuf::from(folder).join("target/release/reedbed")
    }

    fn built_in_cores(&self) -> impl Iterator<Item = &&str> {
        self.cores.iter().filter(|&&core| core != USERS_CORE)
    }
}

fn its_image_is_refused(release: &Release) {
    let scratch = Scratch::new();
    let (_board, port) = scratch.board_of(release.binary(), IPA);
    scratch.run(&format!("info --on {port} --link-timeout 20")).exits(3, "Build the image again");
}

fn rtl_folder_passes(release: &Release) {
    let scratch = Scratch::new();
    scratch.tool(release.binary(), "export .").ok();
    for core in release.built_in_cores() {
        scratch.run(&format!("regress {core} --rtl rtl")).ok();
        scratch.run(&format!("regress {core} --rtl rtl --on sim-usb")).ok();
    }
    scratch.run("synth --code 3,2 --iterations 1 --board ulx3s --no-route --rtl rtl").ok();
}

fn vectors_bench_passes(release: &Release) {
    for core in release.built_in_cores() {
        let scratch = Scratch::new();
        scratch.tool(release.binary(), &format!("vectors {core} --out .")).ok();
        std::fs::remove_dir_all(scratch.path("rtl")).unwrap();
        std::fs::remove_file(scratch.path("files.f")).unwrap();
        scratch.run("export .").ok();
        let list = if *core == AED { "reedbed_aed.f" } else { "files.f" };
        let line = format!("-g2012 -o bench -s vectors_bench -f {list} vectors_bench.sv");
        scratch.tool("iverilog", &line).ok();
        assert!(scratch.tool("vvp", "bench").ok().stdout.contains("PASS"));
    }
}

/// The new command extends a run that the release began, and the release then leaves it alone.
fn run_file_goes_forward(release: &Release) {
    for core in release.cores {
        let (scratch, line) = (with_released_core(), format!("{core} --ebn0 2 --out run.json"));
        scratch.tool(release.binary(), &format!("fer {line} --errors 20")).ok();
        assert_eq!(scratch.counts(&line), scratch.counts(&format!("{core} --ebn0 2 --gain 1.5")));
        scratch.tool(release.binary(), &format!("fer {line}")).exits(2, "version 3");
    }
}

macro_rules! tests_of {
    ($($module:ident: $release:ident),*) => {$(
        mod $module {
            use super::*;

            #[test]
            #[ignore = "builds the release"]
            fn the_new_host_refuses_its_image() {
                its_image_is_refused(&$release);
            }

            #[test]
            #[ignore = "builds the release"]
            fn its_rtl_folder_passes_alone_in_the_firmware_and_in_synthesis() {
                rtl_folder_passes(&$release);
            }

            #[test]
            #[ignore = "builds the release"]
            fn its_vectors_bench_passes_on_the_new_verilog() {
                vectors_bench_passes(&$release);
            }

            #[test]
            #[ignore = "builds the release"]
            fn its_run_file_is_extended() {
                run_file_goes_forward(&$release);
            }
        }
    )*};
}

tests_of!(v0_1_0: RELEASE_0_1_0, v0_2_0: RELEASE_0_2_0);
