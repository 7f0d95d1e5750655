//! The widths of a core's data ports, checked against the frame and the word.

use super::connections::Connections;
use super::keys::{INPUT_MARKS, OutputForm, Role};
use codes::{Code, OutputKind, Quant};
use system::error::{Result, refuse};

/// How a frame or a word is divided among clock cycles.
#[derive(Clone, Copy)]
pub(super) struct Beats {
    pub count: usize,
    /// Positions in each.
    pub lanes: usize,
}

impl std::fmt::Display for Beats {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let plural = if self.count == 1 { "" } else { "s" };
        write!(f, "{} beat{plural} of {}", self.count, self.lanes)
    }
}

impl Beats {
    pub fn of_input(connections: &Connections, code: &Code, quant: Quant) -> Result<Self> {
        let (bits, width, n) = (connections.width(Role::InData), quant.width() as usize, code.n());
        let (title, frame_bits) = (quant.title(), n * width);
        let sizes =
            format!("in_data has {bits} bits, and a frame of {code} at {title} has {frame_bits}");
        let advice = match bits == n {
            true => "If the core takes hard bits, add input = \"bits\"",
            false => "Check `code`, `quant` and `input`",
        };
        if bits > frame_bits {
            refuse!("{sizes}. {advice}, or name a slice and tie the other bits");
        }
        if !bits.is_multiple_of(width) {
            refuse!("{sizes}, in values of {width} bits. {advice}");
        }
        let beats = Self { count: n.div_ceil(bits / width), lanes: bits / width };
        beats.checked_as_input(connections, &format!("{sizes}. {advice}"))
    }

    /// `sizes` is what to say first if the core cannot take beats.
    fn checked_as_input(self, connections: &Connections, sizes: &str) -> Result<Self> {
        if self.count > 1 && !(connections.has(Role::Clk) && connections.has_any(&INPUT_MARKS)) {
            refuse!(
                "{sizes}. If the core takes a frame in beats, [ports] needs clk, and in_valid, \
                 in_start or in_first"
            );
        }
        for role in [Role::InIndex, Role::InAddress] {
            let bits = connections.width(role);
            if (1..usize::BITS as usize).contains(&bits) && self.count > 1 << bits {
                refuse!("{role} has {bits} bits, which cannot count {} beats", self.count);
            }
        }
        Ok(self)
    }

    /// The bits of an encoder's message and of its word, each with its beats.
    pub fn of_encoder(
        connections: &Connections,
        code: Option<&Code>,
    ) -> Result<[(usize, Self); 2]> {
        let manifest = connections.manifest;
        let [taken, given] = [Role::InData, Role::OutData].map(|role| connections.width(role));
        let gives_checks = manifest.output == Some(OutputForm::Checks);
        if code.is_some() && (manifest.n.is_some() || manifest.k.is_some()) {
            refuse!("`n` and `k` follow from `code`: leave them out");
        }
        let k = code.map(Code::k).or(manifest.k).unwrap_or(taken);
        let n =
            code.map(Code::n).or(manifest.n).unwrap_or(given + if gives_checks { k } else { 0 });
        if n <= k {
            refuse!(
                "a codeword of {n} bits has no room for checks on a message of {k}. If the core gives \
                 only those, set output = \"checks\". If it works in beats, give `n` and `k`, or `code`"
            );
        }
        Code::check_size(n, k)?;
        let bits = if gives_checks { n - k } else { n };
        let sizes = format!(
            "in_data has {taken} bits and out_data {given}, for a message of {k} and a word of {bits}. \
             Check `output`, and `code` or `n` and `k`"
        );
        if taken > k || given > bits || (given < bits && !connections.has(Role::Clk)) {
            refuse!("{sizes}");
        }
        let beats = |bits: usize, lanes| Self { count: bits.div_ceil(lanes), lanes };
        Ok([
            (k, beats(k, taken).checked_as_input(connections, &sizes)?),
            (bits, beats(bits, given)),
        ])
    }

    pub fn of_output(connections: &Connections, code: &Code) -> Result<(OutputKind, Self)> {
        let (lanes, form) = (connections.width(Role::OutData), connections.manifest.output);
        let (kind, bits, what) = match form.unwrap_or_default() {
            OutputForm::Codeword => (OutputKind::Codeword, code.n(), "codeword"),
            OutputForm::Errors if lanes != code.k() || lanes == 1 => {
                (OutputKind::Codeword, code.n(), "codeword")
            }
            _ => (OutputKind::Message, code.k(), "message"),
        };
        let beats = Self { count: bits.div_ceil(lanes), lanes };
        // A port of exactly k bits gives the message far more often than beats of a codeword.
        let is_likely_message = lanes == code.k() && lanes > 1 && form.is_none();
        let advice = if lanes == code.n() {
            "If the core gives the codeword, set output = \"codeword\""
        } else if lanes == code.k() {
            "If the core gives the message, set output = \"message\""
        } else {
            "Check `code` and `output`, or name a slice of the port"
        };
        if lanes > bits || (beats.count > 1 && (is_likely_message || !connections.has(Role::Clk))) {
            refuse!("out_data has {lanes} bits, and a {what} of {code} has {bits}. {advice}");
        }
        Ok((kind, beats))
    }
}
