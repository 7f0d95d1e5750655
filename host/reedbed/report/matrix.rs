//! Matrices, in the forms that other programs and `--code` read.

use codes::{Bits, SparseMatrix};

fn line(numbers: impl Iterator<Item = usize>) -> String {
    numbers.map(|number| number.to_string()).collect::<Vec<_>>().join(" ") + "\n"
}

pub(crate) fn text(row: Bits) -> String {
    let spaced: String = row.iter().map(|bit| if bit { "1 " } else { "0 " }).collect();
    spaced.trim_end().to_owned() + "\n"
}

/// The sizes, the greatest weights, every weight, and then where the ones are, counted from 1 and
/// padded with zeros. Each time the columns come first, and then the rows.
pub(crate) fn alist(matrix: &SparseMatrix) -> String {
    let transposed = matrix.transposed();
    let halves = [transposed.rows(), matrix.rows()];
    let weights = halves.map(|half| Vec::from_iter(half.iter().map(Vec::len)));
    let heaviest = weights.each_ref().map(|all| all.iter().copied().max().unwrap_or(0));
    let mut text = line(halves.iter().map(|half| half.len())) + &line(heaviest.into_iter());
    text.extend(weights.map(|all| line(all.into_iter())));
    for (half, heaviest) in halves.into_iter().zip(heaviest) {
        let padded = half
            .iter()
            .map(|row| row.iter().map(|&at| at as usize + 1).chain(std::iter::repeat(0)));
        text.extend(padded.map(|positions| line(positions.take(heaviest))));
    }
    text
}
