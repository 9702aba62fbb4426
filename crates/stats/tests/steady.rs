//! Steady-state estimates of series whose answers are known.

use atmsim_stats::{Estimator, Pooled, Series, State, Stream};

/// Feeds each replication `length` observations, made from its number and the observation's.
fn pooled(replications: usize, length: usize, mut value: impl FnMut(usize, f64) -> f64) -> Pooled {
    let analyse = |replication| {
        let mut series = Series::default();
        for index in 0..length {
            series.observe(value(replication, index as f64));
        }
        series.analyse()
    };
    Estimator::new(0.95).pool(&(0..replications).map(analyse).collect::<Vec<_>>())
}

fn covers(pooled: &Pooled, truth: f64) -> bool {
    (pooled.mean.unwrap() - truth).abs() <= pooled.half_width.unwrap()
}

#[test]
fn intervals_at_the_first_precise_checkpoint_cover_the_mean_of_an_autoregression_that_starts_far_off() {
    let covered = (0..200).filter(|&seed| {
        let (mut stream, mut series, mut value) = (Stream::new(seed, "test"), Series::default(), 50.0);
        let mut estimator = Estimator::new(0.95);
        loop {
            value = 0.8 * value + stream.normal();
            if series.observe(10.0 + value) {
                let pooled = estimator.pool(&[series.analyse()]);
                if pooled.precision().is_some_and(|precision| precision <= 0.02) {
                    return covers(&pooled, 10.0);
                }
            }
        }
    });
    // 190 are expected, with a standard deviation of 3.
    let covered = covered.count();
    assert!((182..=198).contains(&covered), "{covered}");
}

#[test]
fn the_half_width_of_many_replications_of_noise_is_that_of_the_normal_law() {
    let mut stream = Stream::new(1, "test");
    let pooled = pooled(100, 2000, |_, _| 5.0 + stream.normal());
    let expected = 1.96 / (pooled.observations as f64).sqrt();
    assert!((pooled.half_width.unwrap() / expected - 1.0).abs() < 0.1, "{pooled:?}");
    assert_eq!(pooled.observations + pooled.discarded, 200_000);
}

#[test]
fn a_ratio_is_weighted_by_its_counts() {
    let (mut stream, mut series) = (Stream::new(1, "test"), Series::default());
    for _ in 0..20_000 {
        // The steps' means average 2, but nine observations in ten are 3.
        let (sum, count) = if stream.uniform() < 0.5 { (1.0, 1) } else { (27.0, 9) };
        series.add(1, sum, count);
    }
    let pooled = Estimator::new(0.999).pool(&[series.analyse()]);
    assert!(covers(&pooled, 2.8) && pooled.half_width.unwrap() < 0.02, "{pooled:?}");
}

#[test]
fn a_constant_is_exact() {
    let pooled = pooled(2, 1000, |_, _| 0.1);
    assert_eq!((pooled.state, pooled.half_width), (State::Steady, Some(0.0)));
}

#[test]
fn a_periodic_series_is_steady() {
    for period in [2.0, 3.0, 7.0, 16.0] {
        let pooled = pooled(1, 5000, |_, index| index % period);
        assert!((pooled.mean.unwrap() - (period - 1.0) / 2.0).abs() < 0.01, "{pooled:?}");
        assert!(pooled.precision().is_some_and(|precision| precision < 0.05), "{pooled:?}");
    }
}

#[test]
fn a_climb_to_a_plateau_is_discarded() {
    let pooled = pooled(1, 20_000, |_, index| index.min(3000.0));
    assert_eq!((pooled.mean, pooled.half_width), (Some(3000.0), Some(0.0)));
}

#[test]
fn a_ramp_and_a_random_walk_get_no_interval() {
    let mut stream = Stream::new(1, "test");
    for replications in [1, 2, 16] {
        let ramp = pooled(replications, 5000, |_, index| 1e6 + index + 100.0 * stream.normal());
        assert_eq!((ramp.state, ramp.half_width), (State::Drifting, None));
        let mut position = 1e6;
        let walk = pooled(replications, 5000, |_, _| {
            position += stream.normal();
            position
        });
        assert_eq!(walk.half_width, None);
    }
}

#[test]
fn a_trend_too_faint_for_one_replication_shows_in_many() {
    let mut stream = Stream::new(1, "test");
    assert_eq!(pooled(64, 3000, |_, index| 5.0 + index * 3e-5 + stream.normal()).state, State::Drifting);
}

#[test]
fn replications_that_settle_apart_get_the_interval_of_their_means() {
    let pooled = pooled(3, 1000, |replication, _| 1.0 + replication as f64);
    assert_eq!(pooled.state, State::Scattered);
    assert!((pooled.half_width.unwrap() - 4.303 / 3f64.sqrt()).abs() < 1e-3, "{pooled:?}");
}

#[test]
fn no_events_give_the_rule_of_three() {
    let pooled = pooled(2, 5000, |_, _| 0.0);
    assert_eq!((pooled.state, pooled.half_width), (State::Rare, None));
    assert!((pooled.upper_bound.unwrap() * pooled.observations as f64 - 2.996).abs() < 1e-3);
}

#[test]
fn one_cluster_of_events_counts_as_one_large_event() {
    let pooled = pooled(1, 5000, |_, index| if index == 1000.0 { 20.0 } else { 0.0 });
    assert!((pooled.upper_bound.unwrap() / pooled.mean.unwrap() - 4.744).abs() < 1e-3, "{pooled:?}");
}

#[test]
fn nothing_observed_has_no_mean() {
    let pooled = pooled(2, 0, |_, _| 1.0);
    assert_eq!((pooled.state, pooled.mean), (State::Empty, None));
}

#[test]
fn a_dip_in_the_variance_counts_only_once_it_has_lasted_three_checkpoints() {
    let mut stream = Stream::new(1, "test");
    let [noisy, calm] = [1.0, 0.0].map(|size| {
        let mut series = Series::default();
        (0..2000).for_each(|_| _ = series.observe(5.0 + size * stream.normal()));
        [series.analyse()]
    });
    let mut estimator = Estimator::new(0.95);
    let is_wide = [&noisy, &calm, &calm, &calm].map(|each| estimator.pool(each).half_width.unwrap() > 0.02);
    assert_eq!(is_wide, [true, true, true, false]);
}
