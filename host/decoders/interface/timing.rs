//! When a core takes its frames and gives its words, if nothing ever keeps it waiting.

use super::Decoded;

/// The cycles in which a frame entered a core and its word left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameTimes {
    pub entered: u64,
    pub left: u64,
}

impl FrameTimes {
    pub fn latency(self) -> u64 {
        self.left - self.entered
    }
}

/// The least and greatest cycles per frame and latency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimingBounds {
    /// Cycles a frame.
    pub best_cycles: u64,
    pub worst_cycles: u64,
    pub best_latency: u64,
    pub worst_latency: u64,
    /// The most frames inside it at full speed.
    pub in_flight: u64,
}

impl TimingBounds {
    /// As seen in frames that were offered back to back, if there were two or more.
    pub fn observed(frame_times: &[FrameTimes]) -> Option<Self> {
        let gaps = || frame_times.windows(2).map(|pair| pair[1].entered - pair[0].entered);
        let latencies = || frame_times.iter().map(|times| times.latency());
        let inside = |(index, times): (usize, &FrameTimes)| {
            index + 1 - frame_times.partition_point(|earlier| earlier.left < times.entered)
        };
        Some(Self {
            best_cycles: gaps().min()?,
            worst_cycles: gaps().max()?,
            best_latency: latencies().min()?,
            worst_latency: latencies().max()?,
            in_flight: frame_times.iter().enumerate().map(inside).max()? as u64,
        })
    }

    /// The limits of both together.
    pub fn widened(self, other: Self) -> Self {
        Self {
            best_cycles: self.best_cycles.min(other.best_cycles),
            worst_cycles: self.worst_cycles.max(other.worst_cycles),
            best_latency: self.best_latency.min(other.best_latency),
            worst_latency: self.worst_latency.max(other.worst_latency),
            in_flight: self.in_flight.max(other.in_flight),
        }
    }

    pub fn is_fixed(&self) -> bool {
        self.best_cycles == self.worst_cycles && self.best_latency == self.worst_latency
    }
}

/// A core's documented timing, to the cycle.
pub trait ExactTiming: Send + Sync {
    fn bounds(&self) -> TimingBounds;

    /// For frames that the model decoded so, offered back to back from cycle 0.
    fn frame_times(&self, decoded: &Decoded) -> Vec<FrameTimes>;
}

/// The timing of a pipeline that treats every frame alike.
pub struct FixedTiming {
    pub cycles: u64,
    pub latency: u64,
}

impl ExactTiming for FixedTiming {
    fn bounds(&self) -> TimingBounds {
        TimingBounds {
            best_cycles: self.cycles,
            worst_cycles: self.cycles,
            best_latency: self.latency,
            worst_latency: self.latency,
            in_flight: (self.latency + 2) / self.cycles + 1,
        }
    }

    fn frame_times(&self, decoded: &Decoded) -> Vec<FrameTimes> {
        let starts = (0..decoded.words.len() as u64).map(|frame| frame * self.cycles);
        starts.map(|entered| FrameTimes { entered, left: entered + self.latency }).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_are_read_from_frame_times() {
        let frame_times = [(0, 9), (2, 10), (7, 20), (11, 21)];
        let frame_times = frame_times.map(|(entered, left)| FrameTimes { entered, left });
        let seen = TimingBounds::observed(&frame_times).unwrap();
        assert_eq!((seen.best_cycles, seen.worst_cycles), (2, 5));
        assert_eq!((seen.best_latency, seen.worst_latency, seen.in_flight), (8, 13, 3));
        assert_eq!(TimingBounds::observed(&frame_times[..1]), None);
    }
}
