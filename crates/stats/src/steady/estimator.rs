//! Intervals that still hold when a run stops at the first that is narrow enough.

use super::{Analysis, Pooled, State};

/// How many earlier checkpoints an interval answers to. With none, a busy queue's 95% interval holds 91% of
/// the time at the stop; with two, 95%, for a run that is a fifth longer.
const REMEMBERED: usize = 2;

/// Follows one quantity from checkpoint to checkpoint.
///
/// Estimates of the variance rise and fall by chance, and a run would tend to stop in a dip. So an interval is
/// never narrower than the last few predict for this many observations.
#[derive(Clone, Debug)]
pub struct Estimator {
    confidence: f64,
    /// Half-widths times the square root of their observations, newest first.
    recent: [f64; REMEMBERED],
}

impl Estimator {
    /// `confidence` is above 0 and below 1.
    pub fn new(confidence: f64) -> Self {
        Self { confidence, recent: [0.0; REMEMBERED] }
    }

    /// Combines the replications at the next checkpoint. Keep them in one order, so that sums of floats repeat.
    pub fn pool(&mut self, replications: &[Analysis]) -> Pooled {
        let mut pooled = Pooled::new(replications, self.confidence);
        let root = libm::sqrt(pooled.observations as f64);
        let own = pooled.half_width.filter(|_| pooled.state == State::Steady).unwrap_or(0.0) * root;
        let predicted = self.recent.into_iter().fold(0.0, f64::max) / root;
        pooled.half_width = pooled.half_width.map(|half_width| half_width.max(predicted));
        self.recent.rotate_right(1);
        self.recent[0] = own;
        pooled
    }
}
