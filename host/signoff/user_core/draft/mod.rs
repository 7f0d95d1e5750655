//! The first manifest of a core, written from its ports as Verilator reads them.

mod guess;
mod names;

use std::path::{Component, Path, PathBuf};

use self::guess::{Connection, Guess};
use super::adapter::keys::{OUTPUT_MARKS, Role, STREAM_PORTS};
use super::constant;
use super::hardware::Hardware;
use super::manifest::Manifest;
use codes::{Code, Quant};
use files::CodeSource;
use system::Context;
use system::error::{FileContext, Result, refuse};
use verilog::{Direction, Elaboration, is_identifier};

const HEADING: &str = "\
# Written by `reedbed manifest`. Check each guess, and then run `reedbed regress` with --core.
# docs/manifest.md explains every key.
";

/// What the user has said of a core. Its paths start from the current folder.
pub struct Draft<'a> {
    pub sources: &'a [PathBuf],
    pub code: &'a str,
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
        let (code, source) = files::read_code_and_source(self.code, Path::new(""), context)?;
        let folder = self.folder.canonicalize().for_user_file("write in", self.folder)?;
        let (keys, parameters) = (self.given_keys(source, &folder)?, self.parameter_table()?);
        let parse = |text: &str| Manifest::parse(text, &folder.join("core.toml"));
        let with_top = |top: &str| parse(&format!("top = {}\n{keys}{parameters}", quoted(top)));

        let top_line = match self.top {
            Some(top) => format!("top = {}\n", quoted(top)),
            None => guessed("top", &quoted(&only_top(&with_top("unknown")?)?), "no module uses it"),
        };
        let given = parse(&format!("{top_line}{keys}{parameters}"))?;
        let (mut files, values) = given.verilog()?;
        let ports = Elaboration::of(&mut files, &given.top, &values, context)?.ports;
        let guess = Guess::new(&ports, &code, self.quant);
        let guessed_keys = self.guessed_keys(&guess, &code);
        let text =
            [HEADING, &top_line, &keys, &guessed_keys, &parameters, &tables(&guess)].concat();

        let usable = parse(&text).and_then(|manifest| Hardware::new(&manifest, &code, context));
        if let Err(error) = usable {
            context.warn(format!("the manifest needs editing before it works: {error}"));
        }
        Ok(text)
    }

    fn given_keys(&self, source: Option<CodeSource>, folder: &Path) -> Result<String> {
        let paths = |paths: &[PathBuf]| -> Result<Vec<String>> {
            paths.iter().map(|path| relative(path, folder)).collect()
        };
        let code = match source {
            Some(CodeSource { prefix, path, suffix }) => {
                format!("{prefix}{}{suffix}", relative(&path, folder)?)
            }
            None => self.code.to_owned(),
        };
        let lists = [
            ("sources", paths(self.sources)?),
            ("include_dirs", paths(self.include_dirs)?),
            ("defines", self.defines.to_vec()),
        ];
        let lines = lists.iter().filter(|(_, items)| !items.is_empty());
        let lines: String =
            lines.map(|(key, items)| format!("{key} = {}\n", list(items))).collect();
        Ok(format!("{lines}code = {}\n", quoted(&code)))
    }

    fn parameter_table(&self) -> Result<String> {
        let line = |text: &String| {
            let Some((name, value)) = text.split_once('=') else {
                refuse!("write the parameter `{}` as NAME=VALUE", text.escape_debug());
            };
            constant::check_identifier(name)?;
            let value = match value.parse::<i64>() {
                Ok(number) => number.to_string(),
                Err(_) if ["true", "false"].contains(&value) => value.into(),
                Err(_) => quoted(value),
            };
            Ok(format!("{name} = {value}\n"))
        };
        Ok(table("parameters", self.parameters.iter().map(line).collect::<Result<_>>()?))
    }

    fn guessed_keys(&self, guess: &Guess, code: &Code) -> String {
        let mut lines = match (self.quant, guess.value_bits) {
            (Some(quant), _) => format!("quant = \"{quant}\"\n"),
            (None, 1) => guessed("input", "\"bits\"", "from the input's width"),
            (None, bits) => {
                let reason = format!("{bits} bits a value, but the point may be anywhere");
                guessed("quant", &format!("\"3:{}\"", bits - 3), &reason)
            }
        };
        let sizes = format!("from the output's width and name; n = {}, k = {}", code.n(), code.k());
        lines += &guessed("output", &quoted(guess.output), &sizes);
        if code.symbol_bits() > 1 {
            lines +=
                &guessed("bit_order", "\"msb-first\"", "a symbol's top bit is its first position");
        }
        if guess.is_serial && guess.has(Role::InStart) {
            let start = if guess.has(Role::InValid) { "\"before\"" } else { "\"with\"" };
            lines += &guessed("start", start, "it can be before, with or after");
        }
        if guess.has(Role::Clk) && !OUTPUT_MARKS.iter().any(|&role| guess.has(role)) {
            lines += &guessed("latency", "1", "no port says when the word is ready");
        }
        lines
    }
}

/// The one module that no other uses.
fn only_top(manifest: &Manifest) -> Result<String> {
    match &manifest.sources()?.0.unused_modules()[..] {
        [] => refuse!("the sources have no module that could be the top"),
        [top] => Ok(top.clone()),
        tops => refuse!("which module is the top? Add --top with one of [{}]", tops.join(", ")),
    }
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
