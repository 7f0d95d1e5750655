//! A manifest's values, as Verilog that every tool reads alike.

use std::sync::LazyLock;

use regex_lite::Regex;
use toml::Value;

use system::error::{Result, refuse};
use verilog::{Snapshot, is_identifier, pattern};

/// A whole number, true or false, or a sized constant in a string.
pub(super) fn number(value: &Value) -> Option<String> {
    static SIZED: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"^[0-9]+'[sS]?([bB][01_]+|[oO][0-7_]+|[dD][0-9_]+|[hH][0-9a-fA-F_]+)$")
    });
    match value {
        Value::Boolean(flag) => Some(format!("1'b{}", u8::from(*flag))),
        Value::Integer(number) => Some(match i32::try_from(*number) {
            Ok(small @ 0..) => small.to_string(),
            Ok(negative) => format!("32'sh{negative:x}"),
            Err(_) => format!("64'sh{number:x}"),
        }),
        Value::String(text) if SIZED.is_match(text) => Some(text.clone()),
        _ => None,
    }
}

/// A number, or a string. If the string names a file, that joins the snapshot.
pub(super) fn parameter(name: &str, value: &Value, snapshot: &mut Snapshot) -> Result<String> {
    let harmless = |c: char| c.is_ascii_alphanumeric() || " _-+.,:/=".contains(c);
    match (number(value), value) {
        (Some(number), _) => Ok(number),
        (None, Value::String(text)) => match snapshot.follow(text, None, false)? {
            Some(file) => Ok(format!("\"{file}\"")),
            None if text.chars().all(harmless) => Ok(format!("\"{text}\"")),
            None => refuse!("{name} may hold only letters, digits, spaces and _-+.,:/="),
        },
        _ => refuse!(
            "{name} must be a whole number, true or false, a sized constant such as \"8'hff\", or \
             a string"
        ),
    }
}

/// The same as GHDL's command line takes it: a string has no quotes, and a vector is its bits.
pub(super) fn generic(name: &str, value: &Value, snapshot: &mut Snapshot) -> Result<String> {
    match value {
        Value::Integer(number) => Ok(number.to_string()),
        Value::Boolean(flag) => Ok(flag.to_string()),
        Value::String(bit) if ["'0'", "'1'"].contains(&bit.as_str()) => Ok(bit.clone()),
        Value::String(_) if number(value).is_none() => {
            Ok(parameter(name, value, snapshot)?.trim_matches('"').into())
        }
        _ => refuse!(
            "{name} must be a whole number, true or false, a bit such as \"'1'\", a vector such as \
             \"0110\", or a string"
        ),
    }
}

/// The line of Verilog for `NAME` or `NAME=VALUE`.
pub(super) fn define(text: &str) -> Result<String> {
    let (name, value) = text.split_once('=').unwrap_or((text, ""));
    check_identifier(name.trim())?;
    let harmless = |c: char| c.is_ascii_alphanumeric() || " _'-+*()<>[]{}:,.".contains(c);
    if !value.chars().all(harmless) {
        refuse!("the value of {name} may hold only letters, digits, spaces and _'-+*()<>[]{{}}:,.");
    }
    Ok(format!("`define {} {}\n", name.trim(), value.trim()))
}

/// These names go into Verilog and into tool scripts.
pub(super) fn check_identifier(name: &str) -> Result<()> {
    if !is_identifier(name) {
        refuse!("`{}` is not a plain Verilog name", name.escape_debug());
    }
    Ok(())
}
