//! Text that names settings, which each front end spells in its own way.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// Text for the user. It displays with its settings as the command's flags.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Message(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Part {
    Text(String),
    Setting(Mention),
}

/// A setting that a [`Message`] names, by its flag without the leading hyphens.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mention {
    /// With no value in particular, as in "check `--values`".
    Name(String),
    /// One that is on or off, turned on.
    Switch(String),
    /// With one of the words that it takes.
    Word(String, String),
    /// With a number, in decimal.
    Number(String, String),
}

/// A [`Message`] of these parts: text, mentions and other messages.
#[macro_export]
macro_rules! message {
    ($($part:expr),+ $(,)?) => {
        $crate::error::Message::default()$(.and($part))+
    };
}

/// Returns early with [`Error::Advised`](super::Error::Advised), for the parts of a message.
#[macro_export]
macro_rules! advise {
    ($($parts:tt)+) => {
        return Err($crate::error::Error::Advised($crate::error::message![$($parts)+]))
    };
}

pub use {advise, message};

impl Mention {
    #[doc(hidden)]
    pub fn name(name: &str) -> Self {
        Self::Name(name.into())
    }

    #[doc(hidden)]
    pub fn switch(name: &str) -> Self {
        Self::Switch(name.into())
    }

    #[doc(hidden)]
    pub fn word(name: &str, word: &str) -> Self {
        Self::Word(name.into(), word.into())
    }

    #[doc(hidden)]
    pub fn number(name: &str, number: impl Display) -> Self {
        Self::Number(name.into(), number.to_string())
    }
}

impl Message {
    /// The text, with each setting as `spell` writes it.
    pub fn spelled(&self, spell: impl Fn(&Mention) -> String) -> String {
        let text = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Setting(mention) => spell(mention),
        };
        self.0.iter().map(text).collect()
    }

    #[doc(hidden)]
    pub fn and(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }
}

impl Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(|mention| match mention {
            Mention::Name(name) | Mention::Switch(name) => format!("--{name}"),
            Mention::Word(name, value) | Mention::Number(name, value) => {
                format!("--{name} {value}")
            }
        }))
    }
}

impl<T: AsRef<str>> From<T> for Message {
    fn from(text: T) -> Self {
        Self(vec![Part::Text(text.as_ref().into())])
    }
}

impl From<Mention> for Message {
    fn from(mention: Mention) -> Self {
        Self(vec![Part::Setting(mention)])
    }
}
