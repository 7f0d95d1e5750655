//! Which decoder, and with what settings: in flags, in run files and in failure bundles.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::settings::{LlrFormat, Rule, Schedule};
use codes::Code;
use system::error::{Error, Result, refuse};

/// Declares `Config`, and what is done alike with each field. After its type comes what reads it.
macro_rules! config {
    ($($(#[$attribute:meta])* $key:ident: $type:ty = $read:path,)*) => {
        /// Which decoder: all that the command's flags under "Decoder" say. What is left out takes
        /// the decoder's default, and a setting that the decoder does not have is refused.
        ///
        /// The default chooses nothing, which suits a board, since that reports its own decoder.
        ///
        /// ```
        /// use reedbed::{Code, Config};
        ///
        /// let config = Config { iterations: Some(3), ..Config::new(Code::new(6, 3)?) };
        /// assert_eq!(config, "--code 6,3 --iterations 3".parse()?);
        /// assert!(config.set("speed", "11").is_err());
        /// # Ok::<(), reedbed::Error>(())
        /// ```
        #[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
        pub struct Config {
            $($(#[$attribute])* #[serde(skip_serializing_if = "Option::is_none")] pub $key: Option<$type>,)*
        }

        impl Config {
            fn set_field(mut self, key: &str, text: &str) -> Result<Self> {
                match key {
                    $(stringify!($key) => self.$key = Some($read(text)?),)*
                    _ => refuse!("it is not an option of any decoder"),
                }
                Ok(self)
            }

            /// These settings, and then `others` in place of any that both have.
            #[must_use]
            pub fn and(self, others: Self) -> Self {
                Self { $($key: others.$key.or(self.$key),)* }
            }

            /// The settings that are made, each as its key and its value in words.
            pub fn entries(&self) -> impl Iterator<Item = (&'static str, &dyn Display)> {
                [$(self.$key.as_ref().map(|it| (stringify!($key), it as &dyn Display)),)*].into_iter().flatten()
            }

            /// The first of these that `others` lacks or has otherwise: its key, our value and theirs.
            pub fn first_difference(&self, others: &Self) -> Option<(&'static str, String, String)> {
                $(if let Some(ours) = self.$key.as_ref().filter(|_| self.$key != others.$key) {
                    let theirs = others.$key.as_ref().map_or("unset".into(), ToString::to_string);
                    return Some((stringify!($key), ours.to_string(), theirs));
                })*
                None
            }
        }
    };
}

config! {
    /// The code.
    code: Code = str::parse,
    /// In place of `code`: a matrix's file, as `--code` takes it. It is read when a decoder is opened.
    #[serde(skip)]
    code_file: String = as_it_is,
    /// A built-in decoder, by its name for `--decoder`.
    decoder: String = as_it_is,
    /// The numbers that it takes.
    quant: LlrFormat = str::parse,
    /// For the decoders that iterate.
    iterations: usize = whole_number,
    /// The directions that each iteration takes.
    schedule: Schedule = str::parse,
    /// How two LLRs are projected into one.
    rule: Rule = str::parse,
    /// The candidates or paths that are kept.
    list: usize = whole_number,
    /// The candidates that must agree for a frame to end early.
    votes: usize = whole_number,
    /// The most flips in the information set.
    order: usize = whole_number,
    /// A core's processing units.
    pus: u32 = whole_number,
    /// The registers in a first-order decoder.
    fod_depth: u32 = whole_number,
    /// The registers in a crossbar.
    crossbar_depth: u32 = whole_number,
    /// The path of the manifest of a core of your own.
    core: String = as_it_is,
    /// That core's top module. This and the two hashes are stored to tell one core from another.
    top: String = as_it_is,
    /// Of its sources and ports.
    core_hash: String = as_it_is,
    /// Of its model.
    model_hash: String = as_it_is,
}

impl Config {
    /// The default decoder of `code`.
    pub fn new(code: impl Into<Code>) -> Self {
        Self { code: Some(code.into()), ..Self::default() }
    }

    /// The built-in decoder called `decoder`, for `code`.
    pub fn of(code: impl Into<Code>, decoder: &str) -> Self {
        Self { decoder: Some(decoder.into()), ..Self::new(code) }
    }

    /// Sets what the flag `--name` sets. Underscores may stand for its hyphens.
    pub fn set(self, name: &str, text: &str) -> std::result::Result<Self, Error> {
        self.read(&name.replace('-', "_"), text).map_err(|error| error.at(Self::flag(name)))
    }
}

/// For reedbed's own crates.
#[doc(hidden)]
impl Config {
    /// What `decoder` is for a core of your own.
    pub const USERS_CORE: &str = "user";
    /// The same for a function of the library's caller.
    pub const FUNCTION: &str = "function";

    /// `set`, for a caller that names the flag itself if there is an error.
    pub fn read(self, key: &str, text: &str) -> Result<Self> {
        match key {
            "code" if !codes::is_name(text) => self.set_field("code_file", text),
            "permutations" => self.set_field("list", text),
            _ => self.set_field(key, text),
        }
    }

    pub fn flag(key: &str) -> String {
        format!("--{}", key.replace('_', "-"))
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries().any(|(made, _)| made == key)
    }

    pub fn is_of_a_users_core(&self) -> bool {
        self.core.is_some() || self.decoder.as_deref() == Some(Self::USERS_CORE)
    }

    /// Whether it says which code, without a board's help.
    pub fn names_a_code(&self) -> bool {
        self.code.is_some() || self.code_file.is_some() || self.core.is_some()
    }

    /// Without the settings that change only speed and size.
    pub fn without_timing(self) -> Self {
        Self { pus: None, fod_depth: None, crossbar_depth: None, ..self }
    }

    /// Only what decides the words: a manifest's path does not, though its contents do.
    pub fn deciding(self) -> Self {
        Self { core: None, ..self.without_timing() }
    }

    /// As `key=value` words.
    pub fn to_words(&self) -> String {
        Vec::from_iter(self.entries().map(|(key, value)| format!("{key}={value}"))).join(" ")
    }

    /// The words by which a board names its core. It reports the code and the format apart.
    pub fn to_description(&self) -> String {
        Self { code: None, quant: None, rule: None, core: None, model_hash: None, ..self.clone() }
            .to_words()
    }

    /// The inverse of `to_description`. A board must not be able to name a file of ours.
    pub(crate) fn from_description(words: &str) -> Result<Self> {
        let mut pairs = words.split(' ').filter_map(|word| word.split_once('='));
        let all = pairs.try_fold(Self::default(), |config, (key, text)| config.set(key, text))?;
        Ok(Self { code: None, code_file: None, core: None, ..all })
    }
}

/// Reads flags such as `--code 7,2 --quant 3:3`, as a manifest's `like` has them.
impl FromStr for Config {
    type Err = Error;

    fn from_str(flags: &str) -> Result<Self> {
        // A value may hold `=` too, as in polar:32,12,crc=6.
        let parts = |word: &str| if word.starts_with("--") { 2 } else { 1 };
        let mut words = flags.split_whitespace().flat_map(|word| word.splitn(parts(word), '='));
        let mut config = Self::default();
        while let Some(flag) = words.next() {
            config = match (flag.strip_prefix("--"), words.next()) {
                (Some(name), Some(text)) => config.set(name, text)?,
                (Some(_), None) => refuse!("{flag} needs a value"),
                (None, _) => refuse!("{flag} is not an option of any decoder"),
            };
        }
        Ok(config)
    }
}

fn as_it_is(text: &str) -> Result<String> {
    Ok(text.into())
}

fn whole_number<T: TryFrom<u32>>(text: &str) -> Result<T> {
    match text.parse::<u32>().map(T::try_from) {
        Ok(Ok(number)) => Ok(number),
        _ => refuse!("`{text}` is not a whole number"),
    }
}

/// A field of [`Config`] that a family of decoders takes, and what it means to that family.
#[derive(Clone, Copy)]
pub struct Setting {
    pub key: &'static str,
    pub value_name: &'static str,
    pub help: &'static str,
}

impl Setting {
    pub const fn new(key: &'static str, value_name: &'static str, help: &'static str) -> Self {
        Self { key, value_name, help }
    }

    pub const fn with_help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }
}
