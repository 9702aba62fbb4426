//! Event reports and alarms, after ITU-T X.730, X.731 and X.733.

use atmsim_kernel::Time;
use atmsim_scenario::{Attributes, Dn, Severity};
use serde::{Serialize, Serializer};
use serde_json::Value;

/// An event report. It serialises flat, with the notice's name as its `type`.
#[derive(Clone, Debug, PartialEq)]
pub struct Notification {
    /// Counts from 1 without gaps, and is the same in a replay.
    pub id: u64,
    pub time: Time,
    pub dn: Dn,
    pub notice: Notice,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "type", rename_all = "camelCase")]
#[non_exhaustive]
pub enum Notice {
    AlarmRaised {
        alarm: Alarm,
    },
    AlarmCleared {
        alarm: Alarm,
    },
    AlarmAcknowledged {
        alarm: Alarm,
    },
    /// Of `administrative_state` or `operational_state`.
    StateChange {
        attribute: &'static str,
        old: Value,
        new: Value,
    },
    /// Only the attributes that changed. One that is absent is null.
    AttributeValueChange {
        old: Attributes,
        new: Attributes,
    },
    ObjectCreation {
        attributes: Attributes,
    },
    ObjectDeletion,
    PeriodEnd {
        start_s: f64,
        end_s: f64,
    },
}

impl Notice {
    pub fn name(&self) -> &'static str {
        match self {
            Self::AlarmRaised { .. } => "alarmRaised",
            Self::AlarmCleared { .. } => "alarmCleared",
            Self::AlarmAcknowledged { .. } => "alarmAcknowledged",
            Self::StateChange { .. } => "stateChange",
            Self::AttributeValueChange { .. } => "attributeValueChange",
            Self::ObjectCreation { .. } => "objectCreation",
            Self::ObjectDeletion => "objectDeletion",
            Self::PeriodEnd { .. } => "periodEnd",
        }
    }
}

impl Serialize for Notification {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Flat<'a> {
            id: u64,
            time_s: f64,
            dn: &'a Dn,
            class: &'static str,
            #[serde(flatten)]
            notice: &'a Notice,
        }
        let Self { id, time, dn, notice } = self;
        Flat { id: *id, time_s: time.seconds(), dn, class: dn.class().name(), notice }.serialize(serializer)
    }
}

/// The spellings are those of IANA-ITU-ALARM-TC-MIB.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Alarm {
    pub id: u64,
    pub dn: Dn,
    pub event_type: &'static str,
    pub probable_cause: &'static str,
    pub severity: Severity,
    /// Which threshold was crossed.
    pub specific_problem: Option<&'static str>,
    pub detail: String,
    /// The alarm of the fault that caused this one.
    pub correlated_to: Option<u64>,
    #[serde(rename = "raised_s", serialize_with = "seconds")]
    pub raised: Time,
    #[serde(rename = "acknowledged_s", serialize_with = "seconds")]
    pub acknowledged: Option<Time>,
    #[serde(rename = "cleared_s", serialize_with = "seconds")]
    pub cleared: Option<Time>,
}

fn seconds<S: Serializer>(time: &(impl Into<Option<Time>> + Copy), serializer: S) -> Result<S::Ok, S::Error> {
    (*time).into().map(Time::seconds).serialize(serializer)
}
