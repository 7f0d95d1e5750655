//! The flags that choose a decoder, gathered from the list of decoders.

use std::collections::HashSet;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgMatches, Command};

use decoders::FAMILIES;
use decoders::interface::Config;

#[derive(Clone)]
pub(crate) struct DecoderFlags(pub Config);

/// A line for each way to name a code.
pub(super) fn code_help() -> String {
    let line = |example: &str, meaning: &str| format!("\n{example:<15} {meaning}");
    let mut help = "The code, of up to 65,536 bits:".to_owned();
    help += &line("7,2", "The Reed-Muller code RM(7,2), as m,r in either order");
    help.extend(codes::FAMILIES.iter().map(|family| line(family.example, family.summary)));
    help + &line("FILE", "A generator matrix. Row i is message bit i")
        + &line(
            "parity:FILE",
            "A parity-check matrix. FILE.alist and FILE.qc need no prefix. Add ,lifting=27 for a base matrix, or ,punctured=0-53",
        )
        + &line("encoder:FILE", "The code that an encoder makes, by its manifest")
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
        let flag = |key: &'static str| {
            let read = move |text: &str| Config::default().read(key, text);
            Arg::new(key).long(key.replace('_', "-")).value_parser(read).help_heading("Decoder")
        };
        let families =
            FAMILIES.iter().map(|family| PossibleValue::new(family.name).help(family.summary));
        let family = PossibleValuesParser::new(families)
            .try_map(|name| Config::default().read("decoder", &name));
        let common = [
            flag("code").value_name("CODE").help(code_help() + "\nA board knows its own code"),
            flag("decoder").value_name("DECODER").value_parser(family).help(format!(
                "Which decoder [default: {} for RM codes, else one that suits the code]",
                FAMILIES[0].name
            )),
            flag("core")
                .value_name("FILE.toml")
                .conflicts_with("decoder")
                .help("A core of your own, in place of --code and --decoder: its manifest"),
        ];
        let mut keys = HashSet::new();
        let own = decoders::settings().filter(|setting| keys.insert(setting.key)).map(|setting| {
            let flag = flag(setting.key).value_name(setting.value_name).help(help(setting.key));
            flag.visible_aliases((setting.key == "list").then_some("permutations"))
        });
        command.args(common).args(own)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for DecoderFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let keys =
            ["code", "decoder", "core"].into_iter().chain(decoders::settings().map(|it| it.key));
        let given = keys.filter_map(|key| matches.get_one::<Config>(key).cloned());
        Ok(Self(given.fold(Config::default(), Config::and)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
