//! The alarms that have not yet cleared.

use std::collections::BTreeMap;

use atmsim_kernel::Time;
use atmsim_scenario::{Class, Dn, Severity};
use serde::{Deserialize, Serialize};

use crate::Alarm;
use crate::control::{Condition, Figure};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Alarms {
    active: BTreeMap<u64, Active>,
    /// An object has at most one alarm for each condition.
    by_object: BTreeMap<Dn, BTreeMap<Condition, u64>>,
    last_id: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Active {
    pub(super) dn: Dn,
    pub(super) condition: Condition,
    pub(super) severity: Severity,
    pub(super) detail: String,
    pub(super) correlated_to: Option<u64>,
    pub(super) raised: Time,
    pub(super) acknowledged: Option<Time>,
}

impl Active {
    fn alarm(&self, id: u64) -> Alarm {
        let (event_type, probable_cause, specific_problem) = match self.condition {
            Condition::Malfunction => ("equipmentAlarm", "equipmentMalfunction", None),
            Condition::LossOfSignal => ("communicationsAlarm", "lossOfSignal", None),
            Condition::DegradedSignal => ("communicationsAlarm", "degradedSignal", None),
            Condition::Ais => ("communicationsAlarm", "aIS", None),
            Condition::Threshold(figure) => {
                ("qualityOfServiceAlarm", "thresholdCrossed", Some(name_of(figure)))
            }
        };
        let Self { dn, severity, detail, correlated_to, raised, acknowledged, .. } = self.clone();
        Alarm {
            id,
            dn,
            event_type,
            probable_cause,
            severity,
            specific_problem,
            detail,
            correlated_to,
            raised,
            acknowledged,
            cleared: None,
        }
    }
}

pub(super) fn name_of(figure: Figure) -> &'static str {
    match figure {
        Figure::Clr => "clr",
        Figure::Delay => "delay",
        Figure::Cdv => "cdv",
        Figure::Blocking => "blocking",
        Figure::Utilisation => "utilisation",
    }
}

/// A fault that stops a switch or a link is critical; what follows from it, or leaves some service, is less.
pub(super) fn severity_of(condition: Condition, class: Class) -> Severity {
    match (condition, class) {
        (Condition::Malfunction, Class::Switch) | (Condition::LossOfSignal, _) => Severity::Critical,
        (Condition::DegradedSignal, _) => Severity::Minor,
        _ => Severity::Major,
    }
}

impl Alarms {
    pub(super) fn iter(&self) -> impl Iterator<Item = Alarm> {
        self.active.iter().map(|(&id, active)| active.alarm(id))
    }

    pub(super) fn id_of(&self, dn: &Dn, condition: Condition) -> Option<u64> {
        self.by_object.get(dn)?.get(&condition).copied()
    }

    pub(super) fn of(&self, dn: &Dn) -> impl Iterator<Item = (u64, &Active)> {
        self.by_object.get(dn).into_iter().flat_map(BTreeMap::values).map(|id| (*id, &self.active[id]))
    }

    pub(super) fn raise(&mut self, active: Active) -> Alarm {
        self.last_id += 1;
        self.by_object.entry(active.dn.clone()).or_default().insert(active.condition, self.last_id);
        self.active.entry(self.last_id).or_insert(active).alarm(self.last_id)
    }

    pub(super) fn clear(&mut self, id: u64, now: Time) -> Option<Alarm> {
        let active = self.active.remove(&id)?;
        let conditions = self.by_object.get_mut(&active.dn)?;
        conditions.remove(&active.condition);
        if conditions.is_empty() {
            self.by_object.remove(&active.dn);
        }
        Some(Alarm { cleared: Some(now), ..active.alarm(id) })
    }

    pub(super) fn contains(&self, id: u64) -> bool {
        self.active.contains_key(&id)
    }

    /// None if it had been acknowledged already.
    pub(super) fn acknowledge(&mut self, id: u64, now: Time) -> Option<Alarm> {
        let active = self.active.get_mut(&id).filter(|active| active.acknowledged.is_none())?;
        active.acknowledged = Some(now);
        Some(active.alarm(id))
    }
}
