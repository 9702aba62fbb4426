//! A whole network: it cuts time into slices, and does what is due at each cut.

mod figures;
mod ledger;
mod objects;

use std::collections::VecDeque;

use atmsim_kernel::{Duration, Runner, Time};
use atmsim_scenario::{Command, Event, Flaw, Level, Operation, Scenario};

use self::ledger::{Figures, Ledger};
use crate::Refusal;
use crate::control::Control;
use crate::plane::Plane;
use crate::report::{Accepted, JournalEntry, Origin, Plan, Report, Summary};

/// A network at a cut. It does no I/O.
///
/// At one instant things happen in this order: a period closes, connections are restored, the scenario's
/// events apply, a manager's commands apply, and then cells move.
#[derive(Clone)]
pub struct Network {
    name: String,
    seed: u64,
    level: Level,
    granularity: Duration,
    warmup: Time,
    /// Those still to come, in order.
    events: VecDeque<Event>,
    plane: Plane,
    ledger: Ledger,
    /// Commands accepted so far.
    sequence: u64,
    reports: Vec<Report>,
}

impl Network {
    /// Builds the network, rehearses its events, and applies those at time zero.
    /// A flaw's path starts at the root of the scenario, for `Document::explain`.
    pub fn new(scenario: &Scenario) -> Result<Self, Flaw> {
        let mut reports = Vec::new();
        let mut warn = |warning| reports.push(Report::Warning(warning));
        let control = Control::load(scenario, &mut warn)?;
        control.check_tolerances(warn);
        let has_cells = scenario.level != Level::Call;
        let (mut plane, mut ledger) = (Plane::new(control, has_cells), Ledger::new(has_cells));
        plane.apply_edits(&mut ledger);

        let mut events: Vec<(usize, &Event)> = scenario.events.iter().enumerate().collect();
        events.sort_by_key(|&(_, event)| (event.at, &event.command.target));
        if !events.is_empty() {
            plane.control().clone().rehearse(events.iter().copied())?;
        }
        let mut network = Self {
            name: scenario.name.clone(),
            seed: scenario.seed,
            level: scenario.level,
            granularity: scenario.granularity.0,
            warmup: Time::ZERO + scenario.warmup.0,
            events: events.into_iter().map(|(_, event)| event.clone()).collect(),
            plane,
            ledger,
            sequence: 0,
            reports,
        };
        network.apply_events();
        Ok(network)
    }

    pub fn now(&self) -> Time {
        self.plane.now()
    }

    /// Runs one slice, to `limit` or to an earlier cut that the network needs: an event, a timer, the end of
    /// a period, or a bound on the work in one slice. So call it in a loop. It always gains time if
    /// `now() < limit <= Time::LIMIT`. Whatever is due at the new cut has been applied on return.
    pub fn advance(&mut self, limit: Time, runner: &mut impl Runner) {
        let now = self.now();
        let warmup = Some(self.warmup).filter(|&end| end > now).unwrap_or(Time::NEVER);
        let period_end = now.next_multiple(self.granularity).min(warmup);
        let event = self.events.front().map_or(Time::NEVER, |event| event.at);
        let needed =
            period_end.min(event).min(self.plane.control().next_cut(now)).min(self.plane.slice_limit());
        let end = limit.min(Time::LIMIT).min(needed);
        if end <= now {
            return;
        }
        runner
            .run(&mut self.plane.simulation, end)
            .expect("every cycle crosses a link, which takes a cell time");

        if end == period_end {
            self.reports.push(Report::Period(self.ledger.close_period(&mut self.plane)));
        }
        if end == warmup {
            self.ledger.end_warmup(&mut self.plane);
        }
        let is_sweep = self.plane.control_mut().reach(end);
        self.carry_out(is_sweep);
        self.apply_events();
    }

    /// Applies a manager's command now. If it changed anything, its journal entry is among the reports.
    pub fn execute(&mut self, command: &Command) -> Result<Accepted, Refusal> {
        let before =
            (command.operation == Operation::Delete).then(|| self.object(&command.target)).transpose()?;
        let changed = self.apply(command, Origin::Manager)?;
        let object = before.map_or_else(|| self.object(&command.target), Ok)?;
        Ok(Accepted { created: changed && matches!(command.operation, Operation::Create(_)), object })
    }

    /// The reports since the last call. [`Network::new`] may leave warnings and commands.
    pub fn take_reports(&mut self) -> Vec<Report> {
        std::mem::take(&mut self.reports)
    }

    /// Closes the last, partial period, if there is one. Call it once, at the end of the run.
    pub fn finish(&mut self) {
        let period = self.ledger.close_period(&mut self.plane);
        if period.start < period.end || !period.connections.is_empty() || !period.calls.is_empty() {
            self.reports.push(Report::Period(period));
        }
    }

    /// It takes time in proportion to the size of the network.
    pub fn summary(&self) -> Summary {
        let Figures { digest, totals, connections, calls } = self.ledger.figures(&self.plane);
        Summary {
            scenario: self.name.clone(),
            seed: self.seed,
            level: self.level,
            time_s: self.now().seconds(),
            digest,
            totals,
            connections,
            calls,
            cell_hops: self.plane.cell_hops(),
        }
    }

    pub fn plan(&self) -> Plan {
        self.plane.control().plan()
    }

    fn has_cells(&self) -> bool {
        self.level != Level::Call
    }

    fn apply_events(&mut self) {
        let now = self.now();
        while let Some(Event { command, .. }) = self.events.pop_front_if(|event| event.at <= now) {
            if let Err(refusal) = self.apply(&command, Origin::Scenario) {
                let warning = format!("the event at {now} on {} was refused: {refusal}", command.target);
                self.reports.push(Report::Warning(warning));
            }
        }
    }

    /// The one way in for every command. False if it had nothing to do.
    fn apply(&mut self, command: &Command, origin: Origin) -> Result<bool, Refusal> {
        let time = self.now();
        let control = self.plane.control_mut();
        if !control.execute(time, command)? {
            return Ok(false);
        }
        control.settle(time);
        self.carry_out(false);
        self.sequence += 1;
        self.reports.push(Report::Command(JournalEntry {
            sequence: self.sequence,
            time,
            origin,
            command: command.clone(),
        }));
        Ok(true)
    }

    /// Has the actors do what the control actor has decided, and frees what has drained.
    fn carry_out(&mut self, is_sweep: bool) {
        let now = self.now();
        self.plane.apply_edits(&mut self.ledger);
        let drained = self.plane.control().drained(now, is_sweep, self.plane.label_census());
        self.plane.control_mut().reclaim(now, &drained);
        self.plane.apply_edits(&mut self.ledger);
    }
}
