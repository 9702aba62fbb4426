//! A network with its executor and recorder, and the batch run.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use atmsim_atm::{Network, Report};
use atmsim_executor::Executor;
use atmsim_kernel::Time;
use atmsim_scenario::Scenario;
use atmsim_store::{Database, NewRun, Status, Writer};

use crate::error::catch_panic;
use crate::recorder::{Receipt, Recorder};
use crate::slicer::Slicer;
use crate::warnings::Warnings;
use crate::{Engine, Handle, Join, Mode, RunError, RunSummary, Speed, handle};

/// Long enough that cuts cost nothing, short enough that a stop seems immediate.
const BATCH_SLICE: Duration = Duration::from_millis(30);
/// How often a run that waits for the disk looks again.
pub(crate) const DISK_POLL: Duration = Duration::from_millis(1);
/// The user is told, once, when the run has waited this long for the disk in all.
const NOTABLE_WAIT: Duration = Duration::from_secs(1);

/// One run of a network. If it is dropped before its end, its status in the database is `interrupted`.
pub struct Run {
    pub(crate) network: Network,
    executor: Executor,
    id: Option<u64>,
    recorder: Option<Recorder>,
    warnings: Warnings,
    started: Instant,
    waited_for_disk: Duration,
}

impl Run {
    /// Adds a run to the database, if there is one. It blocks, so it is not for use inside an async runtime.
    pub fn open(
        scenario: &Scenario,
        network: Network,
        executor: Executor,
        database: Option<Database>,
    ) -> Result<Self, RunError> {
        let new_run = NewRun::new(scenario, executor.scheduler().name(), executor.threads());
        let writer = database.map(|database| Writer::open(&database, new_run)).transpose()?;
        let mut run = Self {
            network,
            executor,
            id: writer.as_ref().map(Writer::run_id),
            recorder: writer.map(Recorder::start).transpose()?,
            warnings: Warnings::new(Instant::now()),
            started: Instant::now(),
            waited_for_disk: Duration::ZERO,
        };
        run.record(Vec::new());
        run.warnings.flush();
        Ok(run)
    }

    /// The run's id in the database, if there is one.
    pub fn id(&self) -> Option<u64> {
        self.id
    }

    /// Runs at full speed on the calling thread, which must not be inside an async runtime, and tells
    /// `progress` the time some tens of times a second. If `stop` is set before `end`, all that has been
    /// measured is stored and summarised, and the run's status is `interrupted`.
    pub fn to_end(
        mut self,
        end: Time,
        stop: &AtomicBool,
        mut progress: impl FnMut(Time),
    ) -> Result<RunSummary, RunError> {
        let end = end.min(Time::LIMIT);
        self.started = Instant::now();
        catch_panic("simulation", || {
            let mut slicer = Slicer::new(BATCH_SLICE);
            let mut told: Option<Instant> = None;
            while self.network.now() < end && !stop.load(Ordering::Relaxed) {
                if self.has_room()? {
                    self.slice(end, &mut slicer);
                } else {
                    std::thread::sleep(DISK_POLL);
                    self.note_wait_for_disk(DISK_POLL);
                }
                if told.is_none_or(|told| told.elapsed() >= BATCH_SLICE / 2) {
                    progress(self.network.now());
                    told = Some(Instant::now());
                }
            }
            progress(self.network.now());
            self.finish(if self.network.now() < end { Status::Interrupted } else { Status::Finished })
        })
    }

    /// Moves the run to its own thread and starts its clock, so call it once the server's socket is bound.
    /// It does not block. The run ends on [`Handle::stop`], on a failure, or when nothing is left that could
    /// stop it.
    pub fn serve(mut self, mode: Mode, speed: Speed) -> (Handle, Join) {
        self.started = Instant::now();
        handle::spawn(self, mode, speed)
    }

    /// Whether the recorder can take another slice's reports. An error once it has failed.
    pub(crate) fn has_room(&self) -> Result<bool, RunError> {
        self.recorder.as_ref().map_or(Ok(true), Recorder::has_room)
    }

    pub(crate) fn note_wait_for_disk(&mut self, waited: Duration) {
        let before = self.waited_for_disk;
        self.waited_for_disk += waited;
        if before < NOTABLE_WAIT && self.waited_for_disk >= NOTABLE_WAIT {
            tracing::warn!(
                "the run is waiting for the database; a longer `granularity` would store fewer rows"
            );
        }
    }

    /// Runs one slice towards `goal`, which is later than now.
    pub(crate) fn slice(&mut self, goal: Time, slicer: &mut Slicer) {
        let (from, start) = (self.network.now(), Instant::now());
        self.network.advance(goal.min(from + slicer.step()), &mut self.executor);
        slicer.observe(self.network.now() - from, start.elapsed());
        self.record(Vec::new());
    }

    /// Passes on the network's reports. The receipts are called once all reports so far are stored.
    pub(crate) fn record(&mut self, receipts: Vec<Receipt>) {
        let mut reports = self.network.take_reports();
        reports.retain(|report| {
            let Report::Warning(message) = report else { return true };
            self.warnings.warn(message, Instant::now());
            false
        });
        match &self.recorder {
            Some(_) if reports.is_empty() && receipts.is_empty() => {}
            Some(recorder) => recorder.record(reports, receipts),
            None => receipts.into_iter().for_each(|receipt| receipt()),
        }
    }

    pub(crate) fn summary(&self) -> RunSummary {
        let results = self.network.summary();
        let engine = Engine {
            scheduler: self.executor.scheduler().name(),
            threads: self.executor.threads(),
            cell_hops: results.cell_hops,
            wall_s: self.started.elapsed().as_secs_f64(),
        };
        RunSummary { run: self.id, results, engine, interrupted: false }
    }

    /// Closes the last period and the database.
    pub(crate) fn finish(&mut self, status: Status) -> Result<RunSummary, RunError> {
        self.network.finish();
        self.record(Vec::new());
        self.warnings.flush();
        if let Some(recorder) = &mut self.recorder {
            recorder.close(status)?;
        }
        Ok(RunSummary { interrupted: status == Status::Interrupted, ..self.summary() })
    }
}
