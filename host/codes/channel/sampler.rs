//! From a frame's counters to its quantised values.

#[cfg(target_arch = "x86_64")]
use super::avx512;
use super::{SEGMENT, threefry};
use crate::Word;

/// The top bits of a uniform word usually decide its value alone.
const BUCKET_BITS: u32 = 14;
const UNDECIDED: i8 = i8::MIN;

pub(super) enum Sampler {
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Sampler),
    Buckets {
        thresholds: Vec<u32>,
        values: Box<[i8; 1 << BUCKET_BITS]>,
    },
}

impl Sampler {
    /// The fastest that suits this CPU and frames of `n`.
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn new(n: usize, thresholds: &[u32]) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(sampler) = avx512::Sampler::new(n, thresholds) {
            return Self::Avx512(sampler);
        }
        Self::portable(thresholds)
    }

    pub fn portable(thresholds: &[u32]) -> Self {
        // Hard decisions have one threshold. Taken twice, it leaves no room for a value of 0.
        let thresholds =
            &if thresholds.len() == 1 { thresholds.repeat(2) } else { thresholds.into() };
        let values = Box::new(std::array::from_fn(|bucket| {
            let least = (bucket as u32) << (32 - BUCKET_BITS);
            let value = value_for(thresholds, least);
            if value == value_for(thresholds, least | u32::MAX >> BUCKET_BITS) {
                value
            } else {
                UNDECIDED
            }
        }));
        Self::Buckets { thresholds: thresholds.to_vec(), values }
    }

    /// Fills a segment of a frame with what is received when `sent` is sent. `uniforms` is room to
    /// work in.
    #[inline]
    pub fn fill(
        &self,
        key: u64,
        first_counter: u64,
        sent: Word,
        uniforms: &mut [u32; SEGMENT],
        segment: &mut [i8],
    ) {
        let padded = match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => segment.len().next_power_of_two().max(avx512::VALUES_AT_ONCE),
            Self::Buckets { .. } => segment.len().next_multiple_of(8),
        };
        let uniforms = &mut uniforms[..padded];
        if padded == segment.len() {
            return self.fill_whole_vectors(key, first_counter, sent, uniforms, segment);
        }
        let mut values = [0; SEGMENT];
        self.fill_whole_vectors(key, first_counter, sent, uniforms, &mut values[..padded]);
        segment.copy_from_slice(&values[..segment.len()]);
    }

    fn fill_whole_vectors(
        &self,
        key: u64,
        first_counter: u64,
        sent: Word,
        uniforms: &mut [u32],
        frame: &mut [i8],
    ) {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(sampler) => sampler.fill(key, first_counter, sent, frame),
            Self::Buckets { thresholds, values } => {
                threefry::fill(key, first_counter, uniforms);
                for (value, &uniform) in frame.iter_mut().zip(&*uniforms) {
                    *value = match values[(uniform >> (32 - BUCKET_BITS)) as usize] {
                        UNDECIDED => value_for(thresholds, uniform),
                        decided => decided,
                    };
                }
                sent.negate_at_ones(frame);
            }
        }
    }
}

fn value_for(thresholds: &[u32], uniform: u32) -> i8 {
    let reached = thresholds.partition_point(|&threshold| threshold <= uniform);
    (reached as isize - thresholds.len() as isize / 2) as i8
}
