//! Estimates that converge.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use atmsim_experiment::Crew;

use crate::support::*;

#[test]
fn the_delay_of_a_queue_is_that_of_pollaczek_and_khinchine() {
    assert_finds(&estimate(scenario(QUEUE, &[]), &goal("delay:c")).metrics[0], 150e-6);
}

#[test]
fn a_bufferless_port_loses_what_erlangs_formula_says_and_delays_every_cell_alike() {
    let found = estimate(scenario(QUEUE, &["switch.s.buffer=1"]), &goal("clr:c delay:total"));
    assert_finds(&found.metrics[0], 0.5 / 1.5);
    assert_finds(&found.metrics[1], 100.001e-6);
    assert!(found.converged);
}

#[test]
fn blocking_is_that_of_erlangs_formula_however_short_the_duration() {
    assert_finds(&estimate(scenario(TRUNK, &["duration=1s"]), &goal("blocking:voice")).metrics[0], 0.2);
}

#[test]
fn a_constant_delay_converges_with_no_width() {
    let found = estimate(scenario(QUEUE, &["connection.c.source.kind=cbr"]), &goal("delay:c"));
    assert_eq!((found.converged, found.metrics[0].half_width), (true, Some(0.0)));
    assert!((found.metrics[0].mean.unwrap() - 100.001e-6).abs() < 1e-15);
}

#[test]
fn measurement_starts_after_the_warmup_and_the_last_event() {
    let event = r#"event = [{ at = "8s", target = "link=s-b", set = { delay = "1ms" } }]"#;
    for (warmup, start_s) in [("warmup=1s", 8.0), ("warmup=9s", 9.0)] {
        let found = estimate(scenario(&format!("{QUEUE}{event}"), &[warmup]), &goal("delay:c"));
        let figure = &found.metrics[0];
        assert_finds(figure, 1150e-6);
        assert_eq!(found.start_s, start_s);
        let cells_s = 2.0 * 5000.0;
        assert!(figure.discarded as f64 > 0.98 * cells_s * start_s);
        assert!(
            ((figure.observations + figure.discarded) as f64 / (cells_s * found.time_s) - 1.0).abs() < 0.02
        );
    }
}

#[test]
fn a_long_burst_is_not_taken_for_the_steady_state() {
    let source = r#"connection.c.source={ kind = "on-off", peak = "1000cps", on = "1h", off = "1s" }"#;
    let found = estimate(scenario(QUEUE, &[source]), &within(20.0, goal("delay:c")));
    assert_eq!((found.converged, found.metrics[0].half_width), (false, None));
}

#[test]
fn the_answer_is_the_same_when_one_worker_is_late() {
    let job = job(scenario(TRUNK, &[]), &goal("blocking:total")).unwrap();
    let is_first = AtomicBool::new(true);
    let tardy = Crew::join(move || {
        if is_first.swap(false, Ordering::Relaxed) {
            std::thread::sleep(Duration::from_millis(300));
        }
        executor()
    });
    assert_eq!(estimate_on(tardy.unwrap(), job.clone()), estimate_on(Crew::join(executor).unwrap(), job));
}
