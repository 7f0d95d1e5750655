//! The configurations that `regress` runs when it is given none.

use crate::design::Options;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Suite {
    /// The paper's two codes and a spread of small ones: `make sim`
    Quick,
    /// The paper's six configurations and the limits of every parameter: `make test-full`
    Full,
}

/// Largest first, so that the builds end together.
const QUICK: &[&str] = &[
    "--code 7,2 --pus 1",
    "--code 6,3 --pus 4",
    "--code 7,2 --decoder lean --pus 1",
    "--code 5,3 --decoder lean --pus 2 --schedule 16x8,4x4",
    "--code 5,4 --pus 2 --iterations 1",
    "--code 4,3 --pus 16 --iterations 1 --quant 3:3",
    "--code 5,2 --pus 2 --quant 2:2 --fod-depth 9 --crossbar-depth 2",
    "--code 4,2 --pus 1 --iterations 3 --fod-depth 1",
    "--code 4,2 --decoder lean --pus 4 --schedule 16,4,8",
    "--code 3,2 --pus 8",
];

const FULL: &[&str] = &[
    "--code 6,3 --pus 64",
    "--code 6,3 --pus 32",
    "--code 7,2 --pus 8",
    "--code 6,3 --pus 16",
    "--code 7,2 --pus 4",
    "--code 7,2 --pus 2",
    "--code 6,3 --decoder lean",
    "--code 7,2 --decoder lean --pus 4",
    "--code 8,2 --pus 1 --quant 3:3",
    "--code 8,2 --decoder lean --pus 1 --schedule 64,8",
    "--code 6,3 --pus 1",
    "--code 6,4 --pus 4 --iterations 1",
    "--code 5,4 --decoder lean --pus 32 --schedule 8x4x4,4x4x4",
    "--code 5,2 --pus 32 --iterations 1",
    "--code 4,3 --pus 128 --iterations 1",
    "--code 5,3 --pus 2 --quant 3:1 --iterations 3 --fod-depth 7 --crossbar-depth 4",
    "--code 5,2 --pus 4 --quant 3:3 --iterations 4",
    "--code 4,2 --pus 2 --quant 5:3",
    "--code 4,2 --decoder lean --pus 8 --quant 2:1 --schedule 8,16,4",
    "--code 3,2 --pus 1 --quant 2:1 --iterations 8",
];

impl Suite {
    pub fn configurations(self) -> impl Iterator<Item = crate::error::Result<Options>> {
        (if self == Self::Quick { QUICK } else { FULL })
            .iter()
            .map(|flags| Options::from_flags(flags))
    }
}
