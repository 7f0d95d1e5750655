//! GF(2^m), whose elements are the positions of a frame.

/// `x` times α, a root of the same primitive polynomial as in rtl/rm/reedbed_rotation.sv.
pub fn times_alpha(x: usize, n: usize) -> usize {
    let low_terms = match n {
        32 => 0x05,
        256 => 0x1d,
        _ => 0x03,
    };
    if 2 * x >= n { (2 * x) ^ n ^ low_terms } else { 2 * x }
}

#[cfg(test)]
mod tests {
    #[test]
    fn alpha_is_primitive() {
        for n in [8, 16, 32, 64, 128, 256] {
            let powers = std::iter::successors(Some(1), |&x| Some(super::times_alpha(x, n)));
            assert_eq!(powers.skip(1).position(|x| x == 1), Some(n - 2));
        }
    }
}
