//! Estimates that do not converge, and say why.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use atmsim_experiment::{Crew, Event, Outcome, Reason};

use crate::support::*;

#[test]
fn no_losses_give_an_upper_bound_and_no_interval() {
    let found = estimate(scenario(QUEUE, &[]), &within(3.0, goal("clr:c")));
    let figure = &found.metrics[0];
    assert_eq!((figure.reason, figure.half_width, found.time_s), (Some(Reason::TooFewLosses), None, 3.0));
    assert!((figure.upper_bound.unwrap() * figure.observations as f64 - 2.996).abs() < 1e-3);
}

#[test]
fn an_overloaded_queue_drifts_and_its_lack_of_losses_bounds_nothing() {
    let overloaded = scenario(QUEUE, &["switch.s.buffer=1000000", "connection.c.source.rate=11000cps"]);
    for figure in estimate(overloaded, &within(5.0, goal("delay:c clr:c"))).metrics {
        assert_eq!(
            (figure.reason, figure.half_width, figure.upper_bound),
            (Some(Reason::Drifting), None, None)
        );
    }
}

#[test]
fn at_the_time_limit_the_wider_interval_is_given() {
    let mut goal = within(3.0, goal("delay:c"));
    goal.precision = 1e-5;
    let figure = &estimate(scenario(QUEUE, &[]), &goal).metrics[0];
    assert_eq!(figure.reason, Some(Reason::TimeLimit));
    assert!((figure.mean.unwrap() - 150e-6).abs() < 2.0 * figure.half_width.unwrap());
}

#[test]
fn a_connection_that_was_refused_is_not_waited_for() {
    let refused = scenario(QUEUE, &[r#"connection.c.contract={ category = "cbr", pcr = "20000cps" }"#]);
    let found = estimate(refused, &goal("delay:c"));
    assert_eq!((found.metrics[0].reason, found.metrics[0].mean), (Some(Reason::NoObservations), None));
    assert!(found.time_s < 1000.0);
}

#[test]
fn sources_in_a_fixed_random_phase_give_workers_that_disagree() {
    let changes =
        ["connection.c.source.kind=cbr", "connection.c.source.rate=2400cps", "connection.c.count=4"];
    let mut goal = within(1.0, goal("delay:c"));
    (goal.workers, goal.precision) = (4, 0.01);
    assert_eq!(estimate(scenario(QUEUE, &changes), &goal).metrics[0].reason, Some(Reason::WorkersDisagree));
}

#[test]
fn an_interrupted_estimate_gives_what_it_has() {
    let mut goal = goal("delay:c");
    goal.precision = 1e-9;
    let (jobs, stop, mut last) = ([job(scenario(QUEUE, &[]), &goal).unwrap()], AtomicBool::new(false), None);
    let conducted = Crew::join(executor).unwrap().conduct(&jobs, &stop, |event| {
        match event {
            Event::Progress(progress) if progress.precision.is_some() => stop.store(true, Ordering::Relaxed),
            Event::Ended { outcome: Outcome::Estimate(estimate), .. } => last = Some(estimate),
            _ => {}
        }
        ControlFlow::Continue(())
    });
    let found = conducted.ok().and(last).unwrap();
    assert_eq!((found.interrupted, found.metrics[0].reason), (true, Some(Reason::Interrupted)));
    assert!((found.metrics[0].mean.unwrap() / 150e-6 - 1.0).abs() < 0.05);
}

#[test]
fn a_worker_that_fails_or_panics_ends_the_others_with_its_reason() {
    let mut endless = within(1e7, goal("delay:c"));
    endless.precision = 1e-9;
    let jobs = [job(scenario(QUEUE, &[]), &endless).unwrap()];
    for panics in [false, true] {
        let is_first = AtomicBool::new(true);
        let crew = Crew::join(move || match is_first.swap(false, Ordering::Relaxed) {
            true => executor(),
            false if panics => panic!("out of luck"),
            false => Err("out of luck".to_owned()),
        });
        let error = outcomes(crew.unwrap(), &jobs, &AtomicBool::new(false)).unwrap_err();
        assert!(error.to_string().ends_with("failed: out of luck") && !error.is_bad_input(), "{error}");
    }
}
