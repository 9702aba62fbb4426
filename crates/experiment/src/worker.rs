//! One replication: it runs a network, and reports as it goes.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration as Wall, Instant};

use atmsim_atm::{Network, Report};
use atmsim_executor::Executor;
use atmsim_kernel::Time;
use atmsim_scenario::{Scenario, Span};
use atmsim_stats::Analysis;
use serde::{Deserialize, Serialize};

use crate::job::Design;
use crate::meters::Meters;
use crate::{Job, Totals};

/// How often a worker says how far it is.
const PULSE: Wall = Wall::from_millis(200);
const MOST_WARNINGS: usize = 20;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Task {
    pub(crate) job: Job,
    pub(crate) worker: usize,
}

/// From a worker. `Ended`, `Ran` and `Failed` are its last.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Message {
    Reached(Time),
    Warning(String),
    Checkpoint(Snapshot),
    /// A replication has reached the time limit, or has been called off.
    Ended(Snapshot),
    /// `None` if the run was called off.
    Ran(Option<Totals>),
    Failed(String),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub(crate) time: Time,
    pub(crate) metrics: Vec<Finding>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub(crate) own: Analysis,
    /// Of the same cells, for a loss ratio: while a buffer fills, only their delay shows it.
    pub(crate) delay: Option<Analysis>,
    /// Observations from before the schedule's start.
    pub(crate) skipped: u64,
}

/// Returns the last message.
pub(crate) fn work(task: &Task, executor: Executor, off: &AtomicBool, send: &dyn Fn(Message)) -> Message {
    let Task { job, worker } = task;
    let mut scenario = Scenario::clone(&job.scenario);
    scenario.seed = job.seed(*worker);
    scenario.granularity = Span(Time::LIMIT - Time::ZERO);
    if job.design.is_some() {
        // The schedule covers the warm-up, so that its observations can be counted.
        scenario.warmup = Span::default();
    }
    let network = match Network::new(&scenario) {
        Ok(network) => network,
        Err(flaw) => return Message::Failed(flaw.to_string()),
    };
    let warnings = if *worker == 0 { MOST_WARNINGS } else { 0 };
    let mut worker = Worker { network, executor, off, send, told: Instant::now(), warnings };
    worker.pass_on_warnings();
    match &job.design {
        Some(design) => Message::Ended(worker.replicate(design)),
        None => {
            let is_whole = worker.run_to(Time::ZERO + scenario.duration.0);
            Message::Ran(is_whole.then(|| Totals::of(&worker.network.summary())))
        }
    }
}

struct Worker<'a> {
    network: Network,
    executor: Executor,
    off: &'a AtomicBool,
    send: &'a dyn Fn(Message),
    told: Instant,
    /// How many more to pass on.
    warnings: usize,
}

impl Worker<'_> {
    /// False if it was called off on the way.
    fn run_to(&mut self, end: Time) -> bool {
        while self.network.now() < end {
            if self.off.load(Ordering::Relaxed) {
                return false;
            }
            self.network.advance(end, &mut self.executor);
            self.pass_on_warnings();
            if self.told.elapsed() >= PULSE {
                self.told = Instant::now();
                (self.send)(Message::Reached(self.network.now()));
            }
        }
        true
    }

    fn pass_on_warnings(&mut self) {
        for report in self.network.take_reports() {
            if let (Report::Warning(warning), 1..) = (report, self.warnings) {
                self.warnings -= 1;
                (self.send)(Message::Warning(warning));
            }
        }
    }

    /// It looks once for each batch, and batches double, so looking costs less and less.
    fn replicate(&mut self, design: &Design) -> Snapshot {
        let schedule = design.schedule;
        let mut meters = Meters::new(design);
        let mut is_running = self.run_to(schedule.start);
        meters.start(&self.network);
        while is_running {
            let steps = meters.steps_wanted();
            let due = self.network.now() + schedule.step * steps;
            is_running = self.run_to(due.min(schedule.end)) && due < schedule.end;
            let steps = if self.network.now() == due { steps } else { 0 };
            if meters.add(&self.network, steps) && is_running {
                (self.send)(Message::Checkpoint(meters.snapshot(due)));
            }
        }
        meters.snapshot(self.network.now())
    }
}
