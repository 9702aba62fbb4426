//! The variance of the sum of a correlated series, estimated in two ways. Every series here sums to zero.

use std::f64::consts::TAU;

use super::sum_of_squares;

pub(super) const FEWEST_BATCHES: usize = 100;
pub(super) const SPECTRAL_FREEDOM: usize = 7;
pub(super) const GROUPS: usize = 25;

/// Heidelberger and Welch's constants for a quadratic through 25 points: the bias of the logarithm of a
/// point, and of the exponential of the intercept.
const POINTS: usize = 25;
const LOG_BIAS: f64 = 0.270;
const INTERCEPT_BIAS: f64 = 0.882;

/// Adds neighbours until at most 200 values are left.
pub(super) fn coarsened(values: &[f64]) -> Vec<f64> {
    values.chunks(values.len().div_ceil(2 * FEWEST_BATCHES)).map(|chunk| chunk.iter().sum()).collect()
}

/// From the spectral density at zero, to which a quadratic extrapolates the logarithm of the periodogram.
/// It needs [`FEWEST_BATCHES`] values.
pub(super) fn spectral(values: &[f64]) -> f64 {
    let length = values.len();
    let circle: Vec<_> = (0..length).map(|step| libm::sincos(TAU * step as f64 / length as f64)).collect();
    let power = |frequency: usize| {
        let (mut real, mut imaginary, mut place) = (0.0, 0.0, 0);
        for value in values {
            imaginary += value * circle[place].0;
            real += value * circle[place].1;
            place += frequency;
            place -= if place >= length { length } else { 0 };
        }
        real * real + imaginary * imaginary
    };
    let points: [f64; POINTS] = std::array::from_fn(|n| (power(2 * n + 1) + power(2 * n + 2)) / 2.0);
    let peak = points.iter().copied().fold(0.0, f64::max);
    if peak == 0.0 {
        return 0.0;
    }
    // A periodic series has lines and gaps for a spectrum, through which an unbounded fit could go anywhere.
    let logs = points.map(|point| libm::log(point.max(peak * 1e-9)) + LOG_BIAS);
    (INTERCEPT_BIAS * libm::exp(intercept(&logs))).min(2.0 * peak)
}

/// The least-squares quadratic at frequency zero, by orthogonal polynomials. Point n, from 0, stands for the
/// frequencies 2n + 1 and 2n + 2, so zero is at n = −3/4.
fn intercept(points: &[f64; POINTS]) -> f64 {
    let (middle, spread) = ((POINTS - 1) as f64 / 2.0, (POINTS * POINTS - 1) as f64 / 12.0);
    let basis = |n: f64| [1.0, n - middle, (n - middle) * (n - middle) - spread];
    let term = |degree: usize| {
        let weights: [f64; POINTS] = std::array::from_fn(|n| basis(n as f64)[degree]);
        let product: f64 = weights.iter().zip(points).map(|(weight, point)| weight * point).sum();
        product / sum_of_squares(&weights) * basis(-0.75)[degree]
    };
    (0..3).map(term).sum()
}

/// By plain batch means: [`GROUPS`] long stretches, taken as independent.
pub(super) fn grouped(values: &[f64]) -> f64 {
    let edge = |group: usize| group * values.len() / GROUPS;
    let sums: [f64; GROUPS] = std::array::from_fn(|group| values[edge(group)..edge(group + 1)].iter().sum());
    sum_of_squares(&sums) * GROUPS as f64 / (GROUPS - 1) as f64
}

/// Between neighbours. Zero for a constant series.
pub(super) fn correlation(values: &[f64]) -> f64 {
    let products: f64 = values.windows(2).map(|pair| pair[0] * pair[1]).sum();
    if products == 0.0 { 0.0 } else { products / sum_of_squares(values) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    #[test]
    fn the_fit_recovers_a_quadratic_in_frequency() {
        let curve = |frequency: f64| 3.0 - 0.2 * frequency + 0.01 * frequency * frequency;
        assert!((intercept(&std::array::from_fn(|n| curve(2.0 * n as f64 + 1.5))) - 3.0).abs() < 1e-12);
    }

    #[test]
    fn both_estimates_average_the_long_run_variance_of_an_autoregression() {
        let mut stream = Stream::new(1, "test");
        for phi in [-0.3, 0.0, 0.4] {
            let (mut means, mut value) = ([0.0; 2], 0.0);
            for _ in 0..500 {
                let mut values = [0.0; 200].map(|_| {
                    value = phi * value + stream.normal();
                    value
                });
                let mean = values.iter().sum::<f64>() / 200.0;
                values.iter_mut().for_each(|value| *value -= mean);
                means = [means[0] + spectral(&values) / 500.0, means[1] + grouped(&values) / 500.0];
            }
            let truth = 200.0 / ((1.0 - phi) * (1.0 - phi));
            assert!(means.iter().all(|mean| (mean / truth - 1.0).abs() < 0.15), "{means:?} for {truth}");
        }
    }
}
