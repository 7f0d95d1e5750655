//! The first manifest of a core, written from its ports as Verilator or GHDL reads them.

mod guess;
mod names;

use std::path::{Component, Path, PathBuf};

use self::guess::{Connection, Guess};
use super::adapter::keys::{OUTPUT_MARKS, Role, STREAM_PORTS};
use super::constant;
use super::hardware::Hardware;
use super::manifest::Manifest;
use crate::choice;
use codes::{Code, Quant};
use files::CodeSource;
use system::Context;
use system::error::{FileContext, Result, refuse};
use verilog::{Direction, Elaboration, FileSet, Snapshot, is_identifier, vhdl};

const HEADING: &str = "\
# Written by `reedbed manifest`. Check each guess, and then run `reedbed regress` with --core.
# docs/manifest.md explains every key.
";

/// What the user has said of a core. Its paths start from the current folder.
#[derive(Clone, Copy)]
pub struct Draft<'a> {
    pub is_encoder: bool,
    pub sources: &'a [PathBuf],
    /// Only an encoder may have none.
    pub code: Option<&'a str>,
    pub top: Option<&'a str>,
    pub quant: Option<Quant>,
    pub include_dirs: &'a [PathBuf],
    /// Each as `NAME` or `NAME=VALUE`.
    pub defines: &'a [String],
    /// Each as `NAME=VALUE`.
    pub parameters: &'a [String],
    /// The folder that the manifest will be in.
    pub folder: &'a Path,
}

impl Draft<'_> {
    /// The manifest's text. If the guesses do not make a usable manifest, a warning says why.
    pub fn write(&self, context: &Context) -> Result<String> {
        let (code, source) = self.code.map(|text| read_code(text, context)).transpose()?.unzip();
        let folder = self.folder.canonicalize().for_user_file("write in", self.folder)?;
        let (keys, parameters) =
            (self.given_keys(source.flatten(), &folder)?, self.parameter_table()?);
        let parse = |text: &str| Manifest::parse(text, &folder.join("core.toml"));

        let top_line = match self.top {
            Some(top) => format!("top = {}\n", quoted(top)),
            None => guessed("top", &quoted(&self.only_top()?), "nothing else uses it"),
        };
        let given = parse(&format!("{top_line}{keys}{parameters}"))?;
        let (mut files, values) = given.design()?;
        let ports = match given.is_vhdl() {
            true => vhdl::Entity::read(&files, &given.top, &values, context)?.ports(),
            false => Elaboration::of(&mut files, &given.top, &values, context)?.ports,
        };
        let (forms, guess) = match code.as_ref().filter(|_| !self.is_encoder) {
            Some(code) => {
                let guess = Guess::of_decoder(&ports, code, self.quant);
                (self.input_key(&guess), guess)
            }
            None => (String::new(), Guess::of_encoder(&ports, code.as_ref())),
        };
        let guessed_keys = forms + &guessed_keys(&guess, code.as_ref());
        let text =
            [HEADING, &top_line, &keys, &guessed_keys, &parameters, &tables(&guess)].concat();

        let usable = parse(&text).and_then(|it| Hardware::new(&it, code.as_ref(), context));
        if let Err(error) = usable {
            context.warn(format!(
                "the manifest of {} needs editing before it works: {error}",
                given.top
            ));
        }
        Ok(text)
    }

    /// The one module or entity that no other uses.
    pub fn only_top(&self) -> Result<String> {
        let files = self.files()?;
        let unused = match files.units().iter().any(|path| vhdl::is_source(path)) {
            true => vhdl::unused_entities(&files),
            false => files.unused_modules(),
        };
        let flag = if self.is_encoder { "--encoder-top" } else { "--top" };
        match &unused[..] {
            [] => refuse!("the sources have nothing that could be the top"),
            [top] => Ok(top.clone()),
            tops => refuse!("which is the top? Add {flag} with one of [{}]", tops.join(", ")),
        }
    }

    /// Whether its sources have the parameter of this `NAME=VALUE`.
    pub fn has_parameter(&self, setting: &str) -> Result<bool> {
        Ok(vhdl::mentions(&self.files()?, setting.split('=').next().unwrap_or_default()))
    }

    fn files(&self) -> Result<FileSet> {
        Ok(Snapshot::of(self.sources, self.include_dirs.to_vec(), false)?.set)
    }

    fn given_keys(&self, source: Option<CodeSource>, folder: &Path) -> Result<String> {
        let paths = |paths: &[PathBuf]| -> Result<Vec<String>> {
            paths.iter().map(|path| relative(path, folder)).collect()
        };
        let code = match source {
            Some(CodeSource { prefix, path, suffix }) => {
                Some(format!("{prefix}{}{suffix}", relative(&path, folder)?))
            }
            None => self.code.map(str::to_owned),
        };
        let code = code.map_or(String::new(), |code| format!("code = {}\n", quoted(&code)));
        let kind = if self.is_encoder { "kind = \"encoder\"\n" } else { "" };
        let lists = [
            ("sources", paths(self.sources)?),
            ("include_dirs", paths(self.include_dirs)?),
            ("defines", self.defines.to_vec()),
        ];
        let lines = lists.iter().filter(|(_, items)| !items.is_empty());
        let lines: String =
            lines.map(|(key, items)| format!("{key} = {}\n", list(items))).collect();
        Ok(format!("{kind}{lines}{code}"))
    }

    fn parameter_table(&self) -> Result<String> {
        let line = |text: &String| {
            let Some((name, value)) = text.split_once('=') else {
                refuse!("write the parameter `{}` as NAME=VALUE", text.escape_debug());
            };
            constant::check_identifier(name)?;
            let value = match value.parse::<i64>() {
                // With a leading zero, it is the bits of a VHDL vector.
                Ok(number) if number == 0 && value.len() == 1 || !value.starts_with('0') => {
                    number.to_string()
                }
                _ if ["true", "false"].contains(&value) => value.into(),
                _ => quoted(value),
            };
            Ok(format!("{name} = {value}\n"))
        };
        Ok(table("parameters", self.parameters.iter().map(line).collect::<Result<_>>()?))
    }

    fn input_key(&self, guess: &Guess) -> String {
        match (self.quant, guess.value_bits) {
            (Some(quant), _) => format!("quant = \"{quant}\"\n"),
            (None, 1) => guessed("input", "\"bits\"", "from the input's width"),
            (None, bits) => {
                let reason = format!("{bits} bits a value, but the point may be anywhere");
                guessed("quant", &format!("\"3:{}\"", bits - 3), &reason)
            }
        }
    }
}

