//! Hands jobs to a crew, and gathers what its workers report.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use atmsim_kernel::Time;
use atmsim_stats::Estimator;

use crate::crew::Heard;
use crate::judge::{Verdict, judge};
use crate::worker::{Message, Snapshot, Task};
use crate::{Crew, Error, Job, Outcome};

/// How often a request to stop is looked for, and progress told.
const POLL: Duration = Duration::from_millis(100);
const MOST_WARNINGS: usize = 20;

#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    Progress(Progress),
    /// Jobs end in any order. After a request to stop, an estimate ends `interrupted`, and a run not at all.
    Ended {
        job: usize,
        outcome: Outcome,
    },
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The jobs that have ended.
    pub ended: usize,
    /// Of all the work, from 0 to 1. It can fall, as an estimate learns how long it needs.
    pub share: f64,
    /// Simulated, by the slowest worker of the earliest job in progress.
    pub time_s: f64,
    /// That job's, if it is an estimate and every metric has an interval.
    pub precision: Option<f64>,
}

/// A job whose workers have not all ended.
struct Active<'a> {
    job: &'a Job,
    slots: Vec<usize>,
    reached: Vec<Time>,
    /// Each worker's checkpoints that a slower worker has yet to pass. They are few: about 8 for each doubling.
    ahead: Vec<VecDeque<Snapshot>>,
    last: Vec<Option<Snapshot>>,
    working: usize,
    estimators: Vec<Estimator>,
    verdict: Option<Verdict>,
    is_decided: bool,
}

impl Crew {
    /// Does the jobs, starting them in order, until all have ended, `stop` is set, `tell` breaks or a worker
    /// fails. It returns once every worker has ended.
    pub fn conduct(
        &mut self,
        jobs: &[Job],
        stop: &AtomicBool,
        mut tell: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let slots = self.slots_for(jobs.iter().map(Job::workers).max().unwrap_or(1));
        let mut free: VecDeque<usize> = (0..slots).collect();
        let mut holders = vec![(0, 0); slots];
        let mut active = BTreeMap::<usize, Active>::new();
        let mut waiting = jobs.iter().enumerate().peekable();
        let (mut ended, mut told, mut warned) = (0, Instant::now(), HashSet::new());
        let (mut is_stopping, mut is_listening, mut failure) = (false, true, None);
        loop {
            if !is_stopping && (stop.load(Ordering::Relaxed) || !is_listening) {
                is_stopping = true;
                active.values().for_each(|active| self.call_off(&active.slots));
            }
            while let Some((index, job)) =
                waiting.next_if(|(_, job)| !is_stopping && job.workers() <= free.len())
            {
                let slots: Vec<_> = free.drain(..job.workers()).collect();
                for (worker, &slot) in slots.iter().enumerate() {
                    holders[slot] = (index, worker);
                    self.start(slot, Task { job: job.clone(), worker });
                }
                active.insert(index, Active::new(job, slots));
            }
            if active.is_empty() {
                return failure.map_or(Ok(()), Err);
            }
            if is_listening && told.elapsed() >= POLL {
                told = Instant::now();
                is_listening = tell(Event::Progress(progress(&active, ended, jobs.len()))).is_continue();
            }

            let (slot, message) = match self.hear(POLL) {
                Heard::Worker(slot, message) => (slot, message),
                Heard::Signal => {
                    stop.store(true, Ordering::Relaxed);
                    continue;
                }
                Heard::Nothing => continue,
            };
            let (index, worker) = holders[slot];
            let Some(state) = active.get_mut(&index) else { continue };
            let mut outcome = None;
            match message {
                Message::Reached(time) => state.reached[worker] = time,
                Message::Warning(warning) => {
                    if warned.len() < MOST_WARNINGS && warned.insert(warning.clone()) {
                        tracing::warn!("{warning}");
                    }
                }
                Message::Checkpoint(snapshot) => outcome = state.checkpoint(worker, snapshot),
                Message::Ended(snapshot) => outcome = state.end(worker, snapshot),
                Message::Ran(totals) => (state.working, outcome) = (0, totals.map(Outcome::Run)),
                Message::Failed(reason) => {
                    state.working -= 1;
                    // One that had run on past the answer does not count: whether it gets so far is a matter of timing.
                    if !state.is_decided {
                        let seed = state.job.seed(worker);
                        failure.get_or_insert(Error::Worker { job: index, worker: worker + 1, seed, reason });
                        is_listening = false;
                    }
                }
            }
            if let Some(outcome) = outcome {
                self.call_off(&state.slots);
                state.is_decided = true;
                ended += 1;
                is_listening = is_listening && tell(Event::Ended { job: index, outcome }).is_continue();
            }
            if state.working == 0 {
                free.extend(&state.slots);
                active.remove(&index);
            }
        }
    }
}

fn progress(active: &BTreeMap<usize, Active>, ended: usize, jobs: usize) -> Progress {
    let undecided = || active.values().filter(|active| !active.is_decided);
    Progress {
        ended,
        share: (ended as f64 + undecided().map(Active::share).sum::<f64>()) / jobs as f64,
        time_s: undecided().next().map_or(0.0, |first| first.slowest().seconds()),
        precision: undecided().next().and_then(|first| first.verdict.as_ref()?.precision),
    }
}

impl<'a> Active<'a> {
    fn new(job: &'a Job, slots: Vec<usize>) -> Self {
        Self {
            job,
            reached: vec![Time::ZERO; slots.len()],
            ahead: slots.iter().map(|_| VecDeque::new()).collect(),
            last: slots.iter().map(|_| None).collect(),
            working: slots.len(),
            slots,
            estimators: job
                .goal()
                .map_or(Vec::new(), |goal| vec![Estimator::new(goal.confidence); goal.metrics.len()]),
            verdict: None,
            is_decided: false,
        }
    }

    fn checkpoint(&mut self, worker: usize, snapshot: Snapshot) -> Option<Outcome> {
        let design = self.job.design.as_ref().filter(|_| !self.is_decided)?;
        self.reached[worker] = snapshot.time;
        self.ahead[worker].push_back(snapshot);
        if self.ahead.iter().any(VecDeque::is_empty) {
            return None;
        }
        let snapshots: Vec<_> = self.ahead.iter_mut().filter_map(VecDeque::pop_front).collect();
        let verdict =
            self.verdict.insert(judge(&self.job.scenario, design, &mut self.estimators, &snapshots, false));
        verdict.is_final.then(|| Outcome::Estimate(verdict.estimate.clone()))
    }

    fn end(&mut self, worker: usize, snapshot: Snapshot) -> Option<Outcome> {
        self.working -= 1;
        self.reached[worker] = snapshot.time;
        self.last[worker] = Some(snapshot);
        let design = self.job.design.as_ref().filter(|_| self.working == 0 && !self.is_decided)?;
        let snapshots: Vec<_> = self.last.drain(..).collect::<Option<_>>()?;
        let interrupted = self.slowest() < design.schedule.end;
        Some(Outcome::Estimate(
            judge(&self.job.scenario, design, &mut self.estimators, &snapshots, interrupted).estimate,
        ))
    }

    fn slowest(&self) -> Time {
        self.reached.iter().copied().min().unwrap_or(Time::ZERO)
    }

    fn share(&self) -> f64 {
        let end = match (&self.verdict, &self.job.design) {
            (Some(verdict), _) => verdict.expected,
            (None, Some(design)) => design.schedule.end,
            (None, None) => Time::ZERO + self.job.scenario.duration.0,
        };
        (self.slowest().seconds() / end.seconds()).min(0.99)
    }
}
