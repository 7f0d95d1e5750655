//! From uniform words to the quantised values for a sent 0.

#[cfg(target_arch = "x86_64")]
use super::avx512;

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
    /// The fastest that suits this CPU.
    pub fn new(thresholds: &[u32]) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(sampler) = avx512::Sampler::new(thresholds) {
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

    pub fn sample(&self, uniforms: &[[u32; 64]], values: &mut [[i8; 64]]) {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(sampler) => sampler.sample(uniforms, values),
            Self::Buckets { thresholds, values: buckets } => {
                // Without a branch in this loop, the lookups do not wait for one another.
                for (value, uniform) in
                    values.as_flattened_mut().iter_mut().zip(uniforms.as_flattened())
                {
                    *value = buckets[(uniform >> (32 - BUCKET_BITS)) as usize];
                }
                for (values, uniforms) in values.iter_mut().zip(uniforms) {
                    // The least of the values is found with vector instructions.
                    if values.iter().fold(0, |least, &value| value.min(least)) == UNDECIDED {
                        let pairs = values.iter_mut().zip(uniforms);
                        for (value, &uniform) in pairs.filter(|(value, _)| **value == UNDECIDED) {
                            *value = value_for(thresholds, uniform);
                        }
                    }
                }
            }
        }
    }
}

fn value_for(thresholds: &[u32], uniform: u32) -> i8 {
    let reached = thresholds.partition_point(|&threshold| threshold <= uniform);
    (reached as isize - thresholds.len() as isize / 2) as i8
}

/// From the values for a sent 0 to those for the bits `sent`, which are packed in bytes.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512bw", "x86_64+avx2"))]
pub(super) fn modulate(values: &mut [i8], sent: &[u8]) {
    crate::word::negate_at_ones(values, sent);
}