fn read_code(text: &str, context: &Context) -> Result<(Code, Option<CodeSource>)> {
    let Some(path) = choice::encoder_file(text) else {
        return files::read_code_and_source(text, Path::new(""), context);
    };
    let source =
        CodeSource { prefix: choice::ENCODER_PREFIX, path: path.into(), suffix: String::new() };
    Ok((choice::read_code(text, Path::new(""), context)?, Some(source)))
}

fn guessed_keys(guess: &Guess, code: Option<&Code>) -> String {
    let sizes = code.map_or(String::new(), |code| format!("; n = {}, k = {}", code.n(), code.k()));
    let reason = format!("from the output's width and name{sizes}");
    let mut lines = guessed("output", &quoted(guess.output), &reason);
    if code.is_some_and(|code| code.symbol_bits() > 1) {
        lines += &guessed("bit_order", "\"msb-first\"", "a symbol's top bit is its first position");
    }
    if guess.has(Role::InAddress) {
        lines += &guessed("read_latency", "1", "as of a block RAM");
    } else if guess.is_serial && guess.has(Role::InStart) {
        let start = match (guess.has(Role::InValid), guess.has(Role::InIndex)) {
            (true, true) => "after",
            (true, false) => "before",
            (false, _) => "with",
        };
        lines += &guessed("start", &quoted(start), "it can be before, with or after");
    }
    if guess.has(Role::Clk) && !OUTPUT_MARKS.iter().any(|&role| guess.has(role)) {
        lines += &guessed("latency", "1", "no port says when the word is ready");
    }
    lines
}

/// `[ports]` and `[tie]`, unless the core has the eight stream ports and no other inputs.
fn tables(guess: &Guess) -> String {
    let (inputs, outputs): (Vec<_>, Vec<_>) =
        guess.others.iter().copied().partition(|port| port.direction == Direction::Input);
    let named =
        guess.roles.iter().flat_map(|(&role, it)| it.names.iter().map(move |it| (role, &**it)));
    if inputs.is_empty() && named.eq(STREAM_PORTS) {
        return String::new();
    }
    let connection = |(role, Connection { names, reason }): (&Role, &Connection)| {
        let value = if let [name] = &names[..] { quoted(name) } else { list(names) };
        guessed(&role.to_string(), &value, &format!("from {reason}"))
    };
    let mut ports: String = guess.roles.iter().map(connection).collect();
    if !outputs.is_empty() {
        let names: Vec<&str> = outputs.iter().map(|port| port.name.as_str()).collect();
        ports += &format!("# Left open: {}\n", names.join(", "));
    }
    let ties = inputs.iter().map(|port| {
        let key = if is_identifier(&port.name) { port.name.clone() } else { quoted(&port.name) };
        guessed(&key, &names::idle_value(port).to_string(), "it seems to have no role")
    });
    table("ports", ports) + &table("tie", ties.collect())
}

fn table(name: &str, lines: String) -> String {
    if lines.is_empty() { lines } else { format!("\n[{name}]\n{lines}") }
}

fn guessed(key: &str, value: &str, reason: &str) -> String {
    format!("{:<32} # guess: {reason}\n", format!("{key} = {value}"))
}

/// A JSON string is also a TOML string, but for the character DEL.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\x7f', "\\u007f")
}

fn list(items: &[String]) -> String {
    format!("[{}]", items.iter().map(|item| quoted(item)).collect::<Vec<_>>().join(", "))
}

/// The way to `path` from `folder`, which is canonical.
fn relative(path: &Path, folder: &Path) -> Result<String> {
    let whole = path.canonicalize().for_user_file("read", path)?;
    let shared = whole.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(whole.components().skip(shared)).collect();
    // With only the root in common, the two are unlikely to move together.
    match if shared > 1 { way } else { whole }.to_str() {
        Some("") => Ok(".".into()),
        Some(text) => Ok(text.into()),
        None => refuse!("{} cannot be named in a manifest, which is UTF-8", path.display()),
    }
}

#[cfg(test)]
mod tests;
