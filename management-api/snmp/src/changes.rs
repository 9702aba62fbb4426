//! The links' states, followed through the run's event reports: when each last changed, and what to trap.
//!
//! States come from the reports, not from the network, which may have moved on. So a link that fails and is
//! repaired at one instant still gets both of its traps.

use std::collections::{BTreeMap, HashMap};

use atmsim_atm::{Network, Notice, Notification};
use atmsim_kernel::{Duration, Time};
use atmsim_runtime::{Delivery, Handle};
use atmsim_scenario::{Attributes, Class, Dn, Name};
use serde::Deserialize;
use serde_json::Value;

use crate::snapshot::{State, is_locked};

pub(crate) struct Changes {
    links: BTreeMap<Name, Link>,
    /// When each connection or path was last laid, unless that was at the start.
    routes: HashMap<Name, Time>,
    start: Time,
    /// The counters begin again from zero then.
    warmup: Time,
}

struct Link {
    ends: Vec<End>,
    unlocked: bool,
    enabled: bool,
    created: Time,
    changed: Time,
}

struct End {
    node: Name,
    /// A terminal has no ifIndex.
    index: Option<u32>,
    unlocked: bool,
}

/// A port of a switch has gone up or down.
pub(crate) struct Transition {
    pub(crate) time: Time,
    pub(crate) switch: Name,
    pub(crate) index: u32,
    pub(crate) link: Name,
    pub(crate) state: State,
}

impl Changes {
    pub(crate) fn new(network: &Network, warmup: Duration) -> Self {
        Self {
            links: links(network),
            routes: HashMap::new(),
            start: network.now(),
            warmup: Time::ZERO + warmup,
        }
    }

    pub(crate) fn of_link(&self, link: &Name) -> Time {
        self.links.get(link).map_or(Time::ZERO, |link| link.changed)
    }

    pub(crate) fn of_route(&self, user: &Name) -> Time {
        self.routes.get(user).copied().unwrap_or(Time::ZERO)
    }

    /// When the counters that a link's ports have at `now` began.
    pub(crate) fn of_counters(&self, link: &Name, now: Time) -> Time {
        let created = self.links.get(link).map_or(Time::ZERO, |link| link.created);
        if now >= self.warmup { created.max(self.warmup) } else { created }
    }

    /// Reports up to the id `known` had come before the agent started, and are not trapped unless the clock
    /// had moved by then.
    pub(crate) async fn follow(&mut self, run: &Handle, delivery: &Delivery, known: u64) -> Vec<Transition> {
        let mut transitions = Vec::new();
        match delivery {
            Delivery::Events(events) => {
                for report in events.iter().map(|event| event.notification()) {
                    let caused = self.note(run, report).await;
                    if report.id > known || report.time > self.start {
                        transitions.extend(caused);
                    }
                }
            }
            &Delivery::Missed { to, .. } if to > known => {
                tracing::warn!(
                    "the SNMP agent fell behind the run's events; a short outage may have had no trap"
                );
                if let Ok(now) = run.read(|network| Ok(links(network))).await {
                    transitions = self.catch_up(now.time, now.value);
                }
            }
            _ => {}
        }
        transitions
    }

