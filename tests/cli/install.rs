//! The two ways to install, each of which must carry the Verilog with it.

use crate::support::{ROOT, Scratch};

/// Both share one folder of compiled dependencies.
fn install_and_use(scratch: &Scratch, source: &str) {
    scratch
        .tool(
            env!("CARGO"),
            &format!(
                "install --locked --root installed --target-dir '{ROOT}/target/install' {source}"
            ),
        )
        .ok();
    let binary = scratch.path("installed/bin/reedbed");
    assert!(scratch.tool(&binary, "regress --code 4,2").ok().stdout.contains("pass"));
    assert!(scratch.tool(&binary, "fer --code 4,2 --ebn0 3").ok().stdout.contains("FER"));
    assert!(
        scratch
            .tool(&binary, "synth --code 3,2 --iterations 1 --board ulx3s --no-route")
            .ok()
            .stdout
            .contains("Argmax")
    );
}

#[test]
#[ignore = "slow"]
fn from_git() {
    install_and_use(&Scratch::new(), &format!("--git 'file://{ROOT}'"));
}

#[test]
#[ignore = "slow"]
fn from_the_package_archive() {
    let scratch = Scratch::new();
    let name = concat!("reedbed-", env!("CARGO_PKG_VERSION"));
    let package = format!(
        "package --locked --no-verify --allow-dirty --manifest-path '{ROOT}/Cargo.toml' --target-dir ."
    );
    scratch.tool(env!("CARGO"), &package).ok();
    scratch.tool("tar", &format!("xzf package/{name}.crate")).ok();
    install_and_use(&scratch, &format!("--path {name}"));
}
