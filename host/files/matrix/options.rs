//! What may follow a matrix's file in `--code`, as in `base.txt,lifting=27,punctured=0-53`.

use codes::Code;
use system::error::{Result, refuse};

#[derive(Default)]
pub(crate) struct MatrixOptions {
    /// With one, the file holds the base matrix of a quasi-cyclic code.
    pub lifting: Option<u64>,
    pub punctured: Vec<usize>,
}

impl MatrixOptions {
    /// Takes the options off the end of `text`, and returns what is left too.
    pub(super) fn split(mut text: &str) -> Result<(&str, Self)> {
        let mut options = Self::default();
        while let Some((rest, last)) = text.rsplit_once(',')
            && let Some((key, value)) = last.split_once('=')
        {
            match (key.trim().to_ascii_lowercase().as_str(), value.trim()) {
                ("lifting" | "z", value) => match value.parse() {
                    Ok(size @ 1..) => options.lifting = Some(size),
                    _ => refuse!("the lifting size is a whole number, as in lifting=27"),
                },
                ("punctured", value) => {
                    let (first, last) = value.split_once('-').unwrap_or((value, value));
                    match (first.trim().parse::<usize>(), last.trim().parse()) {
                        (Ok(first), Ok(last)) if first <= last && last < Code::MAX_LENGTH => {
                            options.punctured.extend(first..=last);
                        }
                        _ => refuse!("give the punctured columns from 0, as in punctured=0-53"),
                    }
                }
                _ => break,
            }
            text = rest;
        }
        Ok((text, options))
    }

    /// Only parity checks have either.
    pub(super) fn are_given(&self) -> bool {
        self.lifting.is_some() || !self.punctured.is_empty()
    }
}
