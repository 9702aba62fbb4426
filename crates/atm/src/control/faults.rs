//! Injected faults, and the timers that end them and bring them back.

use std::collections::{BTreeMap, BTreeSet};

use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{Dn, Fault};
use atmsim_stats::{Stream, hash_text};
use serde::{Deserialize, Serialize};

use super::{Control, Edit, Target};

/// A link can be both at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Effect {
    Down,
    Degraded,
}

type Key = (Dn, Effect);

/// The faults that have a duration.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Faults {
    timed: BTreeMap<Key, Timed>,
    agenda: BTreeSet<(Time, Key)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Timed {
    fault: Fault,
    active: bool,
    due: Time,
    draws: Stream,
}

impl Faults {
    pub(super) fn next(&self) -> Time {
        self.agenda.first().map_or(Time::NEVER, |&(time, _)| time)
    }

    /// Sets the timer for the end of the state that `timed` has just entered, if that ever comes.
    fn schedule(&mut self, now: Time, key: Key, mut timed: Timed) {
        let Fault { duration, mtbf, .. } = timed.fault;
        let Some(stay) = (if timed.active { duration } else { mtbf }) else { return };
        let stay = if mtbf.is_some() { stay.0.scaled(timed.draws.exponential()) } else { stay.0 };
        timed.due = now + stay.max(Duration::TICK);
        self.agenda.insert((timed.due, key.clone()));
        self.timed.insert(key, timed);
    }

    fn cancel(&mut self, key: Key) -> Option<Timed> {
        let timed = self.timed.remove(&key)?;
        self.agenda.remove(&(timed.due, key));
        Some(timed)
    }

    /// Cancels the timers of an object that has gone, and of its parts.
    pub(super) fn forget(&mut self, dn: &Dn) {
        let within = self.timed.range((dn.clone(), Effect::Down)..).map(|(key, _)| key);
        let keys: Vec<Key> =
            within.take_while(|(other, _)| other.parts().starts_with(dn.parts())).cloned().collect();
        for key in keys {
            self.cancel(key);
        }
    }
}

impl Control {
    /// It replaces any earlier fault with the same effect on the object.
    pub(super) fn inject(&mut self, now: Time, dn: &Dn, effect: Effect, fault: Fault) {
        let key = (dn.clone(), effect);
        self.faults.cancel(key.clone());
        self.afflict(&key, Some(fault));
        let draws = Stream::new(hash_text(self.seed ^ effect as u64, &format!("{dn} {now}")), "faults");
        self.faults.schedule(now, key, Timed { fault, active: true, due: now, draws });
    }

    /// Ends every fault of the object, for good.
    pub(super) fn repair(&mut self, dn: &Dn) {
        for key in [Effect::Down, Effect::Degraded].map(|effect| (dn.clone(), effect)) {
            self.afflict(&key, None);
            self.faults.cancel(key);
        }
    }

    /// Ends or brings back the faults that are due. True if there were any.
    pub(super) fn toggle_faults(&mut self, now: Time) -> bool {
        let any = self.faults.next() <= now;
        while let Some((_, key)) = self.faults.agenda.first().filter(|&&(due, _)| due <= now).cloned()
            && let Some(mut timed) = self.faults.cancel(key.clone())
        {
            timed.active = !timed.active;
            self.afflict(&key, timed.active.then_some(timed.fault));
            self.faults.schedule(now, key, timed);
        }
        any
    }

    fn afflict(&mut self, (dn, effect): &Key, fault: Option<Fault>) {
        match (self.resolve(dn), effect) {
            (Ok(Target::Link(link)), Effect::Down) => {
                self.topology.links[link].failed = fault.is_some();
                self.refresh_link(link);
                // What crosses it may now have another root cause, even if it was down already.
                self.touch_users(link);
            }
            (Ok(Target::Link(link)), Effect::Degraded) => {
                self.topology.links[link].degraded = fault;
                self.refresh_link(link);
            }
            (Ok(Target::Node(node)), Effect::Down) => {
                self.topology.nodes[node].failed = fault.is_some();
                self.edits.extend(fault.map(|_| Edit::Flush { node }));
                self.refresh_node(node);
                self.topology
                    .exits(node)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .for_each(|hop| self.touch_users(hop.link()));
            }
            (Ok(Target::Ring(node, ring)), Effect::Down) => {
                let failed = &mut self.topology.nodes[node].failed_rings;
                failed.retain(|&other| other != ring);
                failed.extend(fault.map(|_| ring));
                self.refresh_node(node);
            }
            _ => {}
        }
    }
}
