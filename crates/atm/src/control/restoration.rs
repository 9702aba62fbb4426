//! Moves connections and paths with `restore = "reroute"` off routes that have broken.

use std::collections::{BTreeMap, BTreeSet};

use atmsim_kernel::Time;
use atmsim_scenario::{Class, Name, Restore};
use serde::{Deserialize, Serialize};

use super::Control;

/// Paths sort before connections, and so get the first pick of what room there is.
type Victim = (Class, Name);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Restoration {
    /// When each is next tried; `NEVER` while it waits for the network to change.
    due: BTreeMap<Victim, Time>,
    agenda: BTreeSet<(Time, Victim)>,
}

impl Restoration {
    pub(super) fn next(&self) -> Time {
        self.agenda.first().map_or(Time::NEVER, |&(time, _)| time)
    }

    pub(super) fn has_waiting(&self) -> bool {
        self.agenda.last().is_some_and(|&(time, _)| time == Time::NEVER)
    }

    pub(super) fn forget(&mut self, class: Class, name: &Name) {
        if let Some((victim, time)) = self.due.remove_entry(&(class, name.clone())) {
            self.agenda.remove(&(time, victim));
        }
    }

    /// Does nothing if it is already due.
    fn schedule(&mut self, victim: Victim, time: Time) {
        let time = *self.due.entry(victim.clone()).or_insert(time);
        self.agenda.insert((time, victim));
    }

    /// Something has changed, so those that found no route try again at `time`.
    pub(super) fn wake(&mut self, time: Time) {
        while self.has_waiting()
            && time < Time::NEVER
            && let Some((_, victim)) = self.agenda.pop_last()
        {
            self.due.remove(&victim);
            self.schedule(victim, time);
        }
    }
}

impl Control {
    /// A channel on a broken path is not itself broken: the path moves, or neither does.
    pub(super) fn review_connection(&mut self, now: Time, name: &Name) {
        let connection = &self.connections[name];
        let broken = connection.leg.as_ref().is_some_and(|leg| !self.topology.is_up(leg.route.own_hops()));
        self.review(now, Class::Connection, name, broken && connection.spec.restore == Restore::Reroute);
    }

    pub(super) fn review_path(&mut self, now: Time, name: &Name) {
        let path = &self.paths[name];
        let broken = !self.topology.is_up(self.hops_of_path(path).iter().copied());
        self.review(now, Class::Path, name, broken && path.spec.restore == Restore::Reroute);
    }

    fn review(&mut self, now: Time, class: Class, name: &Name, wants_moving: bool) {
        if wants_moving {
            self.restoration.schedule((class, name.clone()), now + self.settings.restoration_delay.0);
        } else {
            self.restoration.forget(class, name);
        }
    }

    /// After equipment has changed. Only what has been touched can have broken or healed.
    pub(super) fn review_all(&mut self, now: Time) {
        for name in self.paths.keys().cloned().collect::<Vec<_>>() {
            self.refresh_path_policy(&name);
            self.review_path(now, &name);
        }
        let touched = self.changes.touched.iter().filter_map(|dn| dn.parts().first());
        let connections = touched
            .filter(|(class, name)| *class == Class::Connection && self.connections.contains_key(name));
        for (_, name) in connections.cloned().collect::<Vec<_>>() {
            self.review_connection(now, &name);
        }
    }

    /// Moves those that are due.
    pub(super) fn restore(&mut self, now: Time) {
        let mut any_moved = false;
        while let Some((_, (class, name))) =
            self.restoration.agenda.first().filter(|(due, _)| *due <= now).cloned()
        {
            self.restoration.forget(class, &name);
            let moved = match class {
                Class::Path => self.reroute_path(now, &name),
                _ => self.reroute_connection(now, &name),
            };
            any_moved |= moved.is_ok();
            if moved.is_err() {
                self.restoration.schedule((class, name), Time::NEVER);
            }
            // The room that one has left may be what another is waiting for.
            if self.restoration.next() > now && std::mem::take(&mut any_moved) {
                self.restoration.wake(now);
            }
        }
    }
}
