//! Which notifications a subscriber wants.

use atmsim_atm::Notification;
use atmsim_scenario::{Class, Dn, did_you_mean};
use serde_json::json;

use crate::filter::Filter;
use crate::problem::Problem;
use crate::query::{Query, fault};

pub(crate) const TYPES: [&str; 8] = [
    "alarmRaised",
    "alarmCleared",
    "alarmAcknowledged",
    "stateChange",
    "attributeValueChange",
    "objectCreation",
    "objectDeletion",
    "periodEnd",
];

pub(super) struct Discriminator {
    /// Empty for all.
    types: Vec<&'static str>,
    class: Option<Class>,
    subtree: Dn,
    filter: Option<Filter>,
}

impl Discriminator {
    pub(super) fn new(query: &Query) -> Result<Self, Problem> {
        let types = query.text("type").into_iter().flat_map(|list| list.split(','));
        Ok(Self {
            types: types.map(|name| known_type(name.trim())).collect::<Result<_, _>>()?,
            class: query.get("class")?,
            subtree: query.get("dn")?.unwrap_or(Dn::ROOT),
            filter: query.filter()?,
        })
    }

    /// One that is too large for the filter to judge is sent, so that nothing wanted is lost unseen.
    pub(super) fn wants(&self, notification: &Notification) -> bool {
        let passes = |filter: &Filter| {
            json!(notification).as_object().is_some_and(|keys| filter.matches(keys, &mut 0).unwrap_or(true))
        };
        (self.types.is_empty() || self.types.contains(&notification.notice.name()))
            && self.class.is_none_or(|class| class == notification.dn.class())
            && notification.dn.parts().starts_with(self.subtree.parts())
            && self.filter.as_ref().is_none_or(passes)
    }
}

fn known_type(name: &str) -> Result<&'static str, Problem> {
    TYPES.into_iter().find(|known| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let hint = match did_you_mean(name, TYPES) {
            hint if hint.is_empty() => format!("; the types are {}", TYPES.join(", ")),
            hint => hint,
        };
        fault("type", format_args!("there is no type {name:?}{hint}"))
    })
}
