//! What a family makes of its settings: one of our own decoders, described for the harness.

use std::sync::Arc;

use crate::interface::{
    Config, Core, DecoderSpec, Engine, Estimates, ExactTiming, Input, LlrFormat, ModelPath,
    Parameters, Rule,
};
use codes::{Code, Output};

/// Makes a decoder's model for a path, if it has one there.
pub(crate) type Models = Box<dyn Fn(ModelPath) -> Option<Box<dyn Engine>> + Send + Sync>;

/// For a decoder that is written only once.
pub(crate) fn one_model(make: impl Fn() -> Box<dyn Engine> + Send + Sync + 'static) -> Models {
    Box::new(move |path| (path == ModelPath::Only).then(&make))
}

/// The fields answer the methods of [`DecoderSpec`] that have their names.
pub(crate) struct BuiltIn {
    pub code: Code,
    pub config: Config,
    pub title: String,
    pub models: Models,
    pub rtl: Option<Rtl>,
    pub published_as: Option<[String; 4]>,
    pub can_run_out_of_work: bool,
}

/// What a [`Core`] has that does not follow from its decoder.
pub(crate) struct Rtl {
    /// Follows the code in its name.
    pub name: String,
    /// Follows its name in a test report.
    pub details: String,
    pub top: &'static str,
    pub parameters: Parameters,
    pub soft_taps: usize,
    pub timing: Arc<dyn ExactTiming>,
    pub estimates: Estimates,
}

pub(crate) fn parameters<T: ToString>(values: &[(&str, T)]) -> Parameters {
    values.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect()
}

/// The decoder, rule, quant and iterations of `config`, each empty if it is not set.
pub(crate) fn published_as(config: &Config) -> Option<[String; 4]> {
    let value = |key| config.entries().find(|it| it.0 == key).map(|it| it.1.to_string());
    Some(["decoder", "rule", "quant", "iterations"].map(|key| value(key).unwrap_or_default()))
}

impl BuiltIn {
    /// One without Verilog, which the paper does not plot.
    pub fn new(code: impl Into<Code>, config: Config, title: String, models: Models) -> Self {
        let (code, can_run_out_of_work) = (code.into(), false);
        Self { code, config, title, models, rtl: None, published_as: None, can_run_out_of_work }
    }
}

impl DecoderSpec for BuiltIn {
    fn code(&self) -> Code {
        self.code.clone()
    }

    fn config(&self) -> Config {
        self.config.clone()
    }

    fn title(&self) -> String {
        self.title.clone()
    }

    fn input(&self) -> Input {
        match (self.config.quant, self.config.rule) {
            (Some(LlrFormat::Quantised(quant)), _) => Input::Quantised(quant),
            (_, Some(Rule::Tanh)) => Input::TrueLlrs,
            _ => Input::Llrs,
        }
    }

    fn engine(&self, path: ModelPath) -> Option<Box<dyn Engine>> {
        (self.models)(path)
    }

    fn core(&self) -> Option<Core> {
        let rtl = self.rtl.as_ref()?;
        Some(Core {
            name: format!("{} {}", self.code, rtl.name),
            test_name: format!("{} {} {}", self.code, rtl.name, rtl.details),
            code: self.code(),
            quant: self.config.quant?.quant()?,
            output: Output::default(),
            top: rtl.top.into(),
            parameters: rtl.parameters.clone(),
            own_files: None,
            takes_beats: false,
            soft_taps: rtl.soft_taps,
            exact_timing: Some(Arc::clone(&rtl.timing)),
            relaxed: false,
            description: self.config.to_description(),
            estimates: rtl.estimates.clone(),
        })
    }

    fn can_run_out_of_work(&self) -> bool {
        self.can_run_out_of_work
    }

    fn published_as(&self) -> Option<[String; 4]> {
        self.published_as.clone()
    }
}
