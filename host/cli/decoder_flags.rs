//! The flags that choose a decoder, gathered from the list of decoders.

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgMatches, Command};
use serde_json::Value;

use crate::api::Choice;
use crate::code;
use crate::decoders::{self, FAMILIES};
use crate::error::Result;
use crate::interface::{Options, Setting};

#[derive(Clone)]
pub(super) struct DecoderFlags(pub Options);

impl DecoderFlags {
    pub fn choice(&self) -> Choice {
        Choice(self.0.clone())
    }
}

/// A line for each way to name a code.
pub(super) fn code_help() -> String {
    let line = |example: &str, meaning: &str| format!("\n{example:<15} {meaning}");
    let mut help = "The code, of up to 1,024 bits:".to_owned();
    help += &line("7,2", "The Reed-Muller code RM(7,2), as m,r in either order");
    help.extend(code::FAMILIES.iter().map(|family| line(family.example, family.summary)));
    help + &line("FILE", "A generator matrix. Row i is message bit i")
        + &line("parity:FILE", "A parity-check matrix. FILE.alist is one without the prefix")
}

/// One for each key.
fn distinct_settings() -> Vec<&'static Setting> {
    let mut distinct: Vec<&Setting> = Vec::new();
    for setting in decoders::settings() {
        if distinct.iter().all(|known| known.key != setting.key) {
            distinct.push(setting);
        }
    }
    distinct
}

/// A line for each thing that the flag means, after the decoders to which it means that.
fn help(key: &str) -> String {
    let mut meanings: Vec<(Vec<&str>, &str)> = Vec::new();
    for family in FAMILIES {
        for setting in family.settings.iter().filter(|setting| setting.key == key) {
            match meanings.iter_mut().find(|(_, help)| *help == setting.help) {
                Some((names, _)) => names.push(family.name),
                None => meanings.push((vec![family.name], setting.help)),
            }
        }
    }
    let lines: Vec<_> =
        meanings.iter().map(|(names, help)| format!("{}: {help}", names.join(", "))).collect();
    lines.join("\n")
}

impl clap::Args for DecoderFlags {
    fn augment_args(command: Command) -> Command {
        let flag =
            |key: &'static str| Arg::new(key).long(key.replace('_', "-")).help_heading("Decoder");
        let families =
            FAMILIES.iter().map(|family| PossibleValue::new(family.name).help(family.summary));
        let read_code = |text: &str| -> Result<Value> { Ok(decoders::code_option(text)?.into()) };
        let common = [
            flag(Options::CODE)
                .value_name("CODE")
                .value_parser(read_code)
                .help(code_help() + "\nA board knows its own code"),
            flag(Options::DECODER)
                .value_name("DECODER")
                .value_parser(PossibleValuesParser::new(families))
                .help(format!(
                    "Which decoder [default: {} for RM codes, else one that suits the code]",
                    FAMILIES[0].name
                )),
            flag(Options::CORE)
                .value_name("FILE.toml")
                .conflicts_with(Options::DECODER)
                .help("A core of your own, in place of --code and --decoder: its manifest"),
        ];
        let own = distinct_settings().into_iter().map(|setting| {
            let flag = flag(setting.key).value_name(setting.value_name).value_parser(setting.read);
            flag.help(help(setting.key)).visible_aliases(setting.alias)
        });
        command.args(common).args(own)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for DecoderFlags {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let read = |key: &'static str| Some((key, matches.get_one::<Value>(key)?.clone()));
        let text = |key: &'static str| Some((key, matches.get_one::<String>(key)?.as_str().into()));
        let common = [read(Options::CODE), text(Options::DECODER), text(Options::CORE)];
        let own = distinct_settings().into_iter().map(|setting| read(setting.key));
        let given = common.into_iter().chain(own).flatten();
        Ok(Self(given.fold(Options::default(), |options, (key, value)| options.with(key, value))))
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
