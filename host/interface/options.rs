//! A decoder as users write it: in flags, in run files and in failure bundles.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::code::BlockCode;
use crate::error::{Error, Result, refuse};

/// An option that a family of decoders takes. Families that share a key must read it alike.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    /// As in JSON. Its flag has hyphens for the underscores.
    pub key: &'static str,
    pub alias: Option<&'static str>,
    pub value_name: &'static str,
    pub help: &'static str,
    /// From what a user wrote to the one way of storing it.
    pub read: fn(&str) -> Result<Value>,
    /// Whether it can change a decoded word, rather than only speed and size.
    pub decides_output: bool,
}

impl Setting {
    /// A whole number that decides the output.
    pub const fn number(key: &'static str, value_name: &'static str, help: &'static str) -> Self {
        let read = |text: &str| match text.parse::<u32>() {
            Ok(number) => Ok(number.into()),
            Err(_) => refuse!("`{text}` is not a whole number"),
        };
        Self { key, alias: None, value_name, help, read, decides_output: true }
    }

    pub const fn with_help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub const fn for_speed_only(self) -> Self {
        Self { decides_output: false, ..self }
    }
}

/// Values by key, in the order in which they were set.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Options(Map<String, Value>);

impl Options {
    pub const CODE: &str = "code";
    pub const DECODER: &str = "decoder";
    /// The path of a user's manifest.
    pub const CORE: &str = "core";

    pub fn of(code: impl Into<BlockCode>, family: &str) -> Self {
        Self::default().with(Self::CODE, code.into().name()).with(Self::DECODER, family)
    }

    pub fn flag(key: &str) -> String {
        format!("--{}", key.replace('_', "-"))
    }

    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.to_owned(), value.into());
        self
    }

    /// These, and then `others` in place of any that have the same keys.
    pub fn and(mut self, others: Self) -> Self {
        self.0.extend(others.0);
        self
    }

    pub fn only(mut self, keep: impl Fn(&str) -> bool) -> Self {
        self.0.retain(|key, _| keep(key));
        self
    }

    pub fn is_empty(&self) -> bool {
        self.entries().next().is_none()
    }

    /// Whether they say which code, without a board's help.
    pub fn name_a_code(&self) -> bool {
        self.has(Self::CODE) || self.has(Self::CORE)
    }

    pub fn has(&self, key: &str) -> bool {
        self.text(key).is_some()
    }

    pub fn text(&self, key: &str) -> Option<String> {
        let value = self.0.get(key).filter(|value| !value.is_null())?;
        Some(value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }

    pub fn get<T: FromStr<Err: Display>>(&self, key: &str) -> Result<Option<T>> {
        let parse = |text: String| {
            text.parse()
                .map_err(|cause| Error::Input(format!("{} {text}: {cause}", Self::flag(key))))
        };
        self.text(key).map(parse).transpose()
    }

    /// The options that are set, as key and text.
    pub fn entries(&self) -> impl Iterator<Item = (&str, String)> {
        self.0.keys().filter_map(|key| Some((key.as_str(), self.text(key)?)))
    }

    /// As `key=value` words. No value may hold a space.
    pub fn to_words(&self) -> String {
        self.entries().map(|(key, text)| format!("{key}={text}")).collect::<Vec<_>>().join(" ")
    }

    pub fn from_words(words: &str) -> Self {
        let pairs = words.split(' ').filter_map(|word| word.split_once('='));
        pairs.fold(Self::default(), |options, (key, text)| options.with(key, text))
    }

    /// The first of these that `others` lacks or has otherwise: its key, our text and theirs.
    pub fn first_difference(&self, others: &Self) -> Option<(&str, String, String)> {
        let mut differing =
            self.entries().filter(|(key, ours)| others.text(key).as_ref() != Some(ours));
        let (key, ours) = differing.next()?;
        // A matrix is stored whole, which is too long for a message.
        let shown = |text: String| match text.parse::<BlockCode>() {
            Ok(code) if key == Self::CODE && code.is_matrix() => code.to_string(),
            _ => text,
        };
        Some((key, shown(ours), others.text(key).map_or_else(|| "unset".into(), shown)))
    }
}
