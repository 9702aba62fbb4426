//! Quantiles on portable maths, because they decide when a run stops.

use std::f64::consts::FRAC_PI_2;

/// More degrees of freedom would narrow an interval by about a thousandth.
const MOST_FREEDOM: usize = 1000;

/// The `t` for which Student's variable lies within ±t with probability `confidence`.
pub(super) fn student(confidence: f64, freedom: usize) -> f64 {
    let freedom = freedom.clamp(1, MOST_FREEDOM);
    let angle = bisect(FRAC_PI_2, |angle| central(angle, freedom) < confidence);
    libm::sqrt(freedom as f64) * libm::tan(angle)
}

/// The probability within ±√freedom·tan(angle), which for whole degrees of freedom is a finite series.
fn central(angle: f64, freedom: usize) -> f64 {
    let (sin, cos) = libm::sincos(angle);
    let is_odd = freedom % 2 == 1;
    let (mut sum, mut term) = (0.0, if is_odd { cos } else { 1.0 });
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd { (angle + sin * sum) / FRAC_PI_2 } else { sin * sum }
}

/// The mean of a Poisson count that exceeds `seen` with probability `confidence`.
pub(super) fn poisson_limit(confidence: f64, seen: u64) -> f64 {
    let at_most_seen = |mean: f64| -> f64 {
        let term = |k: f64| libm::exp(k * libm::log(mean) - mean - libm::lgamma(k + 1.0));
        (0..=seen).map(|k| term(k as f64)).sum()
    };
    bisect(2.0 * seen as f64 + 100.0, |mean| at_most_seen(mean) > 1.0 - confidence)
}

/// Fisher's F as a standard normal deviate, by Paulson's cube-root approximation.
pub(super) fn fisher_deviate(ratio: f64, above: usize, below: usize) -> f64 {
    let [above, below] = [above, below].map(|freedom| 2.0 / (9.0 * freedom as f64));
    let root = libm::cbrt(ratio);
    ((1.0 - below) * root - (1.0 - above)) / libm::sqrt(below * root * root + above)
}

/// Where `is_below` turns false, between zero and `high`.
fn bisect(mut high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    let mut low = 0.0;
    for _ in 0..48 {
        let middle = (low + high) / 2.0;
        *(if is_below(middle) { &mut low } else { &mut high }) = middle;
    }
    high
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn students_quantiles_are_those_of_the_tables() {
        let table =
            [(0.95, 1, 12.706), (0.95, 2, 4.303), (0.95, 7, 2.365), (0.99, 14, 2.977), (0.9, 120, 1.658)];
        for (confidence, freedom, t) in table {
            assert!((student(confidence, freedom) - t).abs() < 5e-4, "{confidence}, {freedom}");
        }
    }

    #[test]
    fn poisson_limits_are_those_of_the_tables() {
        for (seen, limit) in [(0, 2.996), (1, 4.744), (10, 16.962)] {
            assert!((poisson_limit(0.95, seen) - limit).abs() < 5e-4, "{seen}");
        }
    }

    #[test]
    fn the_one_per_cent_point_of_f_is_that_of_the_normal_law() {
        assert!((fisher_deviate(4.02, 4, 30) - 2.326).abs() < 0.02);
    }
}
