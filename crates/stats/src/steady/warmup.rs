//! Where the warm-up ends: a guess from crossings of the mean, then Schruben's test.

use std::cmp::Ordering;

use super::variance::{self, FEWEST_BATCHES};
use super::{Batch, residuals, sum_of_squares};

const CROSSINGS: u32 = 25;
/// Student's t for a two-sided test at 0.05, with the spectral estimate's 7 degrees of freedom.
const CRITICAL: f64 = 2.365;
/// With fewer batches that are not zero, the test would only pick out rare events and discard them.
const FEWEST_OCCUPIED: usize = 25;

/// Counts how often a series crosses its running mean.
#[derive(Clone, Debug, Default)]
pub(super) struct Crossings {
    seen: Batch,
    previous: Batch,
    side: Option<Ordering>,
    count: u32,
}

impl Crossings {
    /// True once there have been enough. A batch like the one before counts as one: a constant series, or
    /// one of rare events, would otherwise never warm up.
    pub(super) fn add(&mut self, batch: Batch) -> bool {
        if batch.count > 0 {
            self.seen.add(batch);
            let side = batch.residual(self.seen.mean()).partial_cmp(&0.0);
            self.count += u32::from(side != self.side || batch.residual(self.previous.mean()) == 0.0);
            (self.previous, self.side) = (batch, side);
        }
        self.count >= CROSSINGS
    }
}

/// What is left after the warm-up.
pub(super) struct Tested<'a> {
    pub(super) kept: &'a [Batch],
    /// Schruben's statistic, which is about standard normal for a stationary series.
    pub(super) trend: f64,
    pub(super) passed: bool,
}

/// Discards a tenth of `batches` at a time, up to half, until the rest passes as stationary.
pub(super) fn test(batches: &[Batch]) -> Tested<'_> {
    let mut tested = Tested { kept: batches, trend: 0.0, passed: true };
    if batches.iter().filter(|batch| batch.sum != 0.0).count() < FEWEST_OCCUPIED {
        return tested;
    }
    // The scale comes from the later half, as a transient would inflate it and so hide itself. Its floor is
    // for periodic series, which have no power at low frequencies.
    let latest_start = (batches.len() / 2).min(batches.len() - FEWEST_BATCHES);
    let tail = residuals(&batches[latest_start..]);
    let density = variance::spectral(&tail).max(sum_of_squares(&tail) / 4.0) / tail.len() as f64;
    for tenths in 0..=5 {
        let kept = &batches[(batches.len() * tenths / 10).min(latest_start)..];
        let trend = schruben(&residuals(kept), density);
        tested = Tested { kept, trend: trend.clamp(-CRITICAL, CRITICAL), passed: trend.abs() <= CRITICAL };
        if tested.passed {
            break;
        }
    }
    tested
}

/// A weighted area under the partial sums, which form a Brownian bridge if the series is stationary.
fn schruben(residuals: &[f64], density: f64) -> f64 {
    let length = residuals.len() as f64;
    let (mut partial, mut area) = (0.0, 0.0);
    for (index, residual) in residuals.iter().enumerate() {
        partial += residual;
        area -= (1.0 - (index + 1) as f64 / length) * partial;
    }
    if area == 0.0 { 0.0 } else { area * libm::sqrt(45.0 / (length * length * length * density)) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    fn noise(stream: &mut Stream, bias: impl Fn(usize) -> f64) -> Vec<Batch> {
        (0..300).map(|index| Batch { sum: 10.0 + stream.normal() + bias(index), count: 1 }).collect()
    }

    #[test]
    fn about_one_stationary_series_in_twenty_loses_anything() {
        let mut stream = Stream::new(1, "test");
        let cut = (0..1000).filter(|_| test(&noise(&mut stream, |_| 0.0)).kept.len() < 300).count();
        assert!((25..=75).contains(&cut), "{cut}");
    }

    #[test]
    fn a_biased_start_is_discarded() {
        let batches = noise(&mut Stream::new(1, "test"), |index| if index < 80 { -5.0 } else { 0.0 });
        let tested = test(&batches);
        assert!(tested.passed && tested.kept.len() <= 220, "{}", tested.kept.len());
    }

    #[test]
    fn a_series_that_alternates_has_crossed_25_times_after_25_batches() {
        let mut crossings = Crossings::default();
        let warm = (1..).find(|index| crossings.add(Batch { sum: f64::from(1 + index % 2), count: 1 }));
        assert_eq!(warm, Some(25));
    }
}
