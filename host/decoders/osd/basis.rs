//! The parity checks in systematic form, and the move to the most reliable information set.
//!
//! Each check has one position of its own, and involves some of the k information positions. A full
//! elimination for each frame would repeat much of the work, so the form is changed by exchanging
//! one check position at a time with an information position, as the simplex method does. One pass
//! over the checks gives the most reliable set, and needs no sorting.

use codes::Code;

/// The low bits of a key hold an index. They are at least ten, and more in a long code.
const LEAST_INDEX_MASK: u32 = 1023;
/// Columns are padded to whole vectors of this many.
const LANES: usize = 16;

#[derive(Clone)]
pub(super) struct Basis {
    /// The position of each column but the last, which is the syndrome.
    pub information: Vec<usize>,
    /// The position of each check.
    pub checks: Vec<usize>,
    /// For each 32 checks, those bits of every column. So one check is tested in many columns at
    /// once.
    planes: Vec<u32>,
    /// The length of a plane.
    stride: usize,
    /// For each column, its reliability above its index.
    keys: Vec<u32>,
    /// All ones for each column that the check in hand involves.
    involved: Vec<u32>,
}

impl Basis {
    pub fn new(code: &Code) -> Self {
        // These checks are systematic: each row has a column in which no other row has a 1.
        let columns = code.independent_checks().transposed();
        let own_position = |check| columns.iter().rposition(|column| column.ones().eq([check]));
        let checks: Vec<usize> = (0..code.n() - code.k()).filter_map(own_position).collect();
        let information: Vec<usize> = (0..code.n()).filter(|z| !checks.contains(z)).collect();
        let stride = (code.k() + 1).next_multiple_of(LANES);
        let mut planes = vec![0; checks.len().div_ceil(32) * stride];
        for (column, &position) in information.iter().enumerate() {
            for check in columns.row(position).ones() {
                planes[check / 32 * stride + column] |= 1 << (check % 32);
            }
        }
        let (keys, involved) = (vec![u32::MAX; stride], vec![0; stride]);
        Self { information, checks, planes, stride, keys, involved }
    }

    /// Starts again from `first`, with the syndrome of these LLRs' signs. Returns whether that is
    /// zero, so that they are a codeword already.
    pub fn restart(&mut self, first: &Self, llrs: &[f32]) -> bool {
        self.information.copy_from_slice(&first.information);
        self.checks.copy_from_slice(&first.checks);
        self.planes.copy_from_slice(&first.planes);
        for (mask, &position) in self.involved.iter_mut().zip(&self.information) {
            *mask = u32::from(llrs[position] < 0.0).wrapping_neg();
        }
        let (k, mut any) = (self.information.len(), 0);
        for (plane, checks) in self.planes.chunks_exact_mut(self.stride).zip(self.checks.chunks(32))
        {
            let own = checks.iter().rfold(0, |bits, &z| bits << 1 | u32::from(llrs[z] < 0.0));
            let terms = plane[..k].iter().zip(&self.involved).map(|(column, mask)| column & mask);
            plane[k] = terms.fold(own, |sum, term| sum ^ term);
            any |= plane[k];
        }
        any == 0
    }

    /// The checks that an information position enters.
    pub fn column<const LIMBS: usize>(&self, column: usize) -> [u64; LIMBS] {
        let half = |plane: usize| self.planes.get(plane * self.stride + column).map_or(0, |&it| it);
        std::array::from_fn(|limb| u64::from(half(2 * limb)) | u64::from(half(2 * limb + 1)) << 32)
    }

    /// The checks that the hard decisions fail.
    pub fn syndrome<const LIMBS: usize>(&self) -> [u64; LIMBS] {
        self.column(self.information.len())
    }
}

/// Moves to the information set with the highest `reliabilities`, of which the lowest bits are
/// ignored: each check gets the least reliable of the positions that it involves.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn prefer(basis: &mut Basis, reliabilities: &[u32]) {
    let Basis { information, checks, planes, stride, keys, involved } = basis;
    let index_mask = LEAST_INDEX_MASK | (information.len().next_power_of_two() as u32 - 1);
    let key =
        |position: usize, column: usize| reliabilities[position] & !index_mask | column as u32;
    for (column, &position) in information.iter().enumerate() {
        keys[column] = key(position, column);
    }
    for (check, position) in checks.iter_mut().enumerate() {
        let (own_plane, bit) = (check / 32, 1 << (check % 32));
        let mut least = u32::MAX;
        let plane = &planes[own_plane * *stride..][..*stride];
        for ((mask, bits), key) in involved.iter_mut().zip(plane).zip(&*keys) {
            *mask = u32::from(bits & bit != 0).wrapping_neg();
            least = least.min(key | !*mask);
        }
        if least >= key(*position, 0) {
            continue;
        }
        let column = (least & index_mask) as usize;
        for (index, plane) in planes.chunks_exact_mut(*stride).enumerate() {
            let pivot = plane[column];
            let others = if index == own_plane { pivot ^ bit } else { pivot };
            plane.iter_mut().zip(&*involved).for_each(|(bits, mask)| *bits ^= others & mask);
            plane[column] = pivot;
        }
        keys[column] = key(*position, column);
        std::mem::swap(position, &mut information[column]);
    }
}
