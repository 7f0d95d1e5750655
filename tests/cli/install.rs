//! The ways to install, each of which must carry the Verilog with it.

use std::path::Path;

use crate::support::{ROOT, Scratch, counts, finish, python, text};

/// Decodes a Reed-Muller, a BCH and a 5G code, and tests one of our cores and one of a user's.
fn use_command(scratch: &Scratch, command: &Path) {
    assert!(scratch.tool(command, "regress --code 4,2").ok().stdout.contains("pass"));
    scratch.tool(command, "decode {data}/inputs/good.npy --code 5,2").gives_the_sent_words();
    scratch.write("message.hex", "b2e0\n");
    for code in ["bch:31,11", "nr:32,11"] {
        scratch.write(
            "word.hex",
            scratch.tool(command, &format!("encode message.hex --code {code}")).ok().stdout,
        );
        let line = format!("decode word.hex --code {code} --values bits --emit message");
        assert_eq!(scratch.tool(command, &line).ok().stdout, "b2e0\n");
    }
    scratch.tool("cp", &format!("'{ROOT}/examples/secded/secded_decoder.v' .")).ok();
    scratch.tool(command, "manifest secded_decoder.v --code hamming:39,32 --out core.toml").ok();
    assert!(scratch.tool(command, "regress --core core.toml").ok().stdout.contains("pass"));
    scratch.tool(command, "fer --core core.toml --ebn0 3 --out run.json").ok();
    scratch.tool(command, "plot run.json --out fer.png").ok();
}

fn install_and_use(scratch: &Scratch, flags: &str) {
    scratch.tool(env!("CARGO"), &format!("install --locked --root installed {flags}")).ok();
    let binary = scratch.path("installed/bin/reedbed");
    use_command(scratch, &binary);
    assert!(
        scratch
            .tool(&binary, "synth --code 3,2 --iterations 1 --board ulx3s --cores 1 --no-route")
            .ok()
            .stdout
            .contains("Argmax")
    );
}

#[test]
#[ignore = "slow"]
fn from_git() {
    // Cargo assumes that its clones never change, so in a used folder it would install an older build.
    install_and_use(&Scratch::new(), &format!("--git 'file://{ROOT}' --target-dir fresh"));
}

#[test]
#[ignore = "slow"]
fn from_a_checkout() {
    install_and_use(
        &Scratch::new(),
        &format!("--path '{ROOT}' --target-dir '{ROOT}/target/install'"),
    );
}

/// Into a fresh virtual environment, outside the checkout.
fn pip_install_and_use(scratch: &Scratch, source: &str) {
    scratch.tool(python(), "-m venv fresh").ok();
    let mut pip = scratch.command(scratch.path("fresh/bin/pip"), &format!("install {source}"));
    pip.env("CARGO_TARGET_DIR", format!("{ROOT}/target/pip"));
    finish(pip, &[]).ok();
    let (command, python) = (scratch.path("fresh/bin/reedbed"), scratch.path("fresh/bin/python"));
    use_command(scratch, &command);

    let script = "import json, sys, numpy, reedbed\n\
        words = reedbed.Decoder('5,2').decode(numpy.load(sys.argv[1]))\n\
        words = ''.join(numpy.packbits(word).tobytes().hex() + '\\n' for word in words)\n\
        json.dump({'words': words, 'points': reedbed.fer('6,2', ebn0=[2, 3])}, sys.stdout)";
    scratch.write("use.py", script);
    let found = scratch.tool(python, "use.py {data}/inputs/good.npy").ok().json();
    assert_eq!(found["words"], text("inputs/sent.hex"));
    assert_eq!(counts(&found), scratch.counts("--code 6,2 --ebn0 2,3"));
}

#[test]
#[ignore = "slow"]
fn with_pip_from_git() {
    pip_install_and_use(&Scratch::new(), &format!("'git+file://{ROOT}'"));
}

#[test]
#[ignore = "slow"]
fn with_pip_from_a_wheel_made_from_the_sdist() {
    let scratch = Scratch::new();
    let mut maturin = scratch
        .command("maturin", &format!("build --release --sdist --out {:?}", scratch.path("")));
    maturin.current_dir(ROOT).env("CARGO_TARGET_DIR", format!("{ROOT}/target/pip"));
    finish(maturin, &[]).ok();
    let wheel = scratch.files_named("reedbed-").into_iter().find(|name| name.contains("abi3"));
    pip_install_and_use(&scratch, &wheel.unwrap());
}
