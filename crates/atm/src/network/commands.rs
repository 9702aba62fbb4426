//! The one way in for every command, whoever gives it.

use atmsim_scenario::{Command, Event, Operation};

use super::Network;
use crate::control::acknowledged_alarm;
use crate::report::{Accepted, JournalEntry, Origin, Report};
use crate::{Notice, Refusal};

impl Network {
    /// Applies a manager's command now. If it was accepted, its journal entry is among the reports; but a
    /// creation that only repeats an earlier one has none.
    pub fn execute(&mut self, command: &Command) -> Result<Accepted, Refusal> {
        let before =
            (command.operation == Operation::Delete).then(|| self.object(&command.target)).transpose()?;
        let changed = self.apply(command, Origin::Manager)?;
        let object = before.map_or_else(|| self.object(&command.target), Ok)?;
        Ok(Accepted { created: changed && matches!(command.operation, Operation::Create(_)), object })
    }

    /// Applies all of a manager's commands in order, or gives the index of one that is refused and applies none.
    pub fn execute_all(&mut self, commands: &[Command]) -> Result<(), (usize, Refusal)> {
        let now = self.now();
        if commands.len() > 1 {
            let mut copy = self.plane.control().clone();
            for (index, command) in commands.iter().enumerate() {
                self.alarm_named_by(command)
                    .and_then(|_| copy.rehearse(now, command))
                    .map_err(|refusal| (index, refusal))?;
            }
        }
        for (index, command) in commands.iter().enumerate() {
            self.apply(command, Origin::Manager).map_err(|refusal| (index, refusal))?;
        }
        Ok(())
    }

    /// The sequence number of the last journal entry.
    pub fn sequence(&self) -> u64 {
        self.sequence
    }

    pub(super) fn apply_events(&mut self) {
        let now = self.now();
        while let Some(Event { command, .. }) = self.events.pop_front_if(|event| event.at <= now) {
            if let Err(refusal) = self.apply(&command, Origin::Scenario) {
                let warning = format!("the event at {now} on {} was refused: {refusal}", command.target);
                self.monitor.reports.push(Report::Warning(warning));
            }
        }
    }

    /// False if it had nothing to do.
    fn apply(&mut self, command: &Command, origin: Origin) -> Result<bool, Refusal> {
        let (time, dn) = (self.now(), &command.target);
        let alarm = self.alarm_named_by(command)?;
        let control = self.plane.control_mut();
        let is_set = matches!(command.operation, Operation::Set(_));
        let before = control.find(dn).filter(|_| is_set).map(|target| control.table(&target));
        if !control.execute(time, command)? {
            return Ok(false);
        }
        control.settle(time);

        self.sequence += 1;
        let entry = JournalEntry { sequence: self.sequence, time, origin, command: command.clone() };
        let monitor = &mut self.monitor;
        monitor.reports.push(Report::Command(entry));
        match (&command.operation, control.find(dn), before, alarm) {
            (Operation::Create(_), Some(target), ..) => {
                monitor.notify(
                    time,
                    dn.clone(),
                    Notice::ObjectCreation { attributes: control.attributes(&target) },
                );
            }
            (Operation::Delete, ..) => monitor.notify(time, dn.clone(), Notice::ObjectDeletion),
            (_, Some(target), Some(before), _) => {
                monitor.compare(time, dn, &before, &control.table(&target));
                monitor.drop_thresholds(time, dn, control.thresholds(&target));
            }
            (.., Some(alarm)) => monitor.acknowledge(time, alarm),
            _ => {}
        }
        self.carry_out(false);
        Ok(true)
    }

    /// The alarm that a command acknowledges, if that is what it does.
    fn alarm_named_by(&self, command: &Command) -> Result<Option<u64>, Refusal> {
        match acknowledged_alarm(command)? {
            Some(id) if !self.monitor.alarms.contains(id) => {
                Err(Refusal::NoSuchObject(format!("there is no alarm {id}, or it has cleared")))
            }
            alarm => Ok(alarm),
        }
    }
}
