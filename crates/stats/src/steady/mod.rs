//! The steady-state mean of a correlated series, with a confidence interval, in constant memory.
//!
//! This is the method of AKAROA (Yau and Pawlikowski). Each replication feeds a [`Series`], which finds its
//! own warm-up and gives an [`Analysis`] at every checkpoint. An [`Estimator`] combines those of one
//! checkpoint, and the run stops when their [`Pooled::precision`] is good enough.

mod estimator;
mod pooled;
mod quantile;
mod series;
mod variance;
mod warmup;

pub use estimator::Estimator;
pub use pooled::{Pooled, State};
pub use series::{Analysis, Series};

/// Observations made over one stretch of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Batch {
    sum: f64,
    count: u64,
}

impl Batch {
    fn add(&mut self, other: Self) {
        self.sum += other.sum;
        self.count += other.count;
    }

    fn total(batches: &[Self]) -> Self {
        let mut total = Self::default();
        batches.iter().for_each(|&batch| total.add(batch));
        total
    }

    /// Zero without observations.
    fn mean(self) -> f64 {
        self.sum / self.count.max(1) as f64
    }

    /// How far the sum is from what `mean` predicts. Rounding error counts as nothing, so that a constant
    /// series is seen to be one.
    fn residual(self, mean: f64) -> f64 {
        let residual = self.sum - mean * self.count as f64;
        if residual.abs() <= 1e-12 * self.sum.abs() { 0.0 } else { residual }
    }
}

/// The mean is a ratio of two random sums. To first order its error is the sum of these, divided by the count.
fn residuals(batches: &[Batch]) -> Vec<f64> {
    let mean = Batch::total(batches).mean();
    batches.iter().map(|batch| batch.residual(mean)).collect()
}

fn sum_of_squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}
