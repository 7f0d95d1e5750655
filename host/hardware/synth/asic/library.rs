//! A library of standard cells: their areas from the Liberty text, and their logic from Yosys.

use std::collections::HashMap;

use crate::synth::json::{Bit, Module};

/// Each cell's area, by name.
pub(super) struct Areas(pub HashMap<String, f64>);

impl Areas {
    pub fn read(liberty: &str) -> Self {
        let words: Vec<&str> = liberty
            .split(|c: char| c.is_whitespace() || "():;{}\"".contains(c))
            .filter(|word| !word.is_empty())
            .collect();
        let cell = |words: &[&str]| {
            let area = words.windows(2).find(|pair| pair[0] == "area")?[1].parse().ok()?;
            Some((words[0].to_owned(), area))
        };
        Self(words.split(|&word| word == "cell").skip(1).filter_map(cell).collect())
    }

    /// The name and area of the smallest cell whose name, in lower case, is `wanted`.
    fn smallest(&self, wanted: impl Fn(&str) -> bool) -> Option<(&str, f64)> {
        let found =
            self.0.iter().filter(|(name, area)| **area > 0.0 && wanted(&name.to_lowercase()));
        found
            .map(|(name, &area)| (name.as_str(), area))
            .min_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(b.0)))
    }

    /// The area of one gate equivalent.
    pub fn nand(&self) -> Option<f64> {
        let is_nand =
            |name: &str| name.contains("nand2") || (name.contains("nd2") && !name.contains("and2"));
        Some(self.smallest(is_nand)?.1)
    }

    pub fn inverter(&self) -> Option<&str> {
        Some(self.smallest(|name| name.contains("inv"))?.0)
    }

    /// A plain buffer, of four times the least drive if there is one.
    pub fn buffer(&self) -> Option<&str> {
        let special = ["tbuf", "ebuf", "buft", "inv", "iso", "dly"];
        let plain =
            |name: &str| name.contains("buf") && !special.iter().any(|word| name.contains(word));
        let strong = |name: &str| {
            plain(name) && name.trim_start_matches(|c: char| !c.is_ascii_digit()).ends_with('4')
        };
        Some(self.smallest(strong).or_else(|| self.smallest(plain))?.0)
    }
}

/// What a kind of cell does. A table's index has a bit for each input, and then the stored bit.
pub(super) struct Logic {
    pub name: String,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub is_flip_flop: bool,
    /// For each output, and last for a flip-flop's next state. `None` for a cell that has more to
    /// it than gates and one bit stored on the rising edge.
    pub tables: Option<Vec<Vec<bool>>>,
}

impl Logic {
    /// From the gates that Yosys made of the cell's Liberty functions.
    pub fn of(name: &str, module: &Module) -> Self {
        const MOST_INPUTS: usize = 12;
        let pins = |input| module.ports.iter().filter(move |(_, port)| port.is_input() == input);
        let bits = |input| pins(input).flat_map(|(_, port)| port.bits.first().copied());
        let stored = module.cells.values().find(|cell| cell.kind.contains("DFF"));
        let next = stored.and_then(|cell| cell.pin("D"));
        let inputs: Vec<Bit> = bits(true).collect();
        let table = |bit| {
            let indices = (inputs.len() <= MOST_INPUTS).then(|| 0..2 << inputs.len())?;
            indices.map(|index| evaluate(module, &inputs, index, bit)).collect()
        };
        Self {
            name: name.into(),
            inputs: pins(true).map(|(name, _)| name.clone()).collect(),
            outputs: pins(false).map(|(name, _)| name.clone()).collect(),
            is_flip_flop: stored.is_some(),
            tables: bits(false).chain(next).map(table).collect(),
        }
    }
}

fn evaluate(module: &Module, inputs: &[Bit], index: usize, bit: Bit) -> Option<bool> {
    if let Bit::Constant(value) = bit {
        return Some(value == '1');
    } else if let Some(number) = inputs.iter().position(|&input| input == bit) {
        return Some(index >> number & 1 == 1);
    }
    let gate = module.cells.values().find(|gate| gate.pin("Y").or(gate.pin("Q")) == Some(bit))?;
    let pin = |name: &str| evaluate(module, inputs, index, gate.pin(name)?);
    Some(match gate.kind.as_str() {
        "$_DFF_P_" => index >> inputs.len() & 1 == 1,
        "$_BUF_" => pin("A")?,
        "$_NOT_" => !pin("A")?,
        "$_AND_" => pin("A")? & pin("B")?,
        "$_OR_" => pin("A")? | pin("B")?,
        "$_XOR_" => pin("A")? ^ pin("B")?,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_its_cells_under_any_prefix() {
        let areas = Areas::read(
            r#"cell ("lib__and2_0") { area : 1; } cell ("lib__nand2_2") { area : 6; }
               cell ("lib__nand2_1") { area : 3.75; } cell (ND2D1) { area : 4; }
               cell (BUFX2) { area : 3; } cell (BUFX4) { area : 4; } cell (TBUFX4) { area : 2; }"#,
        );
        assert_eq!(areas.nand(), Some(3.75));
        assert_eq!((areas.buffer(), areas.inverter()), (Some("BUFX4"), None));
    }
}