    async fn note(
        &mut self,
        run: &Handle,
        Notification { time, dn, notice, .. }: &Notification,
    ) -> Vec<Transition> {
        let [(class, name)] = dn.parts() else { return Vec::new() };
        match (class, notice) {
            (Class::Link, Notice::ObjectCreation { attributes }) => {
                let (link, attributes) = (name.clone(), attributes.clone());
                if let Ok(read) = run.read(move |network| Ok(Link::new(network, &link, &attributes))).await {
                    self.links.insert(name.clone(), Link { created: *time, changed: *time, ..read.value });
                }
            }
            (Class::Link, Notice::ObjectDeletion) => drop(self.links.remove(name)),
            (Class::Connection | Class::Path, Notice::ObjectDeletion) => drop(self.routes.remove(name)),
            (Class::Connection | Class::Path, _) if lays_a_route(notice) => {
                self.routes.insert(name.clone(), *time);
            }
            (Class::Link, Notice::StateChange { attribute, old, new }) => {
                let set = |link: &mut Link, value: &Value| match *attribute {
                    "administrative_state" => link.unlocked = value == "unlocked",
                    "operational_state" => link.enabled = value == "enabled",
                    _ => {}
                };
                let link = self.links.get_mut(name);
                return link.map(|link| link.change(name, *time, [old, new], set)).unwrap_or_default();
            }
            (Class::Switch | Class::Terminal, Notice::StateChange { attribute, old, new })
                if *attribute == "administrative_state" =>
            {
                let set = |link: &mut Link, value: &Value| {
                    let ends = link.ends.iter_mut().filter(|end| end.node == *name);
                    ends.for_each(|end| end.unlocked = value == "unlocked");
                };
                return self
                    .links
                    .iter_mut()
                    .flat_map(|(name, link)| link.change(name, *time, [old, new], set))
                    .collect();
            }
            _ => {}
        }
        Vec::new()
    }

    fn catch_up(&mut self, time: Time, mut links: BTreeMap<Name, Link>) -> Vec<Transition> {
        let mut transitions = Vec::new();
        for (name, link) in &mut links {
            let before = self.links.get(name);
            (link.created, link.changed) = before.map_or((time, time), |old| (old.created, old.changed));
            if before.is_some_and(|old| old.state().is_up() != link.state().is_up()) {
                transitions.extend(link.flip(name, time));
            }
        }
        self.links = links;
        transitions
    }
}

impl Link {
    fn new(network: &Network, name: &Name, attributes: &Attributes) -> Self {
        let end = |node: Name| {
            let port = network.attributes(&Dn::ROOT.child(Class::Switch, &node).child(Class::Port, name));
            let index = port.ok().and_then(|port| u32::deserialize(port.get("index")?).ok());
            End { index, unlocked: !is_locked(network, &node), node }
        };
        let ends = attributes.get("ends").and_then(|ends| Vec::<Name>::deserialize(ends).ok());
        let is = |key, value| attributes.get(key).and_then(Value::as_str) == Some(value);
        Self {
            ends: ends.into_iter().flatten().map(end).collect(),
            unlocked: !is("administrative_state", "locked"),
            enabled: !is("operational_state", "disabled"),
            created: Time::ZERO,
            changed: Time::ZERO,
        }
    }

    fn state(&self) -> State {
        State { unlocked: self.unlocked, works: self.enabled && self.ends.iter().all(|end| end.unlocked) }
    }

    fn change(
        &mut self,
        name: &Name,
        time: Time,
        [old, new]: [&Value; 2],
        set: impl Fn(&mut Self, &Value),
    ) -> Vec<Transition> {
        set(self, old);
        let was_up = self.state().is_up();
        set(self, new);
        if was_up == self.state().is_up() { Vec::new() } else { self.flip(name, time) }
    }

    fn flip(&mut self, name: &Name, time: Time) -> Vec<Transition> {
        self.changed = time;
        let at = |end: &End| {
            Some(Transition {
                time,
                switch: end.node.clone(),
                index: end.index?,
                link: name.clone(),
                state: self.state(),
            })
        };
        self.ends.iter().filter_map(at).collect()
    }
}

fn links(network: &Network) -> BTreeMap<Name, Link> {
    let read = |dn: Dn| {
        let name = dn.parts().last()?.1.clone();
        let link = Link::new(network, &name, &network.attributes(&dn).ok()?);
        Some((name, link))
    };
    network.walk(&Dn::ROOT, 1..=1, Some(Class::Link), None).into_iter().flatten().filter_map(read).collect()
}

fn lays_a_route(notice: &Notice) -> bool {
    match notice {
        Notice::ObjectCreation { .. } => true,
        Notice::AttributeValueChange { new, .. } => new.contains_key("route"),
        _ => false,
    }
}
