//! What a user's core is compared with: its own C or C++ model, or one of our decoders.

use std::sync::{Arc, OnceLock};

use super::adapter::masked_positions;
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
    /// With the kind of word that the core gives.
    Like(AnyDecoder, OutputKind),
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
        if output.has_failure_flag {
            refuse!(
                "like: our decoders have no failure flag to compare out_failed with. Leave one of \
                 the two out"
            );
        }
        let quant = manifest.quant()?;
        let known =
            Config { quant: Some(LlrFormat::Quantised(quant)), ..Config::new(code.clone()) };
        let ours = flags
            .parse()
            .and_then(|given| decoders::built_in(&known.and(given), Pipeline::Shallow));
        let ours = ours.map_err(|error| error.at("like"))?;
        if ours.code() != *code || ours.quant() != Some(quant) {
            refuse!("like: {} does not have the manifest's code and quant", ours.label());
        }
        Ok(Some(Self::Like(ours, output.kind)))
    }

    pub fn fingerprint(&self) -> u64 {
        match self {
            Self::Program(program) => program.sources.fingerprint(),
            Self::Like(ours, _) => short_digest([ours.label().as_bytes()]),
        }
    }

    pub fn title(&self) -> String {
        if let Self::Like(ours, _) = self { ours.title() } else { "its own".into() }
    }

    pub fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        match self {
            Self::Program(program) => (path == ModelPath::Only).then(|| program.engine()),
            Self::Like(ours, OutputKind::Codeword) => ours.engine(path),
            Self::Like(ours, OutputKind::Message) => {
                Some(Box::new(Messages { engine: ours.engine(path)?, code: ours.code() }))
            }
        }
    }
}

/// Gives the messages of the codewords that one of our decoders gives.
struct Messages {
    engine: Box<dyn Engine>,
    code: Code,
}

impl Engine for Messages {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        Ok(self.code.messages(&self.engine.decode(frames)?.words).into())
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.engine.cancel_with(cancel);
    }
}
