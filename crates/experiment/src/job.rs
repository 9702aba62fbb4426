//! One run or one estimate, checked and ready to start.

use std::collections::HashSet;
use std::sync::Arc;

use atmsim_atm::{Network, Plan};
use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{Operation, Scenario};
use atmsim_stats::hash_text;
use serde::{Deserialize, Serialize};

use crate::error::{Error, bad_input};
use crate::metric::{Flow, Names};
use crate::schedule::Schedule;
use crate::{MOST_WORKERS, Metric};

const MOST_METRICS: usize = 1000;

/// What to estimate, and how well.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Goal {
    pub metrics: Vec<Metric>,
    /// Independent replications.
    pub workers: usize,
    /// The greatest half-width, as a share of the mean.
    pub precision: f64,
    pub confidence: f64,
    /// Simulated time for each worker. The defaults follow from the scenario.
    pub min_time: Option<Duration>,
    pub max_time: Option<Duration>,
}

impl Goal {
    /// To within 5%, with 95% confidence.
    pub fn new(metrics: Vec<Metric>, workers: usize) -> Self {
        Self { metrics, workers, precision: 0.05, confidence: 0.95, min_time: None, max_time: None }
    }

    fn check(&self) -> Result<(), Error> {
        if !(1..=MOST_METRICS).contains(&self.metrics.len()) {
            return bad_input(format!("an estimate takes from 1 to {MOST_METRICS} metrics"));
        }
        if !(1..=MOST_WORKERS).contains(&self.workers) {
            return bad_input(format!("--workers must be from 1 to {MOST_WORKERS}"));
        }
        if !(self.precision > 0.0 && self.precision < 1.0) {
            return bad_input("--precision must be above 0 and below 1, such as 0.05 or 5%");
        }
        if !(0.5..=0.9999).contains(&self.confidence) {
            return bad_input("--confidence must be from 0.5 to 0.9999, such as 0.95 or 95%");
        }
        if self.max_time == Some(Duration::ZERO) {
            return bad_input("--max-time must be above zero");
        }
        Ok(())
    }
}

/// A run or an estimate, for a [`Crew`](crate::Crew) to do.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub(crate) scenario: Arc<Scenario>,
    /// `None` for a plain run.
    pub(crate) design: Option<Arc<Design>>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Design {
    pub(crate) goal: Goal,
    pub(crate) schedule: Schedule,
    /// One for each metric.
    pub(crate) subjects: Vec<Subject>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub(crate) flows: Vec<Flow>,
    /// None of them will send anything, so there is no use in waiting.
    pub(crate) is_silent: bool,
}

impl Job {
    /// One run to the scenario's duration.
    pub fn run(scenario: Scenario) -> Self {
        Self { scenario: Arc::new(scenario), design: None }
    }

    /// An estimate of the steady state that the scenario ends in. `network` is the scenario's, at time zero.
    pub fn estimate(scenario: Scenario, mut network: Network, goal: &Goal) -> Result<Self, Error> {
        let mut seen = HashSet::new();
        let mut goal = goal.clone();
        goal.metrics.retain(|metric| seen.insert(metric.to_string()));
        goal.check()?;

        // Faults are left out, as they may heal. A refusal is reported by the worker that meets it.
        let horizon = goal.max_time.map_or(Time::LIMIT, |most| Time::ZERO + most);
        let mut events: Vec<_> = scenario.events.iter().collect();
        events.retain(|event| event.at > Time::ZERO && event.at < horizon);
        events.sort_by_key(|event| (event.at, &event.command.target));
        for event in
            events.iter().filter(|event| !matches!(event.command.operation, Operation::Action { .. }))
        {
            let _ = network.execute(&event.command);
        }
        let (settled, plan) = (network.export(&scenario), network.plan());

        let schedule = Schedule::new(&scenario, &settled, &plan, &goal)?;
        let (names, senders) = (Names::new(&scenario, &settled), senders(&settled, &plan, &schedule));
        let subject = |metric: &Metric| {
            let flows = metric.resolve(&names)?;
            Ok(Subject { is_silent: !flows.iter().any(|flow| senders.contains(flow)), flows })
        };
        let subjects = goal.metrics.iter().map(subject).collect::<Result<_, Error>>()?;
        Ok(Self { scenario: Arc::new(scenario), design: Some(Arc::new(Design { goal, schedule, subjects })) })
    }

    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// `None` for a plain run.
    pub fn goal(&self) -> Option<&Goal> {
        self.design.as_ref().map(|design| &design.goal)
    }

    pub(crate) fn workers(&self) -> usize {
        self.goal().map_or(1, |goal| goal.workers)
    }

    /// A hash, where a sum would let neighbouring seeds share replications. It fits a TOML integer.
    pub(crate) fn seed(&self, worker: usize) -> u64 {
        match self.design {
            Some(_) => hash_text(self.scenario.seed, &format!("worker {worker}")) >> 1,
            None => self.scenario.seed,
        }
    }
}

/// The flows that may still be sending once measurement starts.
fn senders(settled: &Scenario, plan: &Plan, schedule: &Schedule) -> HashSet<Flow> {
    let refused: HashSet<_> =
        plan.connections.iter().filter(|each| !each.admitted).map(|each| &each.name).collect();
    let lasts = |stop: atmsim_scenario::Span| Time::ZERO + stop.0 > schedule.start;
    let connections = settled.connections.iter().filter(|table| table.stop.is_none_or(lasts));
    let connections = connections.flat_map(|table| table.names()).filter(|name| !refused.contains(name));
    let calls =
        settled.calls.iter().filter(|class| class.arrival.per_second() * settled.settings.overload > 0.0);
    let calls = calls.map(|class| Flow { is_calls: true, name: class.name.clone() });
    connections.map(|name| Flow { is_calls: false, name }).chain(calls).collect()
}

#[cfg(test)]
mod tests {
    use atmsim_scenario::Document;

    use super::*;

    #[test]
    fn neighbouring_seeds_share_no_replication() {
        let text = r#"level = "call"
terminal = [{ name = "a" }, { name = "b" }]
link = [{ ends = ["a", "b"] }]
calls = [{ name = "c", from = "a", to = "b", arrival = "1/s", holding = "1s" }]"#;
        let scenario = Document::parse("test", text).unwrap().scenario().unwrap();
        let goal = Goal::new(vec!["blocking:c".parse().unwrap()], 30);
        let mut seeds = HashSet::new();
        for seed in 0..30 {
            let network = Network::new(&scenario).unwrap();
            let job = Job::estimate(Scenario { seed, ..scenario.clone() }, network, &goal).unwrap();
            seeds.extend((0..30).map(|worker| job.seed(worker)));
        }
        assert_eq!(seeds.len(), 900);
    }
}
