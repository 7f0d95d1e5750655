//! What a user's core is compared with: its own C or C++ model, or one of our decoders.

use std::sync::Arc;

use super::manifest::Manifest;
use super::model::Program;
use codes::{BitMatrix, Code, Output, OutputKind};
use decoders::interface::{
    AnyDecoder, Config, Decoded, Engine, Frames, LlrFormat, ModelPath, Pipeline,
};
use system::error::{Result, refuse};
use system::{Cancel, Context, short_digest};

#[derive(Debug)]
pub(super) struct Reference {
    source: Source,
    conversion: Option<Conversion>,
}

#[derive(Debug)]
enum Source {
    Program(Arc<Program>),
    Like(AnyDecoder),
}

/// From what the reference gives to the words that leave the stream ports.
#[derive(Clone, Debug)]
enum Conversion {
    /// Our decoders give codewords.
    ToMessage(Code),
    /// A model gives an error mask if its core does. Each bit is for one position of the frame.
    ApplyMask { n: usize, positions: Vec<usize> },
}

impl Reference {
    pub fn new(
        manifest: &Manifest,
        code: &Code,
        output: Output,
        context: &Context,
    ) -> Result<Option<Self>> {
        if let Some(sources) = manifest.model()? {
            let folder = manifest.folder().into();
            let program = Program::new(sources, code.n(), output.bits(code), folder, context);
            let positions = super::adapter::masked_positions(manifest, output.kind, code)?;
            let conversion =
                positions.map(|positions| Conversion::ApplyMask { n: code.n(), positions });
            return Ok(Some(Self { source: Source::Program(program), conversion }));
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
        let conversion =
            (output.kind == OutputKind::Message).then(|| Conversion::ToMessage(code.clone()));
        Ok(Some(Self { source: Source::Like(ours), conversion }))
    }

    pub fn fingerprint(&self) -> u64 {
        match &self.source {
            Source::Program(program) => program.fingerprint(),
            Source::Like(ours) => short_digest([ours.label().as_bytes()]),
        }
    }

    pub fn title(&self) -> String {
        match &self.source {
            Source::Program(_) => "its own".into(),
            Source::Like(ours) => ours.title(),
        }
    }

    pub fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        let engine = match &self.source {
            Source::Program(program) => (path == ModelPath::Only).then(|| program.engine()),
            Source::Like(ours) => ours.engine(path),
        }?;
        Some(match self.conversion.clone() {
            Some(conversion) => Box::new(Converted { engine, conversion }),
            None => engine,
        })
    }
}

struct Converted {
    engine: Box<dyn Engine>,
    conversion: Conversion,
}

impl Engine for Converted {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let words = self.engine.decode(frames)?.words;
        Ok(Decoded::from(match &self.conversion {
            Conversion::ToMessage(code) => code.messages(&words),
            Conversion::ApplyMask { n, positions } => {
                // The failure flag comes after the mask, and has no position.
                let received = |frame: usize, bit: usize| {
                    positions.get(bit).is_some_and(|z| frames.quantised()[frame * n + z] < 0)
                };
                let corrected = |frame, bit| words.row(frame).bit(bit) != received(frame, bit);
                BitMatrix::from_fn(words.len(), words.columns(), corrected)
            }
        }))
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.engine.cancel_with(cancel);
    }
}
