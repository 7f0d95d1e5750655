//! Times `Decoder::decode` on a file of 32-bit floats, and prints frames a second.
//!
//!     cargo run --release --example decode_rate -- llrs.f32 --code 7,2

use std::time::Instant;

use reedbed::{Context, DecodeOptions, Decoder, Targets};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let (path, flags) = words.split_first().ok_or("give a file, and the decoder's flags")?;
    let llrs: Vec<f32> =
        std::fs::read(path)?.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    let mut decoder =
        Decoder::open(&flags.join(" ").parse()?, &Targets::default(), &Context::default())?;

    let started = Instant::now();
    let frames = decoder.decode(&llrs, &DecodeOptions::default())?.words.len();
    println!("{:.0}", frames as f64 / started.elapsed().as_secs_f64());
    Ok(())
}
