//! The list decoder in fixed point, as docs/baselines.md states it. The core gives the same bits.

use super::tree::{Node, Tree};
use crate::interface::{Decoded, Engine, Frames};
use codes::{BitMatrix, Bits, Code, Quant};
use system::error::Result;

/// A path on its way out of a node.
#[derive(Clone, Copy)]
struct Path {
    metric: u32,
    /// Its place in the list when it entered the node, which is its row among the node's LLRs.
    row: usize,
    /// The node's codeword.
    bits: u128,
}

pub(super) struct FixedPointList {
    code: Code,
    tree: Tree,
    list: usize,
    quant: Quant,
    /// Inner LLRs have one bit more than the frame's, and metrics three more.
    largest_llr: i16,
    worst_metric: u32,
}

impl Engine for FixedPointList {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let mut words = BitMatrix::new(self.tree.n);
        for frame in frames.quantised().chunks_exact(self.tree.n) {
            words.push(Bits::new(&self.decode_frame(frame), frame.len()));
        }
        Ok(words.into())
    }
}

impl FixedPointList {
    pub fn new(code: &Code, list: usize, quant: Quant) -> Self {
        Self {
            code: code.clone(),
            tree: Tree::of(code, list),
            list,
            quant,
            largest_llr: (1 << quant.width()) - 1,
            worst_metric: (1 << (quant.width() + 3)) - 1,
        }
    }

    /// The first word of the final list whose CRC is right, or else the first of all.
    fn decode_frame(&self, frame: &[i8]) -> [u64; 2] {
        let llrs = Vec::from_iter(frame.iter().map(|&llr| llr.max(-self.quant.max()).into()));
        let mut metrics = vec![self.worst_metric; self.list];
        metrics[0] = 0;
        let paths = self.visit(0, &llrs.repeat(self.list), &metrics);
        let words = Vec::from_iter(paths.iter().map(|it| [it.bits as u64, (it.bits >> 64) as u64]));
        // A path has every frozen input right, so it is a codeword just if its CRC is right.
        let passes = |word: &&[u64; 2]| self.code.contains(Bits::new(*word, frame.len()));
        *words.iter().find(passes).unwrap_or(&words[0])
    }

    /// Decodes the node that begins at input `start`. Each path has a row of `llrs` and a metric.
    fn visit(&self, start: usize, llrs: &[i16], metrics: &[u32]) -> Vec<Path> {
        let size = llrs.len() / self.list;
        let rows = Vec::from_iter(llrs.chunks_exact(size));
        let path = |row: usize, bits| Path { metric: metrics[row], row, bits };
        let (node, all) = (self.tree.node(start, size), u128::MAX >> (128 - size));
        let mut paths: Vec<Path> = match node {
            Node::Split => return self.split(start, &rows, metrics),
            Node::Skipped => return (0..self.list).map(|row| path(row, 0)).collect(),
            _ => (0..self.list).map(|row| path(row, hard_decisions(rows[row]))).collect(),
        };
        let forks = self.tree.forks(node, size);
        if matches!(node, Node::Rate0 | Node::Repetition) {
            for (row, path) in paths.iter_mut().enumerate() {
                let sum: i16 = rows[row].iter().sum();
                let bits = if node == Node::Repetition && sum < 0 { all } else { 0 };
                *path = self.flipped(*path, path.bits ^ bits, &rows);
            }
            (0..forks).for_each(|_| self.fork(&mut paths, &rows, |_| all));
            return paths;
        }

        let by_reliability = Vec::from_iter(rows.iter().map(|row| {
            let mut positions = Vec::from_iter(0..size);
            positions.sort_by_key(|&position| row[position].abs());
            positions
        }));
        let weakest = |row: usize, rank: usize| 1 << by_reliability[row][rank];
        if node == Node::Rate1 {
            (0..forks).for_each(|rank| self.fork(&mut paths, &rows, |row| weakest(row, rank)));
        } else {
            for path in paths.iter_mut().filter(|path| path.bits.count_ones() % 2 == 1) {
                *path = self.flipped(*path, weakest(path.row, 0), &rows);
            }
            for rank in 1..=forks {
                self.fork(&mut paths, &rows, |row| weakest(row, 0) | weakest(row, rank));
            }
        }
        paths
    }

    fn split(&self, start: usize, rows: &[&[i16]], metrics: &[u32]) -> Vec<Path> {
        let half = rows[0].len() / 2;
        let pairs = |row: usize| rows[row][..half].iter().zip(&rows[row][half..]);
        let mut llrs = Vec::with_capacity(self.list * half);
        let min_sum = |(a, b): (&i16, &i16)| a.signum() * b.signum() * a.abs().min(b.abs());
        (0..self.list).for_each(|row| llrs.extend(pairs(row).map(min_sum)));
        let lefts = self.visit(start, &llrs, metrics);

        llrs.clear();
        for left in &lefts {
            llrs.extend(pairs(left.row).enumerate().map(|(k, (low, high))| {
                let sum = if left.bits as u64 >> k & 1 == 1 { high - low } else { high + low };
                sum.clamp(-self.largest_llr, self.largest_llr)
            }));
        }
        let metrics = Vec::from_iter(lefts.iter().map(|left| left.metric));
        let joined = |right: Path| {
            let left = lefts[right.row];
            Path { row: left.row, bits: right.bits << half | left.bits ^ right.bits, ..right }
        };
        self.visit(start + half, &llrs, &metrics).into_iter().map(joined).collect()
    }

    /// Going against an LLR adds its magnitude to the metric, and going back takes it off again.
    fn flipped(&self, path: Path, positions: u128, rows: &[&[i16]]) -> Path {
        let (mut cost, mut rest) = (0, positions as u32);
        while rest != 0 {
            let position = rest.trailing_zeros();
            let llr = i32::from(rows[path.row][position as usize]);
            cost += if path.bits >> position & 1 == 1 { -llr } else { llr };
            rest &= rest - 1;
        }
        let metric = path.metric.saturating_add_signed(cost).min(self.worst_metric);
        Path { metric, bits: path.bits ^ positions, ..path }
    }

    /// Tries each path as it is, and then with the positions for its row flipped. The sort is
    /// stable, so among equal metrics that order decides.
    fn fork(&self, paths: &mut Vec<Path>, rows: &[&[i16]], positions: impl Fn(usize) -> u128) {
        let both = |&path: &Path| [path, self.flipped(path, positions(path.row), rows)];
        *paths = paths.iter().flat_map(both).collect();
        paths.sort_by_key(|path| path.metric);
        paths.truncate(self.list);
    }
}

fn hard_decisions(llrs: &[i16]) -> u128 {
    llrs.iter().rev().fold(0, |bits, &llr| bits << 1 | u128::from(llr < 0))
}
