//! What a user's core is compared with: its own C or C++ model, one of our decoders, or a code's encoder.

use std::sync::{Arc, OnceLock};

use super::adapter::masked_positions;
use super::encoder::Encoder;
use super::manifest::Manifest;
use super::model::Program;
use codes::{Code, Output, OutputKind};
use decoders::interface::{
    AnyDecoder, Config, Decoded, Engine, Frames, LlrFormat, ModelPath, Pipeline,
};
use system::error::{Result, refuse};
use system::{Cancel, Context, short_digest};

#[derive(Debug)]
pub(super) enum Reference {
    Program(Arc<Program>),
    /// With the form of the core's words.
    Like(AnyDecoder, Output),
    Encoder(Encoder),
}

impl Reference {
    pub fn new(
        manifest: &Manifest,
        code: &Code,
        output: Output,
        context: &Context,
    ) -> Result<Option<Self>> {
        if let Some(sources) = manifest.model()? {
            return Ok(Some(Self::Program(Arc::new(Program {
                sources,
                n: code.n(),
                word_bits: output.bits(code),
                masked_positions: masked_positions(manifest, output.kind, code)?
                    .unwrap_or_default(),
                folder: manifest.folder().into(),
                context: context.clone(),
                built: OnceLock::new(),
            }))));
        }
        let Some(flags) = &manifest.like else { return Ok(None) };
        let quant = manifest.quant()?;
        let known =
            Config { quant: Some(LlrFormat::Quantised(quant)), ..Config::new(code.linear()) };
        let ours = flags
            .parse()
            .and_then(|given| decoders::built_in(&known.and(given), Pipeline::Shallow));
        let ours = ours.map_err(|error| error.at("like"))?;
        if ours.code() != code.linear() || ours.quant() != Some(quant) {
            refuse!("like: {} does not have the manifest's code and quant", ours.label());
        }
        if output.has_failure_flag && !decoders::can_give_up(&ours) {
            refuse!(
                "like: {} has no failure flag to compare out_failed with. Leave one of the two out",
                ours.title()
            );
        }
        Ok(Some(Self::Like(ours, output)))
    }

    pub fn fingerprint(&self) -> u64 {
        match self {
            Self::Program(program) => program.sources.fingerprint(),
            Self::Like(ours, _) => short_digest([ours.label().as_bytes()]),
            Self::Encoder(encoder) => encoder.code.as_ref().map_or(0, Code::hash),
        }
    }

    pub fn title(&self) -> String {
        if let Self::Like(ours, _) = self { ours.title() } else { "its own".into() }
    }

    pub fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        match self {
            Self::Program(program) => (path == ModelPath::Only).then(|| program.engine()),
            Self::Encoder(encoder) => {
                (path == ModelPath::Only).then(|| Box::new(encoder.clone()) as _)
            }
            Self::Like(ours, output) if *output == Output::default() => ours.engine(path),
            Self::Like(ours, output) => Some(Box::new(Reshaped {
                engine: ours.engine(path)?,
                code: ours.code(),
                output: *output,
            })),
        }
    }
}

/// Gives the words of one of our decoders in a core's form. Its flag says that a word is no codeword.
struct Reshaped {
    engine: Box<dyn Engine>,
    code: Code,
    output: Output,
}

impl Engine for Reshaped {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let (found, Self { code, output, .. }) = (self.engine.decode(frames)?.words, &*self);
        let data = if output.kind == OutputKind::Message { &code.messages(&found) } else { &found };
        let mut words = data.with_columns(output.bits(code));
        for (row, word) in found.iter().enumerate() {
            if output.has_failure_flag && !code.contains(word) {
                words.flip(row, output.data_bits(code));
            }
        }
        Ok(words.into())
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.engine.cancel_with(cancel);
    }
}
