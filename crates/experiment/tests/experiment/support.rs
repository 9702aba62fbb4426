use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use atmsim_atm::Network;
use atmsim_executor::{Executor, Scheduler};
use atmsim_experiment::{Crew, Error, Estimate, Event, Figure, Goal, Job, Outcome};
use atmsim_kernel::Duration;
use atmsim_scenario::{Document, Scenario};

/// M/D/1 at a load of 0.5, with 100 us of service.
pub(crate) const QUEUE: &str = r#"
switch = [{ name = "s", buffer = 1000 }]
terminal = [{ name = "a" }, { name = "b" }]
link = [{ ends = ["a", "s"], rate = "1000000000cps" }, { ends = ["s", "b"], rate = "10000cps" }]
connection = [{ name = "c", from = "a", to = "b", source = { kind = "poisson", rate = "5000cps" } }]
"#;

/// One erlang on two circuits, so a call in five is blocked.
pub(crate) const TRUNK: &str = r#"
level = "call"
switch = [{ name = "s" }]
terminal = [{ name = "a" }, { name = "b" }]
link = [{ ends = ["a", "s"] }, { ends = ["s", "b"], rate = "200cps" }]

[[calls]]
name = "voice"
from = "a"
to = "b"
arrival = "1/s"
holding = "1s"
contract = { category = "cbr", pcr = "100cps" }
"#;

pub(crate) fn scenario(text: &str, changes: &[&str]) -> Scenario {
    let mut document = Document::parse("test", text).unwrap();
    changes.iter().for_each(|change| document.set("--set", &change.parse().unwrap()).unwrap());
    document.scenario().unwrap()
}

/// On two workers. `metrics` has a space between each two.
pub(crate) fn goal(metrics: &str) -> Goal {
    Goal::new(metrics.split(' ').map(|metric| metric.parse().unwrap()).collect(), 2)
}

pub(crate) fn within(seconds: f64, mut goal: Goal) -> Goal {
    goal.max_time = Some(Duration::from_seconds(seconds));
    goal
}

pub(crate) fn job(scenario: Scenario, goal: &Goal) -> Result<Job, Error> {
    let network = Network::new(&scenario).unwrap();
    Job::estimate(scenario, network, goal)
}

pub(crate) fn executor() -> Result<Executor, String> {
    Ok(Executor::new(Scheduler::default(), 1).unwrap())
}

pub(crate) fn outcomes(
    mut crew: Crew,
    jobs: &[Job],
    stop: &AtomicBool,
) -> Result<BTreeMap<usize, Outcome>, Error> {
    let mut outcomes = BTreeMap::new();
    crew.conduct(jobs, stop, |event| {
        if let Event::Ended { job, outcome } = event {
            outcomes.insert(job, outcome);
        }
        ControlFlow::Continue(())
    })?;
    Ok(outcomes)
}

pub(crate) fn estimate_on(crew: Crew, job: Job) -> Estimate {
    match outcomes(crew, &[job], &AtomicBool::new(false)).unwrap().remove(&0) {
        Some(Outcome::Estimate(estimate)) => estimate,
        other => panic!("{other:?}"),
    }
}

pub(crate) fn estimate(scenario: Scenario, goal: &Goal) -> Estimate {
    estimate_on(Crew::join(executor).unwrap(), job(scenario, goal).unwrap())
}

/// Two half-widths are four standard deviations.
#[track_caller]
pub(crate) fn assert_finds(figure: &Figure, truth: f64) {
    assert!(figure.converged && figure.reason.is_none(), "{figure:?}");
    let (mean, half_width) = (figure.mean.unwrap(), figure.half_width.unwrap());
    assert!(half_width <= 0.05 * mean && (mean - truth).abs() <= 2.0 * half_width, "{figure:?} for {truth}");
}
