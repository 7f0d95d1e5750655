//! The C library. include/reedbed.h says what each function does, and what it asks of its pointers.
#![allow(clippy::missing_safety_doc)]

mod boundary;

use std::ffi::{c_char, c_int};
use std::ops::Range;

use boundary::{input, last_error, on_a_thread, optional_output, output, required, status, text};
use reedbed::{
    BitMatrix, Code, Config, Context, DecodeOptions, Decoder, NoisyFrames, Quant, Targets, Values,
};
use system::error::{Result, refuse};

/// The channel's frames are made in parts of this size, and copied to the caller.
const VALUES_AT_ONCE: usize = 1 << 20;

/// Any target takes this many at once, so a decoder starts no thread for them.
const FRAMES_OF_ONE_THREAD: usize = 32;

pub struct Codec {
    decoder: Decoder,
    code: Code,
}

impl Codec {
    fn open(code: &str, decoder: &str, options: &str) -> Result<Self> {
        let mut config: Config = options.parse()?;
        for (name, value) in [("code", code), ("decoder", decoder)] {
            if !value.is_empty() {
                config = config.set(name, value)?;
            }
        }
        let context = Context::default();
        let config = decoders::for_core(&signoff::choice::with_code_read(&config, &context)?);
        let decoder = Decoder::open(&config, &Targets::default(), &context)?;
        Ok(Self { code: decoder.code(), decoder })
    }

    fn quant(&self) -> Result<Quant> {
        match self.decoder.quant() {
            Some(quant) => Ok(quant),
            None => refuse!(
                "{} works in floating point, and has no quantised LLRs",
                self.decoder.label()
            ),
        }
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn reedbed_open(
    code: *const c_char,
    decoder: *const c_char,
    options: *const c_char,
    codec: Option<&mut *mut Codec>,
) -> c_int {
    status(|| unsafe {
        let codec = required("codec", codec)?;
        *codec = std::ptr::null_mut();
        let opened =
            Codec::open(text("code", code)?, text("decoder", decoder)?, text("options", options)?)?;
        *codec = Box::into_raw(Box::new(opened));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn reedbed_close(codec: Option<Box<Codec>>) {
    status(|| {
        drop(codec);
        Ok(())
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn reedbed_error() -> *const c_char {
    last_error()
}

#[unsafe(no_mangle)]
pub extern "C" fn reedbed_n(codec: Option<&Codec>) -> usize {
    codec.map_or(0, |codec| codec.code.n())
}

#[unsafe(no_mangle)]
pub extern "C" fn reedbed_k(codec: Option<&Codec>) -> usize {
    codec.map_or(0, |codec| codec.code.k())
}

#[unsafe(no_mangle)]
pub extern "C" fn reedbed_llr_bits(codec: Option<&Codec>) -> usize {
    codec.and_then(|codec| codec.decoder.quant()).map_or(0, |quant| quant.width() as usize)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn reedbed_encode(
    codec: Option<&Codec>,
    frames: usize,
    messages: *const u8,
    words: *mut u8,
) -> c_int {
    status(|| unsafe {
        let code = &required("codec", codec)?.code;
        let messages =
            BitMatrix::from_bits(input("messages", messages, frames, code.k())?, code.k())?;
        code.encode(&messages)?.write_bits(output("words", words, frames, code.n())?);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn reedbed_message(
    codec: Option<&Codec>,
    frames: usize,
    words: *const u8,
    messages: *mut u8,
) -> c_int {
    status(|| unsafe {
        let code = &required("codec", codec)?.code;
        let words = BitMatrix::from_bits(input("words", words, frames, code.n())?, code.n())?;
        code.message(&words)?.write_bits(output("messages", messages, frames, code.k())?);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn reedbed_channel(
    codec: Option<&Codec>,
    channel: *const c_char,
    ebn0_db: f64,
    seed: u64,
    first: u64,
    frames: usize,
    llrs: *mut f32,
    sent: *mut u8,
) -> c_int {
    status(|| unsafe {
        let code = &required("codec", codec)?.code;
        let source = NoisyFrames::new(code, text("channel", channel)?.parse()?, ebn0_db, seed)?;
        transmit(code.n(), first, frames, llrs, sent, |indices| source.llrs(indices))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn reedbed_channel_quantised(
    codec: Option<&Codec>,
    channel: *const c_char,
    ebn0_db: f64,
    seed: u64,
    first: u64,
    frames: usize,
    llrs: *mut i8,
    sent: *mut u8,
) -> c_int {
    status(|| unsafe {
        let codec = required("codec", codec)?;
        let (code, quant) = (&codec.code, codec.quant()?);
        let source = NoisyFrames::new(code, text("channel", channel)?.parse()?, ebn0_db, seed)?;
        transmit(code.n(), first, frames, llrs, sent, |indices| source.quantised(quant, indices))
    })
}

unsafe fn transmit<T: Copy>(
    n: usize,
    mut first: u64,
    frames: usize,
    llrs: *mut T,
    sent: *mut u8,
    make: impl Fn(Range<u64>) -> Result<(Vec<T>, BitMatrix)>,
) -> Result<()> {
    let (llrs, sent) =
        unsafe { (output("llrs", llrs, frames, n)?, optional_output(sent, frames, n)?) };
    let part = VALUES_AT_ONCE / n * n;
    let mut sent = sent.chunks_mut(part);
    for llrs in llrs.chunks_mut(part) {
        let end = first.saturating_add((llrs.len() / n) as u64);
        let (made, words) = make(first..end)?;
        llrs.copy_from_slice(&made);
        words.write_bits(sent.next().unwrap_or_default());
        first = end;
    }
    Ok(())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn reedbed_decode(
    codec: Option<&mut Codec>,
    frames: usize,
    llrs: *const f32,
    words: *mut u8,
) -> c_int {
    let options = DecodeOptions::default();
    status(|| unsafe { decode(required("codec", codec)?, frames, llrs, words, &options) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn reedbed_decode_quantised(
    codec: Option<&mut Codec>,
    frames: usize,
    llrs: *const i8,
    words: *mut u8,
) -> c_int {
    let mut options = DecodeOptions::default();
    // A core decodes whatever is on its port, so nothing is refused for looking misread.
    (options.input.quantised, options.input.values) = (true, Some(Values::Llr));
    status(|| unsafe {
        let codec = required("codec", codec)?;
        codec.quant()?;
        decode(codec, frames, llrs, words, &options)
    })
}

unsafe fn decode<T: Copy + Into<f64> + Sync>(
    codec: &mut Codec,
    frames: usize,
    llrs: *const T,
    words: *mut u8,
    options: &DecodeOptions,
) -> Result<()> {
    let n = codec.code.n();
    let llrs = unsafe { input("llrs", llrs, frames, n)? };
    let mut work = || codec.decoder.decode(llrs, options);
    let decoded = if frames <= FRAMES_OF_ONE_THREAD { work() } else { on_a_thread(work) }?;
    decoded.words.write_bits(unsafe { output("words", words, frames, n)? });
    Ok(())
}
