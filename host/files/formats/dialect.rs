//! How a text file separates its cells and writes its numbers.

/// Vivado's logic analyser starts the row below its header with this.
pub(super) const RADIXES: &str = "Radix - ";

/// What may surround a number without meaning anything.
pub(super) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '"' | '\'' | '[' | ']')
}

/// Reads a cell with either decimal mark.
pub(crate) fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| cell.replacen(',', ".", 1).parse().ok())
}

/// Whether `values` go 0, 1, 2… or 1, 2, 3…
pub(crate) fn counts_up(values: impl IntoIterator<Item = Option<f64>>) -> bool {
    let mut offsets = (0u32..).zip(values).map(|(index, value)| Some(value? - f64::from(index)));
    let first = offsets.next().flatten();
    matches!(first, Some(0.0 | 1.0)) && offsets.all(|offset| offset == first)
}

/// Whether any comma in `word` could be a decimal mark.
fn may_be_one_number(word: &str) -> bool {
    word.trim_matches(is_padding).split_once(',').is_none_or(|(whole, fraction)| {
        let has_digit = fraction.starts_with(|c: char| c.is_ascii_digit());
        !whole.is_empty() && has_digit && !fraction.contains(',')
    })
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Separator {
    Mark(char),
    #[default]
    Spaces,
}

impl Separator {
    /// Decides from the file's first lines, by those among them that hold only numbers.
    pub fn detect<'a>(lines: impl Iterator<Item = &'a str> + Clone, integers_only: bool) -> Self {
        // A logic analyser's cells may be mostly in hex.
        if lines.clone().any(|line| line.starts_with(RADIXES) && line.contains(',')) {
            return Self::Mark(',');
        }
        let is_mark = |c: char| is_padding(c) || c == ',' || c == ';';
        let numeric = |line: &&str| {
            let words = || line.split(is_mark).filter(|word| !word.is_empty());
            words().filter(|word| word.parse::<f64>().is_ok()).count() * 2 > words().count()
        };
        let lines: Vec<&str> = lines.filter(numeric).map(str::trim).collect();
        // A title can be numeric too, so the data's form is that of most lines.
        let most = |test: &dyn Fn(&str) -> bool| {
            lines.iter().filter(|line| test(line)).count() * 2 >= lines.len().max(1)
        };
        let within = |line: &str, mark: char| line.trim_end_matches([mark, ']']).contains(mark);
        let is_tabbed = |line: &str| {
            within(line, '\t') && ![" ", ",\t", "\t,"].iter().any(|other| line.contains(other))
        };
        let has_decimal_commas =
            |line: &&str| !line.contains('.') && line.split_whitespace().all(may_be_one_number);
        let indices = lines.iter().map(|line| line.split_once(',')?.0.parse().ok());
        let commas_separate = integers_only
            || !lines.iter().all(has_decimal_commas)
            || lines.len() > 3 && counts_up(indices);

        if most(&|line| within(line, ';')) {
            Self::Mark(';')
        } else if most(&is_tabbed) {
            Self::Mark('\t')
        } else if commas_separate && most(&|line| line.contains(',')) {
            Self::Mark(',')
        } else {
            Self::Spaces
        }
    }

    /// The cells of `text`, unpadded. Empty ones are kept, except between spaces.
    pub fn cells(self, text: &str) -> Vec<&str> {
        // MATLAB ends a row with a semicolon.
        let text =
            if self == Self::Mark(';') { text } else { text.trim_end_matches([';', ' ', ']']) };
        let mut quoted = false;
        let splits = |c: char| {
            quoted ^= c == '"';
            !quoted && if let Self::Mark(mark) = self { c == mark } else { c.is_whitespace() }
        };
        let cells = text.split(splits).map(|cell| cell.trim_matches(is_padding));
        cells.filter(|cell| self != Self::Spaces || !cell.is_empty()).collect()
    }
}
