//! Many jobs at once, and their plot.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;

use atmsim_atm::Network;
use atmsim_experiment::{Crew, Grid, Job, Outcome, Plot};
use atmsim_kernel::Time;

use crate::support::*;

fn sweep(slots: usize, jobs: &[Job]) -> BTreeMap<usize, Outcome> {
    let mut crew = Crew::join(executor).unwrap();
    crew.set_slots(slots).unwrap();
    outcomes(crew, jobs, &AtomicBool::new(false)).unwrap()
}

#[test]
fn each_point_is_the_run_that_its_scenario_gives_alone() {
    let scenarios =
        ["seed=1", "seed=2", "seed=3"].map(|seed| scenario(QUEUE, &[seed, "duration=1.5s", "warmup=0.2s"]));
    let outcomes = sweep(2, &scenarios.clone().map(Job::run));
    for (point, scenario) in scenarios.iter().enumerate() {
        let (mut network, mut executor) = (Network::new(scenario).unwrap(), executor().unwrap());
        let end = Time::ZERO + scenario.duration.0;
        while network.now() < end {
            network.advance(end, &mut executor);
        }
        let (Outcome::Run(totals), alone) = (&outcomes[&point], network.summary()) else { panic!() };
        assert_eq!((&totals.digest, totals.sent), (&alone.digest.to_string(), alone.totals.sent));
    }
}

#[test]
fn estimates_are_the_same_one_at_a_time_and_side_by_side() {
    let jobs = ["seed=1", "seed=2", "seed=3"]
        .map(|seed| job(scenario(TRUNK, &[seed]), &goal("blocking:voice")).unwrap());
    let in_turn = sweep(1, &jobs);
    assert_eq!((in_turn.len(), &in_turn), (3, &sweep(5, &jobs)));
}

#[test]
fn a_plot_has_a_bar_for_each_interval_and_keeps_names_as_text() {
    let grid = Grid::new(vec!["switch.s.buffer=1,2,1000".parse().unwrap()]).unwrap();
    let point = |point| {
        let scenario = scenario(QUEUE, &["connection.c.name=<b>&", &grid.label(point)]);
        job(scenario, &within(3.0, goal("clr:<b>&"))).unwrap()
    };
    let svg = Plot::new("</title>\0", &grid, &sweep(2, &[0, 1, 2].map(point))).to_string();
    assert_eq!(svg.matches(r#"class="interval""#).count(), 2);
    assert!(
        svg.contains(">1e-4<") && svg.contains("an upper bound") && svg.contains("clr:&#60;b&#62;&#38;"),
        "{svg}"
    );
    assert!(!svg.contains("<b>") && !svg.contains('\0') && !svg.contains("NaN"));
}
