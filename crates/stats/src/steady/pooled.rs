//! Independent replications, combined.

use super::Batch;
use super::quantile::{fisher_deviate, poisson_limit, student};
use super::series::{Analysis, Spread};
use super::variance::{GROUPS, SPECTRAL_FREEDOM};

const FEWEST_OBSERVATIONS: u64 = 1000;
/// Batches that are not zero. With fewer, their sum is too skewed for a symmetric interval.
const FEWEST_OCCUPIED: u64 = 50;
/// Above this correlation between neighbouring batches, the run is too short for its variance to be known.
const MOST_CORRELATION: f64 = 0.5;
/// A ramp or a random walk stays above this however long it runs.
const WANDERING: f64 = 0.85;
/// A normal deviate that chance seldom reaches.
const SIGNIFICANT: f64 = 3.0;

/// How far a [`Pooled`] estimate can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// The interval holds.
    Steady,
    /// The replications have settled at different means. The interval holds, and comes from their spread.
    Scattered,
    /// There are no observations.
    Empty,
    /// Nearly all observations are zero.
    Rare,
    /// The run is too short for its variance to be known.
    Short,
    /// The series has not settled.
    Drifting,
}

/// The estimate from all replications at one checkpoint.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pooled {
    pub state: State,
    pub mean: Option<f64>,
    /// Only for [`State::Steady`] and [`State::Scattered`].
    pub half_width: Option<f64>,
    /// Only for [`State::Rare`]. It takes each batch that is not zero as one event of a Poisson process,
    /// and if there is none, takes an event to have size one.
    pub upper_bound: Option<f64>,
    pub observations: u64,
    pub discarded: u64,
    /// Neighbouring batches are nearly equal, as in a queue that grows. Chance alone hardly ever causes this.
    pub wanders: bool,
}

impl Pooled {
    /// Weights each replication by its observations.
    pub(super) fn new(replications: &[Analysis], confidence: f64) -> Self {
        let mut total = Batch::default();
        replications.iter().for_each(|each| total.add(Batch { sum: each.sum, count: each.count }));
        let occupied: u64 = replications.iter().map(|each| each.occupied).sum();
        let spreads: Vec<Spread> = replications.iter().filter_map(|each| each.spread).collect();
        let number = spreads.len().max(1) as f64;
        let correlation = spreads.iter().map(|spread| spread.correlation).sum::<f64>() / number;
        // A bias too small to show in any one replication does not average out, so they are also tested together.
        let trend = spreads.iter().map(|spread| spread.trend).sum::<f64>() / libm::sqrt(number);
        let unsettled = spreads.iter().filter(|spread| !spread.is_stationary).count();

        let mut pooled = Self {
            state: State::Short,
            mean: (total.count > 0).then(|| total.mean()),
            half_width: None,
            upper_bound: None,
            observations: total.count,
            discarded: replications.iter().map(|each| each.discarded).sum(),
            wanders: correlation > WANDERING,
        };
        pooled.state = if total.count == 0 {
            State::Empty
        } else if occupied < FEWEST_OCCUPIED {
            let size = if occupied == 0 { 1.0 } else { total.sum / occupied as f64 };
            pooled.upper_bound = Some(poisson_limit(confidence, occupied) * size / total.count as f64);
            State::Rare
        } else if total.count < FEWEST_OBSERVATIONS || spreads.len() < replications.len() {
            State::Short
        } else if pooled.wanders || 4 * unsettled > spreads.len() || trend.abs() > SIGNIFICANT {
            State::Drifting
        } else if correlation > MOST_CORRELATION {
            State::Short
        } else {
            let (state, margin) = margin(replications, &spreads, total.mean(), confidence);
            pooled.half_width = Some(margin / total.count as f64);
            state
        };
        pooled
    }

    /// The half-width as a share of the mean.
    pub fn precision(&self) -> Option<f64> {
        Some(self.half_width? / self.mean?.abs())
    }
}

/// The half-width for the sum of all observations.
///
/// The spectral estimate has few degrees of freedom, and a run that stops as soon as it is small enough stops
/// when it is too small. So the interval is never narrower than that of plain batch means, which vary less.
fn margin(replications: &[Analysis], spreads: &[Spread], mean: f64, confidence: f64) -> (State, f64) {
    let number = spreads.len();
    let width = |variance: f64, freedom: usize| student(confidence, freedom) * libm::sqrt(variance);
    let spectral: f64 = spreads.iter().map(|spread| spread.spectral).sum();
    let grouped: f64 = spreads.iter().map(|spread| spread.grouped).sum();
    let within = width(spectral, SPECTRAL_FREEDOM * number).max(width(grouped, (GROUPS - 1) * number));
    if number == 1 {
        return (State::Steady, within);
    }
    let residuals = replications.iter().map(|each| Batch { sum: each.sum, count: each.count }.residual(mean));
    let between =
        residuals.map(|residual| residual * residual).sum::<f64>() * number as f64 / (number - 1) as f64;
    let differ = between > 0.0
        && (grouped == 0.0
            || fisher_deviate(between / grouped, number - 1, (GROUPS - 1) * number) > SIGNIFICANT);
    if differ { (State::Scattered, within.max(width(between, number - 1))) } else { (State::Steady, within) }
}
