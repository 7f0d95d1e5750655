//! Rebuilds the crate when a file is added to a folder that it embeds.

fn main() {
    for folder in ["rtl", "firmware", "verilator"] {
        println!("cargo::rerun-if-changed=../../{folder}");
    }
}
