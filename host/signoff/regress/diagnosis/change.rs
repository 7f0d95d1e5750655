//! One key of a manifest, set to another value, and how that is put to the user.

use serde_json::json;
use toml::Value;

use super::Diagnosis;
use crate::user_core::{Manifest, UserCore};
use codes::BitMatrix;
use decoders::interface::AnyDecoder;
use system::Context;
use system::error::{ErrorKind, Result};

const CHECK_THE_CODE: &str =
    "Check first that this is the code that you meant: miswired bits give another generator too.";

#[derive(Clone)]
pub(super) struct Change {
    pub key: &'static str,
    pub value: Value,
    /// As it can follow "The core works with".
    pub cause: &'static str,
    /// What the user is told to do.
    pub edit: String,
    /// A file that `edit` names, and the matrix in it.
    pub generator: Option<(String, BitMatrix)>,
}

impl Change {
    pub fn new(
        manifest: &Manifest,
        key: &'static str,
        value: impl Into<Value>,
        cause: &'static str,
    ) -> Self {
        let value = value.into();
        Self { key, edit: manifest.advice(key, &value), value, cause, generator: None }
    }

    /// To the second of `values`, or else to the first if the manifest has the second already.
    pub fn toggled<T: Into<Value>>(
        manifest: &Manifest,
        key: &'static str,
        values: [T; 2],
        cause: &'static str,
    ) -> Self {
        let [default, other] = values.map(Into::into);
        let value = if manifest.value(key) == Some(&other) { default } else { other };
        Self::new(manifest, key, value, cause)
    }

    pub fn reversal(manifest: &Manifest) -> Self {
        Self::toggled(manifest, "reverse", [false, true], "its positions in reversed order")
    }

    pub fn other_bit_order(manifest: &Manifest) -> Self {
        Self::toggled(manifest, "bit_order", ["lsb-first", "msb-first"], "the other bit order")
    }

    /// There is none unless the manifest names one port as the reset.
    pub fn other_polarity(manifest: &Manifest) -> Option<Self> {
        let mut ports = manifest.value("ports").cloned()?;
        let name = ports.get("rst")?.as_str()?.trim();
        let name = name.strip_prefix(['!', '~']).map_or(format!("!{name}"), str::to_owned);
        let path = manifest.path().display();
        let edit = format!("under [ports] in {path}, write `rst = {}`", json!(name));
        ports["rst"] = name.into();
        Some(Self { edit, ..Self::new(manifest, "ports", ports, "the other polarity of reset") })
    }
}

/// The core with `changes`, unless they do not suit it.
pub(super) fn load(
    manifest: &Manifest,
    changes: &[Change],
    context: &Context,
) -> Result<Option<AnyDecoder>> {
    let keys = changes.iter().map(|change| (change.key, change.value.clone()));
    match manifest.with(keys).and_then(|changed| UserCore::load(changed, &context.silenced())) {
        Err(error) if error.kind() == ErrorKind::Input => Ok(None),
        loaded => loaded.map(Some),
    }
}

/// Puts the first of `remedies` into words, with the others as alternatives.
pub(super) fn advise(remedies: &[Vec<Change>]) -> Diagnosis {
    let mut sentences = Vec::new();
    for changes in remedies {
        let opening = if sentences.is_empty() { "The core works" } else { "It works as well" };
        let causes = Vec::from_iter(changes.iter().map(|it| it.cause)).join(" and ");
        let edits = Vec::from_iter(changes.iter().map(|it| it.edit.as_str())).join("; ");
        sentences.push(format!("{opening} with {causes}: {edits}."));
    }
    let generator = remedies.iter().flatten().find_map(|change| change.generator.clone());
    sentences.extend(generator.is_some().then(|| CHECK_THE_CODE.into()));
    let cause = (!remedies.is_empty()).then(|| sentences.join(" "));
    Diagnosis { cause, generator, ..Diagnosis::default() }
}
