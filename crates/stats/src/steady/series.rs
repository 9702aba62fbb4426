//! One replication's observations of one quantity.

use serde::{Deserialize, Serialize};

use super::variance::{self, FEWEST_BATCHES};
use super::warmup::{self, Crossings};
use super::{Batch, residuals};

/// When there are this many, neighbours merge. Half can then be discarded and still leave enough.
const MOST_BATCHES: usize = 4 * FEWEST_BATCHES;
/// Batches between checkpoints, which are then 7% to 12% of the run apart.
const CHECKPOINT: usize = 25;

/// Observations in batches of equally many *steps*. A step is whatever the caller finds regular: a stretch of
/// simulated time, with any number of observations, or a single observation. Batches double in length as the
/// run grows, whatever the data, so all series that have had the same steps reach their checkpoints together.
#[derive(Clone, Debug)]
pub struct Series {
    batches: Vec<Batch>,
    batch_steps: u64,
    open: Batch,
    open_steps: u64,
    crossings: Crossings,
    /// The batches before the crossings were complete.
    warmup: Option<usize>,
}

/// What one replication knows so far. An [`Estimator`](super::Estimator) combines any number of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Analysis {
    pub(super) sum: f64,
    pub(super) count: u64,
    pub(super) discarded: u64,
    /// Batches whose sum is not zero.
    pub(super) occupied: u64,
    /// `None` while there are too few batches.
    pub(super) spread: Option<Spread>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Spread {
    /// Two estimates of the variance of the residuals' sum.
    pub(super) spectral: f64,
    pub(super) grouped: f64,
    pub(super) correlation: f64,
    pub(super) trend: f64,
    pub(super) is_stationary: bool,
}

impl Default for Series {
    fn default() -> Self {
        Self {
            batches: Vec::with_capacity(MOST_BATCHES),
            batch_steps: 1,
            open: Batch::default(),
            open_steps: 0,
            crossings: Crossings::default(),
            warmup: None,
        }
    }
}

impl Series {
    /// The steps before the first checkpoint.
    pub const FIRST_CHECKPOINT: u64 = MOST_BATCHES as u64 / 2;

    /// One step with one observation. True at a checkpoint.
    pub fn observe(&mut self, value: f64) -> bool {
        self.add(1, value, 1)
    }

    /// The steps that complete the present batch. A caller for whom looking is dear can take them at once.
    pub fn steps_wanted(&self) -> u64 {
        self.batch_steps - self.open_steps
    }

    /// Adds `count` observations that sum to `sum`, made over `steps`, which are at most
    /// [`Series::steps_wanted`]. True at a checkpoint.
    pub fn add(&mut self, steps: u64, sum: f64, count: u64) -> bool {
        self.open.add(Batch { sum, count });
        self.open_steps += steps;
        if self.open_steps < self.batch_steps {
            return false;
        }
        let batch = std::mem::take(&mut self.open);
        self.open_steps = 0;
        self.batches.push(batch);
        if self.warmup.is_none() && self.crossings.add(batch) {
            self.warmup = Some(self.batches.len());
        }
        if self.batches.len() == MOST_BATCHES {
            self.batches = self.batches.chunks(2).map(Batch::total).collect();
            self.batch_steps *= 2;
            self.warmup = self.warmup.map(|batches| batches.div_ceil(2));
            // After a long climb a series may stay above its running mean for ever, so that starts afresh.
            self.crossings = Crossings::default();
        }
        self.batches.len() >= MOST_BATCHES / 2 && self.batches.len().is_multiple_of(CHECKPOINT)
    }

    /// Looks for the warm-up anew each time, so a transient too slow to show in a short run is still found.
    pub fn analyse(&self) -> Analysis {
        let mut batches = self.batches.clone();
        match batches.last_mut() {
            Some(last) => last.add(self.open),
            None => batches.push(self.open),
        }
        let later_half = &batches[batches.len() / 2..];
        let warm = self.warmup.map_or(later_half, |warmup| &batches[warmup..]);
        let tested = (warm.len() >= FEWEST_BATCHES).then(|| warmup::test(warm));
        let kept = tested.as_ref().map_or(later_half, |tested| tested.kept);
        let spread = tested.map(|tested| {
            let fine = residuals(kept);
            let coarse = variance::coarsened(&fine);
            Spread {
                spectral: variance::spectral(&coarse),
                grouped: variance::grouped(&fine),
                correlation: variance::correlation(&coarse),
                trend: tested.trend,
                is_stationary: tested.passed && self.warmup.is_some(),
            }
        });
        let Batch { sum, count } = Batch::total(kept);
        Analysis {
            sum,
            count,
            discarded: Batch::total(&batches).count - count,
            occupied: kept.iter().filter(|batch| batch.sum != 0.0).count() as u64,
            spread,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_does_not_grow_with_the_observations() {
        let mut series = Series::default();
        for index in 0..300_000 {
            series.observe(f64::from(index % 7));
            assert!(series.batches.capacity() <= MOST_BATCHES);
        }
        let analysis = series.analyse();
        assert_eq!(analysis.count + analysis.discarded, 300_000);
    }

    #[test]
    fn steps_taken_at_once_give_the_same_analysis() {
        let (mut single, mut whole) = (Series::default(), Series::default());
        let mut values = (0..).map(|index: u64| (crate::mix(index) % 10) as f64);
        for _ in 0..1000 {
            let steps = whole.steps_wanted();
            let batch: Vec<f64> = values.by_ref().take(steps as usize).collect();
            let checkpoints = batch.iter().filter(|&&value| single.observe(value)).count();
            assert_eq!(usize::from(whole.add(steps, batch.iter().sum(), steps)), checkpoints);
        }
        assert_eq!(single.analyse(), whole.analyse());
    }
}
